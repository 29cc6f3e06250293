from libc.stdint cimport int32_t

from mwcis.model._graph cimport Graph
from mwcis.runtime._counter cimport WorkCounter
from mwcis.search.bounds._lagrangian cimport LagrangianBound
from mwcis.search.bounds._subproblem cimport Subproblem


cdef struct Primal:
    # A vertex of the working set.
    double y  # Not yet clipped to [0, 1].
    double step  # The change of y for a unit of reduced profit.
    double degree_multiplier
    double z_sum, z_count  # Over its positive edges with z > 0.


cdef class MultiplierUpdate:
    cdef LagrangianBound lagrangian
    cdef Subproblem sub
    cdef Graph graph
    cdef WorkCounter counter
    cdef list buffers
    cdef Primal* primal
    cdef double step, size_multiplier
    # The working set. Its positive edges come first.
    cdef int32_t[::1] vertices, edges, triangles
    cdef int32_t vertex_count, positive_count, edge_count, triangle_count
    cdef int32_t[::1] marks, first, adjacent
    cdef double[::1] overlap_change, overlap_step, needed

    cdef void tighten(self, double cutoff, bint cold) noexcept nogil
    cdef void sketch(self, double cutoff, bint cold) noexcept nogil
    cdef void _halve_heavy_edges(self) noexcept nogil
    cdef void _descend_by_coordinates(self, double cutoff) noexcept nogil
    cdef void _minimise_degree_multipliers(self) noexcept nogil
    cdef void _make_rounds(self, double target, int32_t patience) noexcept nogil
    cdef void _set_step(self) noexcept nogil
    cdef void _gather_vertices(self) noexcept nogil
    cdef void _gather_edges(self) noexcept nogil
    cdef void _separate(self) noexcept nogil
    cdef int32_t _separate_at(self, int32_t apex) noexcept nogil
    cdef void _update_size_row(self) noexcept nogil
    cdef void _update_edge_rows(self) noexcept nogil
    cdef void _update_triangle_rows(self) noexcept nogil
    cdef void _update_budget_row(self) noexcept nogil
    cdef void _update_overlap_rows(self) noexcept nogil
    cdef void _update_degree_rows(self) noexcept nogil
