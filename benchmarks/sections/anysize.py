"""Steiner trees of any size, with terminals and with prizes: the time to a proof, or the gap."""

from collections.abc import Callable

import networkx as nx

import mwcis
from benchmarks import steiner_graphs
from benchmarks.cases import WrongAnswer
from benchmarks.measure import GRACE_SECONDS, Run, Settings, in_own_process, with_cost
from benchmarks.table import Table, gap, memory, time_to_proof


def run(settings: Settings) -> None:
    table, limit = Table("Seconds", "Value", "Gap", "MB"), settings.time_limit
    for family in steiner_graphs.FAMILIES:
        for kind in "terminals", "prizes":
            for share in 0.02, 0.2:
                if settings.only in (name := f"{family.__name__}, {share:.0%} {kind}"):
                    case = family, kind, share, limit
                    own = in_own_process(_solve, *case, timeout=limit + GRACE_SECONDS)
                    table.row(name, time_to_proof(own), f"{own.value:,.0f}", gap(own), memory(own))


def _solve(family: Callable[[], nx.Graph], kind: str, share: float, time_limit: float) -> Run:
    graph = family()
    include = steiner_graphs.terminals(graph, share) if kind == "terminals" else []
    prizes = steiner_graphs.prizes(graph, share) * (kind == "prizes")
    array = -nx.to_scipy_sparse_array(graph, weight="cost")
    keywords = {"score": prizes, "include": include, "time_limit": time_limit}
    result, cost = with_cost(lambda: mwcis.solve(array, None, objective="chosen", **keywords))
    tree = nx.minimum_spanning_tree(graph.subgraph(result.nodes), "cost")
    value = prizes[list(tree)].sum() - tree.size("cost")
    if not (nx.is_tree(tree) and result.nodes >= set(include) and value == result.value):
        raise WrongAnswer(f"{family.__name__}: the answer is no tree worth {result.value}")
    return Run(value, result.bound, result.status == "optimal", *cost)
