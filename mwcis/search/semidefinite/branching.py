"""Branch and bound on the semidefinite relaxation, by the best bound first.

The bound ignores connectivity, its costs, directions and overlap limits. Each set is checked.
"""

import math
from functools import partial

import numpy as np

from mwcis.model.arrays import Floats, Indices
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop
from mwcis.runtime.team import run_tasks, task_counter
from mwcis.search.prover import Descent, Prover, Shared
from mwcis.search.semidefinite import blas
from mwcis.search.semidefinite.relaxation import ITERATIONS, Relaxation, steps_of_iteration
from mwcis.search.semidefinite.remainder import Remainder, peel, whole

# Beyond this, one iteration would delay a stop.
MOST_VERTICES = 600
# A remainder is expected to have at most so many vertices, and needs this mean degree.
USUAL_REMAINDER, LEAST_DEGREE = 300, 8
# Where there is none, the next look comes after so many times the steps.
POSTPONEMENT = 4
# So many subproblems are bounded side by side.
BATCH = 8
# Once the open subproblems' matrices have so many entries, the deepest ones go first.
MOST_ENTRIES = 20_000_000
# A subproblem is split once so many times the fall of its last round would not prune it.
PATIENCE = 3
# The bound swings in the first rounds after a cold start, and says little.
FIRST_ROUNDS = 8
# Short of a split, it is made anew only if this part of its vertices can be fixed.
LEAST_FIXED = 0.05
# It is split at the vertex whose z is nearest to this, on the side where fewer vertices end.
AIM = 0.4
# A proof is first taken to need so many iterations, and never over so many times its steps so far.
FIRST_FORECAST, LONGEST_FORECAST = 3000, 1000
# Before this part of the first forecast is spent, a bound that stands still says nothing.
TRIAL = 0.04


class Semidefinite(Prover):
    @staticmethod
    def suits(problem: Problem) -> bool:
        entries = (problem.high - problem.low + 1) * min(problem.n, MOST_VERTICES) ** 2
        fits = problem.high <= MOST_VERTICES and entries <= MOST_ENTRIES
        return (
            fits and not problem.has_side_limits and (problem.costs is None or _is_dense(problem))
        )

    def __init__(self, search: Shared) -> None:
        super().__init__(search)
        self.n = int((~search.problem.excluded).sum())
        self.remaining = self.forecast = self._forecast(min(self.n, USUAL_REMAINDER), 0)
        self.remainder: Remainder | None = None
        self.peels = True
        self.open: list[Relaxation] = []
        self.descent = Descent()

    def advance(self, steps: int) -> None:
        search, counter = self.search, self.search.stop.counter
        if self.remainder is None:
            self._choose_remainder()
            return
        began, until = counter.steps, counter.steps + steps
        with blas.one_thread():
            while self.open and counter.steps < until and not counter.stopped:
                self._bound_batch(self.remainder, until - counter.steps)
                if self.remainder is None or self.remaining == math.inf:
                    return
                highest = max([search.cutoff, *(node.bound for node in self.open)])
                self.bound = min(self.bound, highest)
        self.descent.add(counter.steps - began, self.bound)
        self.remaining = self._remaining()

    def _choose_remainder(self) -> None:
        """A vertex that adds less than the best set's mean is peeled off, if that saves much."""
        problem, counter = self.search.problem, self.search.stop.counter
        if self.peels:
            peeling = peel(problem, self.search.cutoff / problem.high, counter)
            n = int(peeling.kept.sum())
            if problem.high <= n <= min(self.n // 2, MOST_VERTICES):
                remainder = Remainder(problem, peeling)
                if _is_dense(remainder.part) and len(remainder.sizes) * n**2 <= MOST_ENTRIES:
                    self._begin(remainder)
                    return
        if self.n <= MOST_VERTICES:
            self._begin(Remainder(problem, whole(problem)))
        else:  # A better set may peel off more.
            self.remaining = POSTPONEMENT * self.remaining if self.peels else math.inf

    def _begin(self, remainder: Remainder) -> None:
        self.remainder, self.open = remainder, remainder.roots()
        self.remaining = self.forecast = self._forecast(remainder.part.n, len(remainder.profits))
        self.descent = Descent()

    def _forecast(self, n: int, others: int) -> float:
        """The sizes that need other vertices are mostly pruned at once."""
        sizes = self.search.problem.high - self.search.problem.low + 1
        return FIRST_FORECAST * (sizes + others / 4) * steps_of_iteration(n)

    def _bound_batch(self, remainder: Remainder, steps: int) -> None:
        nodes, stop, cutoff = self.open, self.search.stop, self.search.cutoff
        if len(nodes) * remainder.part.n**2 > MOST_ENTRIES:
            nodes.sort(key=lambda node: len(node.free))
        else:
            nodes.sort(key=lambda node: -node.bound)
        count = min(steps // (ITERATIONS * steps_of_iteration(len(nodes[0].free))) + 1, BATCH)
        batch, nodes = nodes[:count], nodes[count:]
        tasks = [partial(_work_on, node, cutoff, steps // count, stop) for node in batch]
        for node, result in zip(batch, run_tasks(tasks, stop), strict=True):
            if result is None or stop.counter.stopped:
                return  # The batch stays open.
            parts, spent = result
            stop.counter.add(spent)
            nodes += [part for part in parts if len(part.free)]
            for part in [node, *(part for part in parts if not len(part.free))]:
                self._try(remainder.vertices[members := part.rounded()])
                if remainder.overrates(part, members, self.search.cutoff):
                    self.remainder, self.peels = None, False
        cutoff = self.search.cutoff
        self.open = [node for node in nodes if node.bound > cutoff]

    def _try(self, vertices: Indices) -> None:
        """Even a set below the cutoff is a good start for the local search."""
        search, problem = self.search, self.search.problem
        search.stop.counter.add(30_000 + 4 * (problem.n + len(problem.heads)))
        if problem.fault_of(vertices) is not None:
            return
        if problem.value_of(vertices) > search.cutoff:
            self.offer(vertices)
        else:
            self.adopt(vertices)

    def _remaining(self) -> float:
        spent = self.descent.steps[-1]
        longest = self.forecast if spent < TRIAL * self.forecast else spent * LONGEST_FORECAST
        return min(self.descent.remaining(self.search.cutoff), longest)


def _is_dense(problem: Problem) -> bool:
    return bool((problem.weights > 0).sum() >= LEAST_DEGREE * problem.n)


def _work_on(
    node: Relaxation, cutoff: float, steps: int, stop: Stop
) -> tuple[list[Relaxation], WorkCounter]:
    """Bound it for about so many steps. What is left of it holds all its sets above the cutoff."""
    counter, parts = task_counter(stop), [node]
    while len(parts) == 1 and len(parts[0].free) and not counter.stopped:
        parts = _parts(parts[0], parts[0].improve(cutoff, counter), cutoff)
        if counter.steps >= steps:
            break
    return parts, counter


def _parts(node: Relaxation, bounds: Floats, cutoff: float) -> list[Relaxation]:
    """`bounds` has a row with each vertex out, and one with it in."""
    must_be_in, must_be_out = bounds <= cutoff
    if (must_be_in & must_be_out).any():
        return []
    signs = must_be_in.astype(np.int8) - must_be_out
    if not _has_stalled(node, cutoff):
        if np.count_nonzero(signs) <= LEAST_FIXED * len(signs):
            return [node]
    elif not signs.all():
        aim = math.copysign(AIM, len(signs) - 2 * node.room)
        vertex = np.argmin(np.where(signs, np.inf, np.abs(node.Z[0, 1:] - aim)))
        parts = []
        for side, sign in enumerate((-1, 1)):
            signs[vertex] = sign
            if part := node.fixed(signs):
                part.bound = bounds[side, vertex]
                parts.append(part)
        return parts
    return [part] if (part := node.fixed(signs)) else []


def _has_stalled(node: Relaxation, cutoff: float) -> bool:
    if len(node.history) < 2 or node.rounds < FIRST_ROUNDS:
        return False
    before, now = node.history[-2:]
    return PATIENCE * (before - now) < now - cutoff
