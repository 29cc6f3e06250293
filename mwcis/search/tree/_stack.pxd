from libc.stdint cimport int32_t, uint8_t

cdef enum:
    FIX_IN = 1
    FIX_OUT = 2
    ROOT = 4
    NOT_ROOT = 8

cdef struct Decision:
    int32_t origin
    uint8_t choice

cdef struct Parent:
    # A subproblem whose second child is still to be searched.
    char* snapshot  # NULL if memory was short: it is then rebuilt from an ancestor's.
    size_t size
    int32_t depth  # The place of its decision in `decisions`.
    double bound


cdef class Stack:
    cdef Parent* parents
    cdef Decision* decisions
    cdef readonly int32_t count
    cdef int32_t depth, capacity
    cdef readonly size_t memory
    # Whether the first child of the last parent is still to be searched too.
    cdef bint has_child

    cdef int decide(self, int32_t origin, uint8_t choice) except -1 nogil
    cdef char* push(self, double bound, size_t size) except? NULL nogil
    cdef void pop(self) noexcept nogil
    cdef int _reserve(self) except -1 nogil
