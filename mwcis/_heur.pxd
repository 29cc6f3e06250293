from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mwcis.model._graph cimport Graph
from mwcis.runtime._counter cimport WorkCounter
from mwcis.heuristics._selection cimport Incumbent, Selection
from mwcis.heuristics._subtree cimport Subtree


cdef class LocalSearch:
    cdef Graph graph
    cdef WorkCounter counter
    cdef Selection current
    cdef readonly Incumbent best
    # The best set of the present descent, and the set from which kicks start.
    cdef Incumbent local, base
    cdef Subtree tree
    cdef const int32_t[::1] starts
    cdef int32_t next_start, failed_kicks
    cdef readonly int64_t rounds
    cdef uint64_t random
    cdef int64_t moves
    cdef int64_t[::1] tabu_until
    cdef int32_t[::1] tree_vertex, tree_node, via
    cdef double[::1] distance, worth
    cdef uint8_t[::1] needed

    cdef void _round(self) noexcept nogil
    cdef bint _start_afresh(self) noexcept nogil
    cdef void _plant(self) noexcept nogil
    cdef bint _drop_part(self, double noise) noexcept nogil
    cdef void _trim(self) noexcept nogil
    cdef void descend(self, int32_t patience) noexcept nogil
    cdef void polish(self, int32_t patience) noexcept nogil
    cdef void swap(self, int32_t patience) noexcept nogil
    cdef int32_t _best_addition(self) noexcept nogil
    cdef int32_t _best_removal(self) noexcept nogil
    cdef void _remove(self, int32_t v) noexcept nogil
    cdef bint _regrow(self, double noise) noexcept nogil
    cdef void _choose_within_budget(self) noexcept nogil
    cdef void _span_set(self, double noise) noexcept nogil
    cdef void _span_surroundings(self, double price, double noise) noexcept nogil
    cdef void _enter_cheaply(self, int32_t v) noexcept nogil
    cdef void _kick(self) noexcept nogil
    cdef bint _record(self) noexcept nogil
    cdef void _resume(self, Incumbent incumbent) noexcept nogil
