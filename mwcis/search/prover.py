"""What the exact methods have in common that run beside the tree."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from typing import Protocol

from mwcis._heur import LocalSearch
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop

# No run has more steps than 2 to this power.
MOST_DOUBLINGS = 60


class Shared(Protocol):
    """The run that a prover joins. The local search keeps the best set of all."""

    problem: Problem
    stop: Stop
    seed: int
    local_search: LocalSearch

    @property
    def cutoff(self) -> float: ...


class Prover(ABC):
    """A method that is advanced in turns, and that could finish the proof alone.

    Building one costs next to nothing, since it may never get a turn. What it does depends on
    steps alone, and never on the clock or the number of threads.
    """

    def __init__(self, search: Shared) -> None:
        self.search = search
        # No set is worth more. It holds at any time, also after a stop.
        self.bound = math.inf
        # An estimate of the steps that its proof still needs; infinite once it has given up.
        self.remaining: float = 0

    @staticmethod
    @abstractmethod
    def suits(problem: Problem) -> bool:
        """Whether it covers the problem's variant, within a fair amount of memory."""

    @abstractmethod
    def advance(self, steps: int) -> None:
        """Work for about so many steps of the stop's counter, and renew `bound` and `remaining`."""

    def adopt(self, vertices: Indices) -> None:
        """Let the local search descend from a feasible set."""
        self.search.local_search.adopt(vertices, int(self.search.problem.roots_among(vertices)[0]))

    def offer(self, vertices: Indices) -> bool:
        """Hand over a feasible set that seems to be above the cutoff, and return whether it is.

        If not, rounding errors hide the difference from this method, and it gives up.
        """
        search, before = self.search, self.search.cutoff
        self.adopt(vertices)
        if search.cutoff <= before:
            self.remaining = math.inf
        return search.cutoff > before


class Descent:
    """How a method's bound has fallen with its steps."""

    def __init__(self) -> None:
        self.steps, self.bounds = [0], [math.inf]

    def add(self, steps: int, bound: float) -> None:
        self.steps.append(self.steps[-1] + steps)
        self.bounds.append(bound)

    def remaining(self, cutoff: float, doublings: int = 1) -> float:
        """Each doubling of the steps is taken to lower the bound as much as the last ones did."""
        spent, bound = self.steps[-1], self.bounds[-1]
        if len(self.steps) < 3:
            return math.inf
        earlier = self.bounds[max(bisect_left(self.steps, spent / 2**doublings) - 1, 1)]
        fall = (earlier - bound) / doublings
        is_in_sight = 0 <= bound - cutoff < MOST_DOUBLINGS * fall < math.inf
        return spent * (2 ** ((bound - cutoff) / fall) - 1) if is_in_sight else math.inf
