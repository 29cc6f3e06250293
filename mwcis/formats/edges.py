"""Edge lists: the columns that name an edge's ends, and weighted graphs for `mwcis solve`."""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping

import networkx as nx

from mwcis.errors import InputError
from mwcis.formats import pace
from mwcis.formats.decode import DETECTED, Dialect, load
from mwcis.formats.table import MISSING, NUMBER, FilePath, Table, key, read_table, trimmed
from mwcis.formats.wording import count, sample

log = logging.getLogger(__name__)

END_KEYS = (
    ("source", "target"),
    ("from", "to"),
    ("node1", "node2"),
    ("gene1", "gene2"),
    ("tf", "target"),
)
NODE_KEYS = ("node", "vertex", "gene", "name", "label", "id")
SCORE_KEYS = ("score", "weight")


def names_both_ends(keys: set[str]) -> bool:
    return any(keys.issuperset(pair) for pair in END_KEYS)


def end_columns(table: Table) -> tuple[int, int]:
    """The columns of the source and the target, in a table with a header."""
    keys = set(map(key, table.header))
    source, target = next((pair for pair in END_KEYS if keys.issuperset(pair)), END_KEYS[0])
    return table.require([source], source, source), table.require([target], target, target)


def read_structure(
    path: FilePath, *, columns: Mapping[str, str | int] | None = None, dialect: Dialect = DETECTED
) -> nx.Graph:
    """Read a PACE graph or an edge list, without its weights."""
    if pace.SIGNATURE.match(text := load(path, dialect).text):
        return pace.read_gr(text.split("\n"), str(path))
    table = _edge_table(path)
    return nx.Graph(sorted(zip(*map(table.names, end_columns(table)), strict=True)))


def _edge_table(path: FilePath) -> Table:
    table = read_table(path).with_header(names_both_ends)
    return table if table.header else _without_header(table, ["source", "target", "weight"])


def read_graph(
    edge_file: FilePath,
    scores: FilePath | None = None,
    *,
    columns: Mapping[str, str | int] | None = None,
    dialect: Dialect = DETECTED,
) -> nx.Graph:
    """Read a weighted edge list and its node scores. The order of the rows does not matter."""
    score_file = scores
    table = _edge_table(edge_file)
    source, target = end_columns(table)
    weights = _weights(table, has_scores=score_file is not None)
    parts = defaultdict(list)
    for u, v, weight in zip(table.names(source), table.names(target), weights, strict=True):
        parts[min(u, v), max(u, v)].append(weight)

    graph: nx.Graph = nx.Graph()
    graph.add_nodes_from(sorted({node for pair in parts for node in pair}))
    for u, v in sorted(parts):
        try:
            graph.add_edge(u, v, weight=math.fsum(parts[u, v]))
        except OverflowError:
            raise InputError(
                f"{table.name}: the weights between {u!r} and {v!r} add up to infinity. "
                "Divide all weights by a common factor."
            ) from None
    log.info(
        "%s; %s, %s", table.describe_rows(), count(len(graph), "node"), count(len(parts), "edge")
    )
    repeated = sum(len(listed) > 1 for listed in parts.values())
    if repeated and any(weights):
        log.warning("Added up the weights of %s listed more than once.", count(repeated, "pair"))
    if score_file is not None:
        _add_scores(graph, score_file)
    return graph


def _weights(table: Table, has_scores: bool) -> list[float]:
    if table.find(["weight"]) is None and len(table.filled_columns()) <= 2:
        if not has_scores:
            raise InputError(
                f"{table.name} has no weights. Add a third column with each edge's weight "
                "(1 throughout to find the densest subgraph), or score the nodes with --scores."
            )
        log.info("%s has no weights, so only the node scores count", table.name)
        return [0.0] * len(table.rows)
    return table.finite_numbers(table.require(["weight"], "weight", "weight"))


def _add_scores(graph: nx.Graph, score_file: FilePath) -> None:
    table = read_table(score_file).with_header(lambda keys: not keys.isdisjoint(SCORE_KEYS))
    if not table.header:
        table = _without_header(table, ["node", "score"])
    score_column = table.require(SCORE_KEYS, "score", "score")
    node_column = table.require([*NODE_KEYS, ""], "node", "node")
    nodes, scores = table.names(node_column), table.finite_numbers(score_column)
    for row, node, score in zip(table.rows, nodes, scores, strict=True):
        if node not in graph:
            raise table.error(
                row,
                f"{node!r} is not in the graph, whose nodes are {sample(graph)}. "
                "Correct the name or remove the row.",
            )
        if "score" in graph.nodes[node]:
            raise table.error(row, f"{node!r} has a second score. Keep one row for each node.")
        graph.nodes[node]["score"] = score
    log.info(
        "%s; %s without a score, taken as 0",
        table.describe_rows(),
        count(len(graph) - len(nodes), "node"),
    )


def _without_header(table: Table, names: list[str]) -> Table:
    """Name the columns by position. The last of `names` is a number, which may be left out."""
    first = table.rows[0]
    cells = trimmed(first.cells)
    last = cells[-1].replace("\N{MINUS SIGN}", "-")
    ends_in_text = not NUMBER.fullmatch(last) and last.lower() not in MISSING
    if len(cells) > len(names) or (len(cells) == len(names) and ends_in_text):
        raise table.error(
            first,
            f"{sample(cells)} is neither a known header nor a row of {', '.join(names[:-1])} and "
            f"a numeric {names[-1]}. Correct it, or start the file with the header "
            f"{','.join(names)}.",
        )
    width = max(len(trimmed(row.cells)) for row in table.rows)
    return table.with_names(names[: max(width, 2)])
