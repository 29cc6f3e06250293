"""Bounds that hold in floating point, whatever the iterate. `tolerances.py` derives their errors.

A set is a vector z of signs with z[0] = 1 and `size_row` @ z = 0.
"""

from typing import NamedTuple

import numpy as np

from mwcis.model import tolerances
from mwcis.model.arrays import Floats

# The bound that fixes vertices is higher by this part of the gap, or its factor would be singular.
SLACK = 0.3
NEWTON_STEPS = 4


class Lagrangian(NamedTuple):
    """No set is worth more than `constant` + z' `matrix` z."""

    constant: float
    matrix: Floats
    size_row: Floats
    # The sizes of all the terms that the constant and the matrix were summed from, added up.
    magnitude: float

    def bound(self, factor: Floats, multipliers: Floats) -> float:
        """No set is worth more than this, less the squared length of z' `factor`.

        Any factor and any multipliers of the size row will do. Good ones leave next to nothing
        beside the diagonal.
        """
        rest = self.matrix + factor @ factor.T - symmetric(multipliers, self.size_row)
        diagonal = rest.trace()
        np.fill_diagonal(rest, 0)
        total = self.constant + diagonal + np.abs(rest).sum(axis=0).sum()
        magnitude = self.magnitude + np.square(np.abs(factor).sum(axis=0)).sum()
        magnitude += 2 * np.abs(multipliers).sum() * np.abs(self.size_row).sum()
        return float(total + tolerances.semidefinite_error(len(rest), magnitude))


def penalties(factor: Floats, directions: Floats) -> Floats:
    """The least squared length of z' `factor` with each vertex out, and with it in.

    It is at least (z' factor g)² for any g of length 1. Column v of `directions` is a good g for
    vertex v if `factor` g is next to nothing at all other vertices.
    """
    images = factor @ (directions / np.linalg.norm(directions, axis=0))
    known = np.abs(images[0] + np.outer([-1, 1], images[1:].diagonal()))
    np.fill_diagonal(images[1:], 0)
    error = tolerances.semidefinite_error(len(factor), float(np.abs(factor).sum()))
    return np.square(np.maximum(known - np.abs(images[1:]).sum(axis=0) - error, 0))


def certify(lagrangian: Lagrangian, dual: Floats, cutoff: float) -> tuple[float, Floats]:
    """The bound, and those with each vertex out and in.

    `dual` is the Lagrangian's matrix with another diagonal, which moves all sets' values alike. The
    sets lie on a sphere around their mean, and the bound is the maximum on that sphere. Completing
    the squares along the eigenvectors gives the factor that proves it.
    """
    size_row, n = lagrangian.size_row, len(dual) - 1
    mean = np.r_[1, np.full(n, -size_row[0] / n)]
    squared_radius = n * (1 - mean[1] ** 2)
    # No set differs from the mean by a multiple of the ones, so that eigenvalue is put far down.
    depth = np.linalg.norm(dual) + 1
    values, vectors = np.linalg.eigh(within(dual[1:, 1:], size_row[1:]) - depth)
    gradient = dual[1:] @ mean
    slopes = (gradient - gradient.mean()) @ vectors
    depths = values[-1] - values

    def proof(lift: float) -> tuple[float, Floats]:
        roots = np.sqrt(depths + lift)
        factor = np.vstack([-slopes / roots**2 - mean[1:] @ vectors, vectors]) * roots
        # On the face, this is a multiple of z[0]².
        rest = dual + factor @ factor.T - (values[-1] + lift) * np.eye(n + 1)
        rest[0, 0] -= mean @ rest @ mean
        return lagrangian.bound(factor, across(rest, size_row)), factor

    lift = _best_lift(depths, slopes / np.sqrt(squared_radius))
    bound, _ = proof(lift)
    if not 0 < bound - cutoff < depth * n:
        return bound, np.full((2, n), bound)
    lift += SLACK * (bound - cutoff) / squared_radius
    higher, factor = proof(lift)
    return bound, higher - penalties(factor, (vectors / np.sqrt(depths + lift)).T)


def _best_lift(depths: Floats, slopes: Floats) -> float:
    """Where `slopes` / (`depths` + lift) has length 1, by the method of Moré and Sorensen."""
    lift = max((np.abs(slopes) - depths).max(), tolerances.LEAST_LIFT)
    for _ in range(NEWTON_STEPS):
        squares = np.square(slopes / (depths + lift))
        if (total := squares.sum()) > 1:
            lift += (np.sqrt(total) - 1) * total / (squares / (depths + lift)).sum()
    return float(lift)


def within(matrix: Floats, row: Floats) -> Floats:
    """The nearest matrix with `row` in its null space."""
    return matrix - symmetric(across(matrix, row), row)


def across(matrix: Floats, row: Floats) -> Floats:
    image = matrix @ row / (row @ row)
    return image - row * (row @ image / (row @ row) / 2)


def symmetric(one: Floats, other: Floats) -> Floats:
    product = np.outer(one, other)
    return product + product.T
