"""The k-cardinality tree: the lightest tree on k nodes."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from mwcis.errors import Interrupted, interruptible
from mwcis.model import arguments, precision
from mwcis.model._graph import Graph
from mwcis.model._spanning import Spanner
from mwcis.model.arrays import IN, OUT, Arcs, Costs, Indices
from mwcis.model.convert import Weight, constant_weight, read_arcs
from mwcis.model.folding import distinct_pairs
from mwcis.model.matrices import Listed, Numbering, listed
from mwcis.model.problem import Constraints, Problem
from mwcis.model.sources import ArraySource
from mwcis.result import TreeResult, exact_status
from mwcis.runtime.progress import relative_gap
from mwcis.runtime.stop import Stop
from mwcis.search.run import Run

_METHODS = ("auto", "search", "dcut", "gsec", "cohen", "cohen+gsec")

# The vertices, the edges, a bound (None if the tree is proved best) and the statistics.
Found = tuple[Indices, list[tuple[int, int]], float | None, dict[str, Any]]


def k_cardinality_tree(
    G: Any,
    k: int,
    *,
    method: str = "auto",
    weight: Weight = "weight",
    time_limit: float | None = None,
    gap: float = 0.0,
    progress: bool = False,
    jobs: int | None = 1,
) -> TreeResult:
    """Find the lightest tree on `k` nodes, which has k - 1 edges.

    Weights may be negative. Directions, loops and node scores play no part, and of parallel edges
    the lightest counts.

    Parameters
    ----------
    G, weight, time_limit, gap, progress, jobs
        As in `solve`.
    k : int
        The number of nodes.
    method : "auto", "search", "dcut", "gsec", "cohen" or "cohen+gsec"
        The search or a formulation. "auto" is "search".

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 5), ("c", "d", 2), ("d", "e", 3)])
    >>> tree = k_cardinality_tree(G, 3)
    >>> tree.edges, tree.value
    ([('c', 'd'), ('d', 'e')], 5.0)
    """
    with interruptible():
        arguments.check_choice("method", method, _METHODS)
        arguments.check_flag("progress", progress)
        limits = arguments.seconds(time_limit), arguments.relative_gap(gap)
        stop = Stop(*limits, progress, sign=-1, jobs=arguments.jobs(jobs))
        k = arguments.whole_number("k", k, 1)
        given = listed(G, weight, None)
        problem = _negated_lightest_edges(given or _from_networkx(G, weight)).sized(k, k)
        if method in ("auto", "search"):
            vertices, edges, bound, statistics = _by_search(problem, stop)
        else:
            from mwcis.ilp.ktree import heaviest_tree  # This loads SCIP.

            vertices, edges, bound, statistics = heaviest_tree(problem, stop, method)
            if bound is not None and not (stop.gap or stop.due()):
                # SCIP has ended, but a better tree may hide within its tolerances.
                vertices, edges, bound, _ = _by_search(problem, stop)
        labels = problem.source.labels
        if given is not None:
            G, weight = ArraySource(given, labels).around(vertices), "weight"
        tree = [_lightest_edge(G, labels[min(pair)], labels[max(pair)], weight) for pair in edges]
        value = math.fsum(cost for cost, _ in tree) + 0.0
        bound = value if bound is None else min(value, -bound * problem.unit.size)
        result = TreeResult(
            nodes=frozenset(labels[v] for v in vertices),
            edges=[edge for _, edge in tree],
            value=value,
            bound=bound,
            status=exact_status(-value, -bound, stop),
            method=method,
            seconds=stop.elapsed,
            statistics=statistics,
        )
        if stop.interrupted:
            raise Interrupted(result)
        return result


def _from_networkx(G: Any, weight: Weight) -> Listed:
    arguments.check_graph(G)
    labels = list(G)
    arcs = read_arcs(G, weight)
    return Listed(labels, arcs, np.zeros(len(G)), G.is_directed())


def _negated_lightest_edges(graph: Listed) -> Problem:
    """A simple graph for the methods, which maximise."""
    n, (u, v, weights) = len(graph.labels), graph.edges.at(graph.edges.tails != graph.edges.heads)
    tails, heads, pair_of = distinct_pairs(u, v, n)
    edges = Arcs(tails, heads, np.full(len(tails), -np.inf))
    np.maximum.at(edges.weights, pair_of, -weights)
    ways, free = np.full(len(tails), OUT | IN, np.uint8), Constraints.checked(Numbering(n))
    return Problem.from_edges(graph.labels, edges, ways, np.zeros(n), free)


def _lightest_edge(G: nx.Graph, u: Hashable, v: Hashable, weight: Weight) -> tuple[float, Any]:
    """Its weight, and the edge as G names it."""
    constant, found = constant_weight(weight), list[tuple[Any, Any]]()
    for ends in filter(lambda ends: G.has_edge(*ends), [(u, v), (v, u)]):
        data = G.get_edge_data(*ends)
        found += (
            [((*ends, key), data[key]) for key in data] if G.is_multigraph() else [(ends, data)]
        )
    costs = ((float(data[weight] if constant is None else constant), edge) for edge, data in found)
    return min(costs, key=lambda pair: pair[0])


def _by_search(problem: Problem, stop: Stop) -> Found:
    """Each tree has k - 1 edges, so a shift of all weights turns them into costs."""
    shift = float(problem.weights.max(initial=0))
    costs, offset = shift - problem.weights, shift * (problem.low - 1)
    # A gap relative to the shifted value would be another one.
    asked, stop.gap = stop.gap, 0 if shift else stop.gap
    shifted = replace(problem, weights=np.zeros(len(costs)), costs=Costs(costs, costs))
    run, root_bound = Run(shifted, stop, 0, None), None

    def standing() -> tuple[float, float]:
        return problem.in_user_unit(run.value + offset, run.bound() + offset)

    with stop.watching(standing):
        while run.is_open() and not 0 < asked >= relative_gap(*standing()):
            run.turn()
            root_bound = run.bound() if root_bound is None else root_bound
    stop.gap = asked
    answer = run.answer()
    assert answer.vertices is not None
    order, parents, _ = Spanner(Graph(shifted)).tree(answer.vertices)
    doubt = precision.doubt(shifted, run.value) or precision.doubt(problem, run.value + offset)
    root_bound = (answer.bound if root_bound is None else root_bound) + offset
    statistics = {"nodes": answer.statistics["branches"], "cuts": 0}
    statistics["root_bound"] = -root_bound * problem.unit.size
    bound = None if answer.proved and not doubt else answer.bound + offset + doubt
    pairs = sorted((min(pair), max(pair)) for pair in zip(parents[1:], order[1:], strict=True))
    return answer.vertices, pairs, bound, statistics | answer.statistics
