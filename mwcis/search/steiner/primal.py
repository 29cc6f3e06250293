"""Which of the heuristics in `tries.py` runs next, on which sets, and for how many steps."""

import math
from collections import deque
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import partial

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.arrays import Floats, Indices
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._exchange import projected
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.tries import (
    Found,
    Task,
    anneal,
    ascend_and_anneal,
    ascend_and_prune,
    recombine,
)

POOL_SIZE = 12
# The first try of a kind gets so many steps for each vertex and edge, and later ones ever more.
FIRST_STEPS, GROWTH = 30, 1.5
# What a try costs outside the kernels.
OVERHEAD = 30_000
# A success adds so much to the weight of its kind of try, and each try leaves this share of that.
REWARD, MEMORY = 4, 0.75
# The heuristics' steps for each one of the proof. They get the most until they have spent
# `PATIENCE` times what they had at their last success, and the least while a proof may be near.
LEAST_SHARE, LATE_SHARE, MOST_SHARE = 0.1, 1, 3
PATIENCE, LATE_STEPS = 4, 30_000_000


@dataclass(eq=False)
class Kind:
    """A kind of try, with its record. Its levels come from so many sets, the best one first."""

    run: Callable[[Task], Found]
    parents: int
    steps: float
    weight: float = 1
    spent: int = 0
    last_spent: int = 0
    reward: float = 0

    @property
    def is_search(self) -> bool:
        return self.run in (ascend_and_prune, recombine)

    @property
    def cost(self) -> float:
        """The steps that its next try is likely to take."""
        return self.last_spent or OVERHEAD + 2 * self.steps

    def learn(self, spent: int, has_paid: bool) -> None:
        """A search that ended early and in vain takes more sets, and one that ran out fewer."""
        self.spent, self.last_spent = self.spent + spent, spent
        self.reward = MEMORY * self.reward + REWARD * has_paid
        if spent >= self.steps:
            self.steps *= GROWTH
            self.parents -= self.is_search and self.parents > 3
        elif self.is_search and not has_paid:
            self.parents = min(self.parents + 1, POOL_SIZE)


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
            Kind(anneal, 1, steps, weight=2),
            Kind(recombine, 4, steps),
        ]
        self.pool = deque[Indices](maxlen=POOL_SIZE)
        self.spent = self.spent_at_gain = 0

    def move_to(self, graph: ShrinkingGraph) -> None:
        """Work on a copy of this graph from now on."""
        self.graph = graph.copy(self.counter)
        self.graph.tidy()

    def share(self, proving: int) -> float:
        """Its steps for each one of the proof, which has had so many."""
        if self.spent < PATIENCE * self.spent_at_gain:
            return MOST_SHARE
        return LEAST_SHARE if proving < LATE_STEPS else LATE_SHARE

    def plan(self, steps: float) -> list[Kind]:
        """The tries that are most behind their shares, for about so many steps."""
        spent, plan = {kind: float(kind.spent) for kind in self.kinds}, list[Kind]()
        while steps > 0:
            kind = min(spent, key=lambda kind: spent[kind] / (kind.weight + kind.reward))
            plan.append(kind)
            spent[kind] += kind.cost
            steps -= kind.cost
        return plan

    def prepare(self, kind: Kind, counter: WorkCounter) -> Callable[[], Found]:
        """A try that any thread may make."""
        counter.add(OVERHEAD)
        return partial(kind.run, self.task(counter, self._levels(kind.parents), int(kind.steps)))

    def settle(self, kind: Kind, found: Found, spent: int) -> None:
        has_paid = self.keep(found)
        kind.learn(spent, has_paid)
        self.spent += spent
        if has_paid:
            self.spent_at_gain = self.spent

    def improve(self) -> None:
        """Make one try."""
        [kind], before = self.plan(1), self.counter.steps
        found = self.prepare(kind, self.counter)()
        self.settle(kind, found, self.counter.steps - before)

    def task(self, counter: WorkCounter, levels: Floats, steps: int) -> Task:
        """`levels` are on the problem's vertices."""
        graph, random = self.graph.copy(counter), self.random.spawn(1)[0]
        return Task(
            self.arrays, graph, counter, copy(self.best), projected(graph, levels), steps, random
        )

    def keep(self, found: Found) -> bool:
        """Offer it to the pool and to `best`, and return whether it is above the cutoff."""
        if found.value == -math.inf:
            return False
        is_better, before = found.value > self.best.cutoff, self.best.vertices
        self.best.offer(*found)
        for vertices in before, found.vertices:
            if vertices is not None and not self.best.holds[vertices].all():
                self.pool.appendleft(vertices)
        return is_better

    def _levels(self, parents: int) -> Floats:
        """The newest sets of the pool come from the longest runs, so those are drawn from."""
        levels = (self.best.holds * (parents > 0)).astype(np.float64)
        drawn = self.random.permutation(min(len(self.pool), 2 * parents))
        for i in drawn[: max(parents - 1, 0)]:
            levels[self.pool[i]] = 1
        return levels
