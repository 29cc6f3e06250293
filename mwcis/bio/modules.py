"""From a network and an expression table to the best module."""

from collections import defaultdict
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import pandas as pd

from mwcis.bio.expression import ExpressionSource
from mwcis.bio.expression_columns import Columns
from mwcis.bio.id_map import IdMapSource
from mwcis.bio.inputs import read_inputs
from mwcis.bio.network import NetworkSource
from mwcis.bio.scoring import scored_graph, scoring_named
from mwcis.errors import Interrupted
from mwcis.result import Result
from mwcis.solver import solve


@dataclass(frozen=True, eq=False)
class Module:
    """A connected set of genes.

    Attributes
    ----------
    genes : frozenset of str
    value, bound, gap, status
        As in `mwcis.Result`. The value is the sum of the genes' scores and the edges' weights.
    changes : DataFrame
        By gene, sorted: ``log2fc``, ``p``, ``padj`` and ``score``.
    edges : DataFrame
        One row for each interacting pair: ``source``, ``target``, ``sign``, ``directed`` (false if
        it acts both ways or neither), ``agreement`` (1, -1 or 0) and ``weight``.
    """

    genes: frozenset[str]
    value: float
    bound: float
    gap: float
    status: str
    changes: pd.DataFrame = field(repr=False)
    edges: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The modules found, best first, and the name of the scoring that gave their values."""

    modules: list[Module]
    scoring: str


def find_modules(
    network: NetworkSource,
    table: ExpressionSource,
    k: int | tuple[int, int] = 15,
    *,
    scoring: str = "consistent",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool = False,
    columns: Columns | None = None,
    min_confidence: float | str | None = None,
    sheet: str | int | None = None,
    contrast: str | int | None = None,
    id_map: IdMapSource | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Analysis:
    """Find the connected set of `k` genes with the highest value.

    Parameters
    ----------
    network, table, scoring
        As in `score_network`.
    k, time_limit, seed, progress
        As in `mwcis.solve`. The time limit starts once the inputs are read and scored.
    columns, min_confidence, sheet, contrast, id_map, delimiter, decimal, encoding
        As in `score_network`.

    Returns
    -------
    Analysis
        Its ``modules`` is a list of one `Module`.

    Raises
    ------
    Interrupted
        On Ctrl-C during the search. Its ``result`` is the analysis so far, or None.
    """
    rule = scoring_named(scoring)
    inputs = read_inputs(
        network,
        table,
        columns=columns,
        min_confidence=min_confidence,
        sheet=sheet,
        contrast=contrast,
        id_map=id_map,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
    )
    graph = scored_graph(inputs.network, inputs.table, rule)

    def analysis(result: Result) -> Analysis:
        return Analysis([_module(result, inputs.network)], scoring)

    try:
        return analysis(solve(graph, k, time_limit=time_limit, seed=seed, progress=progress))
    except Interrupted as stop:
        raise Interrupted(None if stop.result is None else analysis(stop.result)) from None


def _module(result: Result, network: pd.DataFrame) -> Module:
    graph = result.subgraph()
    genes = sorted(graph)
    changes = pd.DataFrame([graph.nodes[gene] for gene in genes], pd.Index(genes, name="gene"))
    inside = network["source"].isin(genes) & network["target"].isin(genes)
    edges = _edges(graph, network[inside])
    return Module(
        frozenset(genes), result.value, result.bound, result.gap, result.status, changes, edges
    )


def _edges(graph: nx.Graph, interactions: pd.DataFrame) -> pd.DataFrame:
    """One row for each edge of `graph`, pointing the way its interactions do."""
    arcs = defaultdict(set)
    for u, v, sign, directed in interactions[["source", "target", "sign", "directed"]].to_numpy():
        # An unsigned row must not lend its direction to another row's sign.
        if directed and graph.edges[u, v]["sign"] in (0, sign):
            arcs[u].add(v)
    rows = []
    for first, second, edge in graph.edges(data=True):
        u, v = sorted((first, second))
        if u in arcs[v] and v not in arcs[u]:
            u, v = v, u
        directed = v in arcs[u] and u not in arcs[v]
        moves = np.sign([graph.nodes[u]["log2fc"], graph.nodes[v]["log2fc"]])
        rows.append(
            (u, v, edge["sign"], directed, int(edge["sign"] * moves.prod()), edge["weight"])
        )
    columns = ["source", "target", "sign", "directed", "agreement", "weight"]
    return pd.DataFrame(sorted(rows), columns=columns)
