from libc.stdint cimport int32_t

from mwcis.model._graph cimport Graph
from mwcis.model._heap cimport Heap


cdef class Spanner:
    cdef Graph graph
    # The tree: its vertices from the root down, and by vertex its parent and the cost of that arc.
    # A forest has several roots, and each is its own parent.
    cdef int32_t[::1] order, parent
    cdef double[::1] paid
    # About how many arcs the last call visited.
    cdef Py_ssize_t steps
    cdef int32_t[::1] group, picked, picked_in, walk, stamp
    cdef double[::1] refund, cheapest, priority
    cdef Heap heap
    cdef object heap_buffer

    cdef double span(
        self, const int32_t* members, int32_t count, const int32_t* position, int32_t root
    ) noexcept nogil
    cdef double _cut_dearest(self, int32_t count, int32_t cuts) noexcept nogil
    cdef int32_t _contract(
        self, const int32_t* members, int32_t count, const int32_t* position
    ) noexcept nogil
    cdef bint _merge_cycles(self, const int32_t* members, int32_t count) noexcept nogil
