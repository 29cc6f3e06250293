"""Branch and bound on the semidefinite relaxation, by the best bound first.

The bound ignores connectivity, directions and overlap limits. Each set is checked for them.
"""

import math
from bisect import bisect_left
from functools import partial

import numpy as np

from mwcis.model.arrays import Floats, Indices
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop
from mwcis.runtime.team import run_tasks, task_counter
from mwcis.search.prover import Prover, Shared
from mwcis.search.semidefinite import blas
from mwcis.search.semidefinite.relaxation import ITERATIONS, Relaxation, steps_of_iteration

MOST_VERTICES, MOST_SIZES = 400, 30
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
        is_small = (~problem.excluded).sum() <= MOST_VERTICES
        return bool(is_small and problem.high - problem.low < MOST_SIZES and not problem.costs)

    def __init__(self, search: Shared) -> None:
        super().__init__(search)
        problem = search.problem
        self.vertices = np.flatnonzero(~problem.excluded).astype(np.int32)
        sizes = problem.high - problem.low + 1
        self.forecast = FIRST_FORECAST * sizes * steps_of_iteration(len(self.vertices))
        self.remaining = self.forecast
        self.open: list[Relaxation] | None = None
        # After each turn, the steps so far and the bound.
        self.spent, self.bounds = [0], [math.inf]

    def advance(self, steps: int) -> None:
        search, counter = self.search, self.search.stop.counter
        began, until = counter.steps, counter.steps + steps
        if self.open is None:
            self.open = self._roots()
        with blas.one_thread():
            while self.open and counter.steps < until and not counter.stopped:
                self.open = self._after_batch(self.open, until - counter.steps)
                if self.remaining == math.inf:
                    return
                self.bound = max([search.cutoff, *(node.bound for node in self.open)])
        self.spent.append(self.spent[-1] + counter.steps - began)
        self.bounds.append(self.bound)
        self.remaining = self._remaining()

    def _roots(self) -> list[Relaxation]:
        """One for each size."""
        problem = self.search.problem.restricted(~self.search.problem.excluded)
        values = np.diag(problem.scores)
        values[problem.tails, problem.heads] = problem.weights / 2
        chosen, free = (
            np.flatnonzero(flags).astype(np.int32)
            for flags in (problem.included, ~problem.included)
        )
        sizes = range(problem.low, min(problem.high, problem.n) + 1)
        return [Relaxation(values, chosen, free, size - len(chosen)) for size in sizes]

    def _after_batch(self, nodes: list[Relaxation], steps: int) -> list[Relaxation]:
        stop, cutoff = self.search.stop, self.search.cutoff
        if len(nodes) * len(self.vertices) ** 2 > MOST_ENTRIES:
            nodes.sort(key=lambda node: len(node.free))
        else:
            nodes.sort(key=lambda node: -node.bound)
        count = min(steps // (ITERATIONS * steps_of_iteration(len(nodes[0].free))) + 1, BATCH)
        batch, nodes = nodes[:count], nodes[count:]
        tasks = [partial(_work_on, node, cutoff, steps // count, stop) for node in batch]
        for node, result in zip(batch, run_tasks(tasks, stop), strict=True):
            parts, spent = result or ([node], 0)
            stop.counter.add(spent)
            nodes += [part for part in parts if len(part.free)]
            for part in [node, *(part for part in parts if not len(part.free))]:
                self._try(self.vertices[part.rounded()])
        cutoff = self.search.cutoff
        return [node for node in nodes if node.bound > cutoff]

    def _try(self, vertices: Indices) -> None:
        """Even a set below the cutoff is a good start for the local search."""
        search, problem = self.search, self.search.problem
        search.stop.counter.add(30_000 + 4 * (problem.n + len(problem.heads)))
        if problem.fault_of(vertices) is not None:
            return
        if problem.value_of(vertices) > search.cutoff:
            self.offer(vertices)
        else:
            search.local_search.adopt(vertices, int(problem.roots_among(vertices)[0]))

    def _remaining(self) -> float:
        """Each doubling of its steps is taken to lower the bound as much as the last one did."""
        spent, gap = self.spent[-1], self.bound - self.search.cutoff
        fall = self.bounds[max(bisect_left(self.spent, spent / 2) - 1, 0)] - self.bound
        longest = self.forecast if spent < TRIAL * self.forecast else spent * LONGEST_FORECAST
        if not 0 <= gap < fall * math.log2(LONGEST_FORECAST) < math.inf:
            return longest
        return min(spent * (2 ** (gap / fall) - 1), longest)


def _work_on(
    node: Relaxation, cutoff: float, steps: int, stop: Stop
) -> tuple[tuple[list[Relaxation], int], WorkCounter]:
    """Bound it for about so many steps. What is left of it holds all its sets above the cutoff."""
    counter, parts = task_counter(stop), [node]
    while len(parts) == 1 and len(parts[0].free) and not counter.stopped:
        parts = _parts(parts[0], parts[0].improve(cutoff, counter), cutoff)
        if counter.steps >= steps:
            break
    return (parts, counter.steps), counter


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
