"""A long search, in rounds of tasks that threads share.

A task goes on with one stack of open subproblems for a number of steps. All tasks of a round start
from the same best set and pseudocosts, and their results are merged in their order. Neither the
tasks nor the rounds depend on the threads, so any number of those gives the very same run.

The stacks of the highest bounds go first, and each gives up its first parent afterwards. So the
bound falls as the search goes on, which that of a depth-first search hardly does.
"""

import heapq
import math
from collections.abc import Iterable
from functools import partial
from itertools import count, cycle, islice
from typing import NamedTuple

import numpy as np

from mwcis._heur import LocalSearch
from mwcis.heuristics.methods import new_local_search
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop
from mwcis.runtime.team import run_tasks, task_counter
from mwcis.search.schedule.neighbourhoods import SMALLEST_SET, Best, Neighbourhoods
from mwcis.search.tree._stack import Stack
from mwcis.search.tree._tree import Tree

# A task's steps: at least so many, and so many for each vertex and arc.
LEAST_TASK, TASK_PER_ARC = 1_000_000, 10
# A round has about a quarter of the steps so far, and this many tasks at least and at most.
ROUND_SHARE, FEWEST_TASKS, MOST_TASKS = 0.25, 8, 128
# For so many tasks of the tree, one runs a primal heuristic. The second figure applies while a
# large set is improving: until the steps have grown by this factor since its last gain.
TASKS_PER_HEURISTIC, TASKS_PER_HEURISTIC_IF_IMPROVING, IMPROVING = 16, 2, 2
# The heuristics take turns. Each keeps its own state and a copy of the graph, so together they get
# about so many vertices and arcs.
MOST_HEURISTICS, HEURISTICS_SIZE = 16, 1_000_000
# Beyond this many bytes of snapshots, stacks are split only to fill a round.
MEMORY_LIMIT, STACK_MEMORY = 100 << 20, 16 << 20


class Outcome(NamedTuple):
    best: Best
    stack: Stack | None = None
    branches: int = 0
    # The places in the flat pseudocosts that changed, and by how much.
    learnt: tuple[np.ndarray, np.ndarray] | None = None


class Worker(NamedTuple):
    counter: WorkCounter
    local_search: LocalSearch
    tree: Tree


class Rounds:
    """It takes over the open subproblems of `tree`, and gives better sets to `local_search`."""

    def __init__(
        self, problem: Problem, stop: Stop, seed: int, local_search: LocalSearch, tree: Tree
    ) -> None:
        self.problem, self.stop, self.seed = problem, stop, seed
        self.best = local_search.best
        self.pseudocosts, self.branches = tree.pseudocosts, 0
        self.task_steps = max(LEAST_TASK, TASK_PER_ARC * (problem.n + len(problem.heads)))
        self.numbers, self.memory = count(), 0
        self.stacks: list[tuple[float, int, Stack]] = []
        self.idle: list[Worker] = []
        size = problem.n + len(problem.heads)
        self.heuristic_count = int(np.clip(HEURISTICS_SIZE // size, 2, MOST_HEURISTICS))
        self.heuristics, self.improved_at = cycle(range(self.heuristic_count)), 0
        self.counters: dict[int, WorkCounter] = {}
        self.local_searches: dict[int, LocalSearch] = {}
        self.neighbourhoods: dict[int, Neighbourhoods] = {}
        # For each round, the steps of each of its tasks.
        self.work: list[list[int]] = []
        stack = tree.suspend()
        # Covers every set that no stack in the heap holds: pruned, out with a task, or given up.
        self.bound_elsewhere = tree.bound if stack is None else tree.cutoff
        if stack is not None:
            self._keep(stack)

    @property
    def bound(self) -> float:
        """No set is worth more, unless it is within the gap of the best one."""
        return max(self.bound_elsewhere, -self.stacks[0][0] if self.stacks else -math.inf)

    def run(self, cutoff: float, improves: bool = True) -> None:
        """One round. After a stop, only `bound` and the best set are of use.

        `improves` adds the tasks that look for a better set.
        """
        counter = self.stop.counter
        width = int(
            np.clip(ROUND_SHARE * counter.steps / self.task_steps, FEWEST_TASKS, MOST_TASKS)
        )
        bound_of_closed = max(self.bound_elsewhere, cutoff)
        self.bound_elsewhere = max(self.bound, cutoff)
        stacks, best = self._take(width, cutoff), self.best.state
        is_improving = counter.steps < IMPROVING * self.improved_at and len(best[2]) >= SMALLEST_SET
        spacing = TASKS_PER_HEURISTIC_IF_IMPROVING if is_improving else TASKS_PER_HEURISTIC
        searches = min(-(-len(stacks) // spacing), self.heuristic_count) * improves
        steps = min(self.task_steps, (counter.step_limit - counter.steps) // width + 1)
        tasks = [partial(self._improve, i, best, steps) for i in islice(self.heuristics, searches)]
        for stack in stacks:
            seed = self.seed + next(self.numbers)
            tasks.append(partial(self._search, stack, best, cutoff, steps, seed))
        results = run_tasks(tasks, self.stop)
        self._merge(outcome for outcome, _ in filter(None, results))
        if all(result and result[0].stack is not None for result in results[searches:]):
            self.bound_elsewhere = bound_of_closed
        if not counter.stopped:
            self.work.append([spent for _, spent in filter(None, results)])
            counter.add(sum(self.work[-1]))

    def _take(self, width: int, cutoff: float) -> list[Stack]:
        """The best stacks, split further if there are too few."""
        taken: list[Stack] = []
        while self.stacks and len(taken) < width:
            stack = heapq.heappop(self.stacks)[2]
            self.memory -= stack.memory
            if stack.bound <= cutoff:  # It had the highest bound of all that are left.
                self.stacks, self.memory = [], 0
            elif len(taken) + len(self.stacks) + 1 < width and stack.count > 1:
                taken.append(stack.split())
                self._keep(stack)
            else:
                taken.append(stack)
        return taken

    def _keep(self, stack: Stack) -> None:
        if stack.count:
            heapq.heappush(self.stacks, (-stack.bound, next(self.numbers), stack))
            self.memory += stack.memory

    def _merge(self, outcomes: Iterable[Outcome]) -> None:
        flat = self.pseudocosts.reshape(-1)
        for outcome in outcomes:
            if outcome.best[0] > self.best.value:
                self.best.state, self.improved_at = outcome.best, self.stop.counter.steps
            self.branches += outcome.branches
            if outcome.learnt is not None:
                flat[outcome.learnt[0]] += outcome.learnt[1]
            if (stack := outcome.stack) is not None:
                if stack.count > 1 and self.memory < MEMORY_LIMIT:
                    self._keep(stack.split())
                self._keep(stack)

    def _new_worker(self) -> Worker:
        counter = task_counter(self.stop)
        local_search = new_local_search(self.problem, counter, 0)
        tree = Tree(local_search, -math.inf, self.stop.gap, memory_limit=STACK_MEMORY)
        return Worker(counter, local_search, tree)

    def _improve(self, index: int, best: Best, steps: int) -> tuple[Outcome, WorkCounter]:
        """Three heuristics in four search large neighbourhoods, if the set is large."""
        seed = (self.seed + 1 + index) % 2**64
        if index not in self.counters:
            self.counters[index] = task_counter(self.stop)
        (counter := self.counters[index]).restart()
        if index % 4 and len(best[2]) >= SMALLEST_SET:
            if index not in self.neighbourhoods:
                self.neighbourhoods[index] = Neighbourhoods(self.problem, counter, seed)
            best = self.neighbourhoods[index].run(best, steps)
        else:
            if index not in self.local_searches:
                self.local_searches[index] = new_local_search(self.problem, counter, seed)
            self.local_searches[index].best.state = best
            self.local_searches[index].run(steps)
            best = self.local_searches[index].best.state
        return Outcome(best), counter

    def _search(
        self, stack: Stack, best: Best, cutoff: float, steps: int, seed: int
    ) -> tuple[Outcome, WorkCounter]:
        try:
            worker = self.idle.pop()
        except IndexError:
            worker = self._new_worker()
        counter, local_search, tree = worker
        counter.restart()
        local_search.best.state = best
        local_search.reseed(seed % 2**64)
        tree.pseudocosts[...] = self.pseudocosts
        tree.resume(stack, cutoff)
        tree.run(steps)
        change = (tree.pseudocosts - self.pseudocosts).reshape(-1)
        changed = np.flatnonzero(change != 0)
        outcome = Outcome(
            local_search.best.state, tree.suspend(), tree.branches, (changed, change[changed])
        )
        if not counter.stopped:
            self.idle.append(worker)
        return outcome, counter
