"""A tree in a tidy `ShrinkingGraph` without weights, and its construction.

Some best set has only *terminals* for leaves: vertices that are included or have a positive score.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t

from mwcis.model._heap cimport HeapEntry, heap_init, heap_pop, heap_push
from mwcis.presolve._shrinking cimport Node, ShrinkingGraph

import numpy as np


cdef class SteinerTree:
    """It serves one graph after another, none larger than the first, on that one's counter."""

    def __init__(self, ShrinkingGraph graph not None):
        n = graph.n + 1
        self.counter, self.value, self.heap_room = graph.counter, -INFINITY, 2 * graph.m
        self.order, self.up = np.empty((2, n), np.int32)
        self.holds, self.flag = np.zeros((2, n), np.uint8)
        self.label = np.empty(n)
        # Beyond `heap_room`, a vertex enters when it is first reached and when it joins the tree.
        self.heap_buffer = heap_init(&self.heap, self.heap_room + 2 * n)
        self.move_to(graph)

    cdef void move_to(self, ShrinkingGraph graph) noexcept:
        self.graph, self.n, self.nodes = graph, graph.n, graph.nodes
        self.first, self.arcs = graph.first, graph.arcs

    def members(self):
        """Flags on the graph's vertices."""
        return np.array(self.holds[:self.n], bool)

    def vertices(self):
        """The vertices of the problem that the tree stands for."""
        cdef ShrinkingGraph graph = self.graph
        cdef int32_t[::1] found = np.empty(graph.originals + 1, np.int32)
        cdef int32_t i, v, count = 0
        for i in range(self.size):
            v = self.order[i]
            count += graph.list_members(self.nodes[v].members, &found[count])
            if i:
                count += graph.list_members(
                    graph.links[self.arcs[self.up[v]].edge].members, &found[count]
                )
        return np.array(found[:count])

    cdef void grow(self, int32_t root, const double* reduced, const double* share) noexcept nogil:
        """The shortest-path heuristic (Takahashi and Matsuyama, 1980) joins the terminals.

        Its paths avoid arcs with a `reduced` cost, and pay for an arc the larger `share` of its
        ends. Either may be NULL. These vertices and those with no share are spanned anew, and the
        tree is cut back to its best part. A stop does not cut the first tree short.
        """
        cdef double before = -INFINITY
        cdef int32_t v
        self._join_terminals(root, reduced, share)
        for v in range(self.n if share else 0):
            self.holds[v] |= share[v] == 0
        self.span(root, True)
        self.cut_back()
        while self.value > before and not self.counter.stopped:
            before = self.value
            self.span(self.order[0], True)
            self.cut_back()

    cdef void _join_terminals(
        self, int32_t root, const double* reduced, const double* share
    ) noexcept nogil:
        """Set `holds`. A vertex that joins the tree is a source from then on."""
        cdef double* distance = &self.label[0]
        cdef Node* nodes = self.nodes
        cdef int32_t u, v, arc, steps = 0
        cdef double farther
        cdef HeapEntry top
        for v in range(self.n):
            distance[v], self.holds[v] = INFINITY, False
        self.heap.size, distance[root], self.holds[root] = 0, 0, True
        heap_push(&self.heap, 0, root)
        while self.heap.size:
            top = heap_pop(&self.heap)
            v = top.item
            if top.key > distance[v]:
                continue
            if is_terminal(&nodes[v]) and not self.holds[v]:
                while not self.holds[v]:
                    self.holds[v], distance[v] = True, 0
                    heap_push(&self.heap, 0, v)
                    v = self.arcs[self.up[v]].head
                continue
            steps += 4 + self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                u = self.arcs[arc].head
                if self.holds[u] or (reduced and reduced[self.arcs[arc].twin] > 0):
                    continue
                farther = top.key + self.price_of(arc) * (max(share[u], share[v]) if share else 1)
                # A vertex can come nearer many times. A full heap loses only a shorter path.
                if farther < distance[u] and (
                    self.heap.size < self.heap_room or distance[u] == INFINITY
                ):
                    distance[u], self.up[u] = farther, self.arcs[arc].twin
                    heap_push(&self.heap, farther, u)
        self.counter.spend(self.n + steps)

    cdef void span(self, int32_t root, bint widely) noexcept nogil:
        """Prim's method on `holds`; `widely` adds all terminals, and takes poor vertices late."""
        cdef double* key = &self.label[0]
        cdef int32_t u, v, arc, steps = 0
        cdef double price
        for v in range(self.n):
            self.flag[v] = self.holds[v] or (widely and is_terminal(&self.nodes[v]))
            key[v], self.holds[v] = INFINITY, False
        self.heap.size = self.size = 0
        heap_push(&self.heap, 0, root)
        while self.heap.size:
            v = heap_pop(&self.heap).item
            if self.holds[v]:
                continue
            self.holds[v], self.order[self.size] = True, v
            self.size += 1
            steps += 4 + self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                u = self.arcs[arc].head
                if self.flag[u] and not self.holds[u]:
                    price = self.price_of(arc) if widely else self.cost_of(arc)
                    if price < key[u]:
                        key[u], self.up[u] = price, self.arcs[arc].twin
                        heap_push(&self.heap, price, u)
        self.counter.spend(self.n + steps)

    cdef void cut_back(self) noexcept nogil:
        """Keep the best subtree that holds the included vertices."""
        cdef Node* nodes = self.nodes
        cdef double* surplus = &self.label[0]
        cdef uint8_t* needed = &self.flag[0]
        cdef int32_t i, v, parent, top = self.order[0], held = 0, size = 0
        cdef double gain
        for i in range(self.size):
            v = self.order[i]
            surplus[v], needed[v], self.holds[v] = nodes[v].score, nodes[v].included, False
            held += nodes[v].included
        for i in range(self.size - 1, 0, -1):
            v = self.order[i]
            parent = self.arcs[self.up[v]].head
            gain = surplus[v] - self.cost_of(self.up[v])
            needed[parent] |= needed[v]
            needed[v] |= gain > 0
            surplus[parent] += gain if needed[v] else 0
        for i in range(0 if self.graph.included else self.size):
            if surplus[self.order[i]] > surplus[top]:
                top = self.order[i]
        for i in range(self.size):
            v = self.order[i]
            if v == top or (size and needed[v] and self.holds[self.arcs[self.up[v]].head]):
                self.holds[v], self.order[size] = True, v
                size += 1
        self.counter.spend(3 * self.size)
        self.size = size
        self.value = surplus[top] if held == self.graph.included else -INFINITY
