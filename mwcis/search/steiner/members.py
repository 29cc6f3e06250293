"""The members of a `Team`. Each hands out tasks, which change nothing that another task reads."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import partial

from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.presolve.reduction import reduce
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop
from mwcis.runtime.team import task_counter
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.brancher import Brancher
from mwcis.search.steiner.cutting import CutBrancher
from mwcis.search.steiner.frontier import Frontier
from mwcis.search.steiner.primal import Kind, Primal
from mwcis.search.steiner.subproblems import Branch
from mwcis.search.steiner.subsets import SubsetSearch
from mwcis.search.steiner.tries import Found

# A tree's steps of one round go to at most so many tasks, each of at least so many steps.
MOST_TASKS, LEAST_TASK = 32, 300_000
# A full tree is stuck while its open subproblems number over this share of those that it visited.
STUCK = 0.9
# Removing a vertex or an edge may take this many times the steps that the run has spent on each.
WORTH = 12
# The heuristics take so many of the linear programs' last trees into their pool.
ROUNDED = 2
# About what the first stage of a linear program takes for each vertex and edge.
FIRST_STAGE = 500

# What is to be done with a task's result, once all tasks of its round have ended.
Merge = Callable[[], None]
Outcome = tuple[Merge, WorkCounter]
Task = Callable[[], Outcome]


@dataclass
class Shared:
    """What all members know, and add to when they merge."""

    arrays: Graph
    stop: Stop
    best: Best
    seeds: Iterator[int]
    began: int
    branches: int = 1
    sum_error: float = 0
    # Trees from the linear programs, for the heuristics to recombine.
    rounded: list[Indices] = field(default_factory=list)

    @property
    def steps(self) -> int:
        return self.stop.counter.steps - self.began

    def take_in(self, brancher: Brancher) -> None:
        if brancher.best.vertices is not None:
            self.best.offer(brancher.best.value, brancher.best.vertices)
        self.branches += brancher.branches
        self.sum_error = max(self.sum_error, brancher.sum_error)


class Member(ABC):
    """Its `bound` holds for the sets above the cutoff."""

    def __init__(self, shared: Shared) -> None:
        self.shared, self.bound, self.steps = shared, math.inf, 0
        # Its steps so far, each divided by its share at the time.
        self.clock = 0.0

    @property
    def cost(self) -> float:
        """The least steps that its next task is likely to take."""
        return 0

    @abstractmethod
    def tasks(self, steps: float) -> Iterator[Task]:
        """For about so many steps in all."""


class Heuristics(Member):
    def __init__(self, shared: Shared, primal: Primal) -> None:
        super().__init__(shared)
        self.primal = primal

    def tasks(self, steps: float) -> Iterator[Task]:
        self.primal.pool.extendleft(self.shared.rounded[-ROUNDED:])
        self.shared.rounded.clear()
        for kind in self.primal.plan(steps):
            counter = task_counter(self.shared.stop)
            attempt = self.primal.prepare(kind, counter)
            yield partial(self._try, kind, attempt, counter)

    def _try(self, kind: Kind, attempt: Callable[[], Found], counter: WorkCounter) -> Outcome:
        return partial(self.primal.settle, kind, attempt(), counter.steps), counter


class Subsets(Member):
    def __init__(self, shared: Shared, graph: ShrinkingGraph) -> None:
        super().__init__(shared)
        counter, self.size = task_counter(shared.stop), graph.size
        self.search = SubsetSearch(shared.arrays, graph, counter, shared.best.cutoff)

    def tasks(self, steps: float) -> Iterator[Task]:
        self.search.counter.restart()
        yield partial(self._search, math.ceil(steps))

    def _search(self, steps: int) -> Outcome:
        self.search.run(steps, self.shared.best.cutoff)
        return self._merge, self.search.counter

    def _merge(self) -> None:
        if self.search.vertices is not None:
            self.shared.best.offer(self.search.value, self.search.vertices)
        self.bound = self.search.bound


class Tree(Member):
    """Branch and reduce, or with `cuts` branch and cut. `whole` is its last sole subproblem."""

    def __init__(self, shared: Shared, branches: list[Branch], *, cuts: bool) -> None:
        super().__init__(shared)
        self.frontier, self.cuts = Frontier(branches), cuts
        self.whole = branches[0]._replace(vertex=-1)
        self.bound, self.visits, self.tasks_out = self.frontier.bound, 0, 0
        # The largest part of an ascent's gap that a linear program has closed.
        self.closed = 0.0

    @property
    def cost(self) -> float:
        first = FIRST_STAGE * self.whole.parent.size if self.cuts else 0
        return self.steps / self.visits if self.visits else first

    @property
    def is_stuck(self) -> bool:
        """Whether its dives have filled the memory and show no end. Each level keeps a graph."""
        return len(self.frontier) > STUCK * self.visits and self.frontier.is_full

    def tasks(self, steps: float) -> Iterator[Task]:
        least = max(LEAST_TASK, self.cost)
        self.tasks_out = count = min(len(self.frontier), MOST_TASKS, math.ceil(steps / least))
        for _ in range(count):
            counter, seed = task_counter(self.shared.stop), next(self.shared.seeds)
            yield partial(self._search, self.frontier.take(), counter, seed, steps / count)

    def _search(self, branch: Branch, counter: WorkCounter, seed: int, steps: float) -> Outcome:
        graph, best, visits = branch.parent.copy(counter), copy(self.shared.best), 0
        arguments = self.shared.arrays, graph, counter, best
        brancher = CutBrancher(*arguments, seed) if self.cuts else Brancher(*arguments)
        rest = Frontier([branch._replace(parent=graph)], self.frontier.room / MOST_TASKS)
        while rest.bound > best.cutoff and not counter.stopped:
            rest.advance(brancher)
            visits += 1
            if counter.steps >= steps or rest.is_full:
                break
        return partial(self._merge, brancher, rest, visits), counter

    def _merge(self, brancher: Brancher, rest: Frontier, visits: int) -> None:
        self.shared.take_in(brancher)
        self.frontier.merge(rest)
        if isinstance(brancher, CutBrancher):
            self.closed = max(self.closed, brancher.closed)
            self.shared.rounded += brancher.rounded
        self.visits, self.tasks_out = self.visits + visits, self.tasks_out - 1
        if not self.tasks_out:  # Until here, only the old bound covers all subproblems.
            self.frontier.prune(self.shared.best.cutoff)
            self.bound, self.whole = self.frontier.bound, self.frontier.sole or self.whole


class Shrinker(Member):
    """It reduces and fixes the `whole` problem again: at the new cutoff, and with more effort."""

    def __init__(self, shared: Shared, whole: Branch) -> None:
        super().__init__(shared)
        self.whole = whole
        self.cutoff, self.last_cost = shared.best.cutoff, shared.steps / 2
        self.result: list[Branch] = []

    @property
    def cost(self) -> float:
        return 2 * self.last_cost

    def tasks(self, steps: float) -> Iterator[Task]:
        counter, seed = task_counter(self.shared.stop), next(self.shared.seeds)
        worth = WORTH * self.shared.steps / self.whole.parent.size
        yield partial(self._shrink, counter, seed, worth)

    def _shrink(self, counter: WorkCounter, seed: int, worth: float) -> Outcome:
        graph, best = self.whole.parent.copy(counter), copy(self.shared.best)
        brancher = CutBrancher(self.shared.arrays, graph, counter, best, seed)
        children = [self.whole._replace(parent=graph)]
        if self.whole.start and best.cutoff > self.cutoff:
            children = brancher.children(children[0])
        if children:
            graph, start = children[0].parent, children[0].start
            reduce(graph, counter, Counter(), worth)
            children = brancher.children_of(graph, is_reduced=True)
            children = [child._replace(start=start) for child in children]
        return partial(self._merge, brancher, children), counter

    def _merge(self, brancher: Brancher, children: list[Branch]) -> None:
        self.shared.take_in(brancher)
        self.cutoff, self.last_cost = brancher.best.cutoff, brancher.counter.steps
        self.result, self.bound = children, children[0].bound if children else -math.inf
