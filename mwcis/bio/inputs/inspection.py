"""What a file is taken for, and how its first rows are understood."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from mwcis.bio.inputs.expression.cells.expression import choose_expression
from mwcis.bio.inputs.expression.cells.source import CellSource, open_cells
from mwcis.bio.inputs.expression.gene_lists import is_list, names_in
from mwcis.bio.inputs.expression.matrices.annotated_matrices import is_geo
from mwcis.bio.inputs.expression.matrices.matrix import read_layout
from mwcis.bio.inputs.expression.matrices.matrix_columns import has_samples
from mwcis.bio.inputs.expression.tables.header_row import (
    fit_as_results,
    headerless_layout,
    with_header,
)
from mwcis.bio.inputs.expression.tables.results import as_table, read_results
from mwcis.bio.inputs.expression.tables.selection import ROLES as TABLE_ROLES
from mwcis.bio.inputs.network import evidence
from mwcis.bio.inputs.network.read import ROLES as NETWORK_ROLES
from mwcis.bio.inputs.network.read import Network
from mwcis.bio.inputs.options import ReadOptions
from mwcis.formats.decode import Document
from mwcis.formats.graphs.catalog import FORMATS, format_of
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.graphs.headerless import holds_values
from mwcis.formats.graphs.layouts import LAYOUTS
from mwcis.formats.graphs.listing import weighted_graph
from mwcis.formats.graphs.read import EDGE_ROLES, read_listing
from mwcis.formats.tables.roles import checked_roles
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Table
from mwcis.formats.wording import count, sample

SHOWN_ROWS = 8
# By kind of file, the roles that only its columns have.
TELLING_ROLES = {
    "results": set(TABLE_ROLES) - {"gene"},  # A matrix has genes too.
    "graph": set(EDGE_ROLES) - set(NETWORK_ROLES),
}


class Inspection(NamedTuple):
    """`roles` is by column of `table`, which a graph format does not have."""

    kind: str
    table: Table | None
    roles: dict[int, str]
    rows: pd.DataFrame
    caption: str = "Its first rows, as they are understood"


def inspect_file(document: Document, options: ReadOptions, kind: str | None = None) -> Inspection:
    """`kind` is one of `KINDS`. By default the file's content decides."""
    return KINDS[kind or _likely_kind(document, options)](document, options)


def inspect_cells(source: CellSource) -> Inspection:
    """The matrix that would be read, and the columns of obs."""
    with open_cells(source) as cells:
        expression = choose_expression(cells)
        size = " and ".join(map(count, expression.matrix.shape, ("cell", "gene")))
        naming, names = next(iter(expression.namings.items()))
        kind = (
            f"an AnnData of {size}, with {expression.describe()}. "
            f"Its genes are in {naming}, such as {sample(names[:3])}. "
            f"Its matrices are {sample(list(cells.layers), 20)}"
        )
        columns = [
            (title, values.nunique(), _examples(values)) for title, values in cells.obs.items()
        ]
    rows = pd.DataFrame(columns, columns=["column", "values", "such as"])
    return Inspection(kind, None, {}, rows, "The columns of obs")


def _examples(values: pd.Series) -> str:
    if values.dtype.kind in "fiu":
        return f"{values.min():.4g} to {values.max():.4g}"
    return sample(list(map(str, pd.Categorical(values).categories[:3])))


def _likely_kind(document: Document, options: ReadOptions) -> str:
    if name := format_of(document):
        return "graph" if FORMATS[name].is_for_solve else "network"
    roles = set(options.columns or ())
    for kind, telling in TELLING_ROLES.items():
        if roles & telling:
            return kind
    if options.contrast is not None:
        return "results"
    if is_geo(document):
        return "matrix"
    if roles - {"gene"} or document.kind not in ("text", "workbook"):
        return "network"
    table = as_table(document, "", options.sheet, document.dialect, _fit)
    top = [row.cells for row in (*table.comments[-1:], *table.top(HEADER_SEARCH_ROWS))]
    if is_list(table):
        return "list"
    if fit_as_results(table, {}) or headerless_layout(table):
        return "results"
    if any(map(named_ends, top)) or any(layout.fits(c) for layout in LAYOUTS for c in top):
        return "network"
    if with_header(table, {}).header:
        return "results"
    if has_samples(table):
        return "matrix"
    is_pair = table.filled_widths()[-1] == 2
    return "results" if is_pair and holds_values(table.cells(1)) else "network"


def _fit(top: Table) -> int:
    is_network = any(named_ends(row.cells) for row in top.top(HEADER_SEARCH_ROWS))
    return fit_as_results(top, {}) or is_network


def _results(document: Document, options: ReadOptions) -> Inspection:
    columns = checked_roles(options.columns, TABLE_ROLES)
    results = read_results(document, columns, options.sheet, options.contrast, document.dialect)
    selection, (naming, names) = results.selection, next(iter(results.namings.items()))
    genes = results.by_gene(naming)
    roles = dict.fromkeys(selection.genes, "other gene names") | {selection.genes[0]: "gene"}
    if selection.direction is not None:
        roles[selection.direction] = "direction"
    for role, found in (*selection.numbers.items(), *selection.rising.items()):
        if role in genes and roles.get(found.column) != results.measure:
            roles[found.column] = results.measure if role == "log2fc" else role
    first = [name for name in dict.fromkeys(names) if name in genes.index][:SHOWN_ROWS]
    rows = genes.loc[first].dropna(axis=1, how="all").rename(columns={"log2fc": results.measure})
    is_ranked = selection.numbers.keys().isdisjoint({"p", "padj"})
    kind = "a ranked list" if is_ranked else "a result table"
    return Inspection(
        kind, selection.table, roles, rows.drop(columns=["stat"] * is_ranked).reset_index()
    )


def _list(document: Document, options: ReadOptions) -> Inspection:
    table = as_table(document, "", options.sheet, document.dialect, len)
    rows = pd.DataFrame({"gene": names_in(table, table.name)[:SHOWN_ROWS]})
    return Inspection("a list of genes", None, {}, rows)


def _matrix(document: Document, options: ReadOptions) -> Inspection:
    columns = checked_roles(options.columns, TABLE_ROLES)
    table, genes, samples, _ = read_layout(document, columns, options.sheet, document.dialect)
    roles = dict.fromkeys(samples.values(), "sample") | dict.fromkeys(genes, "other gene names")
    values = {name: table.numbers(column) for name, column in list(samples.items())[:SHOWN_ROWS]}
    rows = pd.DataFrame({"gene": table.texts(genes[0])} | values).head(SHOWN_ROWS)
    return Inspection("a matrix of samples", table, roles | {genes[0]: "gene"}, rows)


def _network(document: Document, options: ReadOptions) -> Inspection:
    network = Network(document, options.columns, options.min_confidence)
    network.log_summary()
    edges = network.edges
    roles = {column: "other names" for ends in edges.ends for column in ends[:2]}
    others = {
        "confidence": evidence.confidence_column(edges),
        "references": network.references_column,
        "placeholder": evidence.placeholder_column(edges),
    }
    roles |= {column: role for role, column in others.items() if column is not None}
    roles |= dict.fromkeys(edges.filters, "filter")
    roles |= dict.fromkeys(network.signs.direction_columns, "direction")
    roles |= dict.fromkeys(network.signs.columns, "sign")
    roles |= {network.ends.source: "source", network.ends.target: "target"}
    name = format_of(document)
    kind = f"a network in {name}" if name else "a network"
    return Inspection(kind, edges.table, roles, network.first_rows(SHOWN_ROWS))


def _graph(document: Document, options: ReadOptions) -> Inspection:
    listing = read_listing(document, options.columns or {})
    graph, name = weighted_graph(listing), format_of(document)
    tails, heads, weights = graph.edges
    edges = [
        (graph.labels[u], graph.labels[v], *weights[(tails == min(u, v)) & (heads == max(u, v))])
        for u, v in listing.ends[:SHOWN_ROWS].tolist()
    ]
    rows = pd.DataFrame(edges, columns=["source", "target", "weight"])
    return Inspection(f"a weighted graph{f' in {name}' if name else ''}", None, {}, rows)


KINDS: dict[str, Callable[[Document, ReadOptions], Inspection]] = {
    "results": _results,
    "list": _list,
    "matrix": _matrix,
    "network": _network,
    "graph": _graph,
}
