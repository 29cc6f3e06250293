from libc.stdint cimport int32_t

from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._lagrangian cimport LagrangianBound
from mwcis.search.bounds._subproblem cimport Subproblem


cdef class BranchingRule:
    cdef ConnectedBound ascent
    cdef LagrangianBound lagrangian
    cdef Subproblem sub
    # By child (0 in, 1 out) and vertex of the problem; the last column is for all vertices.
    cdef float[:, ::1] gains, trials
    cdef object pseudocosts  # Both, as one array.

    cdef void learn(self, int32_t origin, int32_t child, double gain) noexcept nogil
    cdef int32_t choose(self, double cutoff, bint ascended) noexcept nogil
    cdef double _pseudocost(self, int32_t origin, int32_t child) noexcept nogil
