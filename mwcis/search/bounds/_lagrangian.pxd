from libc.stdint cimport int32_t

from mwcis.model._graph cimport Graph
from mwcis.runtime._counter cimport WorkCounter
from mwcis.search.bounds._subproblem cimport Edge, Subproblem


cdef inline double edge_penalty(const Edge* edge) noexcept nogil:
    """For a negative edge: what z = 1 costs beyond the multipliers of its rows."""
    return -edge.weight - edge.triangle_sum - edge.multiplier[0]


cdef double largest(double* values, int32_t count, int32_t rank) noexcept nogil


cdef class LagrangianBound:
    cdef Subproblem sub
    cdef Graph graph
    cdef WorkCounter counter
    # Invariant: a set is worth at most `constant` plus the reduced profits of its free vertices.
    cdef double[::1] profit
    cdef double constant
    # The best multiplier of the size row for those profits, and the bound that it gives.
    cdef double size_multiplier, bound
    cdef double[::1] overlap_multipliers
    # For the rounding error: the longest chain of additions, and the sum of the terms' sizes.
    cdef double additions, magnitude
    cdef double[::1] scratch

    cdef void evaluate(self) noexcept nogil
    cdef void remove_guidance(self) noexcept nogil
    cdef void find_size_multiplier(self) noexcept nogil
    cdef void _find_budget_multiplier(self) noexcept nogil
    cdef (double, double) _at_budget_multiplier(self, double multiplier) noexcept nogil
    cdef void _charge_budget(self, double change) noexcept nogil
    cdef void balance_edges(self) noexcept nogil
    cdef double safe_bound(self) noexcept nogil
    cdef double gap_to(self, double cutoff) noexcept nogil
    cdef void _add_up(self) noexcept nogil
    cdef void _add_triangles(self) noexcept nogil
    cdef void _add_negative_edges(self) noexcept nogil
    cdef void _add_overlaps(self) noexcept nogil
    cdef void _measure_terms(self) noexcept nogil
