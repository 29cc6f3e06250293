"""Pricing a limit: a second search for large sets, where no edge has a weight.

For any multiplier λ, no set is worth more than λ times its size, plus the best set of *any* size
under the scores less λ. Branch and reduce finds that exactly, which the dual ascent cannot: its
error grows with the set. At the best λ, one set is too small and one too large. Both are good
starts, and a vertex that only one of them holds splits the problem.

The budget or the number of parts can take the place of the size; see `rows.py`.
"""

import heapq
import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from mwcis._heur import LocalSearch
from mwcis.model import tolerances
from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.cutoffs import cutoff_within
from mwcis.search.pricing.rows import row_of
from mwcis.search.steiner.branch_and_reduce import SteinerRun
from mwcis.search.tree._tree import Tree

# For smaller sets, the best sets of any size lie too far apart in size.
SMALLEST_SIZE = 50
# Until there is a set on either side, each move of λ is so many times the last.
STEP_GROWTH = 4
MOST_MULTIPLIERS = 40
# With a forest or a budget it finds the good sets, so it leads by these steps a vertex and arc.
HEAD_START = 1500
# For a forest or a budget: a priced problem is left once its gap is this share of the whole one,
# or once it has had more steps than all before it, and this many for each vertex and arc.
ROUGHNESS, PATIENCE = 0.2, 300
# The sets on either side are then recombined, in so many steps for each vertex of the best set.
RECOMBINATION_STEPS = 10_000


def suits_pricing(problem: Problem) -> bool:
    is_plain = problem.presolve and problem.connected and not (problem.rooted or problem.overlaps)
    needs_size = problem.low > max(problem.included.sum(), 1)
    limits = needs_size + (problem.components > 1) + (problem.budget is not None)
    return is_plain and limits <= 1 and problem.high >= SMALLEST_SIZE and not problem.weights.any()


class Node(NamedTuple):
    negated_bound: float
    number: int
    multiplier: float
    # Each a vertex, and whether it is chosen.
    decisions: tuple[tuple[int, bool], ...] = ()
    # Whether its priced problems are solved to the end even for a forest or a budget.
    is_thorough: bool = False


class Priced(NamedTuple):
    """The best set of any size for some multiplier, its true value, and what the row counts."""

    vertices: Indices
    value: float
    usage: float


class Pricing:
    """It needs a best set to begin with, and gives better ones to the local search."""

    def __init__(self, problem: Problem, stop: Stop, local_search: LocalSearch) -> None:
        self.problem, self.stop, self.local_search = problem, stop, local_search
        best = local_search.best
        assert best.vertices is not None
        self.numbers, self.steps = count(), 0
        self.row = row_of(problem, best.value, len(best.vertices))
        self.head_start = HEAD_START * (problem.n + len(problem.heads)) * problem.has_side_limits
        self.open = [Node(-math.inf, next(self.numbers), self.row.guess)]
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

    def _is_rough(self, node: Node) -> bool:
        return self.problem.has_side_limits and not node.is_thorough

    def _search(self) -> Iterator[None]:
        while self.open:
            self.present = -self.open[0].negated_bound
            node = heapq.heappop(self.open)
            multiplier, sides = yield from self._find_multiplier(node)
            disputed = np.empty(0, np.int32)
            if self.present > self._cutoff() and len(sides) == 2:
                disputed = np.setxor1d(sides[False].vertices, sides[True].vertices)
                if self.problem.has_side_limits:
                    self._recombine(sides.values())
                    yield
            if len(disputed):
                vertex = int(disputed[np.diff(self.problem.indptr)[disputed].argmax()])
                for chosen in True, False:
                    decisions = *node.decisions, (vertex, chosen)
                    child = Node(-self.present, next(self.numbers), multiplier, decisions)
                    heapq.heappush(self.open, child)
            elif self._is_rough(node) and self.present > self._cutoff():
                again = Node(-self.present, next(self.numbers), multiplier, node.decisions, True)
                heapq.heappush(self.open, again)
            else:
                self.stuck = max(self.stuck, self.present)
            self.present = -math.inf

    def _find_multiplier(
        self, node: Node
    ) -> Generator[None, None, tuple[float, dict[bool, Priced]]]:
        """Lower `present`. Return the best λ, and by "is too large" the sets on either side."""
        low, high, sides = self.row.low, self.row.high, dict[bool, Priced]()
        multiplier, step = node.multiplier, self.row.step
        for _ in range(MOST_MULTIPLIERS):
            if self.present <= self._cutoff():
                break
            if (found := (yield from self._price(node, multiplier))) is None:
                break
            usage = found.usage
            wanted = (
                high if multiplier > 0 else low if multiplier < 0 else min(max(usage, low), high)
            )
            known = {side.usage for side in sides.values()}
            if usage == wanted or (len(sides) == 2 and not min(known) < usage < max(known)):
                break
            sides[usage > wanted], before = found, multiplier
            if len(sides) == 2:  # Where the two are worth the same.
                small, large = sides[False], sides[True]
                multiplier = (large.value - small.value) / max(large.usage - small.usage, 1)
            else:
                multiplier += step if usage > wanted else -step
                step *= STEP_GROWTH
            # The limit that counts changes at 0, and without a lower one no price is negative.
            if (low < high and before * multiplier < 0) or (multiplier < 0 and not low):
                multiplier = 0.0
        return multiplier, sides

    def _price(self, node: Node, multiplier: float) -> Generator[None, None, Priced | None]:
        """None if no set is above the cutoff, or after a stop.

        A feasible set is charged at most `refund`, so that plus the priced bound holds for it.
        """
        problem, row, cutoff = self.problem, self.row, self._cutoff()
        included, excluded = problem.included.copy(), problem.excluded.copy()
        for vertex, chosen in node.decisions:
            (included if chosen else excluded)[vertex] = True
        priced = row.priced(replace(problem, included=included, excluded=excluded), multiplier)
        unit = problem.unit._replace(integral=False)
        priced = replace(priced, low=1, high=priced.n, any_size=True, unit=unit)
        refund = max(multiplier * row.low, multiplier * row.high)
        magnitude = 2 * (np.maximum(priced.scores, 0).sum() + abs(refund)) + abs(cutoff)
        refund += tolerances.rounding_error(problem.n, float(magnitude))
        run = SteinerRun(priced, self.stop, floor=cutoff - refund)
        until = self.steps + max(self.steps, PATIENCE * (problem.n + len(problem.heads)))
        while run.is_open():
            run.turn()
            yield
            if self._is_rough(node):
                self.present = min(self.present, run.bound() + refund)
                is_close = run.bound() - run.value < ROUGHNESS * (run.bound() + refund - cutoff)
                if is_close or (self.steps > until and run.vertices() is not None):
                    break
        yield
        if run.bound() <= cutoff - refund:
            self.present = min(self.present, cutoff)
            return None
        self.present = min(self.present, run.bound() + refund)
        if (found := run.vertices()) is None:
            return None
        vertices, usage = row.usage(priced, found)
        if len(vertices):
            self.local_search.adopt(vertices, int(vertices[0]))
        return Priced(vertices, run.value + multiplier * usage, usage)

    def _recombine(self, sides: Iterable[Priced]) -> None:
        """Let the tree search among the vertices of these sets and the best one."""
        problem, best, counter = self.problem, self.local_search.best, self.stop.counter
        _, root, vertices = best.state
        outside = np.ones(problem.n, bool)
        outside[np.concatenate([vertices, *(side.vertices for side in sides)])] = False
        among = Graph(replace(problem, excluded=outside))
        local_search = LocalSearch(among, counter, np.array([root], np.int32), next(self.numbers))
        local_search.best.state = best.state
        Tree(local_search, -math.inf).run(RECOMBINATION_STEPS * len(vertices))
        best.state = local_search.best.state
