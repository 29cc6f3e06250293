"""The semidefinite relaxation of one subproblem, with triangle rows, solved by ADMM.

Write z[v] = 1 for a chosen free vertex and -1 for another, and put z[0] = 1 in front. The matrix Z
stands for z z'. It has ones on its diagonal, meets the triangle rows, is positive semidefinite, and
has the size row in its null space. ADMM projects in turn on the first two and on the last two.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mwcis.model import tolerances
from mwcis.model.arrays import Floats, Indices
from mwcis.runtime._counter import WorkCounter
from mwcis.search.semidefinite import _triangles
from mwcis.search.semidefinite.certificate import Lagrangian, certify, within

Signs = NDArray[np.int8]

# Nothing here bears on correctness. A round has so many iterations, which overshoot by this factor.
ITERATIONS, OVERSHOOT = 10, 1.6
# It then adds so many rows for each vertex, of those that are violated by this much.
NEW_ROWS, LEAST_VIOLATION = 20, 0.01
# ADMM's penalty, relative to the size of the dual matrix; and its least part of the largest term.
PENALTY, LEAST_PENALTY = 0.45, 1e-6


def steps_of_iteration(n: int) -> int:
    """Measured. The eigenvalues take most of them."""
    return 8000 + 13 * n**2 + n**3 // 36


class Relaxation:
    """Choose `room` more vertices among the free ones. A set x is worth x' `values` x."""

    def __init__(self, values: Floats, chosen: Indices, free: Indices, room: int) -> None:
        if room in (0, len(free)):
            chosen, free, room = np.r_[chosen, free[:room]], free[:0], 0
        self.values, self.chosen, self.free, self.room = values, chosen, free, room
        mean = np.r_[1, np.full(len(free), 2 * room / max(len(free), 1) - 1)]
        self.Z = np.outer(mean, mean)
        np.fill_diagonal(self.Z, 1)
        self.rows, self.multipliers = np.zeros((0, 5), np.int16), np.zeros(0)
        # The dual matrix is the objective plus the rows, with this diagonal instead of their own.
        self.diagonal = np.zeros(len(mean))
        # The bound that is proved, and the one that each round gave.
        self.bound = math.inf
        self.history: list[float] = []
        # Those of its ancestors count too.
        self.rounds = 0

    def rounded(self) -> Indices:
        order = np.argsort(-self.Z[0, 1:], kind="stable")
        return np.sort(np.r_[self.chosen, self.free[order[: self.room]]])

    def fixed(self, signs: Signs) -> "Relaxation | None":
        """With the free vertices in at 1 and out at -1, from this iterate. None if no set fits."""
        chosen, free = np.r_[self.chosen, self.free[signs > 0]], self.free[signs == 0]
        room = self.room + len(self.chosen) - len(chosen)
        if not 0 <= room <= len(free):
            return None
        child = Relaxation(self.values, chosen, free, room)
        child.bound, child.rounds = self.bound, self.rounds
        if len(child.free):
            child._start_from(self, np.r_[1, signs])
        return child

    def improve(self, cutoff: float, counter: WorkCounter) -> Floats:
        """Make one round. Return the bounds with each free vertex out, and with it in."""
        n = len(self.free)
        objective, magnitude = self._objective()
        dual = self._dual(objective)
        face = Face(n, self.room)
        penalty = face.penalty(dual, objective)
        objective, magnitude, dual = objective / penalty, magnitude / penalty, dual / penalty
        multipliers = self.multipliers / penalty
        self._iterate(face, objective, dual, multipliers, counter)
        self.diagonal, self.multipliers = dual.diagonal() * penalty, multipliers * penalty
        if counter.stopped:
            return np.full((2, n), self.bound)

        rows = _triangles.weighted_sum(self.rows, multipliers, n + 1)
        constant = 2 * math.fsum(multipliers.tolist())
        error = tolerances.rounding_error(2 * len(self.values), magnitude)
        lagrangian = Lagrangian(
            constant + error, objective + rows, face.size_row, magnitude + 4 * constant
        )
        bound, bounds = certify(lagrangian, dual, cutoff / penalty)
        self.rounds += 1
        self.history.append(bound * penalty)
        self.bound = min(self.bound, bound * penalty)
        if self.bound > cutoff:
            self._separate()
        counter.add(3 * steps_of_iteration(n) + 40 * len(self.rows) + 50_000)
        return np.fmin(bounds * penalty, self.bound)

    def _iterate(
        self,
        face: "Face",
        objective: Floats,
        dual: Floats,
        multipliers: Floats,
        counter: WorkCounter,
    ) -> None:
        """All three arrays are in units of the penalty. The last two are updated."""
        Z, size = self.Z, len(self.Z)
        shift = dual / face.metric
        for _ in range(ITERATIONS):
            start = OVERSHOOT * face.nearest_semidefinite(Z + shift) + (1 - OVERSHOOT) * Z - shift
            rows = _triangles.weighted_sum(self.rows, multipliers, size)
            Z = start + (objective + rows) / face.metric
            _triangles.project(Z, self.rows, multipliers, face.first_weight)
            np.fill_diagonal(Z, 1)
            shift = Z - start
            counter.add(steps_of_iteration(size) + 2 * len(self.rows))
            if counter.stopped:
                break
        self.Z, dual[:] = Z, shift * face.metric

    def _objective(self) -> tuple[Floats, float]:
        """The matrix C for which a set is worth z' C z, and the sum of its terms' sizes."""
        members, n = np.r_[self.free, self.chosen], len(self.free)
        values = self.values[members][:, members]
        memberships = np.eye(len(members), n + 1, 1) / 2
        memberships[:n, 0], memberships[n:, 0] = 0.5, 1
        return memberships.T @ values @ memberships, float(np.abs(values).sum())

    def _dual(self, objective: Floats) -> Floats:
        dual = objective + _triangles.weighted_sum(self.rows, self.multipliers, len(objective))
        np.fill_diagonal(dual, self.diagonal)
        return dual

    def _separate(self) -> None:
        rows, slacks = _triangles.most_violated(self.Z)
        worst = np.argsort(slacks, kind="stable")[: NEW_ROWS * len(self.free)]
        rows, active = rows[worst[slacks[worst] < -LEAST_VIOLATION]], self.multipliers > 0
        multipliers = np.r_[self.multipliers[active], np.zeros(len(rows))]
        self._keep(np.r_[self.rows[active], rows], multipliers)

    def _keep(self, rows: NDArray[np.int16], multipliers: Floats) -> None:
        """Equal rows become one."""
        keys = rows @ np.array([1 << 36, 1 << 20, 1 << 4, 2, 1])
        _, first, groups = np.unique(keys, return_index=True, return_inverse=True)
        self.rows, self.multipliers = rows[first], np.bincount(groups, multipliers).astype(float)

    def _start_from(self, parent: "Relaxation", signs: Signs) -> None:
        """A fixed vertex is z[0] times its sign, so its entries and rows move there."""
        is_free = signs == 0
        kept = np.r_[0, np.flatnonzero(is_free)]
        self.Z = parent.Z[kept][:, kept]
        self.diagonal = parent.diagonal[kept]
        self.diagonal[0] = signs @ parent._dual(parent._objective()[0]) @ signs
        ends = parent.rows[:, :3]
        factors = np.c_[np.ones(len(ends), int), parent.rows[:, 3:]] * (signs + is_free)[ends]
        ends = (np.cumsum(is_free) * is_free)[ends]
        order = np.argsort(ends, axis=1, kind="stable")
        ends, factors = np.take_along_axis(ends, order, 1), np.take_along_axis(factors, order, 1)
        rows = np.c_[ends, factors[:, 1:] * factors[:, :1]].astype(np.int16)
        is_triangle = ends[:, 1] > 0
        self._keep(rows[is_triangle], parent.multipliers[is_triangle])


class Face:
    """The matrices with the size row in their null space, under a distance that favours z[0].

    Without that weight ADMM is many times slower where few vertices are chosen, or nearly all. It
    and the penalty follow the variance of a sign, by rules that were fitted on random graphs.
    """

    def __init__(self, n: int, room: int) -> None:
        self.size_row = np.r_[n - 2 * room, np.ones(n)]
        self.variance = 4 * room * (n - room) / n**2
        self.first_weight = 1 + n * (0.6 - 0.5 * self.variance)
        self.lengths = np.sqrt(np.r_[self.first_weight, np.ones(n)])
        self.scales = np.outer(self.lengths, self.lengths)
        self.metric = np.square(self.scales)
        self.normal = self.size_row / self.lengths

    def penalty(self, dual: Floats, objective: Floats) -> float:
        largest = max(np.abs(objective).max(), np.abs(dual).max(), 2.0**-tolerances.KEPT_BITS)
        size = np.linalg.norm(within(dual / largest / self.scales, self.normal)[1:, 1:]) / len(dual)
        return float(largest * max(PENALTY * size / self.variance**1.25, LEAST_PENALTY))

    def nearest_semidefinite(self, matrix: Floats) -> Floats:
        values, vectors = np.linalg.eigh(within(matrix * self.scales, self.normal))
        first = np.searchsorted(values, 0)
        factor = vectors[:, first:] * np.sqrt(values[first:]) / self.lengths[:, None]
        return factor @ factor.T
