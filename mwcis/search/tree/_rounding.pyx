"""Feasible sets out of a subproblem, for the local search to improve and keep."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t

from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._subproblem cimport UNJOINED, ROUNDING, Edge
from mwcis._heur cimport LocalSearch

import numpy as np

cdef int32_t PATIENCE = 5
cdef double FRACTION_OF_STEPS = 0.1


cdef class Rounding:
    def __init__(self, ConnectedBound ascent not None, LocalSearch local_search not None):
        self.ascent, self.sub, self.counter = ascent, ascent.sub, ascent.counter
        self.local_search, self.tree = local_search, local_search.tree
        self.members, self.tree_node = np.empty((2, local_search.graph.n), np.int32)

    cdef void offer_chosen(self) noexcept nogil:
        """The chosen vertices have to be a feasible set, or fall apart where arcs have costs."""
        cdef int32_t root = self.sub.state.root
        if root < 0:  # Without connectivity any member will do.
            root = self.sub.chosen[0]
        if self.sub.value_bound() > self.local_search.best.value:
            self.local_search.current.assign(&self.sub.chosen[0], self.sub.state.chosen, root)
            self.local_search.current.value = self.local_search.current.exact_value()
            self.local_search.best.offer(self.local_search.current)
            if self.sub.rules & ROUNDING:
                self.local_search.descend(PATIENCE)

    cdef void offer_paths(self) noexcept nogil:
        """Complete the chosen vertices by the best subtree of the ascent's shortest paths."""
        cdef int64_t began = self.counter.steps
        cdef int32_t i, v, count = self.sub.state.chosen, missing = self.sub.state.unjoined
        if not (
            self.sub.rules & ROUNDING and self.sub.state.has_root
            and self.spent < FRACTION_OF_STEPS * began
            and self.ascent.reached >= missing + self.sub.state.low
        ):
            return
        self._copy_paths()
        self.tree.choose(1 + missing + self.sub.state.low, 1 + missing + self.sub.state.high)
        for i in range(count):
            self.members[i] = self.sub.chosen[i]
        for i in range(self.ascent.reached):
            v = self.ascent.path_order[i]
            if self.tree.kept[i + 1] and self.sub.vertices[v].status == UNJOINED:
                missing -= 1
            elif self.tree.kept[i + 1]:
                self.members[count] = self.sub.vertices[v].origin
                count += 1
        if not missing:
            self.local_search.current.assign(
                &self.members[0], count,
                self.sub.state.root if self.sub.state.root >= 0 else self.members[0],
            )
            self.local_search.polish(PATIENCE)
        self.spent += self.counter.steps - began

    cdef void _copy_paths(self) noexcept nogil:
        """Node 0 is the root component. An unjoined vertex outweighs all free ones together."""
        cdef int32_t i, v, arc, parent
        cdef double worth, total = 1
        cdef Edge* edge
        self.tree.size = self.ascent.reached + 1
        self.tree.worth[0] = 0
        for i in range(self.ascent.reached):
            v = self.ascent.path_order[i]
            arc, parent, worth = self.ascent.via[v], 0, self.ascent.lagrangian.profit[v]
            if self.sub.graph.has_budget:
                worth = self.ascent.excess(v) + self.ascent.prices.size
            if arc >= 0:
                parent = self.tree_node[self.sub.arcs[arc].head]
                edge = &self.sub.edges[self.sub.arcs[arc].edge]
                if edge.weight < 0:
                    worth += edge.weight + edge.multiplier[0]
                worth -= self.sub.cost_from(edge, 1 - self.sub.arcs[arc].side)
            elif self.sub.state.spare_parts and not self.sub.vertices[v].entry:
                worth -= self.ascent.prices.part
            else:
                worth -= self.sub.vertices[v].entry_cost
            self.tree_node[v] = i + 1
            self.tree.parent[i + 1], self.tree.worth[i + 1] = parent, worth
            total += fabs(worth)
        for i in range(self.ascent.reached):
            if self.sub.vertices[self.ascent.path_order[i]].status == UNJOINED:
                self.tree.worth[i + 1] += 2 * total
