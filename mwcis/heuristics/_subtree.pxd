from libc.stdint cimport int32_t, uint8_t

from mwcis.runtime._counter cimport WorkCounter


cdef class Subtree:
    cdef WorkCounter counter
    # The input: node 0 is the root, and every other node comes after its parent.
    cdef int32_t size
    cdef int32_t[::1] parent
    cdef double[::1] worth
    cdef double[::1] cost  # Only for `choose_within`.
    # The output.
    cdef uint8_t[::1] kept

    cdef int32_t[::1] below, place, preorder, units
    cdef double[::1] surplus, table

    cdef void choose(self, int32_t low, int32_t high) noexcept nogil
    cdef void choose_within(self, double budget) noexcept nogil
    cdef double kept_cost(self) noexcept nogil
    cdef double _keep_at_rate(self, double rate) noexcept nogil
    cdef int32_t _keep_profitable(self, double price) noexcept nogil
    cdef int32_t _keep_by_surplus(self) noexcept nogil
    cdef void _keep_by_price(self, int32_t count) noexcept nogil
    cdef void _keep_by_table(self, int32_t low, int32_t high) noexcept nogil
