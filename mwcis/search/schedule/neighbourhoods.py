"""Large neighbourhood search: keep most of the best set, and let the tree choose the rest anew.

A large set is out of the tree's reach, but a few dozen free places are not.
"""

import math
from dataclasses import replace

import numpy as np

from mwcis._heur import LocalSearch
from mwcis.model._graph import Graph
from mwcis.model.arrays import Flags, Indices
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.search.tree._tree import Tree

# A smaller set is no harder than its neighbourhoods.
SMALLEST_SET = 40
# How many vertices are freed at first, and by what factor that follows the tree's success.
FIRST_FREED, ADAPTATION = 20.0, 1.15
# The calls of `run` that one neighbourhood may take.
PATIENCE = 8
STACK_MEMORY = 8 << 20

Best = tuple[float, int, Indices]
"""A set's value, its root and its vertices, as `Incumbent.state` has them."""


class Neighbourhoods:
    def __init__(self, problem: Problem, counter: WorkCounter, seed: int) -> None:
        self.problem, self.counter, self.random = problem, counter, np.random.default_rng(seed)
        self.freed, self.calls = FIRST_FREED, 0
        self.search: tuple[LocalSearch, Tree] | None = None

    def run(self, best: Best, steps: int) -> Best:
        """The better of this set and what so many steps find."""
        until = self.counter.steps + steps
        while self.counter.steps < until and not self.counter.stopped:
            if self.search is None:
                self.search, self.calls = self._around(best), 0
            local_search, tree = self.search
            tree.run(until - self.counter.steps)
            self.calls += 1
            if local_search.best.value > best[0]:
                best = local_search.best.state
            if tree.finished or self.calls == PATIENCE:
                self.freed *= ADAPTATION if tree.finished else 1 / ADAPTATION
                self.search = None
        return best

    def _around(self, best: Best) -> tuple[LocalSearch, Tree]:
        problem, (_, root, vertices) = self.problem, best
        self.freed = float(np.clip(self.freed, 4, max(0.7 * len(vertices), 4)))
        kept = np.zeros(problem.n, bool)
        kept[vertices] = True
        kept[self._removal_order(vertices, kept)[: round(self.freed)]] = False
        nearby = replace(problem, included=kept | problem.included)
        starts, seed = np.array([root], np.int32), int(self.random.integers(2**63))
        local_search = LocalSearch(Graph(nearby), self.counter, starts, seed)
        local_search.best.state = best
        self.counter.add(problem.n + len(problem.heads))
        return local_search, Tree(local_search, -math.inf, memory_limit=STACK_MEMORY)

    def _removal_order(self, vertices: Indices, chosen: Flags) -> Indices:
        """Least gain first. Neighbours share their noise, since a branch only goes as a whole."""
        problem, tails = self.problem, self.problem.tails
        arcs = np.flatnonzero(chosen[tails] & chosen[problem.heads])
        tails, heads = tails[arcs], problem.heads[arcs]
        gains = problem.scores + np.bincount(tails, problem.weights[arcs], problem.n)
        keys = np.zeros(problem.n)
        keys[vertices] = gains[vertices].argsort().argsort() / len(vertices)
        keys[vertices] += self.random.uniform(0.3, 2) * self.random.random(len(vertices))
        degrees = np.maximum(np.bincount(tails, minlength=problem.n), 1)
        for _ in range(self.random.integers(4)):
            keys = (keys + np.bincount(tails, keys[heads], problem.n) / degrees) / 2
        return vertices[keys[vertices].argsort(kind="stable")]
