from mwcis.search.bounds._ascent cimport DualAscent
from mwcis.search.bounds._lagrangian cimport LagrangianBound
from mwcis.search.bounds._subproblem cimport Subproblem


cdef class ConnectedBound(DualAscent):
    cdef Subproblem sub
    cdef LagrangianBound lagrangian
    cdef double size_multiplier

    cdef void run(self, double size_multiplier, double cutoff) noexcept nogil
    cdef void update_guidance(self) noexcept nogil
    cdef double _size_term(self) noexcept nogil
    cdef void _set_costs(self) noexcept nogil
