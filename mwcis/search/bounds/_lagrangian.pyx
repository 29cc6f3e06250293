"""The Lagrangian bound: relax the rows that tie z to y, and ignore connectivity.

With multipliers that meet the two conditions below, no z has a positive coefficient. What is
left is a constant and a *reduced profit* for each vertex, so the best set takes the largest
profits. Any such multipliers give a valid bound. docs/explanation/algorithms.md lists the rows.

    positive edge:  its two multipliers + its ends' degree multipliers + triangle_sum >= weight
    negative edge:  its multiplier + triangle_sum <= -weight
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t
from libcpp.algorithm cimport nth_element

from mwcis.model._processor cimport clamp, fmax, fmin
from mwcis.search.bounds._subproblem cimport FREE, Edge, Subproblem, Triangle, Vertex

import numpy as np

# One search for the budget's multiplier tries so many. The cap keeps an infeasible row's finite.
cdef int32_t BUDGET_MULTIPLIERS = 8
cdef double DEAREST = 1e100


cdef double largest(double* values, int32_t count, int32_t rank) noexcept nogil:
    """The rank-th largest value, counting from 1. The larger ones end up after it."""
    nth_element(values, values + count - rank, values + count)
    return values[count - rank]


cdef class LagrangianBound:
    """The multipliers live in the subproblem, so a child starts from its parent's."""

    def __init__(self, Subproblem sub not None):
        self.sub, self.graph, self.counter = sub, sub.graph, sub.counter
        self.profit, self.scratch = np.empty((2, self.graph.n))
        self.overlap_multipliers = np.zeros(self.graph.limits.shape[0])

    cdef void evaluate(self) noexcept nogil:
        """Make any non-negative multipliers meet both conditions, and compute their bound.

        Until `remove_guidance`, the profits hold the guidance, and `bound` is only an estimate.
        """
        self._add_up()
        self.balance_edges()
        self.balance_edges()
        if self.graph.has_budget:
            self._find_budget_multiplier()
        self.find_size_multiplier()

    cdef void remove_guidance(self) noexcept nogil:
        cdef int32_t v
        if not (self.sub.state.has_root or self.graph.rooted):  # No other subproblem has any.
            return
        for v in range(self.sub.state.n):
            self.profit[v] -= self.sub.vertices[v].guidance
        self.find_size_multiplier()

    cdef double safe_bound(self) noexcept nogil:
        """`bound`, raised by the rounding error that it may have."""
        return self.bound + self.graph.excess_error(
            self.additions, self.magnitude + fabs(self.bound)
        )

    cdef double gap_to(self, double cutoff) noexcept nogil:
        """A set whose penalties add up to this is worth at most `cutoff`."""
        return self.bound - cutoff + self.graph.excess_error(
            self.additions, self.magnitude + fabs(self.bound) + fabs(cutoff)
        )

    cdef void find_size_multiplier(self) noexcept nogil:
        """It is 0, clamped between the high-th and the low-th largest profit. Set `bound` too."""
        cdef double* values = &self.scratch[0]
        cdef int32_t v, count = 0, above = 0, rank, low = self.sub.state.low
        cdef double total = self.constant
        for v in range(self.sub.state.n):
            values[count] = self.profit[v]
            above += (values[count] > 0) & (self.sub.vertices[v].status == FREE)
            count += self.sub.vertices[v].status == FREE
        rank = min(max(above, low), self.sub.state.high)
        self.size_multiplier = largest(values, count, rank) if rank else 0
        if low <= above <= self.sub.state.high and low < self.sub.state.high:
            self.size_multiplier = 0
        for v in range(count - rank, count):
            total += values[v]
        self.bound = total
        self.counter.spend(2 * self.sub.state.n)

    cdef void _find_budget_multiplier(self) noexcept nogil:
        """The bound is convex in it. Step until the slope turns, then cut the two tangents."""
        cdef double at[2]
        cdef double bounds[2]
        cdef double slopes[2]
        cdef double present = self.sub.state.budget_multiplier, multiplier = present, best = present
        cdef double bound, slope, least = INFINITY, step = 0.05 * present
        cdef int32_t _, side
        at[0] = at[1] = -1
        for _ in range(BUDGET_MULTIPLIERS):
            bound, slope = self._at_budget_multiplier(multiplier)
            if bound < least:
                least, best = bound, multiplier
            if slope == 0 or (slope > 0 and multiplier == 0):
                break
            side = slope > 0
            if multiplier == at[side]:
                break
            at[side], bounds[side], slopes[side] = multiplier, bound, slope
            if at[1 - side] >= 0:
                multiplier += (
                    bounds[1 - side] + slopes[1 - side] * (multiplier - at[1 - side]) - bound
                ) / (slope - slopes[1 - side])
            else:
                step = 4 * step if step else (fabs(bound) + 1) / (self.sub.state.slack - slope)
                multiplier += -step if side else step
            multiplier = clamp(multiplier, 0, DEAREST)
        self.sub.state.budget_multiplier = best
        self._charge_budget(best - present)

    cdef (double, double) _at_budget_multiplier(self, double multiplier) noexcept nogil:
        """An estimate of the bound there, and its slope."""
        cdef double* values = &self.scratch[0]
        cdef double change = multiplier - self.sub.state.budget_multiplier, level = 0, value
        cdef double slope = self.sub.state.slack, bound = change * slope, tied_cost = 0
        cdef int32_t v, rank, count = 0, above = 0, tied = 0
        for v in range(self.sub.state.n):
            if self.sub.vertices[v].status == FREE:
                values[count] = self.profit[v] - change * self.sub.cost_of(v)
                above += values[count] > 0
                count += 1
        rank = min(max(above, self.sub.state.low), self.sub.state.high)
        if rank != above:
            level = largest(values, count, rank) if rank else INFINITY
        for v in range(self.sub.state.n):
            if self.sub.vertices[v].status == FREE:
                value = self.profit[v] - change * self.sub.cost_of(v)
                if value > level:
                    bound, slope, rank = bound + value, slope - self.sub.cost_of(v), rank - 1
                elif value == level:
                    tied, tied_cost = tied + 1, tied_cost + self.sub.cost_of(v)
        self.counter.spend(2 * self.sub.state.n)
        if rank and tied:
            return bound + rank * level, slope - rank * tied_cost / tied
        return bound, slope

    cdef void _charge_budget(self, double change) noexcept nogil:
        """For a change of its multiplier. A feasible set's charges are within the slack's."""
        cdef int32_t v
        for v in range(self.sub.state.n):
            self.profit[v] -= change * self.sub.cost_of(v)
        self.constant += change * self.sub.state.slack
        self.magnitude += 4 * fabs(change) * self.sub.state.slack
        self.additions += 2

    cdef void balance_edges(self) noexcept nogil:
        """Give each positive edge the least multipliers that meet its condition.

        Their sum is split so that the ends' profits are as equal as can be.
        """
        cdef double* profit = &self.profit[0]
        cdef double* by_degree = &self.scratch[0]
        cdef Edge* edge
        cdef int32_t e, u, v
        cdef double rest_u, rest_v, total, at_u
        for v in range(self.sub.state.n):  # A copy, since whole vertices would not fit the cache.
            by_degree[v] = self.sub.vertices[v].degree_multiplier
        for e in range(self.sub.state.positive):
            if self.counter.stops_at(e):
                return
            edge = &self.sub.edges[e]
            u, v = edge.end[0], edge.end[1]
            rest_u, rest_v = profit[u] - edge.multiplier[0], profit[v] - edge.multiplier[1]
            total = fmax(edge.weight - edge.triangle_sum - by_degree[u] - by_degree[v], 0.0)
            at_u = (total + rest_v - rest_u) / 2
            at_u = clamp(at_u, 0, total)
            edge.multiplier[0], edge.multiplier[1] = at_u, total - at_u
            profit[u], profit[v] = rest_u + at_u, rest_v + (total - at_u)
        self.counter.spend(self.sub.state.positive)

    cdef void _add_up(self) noexcept nogil:
        """Compute the profits from the multipliers, so that no rounding error is inherited."""
        cdef double* profit = &self.profit[0]
        cdef Vertex* vertex
        cdef Edge* edge
        cdef int32_t v, e
        cdef double others = self.sub.state.high - 1
        for v in range(self.sub.state.n):
            vertex = &self.sub.vertices[v]
            profit[v] = vertex.score + vertex.guidance + others * vertex.degree_multiplier
        for e in range(self.sub.state.positive):
            if self.counter.stops_at(e):
                return
            edge = &self.sub.edges[e]
            edge.triangle_sum = 0
            profit[edge.end[0]] += edge.multiplier[0]
            profit[edge.end[1]] += edge.multiplier[1]
        for e in range(self.sub.state.positive, self.sub.state.weighted):
            if self.counter.stops_at(e):
                return
            self.sub.edges[e].triangle_sum = 0
        self.constant = self.sub.state.value
        self._add_triangles()
        self._measure_terms()
        self._add_negative_edges()
        self._add_overlaps()
        self.magnitude += 2 * (self.constant - self.sub.state.value)
        if self.graph.has_budget:
            self._charge_budget(self.sub.state.budget_multiplier)
        self.counter.spend(self.sub.state.n + self.sub.state.weighted)

    cdef void _add_triangles(self) noexcept nogil:
        """Clip each multiplier to its base's condition, and forget the rows whose one is 0."""
        cdef Edge* edges = self.sub.edges
        cdef Edge* base
        cdef Triangle triangle
        cdef int32_t i, kept = 0
        for i in range(self.sub.state.triangles):
            triangle = self.sub.triangles[i]
            base = &edges[triangle.base]
            triangle.multiplier = fmin(triangle.multiplier, -base.weight - base.triangle_sum)
            if triangle.multiplier > 0:
                self.profit[triangle.apex] += triangle.multiplier
                base.triangle_sum += triangle.multiplier
                edges[triangle.left].triangle_sum += triangle.multiplier
                edges[triangle.right].triangle_sum += triangle.multiplier
                self.sub.triangles[kept] = triangle
                kept += 1
        self.sub.state.triangles = kept

    cdef void _add_negative_edges(self) noexcept nogil:
        cdef Edge* edge
        cdef int32_t e
        for e in range(self.sub.state.positive, self.sub.state.weighted):
            if self.counter.stops_at(e):
                return
            edge = &self.sub.edges[e]
            if edge.multiplier[0] > 0:
                edge.multiplier[0] = clamp(-edge.weight - edge.triangle_sum, 0, edge.multiplier[0])
                self.profit[edge.end[0]] -= edge.multiplier[0]
                self.profit[edge.end[1]] -= edge.multiplier[0]
                self.constant += edge.multiplier[0]
                self.additions += 1

    cdef void _add_overlaps(self) noexcept nogil:
        cdef int32_t v, i, origin, rows = self.overlap_multipliers.shape[0]
        for i in range(rows):
            self.constant += self.overlap_multipliers[i] * self.sub.overlap_slack[i]
        for v in range(self.sub.state.n if rows else 0):
            origin = self.sub.vertices[v].origin
            for i in range(self.graph.limit_indptr[origin], self.graph.limit_indptr[origin + 1]):
                self.profit[v] -= self.overlap_multipliers[self.graph.limit_ids[i]]
        self.additions += rows

    cdef void _measure_terms(self) noexcept nogil:
        """Call this while the profits hold their positive terms and no negative multiplier.

        The sizes of a sum's terms add up to twice the positive ones less the sum. So a huge
        penalty counts only through the bound itself, if the best set has to pay it.
        """
        cdef Vertex* vertex
        cdef int32_t v, degree = 0, high = self.sub.state.high
        cdef double positive, most = 0, total = 0
        for v in range(self.sub.state.n):
            vertex = &self.sub.vertices[v]
            positive = (
                self.sub.gross[vertex.origin] + fabs(vertex.guidance)
                + fabs(self.profit[v] - vertex.score)
            )
            most, total = max(most, positive), total + positive
            degree = max(degree, self.sub.first[v + 1] - self.sub.first[v])
        self.magnitude = 2 * (self.sub.state.gross + min(high * most, total))
        # A profit is added to five times for each edge: once here, and twice in each balancing.
        self.additions = 5.0 * degree + self.sub.state.triangles + 3 * self.sub.state.chosen + high
