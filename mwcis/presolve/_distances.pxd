from libc.stdint cimport int32_t

from mwcis.model._heap cimport Heap
from mwcis.presolve._shrinking cimport ShrinkingGraph

cdef enum:
    NEAREST = 3

cdef struct Leg:
    # A path to a terminal with no other on it. Only its edges and the vertices inside it count.
    double length
    int32_t terminal


cdef class NearestTerminals:
    cdef ShrinkingGraph graph
    cdef list buffers
    # By edge. And the most that a sum along a path or a small tree errs by, relative to its terms.
    cdef double* cost
    cdef double error
    # By vertex: what it costs to pass, and a terminal's prize or else 0.
    cdef double* toll
    cdef double* prize
    cdef int32_t terminals
    # Those of v begin at NEAREST * v, the shortest first. A missing one is infinitely long.
    cdef Leg* legs
    cdef Heap heap

    cdef void _find_legs(self, ShrinkingGraph graph) noexcept nogil
    cdef void _offer(self, int32_t v, Leg leg) noexcept nogil


cdef class Bottlenecks(NearestTerminals):
    # Kruskal's sets of terminals: each one's parent, and the length at which it got that.
    cdef int32_t* above
    cdef double* joined_at

    cdef void _join_terminals(self, ShrinkingGraph graph) noexcept nogil
    cdef double over_terminals(self, int32_t u, int32_t v, double known) noexcept nogil
