from libc.math cimport fabs
from libc.stdint cimport int32_t, uint8_t

# The ways in which an arc, stored at v with head u, may connect a set.
cdef enum:
    OUT = 1  # v reaches u
    IN = 2  # u reaches v


cdef struct Arc:
    int32_t head
    int32_t edge
    int32_t twin  # The same edge's arc at the head.
    uint8_t side  # Which end of the edge the tail is.
    uint8_t ways


cdef void* allocate(list owner, size_t size) except NULL


cdef inline int32_t find_leader(int32_t* leader, int32_t v) noexcept nogil:
    """In a forest of disjoint sets."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


cdef class Graph:
    cdef readonly int32_t n, low, high
    cdef bint connected, rooted, integral, has_costs, has_budget
    # A `connected` set may have so many parts.
    cdef int32_t components
    # Whole numbers, so a sum is exact as long as it is within the budget.
    cdef const double[::1] vertex_costs
    cdef double budget
    cdef const int32_t[::1] indptr, heads
    cdef const double[::1] weights, scores, out_costs, in_costs
    cdef const uint8_t[::1] ways, included, excluded, roots
    cdef const int32_t[::1] limit_indptr, limit_ids, limits
    # The problem's `Tolerance`. tolerances.py derives the numbers and the two formulas.
    cdef double relative_step, least_step, margin, tie, roundoff, spare_operations

    cdef inline int32_t arc_between(self, int32_t v, int32_t u) noexcept nogil:
        """The arc at v with the head u, in a rooted graph, whose heads are sorted."""
        cdef int32_t low = self.indptr[v], high = self.indptr[v + 1] - 1, middle
        while low < high:
            middle = low + (high - low) // 2
            if self.heads[middle] < u:
                low = middle + 1
            else:
                high = middle
        return low

    cdef inline double cutoff_above(self, double value) noexcept nogil:
        return value + max(self.relative_step * fabs(value), self.least_step)

    cdef inline double excess_error(self, double additions, double magnitude) noexcept nogil:
        cdef double error = (additions + self.spare_operations) * self.roundoff * magnitude
        return max(error - self.margin, 0.0)
