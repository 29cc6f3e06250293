from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

cdef struct Residual:
    int32_t tail
    int32_t next_in  # The next arc with the same head, or -1.
    double room


cdef class Network:
    # Arc 2i is the i-th arc, and arc 2i + 1 its reverse.
    cdef vector[Residual] arcs
    cdef vector[double] supply
    cdef vector[int32_t] first_in, via
    # The last search has `seen` the vertices queue[:size].
    cdef vector[int32_t] queue
    cdef vector[uint8_t] seen
    cdef int32_t size
    # An arc with no more room than this counts as full.
    cdef double least_room
    # The arcs scanned so far. Beyond the limit, `pull` takes each need as met.
    cdef int64_t scans, scan_limit

    cdef int clear(self, int32_t n, double least_room) except -1 nogil
    cdef int add_arc(self, int32_t tail, int32_t head, double capacity) except -1 nogil
    cdef double pull(self, int32_t sink, double wanted) noexcept nogil
    cdef int32_t _nearest_supply(self, int32_t sink) noexcept nogil
    cdef void widen_cut(self) noexcept nogil
    cdef object far_side(self, int32_t sink, const vector[Residual]& at_first)
