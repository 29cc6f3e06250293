"""Pricing the size: a second search for large sets, where no edge has a weight.

For any multiplier λ, no set is worth more than λ times its size, plus the best set of *any* size
under the scores less λ. Branch and reduce finds that exactly, which the dual ascent cannot: its
error grows with the set. At the best λ, one set is too small and one too large. Both are good
starts, and a vertex that only one of them holds splits the problem.
"""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from mwcis._heur import LocalSearch
from mwcis.model import tolerances
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.steiner.branch_and_reduce import SteinerRun
from mwcis.search.steiner.subproblems import cutoff_within

# For smaller sets, the best sets of any size lie too far apart in size.
SMALLEST_SIZE = 50
# Until there is a set on either side, λ moves by so many typical weights, and then ever faster.
FIRST_STEP, STEP_GROWTH = 0.02, 4
MOST_MULTIPLIERS = 40


def suits_pricing(problem: Problem) -> bool:
    is_plain = (
        problem.presolve
        and problem.connected
        and not (problem.rooted or problem.overlaps or problem.has_side_limits)
    )
    return is_plain and problem.high >= SMALLEST_SIZE and not problem.weights.any()


class Node(NamedTuple):
    negated_bound: float
    number: int
    multiplier: float
    # Each a vertex, and whether it is chosen.
    decisions: tuple[tuple[int, bool], ...] = ()


class Priced(NamedTuple):
    """The best set of any size for some multiplier, and its value under the true scores."""

    vertices: Indices
    value: float


class Pricing:
    """It needs a best set to begin with, and gives better ones to the local search."""

    def __init__(self, problem: Problem, stop: Stop, local_search: LocalSearch) -> None:
        self.problem, self.stop, self.local_search = problem, stop, local_search
        best = local_search.best
        assert best.vertices is not None
        self.numbers, self.steps = count(), 0
        # The poorest vertex of a good set is worth less than its mean one.
        guess = min(best.value / len(best.vertices), np.sort(problem.scores)[-problem.high])
        self.open = [Node(-math.inf, next(self.numbers), float(guess))]
        # Of the node in hand, and of those that it could neither close nor split.
        self.present = self.stuck = -math.inf
        self._work = self._search()

    @property
    def bound(self) -> float:
        waiting = -self.open[0].negated_bound if self.open else -math.inf
        return max(waiting, self.present, self.stuck, self.local_search.best.value)

    def run_until(self, steps: int) -> None:
        """Until it has spent so many steps in all."""
        counter = self.stop.counter
        while self.steps < steps and not counter.stopped:
            before = counter.steps
            if next(self._work, True):
                return
            self.steps += counter.steps - before

    def _cutoff(self) -> float:
        return cutoff_within(self.problem, self.local_search.best.value, self.stop.gap)

    def _search(self) -> Iterator[None]:
        while self.open:
            self.present = -self.open[0].negated_bound
            node = heapq.heappop(self.open)
            multiplier, sides = yield from self._find_multiplier(node)
            if self.present > self._cutoff() and len(sides) == 2:
                disputed = np.setxor1d(sides[False].vertices, sides[True].vertices)
                vertex = int(disputed[np.diff(self.problem.indptr)[disputed].argmax()])
                for chosen in True, False:
                    decisions = *node.decisions, (vertex, chosen)
                    child = Node(-self.present, next(self.numbers), multiplier, decisions)
                    heapq.heappush(self.open, child)
            else:
                self.stuck = max(self.stuck, self.present)
            self.present = -math.inf

    def _find_multiplier(
        self, node: Node
    ) -> Generator[None, None, tuple[float, dict[bool, Priced]]]:
        """Lower `present`. Return the best λ, and by "is too large" the sets on either side."""
        low, high, sides = self.problem.low, self.problem.high, dict[bool, Priced]()
        multiplier, step = node.multiplier, FIRST_STEP * self.problem.unit.typical
        for _ in range(MOST_MULTIPLIERS):
            if self.present <= self._cutoff():
                break
            if (found := (yield from self._price(node, multiplier))) is None:
                break
            size = len(found.vertices)
            wanted = (
                high if multiplier > 0 else low if multiplier < 0 else min(max(size, low), high)
            )
            known = {len(side.vertices) for side in sides.values()}
            if size == wanted or (len(sides) == 2 and not min(known) < size < max(known)):
                break
            sides[size > wanted], before = found, multiplier
            if len(sides) == 2:  # Where the two are worth the same.
                small, large = sides[False], sides[True]
                multiplier = (large.value - small.value) / max(
                    len(large.vertices) - len(small.vertices), 1
                )
            else:
                multiplier, step = (
                    multiplier + (step if size > wanted else -step),
                    STEP_GROWTH * step,
                )
            if low < high and before * multiplier < 0:  # The size that counts changes there.
                multiplier = 0.0
        return multiplier, sides

    def _price(self, node: Node, multiplier: float) -> Generator[None, None, Priced | None]:
        """None if no set is above the cutoff."""
        problem = self.problem
        included, excluded = problem.included.copy(), problem.excluded.copy()
        for vertex, chosen in node.decisions:
            (included if chosen else excluded)[vertex] = True
        scores = problem.scores - multiplier
        size_term = max(multiplier * problem.low, multiplier * problem.high)
        magnitude = 2 * (np.maximum(scores, 0).sum() + abs(size_term)) + abs(self._cutoff())
        size_term += tolerances.rounding_error(problem.n, float(magnitude))
        priced = replace(problem, scores=scores, included=included, excluded=excluded)
        unit = problem.unit._replace(integral=False)
        priced = replace(priced, low=1, high=problem.n, any_size=True, unit=unit)
        cutoff = self._cutoff()
        run = SteinerRun(priced, self.stop, floor=cutoff - size_term)
        while run.is_open():
            run.turn()
            yield
        yield
        if run.bound() <= cutoff - size_term:
            self.present = min(self.present, cutoff)
            return None
        self.present = min(self.present, run.bound() + size_term)
        if (vertices := run.vertices()) is None:
            return None
        self.local_search.adopt(vertices, int(vertices[0]))
        return Priced(vertices, run.value + multiplier * len(vertices))
