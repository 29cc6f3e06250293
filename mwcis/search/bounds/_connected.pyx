"""A subproblem's bound with connectivity: the dual ascent on its reduced profits.

Fix the size multiplier. A vertex whose reduced profit is above it has the excess for its prize.
For any other vertex, the shortfall adds to the cost of each arc into it.

The budget has a multiplier too. In a forest the root may enter any vertex at the price of a part,
and the bound gets that price back for each spare part.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mwcis.model._graph cimport IN, Arc
from mwcis.model._processor cimport fmax, prefetch
from mwcis.search.bounds._ascent cimport DualAscent
from mwcis.search.bounds._lagrangian cimport LagrangianBound, edge_penalty
from mwcis.search.bounds._subproblem cimport FREE, PENDING, REMOVED, Prices, Vertex

# How far the guidance moves towards what the last ascent suggests.
cdef double GUIDANCE_RATE = 0.7


cdef class ConnectedBound(DualAscent):
    def __init__(self, LagrangianBound lagrangian not None):
        graph = lagrangian.graph
        DualAscent.__init__(self, graph, lagrangian.counter, graph.n, graph.heads.shape[0])
        self.lagrangian, self.sub = lagrangian, lagrangian.sub
        self.first, self.arcs = &self.sub.first[0], self.sub.arcs

    cdef void run(self, Prices prices, double cutoff) noexcept nogil:
        """Set `bound`. Unless the counter stops, any prices do; only the size's may be negative."""
        self.n, self.has_root = self.sub.state.n, self.sub.state.has_root
        self.prices = prices
        self._set_costs()
        self.grow_regions(cutoff)

    cdef double excess(self, int32_t v) noexcept nogil:
        """The vertex's reduced profit at the prices."""
        cdef double excess = self.lagrangian.profit[v] - self.prices.size
        if self.graph.has_budget:
            excess -= (self.prices.budget - self.sub.state.budget_multiplier) * self.sub.cost_of(v)
        return excess

    cdef double _start(self) noexcept nogil:
        """The constant, plus the most that a feasible set is charged at the prices."""
        cdef int32_t size = self.sub.state.high if self.prices.size > 0 else self.sub.state.low
        return (
            self.lagrangian.constant + self.prices.size * size
            + (self.prices.budget - self.sub.state.budget_multiplier) * self.sub.state.slack
            + self.prices.part * self.sub.state.spare_parts
        )

    cdef void _set_costs(self) noexcept nogil:
        cdef Vertex* vertices = self.sub.vertices
        cdef Arc* arcs = self.sub.arcs
        cdef double* arc_cost = &self.arc_cost[0]
        cdef int32_t v, arc, terminals = 0
        cdef int32_t positive = self.sub.state.positive, weighted = self.sub.state.weighted
        cdef double excess, cost, start = self._start()
        self.bound = start
        self.terminals.size = 0
        for v in range(self.sub.state.n):
            if self.counter.stops_at(v):
                return
            excess = self.excess(v)
            if vertices[v].status == FREE:
                self.prize[v], cost = fmax(excess, 0.0), fmax(-excess, 0.0)
                self.bound += self.prize[v]
                terminals += excess > 0
            elif vertices[v].status == REMOVED:
                self.prize[v], cost = 0, INFINITY
            else:
                self.prize[v], cost = INFINITY, 0
            self.entry_cost[v] = cost + vertices[v].entry_cost if vertices[v].entry else INFINITY
            if self.sub.state.spare_parts:
                self.entry_cost[v] = min(self.entry_cost[v], cost + self.prices.part)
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
            + fabs(self.prices.size) * self.sub.state.high + (self.bound - start)
            + 4 * self.prices.budget * self.sub.state.slack
            + 2 * self.prices.part * self.sub.state.spare_parts
        )
        self.counter.spend(self.sub.state.n + 2 * self.sub.state.m)

    cdef void update_guidance(self) noexcept nogil:
        """Move each vertex's guidance towards its profit after the ascent less its profit before.

        The multiplier update then aims at the bound with connectivity, not at the one without.
        """
        cdef Vertex* vertex
        cdef int32_t v, arc
        cdef double excess, cost, total = self._start()
        for v in range(self.sub.state.n):
            vertex = &self.sub.vertices[v]
            if vertex.status == FREE or vertex.status == PENDING:
                excess = self.excess(v)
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
