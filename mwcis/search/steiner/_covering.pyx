"""A linear program of 0s and 1s, solved by the proximal point method.

Minimise the cost of *levels* that are not negative. Those of each *group* of columns add up to 1,
and those of each other row to at least 1.

A proximal step moves the levels against their reduced costs, and projects them onto the rows. The
projection is Hildreth's (1957), one row at a time, and its multipliers are the duals. A step makes
only one sweep over the rows, from the last step's duals. Nothing relies on convergence: `price`
turns any duals into a valid bound.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, uint64_t

from mwcis.model._processor cimport fmax
from mwcis.runtime._counter cimport WorkCounter
from mwcis.runtime._random cimport below

from mwcis.model import tolerances

cdef double ROUNDOFF = tolerances.ROUNDOFF, SPARE_OPERATIONS = tolerances.SPARE_OPERATIONS
# Sweeps leave out the columns whose trial level is this far below 0.
cdef double CORE_MARGIN = 0.3
# The levels move by this multiple of a step, and the mean duals by this share of the way.
cdef double OVERRELAXATION = 1.3, MEAN_WEIGHT = 0.2
# A level below this is taken for 0, so that none becomes a slow subnormal number.
cdef double LEAST_LEVEL = 1e-12


cdef class CoveringProgram:
    """Add the columns group by group. Then push each row's columns onto `entries`, and end it."""

    def __init__(self, WorkCounter counter not None):
        self.counter = counter

    cdef void clear(self) noexcept nogil:
        self.groups = 0
        self.rows.clear()
        self.entries.clear()
        self.row_by_hash.clear()
        self.cost.clear()
        self.level.clear()

    cdef int add_column(self, double cost) except -1 nogil:
        """An infinite cost bars it."""
        self.entries.push_back(self.cost.size())
        self.cost.push_back(cost)
        self.level.push_back(0)

    cdef int end_group(self) except -1 nogil:
        cdef int32_t begin = self.rows.back().end if self.groups else 0
        self.rows.push_back(Row(begin, self.entries.size(), 0, 0))
        self.groups += 1

    cdef bint end_row(self, double dual) except -1 nogil:
        """Whether it is new. If not, its twin gets the dual; after a clash of hashes, any row."""
        cdef int32_t i, begin = self.rows.back().end, end = self.entries.size()
        cdef uint64_t key = 0, mixed
        for i in range(begin, end):
            mixed = (self.entries[i] + 1) * 0x9E3779B97F4A7C15ULL
            key += (mixed ^ (mixed >> 29)) * mixed
        self.counter.spend(15 + (end - begin) // 4)
        twin = &self.row_by_hash[key]
        if twin[0]:
            self.rows[twin[0]].dual += dual
            self.rows[twin[0]].mean_dual += dual
            self.entries.resize(begin)
            return False
        twin[0] = self.rows.size()
        self.rows.push_back(Row(begin, end, dual, dual))
        return True

    cdef double price(self, bint by_means) noexcept nogil:
        """A lower bound: the rows' duals, and the least reduced cost of each group.

        A column is charged a little more than its duals. That covers the rounding errors of their
        sum, and it is safe because no level is negative.
        """
        cdef double* reduced = self.reduced.data()
        cdef const int32_t* entries = self.entries.data()
        cdef int32_t i, j, rows = self.rows.size(), steps = rows + self.cost.size()
        cdef double bound = 0, dual, least, excess = 1 + 2 * (rows + SPARE_OPERATIONS) * ROUNDOFF
        for j in range(<int32_t> self.cost.size()):
            reduced[j] = 0
        for i in range(self.groups, rows):
            dual = self.rows[i].mean_dual if by_means else self.rows[i].dual
            if dual > 0:
                bound += dual
                steps += self.rows[i].end - self.rows[i].begin
                for j in range(self.rows[i].begin, self.rows[i].end):
                    reduced[entries[j]] += dual
        self.magnitude = bound
        for i in range(self.groups):
            least = INFINITY
            for j in range(self.rows[i].begin, self.rows[i].end):
                reduced[j] = self.cost[j] - excess * reduced[j]
                least = min(least, reduced[j])
            self.least[i] = least
            bound += least
            self.magnitude += fabs(least) if least < INFINITY else 0
        self.counter.spend(steps // 3)
        return bound

    cdef void settle_groups(self) noexcept nogil:
        """Give each group its best dual. Call this once, when the first rows are in."""
        self.reduced.resize(self.cost.size())
        self.trial.resize(self.cost.size())
        self.least.resize(self.groups)
        self.price(False)
        for i in range(self.groups):
            self.rows[i].dual = self.least[i]

    cdef int sweep(self, int32_t times, double step) except -1 nogil:
        """Make so many proximal steps, each of `step` levels for a unit of reduced cost."""
        cdef int32_t j
        cdef double change
        cdef CoreRow core
        cdef Row* row
        self._choose_core(step)
        self._copy_core_rows(step)
        cdef CoreColumn* columns = self.core_columns.data()
        cdef double* trial = self.core_trial.data()
        cdef int32_t count = self.core_columns.size()
        for _ in range(times):
            self._meet_rows()
            for j in range(count):
                change = OVERRELAXATION * (fmax(trial[j], 0) - columns[j].level)
                columns[j].level += change
                trial[j] += change
            if self.counter.spend(3 * self.core_rows.size() + self.core_entries.size() // 3):
                break
        for j in range(count):
            self.level[columns[j].column] = columns[j].level * (columns[j].level > LEAST_LEVEL)
            self.trial[columns[j].column] = trial[j]
        for core in self.core_rows:
            row = &self.rows[core.row]
            row.dual, row.mean_dual = core.dual / step, core.mean_dual / step

    cdef int _choose_core(self, double step) except -1 nogil:
        """The columns that are in use or near it, and in each row those nearest to it."""
        cdef double* trial = self.trial.data()
        cdef const int32_t* entries = self.entries.data()
        cdef int32_t i, j
        cdef double highest
        cdef Row row
        self.price(False)
        self.place.assign(self.cost.size(), -1)
        for i in range(self.groups):
            for j in range(self.rows[i].begin, self.rows[i].end):
                trial[j] = self.level[j] - step * (self.reduced[j] - self.rows[i].dual)
        for row in self.rows:
            highest = -INFINITY
            for j in range(row.begin, row.end):
                highest = max(highest, trial[entries[j]])
                if highest > 0:
                    break
            for j in range(row.begin, row.end if highest <= 0 else 0):
                if trial[entries[j]] > highest - CORE_MARGIN:
                    self.place[entries[j]] = 0
        self.core_columns.clear()
        self.core_trial.clear()
        for j in range(<int32_t> self.cost.size()):
            if self.place[j] == 0 or self.level[j] > 0 or trial[j] > -CORE_MARGIN:
                self.place[j] = self.core_columns.size()
                self.core_columns.push_back(CoreColumn(j, self.level[j]))
                self.core_trial.push_back(trial[j])
        self.counter.spend(2 * self.cost.size() + self.entries.size() // 2)

    cdef int _copy_core_rows(self, double step) except -1 nogil:
        """In a random order, since a regular one can diverge. Their duals are in levels."""
        cdef int32_t i, j, size = 0, rows = self.rows.size()
        cdef const int32_t* entries = self.entries.data()
        cdef const int32_t* place = self.place.data()
        cdef Row* row
        self.core_rows.resize(rows)
        self.core_entries.resize(self.entries.size())
        cdef int32_t* kept = self.core_entries.data()
        for i in range(rows):
            j = below(&self.random, i + 1)
            self.core_rows[i].row, self.core_rows[j].row = self.core_rows[j].row, i
        for i in range(rows):
            row = &self.rows[self.core_rows[i].row]
            for j in range(row.begin, row.end):
                kept[size] = place[entries[j]]
                size += kept[size] >= 0
            j = self.core_rows[i].row
            self.core_rows[i] = CoreRow(
                j, size, step * row.dual, step * row.mean_dual, -INFINITY if j < self.groups else 0
            )
        self.core_entries.resize(size)

    cdef void _meet_rows(self) noexcept nogil:
        """Shift each row's trial levels until their positive parts add up to 1, or its dual is 0.

        That sum is convex in the shift. So Newton's step downwards is never too long, and one
        upwards is followed by a second.
        """
        cdef double* trial = self.core_trial.data()
        cdef const int32_t* entries = self.core_entries.data()
        cdef int32_t i, j, used, begin, end = 0
        cdef double total, shift, value, highest
        cdef CoreRow* row
        for i in range(<int32_t> self.core_rows.size()):
            row = &self.core_rows[i]
            begin, end, total, used = end, row.end, 0, 0
            for j in range(begin, end):
                value = trial[entries[j]]
                total += fmax(value, 0)
                used += value > 0
            shift = (1 - total) / max(used, 1)
            if shift > LEAST_LEVEL and begin < end:
                if not used:
                    highest = -INFINITY
                    for j in range(begin, end):
                        highest = max(highest, trial[entries[j]])
                    shift -= highest
                total, used = 0, 0
                for j in range(begin, end):
                    value = trial[entries[j]] + shift
                    total += fmax(value, 0)
                    used += value > 0
                shift += (1 - total) / max(used, 1)
            shift = max(shift, row.least_dual - row.dual)
            if shift:
                row.dual += shift
                for j in range(begin, end):
                    trial[entries[j]] += shift
            row.mean_dual += MEAN_WEIGHT * (row.dual - row.mean_dual)
