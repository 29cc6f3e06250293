"""The heuristics beside branch and reduce.

A *try* is a function of a `Task` alone. It changes nothing but the task's own graph and `best`.
"""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.arrays import Flags, Floats, Indices
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._bound import SteinerBound
from mwcis.search.steiner._exchange import TreeSearch, perturb, projected, restrict
from mwcis.search.steiner.subproblems import Best, Brancher

POOL_SIZE = 12
# The first try of each kind gets so many steps for each vertex and edge, and each one more.
FIRST_STEPS, GROWTH = 30, 1.3
# Temperatures, in mean costs of a key path.
HOT, COLD = 0.15, 0.02
# An ascent's costs are raised by up to this share.
NOISE = 0.05
# The heuristics' steps for each one of the proof. They get the larger number until they have spent
# `PATIENCE` times what they had spent at their last success.
LEAST_SHARE, MOST_SHARE, PATIENCE = 0.15, 2, 4


class Found(NamedTuple):
    value: float
    vertices: Indices


class Task(NamedTuple):
    """`graph` is tidy and counts on `counter`. `levels` in [0, 1] favour some of its vertices."""

    arrays: Graph
    graph: ShrinkingGraph
    counter: WorkCounter
    best: Best
    levels: Floats
    steps: int
    random: np.random.Generator

    def seed(self) -> int:
        return int(self.random.integers(2**63))


def anneal(task: Task) -> Found:
    """Construct a tree along the levels, and improve it by local search."""
    search = TreeSearch(task.graph, task.seed())
    search.construct(task.levels, 0.2 * task.random.random())
    search.anneal(task.steps, HOT * task.random.uniform(0.3, 1), COLD)
    return Found(search.value, search.vertices())


def ascend_and_anneal(task: Task) -> Found:
    return anneal(task._replace(levels=np.where(_saturated(task), 0.7, 0.0)))


def ascend_and_prune(task: Task) -> Found:
    """Search among what an ascent saturates and the best set holds."""
    return _search_among(task, _saturated(task) | (task.levels > 0))


def recombine(task: Task) -> Found:
    """Search among the vertices that have a level."""
    return _search_among(task, task.levels > 0)


def _saturated(task: Task) -> Flags:
    """By an ascent from a random root, with perturbed costs."""
    graph = task.graph.copy(task.counter)
    perturb(graph, NOISE * task.random.random(), task.seed())
    relaxation = SteinerBound(task.arrays, graph)
    relaxation.ascend(graph, -math.inf, int(task.random.integers(1, 2**20)), task.best.holds)
    return relaxation.saturated()


def _search_among(task: Task, kept: Flags) -> Found:
    """Depth first, for the task's steps."""
    until, best = task.counter.steps + task.steps, task.best
    restrict(task.graph, kept.view(np.uint8))
    brancher = Brancher(task.arrays, task.graph, task.counter, best, is_reduced=False)
    stack = brancher.children(brancher.first)
    while stack and task.counter.steps < until and not task.counter.stopped:
        stack += brancher.children(stack.pop())
    return Found(best.value, np.empty(0, np.int32) if best.vertices is None else best.vertices)


@dataclass
class Kind:
    """A kind of try, with its record. Its levels come from so many sets of the pool."""

    run: Callable[[Task], Found]
    parents: int
    steps: float
    spent: int = 0
    # The better sets that it has found, of which the earlier ones count less.
    merit: float = 0


class Primal:
    """It shares steps among the kinds of tries by their yield, and keeps a pool of good sets."""

    def __init__(
        self, arrays: Graph, graph: ShrinkingGraph, counter: WorkCounter, best: Best, seed: int
    ) -> None:
        self.arrays, self.counter, self.best = arrays, counter, best
        self.random = np.random.default_rng(seed)
        self.move_to(graph)
        steps = FIRST_STEPS * self.graph.size
        self.kinds = [
            Kind(ascend_and_prune, 1, steps),
            Kind(ascend_and_anneal, 0, steps),
            Kind(anneal, 1, steps),
            Kind(recombine, 4, steps),
        ]
        self.pool: list[Found] = []
        self.began, self.spent, self.spent_at_gain = counter.steps, 0, 0

    def move_to(self, graph: ShrinkingGraph) -> None:
        """Work on a copy of this graph from now on."""
        self.graph = graph.copy(self.counter)
        self.graph.tidy()

    def is_due(self) -> bool:
        share = MOST_SHARE if self.spent < PATIENCE * self.spent_at_gain else LEAST_SHARE
        return self.spent <= share * (self.counter.steps - self.began - self.spent)

    def improve(self) -> bool:
        """Make the try that is most behind its share. Did it find the best set yet?"""
        kind = min(self.kinds, key=lambda kind: kind.spent / (1 + kind.merit))
        before = self.counter.steps
        found = kind.run(self.task(self.counter, self._levels(kind.parents), int(kind.steps)))
        spent = self.counter.steps - before
        kind.spent, self.spent = kind.spent + spent, self.spent + spent
        if spent >= kind.steps:
            kind.steps *= GROWTH
        is_better = self.keep(found)
        if is_better:
            self.spent_at_gain = self.spent
            for other in self.kinds:
                other.merit = 0.7 * other.merit + 2 * (other is kind)
        return is_better

    def task(self, counter: WorkCounter, levels: Floats, steps: int) -> Task:
        """`levels` are on the problem's vertices."""
        graph, random = self.graph.copy(counter), self.random.spawn(1)[0]
        return Task(
            self.arrays, graph, counter, copy(self.best), projected(graph, levels), steps, random
        )

    def keep(self, found: Found) -> bool:
        """Offer it to the pool and to `best`, and return whether it is above the cutoff."""
        is_better = found.value > self.best.cutoff
        self.best.offer(*found)
        if found.value > -math.inf:
            found = found._replace(vertices=np.sort(found.vertices))
            others = [f for f in self.pool if not np.array_equal(f.vertices, found.vertices)]
            self.pool = sorted([found, *others], key=lambda f: -f.value)[:POOL_SIZE]
        return is_better

    def _levels(self, parents: int) -> Floats:
        """The best set and some random ones of the pool, so many in all."""
        levels = (self.best.holds * (parents > 0)).astype(np.float64)
        for i in self.random.permutation(len(self.pool))[: max(parents - 1, 0)]:
            levels[self.pool[i].vertices] = 1
        return levels


def first_tree(graph: ShrinkingGraph, best: Best) -> None:
    """Offer a tree and the best vertex alone, even after a stop."""
    graph.tidy()
    best.offer(graph.spare_value, graph.spare_vertices())
    if graph.vertices_left and not graph.infeasible:
        search = TreeSearch(graph, 0)
        search.construct(np.zeros(graph.vertices_left), 0)
        best.offer(search.value, search.vertices())
