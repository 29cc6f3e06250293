"""The passes of the search by cores: sets without a cycle, and then by their shortest one."""

import math

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.problem import Problem
from mwcis.search.enumeration._cores import CoreSearch
from mwcis.search.prover import Prover, Shared

# Larger sets can close too many cycles. The tables have an entry for each arc and size.
LARGEST_SIZE, LARGEST_TABLE = 30, 4_000_000
# Up to this size the tables take most of the steps. Each further vertex multiplies those.
SIZE_OF_TABLES, LEAST_GROWTH = 7, 3


class Cores(Prover):
    @staticmethod
    def suits(problem: Problem) -> bool:
        is_plain = not ((problem.costs and problem.rooted) or problem.included.any())
        fits = problem.high <= LARGEST_SIZE and problem.high * len(problem.heads) <= LARGEST_TABLE
        return problem.connected and is_plain and fits and not problem.has_side_limits

    def __init__(self, search: Shared) -> None:
        super().__init__(search)
        problem = search.problem
        self.degrees = np.bincount(problem.tails[problem.weights > 0], minlength=problem.n)
        branching = (self.degrees**2).sum() / max(self.degrees.sum(), 1)
        growth = max(LEAST_GROWTH, branching / 2) ** max(problem.high - SIZE_OF_TABLES, 0)
        self.remaining = self.forecast = len(problem.heads) * problem.high**2 * growth
        self.spent = self.spent_in_pass = 0
        self.kernel: CoreSearch | None = None
        self.girths, self.done = [0, *range(3, problem.high + 1)], 0

    def advance(self, steps: int) -> None:
        counter = self.search.stop.counter
        began, kernel = counter.steps, self.kernel or self._prepare()
        until = counter.steps + steps
        while self.bound > self.search.cutoff and counter.steps < until and not counter.stopped:
            girth, cutoff, before = self.girths[0], self.search.cutoff, counter.steps
            self.done, found = kernel.run(
                girth, self._most_cycles(girth), self.done, cutoff, until - before
            )
            self.spent_in_pass += counter.steps - before
            if found is not None and not self.offer(found):
                return
            if self.done == len(self.order):
                self.girths, self.done, self.spent_in_pass = self.girths[1:], 0, 0
                rest = kernel.bound(self._most_cycles(self.girths[0])) if self.girths else -math.inf
                self.bound = max(cutoff, rest)
        self.spent += counter.steps - began
        # The hubs come first, and take far more than their share.
        of_pass = self.spent_in_pass * (len(self.order) / (self.done + 1)) ** 0.8
        self.remaining = max(self.forecast - self.spent, of_pass)

    def _prepare(self) -> CoreSearch:
        problem = self.search.problem
        order = np.argsort(-self.degrees, kind="stable").astype(np.int32)
        self.order = order[~problem.excluded[order]]
        self.kernel = CoreSearch(Graph(problem), self.search.stop.counter, self.order)
        return self.kernel

    def _most_cycles(self, girth: int) -> int:
        size = self.search.problem.high
        by_degrees = int(np.maximum(self.degrees[self.order[:size]], 2).sum()) // 2 - size + 1
        return min(most_cycles(size, girth), by_degrees) if girth else 0


def most_cycles(size: int, girth: int) -> int:
    """The most independent cycles among so many vertices, if none is shorter than `girth`.

    Alon, Hoory and Linial (2002) proved Moore's bound for a mean degree d of 2 or more: a ball of
    half the girth is a tree, and has at least as many vertices as it would with all degrees d.
    """
    cycles = 0
    while True:
        degree = 2 * (size + cycles) / size
        levels = sum((degree - 1) ** level for level in range(girth // 2))
        if (1 + degree * levels if girth % 2 else 2 * levels) > size + 1e-9:
            return cycles
        cycles += 1
