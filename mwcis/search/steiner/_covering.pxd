from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from mwcis.runtime._counter cimport WorkCounter

cdef struct Row:
    int32_t begin, end  # Its columns are entries[begin:end].
    double dual, mean_dual

cdef struct CoreRow:
    int32_t row, end
    double dual, mean_dual, least_dual

cdef struct CoreColumn:
    int32_t column
    double level


cdef class CoveringProgram:
    cdef WorkCounter counter
    cdef uint64_t random
    # The first rows are the groups, whose columns are consecutive.
    cdef int32_t groups
    cdef vector[Row] rows
    cdef vector[int32_t] entries
    cdef unordered_map[uint64_t, int32_t] row_by_hash
    # For each column. `trial` is its level after a step against its reduced cost, even if negative.
    cdef vector[double] cost, level, trial
    # From `price`: the reduced costs, without the groups' duals; each group's least; and the sum
    # of the sizes of the bound's terms.
    cdef vector[double] reduced, least
    cdef double magnitude
    # The part of the program that `sweep` works on, and each column's place there, or -1.
    cdef vector[CoreRow] core_rows
    cdef vector[CoreColumn] core_columns
    cdef vector[int32_t] core_entries, place
    cdef vector[double] core_trial

    cdef void clear(self) noexcept nogil
    cdef int add_column(self, double cost) except -1 nogil
    cdef int end_group(self) except -1 nogil
    cdef bint end_row(self, double dual) except -1 nogil
    cdef double price(self, bint by_means) noexcept nogil
    cdef void settle_groups(self) noexcept nogil
    cdef int sweep(self, int32_t times, double step) except -1 nogil
    cdef int _choose_core(self, double step) except -1 nogil
    cdef int _copy_core_rows(self, double step) except -1 nogil
    cdef void _meet_rows(self) noexcept nogil
