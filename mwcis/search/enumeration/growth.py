"""The search by growth as a prover: where its sets start, and how long it still needs."""

from bisect import bisect_left
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.arrays import OUT, Flags, Indices
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.team import run_tasks, task_counter
from mwcis.search.enumeration._growth import GrowthSearch
from mwcis.search.prover import Prover, Shared

# Larger sets are out of its reach. It has a table by vertex and size, and copies of the arcs.
LARGEST_SIZE, LARGEST_TABLE, MOST_ARCS = 40, 2_000_000, 2_000_000
# A better set may speed it up at once, so it is never taken to need over so many times its steps.
LONGEST_FORECAST = 10_000
# A long search is split into lanes for the threads. Together they may have tables of this size.
STEPS_BEFORE_LANES, MOST_LANES, SIZE_OF_LANES = 5_000_000, 8, 1_000_000


class Lane(NamedTuple):
    """Its counter never restarts, since the kernel plans its bounds by that count."""

    kernel: GrowthSearch
    counter: WorkCounter

    def run(self, cutoff: float, steps: int) -> tuple[Indices | None, WorkCounter]:
        return self.kernel.run(cutoff, steps), self.counter


class Growth(Prover):
    @staticmethod
    def suits(problem: Problem) -> bool:
        fits = problem.high * problem.n <= LARGEST_TABLE and len(problem.heads) <= MOST_ARCS
        return problem.high <= LARGEST_SIZE and fits and not problem.has_side_limits

    def __init__(self, search: Shared) -> None:
        super().__init__(search)
        problem = search.problem
        self.remaining = (problem.n + len(problem.heads)) * problem.high**2
        self.lanes: list[Lane] = []
        self.spent = 0
        # After each turn, its steps so far and the share of the search that seems to be left.
        self.shares_left = [(0, 1.0)]

    def advance(self, steps: int) -> None:
        search, stop = self.search, self.search.stop
        began = stop.counter.steps
        if not self.lanes:
            self.lanes = [self._new_lane()]
        elif len(self.lanes) == 1 and self.spent > STEPS_BEFORE_LANES:
            self._split()
        until = min(began + steps, stop.counter.step_limit)
        while lanes := [lane for lane in self.lanes if lane.kernel.bound > search.cutoff]:
            each = max(until - stop.counter.steps, steps // 10) // len(lanes) + 3
            tasks = [partial(lane.run, search.cutoff, each) for lane in lanes]
            before = sum(lane.counter.steps for lane in lanes)
            finds = [
                found for found, _ in filter(None, run_tasks(tasks, stop)) if found is not None
            ]
            stop.counter.add(sum(lane.counter.steps for lane in lanes) - before)
            if finds and not self.offer(max(finds, key=search.problem.value_of)):
                return
            if stop.counter.steps >= until or stop.counter.stopped:
                break
        highest = max(lane.kernel.bound for lane in self.lanes)
        self.bound = min(self.bound, max(search.cutoff, highest))
        self.spent += stop.counter.steps - began
        self._forecast()

    def _split(self) -> None:
        problem = self.search.problem
        size = problem.high * problem.n + len(problem.heads)
        count = min(MOST_LANES, SIZE_OF_LANES // size, int(_starts(problem).sum()))
        if count > 1:
            whole, self.lanes = self.lanes[0].kernel, [self._new_lane() for _ in range(count)]
            for number, lane in enumerate(self.lanes):
                lane.kernel.take_share(whole, number, count)
            self.shares_left = []

    def _new_lane(self) -> Lane:
        problem, counter = self.search.problem, task_counter(self.search.stop)
        starts = _starts(problem).view(np.uint8)
        kernel = GrowthSearch(
            Graph(problem), counter, starts, problem.entry_costs(), _follows_arcs(problem)
        )
        self.search.stop.counter.add(counter.steps)
        return Lane(kernel, counter)

    def _forecast(self) -> None:
        """At the pace of the later half of its steps."""
        left = fmean(lane.kernel.share_left for lane in self.lanes)
        self.shares_left.append((self.spent, left))
        # In their first turn, the lanes seem to gain by passing over each other's starts.
        if len(self.shares_left) == 1:
            return
        halfway = max(bisect_left(self.shares_left, (self.spent // 2,)) - 1, 0)
        spent_then, left_then = self.shares_left[halfway]
        self.remaining = LONGEST_FORECAST * self.spent
        if left < left_then:
            pace = (self.spent - spent_then) / (left_then - left)
            self.remaining = min(pace * left, self.remaining)


def _follows_arcs(problem: Problem) -> bool:
    """Growth from each root meets a set once for each of its roots, but no set without one."""
    if not problem.rooted:
        return False
    outward = np.count_nonzero(problem.ways & OUT) / max(len(problem.ways), 1)
    roots_of_a_set = problem.roots.mean() * problem.high * outward ** (problem.high - 1)
    return problem.costs is not None or bool(roots_of_a_set < 1)


def _starts(problem: Problem) -> Flags:
    if _follows_arcs(problem):
        return problem.roots
    if problem.connected and problem.included.any():
        return np.arange(problem.n) == problem.included.argmax()
    return np.ones(problem.n, bool)
