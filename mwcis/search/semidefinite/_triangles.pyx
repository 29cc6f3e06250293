"""The loops over triangle rows: 1 + s Z[i, j] + t Z[i, m] + s t Z[j, m] >= 0, for signs s and t.

A row is five numbers: i < j < m, then s and t.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int16_t

from mwcis.model._processor cimport fmax

import numpy as np


def project(
    double[:, ::1] Z not None,
    const int16_t[:, ::1] rows not None,
    double[::1] multipliers not None,
    double first_weight,
):
    """Move Z towards the nearest matrix that meets the rows, by one sweep of Hildreth's method.

    Z has been moved by `multipliers` already, and they follow it. In the distance, its first row
    and column count `first_weight` times.
    """
    cdef Py_ssize_t row, i, j, m
    cdef double s, t, share, step
    cdef double first_share = 1 / first_weight, first_length = 1 / (1 + 2 * first_share)
    with nogil:
        for row in range(rows.shape[0]):
            i, j, m, s, t = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4]
            share = 1 if i else first_share
            step = -(1 + s * Z[i, j] + t * Z[i, m] + s * t * Z[j, m])
            step = fmax(step * (1 / 3.0 if i else first_length), -multipliers[row])
            multipliers[row] += step
            Z[i, j] += s * share * step
            Z[i, m] += t * share * step
            Z[j, m] += s * t * step
        for i in range(Z.shape[0]):
            for j in range(i):
                Z[i, j] = Z[j, i]


def weighted_sum(const int16_t[:, ::1] rows not None, const double[::1] multipliers not None, n):
    """The rows' coefficients times their multipliers, on both sides of the diagonal."""
    total = np.zeros((n, n))
    cdef double[:, ::1] T = total
    cdef Py_ssize_t row, i, j, m
    cdef double s, t
    with nogil:
        for row in range(rows.shape[0]):
            i, j, m, s, t = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4]
            T[i, j] += s * multipliers[row]
            T[i, m] += t * multipliers[row]
            T[j, m] += s * t * multipliers[row]
    return total + total.T


def most_violated(const double[:, ::1] Z not None):
    """For each pair j < m, the row with the least slack among those with i < j; and the slacks."""
    cdef Py_ssize_t n = Z.shape[0], row = 0, i, j, m, best
    all_rows = np.empty(((n - 1) * (n - 2) // 2, 5), np.int16)
    all_slacks = np.empty(len(all_rows))
    cdef int16_t[:, ::1] rows = all_rows
    cdef double[::1] slacks = all_slacks
    cdef double excess, most, sign
    with nogil:
        for j in range(1, n):
            for m in range(j + 1, n):
                best, most = 0, -INFINITY
                for i in range(j):
                    excess = fmax(
                        fabs(Z[j, i] + Z[m, i]) - Z[j, m], fabs(Z[j, i] - Z[m, i]) + Z[j, m]
                    )
                    if excess > most:
                        best, most = i, excess
                sign = 1 if fabs(Z[j, best] + Z[m, best]) - Z[j, m] == most else -1
                rows[row, 0], rows[row, 1], rows[row, 2] = best, j, m
                rows[row, 3] = -1 if Z[j, best] + sign * Z[m, best] > 0 else 1
                rows[row, 4] = <int16_t> sign * rows[row, 3]
                slacks[row] = 1 - most
                row += 1
    return all_rows, all_slacks
