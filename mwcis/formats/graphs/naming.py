"""A graph, from a file or from NetworkX, as a table of its edges under each kind of name."""

import re
from collections.abc import Hashable

import numpy as np

from mwcis.errors import InputError
from mwcis.formats.graphs.edge_table import EdgeTable, named_columns
from mwcis.formats.graphs.ends import Ends
from mwcis.formats.graphs.records import Records
from mwcis.formats.tables.column import Column, cell_text
from mwcis.formats.tables.table import Columns, Table, key
from mwcis.formats.wording import column_keyword, count, sample

NAME_KEYS = (
    *("name", "sharedname", "canonicalname", "genesymbol", "symbol", "displayname", "label"),
    *("represents", "kegg"),
)
ID = "id"
# Cytoscape 2 counts down from -1.
SERIAL_ID = re.compile(r"[n-]?\d+")

Names = dict[Hashable, str]


def graph_table(graph: Records, name: str, columns: Columns, *, from_file: bool) -> EdgeTable:
    """Each way of naming the nodes gives a pair of columns, after the edges' attributes."""
    if not (edges := graph.edges):
        raise InputError(f"{name} is empty: it has no edges. Check that it is the right graph.")
    if ends := sorted(columns.keys() & {"source", "target"}):
        raise InputError(
            f"{name} is a graph, so it has no {ends[0]} column. "
            f"Name the node attribute that holds the genes with {column_keyword(node='NAME')}."
        )
    namings = _namings(graph, name, columns.get("node"), from_file)
    attributes = list(dict.fromkeys(["directed", *(a for _, _, edge in edges for a in edge)]))
    records = [{"directed": graph.is_directed, **edge} for *_, edge in edges]
    header = list(map(str, attributes))
    cells = [_column([record.get(a) for record in records]) for a in attributes]
    for kind, names in namings.items():
        header += [f"source {kind}", f"target {kind}"]
        cells += [
            Column.of(names[u] for u, _, _ in edges),
            Column.of(names[v] for _, v, _ in edges),
        ]
    table = Table.of_columns(name, header, cells, row_word="edge")
    pairs = [Ends(column, column + 1) for column in range(len(attributes), len(header), 2)]
    summary = f"{name}: {count(len(graph.nodes), 'node')} and {count(len(edges), 'edge')}"
    return EdgeTable(table, pairs, summary, named_columns(table, columns), is_graph=True)


def _column(values: list[object]) -> Column:
    """Numbers stay numbers, unless one is too long for a float."""
    if all(
        v is None or isinstance(v, float) or (type(v) is int and abs(v) < 2**53) for v in values
    ):
        return Column.of_numbers(np.array(values, float))
    return Column.of(map(cell_text, values))


def _namings(
    graph: Records, name: str, chosen: str | int | None, from_file: bool
) -> dict[str, Names]:
    ends = {end for edge in graph.edges for end in edge[:2]}
    linked = {node: values for node, values in graph.nodes.items() if node in ends}
    attributes = {str(attribute): attribute for values in linked.values() for attribute in values}
    ids = {node: cell_text(node) for node in linked}

    def names_in(attribute: str) -> Names:
        return {
            node: cell_text(values.get(attributes[attribute])) for node, values in linked.items()
        }

    if chosen in attributes:
        return {str(chosen): _complete(names_in(str(chosen)), str(chosen), name)}
    if chosen == ID or (chosen is None and not from_file):
        return {ID: ids}
    if chosen is not None:
        raise InputError(
            f"{name} has no node attribute {chosen!r}. "
            f"Give {column_keyword(node='NAME')}, with one of {sample([ID, *attributes], 20)}."
        )
    found = {a: names_in(a) for wanted in NAME_KEYS for a in attributes if key(a) == wanted}
    complete = {attribute: names for attribute, names in found.items() if all(names.values())}
    if not all(map(SERIAL_ID.fullmatch, ids.values())):
        return {ID: ids} | {a: names for a, names in complete.items() if names != ids}
    # Serial numbers are not offered beside names: they would match Entrez identifiers by chance.
    if found and not complete:
        attribute = next(iter(found))
        _complete(found[attribute], attribute, name)
    return complete or {ID: ids}


def _complete(names: Names, attribute: str, name: str) -> Names:
    if unnamed := [str(node) for node, text in names.items() if not text]:
        raise InputError(
            f"{name} has {count(len(unnamed), 'node')} without {attribute!r}: {sample(unnamed)}. "
            f"Fill it in, or name another attribute with {column_keyword(node='NAME')}, or use "
            f"the nodes' own {ID!r}."
        )
    return names
