from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from mwcis.model._graph cimport Arc, Graph
from mwcis.model._heap cimport Heap
from mwcis.runtime._counter cimport WorkCounter

cdef struct Cut:
    # Its region is members[begin:end]. A tree that holds `target` has an arc into the region.
    int32_t begin, end, target
    double dual


cdef class Cuts:
    cdef vector[int32_t] members
    cdef vector[Cut] cuts


cdef class DualAscent:
    cdef Graph graph
    cdef WorkCounter counter
    cdef int32_t n
    cdef int32_t* first
    cdef Arc* arcs
    cdef bint has_root
    cdef double bound
    # Invariant: a set is worth at most `bound`, less the reduced costs of any tree that spans it,
    # less the reduced prizes of the vertices outside it.
    cdef double[::1] arc_cost  # For entering the arc's tail from its head.
    cdef double[::1] entry_cost  # For entering the vertex from the root component, or as the root.
    cdef double[::1] prize
    # From `find_paths`: each vertex's cheapest way in, and its distance from the root, up to the
    # gap. With a root, the shortest paths are path_order[:reached], each vertex by its arc `via`.
    cdef double[::1] vertex_cost, distance
    cdef int32_t[::1] path_order, via
    cdef int32_t reached
    # For the rounding error: the longest chain of additions, and the sum of the terms' sizes.
    cdef double additions, magnitude
    cdef uint8_t[::1] active, inside  # A growing terminal; a vertex of the present region.
    # Each vertex's parent in a good tree, or -1.
    cdef int32_t[::1] guide
    cdef int32_t[::1] region, boundary, touched, first_waiting, next_waiting
    cdef Heap paths, terminals
    cdef Py_ssize_t heap_room
    cdef list buffers
    # If set, it gets the cuts whose duals the ascent raises.
    cdef Cuts log

    cdef void begin_at(self, int32_t v) noexcept nogil
    cdef void grow_regions(self, double cutoff) noexcept nogil
    cdef double safe_bound(self) noexcept nogil
    cdef double gap_to(self, double cutoff) noexcept nogil
    cdef void find_paths(self, double cutoff) noexcept nogil
    cdef void _grow(self, int32_t terminal, double allowance, double gap) noexcept nogil
    cdef void _reduce_costs(self, int32_t size, double radius, double to_root) noexcept nogil
    cdef void _log_cuts(self, int32_t size, double radius) noexcept nogil
    cdef void _reduce_prizes(self, int32_t size, double amount) noexcept nogil
    cdef void _wake_waiting(self, int32_t terminal, int32_t key) noexcept nogil
    cdef void _normalise_root_costs(self) noexcept nogil
