"""A set of vertices that the heuristics change one vertex at a time, and the best one seen."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mwcis.model._graph cimport OUT, Graph
from mwcis.model._heap cimport HeapEntry, heap_init, heap_pop, heap_push
from mwcis.model._spanning cimport Spanner
from mwcis.runtime._counter cimport WorkCounter

import numpy as np


cdef inline void add_compensated(double* total, double* lost, double term) noexcept nogil:
    """Knuth's two-sum: `lost` collects exactly what each addition rounds away."""
    cdef double rounded = total[0] + term, kept = rounded - total[0]
    lost[0] += (total[0] - (rounded - kept)) + (term - kept)
    total[0] = rounded


cdef class Selection:
    """Adding or removing a vertex costs its degree. Callers keep the set connected."""

    def __init__(self, Graph graph not None, WorkCounter counter not None):
        n = graph.n
        self.graph, self.counter = graph, counter
        self.members, self.frontier, self.frontier_position = np.empty((3, n), np.int32)
        self.order, self.rank, self.supporters, self.supporter = np.empty((4, n), np.int32)
        self.neighbours, self.arcs_in = np.zeros((2, n), np.int32)
        self.position = np.full(n, -1, np.int32)
        self.gain = np.array(graph.scores)
        self.used = np.zeros(graph.limits.shape[0], np.int32)
        self.missing = np.count_nonzero(graph.included)
        # Without connectivity a vertex far from the set may be the best one to add.
        ranked = () if graph.connected else np.argsort(-np.array(graph.scores), kind="stable")
        self.by_score = np.array(ranked, np.int32)
        self.heap_buffer = heap_init(&self.heap, graph.heads.shape[0] + 2 * n)
        self.spanner = Spanner(graph) if graph.has_costs else None

    cdef bint may_add(self, int32_t v) noexcept nogil:
        """Whether every constraint but size and connectivity lets v in."""
        cdef int32_t i, limit
        if self.position[v] >= 0 or self.graph.excluded[v]:
            return False
        if self.graph.has_budget and self.spent + self.graph.vertex_costs[v] > self.graph.budget:
            return False
        if not self.used.shape[0]:
            return True
        for i in range(self.graph.limit_indptr[v], self.graph.limit_indptr[v + 1]):
            limit = self.graph.limit_ids[i]
            if self.used[limit] >= self.graph.limits[limit]:
                return False
        return True

    cdef bint feasible(self) noexcept nogil:
        """Connectivity aside."""
        return (
            self.graph.low <= self.size <= self.graph.high and self.missing == self.excess == 0
            and self.keeps_budget()
        )

    cdef bint keeps_budget(self) noexcept nogil:
        """It adds up `spent` anew, since a sum far beyond the budget may have been rounded."""
        cdef int32_t i
        if not self.graph.has_budget:
            return True
        self.spent = 0
        for i in range(self.size):
            self.spent += self.graph.vertex_costs[self.members[i]]
        return self.spent <= self.graph.budget

    cdef void add(self, int32_t v) noexcept nogil:
        cdef int32_t arc, u, i, limit
        self.position[v] = self.size
        self.members[self.size] = v
        self.size += 1
        self.value += self.gain[v]
        self.missing -= self.graph.included[v]
        if self.graph.has_budget:
            self.spent += self.graph.vertex_costs[v]
        for i in range(self.graph.limit_indptr[v], self.graph.limit_indptr[v + 1]):
            limit = self.graph.limit_ids[i]
            self.used[limit] += 1
            self.excess += self.used[limit] > self.graph.limits[limit]
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            u = self.graph.heads[arc]
            if self.neighbours[u] == 0:
                self.frontier_position[u] = self.frontier_size
                self.frontier[self.frontier_size] = u
                self.frontier_size += 1
            self.neighbours[u] += 1
            self.arcs_in[u] += self.graph.ways[arc] & OUT
            self.gain[u] += self.graph.weights[arc]
        self.counter.spend(1 + self.graph.indptr[v + 1] - self.graph.indptr[v])

    cdef void remove(self, int32_t v) noexcept nogil:
        cdef int32_t arc, u, i, limit, last
        self.size -= 1
        last = self.members[self.size]
        self.members[self.position[v]] = last
        self.position[last] = self.position[v]
        self.position[v] = -1
        self.value -= self.gain[v]
        self.missing += self.graph.included[v]
        if self.graph.has_budget:
            self.spent -= self.graph.vertex_costs[v]
        for i in range(self.graph.limit_indptr[v], self.graph.limit_indptr[v + 1]):
            limit = self.graph.limit_ids[i]
            self.excess -= self.used[limit] > self.graph.limits[limit]
            self.used[limit] -= 1
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            u = self.graph.heads[arc]
            self.neighbours[u] -= 1
            self.arcs_in[u] -= self.graph.ways[arc] & OUT
            self.gain[u] -= self.graph.weights[arc]
            if self.neighbours[u] == 0:
                self.gain[u] = self.graph.scores[u]
                self.frontier_size -= 1
                last = self.frontier[self.frontier_size]
                self.frontier[self.frontier_position[u]] = last
                self.frontier_position[last] = self.frontier_position[u]
        self.counter.spend(1 + self.graph.indptr[v + 1] - self.graph.indptr[v])

    cdef void clear(self) noexcept nogil:
        cdef int32_t i, v
        for i in range(self.frontier_size):
            v = self.frontier[i]
            self.neighbours[v] = self.arcs_in[v] = 0
            self.gain[v] = self.graph.scores[v]
        for i in range(self.size):
            self.position[self.members[i]] = -1
            self.missing += self.graph.included[self.members[i]]
        for i in range(self.used.shape[0]):
            self.used[i] = 0
        self.size = self.frontier_size = self.excess = 0
        self.value = self.spent = 0

    cdef void assign(self, const int32_t* vertices, int32_t count, int32_t root) noexcept nogil:
        cdef int32_t i
        self.clear()
        self.root = root
        for i in range(count):
            self.add(vertices[i])

    cdef double exact_value(self) noexcept nogil:
        """The value by compensated summation, free of the errors that moves leave in `value`."""
        cdef int32_t i, v, arc
        cdef double total = 0, lost = 0
        for i in range(self.size):
            v = self.members[i]
            add_compensated(&total, &lost, self.graph.scores[v])
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                if self.position[self.graph.heads[arc]] > i:
                    add_compensated(&total, &lost, self.graph.weights[arc])
        return total + lost

    cdef double tree_cost(self) noexcept nogil:
        """That of the cheapest tree from the root, which `spanner` then holds; or infinity."""
        cdef double cost = self.spanner.span(
            &self.members[0], self.size, &self.position[0], self.root
        )
        self.counter.spend(self.spanner.steps)
        return cost

    cdef bint span(self) noexcept nogil:
        """Order the set from its root, best gain first, so that poor vertices come late.

        `supporters[v]` counts the earlier vertices with an arc to v, and `supporter[v]` is the
        first. The set stays connected without any vertex that is nobody's only supporter.
        In a forest each further part follows from a root of its own, which supports itself.
        Returns whether the set has no more parts than it may.
        """
        cdef int32_t i, u, v, arc, done = 0, steps = 0, unreached = 0
        for i in range(self.size):
            v = self.members[i]
            self.rank[v] = -1
            self.supporters[v] = 0
        self.heap.size, self.parts = 0, 1
        heap_push(&self.heap, 0, self.root)
        while self.heap.size or (self.graph.components > 1 and done < self.size):
            if not self.heap.size:
                while self.rank[self.members[unreached]] >= 0:
                    unreached += 1
                v = self.members[unreached]
                self.supporter[v] = v
                self.parts += 1
                heap_push(&self.heap, 0, v)
            v = heap_pop(&self.heap).item
            self.rank[v] = done
            self.order[done] = v
            done += 1
            steps += 4 + self.graph.indptr[v + 1] - self.graph.indptr[v]
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if self.position[u] >= 0 and self.rank[u] < 0 and self.graph.ways[arc] & OUT:
                    if self.supporters[u] == 0:
                        self.supporter[u] = v
                        heap_push(&self.heap, -self.gain[u], u)
                    self.supporters[u] += 1
        self.counter.spend(steps)
        return done == self.size and self.parts <= self.graph.components

    cdef bint start_at(self, int32_t start) noexcept nogil:
        """Become `start` plus the included vertices, joined by shortest paths, if they fit."""
        cdef int32_t v
        self.clear()
        if not (self.graph.roots[start] and self.may_add(start)):
            return False
        self.root = start
        self.add(start)
        if self.missing and not self.graph.connected:
            for v in range(self.graph.n):
                if self.graph.included[v] and self.position[v] < 0:
                    self.add(v)
        if self.graph.components > 1:
            self._start_forest()
        while self.missing and self.size < self.graph.high:
            if not self._join_nearest_included():
                return False
        return self.missing == self.excess == 0 and self.size <= self.graph.high

    cdef void _start_forest(self) noexcept nogil:
        """Join the nearest included vertices, until each of the others can be a part."""
        cdef int32_t v = 0, spare = self.graph.components - 1
        while self.missing and spare:
            if self.missing <= spare or not self._join_nearest_included():
                while not self.graph.included[v] or self.position[v] >= 0:
                    v += 1
                self.add(v)
                spare -= 1

    cdef bint _join_nearest_included(self) noexcept nogil:
        cdef int32_t u, v, arc, done = 0, size = self.size
        for v in range(self.graph.n):
            self.supporter[v] = -1
        for v in range(size):
            self.order[v] = self.members[v]
        self.counter.spend(self.graph.n // 4)
        while done < size:
            v = self.order[done]
            done += 1
            if self.graph.included[v] and self.position[v] < 0:
                while self.position[v] < 0:
                    self.add(v)
                    v = self.supporter[v]
                return True
            self.counter.spend(self.graph.indptr[v + 1] - self.graph.indptr[v])
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if self.supporter[u] < 0 and self.graph.ways[arc] & OUT and self.may_add(u):
                    self.supporter[u] = v
                    self.order[size] = u
                    size += 1
        return False

    cdef void grow(self) noexcept nogil:
        """Add the best neighbour up to the largest size, then go back to the best allowed size."""
        cdef int32_t i, u, v, arc, outsider = 0, best_size = self.size
        cdef double best_value = self.value if self.size >= self.graph.low else -INFINITY
        cdef bint anywhere = not self.graph.connected
        cdef HeapEntry top
        self.heap.size = 0
        for i in range(self.frontier_size):
            heap_push(&self.heap, -self.merit(self.frontier[i]), self.frontier[i])
        while self.size < self.graph.high:
            if anywhere:
                while outsider < self.graph.n and (
                    self.neighbours[self.by_score[outsider]]
                    or not self.may_add(self.by_score[outsider])
                ):
                    outsider += 1
                if outsider < self.graph.n:
                    heap_push(&self.heap, -self.merit(self.by_score[outsider]),
                              self.by_score[outsider])
            v = -1
            while self.heap.size and v < 0:
                top = heap_pop(&self.heap)
                u = top.item
                if top.key == -self.merit(u) and (anywhere or self.arcs_in[u]) and self.may_add(u):
                    v = u
            if v < 0:
                break
            self.add(v)
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if self.position[u] < 0:
                    heap_push(&self.heap, -self.merit(u), u)
            self.counter.spend(self.graph.indptr[v + 1] - self.graph.indptr[v])
            if self.size >= self.graph.low and not self.value <= best_value:
                best_value, best_size = self.value, self.size
        while self.size > max(best_size, self.graph.low):
            self.remove(self.members[self.size - 1])


cdef class Incumbent:
    """The best feasible set offered so far. Of equal sets, the first stays."""

    def __init__(self, Graph graph not None):
        self.value = -INFINITY
        self.members = np.empty(graph.high, np.int32)

    @property
    def vertices(self):
        return np.array(self.members[:self.size]) if self.size else None

    @property
    def state(self):
        """All that it holds, to copy it to another."""
        return self.value, self.root, np.array(self.members[:self.size])

    @state.setter
    def state(self, state):
        self.value, self.root, members = state
        self.size = len(members)
        np.asarray(self.members)[:self.size] = members

    cdef bint offer(self, Selection selection) noexcept nogil:
        cdef int32_t i
        cdef double value
        if selection.value <= self.value or not selection.feasible():
            return False
        value = selection.value = selection.exact_value()
        if selection.graph.has_costs:
            value -= selection.tree_cost()
        elif selection.graph.components > 1 and not selection.span():
            return False
        if value == -INFINITY or (
            self.size and value <= self.value + selection.graph.tie * fabs(self.value)
        ):
            return False
        self.value, self.size, self.root = value, selection.size, selection.root
        for i in range(self.size):
            self.members[i] = selection.members[i]
        return True
