"""Graphs for `mwcis solve` and `mwcis treewidth`, from whichever format a file's content shows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from mwcis.errors import InputError
from mwcis.formats.decode import DETECTED, Dialect, Document, FilePath, load
from mwcis.formats.graphs.attributed import attributed_listing
from mwcis.formats.graphs.catalog import FORMATS, format_of, read_edges
from mwcis.formats.graphs.edge_table import EdgeTable, is_switched_off
from mwcis.formats.graphs.listing import Listing
from mwcis.formats.graphs.records import Records
from mwcis.formats.graphs.scores import with_scores
from mwcis.formats.graphs.weights import weighted_listing
from mwcis.formats.tables import roles
from mwcis.formats.tables.read import read_table
from mwcis.formats.tables.table import Columns
from mwcis.model.arrays import Arcs
from mwcis.model.matrices import Listed

EDGE_ROLES = ("source", "target", "weight")
NODE_ROLES = ("node", "score")


def read_scored(
    path: FilePath,
    scores: FilePath | None = None,
    *,
    columns: Columns | None = None,
    dialect: Dialect = DETECTED,
) -> Listing:
    """A graph file, with the node scores of a second file if there is one."""
    if path == scores == "-":
        raise InputError("Standard input can hold only one file. Give a path for the other.")
    columns = columns or {}
    if scores is None:
        listing = read_listing(load(path, dialect), columns)
    else:
        of_graph = {role: name for role, name in columns.items() if role not in NODE_ROLES}
        listing = read_listing(load(path, dialect), of_graph)
        listing = with_scores(
            listing, read_table(scores, dialect), roles.only(columns, *NODE_ROLES)
        )
    # Arrow would keep what it has freed, several times the file's size, throughout the search.
    pa.default_memory_pool().release_unused()
    return listing


def read_structure(
    path: FilePath, *, columns: Columns | None = None, dialect: Dialect = DETECTED
) -> Listed:
    """The nodes and edges of any graph file, whatever its weights."""
    listing = read_listing(load(path, dialect), {**(columns or {}), "weight": "none"})
    tails, heads = listing.ends.T
    edges, scores = Arcs(tails, heads, np.zeros(len(tails))), np.zeros(len(listing.nodes))
    return Listed(listing.nodes, edges, scores, is_directed=False, is_multigraph=True)


def read_listing(document: Document, columns: Columns) -> Listing:
    is_weighted, name = not is_switched_off(columns, "weight"), format_of(document)
    named = {role: column for role, column in columns.items() if is_weighted or role != "weight"}
    if name is None:
        roles.check_roles(named, EDGE_ROLES, f"{document.name}, a table")
    found = read_edges(document, columns, "weight")
    if isinstance(found, EdgeTable):
        return weighted_listing(found, is_weighted)
    known = ("weight", *NODE_ROLES) if isinstance(found, Records) else ()
    roles.check_roles(named, known, f"{document.name}, which is {name}")
    if isinstance(found, Records):
        by_id = FORMATS[str(name)].names_by_id
        return attributed_listing(found, document.name, str(name), columns, by_id)
    return found if is_weighted else replace(found, weights=None)
