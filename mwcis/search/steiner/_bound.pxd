from libc.stdint cimport int32_t, uint8_t

from mwcis.presolve._shrinking cimport ShrinkingGraph
from mwcis.search.bounds._ascent cimport DualAscent
from mwcis.search.steiner._tree cimport SteinerTree


cdef class SteinerBound(DualAscent):
    cdef ShrinkingGraph rest
    cdef int32_t root
    cdef double[::1] to_terminal
    cdef readonly SteinerTree tree
    cdef int32_t[::1] tree_degree

    cdef void move_to(self, ShrinkingGraph rest) noexcept
    cdef void _choose_root(self, int32_t turn) noexcept nogil
    cdef void _follow(self, const uint8_t* in_best) noexcept nogil
    cdef void _set_costs(self) noexcept nogil
    cdef void _find_terminals(self, double gap) noexcept nogil
