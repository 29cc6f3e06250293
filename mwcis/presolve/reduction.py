"""The reductions in turn, and a smaller `Problem` with the way back to the given one."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mwcis.model import precision
from mwcis.model._graph import Graph
from mwcis.model._spanning import Spanner
from mwcis.model.arrays import Arcs, Indices
from mwcis.model.problem import Problem
from mwcis.presolve import _distances, _extension, _rules
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.presolve.budget import Budget, Rule
from mwcis.result import Answer
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop

Hinted = Callable[[Problem, Indices | None], Answer]

QUICK_RULES = (_rules.fold_leaves, _rules.contract_edges, _rules.shorten_chains)
SLOW_RULES = (
    _rules.settle_weights,
    _rules.bypass_by_regions,
    _rules.bypass_by_wedges,
    _rules.drop_dominated,
    _rules.bypass_by_walks,
)
DISTANCE_RULES = (_distances.bypass_by_terminals, _distances.contract_short_links)
EXTENDED_RULES = (_extension.bypass_by_extension,)
# These two kinds take long to prepare, and wait until a removal is worth so many steps.
DISTANCE_WORTH, EXTENSION_WORTH = 300, 3000
# A pass costs the whole graph, so rounds end once one removes less than this share of it.
LEAST_PROGRESS = 0.02
# A hint is widened by up to so many edges where the reductions have cut it apart.
WIDEST_GAP = 4


def is_reducible(problem: Problem) -> bool:
    is_free = problem.presolve and problem.any_size and not problem.overlaps
    return is_free and problem.connected and not problem.rooted


def reduce(
    graph: ShrinkingGraph, counter: WorkCounter, removed: Counter[str], worth: float | None = None
) -> None:
    """Shrink it to about a fixed point. `removed` counts the vertices and edges of each rule.

    `worth` is the steps that removing a vertex or an edge may take. By default it follows from how
    the graph has fared so far.
    """
    budget = Budget(graph, counter, worth)

    def progress_of(rules: Sequence[Rule], run: Callable[[Rule], None] = budget.run) -> bool:
        before = left = graph.size
        for rule in rules:
            run(rule)
            if 4 * graph.size < 3 * graph.places:  # The next pass would scan too much that is dead.
                graph.tidy()
            removed[rule.__name__] += left - (left := graph.size)
        return before - left > LEAST_PROGRESS * before and not counter.stopped

    while (
        progress_of(QUICK_RULES, lambda rule: rule(graph))
        or progress_of(SLOW_RULES)
        or (budget.worth >= DISTANCE_WORTH and progress_of(DISTANCE_RULES))
        or (budget.worth >= EXTENSION_WORTH and progress_of(EXTENDED_RULES))
    ):
        pass
    graph.tidy()
    graph.history = budget.history()


def removal_statistics(
    vertices: int = 0, edges: int = 0, by_rule: Counter[str] | None = None
) -> dict[str, Any]:
    return {"removed_vertices": vertices, "removed_edges": edges, "reductions": dict(by_rule or {})}


class Presolve:
    """`graph` is the problem after the reductions."""

    def __init__(self, problem: Problem, counter: WorkCounter) -> None:
        self.problem, self.arrays = problem, Graph(problem)
        self.graph, self.removed = ShrinkingGraph(self.arrays, counter), Counter[str]()
        reduce(self.graph, counter, self.removed)
        # Whoever reduces the graph or a copy further has to raise this.
        self.sum_error = self.graph.sum_error
        self.statistics = removal_statistics(
            problem.n - self.graph.vertices_left,
            len(problem.heads) // 2 - self.graph.edges_left,
            +self.removed,
        )

    def solve(self, method: Hinted, stop: Stop, hint: Indices | None) -> Answer:
        """The method's answer on the rest, for the given problem."""
        if self.graph.infeasible:
            return Answer(None, -np.inf, True, self.statistics)
        rest = Rest(self.problem, self.graph, hint)
        with stop.record.lifting(rest.lift):
            answer = method(rest.problem, rest.hint)
        if (found := answer.vertices) is None:
            return self.checked(answer, -np.inf)
        lifted = answer._replace(vertices=rest.lift(found))
        return self.checked(lifted, rest.problem.value_of(found))

    def checked(self, answer: Answer, value: float) -> Answer:
        """The reductions add up scores without compensation, and `value` is such a sum."""
        answer = answer._replace(statistics=answer.statistics | self.statistics)
        if answer.vertices is None:
            return answer
        doubt = precision.doubt(self.problem, value, sum_error=np.inf)
        if doubt:  # The worst case is too bad, so see what the errors really were.
            overrated = max(value - self.problem.value_of(answer.vertices), 0)
            doubt = precision.doubt(self.problem, value, sum_error=self.sum_error + overrated)
        if not doubt:
            return answer
        return answer._replace(
            bound=(value if answer.proved else answer.bound) + doubt, proved=False
        )


class Rest:
    """What the reductions left, as a problem of the same kind. The spare set is its last vertex."""

    def __init__(self, whole: Problem, graph: ShrinkingGraph, hint: Indices | None = None) -> None:
        scores, included, tails, heads, weights, costs, self.owner = graph.arrays()
        self.spare, self.n, self.ends = graph.spare_vertices(), len(scores), (tails, heads)
        spare_value = graph.spare_value
        if hint is not None and whole.fault_of(hint) is not None:
            hint = None
        # The reductions may have deleted parts of the hint. As the spare set it keeps its value.
        if hint is not None and not included.any() and whole.value_of(hint) > spare_value:
            self.spare, spare_value = hint, whole.value_of(hint)
        # The edges that became vertices, for a method that knows no costs.
        self.divided = np.flatnonzero(costs * (whole.costs is None))
        if whole.costs is None:
            kept, middles = costs == 0, self.n + np.arange(len(self.divided), dtype=np.int32)
            tails = np.r_[tails[kept], tails[~kept], heads[~kept]]
            heads = np.r_[heads[kept], middles, middles]
            weights = np.r_[weights[kept], np.zeros(2 * len(middles))]
            scores = np.r_[scores, -costs[~kept]]
        if len(self.spare):
            scores = np.r_[scores, spare_value]
        included = np.r_[included, np.zeros(len(scores) - self.n, bool)]
        edges = Arcs(tails, heads, weights)
        problem = whole.with_graph(edges, None if whole.costs is None else costs, scores, included)
        self.problem = problem.sized(1, problem.n)
        self.is_free = costs == 0
        self.hint = None if hint is None else self._lower(hint)

    def _lower(self, hint: Indices) -> Indices | None:
        """What is left of a set, with neighbours to close its gaps; or the spare set if better."""
        problem, n = self.problem, self.n
        owned = np.zeros(n + len(self.is_free) + 1, bool)
        owned[self.owner[hint]] = True
        chosen, (tails, heads) = problem.included.copy(), self.ends
        chosen[:n] |= owned[:n]
        is_used = owned[n:-1] & chosen[tails] & chosen[heads]
        chosen[n : n + len(self.divided)] = is_used[self.divided]
        sets = [np.array([problem.n - 1], np.int32)] if len(self.spare) else []
        for _ in range(WIDEST_GAP):
            sets.append(np.flatnonzero(chosen).astype(np.int32))
            chosen[problem.heads[chosen[problem.tails]]] = True
        feasible = (each for each in reversed(sets) if problem.fault_of(each) is None)
        return max(feasible, key=problem.value_of, default=None)

    def lift(self, vertices: Indices) -> Indices:
        """A set of the given problem that is worth as much or more."""
        problem, n = self.problem, self.n
        if len(self.spare) and vertices[0] == problem.n - 1:
            return self.spare
        tails, heads = self.ends
        chosen = np.zeros(n + len(tails) + 1, bool)
        chosen[vertices[vertices < n]] = True
        chosen[n + self.divided[vertices[vertices >= n] - n]] = True
        # An edge's members are a path between its ends, and worth its cost together.
        used = self.is_free & chosen[tails] & chosen[heads]
        if problem.costs is not None:
            parent = np.full(problem.n, -1)
            order, parents, _ = Spanner(Graph(problem)).tree(vertices)
            parent[order] = parents
            used |= (parent[tails] == heads) | (parent[heads] == tails)
        chosen[n:-1] |= used
        return np.flatnonzero(chosen[self.owner]).astype(np.int32)


def with_presolve(method: Hinted, problem: Problem, stop: Stop, hint: Indices | None) -> Answer:
    """For a method that has no reductions of its own."""
    if not is_reducible(problem):
        return method(problem, hint)
    with stop.watching(lambda: problem.in_user_unit(-np.inf, np.inf)):
        return Presolve(problem, stop.counter).solve(method, stop, hint)
    return method(problem, hint)  # After Ctrl-C, it only grows a first set.
