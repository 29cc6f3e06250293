"""Every tolerance of the solver, with its derivation. Values are in the problem's unit.

`optimal` makes one of two promises:

- With whole weights, no set is better at all.
- With any others, none is better by more than `OPTIMALITY` times the value, or times k typical
  weights if that is larger.

Three things could break a promise, and each has a budget: the step by which the cutoff lies above
the best set, the rounding errors of a bound, and those of the weights themselves. A bound is
raised by whatever its error may exceed its budget by, so it is valid at any magnitude. Where the
weights' own errors may exceed theirs, the status is `precision_limit`; see `precision.py`.

The weights' budget also pays for the plain sums of the reductions and the dynamic program. At
worst, each of a set's t terms is added to a partial sum as large as all of them together. That
error grows with t squared and the budget with t, so it would refuse long sums that are sound.
The two methods therefore measure. The reductions add up the exact error of each sum that they
store: the graph is then the exact reduction of one whose numbers are off by that total, and no
set's value is off by more. The dynamic program notes its largest partial sum, and each addition
errs by at most `ROUNDOFF` times that. The smaller of the measured error and the worst case counts.
"""

import math
from typing import NamedTuple

# One operation on doubles has at most this relative error.
ROUNDOFF = 2.0**-53
# Besides its sums, a bound takes fewer than this many products and differences of each term.
SPARE_OPERATIONS = 16
# Sums over any graph that fits in memory stay finite below this.
LARGEST_WEIGHT = 1e290

# Whole weights

# A bound may be too low by this much. Below a cutoff of best + 1 - 2 * margin, the true bound is
# then still below best + 1, which a better set would reach.
WHOLE_MARGIN = 0.005
# Up to here, doubles are closer together than that margin, and whole numbers add up exactly.
LARGEST_EXACT_SUM = 2.0**44
# The bounds on a set of a few such weights err by less than one unit, so ties are still pruned.
LARGEST_WHOLE_MULTIPLE = 10**12
# A decimal, a product of it with a factor, and the unit that is derived from those have each been
# rounded a few times. So a number that is relatively this close to a multiple counts as one.
NEAR_MULTIPLE = 16 * ROUNDOFF
# Up to here, that is 2e-7 of a unit at most, and few numbers are so close to a multiple by chance.
LARGEST_NEAR_MULTIPLE = 10**8

# Other weights

OPTIMALITY = 1e-9
# Its split: the cutoff's step, and the errors of the weights. The rest covers ties.
CUTOFF_STEP, WEIGHT_ERRORS = 0.4 * OPTIMALITY, 0.5 * OPTIMALITY
# Two sets whose values are relatively closer than this tie, and the first one found stays.
TIE = 1e-12
# A weight is rounded to this many bits after the point, in typical weights. The 13 bits that go
# depend on the user's unit and would decide ties. A large weight keeps all of its own.
KEPT_BITS = 40
# The typical weight is at least this fraction of the largest, so that no product overflows; and
# the floor of the tolerance is as much of the typical weight, so that no underflow matters.
LEAST_TYPICAL = 1e-200
# A weight this many times the value leaves the other weights three or four digits. It is refused.
WIDEST_RATIO = 1e12

# The dual ascent

# A reduced cost below this fraction of the radius that it was reduced by is a rounding error.
# Lowering a cost is always safe, and an arc that stayed barely positive would stall the ascent.
SATURATED = 1e-14

# The semidefinite bound; see also `semidefinite_error`

# The eigenvalues, in units of ADMM's penalty, are taken from a number at least this far above the
# largest, so that each difference has an inverse. Any such number gives a valid bound.
LEAST_LIFT = 1e-14

# The integer programs, which inherit SCIP's tolerances. Those do not shrink with the value, so
# they prove nothing about one near 0 unless some weight is well above 0. The search then closes
# the gap that SCIP has left.

# SCIP's default for numerics/feastol. A binary variable may be off by as much.
SCIP_FEASIBILITY = 1e-6
# That for numerics/epsilon. SCIP takes a smaller coefficient for 0.
SCIP_EPSILON = 1e-9
# For `relaxation_bound`, whose values are compared with each other.
SCIP_RELAXED_FEASIBILITY = 1e-7
# A cut is added above these violations. Each exceeds SCIP's own tolerance, or a row that SCIP takes
# as met could be added for ever.
ENFORCED_VIOLATION, RELAXED_VIOLATION = 10 * SCIP_FEASIBILITY, 5 * SCIP_RELAXED_FEASIBILITY
# SCIP's tolerances are absolute for small numbers, so a typical weight is scaled to this size.
SCIP_TYPICAL_WEIGHT = 1000.0
# Beside a larger coefficient, doubles resolve less than a millionth of that typical weight.
SCIP_LARGEST_COEFFICIENT = 1e13
# Capacities in the separation are LP values of at most 1, so a smaller residual is rounding.
EMPTY_RESIDUAL = 1e-12


def rounding_error(additions: float, magnitude: float) -> float:
    """The most that a sum errs by, if the sizes of its terms add up to `magnitude`.

    `additions` is the most that any one term goes through. Each adds at most `ROUNDOFF` times a
    partial sum, and no partial sum exceeds `magnitude`.
    """
    return (additions + SPARE_OPERATIONS) * ROUNDOFF * magnitude


def semidefinite_error(order: int, magnitude: float) -> float:
    """What a semidefinite bound is raised by, if its matrices have `order` rows.

    A set is a vector z of signs that is worth z' C z. It has a slack of at least 0 in each triangle
    row, and none in the size row r. So for any multipliers m >= 0 and u, and any matrix F, it is
    worth at most 2 sum(m) + z' R z - |z' F|^2, with R = C + T(m) - u r' - r u' + F F'. And z' R z
    is at most the trace of R plus the sizes of its other entries. ADMM and LAPACK only propose m, u
    and F, so their errors can weaken the bound but not break it.

    What remains is one sum of products, whose sizes add up to `magnitude`. An entry of T(m) is in
    under 4 `order` rows, and one of F F' has `order` terms in whichever order BLAS takes them. The
    entries are added by columns, which is 2 `order` more additions. C's own error is added apart.
    One `order` is left for the errors of second order, and for that of `magnitude` itself. The
    division by ADMM's penalty and the product with it are among the spare operations.

    A vertex's penalty is (z' F g)^2 for a computed g of length 1. That sum has 2 `order` additions,
    and its terms are no larger than F's entries. The other 6 `order` cover the error of g's length
    and of the square. Only a penalty below `magnitude` is subtracted, which is one operation more.
    """
    return rounding_error(8 * order, magnitude)


class Tolerance(NamedTuple):
    """How one problem's values are compared. `_graph.pxd` has the same formulas for the kernels."""

    relative_step: float
    least_step: float
    # The rounding error that a bound may keep.
    margin: float
    tie: float

    def cutoff_above(self, value: float) -> float:
        """A set has to exceed this to count as better than one of `value`."""
        if not math.isfinite(value):
            return value
        return value + max(self.relative_step * abs(value), self.least_step)

    def excess_error(self, additions: float, magnitude: float) -> float:
        """What a computed bound has to be raised by."""
        return max(rounding_error(additions, magnitude) - self.margin, 0.0)


WHOLE = Tolerance(0.0, 1 - 2 * WHOLE_MARGIN, WHOLE_MARGIN, 0.0)


def fractional(floor: float) -> Tolerance:
    """Values nearer to 0 than `floor` are compared as if they were of that size."""
    return Tolerance(CUTOFF_STEP, CUTOFF_STEP * floor, 0.0, TIE)
