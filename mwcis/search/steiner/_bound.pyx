"""The bound and the fixing for a `ShrinkingGraph` without weights, and sets from that bound.

Some best set has only *terminals* for leaves: vertices that are included or have a positive score.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, uint8_t

from mwcis.model._graph cimport Arc, Graph
from mwcis.model._heap cimport HeapEntry, heap_pop, heap_push
from mwcis.presolve._shrinking cimport Node, ShrinkingGraph
from mwcis.search.bounds._ascent cimport DualAscent

import numpy as np


cdef inline bint is_terminal(const Node* node) noexcept nogil:
    return node.included or node.score > 0


cdef class SteinerBound(DualAscent):
    """It serves one graph after another, none larger than the first."""

    cdef ShrinkingGraph rest
    cdef int32_t root
    cdef double[::1] to_terminal
    # A tree: tree_order[:tree_size] from its root down, each vertex by its arc to the parent.
    cdef int32_t[::1] tree_order, up, tree_degree, found
    cdef int32_t tree_size
    cdef uint8_t[::1] in_tree, allowed
    cdef double[::1] surplus
    cdef readonly double tree_value

    def __init__(self, Graph graph not None, ShrinkingGraph first not None):
        n = first.n + 1
        DualAscent.__init__(self, graph, first.counter, n, 2 * first.m)
        self.to_terminal, self.surplus = np.empty((2, n))
        self.tree_order, self.up, self.tree_degree = np.empty((3, n), np.int32)
        self.in_tree, self.allowed = np.empty((2, n), np.uint8)
        self.found = np.empty(graph.n, np.int32)

    def ascend(
        self, ShrinkingGraph rest not None, double cutoff, int32_t turn,
        const uint8_t[::1] in_best not None,
    ):
        """A bound on a tidy graph's sets, apart from single vertices that are no terminal.

        Each `turn` takes another included vertex for the root, and so gives other reduced costs.
        """
        self.rest, self.n, self.first, self.arcs = rest, rest.n, rest.first, rest.arcs
        with nogil:
            self._choose_root(turn)
            self._follow(&in_best[0])
            self._set_costs()
            self.grow_regions(cutoff)
        return self.safe_bound()

    cdef void _choose_root(self, int32_t turn) noexcept nogil:
        """The included vertex of the highest degree, and in later turns one after another."""
        cdef Node* nodes = self.rest.nodes
        cdef int32_t v, passed = 0
        self.root, self.has_root = -1, self.rest.included > 0
        for v in range(self.n if self.has_root else 0):
            if not nodes[v].included:
                continue
            if turn and passed == (turn * 7) % self.rest.included:
                self.root = v
            elif not turn and (self.root < 0 or nodes[v].degree > nodes[self.root].degree):
                self.root = v
            passed += 1

    cdef void _follow(self, const uint8_t* in_best) noexcept nogil:
        """Let a tree on what is left of the best set guide the ascent."""
        cdef int32_t i, v
        for v in range(self.n):
            self.guide[v], self.in_tree[v] = -1, in_best[self.rest.nodes[v].members.head]
        if not self.has_root:
            return
        self._span(self.root)
        self._cut_back()
        for i in range(1, self.tree_size):
            v = self.tree_order[i]
            self.guide[v] = self.arcs[self.up[v]].head

    cdef void _set_costs(self) noexcept nogil:
        cdef Node* node
        cdef int32_t v, arc
        cdef double cost
        self.bound = self.magnitude = self.additions = 0
        self.terminals.size = 0
        for v in range(self.n):
            node = &self.rest.nodes[v]
            cost = 0 if node.included else max(-node.score, 0.0)
            self.prize[v] = INFINITY if node.included else max(node.score, 0.0)
            self.entry_cost[v] = INFINITY
            if is_terminal(node):
                self.bound += node.score
                self.magnitude += fabs(node.score)
                self.additions += 1
                if v == self.root or not self.has_root:
                    self.entry_cost[v] = 0
            self.begin_at(v)
            for arc in range(self.first[v], self.first[v + 1]):
                self.arc_cost[arc] = cost + self.rest.links[self.arcs[arc].edge].cost
        self.counter.spend(self.n + self.first[self.n])

    def fix(self, double cutoff):
        """Delete what no set above the cutoff needs, and include what each such set holds.

        A tree with the arc uv pays for a path to u, for the arc, and for one from v to a terminal.
        """
        cdef ShrinkingGraph rest = self.rest
        cdef int32_t u, v, arc
        cdef double gap = self.gap_to(cutoff)
        cdef Arc* arcs = self.arcs
        with nogil:
            self.find_paths(cutoff)
            self._find_terminals(gap)
            for v in range(0 if self.counter.stopped else self.n):
                if self.distance[v] + self.to_terminal[v] >= gap:
                    rest.drop_vertex(v)
                    rest.infeasible |= self.prize[v] >= gap
                    continue
                if self.prize[v] >= gap:
                    rest.fix_in(v)
                for arc in range(self.first[v], self.first[v + 1]):
                    u = arcs[arc].head
                    if u < v and rest.links[arcs[arc].edge].alive and gap <= min(
                        self.distance[u] + self.arc_cost[arc] + self.to_terminal[v],
                        self.distance[v] + self.arc_cost[arcs[arc].twin] + self.to_terminal[u],
                    ):
                        rest.drop_edge(arcs[arc].edge)
            self.counter.spend(self.n + self.first[self.n])

    cdef void _find_terminals(self, double gap) noexcept nogil:
        """Each vertex's distance to a terminal other than the root, as far as the gap."""
        cdef double* distance = &self.to_terminal[0]
        cdef int32_t u, v, arc, steps = 0
        cdef double farther
        cdef HeapEntry top
        self.paths.size = 0
        for v in range(self.n):
            distance[v] = gap
            if is_terminal(&self.rest.nodes[v]) and self.distance[v] < gap:
                distance[v] = 0
                if v != self.root:
                    heap_push(&self.paths, 0, v)
        while self.paths.size:
            top = heap_pop(&self.paths)
            v = top.item
            if top.key > distance[v]:
                continue
            steps += 4 + self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                u, farther = self.arcs[arc].head, top.key + self.arc_cost[arc]
                if farther < distance[u] and farther + self.distance[u] < gap:
                    distance[u] = farther
                    heap_push(&self.paths, farther, u)
        self.counter.spend(steps)

    def grow_tree(self):
        """A good tree on the saturated arcs. It sets `tree_value`, which is -inf if there is none.

        The shortest-path heuristic (Takahashi and Matsuyama, 1980) joins the terminals. Its
        vertices are then spanned anew, and the tree is cut back to its best part.
        """
        cdef int32_t v, root = self.root
        cdef double before = -INFINITY
        with nogil:
            for v in range(0 if self.has_root else self.n):
                if root < 0 or self.entry_cost[v] < self.entry_cost[root]:
                    root = v
            self._join_terminals(root)
            self._span(root)
            self._cut_back()
            while self.tree_value > before and not self.counter.stopped:
                before = self.tree_value
                self._span(self.tree_order[0])
                self._cut_back()

    cdef void _join_terminals(self, int32_t root) noexcept nogil:
        """Set `in_tree`. A vertex that joins the tree is a source from then on."""
        cdef double* distance = &self.surplus[0]
        cdef Node* nodes = self.rest.nodes
        cdef int32_t u, v, arc, steps = 0
        cdef double farther
        cdef HeapEntry top
        for v in range(self.n):
            distance[v], self.in_tree[v] = INFINITY, False
        self.paths.size, distance[root], self.in_tree[root] = 0, 0, True
        heap_push(&self.paths, 0, root)
        while self.paths.size:
            top = heap_pop(&self.paths)
            v = top.item
            if top.key > distance[v]:
                continue
            if is_terminal(&nodes[v]) and not self.in_tree[v]:
                while not self.in_tree[v]:
                    self.in_tree[v], distance[v] = True, 0
                    self._push(0, v)
                    v = self.arcs[self.up[v]].head
                continue
            steps += 4 + self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                u = self.arcs[arc].head
                if self.arc_cost[self.arcs[arc].twin] > 0 or self.in_tree[u]:
                    continue
                farther = top.key + self._price(arc)
                if farther < distance[u]:
                    distance[u], self.up[u] = farther, self.arcs[arc].twin
                    self._push(farther, u)
        self.counter.spend(self.n + steps)

    cdef inline void _push(self, double key, int32_t v) noexcept nogil:
        """A vertex can come nearer many times. A full heap loses only a path of a heuristic."""
        if self.paths.size < self.heap_room:
            heap_push(&self.paths, key, v)

    cdef inline double _price(self, int32_t arc) noexcept nogil:
        """Of going along the arc to its head."""
        cdef Node* head = &self.rest.nodes[self.arcs[arc].head]
        cdef double cost = self.rest.links[self.arcs[arc].edge].cost
        return cost if head.included else cost + max(-head.score, 0.0)

    cdef void _span(self, int32_t root) noexcept nogil:
        """Prim's method on the tree's vertices and all terminals. The poor vertices come late."""
        cdef double* key = &self.surplus[0]
        cdef int32_t u, v, arc, steps = 0
        cdef double price
        for v in range(self.n):
            self.allowed[v] = self.in_tree[v] or is_terminal(&self.rest.nodes[v])
            key[v], self.in_tree[v] = INFINITY, False
        self.paths.size = self.tree_size = 0
        heap_push(&self.paths, 0, root)
        while self.paths.size:
            v = heap_pop(&self.paths).item
            if self.in_tree[v]:
                continue
            self.in_tree[v], self.tree_order[self.tree_size] = True, v
            self.tree_size += 1
            steps += 4 + self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                u = self.arcs[arc].head
                if self.allowed[u] and not self.in_tree[u]:
                    price = self._price(arc)
                    if price < key[u]:
                        key[u], self.up[u] = price, self.arcs[arc].twin
                        heap_push(&self.paths, price, u)
        self.counter.spend(self.n + steps)

    cdef void _cut_back(self) noexcept nogil:
        """Keep the best subtree that holds the included vertices."""
        cdef Node* nodes = self.rest.nodes
        cdef uint8_t* needed = &self.allowed[0]
        cdef int32_t i, v, parent, top = self.tree_order[0], held = 0, size = 0
        cdef double gain
        for i in range(self.tree_size):
            v = self.tree_order[i]
            self.surplus[v], needed[v], self.in_tree[v] = nodes[v].score, nodes[v].included, False
            held += nodes[v].included
        for i in range(self.tree_size - 1, 0, -1):
            v = self.tree_order[i]
            parent = self.arcs[self.up[v]].head
            gain = self.surplus[v] - self.rest.links[self.arcs[self.up[v]].edge].cost
            needed[parent] |= needed[v]
            needed[v] |= gain > 0
            self.surplus[parent] += gain if needed[v] else 0
        for i in range(0 if self.has_root else self.tree_size):
            if self.surplus[self.tree_order[i]] > self.surplus[top]:
                top = self.tree_order[i]
        for i in range(self.tree_size):
            v = self.tree_order[i]
            if v == top or (size and needed[v] and self.in_tree[self.arcs[self.up[v]].head]):
                self.in_tree[v], self.tree_order[size] = True, v
                size += 1
        self.counter.spend(3 * self.tree_size)
        self.tree_size = size
        self.tree_value = self.surplus[top] if held == self.rest.included else -INFINITY

    def tree_vertices(self):
        """The vertices of the problem that the tree stands for."""
        cdef ShrinkingGraph rest = self.rest
        cdef int32_t* into = &self.found[0]
        cdef int32_t i, v, count = 0
        for i in range(self.tree_size):
            v = self.tree_order[i]
            count += rest.list_members(rest.nodes[v].members, into + count)
            if i:
                count += rest.list_members(
                    rest.links[self.arcs[self.up[v]].edge].members, into + count
                )
        return np.array(self.found[:count])

    def keep_promising(self, ShrinkingGraph copy not None, const uint8_t[::1] in_best not None):
        """In a copy of the graph, delete what is neither saturated nor in the best set so far."""
        cdef int32_t v
        with nogil:
            self.find_paths(self.bound - self.graph.least_step)
            for v in range(self.n):
                if copy.nodes[v].alive and not (
                    self.distance[v] == 0 or self.in_tree[v] or copy.nodes[v].included
                    or in_best[copy.nodes[v].members.head]
                ):
                    copy.drop_vertex(v)

    def branching_vertex(self):
        """A vertex that is not included, or -1: without a root the likeliest one, else a hub.

        Call this after `grow_tree`, and before the graph is rebuilt.
        """
        cdef Node* nodes = self.rest.nodes
        cdef int32_t i, v, best = -1
        cdef double merit, most = -INFINITY
        for v in range(self.n):
            self.tree_degree[v] = self.in_tree[v]
        for i in range(1, self.tree_size):
            self.tree_degree[self.arcs[self.up[self.tree_order[i]]].head] += 1
        for v in range(self.n):
            merit = self.tree_degree[v] + <double> nodes[v].degree / self.n
            if not self.has_root:
                merit = nodes[v].score if self.in_tree[v] else -INFINITY
            if nodes[v].alive and not nodes[v].included and (best < 0 or merit > most):
                best, most = v, merit
        return best
