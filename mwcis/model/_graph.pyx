"""A `Problem` as the kernels see it, and the traversals that checking one needs."""

from libc.stdint cimport int32_t, uint8_t

from mwcis.model._processor cimport AHEAD, prefetch

import numpy as np

from mwcis.model import tolerances


cdef void* allocate(list owner, size_t size) except NULL:
    """Memory that lives as long as `owner`."""
    cdef double[::1] buffer = np.empty(size // sizeof(double) + 1)
    owner.append(buffer)
    return &buffer[0]


cdef class Graph:
    """Typed views of a `Problem`'s arrays. Nothing is copied."""

    def __init__(self, problem):
        self.n, self.low, self.high = problem.n, problem.low, problem.high
        self.connected, self.rooted = problem.connected, problem.rooted
        self.indptr, self.heads, self.ways = problem.indptr, problem.heads, problem.ways
        self.weights, self.scores = problem.weights, problem.scores
        self.has_costs = problem.costs is not None
        self.out_costs, self.in_costs = problem.costs or np.empty((2, 0))
        self.components, self.has_budget = problem.components, problem.budget is not None
        if self.has_budget:
            self.vertex_costs, self.budget = problem.budget
        self.included = problem.included.view(np.uint8)
        self.excluded = problem.excluded.view(np.uint8)
        self.roots = problem.roots.view(np.uint8)
        self.limit_indptr, self.limit_ids, self.limits = problem.overlaps_by_vertex()
        self.integral = problem.unit.integral
        self.relative_step, self.least_step, self.margin, self.tie = problem.unit.tolerance
        self.roundoff, self.spare_operations = tolerances.ROUNDOFF, tolerances.SPARE_OPERATIONS


def spread(
    const int32_t[::1] indptr not None,
    const int32_t[::1] heads not None,
    const uint8_t[::1] ways not None,
    const uint8_t[::1] blocked not None,
    const int32_t[::1] sources not None,
    uint8_t way,
):
    """For each vertex, the first of `sources` that reaches it along `way`, or -1."""
    origins = np.full(blocked.shape[0], -1, dtype=np.int32)
    cdef int32_t[::1] origin = origins, queue = np.empty_like(origins)
    cdef int32_t source, u, v, arc
    cdef Py_ssize_t i, done = 0, size = 0
    with nogil:
        for i in range(sources.shape[0]):
            source = sources[i]
            if origin[source] < 0 and not blocked[source]:
                origin[source] = source
                queue[size] = source
                size += 1
            while done < size:
                v = queue[done]
                done += 1
                if done + AHEAD < size:
                    prefetch(&indptr[queue[done + AHEAD]])
                    arc = indptr[queue[done + AHEAD // 2]]
                    prefetch(&heads[0] + arc)
                    prefetch(&ways[0] + arc)
                for arc in range(indptr[v], indptr[v + 1]):
                    u = heads[arc]
                    if origin[u] < 0 and ways[arc] & way and not blocked[u]:
                        origin[u] = source
                        queue[size] = u
                        size += 1
    return origins


def spanning_tree(
    const int32_t[::1] indptr not None,
    const int32_t[::1] heads not None,
    const uint8_t[::1] ways not None,
    const uint8_t[::1] blocked not None,
    int32_t root,
):
    """Each vertex's parent in a breadth-first tree along the arcs: the root's own index, or -1."""
    parents = np.full(blocked.shape[0], -1, dtype=np.int32)
    cdef int32_t[::1] parent = parents, queue = np.empty_like(parents)
    cdef int32_t u, v, arc, done = 0, size = 1
    parent[root] = queue[0] = root
    with nogil:
        while done < size:
            v = queue[done]
            done += 1
            for arc in range(indptr[v], indptr[v + 1]):
                u = heads[arc]
                if parent[u] < 0 and ways[arc] & OUT and not blocked[u]:
                    parent[u] = v
                    queue[size] = u
                    size += 1
    return parents


def widest_source(
    const int32_t[::1] indptr not None,
    const int32_t[::1] heads not None,
    const uint8_t[::1] ways not None,
    const uint8_t[::1] blocked not None,
    const int32_t[::1] sources not None,
    Py_ssize_t enough,
):
    """The first source that reaches `enough` vertices, or else the most; and how many."""
    cdef int32_t[::1] origin = np.full(blocked.shape[0], -1, dtype=np.int32)
    cdef int32_t[::1] queue = np.empty(blocked.shape[0], dtype=np.int32)
    cdef int32_t source, u, v, arc, best = -1
    cdef Py_ssize_t i, done, size, most = 0
    with nogil:
        for i in range(sources.shape[0]):
            source = sources[i]
            # A vertex reaches no more than an earlier source that reaches it.
            if origin[source] >= 0 or blocked[source]:
                continue
            origin[source] = source
            queue[0] = source
            done, size = 0, 1
            while done < size < enough:
                v = queue[done]
                done += 1
                for arc in range(indptr[v], indptr[v + 1]):
                    u = heads[arc]
                    if origin[u] != source and ways[arc] & OUT and not blocked[u]:
                        origin[u] = source
                        queue[size] = u
                        size += 1
            if size > most:
                best, most = source, size
            if most >= enough:
                break
    return best, most


def joining_edges(int32_t n, const int32_t[::1] tails not None, const int32_t[::1] heads not None):
    """Flag each edge that joins two components of the edges before it, as in Kruskal's method."""
    flags = np.zeros(tails.shape[0], np.uint8)
    cdef uint8_t[::1] joins = flags
    cdef int32_t[::1] leader = np.arange(n, dtype=np.int32)
    cdef int32_t u, v
    cdef Py_ssize_t e
    with nogil:
        for e in range(tails.shape[0]):
            u, v = find_leader(&leader[0], tails[e]), find_leader(&leader[0], heads[e])
            joins[e], leader[u] = u != v, v
    return flags.view(bool)
