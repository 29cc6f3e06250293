from libc.stdint cimport int32_t, uint8_t

from mwcis.model._graph cimport Arc
from mwcis.model._heap cimport Heap
from mwcis.presolve._shrinking cimport Node, ShrinkingGraph
from mwcis.runtime._counter cimport WorkCounter


cdef inline bint is_terminal(const Node* node) noexcept nogil:
    return node.included or node.score > 0


cdef class SteinerTree:
    cdef ShrinkingGraph graph
    cdef WorkCounter counter
    cdef int32_t n
    cdef Node* nodes
    cdef int32_t* first
    cdef Arc* arcs
    # The tree is order[:size] from its root down, each vertex by its arc `up` to the parent.
    cdef int32_t[::1] order, up
    cdef int32_t size
    cdef uint8_t[::1] holds
    # It is -inf if the tree lacks an included vertex.
    cdef readonly double value
    # Room to work in.
    cdef uint8_t[::1] flag
    cdef double[::1] label
    cdef Heap heap
    cdef Py_ssize_t heap_room
    cdef object heap_buffer

    cdef inline double cost_of(self, int32_t arc) noexcept nogil:
        return self.graph.links[self.arcs[arc].edge].cost

    cdef inline double price_of(self, int32_t arc) noexcept nogil:
        """Of going along the arc to its head."""
        cdef Node* head = &self.nodes[self.arcs[arc].head]
        return self.cost_of(arc) + (0 if head.included else max(-head.score, 0.0))

    cdef void move_to(self, ShrinkingGraph graph) noexcept
    cdef void grow(self, int32_t root, const double* reduced, const double* share) noexcept nogil
    cdef void _join_terminals(
        self, int32_t root, const double* reduced, const double* share
    ) noexcept nogil
    cdef void span(self, int32_t root, bint widely) noexcept nogil
    cdef void cut_back(self) noexcept nogil
