"""Whether doubles hold a problem's weights well enough for a proof about a value.

The methods prove things about the arrays of a `Problem`. Those differ from the user's numbers by
rounding, which matters where large terms cancel. Values are in the problem's unit.
"""

import numpy as np

from mwcis.errors import InputError
from mwcis.model import tolerances
from mwcis.model.arrays import Floats
from mwcis.model.problem import Problem


def refuse_drowning(problem: Problem, value: float) -> None:
    extreme = float(max(np.abs(problem.scores).max(), np.abs(problem.weights).max(initial=0)))
    scale, size = max(abs(value), 1), problem.unit.size
    if not problem.unit.integral and extreme > tolerances.WIDEST_RATIO * scale:
        raise InputError(
            f"Weights or scores of size {extreme * size:.3g} drown differences of size "
            f"{scale * size:.3g} in rounding errors, so no proof would hold. Remove those edges or "
            f"nodes, or keep their size below {1e6 * scale * size:.0e}."
        )


def doubt(problem: Problem, value: float, *, sum_error: float = 0.0) -> float:
    """0 if a proof that `value` is best keeps its promise; else how much better a set may be.

    A method that adds up a set's terms without compensation passes the most that those sums have
    erred by, or infinity if it does not know. The worst case then takes its place, if that is less.
    """
    scale = max(abs(value), problem.high * problem.unit.floor)
    error = 0.0
    for measure_rivals in (_any_sets, _sets_as_good):
        terms, positive = measure_rivals(problem, value)
        # The terms' sizes add up to twice the positive ones less the value, in any set.
        magnitude = max(2 * positive - value, abs(value))
        # Both the best set and a better one may be misjudged.
        error = 2 * _error_of_a_set(problem, min(terms, _most_terms(problem)), magnitude, sum_error)
        if error <= tolerances.WEIGHT_ERRORS * scale:
            return 0.0
    return error + tolerances.OPTIMALITY * scale


def additions(problem: Problem) -> int:
    """The most that a set's value takes: for its scores, its tree's costs and its weights."""
    weights = min(int(np.count_nonzero(problem.weights)), problem.high * (problem.high - 1)) // 2
    return problem.high * (1 if problem.costs is None else 2) + weights


def _most_terms(problem: Problem) -> float:
    """With costs, an edge of weight 0 is no term, unless rounding may have made it 0."""
    if problem.costs is not None and problem.unit.smallest > 2.0**-tolerances.KEPT_BITS:
        return additions(problem)
    return problem.high + min(problem.high * (problem.high - 1), len(problem.heads)) / 2


def _error_of_a_set(problem: Problem, terms: float, magnitude: float, sum_error: float) -> float:
    unit = problem.unit
    if unit.integral and magnitude <= tolerances.LARGEST_EXACT_SUM:
        return 0.0
    worst = tolerances.rounding_error(min(terms, additions(problem)), magnitude)
    error = min(worst, sum_error + tolerances.rounding_error(0, magnitude))
    if unit.integral:  # The cutoff may have been rounded up to the next whole number.
        return error + 1
    return error + min(terms, magnitude + terms * unit.floor) * 2.0**-tolerances.KEPT_BITS


def _any_sets(problem: Problem, value: float) -> tuple[float, float]:
    """The most terms that a set has, and the most that its positive ones add up to."""
    terms = _most_terms(problem)
    positive = terms * max(problem.scores.max(), problem.weights.max(initial=0))
    if problem.any_size:
        total = np.maximum(problem.scores, 0).sum() + np.maximum(problem.weights, 0).sum() / 2
        positive = min(positive, float(total))
    return terms, positive


def _sets_as_good(problem: Problem, value: float) -> tuple[float, float]:
    """The same for the sets that are worth `value`. They lack the vertices of huge penalties."""
    potentials, usable = problem.potentials, ~problem.excluded
    gains = np.maximum(potentials - np.minimum(problem.scores, 0), 0)
    others = _sum_of_largest(np.maximum(potentials[usable], 0), problem.high - 1)
    # The generous allowance is for the rounding in this very comparison.
    allowance = tolerances.OPTIMALITY * (gains + others + abs(value))
    usable &= potentials + others + allowance >= value
    tails = problem.tails
    arcs = usable[tails] & usable[problem.heads] & (problem.high > 1)
    degrees = np.minimum(np.bincount(tails[arcs], minlength=problem.n), problem.high - 1)
    halves = np.bincount(tails[arcs], np.maximum(problem.weights[arcs], 0), problem.n) / 2
    positive = np.maximum(problem.scores, 0) * usable + halves
    return _sum_of_largest(1 + degrees / 2, problem.high), _sum_of_largest(positive, problem.high)


def _sum_of_largest(values: Floats, count: int) -> float:
    return float(np.sort(values)[::-1][:count].sum())
