"""Branch and reduce, for sets of any size where no edge has a weight.

That covers the maximum-weight connected subgraph and the prize-collecting Steiner tree. Unlike the
general search, it runs all reductions on each subproblem.
"""

import heapq
import math
from collections import Counter
from itertools import count
from typing import NamedTuple

import numpy as np

from mwcis.heuristics.methods import start_local_search
from mwcis.model import tolerances
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.presolve.reduction import Presolve, is_reducible, reduce
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.steiner._bound import SteinerBound

# A subproblem is bounded again while the fixing removes this share of it.
LEAST_PROGRESS = 0.02
# Each root gives other reduced costs. The first subproblem tries so many in vain before it splits.
FIRST_PATIENCE = 3
# Ascend and prune runs at the first split, and then whenever their number has grown by this factor.
PRUNE_AGAIN, PRUNED_SUBPROBLEMS = 4, 6
# Beyond this many bytes of open subproblems, the search goes on depth first.
MEMORY_LIMIT = 256_000_000


def is_steiner(problem: Problem) -> bool:
    return is_reducible(problem) and not problem.weights.any()


class Branch(NamedTuple):
    """An open subproblem: its parent's graph, and the decision on one vertex. Best bound first."""

    negated_bound: float
    number: int
    parent: ShrinkingGraph
    vertex: int = -1
    chosen: bool = False


class SteinerRun:
    """Its caller advances it a turn at a time. It ignores the sets up to the value `floor`."""

    def __init__(
        self, problem: Problem, stop: Stop, hint: Indices | None = None, floor: float = -math.inf
    ) -> None:
        self.problem, self.stop, self.cutoff = problem, stop, floor
        self.value = -math.inf
        self._vertices: Indices | None = None
        self.in_best = np.zeros(problem.n, np.uint8)
        self.presolve = Presolve(problem, stop.counter)
        self.relaxation = SteinerBound(self.presolve.arrays, self.presolve.graph)
        self.numbers, self.branches, self.splits, self.next_pruning = count(), 0, 0, 1
        self.waiting: list[Branch] = []
        self.diving = [Branch(-math.inf, next(self.numbers), self.presolve.graph)]
        self.memory = 0
        if hint is not None and len(hint) and problem.fault_of(hint) is None:
            self._offer(problem.value_of(hint), hint)

    def is_open(self) -> bool:
        return self._bound() > self.cutoff and not self.stop.due()

    def turn(self) -> None:
        """Bound one subproblem. The search plunges into each first child."""
        if self.diving:
            branch = self.diving[-1]
        else:
            branch = heapq.heappop(self.waiting)
            self.memory -= branch.parent.memory
            self.diving.append(branch)
        children = self._children(branch, may_prune=True)
        # Until here it counted as open, so that the bound holds wherever the run ends.
        self.diving[-1:] = children
        if len(children) == 2 and self.memory < MEMORY_LIMIT:
            heapq.heappush(self.waiting, children[0])
            self.memory += children[0].parent.memory
            del self.diving[-2]

    def vertices(self) -> Indices | None:
        return self._vertices

    def standing(self) -> tuple[float, float]:
        return self.problem.in_user_unit(self.value, self.bound())

    def bound(self) -> float:
        bound = max(self._bound(), self.cutoff, self.value)
        return self.problem.unit.round_down(
            self.problem.simple_bound() if bound == math.inf else bound
        )

    def answer(self) -> Answer:
        is_finished = self._bound() <= self.cutoff
        if not is_finished and not self.splits:  # Stopped early, it may know only a single vertex.
            best = start_local_search(self.problem, self.stop, 0, None).best
            if best.vertices is not None:
                self._offer(best.value, best.vertices)
        exact_cutoff = self.problem.unit.tolerance.cutoff_above(self.value)
        proved = is_finished and (self._vertices is None or self.cutoff <= exact_cutoff)
        statistics = {"branches": self.branches, "steps": self.stop.counter.steps}
        answer = Answer(self._vertices, self.bound(), proved, statistics)
        return self.presolve.checked(answer, self.value)

    def _bound(self) -> float:
        """Of the open subproblems."""
        return -min((b.negated_bound for b in (*self.diving, *self.waiting[:1])), default=math.inf)

    def _offer(self, value: float, vertices: Indices) -> None:
        if value > self.value:
            self.value, self._vertices = value, vertices
            self.in_best[:] = False
            self.in_best[vertices] = True
            self.cutoff = max(self.cutoff, cutoff_within(self.problem, value, self.stop.gap))

    def _children(self, branch: Branch, may_prune: bool) -> list[Branch]:
        """None if it is closed; itself after a stop; else two, and the last is to come first."""
        graph, bound = branch.parent, -branch.negated_bound
        if bound <= self.cutoff:
            return []
        if branch.vertex >= 0:
            graph = graph.copy(self.stop.counter)
            graph.decide(branch.vertex, branch.chosen)
        self.branches += 1
        bound = self._tighten(graph, bound, FIRST_PATIENCE if self.branches == 1 else 1)
        if bound <= self.cutoff:
            return []
        if self.stop.counter.stopped:
            return [branch._replace(negated_bound=-bound)]
        vertex = self.relaxation.branching_vertex()
        if may_prune:
            self.splits += 1
            if self.splits == self.next_pruning:
                self.next_pruning *= PRUNE_AGAIN
                if self._ascend_and_prune(graph):
                    vertex = -1
        if vertex < 0:  # A new cutoff fixes more, and with no free vertex the reductions end it.
            return [Branch(-bound, next(self.numbers), graph)]
        return [Branch(-bound, next(self.numbers), graph, vertex, side) for side in (False, True)]

    def _tighten(self, graph: ShrinkingGraph, bound: float, patience: int) -> float:
        """Reduce, bound and fix in turn while that shrinks the graph."""
        relaxation, counter = self.relaxation, self.stop.counter
        for turn in count():
            if turn or graph is not self.presolve.graph or self.branches > 1:
                reduce(graph, counter, Counter())
                self.presolve.sum_error = max(self.presolve.sum_error, graph.sum_error)
            if graph.spare_value > self.value:
                self._offer(graph.spare_value, graph.spare_vertices())
            if graph.infeasible or not graph.vertices_left:
                return -math.inf
            found = relaxation.ascend(graph, self.cutoff, turn, self.in_best)
            if counter.stopped or (bound := min(bound, found)) <= self.cutoff:
                break
            relaxation.grow_tree()
            if relaxation.tree_value > self.value:
                self._offer(relaxation.tree_value, relaxation.tree_vertices())
            if bound <= self.cutoff:
                break
            size, had_root = graph.size, bool(graph.included)
            free = graph.vertices_left - graph.included
            relaxation.fix(self.cutoff)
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

    def _ascend_and_prune(self, graph: ShrinkingGraph) -> bool:
        """Search a little in what the ascent saturated and the best set holds. Did that pay?"""
        before, promising = self.value, graph.copy(self.stop.counter)
        self.relaxation.keep_promising(promising, self.in_best)
        stack = [Branch(-math.inf, 0, promising)]
        for _ in range(PRUNED_SUBPROBLEMS):
            if stack and not self.stop.counter.stopped:
                stack += self._children(stack.pop(), may_prune=False)
        return self.value > before


def cutoff_within(problem: Problem, value: float, gap: float) -> float:
    """A set worth no more than this is within the relative gap of one of `value`."""
    # The margin keeps rounding from pushing the reported gap over the one asked for.
    gap, tolerance = max(gap - tolerances.OPTIMALITY, 0), problem.unit.tolerance
    near = value / (1 - gap) if value > 0 else value * (1 - gap)
    if problem.unit.integral:
        near = tolerance.cutoff_above(math.floor(near))
    return max(near, tolerance.cutoff_above(value))
