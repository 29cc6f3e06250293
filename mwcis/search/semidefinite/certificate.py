"""Bounds that hold in floating point, whatever the iterate. `tolerances.py` derives their errors.

A set is a vector z of signs with z[0] = 1 and `size_row` @ z = 0, and is worth z' C z.
"""

from typing import NamedTuple

import numpy as np

from mwcis.model import tolerances
from mwcis.model.arrays import Floats


class Lagrangian(NamedTuple):
    """No set is worth more than `constant` + z' `matrix` z."""

    constant: float
    matrix: Floats
    # The sizes of all the terms that the two were summed from, added up.
    magnitude: float

    def bound(self, factor: Floats) -> float:
        """No set is worth more than this, less the squared length of z' `factor`.

        Any factor will do. A good one leaves next to nothing beside the diagonal.
        """
        rest = self.matrix + factor @ factor.T
        diagonal = rest.trace()
        np.fill_diagonal(rest, 0)
        total = self.constant + diagonal + np.abs(rest).sum(axis=0).sum()
        magnitude = self.magnitude + np.square(np.abs(factor).sum(axis=0)).sum()
        return float(total + tolerances.semidefinite_error(len(rest), magnitude))


def penalties(factor: Floats, inverse: Floats, sign: int) -> Floats:
    """For each v from 1 on, the least squared length of z' `factor` if z[v] is `sign`.

    For any direction g, that is at least (z' factor g)² / g' g. The best g makes `factor` g zero
    except at 0 and v. `inverse` serves only to find it, and so need not be exact.
    """
    first, others = inverse[:, :1], inverse[:, 1:]
    mixed = (first * others).sum(axis=0)
    directions = first * (np.square(others).sum(axis=0) - sign * mixed)
    directions += others * (sign * np.square(first).sum() - mixed)
    directions /= np.maximum(np.linalg.norm(directions, axis=0), tolerances.LEAST_LENGTH)
    images = factor @ directions
    known = images[0] + sign * images[1:].diagonal()
    np.fill_diagonal(images[1:], 0)
    error = tolerances.semidefinite_error(len(factor), float(np.abs(factor).sum()))
    return np.square(np.maximum(np.abs(known) - np.abs(images[1:]).sum(axis=0) - error, 0))
