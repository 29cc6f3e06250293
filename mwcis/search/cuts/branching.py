"""Branch and cut: the open subproblem of the best bound goes first."""

import heapq
import math
from collections.abc import Generator, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from mwcis.model.arrays import Flags, Floats
from mwcis.model.problem import Problem
from mwcis.model.tolerances import ENFORCED_VIOLATION as NEGLIGIBLE
from mwcis.search.prover import Descent, Prover, Shared

# Around a smaller set the dual ascent is nearly as tight. Beyond the others, one round is too slow.
SMALLEST_SIZE, LARGEST_SIZE, LARGEST_GRAPH = 40, 2000, 250_000
# Above this mean degree, connectivity is nearly free and the LP no better than the tree's bound.
LARGEST_DEGREE = 50
# It uses one thread and is slow to start. The first estimate holds it back until the tree has
# stalled. The second lets its share grow slowly, since the tree often ends without warning.
FIRST_FORECAST, LEAST_FORECAST = 3e11, 5e10
# It is never taken to need over so many times its steps.
LONGEST_FORECAST = 300
# A subproblem is split once a round of cuts closes less than this part of its gap.
LEAST_GAIN = 0.15
# For branching, an edge counts with its weight and with this part of a typical one.
WORTH_OF_LINK = 0.1


class Node(NamedTuple):
    """The vertices fixed in and out. The last decision moved the y of `vertex` by `change`."""

    chosen: tuple[int, ...] = ()
    barred: tuple[int, ...] = ()
    vertex: int = -1
    change: float = 0


class BranchAndCut(Prover):
    @staticmethod
    def suits(problem: Problem) -> bool:
        fits = len(problem.heads) <= min(LARGEST_GRAPH - problem.n, LARGEST_DEGREE * problem.n)
        return (
            problem.connected
            and not problem.has_side_limits
            and fits
            and SMALLEST_SIZE <= problem.high <= LARGEST_SIZE
        )

    def __init__(self, search: Shared) -> None:
        super().__init__(search)
        self.remaining, self.work = FIRST_FORECAST, self._work()
        self.numbers = count()
        self.open = [(-math.inf, next(self.numbers), Node())]
        self.descent = Descent()

    def advance(self, steps: int) -> None:
        search, counter = self.search, self.search.stop.counter
        before, until = counter.steps, counter.steps + steps
        for _ in self.work:
            self.descent.add(counter.steps - before, self.bound)
            before = counter.steps
            if counter.steps >= until or self.bound <= search.cutoff or search.stop.due():
                break
        else:
            self.remaining = math.inf
            return
        # One doubling is too few, since the bound stands still until both children are bounded.
        forecast = self.descent.remaining(search.cutoff, doublings=2)
        longest = 0 if self.bound == math.inf else LONGEST_FORECAST * self.descent.steps[-1]
        self.remaining = max(min(forecast, longest), LEAST_FORECAST)

    def _work(self) -> Iterator[None]:
        """It pauses around each call of the solver, and ends early only if that fails."""
        # These load SciPy and SCIP, which takes longer than most runs.
        from mwcis.search.cuts.formulation import Formulation
        from mwcis.search.cuts.program import Program

        search, problem = self.search, self.search.problem
        outside = np.ones(problem.n, bool)
        if (best := search.local_search.best.vertices) is not None:
            outside[best] = False
        degrees = np.diff(problem.indptr)
        order = np.lexsort((-degrees, -problem.potentials, outside, ~problem.included))
        self.formulation = formulation = Formulation(problem, order, search.stop.counter)
        yield
        self.program = Program(
            formulation.objective, formulation.doubt, formulation.first_rows(), search.stop.counter
        )
        # For each vertex, out and in: the falls of the bound for a whole change of its y.
        self.falls, self.trials = np.zeros((2, 2, problem.n))
        while self.open and -self.open[0][0] > search.cutoff:
            key, _, node = heapq.heappop(self.open)
            yield from self._visit(node, -key)
            if self.program.is_stuck:
                return
        self.bound = search.cutoff
        yield

    def _visit(self, node: Node, bound_of_parent: float) -> Iterator[None]:
        search, problem = self.search, self.search.problem
        lower, upper = problem.included.copy(), ~problem.excluded
        lower[list(node.chosen)], upper[list(node.barred)] = True, False
        if lower.sum() in (problem.high, upper.sum()):  # Only one set is left.
            if problem.fault_of(vertices := np.flatnonzero(lower).astype(np.int32)) is None:
                self.adopt(vertices)
                self.program.is_stuck = problem.value_of(vertices) > search.cutoff
            return
        self.program.restrict(lower, upper)
        bound = yield from self._tighten(bound_of_parent)
        if abs(node.change) > NEGLIGIBLE and bound_of_parent < math.inf:
            side = int(node.change > 0), node.vertex
            self.falls[side] += max(bound_of_parent - max(bound, search.cutoff), 0) / abs(
                node.change
            )
            self.trials[side] += 1
        if bound <= search.cutoff or self.program.is_stuck:
            return
        y = self.program.point[: problem.n]
        self._round(y)
        v = self._choose(y, lower != upper)
        for child in (
            Node((*node.chosen, v), node.barred, v, 1 - y[v]),
            Node(node.chosen, (*node.barred, v), v, -y[v]),
        ):
            heapq.heappush(self.open, (-bound, next(self.numbers), child))

    def _tighten(self, bound: float) -> Generator[None, None, float]:
        """Add rows while they pay, and return the subproblem's bound."""
        search, program, formulation = self.search, self.program, self.formulation
        before_cuts = math.inf
        while True:
            bound = min(bound, program.solve())
            self.bound = max(bound, search.cutoff, -self.open[0][0] if self.open else bound)
            yield
            if bound <= search.cutoff or program.is_stuck:
                return bound
            if not program.is_solved:
                continue
            y = program.point[: search.problem.n]
            rows = formulation.plain_rows(program.point)
            # While many of those are violated, the solution has not settled and cuts are wasted.
            if 4 * len(rows.sides) <= y.sum():
                if np.minimum(y, 1 - y).max() < NEGLIGIBLE:
                    self._round(y)
                elif before_cuts - bound < LEAST_GAIN * (bound - search.cutoff):
                    return bound
                rows, before_cuts = formulation.with_cuts(rows, program.point), bound
            if not len(rows.sides):
                return bound
            yield
            program.drop_stale_rows()
            program.add(rows)
            yield

    def _round(self, y: Floats) -> None:
        if len(likely := np.flatnonzero(y > 0.5 - NEGLIGIBLE).astype(np.int32)):
            self.search.local_search.adopt(*self.search.problem.widest_rooted_part(likely))

    def _choose(self, y: Floats, free: Flags) -> int:
        """The largest product of both children's expected falls, by pseudocosts.

        Until a vertex has its own, they go by the weight of its edges into the solution.
        """
        formulation, n, scale = self.formulation, len(y), self.program.scale
        u, v = formulation.u, formulation.v
        ties = np.minimum(y[u], y[v]) * (np.abs(formulation.weights) / scale + WORTH_OF_LINK)
        guess = (np.bincount(u, ties, n) + np.bincount(v, ties, n)) / np.maximum(y, NEGLIGIBLE)
        tried, means = self.trials > 0, self.falls / np.maximum(self.trials, 1) / scale
        ratio = (means.sum() + NEGLIGIBLE) / ((tried * guess).sum() + NEGLIGIBLE)
        down, up = np.where(tried, means, ratio * guess) + NEGLIGIBLE
        products = down * y * up * (1 - y)
        return int(np.where(free, products if products[free].any() else y, -1).argmax())
