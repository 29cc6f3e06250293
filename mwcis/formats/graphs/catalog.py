"""The table of graph formats, and the one reader that `solve` and `find` share.

A new format is a file with a signature and a reader, and a line in `FORMATS`.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from mwcis.errors import InputError
from mwcis.formats.decode import KIND_NAMES, Document
from mwcis.formats.graphs import cx, edge_dicts, gml, graphml, kgml, matrix_market, pace, stp, xgmml
from mwcis.formats.graphs.edge_list import read_edge_list
from mwcis.formats.graphs.edge_table import EdgeTable
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.graphs.listing import Listing
from mwcis.formats.graphs.markup import read_xml
from mwcis.formats.graphs.records import Records
from mwcis.formats.tables.blocks import Sieve
from mwcis.formats.tables.read import read_table
from mwcis.formats.tables.rows import Row
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns, Table
from mwcis.formats.tables.workbook import read_sheet


class Format(NamedTuple):
    """`signature` is a pattern that the start of the file matches, in any letter case.

    `read` gives the `Records` of nodes and edges with attributes, or a `Listing` of numbered nodes.
    """

    signature: str
    read: Callable[[Document], Records | Listing]
    # Whether a node's id is its name. In the others it is a serial number.
    names_by_id: bool = True
    # Whether its nodes are numbers, so that it hardly holds a network of genes.
    is_for_solve: bool = False


FORMATS: dict[str, Format] = {
    "GraphML": Format(graphml.SIGNATURE, graphml.read_graphml),
    "XGMML": Format(xgmml.SIGNATURE, xgmml.read_xgmml, names_by_id=False),
    "KGML": Format(kgml.SIGNATURE, kgml.read_kgml),
    "CX": Format(cx.SIGNATURE, cx.read_cx, names_by_id=False),
    "GML": Format(gml.SIGNATURE, gml.read_gml, names_by_id=False),
    "NetworkX edge list": Format(edge_dicts.SIGNATURE, edge_dicts.read_edge_dicts),
    "DIMACS .stp": Format(stp.SIGNATURE, stp.read_stp, is_for_solve=True),
    "Matrix Market": Format(
        matrix_market.SIGNATURE, matrix_market.read_matrix_market, is_for_solve=True
    ),
    "PACE .gr": Format(pace.SIGNATURE, pace.read_gr, is_for_solve=True),
}


def format_of(document: Document) -> str | None:
    """The name of its format, or None for a table."""
    if document.kind not in ("text", "xml", "json"):
        return None
    known = (n for n in FORMATS if re.match(FORMATS[n].signature, document.start, re.IGNORECASE))
    return next(known, None)


def read_edges(
    document: Document,
    columns: Columns,
    wanted: str,
    find_sieve: Callable[[list[Row]], Sieve | None] | None = None,
) -> EdgeTable | Records | Listing:
    """`wanted` is as in `read_edge_list`, and `find_sieve` as in `read_table`."""
    if name := format_of(document):
        return FORMATS[name].read(document)
    if document.kind == "text":
        return read_edge_list(read_table(document, find_sieve=find_sieve), columns, wanted)
    if document.kind == "workbook":
        return read_edge_list(read_sheet(document, None, _has_ends), columns, wanted)
    what = KIND_NAMES[document.kind]
    if document.kind == "xml":
        what = f"XML with the root {read_xml(document).tag!r}, not GraphML"
    raise InputError(
        f"{document.name} is {what}, which mwcis does not read as a graph. Export it as GraphML, "
        "or as text with a column for each end of an edge."
    )


def _has_ends(top: Table) -> bool:
    return any(named_ends(row.cells) for row in top.top(HEADER_SEARCH_ROWS))
