"""A set that need not be connected is worth the sum of its components.

So the best connected sets of each size bound it, and the search by cores finds those in a sparse
graph. The bound is tight unless the best components would have to overlap.
"""

import math
from dataclasses import replace

from mwcis.errors import InfeasibleError
from mwcis.model.problem import Problem
from mwcis.search.enumeration.cores import Cores
from mwcis.search.prover import Prover, Shared
from mwcis.search.run import Run


class Components(Prover):
    @staticmethod
    def suits(problem: Problem) -> bool:
        return not problem.connected and Cores.suits(replace(problem, connected=True))

    def __init__(self, search: Shared) -> None:
        super().__init__(search)
        self.remaining = self.forecast = Cores(search).remaining
        # By size, the most that a connected set is worth. `run` is the search for the next size.
        self.bounds = [0.0]
        self.run: Run | None = None
        self.spent = 0

    def advance(self, steps: int) -> None:
        counter, high = self.search.stop.counter, self.search.problem.high
        began = counter.steps
        while len(self.bounds) <= high and counter.steps < began + steps and not counter.stopped:
            self._turn()
        self.spent += counter.steps - began
        self.remaining = max(self.forecast - self.spent, self.spent)
        if len(self.bounds) > high:
            self.bound, self.remaining = max(self.search.cutoff, self._bound_of_several()), math.inf

    def _turn(self) -> None:
        search, size = self.search, len(self.bounds)
        if self.run is None:
            try:
                connected = replace(search.problem, connected=True).sized(size, size)
            except InfeasibleError:
                self.bounds.append(-math.inf)
                return
            self.run = Run(connected, search.stop, search.seed, None)
            self.run.join([Cores(self.run)])
        if self.run.is_open():
            self.run.turn()
        elif not search.stop.counter.stopped:
            # From here on, the cutoff covers the sets of this size that have one component.
            if size >= search.problem.low and (best := self.run.vertices()) is not None:
                search.local_search.adopt(best, int(best[0]))
            self.bounds.append(self.run.bound())
            self.run = None

    def _bound_of_several(self) -> float:
        """A knapsack over the sizes of two or more components."""
        problem = self.search.problem
        of_any, of_several = [0.0], [-math.inf]
        for size in range(1, problem.high + 1):
            splits = (self.bounds[part] + of_any[size - part] for part in range(1, size))
            of_several.append(max(splits, default=-math.inf))
            of_any.append(max(self.bounds[size], of_several[size]))
        if (bound := max(of_several[problem.low :])) == -math.inf:
            return bound
        magnitude = 2 * problem.high * max(self.bounds) + abs(bound)
        return bound + problem.unit.tolerance.excess_error(problem.high, magnitude)
