"""The value that a set has to exceed to be of interest."""

import math

import numpy as np

from mwcis.model import tolerances
from mwcis.model.problem import Problem


def below_every_set(problem: Problem) -> float:
    losses = np.minimum(problem.scores, 0).sum() + np.minimum(problem.weights, 0).sum()
    if problem.costs is not None:
        losses -= problem.costs.outward.sum()
    # Subtracting 1 alone would be lost on a huge sum.
    return float(losses * 1.001 - 1)


def cutoff_within(problem: Problem, value: float, gap: float) -> float:
    """A set worth no more than this is within the relative gap of one of `value`."""
    # The margin keeps rounding from pushing the reported gap over the one asked for.
    gap, tolerance = max(gap - tolerances.OPTIMALITY, 0), problem.unit.tolerance
    near = value / (1 - gap) if value > 0 else value * (1 - gap)
    if problem.unit.integral:
        near = tolerance.cutoff_above(math.floor(near))
    return max(near, tolerance.cutoff_above(value))
