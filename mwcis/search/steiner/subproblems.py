"""One subproblem of branch and reduce: it is reduced, bounded and split."""

import math
from collections import Counter
from itertools import count
from typing import NamedTuple

import numpy as np

from mwcis.model import tolerances
from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.presolve.reduction import reduce
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._bound import SteinerBound

# A subproblem is bounded again while the fixing removes this share of it.
LEAST_PROGRESS = 0.02
# Each root gives other reduced costs. The first subproblem tries so many in vain before it splits.
FIRST_PATIENCE = 3


class Branch(NamedTuple):
    """An open subproblem: its parent's graph, and the decision on one vertex. Best bound first."""

    negated_bound: float
    number: int
    parent: ShrinkingGraph
    vertex: int = -1
    chosen: bool = False


class Best:
    """The best set so far, and the cutoff, which a set has to exceed to be of interest."""

    def __init__(self, problem: Problem, gap: float = 0, floor: float = -math.inf) -> None:
        self.problem, self.gap, self.cutoff, self.value = problem, gap, floor, -math.inf
        self.vertices: Indices | None = None
        self.holds = np.zeros(problem.n, np.uint8)

    def offer(self, value: float, vertices: Indices) -> None:
        """It changes no array, so a shallow copy can go its own way."""
        if value > self.value:
            self.value, self.vertices, self.holds = value, vertices, np.zeros_like(self.holds)
            self.holds[vertices] = True
            self.cutoff = max(self.cutoff, cutoff_within(self.problem, value, self.gap))

    def offer_hint(self, hint: Indices | None) -> None:
        if hint is not None and len(hint) and self.problem.fault_of(hint) is None:
            self.offer(self.problem.value_of(hint), hint)


class Brancher:
    """It serves the subproblems of one graph, and offers the sets that it meets to `best`."""

    def __init__(
        self,
        arrays: Graph,
        graph: ShrinkingGraph,
        counter: WorkCounter,
        best: Best,
        *,
        is_reduced: bool,
    ) -> None:
        self.counter, self.best, self.is_reduced = counter, best, is_reduced
        self.relaxation = SteinerBound(arrays, graph)
        self.numbers, self.branches, self.sum_error = count(), 0, graph.sum_error
        self.first = Branch(-math.inf, next(self.numbers), graph)

    def children(self, branch: Branch) -> list[Branch]:
        """None if it is closed; one if it has to be bounded again; else two, the likelier last."""
        graph, bound = branch.parent, -branch.negated_bound
        if bound <= self.best.cutoff:
            return []
        if branch.vertex >= 0:
            graph = graph.copy(self.counter)
            graph.decide(branch.vertex, branch.chosen)
        self.branches += 1
        bound = self._tighten(graph, bound, FIRST_PATIENCE if self.branches == 1 else 1)
        if bound <= self.best.cutoff:
            return []
        if self.counter.stopped:
            return [branch._replace(negated_bound=-bound)]
        if (vertex := self.relaxation.branching_vertex()) < 0:  # The reductions will end it.
            return [Branch(-bound, next(self.numbers), graph)]
        return [Branch(-bound, next(self.numbers), graph, vertex, side) for side in (False, True)]

    def _tighten(self, graph: ShrinkingGraph, bound: float, patience: int) -> float:
        """Reduce, bound and fix in turn while that shrinks the graph."""
        relaxation, counter, best = self.relaxation, self.counter, self.best
        for turn in count():
            if turn or self.branches > 1 or not self.is_reduced:
                reduce(graph, counter, Counter())
                self.sum_error = max(self.sum_error, graph.sum_error)
            if graph.spare_value > best.value:
                best.offer(graph.spare_value, graph.spare_vertices())
            if graph.infeasible or not graph.vertices_left:
                return -math.inf
            found = relaxation.ascend(graph, best.cutoff, turn, best.holds)
            if counter.stopped or (bound := min(bound, found)) <= best.cutoff:
                break
            relaxation.grow_tree()
            if relaxation.tree.value > best.value:
                best.offer(relaxation.tree.value, relaxation.tree.vertices())
            if bound <= best.cutoff:
                break
            size, had_root = graph.size, bool(graph.included)
            free = graph.vertices_left - graph.included
            relaxation.fix(best.cutoff)
            if graph.infeasible:
                return -math.inf
            decided = (free - (graph.vertices_left - graph.included)) / max(free, 1)
            if max(1 - graph.size / size, decided) < LEAST_PROGRESS and had_root >= bool(
                graph.included
            ):
                patience -= 1
                if not patience or graph.included <= 1:
                    break
        return bound


def cutoff_within(problem: Problem, value: float, gap: float) -> float:
    """A set worth no more than this is within the relative gap of one of `value`."""
    # The margin keeps rounding from pushing the reported gap over the one asked for.
    gap, tolerance = max(gap - tolerances.OPTIMALITY, 0), problem.unit.tolerance
    near = value / (1 - gap) if value > 0 else value * (1 - gap)
    if problem.unit.integral:
        near = tolerance.cutoff_above(math.floor(near))
    return max(near, tolerance.cutoff_above(value))
