"""A linear program that grows by rows, on SCIP's LP solver, with a bound that is safe to use."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pyscipopt import LP, SCIP_BASESTAT, SCIP_LPPARAM
from scipy.sparse import csr_array, vstack

from mwcis.model import tolerances
from mwcis.model.arrays import Flags, Floats
from mwcis.runtime._counter import WorkCounter

# The steps for each row, column and nonzero: of a call of the solver, and of one iteration.
CALL_STEPS, ITERATION_STEPS = 25, 0.4
# Whatever the size, the arrays around a call cost so many.
OVERHEAD_STEPS = 500_000
# The steps to hand over one row, column or nonzero.
ENTRY_STEPS = 100
# The solver cannot be stopped, so one call gets about so many steps.
LONGEST_CALL = 15_000_000
# A row is stale after so many solutions that did not need it. They go once they are this share.
STALE_AGE, STALE_SHARE = 4, 0.25
# The solver's tolerances are absolute. It sees a typical coefficient of 1, and none above this.
LARGEST_COEFFICIENT = 1e7


class Rows(NamedTuple):
    """`matrix @ x <= sides`, with equality where that is flagged."""

    matrix: csr_array
    sides: Floats
    is_equation: Flags

    @classmethod
    def of(cls, matrix: csr_array, sides: float = 0, is_equation: bool = False) -> "Rows":
        count = matrix.shape[0]
        return cls(matrix, np.full(count, sides, float), np.full(count, is_equation))

    @classmethod
    def joined(cls, parts: list["Rows"]) -> "Rows":
        matrices, sides, is_equation = zip(*parts, strict=True)
        return cls(vstack(matrices, format="csr"), np.hstack(sides), np.hstack(is_equation))

    def violated_by(self, point: Floats, tolerance: float, most: int | None = None) -> "Rows":
        excess = self.matrix @ point - self.sides
        at = np.flatnonzero(np.where(self.is_equation, np.abs(excess), excess) > tolerance)[:most]
        return Rows(self.matrix[at], self.sides[at], self.is_equation[at])


class Program:
    """Maximise `objective @ x` for x from 0 to 1, subject to rows. The `first` ones stay for good.

    The solver holds only the columns that occur in a row, so none but those of the first rows may
    have a positive coefficient. `doubt` is how far each coefficient may be too low.
    """

    def __init__(self, objective: Floats, doubt: Floats, first: Rows, counter: WorkCounter) -> None:
        self.objective, self.doubt, self.counter = objective, doubt, counter
        sizes = np.abs(objective[objective != 0]) if objective.any() else np.ones(1)
        self.scale = max(float(np.median(sizes)), sizes.max() / LARGEST_COEFFICIENT)
        self.lower, self.upper = np.zeros(len(objective)), np.ones(len(objective))
        self.is_solved = self.is_stuck = False
        self.point, self.lasting = np.zeros(len(objective)), len(first.sides)
        self._load(first)

    def _load(self, rows: Rows) -> None:
        self.solver = LP()
        self.solver.setRealParam(SCIP_LPPARAM.DUALFEASTOL, tolerances.SCIP_EPSILON)
        self.solver.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self.solver.setIntParam(SCIP_LPPARAM.SCALING, 0)
        # The columns that the solver holds, and the place there of each column, or -1.
        self.held, self.place = np.zeros(0, np.intp), np.full(len(self.objective), -1)
        self.matrix = csr_array((0, 0))
        self.sides, self.ages = np.zeros(0), np.zeros(0, np.intp)
        self.is_equation = np.zeros(0, bool)
        self.add(rows)

    @property
    def size(self) -> int:
        return int(self.matrix.nnz + sum(self.matrix.shape))

    def add(self, added: Rows) -> None:
        rows, sides, is_equation = added
        new = np.unique(rows.indices[self.place[rows.indices] < 0])
        self.place[new] = len(self.held) + np.arange(len(new))
        self.held = np.r_[self.held, new]
        if len(new):
            columns = -self.objective[new] / self.scale, self.lower[new], self.upper[new]
            self.solver.addCols([[]] * len(new), *(part.tolist() for part in columns))
        places = self.place[rows.indices]
        entries = list(zip(places.tolist(), rows.data.tolist(), strict=True))
        self.solver.addRows(
            [entries[begin:end] for begin, end in pairwise(rows.indptr.tolist())],
            np.where(is_equation, sides, -self.solver.infinity()).tolist(),
            sides.tolist(),
        )
        old, width = self.matrix, len(self.held)
        parts = [
            csr_array((old.data, old.indices, old.indptr), (len(self.sides), width)),
            csr_array((rows.data, places, rows.indptr), (len(sides), width)),
        ]
        self.matrix = vstack(parts, format="csr")
        self.sides, self.ages = np.r_[self.sides, sides], np.pad(self.ages, (0, len(sides)))
        self.is_equation = np.r_[self.is_equation, is_equation]
        self.counter.add(ENTRY_STEPS * (len(new) + len(sides) + rows.nnz))

    def restrict(self, lower: Flags, upper: Flags) -> None:
        """New bounds for the first columns, which the solver has to hold."""
        count = len(lower)
        for column in np.flatnonzero((lower != self.lower[:count]) | (upper != self.upper[:count])):
            self.solver.chgBound(self.place[column], lower[column], upper[column])
        self.lower[:count], self.upper[:count] = lower, upper

    def solve(self) -> float:
        """Go on with the dual simplex method for a while, and return a bound.

        Afterwards `point` is optimal if `is_solved`. Otherwise another call goes on, unless the
        solver `is_stuck` on a numerical difficulty.
        """
        most = max(int(LONGEST_CALL / (ITERATION_STEPS * self.size)), 20)
        self.solver.setIntParam(SCIP_LPPARAM.LPITLIM, most)
        try:
            self.solver.solve()
        except Exception:  # PySCIPOpt has no narrower class for an error of the LP solver.
            self.is_solved, self.is_stuck = False, True
            return math.inf
        iterations = self.solver.getNIterations()
        per_entry = CALL_STEPS + ITERATION_STEPS * iterations
        self.counter.add(OVERHEAD_STEPS + int(per_entry * self.size))
        self.is_solved = bool(self.solver.isOptimal())
        self.is_stuck = not self.is_solved and iterations < most
        if self.is_stuck and (ray := self.solver.getDualRay()) is not None:
            nothing = np.zeros(len(self.objective))
            if self._bound(-np.array(ray), nothing, nothing) < 0:  # Any feasible x would give 0.
                self.is_stuck = False
                return -math.inf
        if not self.is_solved:
            return math.inf
        self.point = np.zeros(len(self.objective))
        self.point[self.held] = np.clip(self.solver.getPrimal(), 0, 1)
        duals = -self.scale * np.array(self.solver.getDual())
        self.ages = np.where(duals == 0, self.ages + 1, 0)
        return self._bound(duals, self.objective, self.doubt)

    def _bound(self, duals: Floats, objective: Floats, doubt: Floats) -> float:
        """Subtract the rows times their duals from the objective, and maximise column by column.

        That is valid for any duals of the right signs, so the solver's tolerances do not matter.
        No column is negative, so it is safe to raise a reduced profit by its rounding error.
        """
        duals = np.where(self.is_equation, duals, np.maximum(duals, 0))
        matrix, held = self.matrix, self.held
        magnitudes = np.abs(objective[held]) + np.abs(duals) @ abs(matrix)
        errors = tolerances.rounding_error(np.bincount(matrix.indices).max(), 1) * magnitudes
        profits = objective[held] - duals @ matrix + (errors + doubt[held])
        levels = np.where(profits > 0, self.upper[held], self.lower[held])
        terms = np.r_[profits * levels, duals * self.sides]
        terms = terms[terms != 0]
        return math.fsum(terms.tolist()) + tolerances.rounding_error(0, float(np.abs(terms).sum()))

    def drop_stale_rows(self) -> None:
        """Load the program anew without them, at the same basis."""
        is_stale = (self.ages >= STALE_AGE) & ~self.is_equation
        is_stale[: self.lasting] = False
        if (np.diff(self.matrix.indptr) + 1)[is_stale].sum() < STALE_SHARE * self.size:
            return
        of_columns, of_rows = map(np.array, self.solver.getBase())
        kept = ~is_stale | (of_rows != SCIP_BASESTAT.BASIC)
        rows, place = self.matrix[kept], self.place
        rows = csr_array(
            (rows.data, self.held[rows.indices], rows.indptr), (kept.sum(), len(place))
        )
        self._load(Rows(rows, self.sides[kept], self.is_equation[kept]))
        self.solver.setBase(of_columns[place[self.held]].tolist(), of_rows[kept].tolist())
