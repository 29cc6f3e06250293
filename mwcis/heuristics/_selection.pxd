from libc.stdint cimport int32_t

from mwcis.model._graph cimport Graph
from mwcis.model._heap cimport Heap
from mwcis.model._spanning cimport Spanner
from mwcis.runtime._counter cimport WorkCounter


cdef class Selection:
    cdef Graph graph
    cdef WorkCounter counter
    cdef int32_t size, root, frontier_size, missing, excess
    cdef double value  # Without the costs of a tree.
    # Of the budget: what the set has spent, and what a unit of it is taken to be worth.
    cdef double spent, price
    cdef Spanner spanner  # None unless the graph has costs.
    cdef int32_t[::1] members, position
    # The frontier holds every vertex, chosen or not, that has a chosen neighbour.
    cdef int32_t[::1] frontier, frontier_position, neighbours, arcs_in
    # What a vertex adds to the value, or has added if it is chosen.
    cdef double[::1] gain
    cdef int32_t[::1] used, by_score
    # The output of `span`.
    cdef int32_t[::1] order, rank, supporters, supporter
    cdef int32_t parts
    cdef Heap heap
    cdef object heap_buffer

    cdef inline double charge(self, int32_t v) noexcept nogil:
        """What the vertex's share of the budget is taken to be worth."""
        return self.price * self.graph.vertex_costs[v] if self.graph.has_budget else 0

    cdef inline double merit(self, int32_t v) noexcept nogil:
        return self.gain[v] - self.charge(v) if self.graph.has_budget else self.gain[v]

    cdef bint may_add(self, int32_t v) noexcept nogil
    cdef bint feasible(self) noexcept nogil
    cdef bint keeps_budget(self) noexcept nogil
    cdef void add(self, int32_t v) noexcept nogil
    cdef void remove(self, int32_t v) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void assign(self, const int32_t* vertices, int32_t count, int32_t root) noexcept nogil
    cdef double exact_value(self) noexcept nogil
    cdef double tree_cost(self) noexcept nogil
    cdef bint span(self) noexcept nogil
    cdef bint start_at(self, int32_t start) noexcept nogil
    cdef bint _join_nearest_included(self) noexcept nogil
    cdef void _start_forest(self) noexcept nogil
    cdef void grow(self) noexcept nogil


cdef class Incumbent:
    cdef readonly double value
    cdef int32_t size, root
    cdef int32_t[::1] members

    cdef bint offer(self, Selection selection) noexcept nogil
