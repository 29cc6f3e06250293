from libc.stdint cimport int32_t

from mwcis.search.bounds._ascent cimport DualAscent
from mwcis.search.bounds._lagrangian cimport LagrangianBound
from mwcis.search.bounds._subproblem cimport Prices, Subproblem


cdef class ConnectedBound(DualAscent):
    cdef Subproblem sub
    cdef LagrangianBound lagrangian
    cdef Prices prices

    cdef void run(self, Prices prices, double cutoff) noexcept nogil
    cdef void update_guidance(self) noexcept nogil
    cdef double excess(self, int32_t v) noexcept nogil
    cdef double _start(self) noexcept nogil
    cdef void _set_costs(self) noexcept nogil
