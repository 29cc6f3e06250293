"""`pcst` and `steiner_tree` beside the approximations of pcst_fast and NetworkX, in milliseconds.

Both sides get the same arguments. A loss is the share by which the approximation is worse.
A row of queries is the mean over 200 draws of ten prizes on one graph, with equal costs.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from pcst_fast import pcst_fast

import mwcis
from benchmarks import graphs, steiner_graphs
from benchmarks.cases import WrongAnswer
from benchmarks.measure import Settings
from benchmarks.table import Table

SHARES, QUERIES = (0.02, 0.2), 200


class Trial(NamedTuple):
    """mwcis and its peer on one input."""

    seconds: float
    value: float
    peer_seconds: float
    peer_value: float
    proved: bool


def run(settings: Settings) -> None:
    if _has_broken_indices():
        raise WrongAnswer(
            "This pcst_fast returns wrong indices, as its wheels do under NumPy 2. Build it from "
            "its source: pip install --force-reinstall --no-deps --no-binary pcst_fast pcst_fast"
        )
    for peer, cases in ("pcst_fast", _prize_cases()), ("NetworkX", _terminal_cases()):
        table = Table("mwcis", "Value", "Proved", peer, "Its loss", "Time ratio")
        for name, compare in cases:
            if settings.only in name:
                mean = Trial(*np.mean(compare(settings.time_limit), axis=0))
                table.row(
                    name,
                    *(f"{1000 * mean.seconds:,.2f}", f"{abs(mean.value):,.1f}"),
                    *(f"{mean.proved:.0%}", f"{1000 * mean.peer_seconds:,.2f}"),
                    f"{(mean.value - mean.peer_value) / abs(mean.value):.1%}",
                    f"{mean.seconds / mean.peer_seconds:,.1f}",
                )
        print()


def _has_broken_indices() -> bool:
    nodes, edges = pcst_fast([[0, 1], [1, 2]], [9.0, 9.0, 9.0], [1.0, 1.0], -1, 1, "strong", 0)
    return (sorted(nodes), sorted(edges)) != ([0, 1, 2], [0, 1])


def _prize_cases() -> Iterator[tuple[str, Callable[[float], list[Trial]]]]:
    for nodes in 30, 1400:
        yield f"queries on {nodes:,} nodes", partial(_queries, nodes)
    for family in steiner_graphs.FAMILIES:
        for share in SHARES:
            yield f"{family.__name__}, {share:.0%} prizes", partial(_with_prizes, family, share)


def _terminal_cases() -> Iterator[tuple[str, Callable[[float], list[Trial]]]]:
    for family in steiner_graphs.FAMILIES:
        for share in SHARES:
            name = f"{family.__name__}, {share:.0%} terminals"
            yield name, partial(_with_terminals, family, share)


def _queries(nodes: int, time_limit: float) -> list[Trial]:
    edges, rng = np.array(graphs.hubs(nodes, 3 * nodes).edges), np.random.default_rng(1)
    prizes, costs = np.r_[1:11, np.zeros(nodes - 10)], np.full(len(edges), 0.5)
    return [_forests(edges, rng.permutation(prizes), costs, time_limit) for _ in range(QUERIES)]


def _with_prizes(family: Callable[[], nx.Graph], share: float, time_limit: float) -> list[Trial]:
    graph = family()
    costs = np.array([cost for *_, cost in graph.edges(data="cost")], float)
    return [_forests(np.array(graph.edges), steiner_graphs.prizes(graph, share), costs, time_limit)]


def _forests(edges: np.ndarray, prizes: np.ndarray, costs: np.ndarray, time_limit: float) -> Trial:
    def worth(nodes: np.ndarray, rows: np.ndarray) -> float:
        tree = nx.MultiGraph(edges[rows].tolist())
        tree.add_nodes_from(nodes.tolist())
        if not nx.is_tree(tree) or len(tree) != len(nodes):
            raise WrongAnswer(f"The nodes {nodes} and the edges {rows} are no tree")
        return prizes[nodes].sum() - costs[rows].sum()

    call = edges, prizes, costs, -1, 1, "strong", 0
    with warnings.catch_warnings(record=True, action="always") as unproved:
        own, seconds = _timed(mwcis.pcst, *call, time_limit=time_limit)
    peer, peer_seconds = _timed(pcst_fast, *call)
    return _checked(Trial(seconds, worth(*own), peer_seconds, worth(*peer), not unproved))


def _with_terminals(family: Callable[[], nx.Graph], share: float, time_limit: float) -> list[Trial]:
    graph = family()
    terminals = steiner_graphs.terminals(graph, share)

    def worth(tree: nx.Graph) -> float:
        if not (nx.is_tree(tree) and set(tree) >= set(terminals)):
            raise WrongAnswer(f"{family.__name__}: the answer is no tree through the terminals")
        return -tree.size("cost")

    own, seconds = _timed(mwcis.steiner_tree, graph, terminals, "cost", time_limit=time_limit)
    peer, peer_seconds = _timed(nx.approximation.steiner_tree, graph, terminals, "cost")
    proved = own.status == "optimal"
    return [_checked(Trial(seconds, worth(own.subgraph()), peer_seconds, worth(peer), proved))]


def _checked(trial: Trial) -> Trial:
    if trial.proved and trial.peer_value > trial.value:
        raise WrongAnswer(f"An approximation is better than the proved optimum: {trial}")
    return trial


def _timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - began
