from libc.stdint cimport int32_t, int64_t

from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._subproblem cimport Subproblem
from mwcis._heur cimport LocalSearch
from mwcis.runtime._counter cimport WorkCounter
from mwcis.heuristics._subtree cimport Subtree


cdef class Rounding:
    cdef ConnectedBound ascent
    cdef Subproblem sub
    cdef LocalSearch local_search
    cdef Subtree tree
    cdef WorkCounter counter
    cdef int32_t[::1] members, tree_node
    cdef int64_t spent

    cdef void offer_chosen(self) noexcept nogil
    cdef void offer_paths(self) noexcept nogil
    cdef void _copy_paths(self) noexcept nogil
