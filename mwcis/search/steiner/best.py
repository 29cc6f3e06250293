"""The best set of a Steiner search."""

import math

import numpy as np

from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.search.cutoffs import cutoff_within


class Best:
    """The best set so far, and the cutoff, which a set has to exceed to be of interest."""

    def __init__(self, problem: Problem, gap: float = 0, floor: float = -math.inf) -> None:
        self.problem, self.gap, self.cutoff, self.value = problem, gap, floor, -math.inf
        self.vertices: Indices | None = None
        self.holds = np.zeros(problem.n, np.uint8)

    def offer(self, value: float, vertices: Indices) -> None:
        """It changes no array, so a shallow copy can go its own way."""
        if value > self.value:
            self.value, self.vertices, self.holds = value, vertices, np.zeros_like(self.holds)
            self.holds[vertices] = True
            self.cutoff = max(self.cutoff, cutoff_within(self.problem, value, self.gap))

    def offer_hint(self, hint: Indices | None) -> None:
        if hint is not None and len(hint) and self.problem.fault_of(hint) is None:
            self.offer(self.problem.value_of(hint), hint)
