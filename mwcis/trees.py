"""Lightest trees: the objective "chosen" on negated weights, with results in the user's sign."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Self

import networkx as nx
import numpy as np

from mwcis.errors import Interrupted
from mwcis.methods import METHODS
from mwcis.model import arguments
from mwcis.model._graph import Graph
from mwcis.model._lightest import lightest_arcs
from mwcis.model._spanning import Spanner
from mwcis.model.arrays import IN, OUT, Arcs, Costs, Floats, Indices
from mwcis.model.constraints import Constraints, LazyIndex
from mwcis.model.convert import Weight, constant_weight, read_arcs
from mwcis.model.matrices import listed
from mwcis.model.problem import Problem
from mwcis.model.sources import Appraisal, ArraySource, Choice, Edge, GraphSource, Source
from mwcis.model.stated import check_weights_are_not_negated
from mwcis.model.units import find_unit
from mwcis.result import Result, TreeResult
from mwcis.solver import Solver

TreeCallback = Callable[[TreeResult], object]


@dataclass(frozen=True, eq=False, kw_only=True)
class TreeProblem(Problem):
    """A set is worth minus the weight of its lightest tree.

    The costs are the user's weights. The caller has to shift or refuse negative ones.
    """

    # For each arc, its place in the list of edges that the problem was made from.
    rows: Indices

    @classmethod
    def from_graph(
        cls, G: Any, weight: Weight, include: Iterable[Hashable], exclude: Iterable[Hashable] = ()
    ) -> Self:
        """Directions, loops and scores play no part. Of parallel edges the lightest counts."""
        check_weights_are_not_negated(G, weight)
        source: Source
        if (given := listed(G, weight, None)) is None:
            arguments.check_graph(G)
            source, arcs = GraphSource(G, list(G), "chosen", weight, None), read_arcs(G, weight)
        else:
            source, arcs = ArraySource(given, given.labels, "chosen"), given.edges
        rules = Constraints.checked(LazyIndex(source.labels), include=include, exclude=exclude)
        return cls.from_costs(source, arcs, np.zeros(len(source.labels)), rules)

    @classmethod
    def from_costs(cls, source: Source, edges: Arcs, scores: Floats, rules: Constraints) -> Self:
        """The problem whose costs are the weights of these edges."""
        indptr, heads, rows = lightest_arcs(len(scores), *edges)
        unit = find_unit(weights := -edges.weights.take(rows), scores)
        costs, ways = 0.0 - unit.measure(weights), np.full(len(heads), OUT | IN, np.uint8)
        arrays = indptr, heads, np.zeros(len(heads)), ways, unit.measure(scores)
        return cls(source, *arrays, unit, **rules._asdict(), costs=Costs(costs, costs), rows=rows)

    def appraise(self, vertices: Indices) -> tuple[Appraisal, int]:
        source = self.source
        if isinstance(source, ArraySource):
            source = GraphSource(source.around(vertices), source.labels, "chosen", "weight", None)
        order, parents, _ = Spanner(Graph(self)).tree(vertices)
        pairs = sorted(np.sort([parents[1:], order[1:]], axis=0).T.tolist())
        G, labels = source.graph, source.labels
        tree = [_lightest_edge(G, labels[u], labels[v], source.weight) for u, v in pairs]
        nodes = source.appraise(vertices, Choice([], [], rooted=False))
        value, edges = -math.fsum(cost for cost, _ in tree), [edge for _, edge in tree]
        return nodes._replace(value=value, edges=edges), int(order[0])


def _lightest_edge(G: nx.Graph, u: Hashable, v: Hashable, weight: Weight) -> tuple[float, Edge]:
    """Its weight, and the edge as G names it, with a copy of its attributes."""
    constant, found = constant_weight(weight), list[tuple[Any, Any]]()
    for ends in filter(lambda ends: G.has_edge(*ends), [(u, v), (v, u)]):
        data = G.get_edge_data(*ends)
        found += (
            [((*ends, key), data[key]) for key in data] if G.is_multigraph() else [(ends, data)]
        )
    weighed = (
        (float(data[weight] if constant is None else constant), (*edge, dict(data)))
        for edge, data in found
    )
    return min(weighed, key=lambda pair: pair[0])


class TreeSolver(Solver):
    """Its results, its callback and its progress line give a tree's weight, and not minus that."""

    def __init__(self, method: str, options: dict[str, Any], **settings: Any) -> None:
        able = [name for name in METHODS if "chosen" in METHODS[name].covers]
        arguments.check_choice("method", method, able)
        super().__init__(method, options, **settings)
        self.limits.sign = -1
        if (callback := settings.get("callback")) is not None:
            self.callback = lambda result: callback(tree_result(result))

    def lightest(self, problem: Problem, sizes: tuple[int, int]) -> TreeResult:
        try:
            return tree_result(self.solve(problem, sizes))
        except Interrupted as stop:
            raise Interrupted(stop.result and tree_result(stop.result)) from None


def tree_result(result: Result) -> TreeResult:
    """The answer to a run on negated weights. Subtracting from 0 avoids -0."""
    statistics = dict(result.statistics)
    if "root_bound" in statistics:
        statistics["root_bound"] = 0.0 - statistics["root_bound"]
    return TreeResult(
        nodes=result.nodes,
        edges=result.edges,
        value=0.0 - result.value,
        bound=0.0 - result.bound,
        status=result.status,
        method=result.method,
        seconds=result.seconds,
        statistics=statistics,
        _appraisal=result._appraisal,
    )
