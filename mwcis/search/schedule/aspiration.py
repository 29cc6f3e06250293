"""Aspiration searches: they ask only for sets far above the best one, to lower the bound.

A high cutoff fixes far more vertices, so such a search ends long before the proof would. That pays
where the open subproblems' own bounds hardly fall, as in a dense graph with equal weights.
"""

import math

from mwcis._heur import LocalSearch
from mwcis.model.problem import Problem
from mwcis.runtime.progress import relative_gap
from mwcis.runtime.stop import Stop
from mwcis.search.schedule.rounds import Rounds
from mwcis.search.tree._tree import Tree

# They do nothing for a proof, so they get only this share of the steps beyond so many.
SHARE, STEPS_WITHOUT = 0.2, 100_000_000
# A cutoff lies this part of the way from the bound to the best set.
DEPTH = 0.3
# Below this relative gap, or on a larger graph, they did not beat the order by best bound.
SMALLEST_GAP, MOST_VERTICES = 0.1, 1000


class Aspiration:
    def __init__(self, problem: Problem, stop: Stop, seed: int, local_search: LocalSearch) -> None:
        self.problem, self.stop, self.seed, self.local_search = problem, stop, seed, local_search
        self.rounds: Rounds | None = None
        self.cutoff, self.steps = math.inf, 0

    def is_due(self, steps_of_run: int, bound: float) -> bool:
        best = self.local_search.best
        if self.problem.n > MOST_VERTICES or best.vertices is None:
            return False
        is_wide = relative_gap(best.value, bound) > SMALLEST_GAP
        return is_wide and self.steps < SHARE * (steps_of_run - STEPS_WITHOUT)

    def advance(self, cutoff_of_run: float, bound: float) -> float:
        """One round. No set beyond the run's own cutoff is worth more than what it returns."""
        counter, before = self.stop.counter, self.stop.counter.steps
        if self.rounds is None or self.cutoff >= bound:
            self.cutoff = bound - DEPTH * (bound - cutoff_of_run)
            tree = Tree(self.local_search, self.cutoff)
            self.rounds = Rounds(self.problem, self.stop, self.seed, self.local_search, tree)
        self.rounds.run(self.cutoff, improves=False)
        self.steps += counter.steps - before
        return self.rounds.bound
