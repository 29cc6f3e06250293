"""One scale for all inputs, so that the methods see the same numbers whatever the user's unit."""

import math
import sys
from typing import NamedTuple

import numpy as np

from mwcis.model import tolerances
from mwcis.model._divisor import common_divisor
from mwcis.model.arrays import Floats
from mwcis.model.tolerances import LARGEST_NEAR_MULTIPLE, LARGEST_WHOLE_MULTIPLE, NEAR_MULTIPLE

_SAMPLE = 1000


class Unit(NamedTuple):
    """`size` is worth 1 to the methods. If `integral`, every weight is a multiple of it.

    `typical` is the median size of the weights that are not 0, in this unit. `floor` is the same,
    but at most the largest positive weight: penalties must not set the scale, however many.
    Where weights are rounded, none but 0 is nearer to 0 than `smallest`.
    """

    size: float
    integral: bool
    typical: float = 1.0
    floor: float = 1.0
    smallest: float = 0.0

    @property
    def tolerance(self) -> tolerances.Tolerance:
        return tolerances.WHOLE if self.integral else tolerances.fractional(self.floor)

    @property
    def negligible(self) -> float:
        """In the user's unit: an error in a weight that `measure` hides or dwarfs."""
        return self.size * (
            0.1 if self.integral else self.floor * 2.0 ** -(tolerances.KEPT_BITS + 3)
        )

    def measure(self, values: Floats) -> Floats:
        measured = values / self.size
        if self.integral:
            return np.rint(measured, out=measured)
        # The grid is 2^-KEPT_BITS of a weight's size, where that is clipped to [floor, 1].
        if self.floor >= 0.5:
            measured *= 2.0**tolerances.KEPT_BITS
            return np.rint(measured, out=measured) / 2.0**tolerances.KEPT_BITS
        exponents = np.frexp(np.clip(np.abs(measured), self.floor, 0.5))[1]
        exponents -= tolerances.KEPT_BITS
        return np.ldexp(np.rint(np.ldexp(measured, -exponents)), exponents)

    def round_down(self, bound: float) -> float:
        """With whole weights a set has a whole value."""
        if self.integral and math.isfinite(bound):
            return math.floor(bound + tolerances.WHOLE_MARGIN)
        return bound


def find_unit(*arrays: Floats) -> Unit:
    """The greatest common divisor of the values if there is a useful one, else a typical value."""
    sizes = np.abs(np.concatenate([values[values != 0] for values in arrays]))
    if not len(sizes):
        return Unit(1.0, True)
    smallest, largest = float(sizes.min()), float(sizes.max())
    sample = sizes[:: len(sizes) // _SAMPLE + 1]
    rising, half = np.sort(sample), len(sample) // 2  # np.median is far slower.
    typical = max(float(rising[half] + rising[~half]) / 2, largest * tolerances.LEAST_TYPICAL)
    floor = min(typical, max(float(values.max(initial=0)) for values in arrays))
    floor = max(floor, typical * tolerances.LEAST_TYPICAL)
    size = _whole_divisor(sizes, largest) or _decimal_divisor(sizes, smallest, largest)
    # Most inputs that have no such divisor show it in the sample.
    if not size and _rational_divisor(sample, smallest, largest):
        size = _rational_divisor(sizes, smallest, largest)
    if size:
        return Unit(size, True, typical / size, floor / size)
    return Unit(typical, False, 1.0, floor / typical, smallest / typical)


def _whole_divisor(sizes: Floats, largest: float) -> float:
    """The exact greatest common divisor of whole numbers, or 0."""
    divisor = common_divisor(sizes, 1, 0) if largest <= 2**53 else 0
    return divisor if largest <= LARGEST_WHOLE_MULTIPLE * divisor else 0


def _decimal_divisor(sizes: Floats, smallest: float, largest: float) -> float:
    """That of decimals, as they were written, or 0."""
    last_place = 10.0 ** (math.ceil(math.log10(largest)) - 12)
    if not sys.float_info.min < last_place <= smallest:
        return 0
    divisor = common_divisor(sizes, last_place, NEAR_MULTIPLE) * last_place
    if largest > LARGEST_NEAR_MULTIPLE * divisor:
        return 0
    return smallest / round(smallest / divisor)


def _rational_divisor(sizes: Floats, smallest: float, largest: float) -> float:
    """A whole fraction of `smallest` that divides all sizes, or 0. It finds thirds, say."""
    parts = 1
    while (room := int(LARGEST_NEAR_MULTIPLE * (smallest / largest) / parts)) and smallest / parts:
        if not len(uneven := _uneven(sizes / (smallest / parts))):
            return smallest / parts
        factor = _denominator(float(uneven.min()), room)
        if factor == 1:
            break
        parts *= factor
    return 0


def _uneven(multiples: Floats) -> Floats:
    return multiples[np.abs(multiples - np.rint(multiples)) > NEAR_MULTIPLE * multiples]


def _denominator(ratio: float, limit: int) -> int:
    """The denominator of a simple fraction that equals `ratio` up to rounding, or 1."""
    top, bottom = ratio.as_integer_ratio()
    # The convergents of its continued fraction are its best approximations.
    before, last = (0, 1), (1, 0)
    while bottom:
        (whole, bottom), top = divmod(top, bottom), bottom
        before, last = last, (whole * last[0] + before[0], whole * last[1] + before[1])
        if last[1] > limit:
            break
        if abs(last[0] / last[1] - ratio) <= NEAR_MULTIPLE * ratio:
            return last[1]
    return 1
