"""Drop the vertices that a feasible set can do without, at no loss.

The leaves of a spanning tree go first, many in a pass. Any other vertex is tried by spanning the
set without it, which a bound spares for nearly all.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

from mwcis.model._graph cimport OUT, Graph, find_leader
from mwcis.model._heap cimport heap_pop, heap_push
from mwcis.model._spanning cimport Spanner

import numpy as np


cdef class Trimmer(Spanner):
    """For a problem with no lower limit on the size. Its tree is that of the last span."""

    cdef int32_t[::1] members, position, rank, children, leader, suspects, tail
    cdef int32_t size, batch
    # Whether a vertex has been tried in this round; whether the round has dropped any.
    cdef uint8_t[::1] tried
    cdef bint has_dropped
    cdef double[::1] saving
    cdef int64_t spent

    def __init__(self, Graph graph not None, const int32_t[::1] vertices not None):
        Spanner.__init__(self, graph)
        self.members, self.size, self.batch = np.array(vertices), len(vertices), 1
        self.position = np.full(graph.n, -1, np.int32)
        self.rank, self.children, self.leader, self.suspects = np.empty((4, graph.n), np.int32)
        self.tail = np.empty(graph.heads.shape[0], np.int32)
        self.tried, self.saving = np.zeros(graph.n, np.uint8), np.empty(graph.n)
        cdef int32_t i
        for i in range(self.size):
            self.position[vertices[i]] = i

    def vertices(self):
        return np.array(self.members[:self.size])

    def advance(self, int64_t steps):
        """Work for about so many steps, and return whether nothing more can be dropped."""
        cdef int64_t until = self.spent + steps
        cdef double cost
        cdef bint is_done = False
        with nogil:
            while self.spent < until and not is_done:
                cost = self._span_members()
                if cost == INFINITY or self.size == 1:
                    is_done = True
                elif self._drop_leaves() or self.graph.connected and self._drop_inner(cost, until):
                    self.has_dropped = True
                elif self.spent < until:
                    is_done, self.has_dropped = not self.has_dropped, False
                    self.tried[:] = False
        return is_done

    cdef bint _drop_leaves(self) noexcept nogil:
        cdef int32_t i, v, size = self.size
        for i in range(size):
            v = self.order[i]
            self.children[v] = 0
            self.children[self.parent[v]] += self.parent[v] != v
        for i in range(size - 1, -1, -1):
            v = self.order[i]
            if self.size > 1 and not self.children[v] and self._gain(v) <= self.paid[v]:
                self._remove(v)
                self.children[self.parent[v]] -= 1
        return self.size < size

    cdef bint _drop_inner(self, double cost, int64_t until) noexcept nogil:
        """Try the suspects in batches, which grow while they succeed.

        The bounds hold for the set as it was, so after a drop the first that fails alone ends this.
        """
        cdef int32_t i, v, done = 0, count = 0, size = self.size
        cdef double gain, without
        self._bound_savings()
        for i in range(self.size):
            v = self.order[i]
            if not self.tried[v] and self._gain(v) <= self.saving[v] and not self.graph.included[v]:
                self.suspects[count] = v
                count += 1
        while done < count:
            self.batch, gain = min(self.batch, count - done, self.size - 1), 0
            for i in range(done, done + self.batch):
                gain += self._gain(self.suspects[i])
                self._remove(self.suspects[i])
            without = self._span_members()
            if gain <= cost - without:
                cost, done = without, done + self.batch
                self.batch *= 2
                if self._drop_leaves() or self.size == 1:
                    break
            else:
                for i in range(done, done + self.batch):
                    self.members[self.size] = v = self.suspects[i]
                    self.position[v], self.tried[v] = self.size, self.batch == 1
                    self.size += 1
                done += self.batch == 1
                if self.batch == 1 and self.size < size:
                    break
                self.batch = max(self.batch // 4, 1)
            if self.spent >= until:
                break
        return self.size < size

    cdef void _bound_savings(self) noexcept nogil:
        """The most that the tree gets cheaper without each vertex; -inf if the set falls apart.

        A vertex could be hung on any tree of the others by its present edge, so it saves no more
        than that edge's cost. And each child's subtree needs another edge that leaves it.
        A forest is the cheapest tree with a hub, whose edges have the price of a part.
        """
        cdef int32_t* leader = &self.leader[0]
        cdef int32_t i, u, v, x, y, arc
        cdef bint is_priced = self.graph.has_costs and not self.graph.rooted
        cdef double price = self._price_of_part()
        self.heap.size = 0
        for i in range(self.size):
            v = self.order[i]
            self.rank[v], leader[v] = i, v
            self.saving[v] = INFINITY if self.parent[v] == v else self.paid[v]
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if u < v and self.position[u] >= 0 and u != self.parent[v] and v != self.parent[u]:
                    if not is_priced or self.graph.out_costs[arc] < price:
                        self.tail[arc] = v
                        heap_push(&self.heap, self.graph.out_costs[arc] if is_priced else 0, arc)
        if price == 0:
            return
        self.spent += 10 * (self.size + self.heap.size)
        while self.heap.size:
            arc = heap_pop(&self.heap).item
            u, v = self.graph.heads[arc], self.tail[arc]
            x, y = find_leader(leader, u), find_leader(leader, v)
            while x != y:
                if self.rank[x] < self.rank[y]:
                    x, y = y, x
                if self.parent[x] == u or self.parent[x] == v:
                    break
                if is_priced:
                    self.saving[self.parent[x]] -= self.graph.out_costs[arc] - self.paid[x]
                leader[x] = self.parent[x]
                x = find_leader(leader, x)
        for i in range(1, self.size):
            v = self.order[i]
            if leader[v] == v and self.parent[self.parent[v]] != self.parent[v]:
                self.saving[self.parent[v]] -= price - self.paid[v]

    cdef double _price_of_part(self) noexcept nogil:
        """0 if a part is to spare, and otherwise the cost of the cheapest edge between two."""
        cdef int32_t i, u, v, arc, spare = self.graph.components
        cdef double price = INFINITY
        for i in range(self.size):
            v = self.order[i]
            self.leader[v] = v if self.parent[v] == v else self.leader[self.parent[v]]
            spare -= self.parent[v] == v
        for i in range(self.size if self.graph.has_costs and self.graph.components > 1 else 0):
            v = self.order[i]
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if self.position[u] >= 0 and self.leader[u] != self.leader[v]:
                    price = min(price, self.graph.out_costs[arc])
        return 0 if spare else price

    cdef double _span_members(self) noexcept nogil:
        """The cost of the tree, or infinity if the set is not feasible."""
        cdef int32_t i, v, root = self.members[0]
        cdef double cost
        self.spent += 25 * self.size
        if self.graph.has_costs and (self.graph.rooted or self.graph.components > 1):
            cost = self.span(&self.members[0], self.size, &self.position[0], -1)
            self.spent += self.steps
            return cost if self.graph.roots[self.order[0]] else INFINITY
        for i in range(self.size):
            v = self.members[i]
            if not self.graph.included[root] and (
                self.graph.included[v] or self.graph.scores[v] > self.graph.scores[root]
            ):
                root = v
        if self.graph.rooted:
            # If any allowed root reaches all, so does the last that no earlier one has reached.
            root = -1
            self._forget_tree()
            for i in range(self.size):
                v = self.members[i]
                if self.graph.roots[v] and self.priority[v] > -INFINITY:
                    root = v
                    self._grow(v, 0)
            if root < 0:
                return INFINITY
        return self._span_from(root)

    cdef double _span_from(self, int32_t root) noexcept nogil:
        cdef int32_t i, done, parts = 1
        cdef double cost = 0
        self._forget_tree()
        done = self._grow(root, 0)
        for i in range(self.size):
            if self.priority[self.members[i]] > -INFINITY:
                parts += 1
                if self.graph.connected and parts > self.graph.components:
                    return INFINITY
                done = self._grow(self.members[i], done)
            cost += self.paid[self.members[i]]
        return cost

    cdef void _forget_tree(self) noexcept nogil:
        cdef int32_t i
        for i in range(self.size):
            self.priority[self.members[i]] = INFINITY

    cdef int32_t _grow(self, int32_t root, int32_t done) noexcept nogil:
        """Prim's method, into order[done:]. Return where that ends.

        Free edges are taken by their hops from the last vertex of worth, which keeps paths short.
        """
        cdef int32_t u, v, arc
        cdef double hops, key, cost
        self.heap.size, self.parent[root], self.paid[root], self.saving[root] = 0, root, 0, 0
        heap_push(&self.heap, 0, root)
        while self.heap.size:
            v = heap_pop(&self.heap).item
            if self.priority[v] == -INFINITY:
                continue
            self.priority[v], self.order[done] = -INFINITY, v
            done += 1
            hops = self.saving[v] = 1 if self._gain(v) > 0 else self.saving[self.parent[v]] + 1
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if self.graph.connected and self.position[u] >= 0 and self.graph.ways[arc] & OUT:
                    cost = self.graph.out_costs[arc] if self.graph.has_costs else 0
                    key = cost if cost > 0 else -1 / hops
                    if key < self.priority[u]:
                        self.priority[u], self.parent[u], self.paid[u] = key, v, cost
                        heap_push(&self.heap, key, u)
        return done

    cdef double _gain(self, int32_t v) noexcept nogil:
        """What the vertex adds, apart from the tree."""
        cdef int32_t arc
        cdef double gain = INFINITY if self.graph.included[v] else self.graph.scores[v]
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            gain += self.graph.weights[arc] if self.position[self.graph.heads[arc]] >= 0 else 0
        self.spent += self.graph.indptr[v + 1] - self.graph.indptr[v]
        return gain

    cdef void _remove(self, int32_t v) noexcept nogil:
        self.size -= 1
        self.members[self.position[v]] = self.members[self.size]
        self.position[self.members[self.size]] = self.position[v]
        self.position[v] = -1
