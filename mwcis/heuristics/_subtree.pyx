"""The heaviest subtree of an allowed size, or within a budget, that holds a tree's root."""

from libc.math cimport INFINITY, ceil
from libc.stdint cimport int32_t, int64_t

from mwcis.runtime._counter cimport WorkCounter

import numpy as np

cdef int64_t LARGEST_TABLE = 1 << 20
# A table divides the budget into at most so many units.
cdef int64_t MOST_UNITS = 128
# It takes for granted what pays at so many times the rate at which the budget is used up.
cdef double SURE_RATE = 1.3


cdef class Subtree:
    """Exact where nodes times size fit the table, and a Lagrangian estimate beyond that."""

    def __init__(self, int32_t capacity, WorkCounter counter not None):
        self.counter = counter
        self.parent, self.below, self.place, self.preorder = np.empty((4, capacity), np.int32)
        self.worth, self.cost, self.surplus = np.empty((3, capacity))
        self.units = np.ones(capacity, np.int32)
        self.kept = np.empty(capacity, np.uint8)
        self.table = np.empty(min(LARGEST_TABLE, (<int64_t> capacity + 1) ** 2))

    cdef void choose(self, int32_t low, int32_t high) noexcept nogil:
        """Set `kept`. The sizes count the root, and 1 <= low <= size."""
        high = min(high, self.size)
        cdef int32_t count = self._keep_profitable(0)
        if low <= count <= high:
            return
        if (<int64_t> self.size + 1) * (high + 1) <= self.table.shape[0]:
            self._keep_by_table(low, high)
        else:
            self._keep_by_price(low if count < low else high)

    cdef void choose_within(self, double budget) noexcept nogil:
        """Set `kept` to a good subtree of any size. Costs are whole, and the root's has to fit.

        A price on the budget settles most of a large subtree, and a table the rest of it.
        """
        cdef int32_t i, _
        cdef int64_t units = min(MOST_UNITS, self.table.shape[0] // (self.size + 1) - 2)
        cdef double cheap = 0, dear = 0, unit
        if self._keep_at_rate(0) <= budget:
            return
        for i in range(1, self.size):
            dear += max(self.worth[i], 0.0) / max(budget, 0.5)
        for _ in range(12):
            if self._keep_at_rate((cheap + dear) / 2) > budget:
                cheap = (cheap + dear) / 2
            else:
                dear = (cheap + dear) / 2
        if units < 1:
            self._keep_at_rate(dear)
            return
        budget -= self._keep_at_rate(SURE_RATE * dear)
        if budget < 0:
            return
        unit = max(budget / units, 1.0)
        units = <int64_t> (budget / unit + 0.5)
        for i in range(1, self.size):
            self.units[i] = <int32_t> min(ceil(self.cost[i] / unit), units + 1) * (not self.kept[i])
        self._keep_by_table(1, 1 + units)
        self.units[:self.size] = 1

    cdef double kept_cost(self) noexcept nogil:
        cdef int32_t i
        cdef double total = 0
        for i in range(self.size):
            total += self.kept[i] * self.cost[i]
        return total

    cdef double _keep_at_rate(self, double rate) noexcept nogil:
        """Keep the best subtree when each node pays `rate` times its cost; return its cost."""
        cdef int32_t i
        for i in range(self.size):
            self.surplus[i] = self.worth[i] - rate * self.cost[i]
        self._keep_by_surplus()
        return self.kept_cost()

    cdef int32_t _keep_profitable(self, double price) noexcept nogil:
        """Keep the best subtree of any size when each node costs `price`; return its size."""
        cdef int32_t i
        for i in range(self.size):
            self.surplus[i] = self.worth[i] - price
        return self._keep_by_surplus()

    cdef int32_t _keep_by_surplus(self) noexcept nogil:
        cdef int32_t i, count = 1
        for i in range(self.size - 1, 0, -1):
            self.surplus[self.parent[i]] += max(self.surplus[i], 0.0)
        self.kept[0] = True
        for i in range(1, self.size):
            self.kept[i] = self.kept[self.parent[i]] & (self.surplus[i] > 0)
            count += self.kept[i]
        self.counter.spend(self.size)
        return count

    cdef void _keep_by_price(self, int32_t count) noexcept nogil:
        cdef double cheap = INFINITY, dear = -INFINITY, price
        cdef int32_t i, _
        for i in range(self.size):
            cheap, dear = min(cheap, self.worth[i]), max(dear, self.worth[i])
        cheap -= 1 + abs(cheap)
        for _ in range(30):
            price = (cheap + dear) / 2
            if self.counter.stopped:
                break
            if self._keep_profitable(price) >= count:
                cheap = price
            else:
                dear = price
        self._keep_profitable(cheap)
        for i in range(self.size):
            self.kept[i] &= count > 0
            count -= self.kept[i]

    cdef void _keep_by_table(self, int32_t low, int32_t high) noexcept nogil:
        """Row p holds the best worth of j units from place p on in preorder, for each j."""
        cdef int32_t i, j, p, units, count = low, width = high + 1
        cdef double worth
        cdef double* table = &self.table[0]
        cdef double* row
        cdef const double* taking
        cdef const double* skipping
        for i in range(self.size):
            self.below[i] = 1
            self.kept[i] = False
        for i in range(self.size - 1, 0, -1):
            self.below[self.parent[i]] += self.below[i]
        # place[i] is the next free place under node i.
        self.preorder[0] = 0
        self.place[0] = 1
        for i in range(1, self.size):
            p = self.place[self.parent[i]]
            self.place[self.parent[i]] += self.below[i]
            self.preorder[p] = i
            self.place[i] = p + 1

        row = table + self.size * width
        row[0] = 0
        for j in range(1, width):
            row[j] = -INFINITY
        for p in range(self.size - 1, 0, -1):
            i = self.preorder[p]
            worth, units = self.worth[i], self.units[i]
            row = table + p * width
            taking, skipping = row + width, row + self.below[i] * width
            for j in range(units):
                row[j] = skipping[j]
            for j in range(units, width):
                row[j] = max(taking[j - units] + worth, skipping[j])

        for j in range(low, high + 1):
            if table[width + j - 1] > table[width + count - 1]:
                count = j
        self.kept[0] = True
        p, j = 1, count - 1
        while p < self.size:
            i = self.preorder[p]
            if table[p * width + j] == table[(p + self.below[i]) * width + j]:
                p += self.below[i]
            else:
                self.kept[i] = True
                p, j = p + 1, j - self.units[i]
        self.counter.spend(self.size * (2 + width // 6))
