"""The bound and the fixing for a `ShrinkingGraph` without weights, and sets from that bound."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, uint8_t

from mwcis.model._graph cimport Arc, Graph
from mwcis.model._heap cimport HeapEntry, heap_pop, heap_push
from mwcis.presolve._shrinking cimport Node, ShrinkingGraph
from mwcis.search.bounds._ascent cimport DualAscent
from mwcis.search.steiner._tree cimport SteinerTree, is_terminal

import numpy as np


cdef class SteinerBound(DualAscent):
    """It serves one graph after another, none larger than the first."""

    def __init__(self, Graph graph not None, ShrinkingGraph first not None):
        n = first.n + 1
        DualAscent.__init__(self, graph, first.counter, n, 2 * first.m)
        self.to_terminal, self.tree_degree = np.empty(n), np.empty(n, np.int32)
        self.tree = SteinerTree(first)

    def ascend(
        self, ShrinkingGraph rest not None, double cutoff, int32_t turn,
        const uint8_t[::1] in_best not None,
    ):
        """A bound on a tidy graph's sets, apart from single vertices that are no terminal.

        Each `turn` takes another included vertex for the root, and so gives other reduced costs.
        """
        self.move_to(rest)
        with nogil:
            self._choose_root(turn)
            self._follow(&in_best[0])
            self._set_costs()
            self.grow_regions(cutoff)
        return self.safe_bound()

    cdef void move_to(self, ShrinkingGraph rest) noexcept:
        self.rest, self.n, self.first, self.arcs = rest, rest.n, rest.first, rest.arcs
        self.tree.move_to(rest)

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
            self.guide[v], self.tree.holds[v] = -1, in_best[self.rest.nodes[v].members.head]
        if not self.has_root:
            return
        self.tree.span(self.root, True)
        self.tree.cut_back()
        for i in range(1, self.tree.size):
            v = self.tree.order[i]
            self.guide[v] = self.arcs[self.tree.up[v]].head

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

        A tree with the arc uv pays for a path to u, for the arc, and for one from v to a terminal:
        some best set has no other leaves. It also pays the reduced prize of each vertex outside it.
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
        """Let `tree` be a good one on the saturated arcs."""
        cdef int32_t v, root = self.root
        with nogil:
            for v in range(0 if self.has_root else self.n):
                if root < 0 or self.entry_cost[v] < self.entry_cost[root]:
                    root = v
            self.tree.grow(root, &self.arc_cost[0], NULL)

    def saturated(self):
        """Flag the vertices that the root reaches at no reduced cost."""
        with nogil:
            self.find_paths(self.bound - self.graph.least_step)
        return np.asarray(self.distance[:self.n]) == 0

    def branching_vertex(self):
        """A vertex that is not included, or -1: without a root the likeliest one, else a hub.

        Call this after `grow_tree`, and before the graph is rebuilt.
        """
        cdef Node* nodes = self.rest.nodes
        cdef int32_t i, v, best = -1
        cdef double merit, most = -INFINITY
        for v in range(self.n):
            self.tree_degree[v] = self.tree.holds[v]
        for i in range(1, self.tree.size):
            self.tree_degree[self.arcs[self.tree.up[self.tree.order[i]]].head] += 1
        for v in range(self.n):
            merit = self.tree_degree[v] + <double> nodes[v].degree / self.n
            if not self.has_root:
                merit = nodes[v].score if self.tree.holds[v] else -INFINITY
            if nodes[v].alive and not nodes[v].included and (best < 0 or merit > most):
                best, most = v, merit
        return best
