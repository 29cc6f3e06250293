"""The cheapest way to connect a set, under the objective "chosen".

Without directions that is a minimum spanning tree, by Prim's method. With them it is a minimum
arborescence: Edmonds' contraction picks the arcs, and Prim's method then takes them in the order
in which they were picked. It finishes each contracted cycle before it can enter that again.
A set that may have several parts gets a minimum spanning forest, less the dearest edges.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mwcis.model._graph cimport IN, OUT, Graph, find_leader
from mwcis.model._heap cimport HeapEntry, heap_init, heap_pop, heap_push

import numpy as np


cdef class Spanner:
    def __init__(self, Graph graph not None):
        n, self.graph = graph.n, graph
        self.order, self.parent, self.group = np.empty((3, n), np.int32)
        self.picked, self.picked_in, self.walk = np.empty((3, n), np.int32)
        self.paid, self.refund, self.cheapest, self.priority = np.empty((4, n))
        self.stamp = np.empty(graph.heads.shape[0] if graph.rooted else 0, np.int32)
        self.heap_buffer = heap_init(&self.heap, graph.heads.shape[0] + 1)

    def tree(self, const int32_t[::1] members not None):
        """A feasible set's vertices from the best root down, and each one's parent and cost."""
        places = np.full(self.graph.n, -1, np.int32)
        places[members] = np.arange(len(members))
        cdef int32_t[::1] position = places
        self.span(&members[0], members.shape[0], &position[0], -1)
        order = np.array(self.order[:members.shape[0]])
        return order, np.asarray(self.parent)[order], np.asarray(self.paid)[order]

    cdef double span(
        self, const int32_t* members, int32_t count, const int32_t* position, int32_t root
    ) noexcept nogil:
        """The cost, or infinity. `position` is -1 outside the set; a root of -1 takes the best."""
        cdef int32_t i, u, v, arc, back, done = 0, unreached = 0, spare = self.graph.components - 1
        cdef double key, total = 0
        cdef HeapEntry top
        self.steps = 0
        i = self._contract(members, count, position) if self.graph.rooted else members[0]
        root = i if root < 0 else root
        for i in range(count):
            self.priority[members[i]] = INFINITY
        self.heap.size, self.parent[root], self.paid[root] = 0, root, 0
        heap_push(&self.heap, 0, root)
        while self.heap.size or (spare and done < count):
            if not self.heap.size:
                while self.priority[members[unreached]] == -INFINITY:
                    unreached += 1
                v, spare = members[unreached], spare - 1
                self.parent[v], self.paid[v] = v, 0
                heap_push(&self.heap, 0, v)
            top = heap_pop(&self.heap)
            v = top.item
            if self.priority[v] == -INFINITY:
                continue
            self.priority[v], self.order[done] = -INFINITY, v
            done += 1
            total += self.paid[v]
            self.steps += 8 + self.graph.indptr[v + 1] - self.graph.indptr[v]
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if position[u] < 0 or not self.graph.ways[arc] & OUT:
                    continue
                key = self.graph.out_costs[arc]
                if self.graph.rooted:
                    back = self.graph.arc_between(u, v)
                    key = self.stamp[back] if self.stamp[back] else INFINITY
                if key < self.priority[u]:
                    self.priority[u], self.parent[u] = key, v
                    self.paid[u] = self.graph.out_costs[arc]
                    heap_push(&self.heap, key, u)
        if done < count:
            return INFINITY
        return self._cut_dearest(count, spare) if spare else total

    cdef double _cut_dearest(self, int32_t count, int32_t cuts) noexcept nogil:
        """Return the cost of the rest."""
        cdef int32_t i, v, _
        cdef double total = 0
        for i in range(count):
            if self.paid[self.order[i]] > 0:
                heap_push(&self.heap, -self.paid[self.order[i]], self.order[i])
        for _ in range(min(cuts, self.heap.size)):
            v = heap_pop(&self.heap).item
            self.parent[v], self.paid[v] = v, 0
        for i in range(count):
            total += self.paid[self.order[i]]
        return total

    cdef int32_t _contract(
        self, const int32_t* members, int32_t count, const int32_t* position
    ) noexcept nogil:
        """Stamp each arc, at its head, with the round that picks it. Return the best root.

        In a round each new group picks its cheapest arc in, and `refund` collects what its
        vertices have paid for such arcs. A root gets that back, since no arc enters it.
        """
        cdef int32_t* group = &self.group[0]
        cdef int32_t i, u, v, g, arc, root = members[0], rounds = 0
        cdef double cost
        for i in range(count):
            v = members[i]
            group[v], self.refund[v], self.picked[v] = v, 0, -1
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                self.stamp[arc] = 0
        while True:
            rounds += 1
            for i in range(count):
                self.cheapest[members[i]] = INFINITY
            for i in range(count):
                v, g = members[i], find_leader(group, members[i])
                if self.picked[g] >= 0 and self.picked_in[g] < rounds:
                    continue
                self.steps += self.graph.indptr[v + 1] - self.graph.indptr[v]
                for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                    u, cost = self.graph.heads[arc], self.graph.in_costs[arc] - self.refund[v]
                    if position[u] >= 0 and self.graph.ways[arc] & IN and cost < self.cheapest[g]:
                        if find_leader(group, u) != g:
                            self.cheapest[g], self.picked[g], self.picked_in[g] = cost, arc, rounds
            for i in range(count):
                g = find_leader(group, members[i])
                if self.cheapest[g] < INFINITY:
                    self.refund[members[i]] += self.cheapest[g]
                    self.stamp[self.picked[g]] = rounds
            self.steps += 4 * count
            if not self._merge_cycles(members, count):
                break
        # Only the group that no arc enters reaches all others.
        cost = -INFINITY
        for i in range(count):
            v = members[i]
            if self.picked[find_leader(group, v)] < 0 and self.graph.roots[v]:
                if self.refund[v] > cost:
                    root, cost = v, self.refund[v]
        return root

    cdef bint _merge_cycles(self, const int32_t* members, int32_t count) noexcept nogil:
        """Follow the picked arcs backwards, and return whether they had a cycle."""
        cdef int32_t* group = &self.group[0]
        cdef int32_t i, g, other
        cdef bint merged = False
        for i in range(count):
            self.walk[members[i]] = -1
        for i in range(count):
            g = find_leader(group, members[i])
            while self.walk[g] < 0 and self.picked[g] >= 0:
                self.walk[g] = i
                g = find_leader(group, self.graph.heads[self.picked[g]])
            if self.walk[g] == i:
                other = find_leader(group, self.graph.heads[self.picked[g]])
                while other != g:
                    group[other] = g
                    other = find_leader(group, self.graph.heads[self.picked[other]])
                self.picked[g], merged = -1, True
        return merged
