"""The search by growth as a prover: where its sets start, and how long it still needs."""

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.arrays import IN, OUT, Flags, Floats
from mwcis.model.problem import Problem
from mwcis.search.enumeration._growth import GrowthSearch
from mwcis.search.prover import Prover, Shared

# Larger sets are out of its reach. It has a table by vertex and size, and copies of the arcs.
LARGEST_SIZE, LARGEST_TABLE, MOST_ARCS = 40, 2_000_000, 2_000_000
# A better set may speed it up at once, so it is never taken to need over so many times its steps.
LONGEST_FORECAST = 10_000


class Growth(Prover):
    @staticmethod
    def suits(problem: Problem) -> bool:
        fits = problem.high * problem.n <= LARGEST_TABLE and len(problem.heads) <= MOST_ARCS
        return problem.high <= LARGEST_SIZE and fits

    def __init__(self, search: Shared) -> None:
        super().__init__(search)
        problem = search.problem
        self.remaining = (problem.n + len(problem.heads)) * problem.high**2
        self.kernel: GrowthSearch | None = None
        self.spent, self.share_left = 0, 1.0

    def advance(self, steps: int) -> None:
        search, counter = self.search, self.search.stop.counter
        began, kernel = counter.steps, self.kernel or self._prepare()
        until = counter.steps + steps
        while (found := kernel.run(search.cutoff, until - counter.steps)) is not None:
            if not self.offer(found):
                return
        self.bound = max(search.cutoff, kernel.bound)
        self._forecast(counter.steps - began, kernel.share_left)

    def _prepare(self) -> GrowthSearch:
        problem = self.search.problem
        follows_arcs = _follows_arcs(problem)
        starts = problem.roots if follows_arcs else _starts(problem)
        self.kernel = GrowthSearch(
            Graph(problem),
            self.search.stop.counter,
            starts.view(np.uint8),
            _entry_costs(problem),
            follows_arcs,
        )
        return self.kernel

    def _forecast(self, steps: int, share_left: float) -> None:
        """At the pace of the last turn."""
        done, self.share_left = self.share_left - share_left, share_left
        self.spent += steps
        self.remaining = LONGEST_FORECAST * self.spent
        if done > 0:
            self.remaining = min(steps * share_left / done, self.remaining)


def _follows_arcs(problem: Problem) -> bool:
    """Growth from each root meets a set once for each of its roots, but no set without one."""
    if not problem.rooted:
        return False
    outward = np.count_nonzero(problem.ways & OUT) / max(len(problem.ways), 1)
    roots_of_a_set = problem.roots.mean() * problem.high * outward ** (problem.high - 1)
    return problem.costs is not None or bool(roots_of_a_set < 1)


def _starts(problem: Problem) -> Flags:
    if problem.connected and problem.included.any():
        return np.arange(problem.n) == problem.included.argmax()
    return np.ones(problem.n, bool)


def _entry_costs(problem: Problem) -> Floats:
    """The cheapest arc into each vertex, or 0 if it has none."""
    if problem.costs is None:
        return np.zeros(problem.n)
    cheapest, enters = np.full(problem.n, np.inf), problem.ways & IN > 0
    np.minimum.at(cheapest, problem.tails[enters], problem.costs.inward[enters])
    return np.where(cheapest < np.inf, cheapest, 0)
