"""A subproblem's bound with connectivity: the dual ascent on its reduced profits.

Fix the size multiplier. A vertex whose reduced profit is above it has the excess for its prize.
For any other vertex, the shortfall adds to the cost of each arc into it.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mwcis.model._graph cimport IN, Arc
from mwcis.model._processor cimport fmax, prefetch
from mwcis.search.bounds._ascent cimport DualAscent
from mwcis.search.bounds._lagrangian cimport LagrangianBound, edge_penalty
from mwcis.search.bounds._subproblem cimport FREE, PENDING, REMOVED, Vertex

# How far the guidance moves towards what the last ascent suggests.
cdef double GUIDANCE_RATE = 0.7


cdef class ConnectedBound(DualAscent):
    def __init__(self, LagrangianBound lagrangian not None):
        graph = lagrangian.graph
        DualAscent.__init__(self, graph, lagrangian.counter, graph.n, graph.heads.shape[0])
        self.lagrangian, self.sub = lagrangian, lagrangian.sub
        self.first, self.arcs = &self.sub.first[0], self.sub.arcs

    cdef void run(self, double size_multiplier, double cutoff) noexcept nogil:
        """Set `bound`. It is valid for every size multiplier, unless the counter has stopped."""
        self.n, self.has_root = self.sub.state.n, self.sub.state.has_root
        self.size_multiplier = size_multiplier
        self._set_costs()
        self.grow_regions(cutoff)

    cdef double _size_term(self) noexcept nogil:
        """The most that the size multiplier times an allowed size can be."""
        return self.size_multiplier * (
            self.sub.state.high if self.size_multiplier > 0 else self.sub.state.low
        )

    cdef void _set_costs(self) noexcept nogil:
        cdef Vertex* vertices = self.sub.vertices
        cdef Arc* arcs = self.sub.arcs
        cdef double* arc_cost = &self.arc_cost[0]
        cdef int32_t v, arc, terminals = 0
        cdef int32_t positive = self.sub.state.positive, weighted = self.sub.state.weighted
        cdef double excess, cost, start = self.lagrangian.constant + self._size_term()
        self.bound = start
        self.terminals.size = 0
        for v in range(self.sub.state.n):
            if self.counter.stops_at(v):
                return
            excess = self.lagrangian.profit[v] - self.size_multiplier
            if vertices[v].status == FREE:
                self.prize[v], cost = fmax(excess, 0.0), fmax(-excess, 0.0)
                self.bound += self.prize[v]
                terminals += excess > 0
            elif vertices[v].status == REMOVED:
                self.prize[v], cost = 0, INFINITY
            else:
                self.prize[v], cost = INFINITY, 0
            self.entry_cost[v] = cost + vertices[v].entry_cost if vertices[v].entry else INFINITY
            self.begin_at(v)
            for arc in range(self.sub.first[v], self.sub.first[v + 1]):
                arc_cost[arc] = cost
                prefetch(&self.sub.edges[self.sub.arc_ahead(arc).edge])
                if not arcs[arc].ways & IN or (
                    self.sub.fixed_out and vertices[arcs[arc].head].status == REMOVED
                ):
                    arc_cost[arc] = INFINITY
                elif positive <= arcs[arc].edge < weighted:
                    # Both ends of a tree's edge are chosen, so its z is 1.
                    arc_cost[arc] += fmax(edge_penalty(&self.sub.edges[arcs[arc].edge]), 0.0)
                elif self.graph.has_costs:
                    arc_cost[arc] += self.sub.cost_from(
                        &self.sub.edges[arcs[arc].edge], 1 - arcs[arc].side
                    )
        self.additions = self.lagrangian.additions + terminals
        self.magnitude = (
            self.lagrangian.magnitude + fabs(self.lagrangian.constant)
            + fabs(self.size_multiplier) * self.sub.state.high + (self.bound - start)
        )
        self.counter.spend(self.sub.state.n + 2 * self.sub.state.m)

    cdef void update_guidance(self) noexcept nogil:
        """Move each vertex's guidance towards its profit after the ascent less its profit before.

        The multiplier update then aims at the bound with connectivity, not at the one without.
        """
        cdef Vertex* vertex
        cdef int32_t v, arc
        cdef double excess, cost, total = self.lagrangian.constant + self._size_term()
        for v in range(self.sub.state.n):
            vertex = &self.sub.vertices[v]
            if vertex.status == FREE or vertex.status == PENDING:
                excess = self.lagrangian.profit[v] - self.size_multiplier
                cost = fmax(-excess, 0.0)
                if self.sub.state.has_root:
                    cost = min(cost, self.vertex_cost[v])
                else:  # Only one vertex can be the root, so being it does not count as a way in.
                    for arc in range(self.sub.first[v], self.sub.first[v + 1]):
                        cost = min(cost, self.arc_cost[arc])
                total += self.prize[v]
                vertex.guidance += GUIDANCE_RATE * (self.prize[v] - cost - excess - vertex.guidance)
        self.sub.state.guidance_offset += GUIDANCE_RATE * (
            total - self.bound - self.sub.state.guidance_offset
        )
