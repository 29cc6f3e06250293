"""Reduced-cost fixing.

A set is worth a bound less a sum of penalties, none of them negative. If a decision on a vertex
forces penalties as large as the gap between the bound and the cutoff, no set with that decision
is worth more than the cutoff. The vertex is then fixed the other way.
"""

from libc.stdint cimport int32_t

from mwcis.model._graph cimport IN, OUT, Arc
from mwcis.model._processor cimport fmax, fmin, prefetch
from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._lagrangian cimport edge_penalty
from mwcis.search.bounds._subproblem cimport FREE, Edge, Vertex

import numpy as np


cdef class ReducedCostFixing:
    def __init__(self, ConnectedBound ascent not None):
        self.ascent, self.lagrangian = ascent, ascent.lagrangian
        self.if_in, self.if_out = np.empty((2, ascent.sub.graph.n))

    cdef void by_neighbours(self, double cutoff) noexcept nogil:
        """Fix by the penalties of the Lagrangian bound, on a vertex and on its edges.

        With d = profit - size multiplier, a vertex pays the cost max(-d, 0) if it is in the set,
        and the prize max(d, 0) if it is out. Each row pays its slack times its multiplier. Deciding
        v forces v's own penalty and, for each neighbour u, the lesser of u's two penalties, each
        with that of the edge uv. The neighbours are distinct, so nothing is counted twice.
        """
        cdef double* if_in = &self.if_in[0]
        cdef double* if_out = &self.if_out[0]
        cdef double* excess = &self.lagrangian.scratch[0]
        cdef Vertex* vertices = self.lagrangian.sub.vertices
        cdef Edge* edge
        cdef int32_t e, side, u, v, n = self.lagrangian.sub.state.n
        cdef int32_t positive = self.lagrangian.sub.state.positive
        cdef int32_t weighted = self.lagrangian.sub.state.weighted
        cdef double gap = self.lagrangian.gap_to(cutoff), cost, prize, both_in
        for v in range(n):
            excess[v] = self.lagrangian.profit[v] - self.lagrangian.size_multiplier
            if_in[v], if_out[v] = fmax(-excess[v], 0.0), fmax(excess[v], 0.0)
        for e in range(positive):
            if self.lagrangian.counter.stops_at(e):
                return
            edge = &self.lagrangian.sub.edges[e]
            # z = 1 costs what the edge's condition is exceeded by.
            both_in = fmax(
                vertices[edge.end[0]].degree_multiplier + vertices[edge.end[1]].degree_multiplier
                + edge.triangle_sum - edge.weight,
                0.0,
            )
            for side in range(2):
                v, u = edge.end[side], edge.end[1 - side]
                cost, prize = fmax(-excess[u], 0.0), fmax(excess[u], 0.0)
                if_in[v] += fmin(cost + both_in, prize + edge.multiplier[side])
                if_out[v] += fmin(cost + edge.multiplier[1 - side], prize)
        for e in range(positive, weighted):
            if self.lagrangian.counter.stops_at(e):
                return
            edge = &self.lagrangian.sub.edges[e]
            both_in = edge_penalty(edge)
            for side in range(2):
                v, u = edge.end[side], edge.end[1 - side]
                cost, prize = fmax(-excess[u], 0.0), fmax(excess[u], 0.0)
                if_in[v] += fmin(cost + both_in, prize)
                if_out[v] += fmin(cost, prize + edge.multiplier[0])
        for v in range(n):
            if vertices[v].status == FREE:
                if if_out[v] >= gap:
                    self.lagrangian.sub.fix_in(v)
                if if_in[v] >= gap:
                    self.lagrangian.sub.fix_out(v)
        self.lagrangian.counter.spend(n + 2 * weighted)

    cdef void by_paths(self, double cutoff) noexcept nogil:
        """Fix by the reduced costs and prizes of the dual ascent, after its `find_paths`.

        Leaving v out forces its reduced prize. Choosing v forces a path from the root to v.
        Span the set breadth first: then only one vertex with an arc to v lies on that path. Each
        other one, u, is either chosen and pays its cheapest way in, or is left out and pays its
        prize and the multiplier of z(uv) <= y(v). The lesser of the two is forced as well.
        Where arcs have costs, the tree has to be the cheapest one, and that does not hold.
        """
        cdef Vertex* vertices = self.ascent.sub.vertices
        cdef Edge* edges = self.ascent.sub.edges
        cdef Arc* arcs = self.ascent.sub.arcs
        cdef int32_t* first = &self.ascent.sub.first[0]
        cdef double* distance = &self.ascent.distance[0]
        cdef double* arc_cost = &self.ascent.arc_cost[0]
        cdef double* prize = &self.ascent.prize[0]
        cdef int32_t u, v, arc, last_positive
        cdef double gap = self.ascent.gap_to(cutoff), path, beside, forced, multiplier
        cdef bint at_root
        cdef const Arc* ahead
        for v in range(self.ascent.sub.state.n):
            if self.ascent.counter.stops_at(v):
                return
            path, beside = distance[v], 0
            last_positive = first[v] + self.ascent.sub.positive_degree[v]
            if path < gap and first[v] < last_positive and not self.ascent.graph.has_costs:
                # No free vertex lies on the path to an entry.
                at_root = vertices[v].entry and self.ascent.sub.state.has_root
                path = self.ascent.entry_cost[v]
                for arc in range(first[v], first[v + 1]):
                    ahead = self.ascent.sub.arc_ahead(arc)
                    prefetch(&edges[ahead.edge])
                    prefetch(&distance[ahead.head])
                    u, forced = arcs[arc].head, 0
                    if arc < last_positive and (at_root or arcs[arc].ways & IN):
                        multiplier = edges[arcs[arc].edge].multiplier[arcs[arc].side]
                        forced = fmin(self.ascent.vertex_cost[u], multiplier + prize[u])
                    beside += forced
                    path = fmin(path, distance[u] + arc_cost[arc] - forced)
            if vertices[v].status == FREE and prize[v] >= gap:
                self.ascent.sub.fix_in(v)
            if path + beside >= gap:
                self.ascent.sub.fix_out(v)
        self.ascent.counter.spend(self.ascent.sub.state.n + 3 * self.ascent.sub.state.m)
        if self.ascent.graph.has_costs and self.ascent.has_root:
            self._drop_arcs(gap)

    cdef void _drop_arcs(self, double gap) noexcept nogil:
        """A tree with the arc uv pays for a path to u, and for that arc."""
        cdef Arc* arc
        cdef Edge* edges = self.ascent.sub.edges
        cdef int32_t i
        for i in range(self.ascent.first[self.ascent.n]):
            arc = &self.ascent.arcs[i]
            if self.ascent.distance[arc.head] + self.ascent.arc_cost[i] >= gap:
                edges[arc.edge].ways &= IN if arc.side else OUT
