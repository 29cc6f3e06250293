"""The greatest common divisor of many doubles."""

from libc.math cimport fabs, rint
from libc.stdint cimport int64_t


def common_divisor(const double[::1] sizes not None, double step, double nearness):
    """In steps; or 0 unless each size is a multiple of `step`, to the relative `nearness`.

    The sizes are positive, and none is more than 2**53 steps.
    """
    cdef Py_ssize_t i
    cdef int64_t divisor = 0, rest
    cdef double multiple
    for i in range(sizes.shape[0]):
        if i and sizes[i] == sizes[i - 1]:
            continue
        multiple = sizes[i] / step
        if fabs(multiple - rint(multiple)) > nearness * multiple:
            return 0
        if divisor != 1:
            divisor, rest = <int64_t>rint(multiple), divisor
            while rest:
                divisor, rest = rest, divisor % rest
    return divisor
