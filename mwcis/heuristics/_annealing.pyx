"""Simulated annealing on connected sets. It keeps a spanning tree, whose leaves may always go."""

from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from mwcis.heuristics._selection cimport Incumbent, Selection
from mwcis.model._graph cimport IN, Graph
from mwcis.runtime._random cimport below, uniform

import numpy as np

cdef int32_t NONE = -1
cdef enum:
    SWAP, ADD, REMOVE


cdef class Annealer:
    """It walks on from the feasible set that `current` holds."""

    cdef Selection current
    cdef Graph graph
    cdef uint64_t random
    cdef double typical_gain
    cdef int32_t[::1] parent, children
    cdef int64_t edges
    # Any other move than that of a leaf needs a search of the set. Those get half of the steps.
    cdef int64_t began, steps_of_searches

    def __init__(self, Selection current not None, uint64_t seed):
        self.current, self.graph, self.random = current, current.graph, seed
        self.parent, self.children = np.zeros((2, self.graph.n), np.int32)
        weights, scores = np.asarray(self.graph.weights), np.asarray(self.graph.scores)
        self.typical_gain = np.abs(scores - scores.mean()).mean()
        self.typical_gain += np.abs(weights).mean() if len(weights) else 0

    def run(self, Incumbent best not None, int64_t moves, double hot, double cold, on_better=None):
        """Try so many moves, and return how many were tried before any stop.

        The temperature falls geometrically. It is in units of the typical gain of a vertex.
        """
        cdef int64_t tried = 0
        cdef double temperature = hot * self.typical_gain
        cdef double cooling = pow(cold / hot, 1.0 / max(moves, 1))
        self.began, self.steps_of_searches = self.current.counter.steps, 0
        with nogil:
            self._span()
            while tried < moves and not self.current.counter.spend(5):
                if self._try_move(temperature) and best.offer(self.current):
                    if on_better is not None:
                        with gil:
                            on_better()
                temperature *= cooling
                tried += 1
        return tried

    cdef bint _try_move(self, double temperature) noexcept nogil:
        """Swap a random member for a random neighbour. In a range of sizes, maybe do only half."""
        cdef int32_t old = NONE, new = NONE, kind = SWAP, arc = NONE, size = self.current.size
        cdef double gain = 0
        cdef int64_t edges = self.edges
        if self.graph.low < self.graph.high:
            kind = below(&self.random, 3)
        if kind != REMOVE or size == self.graph.low:
            new = self._random_outsider()
            if not self.current.may_add(new):
                return False
            gain = self.current.gain[new]
            edges, size = edges + self.current.neighbours[new], size + 1
        if kind != ADD or size > self.graph.high:
            old = self.current.members[below(&self.random, self.current.size)]
            if self.graph.included[old]:
                return False
            gain -= self.current.gain[old]
            edges, size = edges - self.current.neighbours[old], size - 1
            arc = NONE if new == NONE else self._arc_between(old, new)
        if arc != NONE:
            gain, edges = gain - self.graph.weights[arc], edges - 1
        if self.graph.connected and edges < size - 1:
            return False
        if gain < 0 and gain < temperature * log(1 - uniform(&self.random)):
            return False
        if not self.graph.connected:
            self._exchange(old, new)
            self.current.root = self.current.members[0]
        elif not (self._move_leaf(old, new) or self._move_and_search(old, new)):
            return False
        self.edges = edges
        return True

    cdef inline int32_t _random_outsider(self) noexcept nogil:
        cdef bint must_touch = self.graph.connected and self.current.size > 1
        if self.current.frontier_size and (must_touch or below(&self.random, 2)):
            return self.current.frontier[below(&self.random, self.current.frontier_size)]
        return below(&self.random, self.graph.n)

    cdef inline int32_t _arc_between(self, int32_t u, int32_t v) noexcept nogil:
        cdef const int32_t* first = &self.graph.indptr[0]
        cdef int32_t arc
        if first[u + 1] - first[u] > first[v + 1] - first[v]:
            u, v = v, u
        self.current.counter.spend((first[u + 1] - first[u]) // 2)
        for arc in range(first[u], first[u + 1]):
            if self.graph.heads[arc] == v:
                return arc
        return NONE

    cdef bint _move_leaf(self, int32_t old, int32_t new) noexcept nogil:
        cdef int32_t arc, u, parent = NONE
        if old != NONE and (self.children[old] or old == self.current.root):
            return False
        if new != NONE:
            for arc in range(self.graph.indptr[new], self.graph.indptr[new + 1]):
                u = self.graph.heads[arc]
                # A parent that is no leaf leaves the others free to go.
                if u != old and self.current.position[u] >= 0 and self.graph.ways[arc] & IN:
                    if parent == NONE or self.children[u] > self.children[parent]:
                        parent = u
            if parent == NONE:
                return False
            self.parent[new], self.children[new] = parent, 0
            self.children[parent] += 1
        if old != NONE:
            self.children[self.parent[old]] -= 1
        self._exchange(old, new)
        return True

    cdef bint _move_and_search(self, int32_t old, int32_t new) noexcept nogil:
        cdef int32_t root = self.current.root
        cdef int64_t before = self.current.counter.steps
        cdef double value = self.current.value
        cdef bint is_connected
        if 2 * self.steps_of_searches > before - self.began:
            return False
        self._exchange(old, new)
        if old == root:
            self.current.root = self.current.members[below(&self.random, self.current.size)]
        elif self.graph.rooted and new != NONE and not self.current.arcs_in[new]:
            self.current.root = new
        is_connected = self.graph.roots[self.current.root] and self._span()
        if not is_connected:
            self._exchange(new, old)
            self.current.root, self.current.value = root, value
        self.steps_of_searches += self.current.counter.steps - before
        return is_connected

    cdef void _exchange(self, int32_t old, int32_t new) noexcept nogil:
        if old != NONE:
            self.current.remove(old)
        if new != NONE:
            self.current.add(new)

    cdef bint _span(self) noexcept nogil:
        """Take a new tree, if the root reaches the whole set."""
        cdef int32_t i, v
        cdef int64_t arcs = 0
        if not self.current.span():
            return False
        for i in range(self.current.size):
            v = self.current.order[i]
            self.parent[v], self.children[v] = self.current.supporter[v], 0
            arcs += self.current.neighbours[v]
            if i:
                self.children[self.parent[v]] += 1
        self.edges = arcs // 2
        return True
