"""A list of edges as the adjacency lists of a simple undirected graph."""

from libc.stdint cimport int32_t

import numpy as np


def lightest_arcs(
    int32_t n,
    const int32_t[::1] tails not None,
    const int32_t[::1] heads not None,
    const double[::1] weights not None,
):
    """`indptr`, and each arc's head and edge. The heads of a vertex rise, and loops are left out.

    Of the edges between two vertices, both arcs get the first that is lightest.
    """
    cdef Py_ssize_t m = tails.shape[0]
    starts, rows = np.zeros(n + 1, np.int32), np.empty((2, 2 * m), np.int32)
    cdef int32_t[::1] start = starts, head = rows[0], edge = rows[1]
    cdef int32_t[::1] end = np.empty(n + 1, np.int32), incident = np.empty(2 * m, np.int32)
    cdef int32_t u, v, e, arc, size = 0
    with nogil:
        for e in range(m):
            if tails[e] != heads[e]:
                start[tails[e] + 1] += 1
                start[heads[e] + 1] += 1
        for v in range(n):
            start[v + 1] += start[v]
        end[:] = start
        for e in range(m):
            u, v = tails[e], heads[e]
            if u != v:
                incident[end[u]], incident[end[v]] = e, e
                end[u] += 1
                end[v] += 1
        # The vertices enter their neighbours' lists in turn, so parallel edges meet there.
        end[:] = start
        for v in range(n):
            for arc in range(start[v], start[v + 1]):
                e = incident[arc]
                u = tails[e] ^ heads[e] ^ v
                if end[u] == start[u] or head[end[u] - 1] != v:
                    head[end[u]], edge[end[u]] = v, e
                    end[u] += 1
                elif weights[e] < weights[edge[end[u] - 1]]:
                    edge[end[u] - 1] = e
        for v in range(n):
            u, start[v] = start[v], size
            for arc in range(u, end[v]):
                head[size], edge[size] = head[arc], edge[arc]
                size += 1
        start[n] = size
    return starts, rows[0, :size], rows[1, :size]
