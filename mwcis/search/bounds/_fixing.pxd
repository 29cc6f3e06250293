from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._lagrangian cimport LagrangianBound


cdef class ReducedCostFixing:
    cdef LagrangianBound lagrangian
    cdef ConnectedBound ascent
    cdef double[::1] if_in, if_out

    cdef void by_neighbours(self, double cutoff) noexcept nogil
    cdef void by_paths(self, double cutoff) noexcept nogil
    cdef void _drop_arcs(self, double gap) noexcept nogil
