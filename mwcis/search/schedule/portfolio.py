"""The tree and the other exact methods take turns, each by how near it seems to its proof."""

import math
from collections.abc import Callable

import numpy as np

from mwcis.model.problem import Problem
from mwcis.search.prover import Descent, Prover, Shared

# An estimate may be far off, and the tree also improves the best set. So it keeps this share.
LEAST_OF_TREE = 0.1
# The tree speeds up towards its end, so it is never taken to need over so many times its steps.
LONGEST_FORECAST = 30
# Where the linear bound may well do, the tree is alone for so many steps for each vertex and arc.
HEAD_START = 400
# A prover's turn has so many steps for each vertex and arc, or this part of all steps so far.
LEAST_TURN, TURN_SHARE = 50, 0.1


class Portfolio:
    """Shares go by the inverse of the steps that each method still seems to need."""

    def __init__(self, search: Shared, provers: list[Prover]) -> None:
        problem = search.problem
        self.search, self.size = search, problem.n + len(problem.heads)
        self.spent = dict.fromkeys(provers, 0)
        self.began = search.stop.counter.steps
        self.head_start = 0 if _spreads(problem, search.cutoff) else HEAD_START * self.size
        self.of_tree = Descent()

    @property
    def bound(self) -> float:
        return min((prover.bound for prover in self.spent), default=math.inf)

    def turn(self, turn_of_tree: Callable[[], float]) -> None:
        """`turn_of_tree` returns the tree's own bound."""
        counter = self.search.stop.counter
        before, of_tree = counter.steps, self.of_tree.steps[-1]
        steps = int(max(LEAST_TURN * self.size, TURN_SHARE * (before - self.began)))
        if of_tree >= self.head_start and (prover := self._due(of_tree, steps)):
            prover.advance(steps)
            self.spent[prover] += max(counter.steps - before, 1)
        else:
            bound = turn_of_tree()
            self.of_tree.add(counter.steps - before, bound)

    def _due(self, of_tree: int, steps: int) -> Prover | None:
        """The prover that is furthest behind its share, if that is by a whole turn."""
        speeds = {prover: 1 / max(self._remaining(prover), 1) for prover in self.spent}
        # Before its first turn the tree counts as having had one, so that a prover can go first.
        of_tree = max(of_tree, steps)
        remaining = min(self.of_tree.remaining(self.search.cutoff), LONGEST_FORECAST * of_tree)
        speed_of_tree = max(1 / max(remaining, 1), sum(speeds.values()) * LEAST_OF_TREE)
        behind = {p: of_tree * speeds[p] / speed_of_tree - self.spent[p] for p in speeds}
        prover = max(behind, key=behind.__getitem__)
        return prover if behind[prover] >= steps else None

    def _remaining(self, prover: Prover) -> float:
        """Even with no proof in sight, a bound that halves the tree's gap is worth lowering."""
        halfway = (self.of_tree.bounds[-1] + self.search.cutoff) / 2
        if prover.bound == self.bound < halfway and prover.remaining < math.inf:
            return min(prover.remaining, LONGEST_FORECAST * self.spent[prover])
        return prover.remaining


def _spreads(problem: Problem, cutoff: float) -> bool:
    """Whether the linear bound is sure to be weak, as it is where the best edges are not rare.

    It lets a set take an equal part of every vertex, and as much of every positive edge.
    """
    by_vertex = (np.maximum(problem.weights, 0).sum() / 2 + problem.scores.sum()) / problem.n
    return bool(problem.high * by_vertex > cutoff)
