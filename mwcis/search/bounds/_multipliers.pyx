"""The multiplier update: it moves the Lagrangian bound towards the optimum of the LP relaxation.

This is an augmented Lagrangian method with one Gauss-Seidel sweep for each proximal step. It
keeps a fractional solution: y on the vertices and z on the edges. Each multiplier grows while its
row is violated, and shrinks while the row is slack. Coordinate descent alone stalls far above the
optimum, since the bound is not smooth.

Nothing here bears on correctness: `LagrangianBound` makes a valid bound of any multipliers >= 0.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mwcis.model._graph cimport Arc, Graph, allocate
from mwcis.model._processor cimport clamp, fmax, fmin
from mwcis.runtime._counter cimport WorkCounter
from mwcis.search.bounds._lagrangian cimport LagrangianBound, largest
from mwcis.search.bounds._subproblem cimport (
    DEGREE_ROWS,
    FREE,
    TRIANGLE_ROWS,
    Edge,
    Subproblem,
    Triangle,
    Vertex,
)

import numpy as np

cdef int32_t COLD_SWEEPS = 5, MOST_ROUNDS = 20, STEPS_PER_ROUND = 7
# If a round closes less of the gap to the cutoff than this, branching is cheaper.
cdef double LEAST_PROGRESS = 0.15
# In typical weights: how far below the size multiplier a profit in the working set may lie.
cdef double WORKING_MARGIN = 0.5
cdef double LEAST_VIOLATION = 1.05
# Neighbours move their degree multipliers at the same time, so a full step would overshoot.
cdef double DEGREE_DAMPING = 0.7


cdef class MultiplierUpdate:
    def __init__(self, LagrangianBound lagrangian not None):
        self.lagrangian, self.sub = lagrangian, lagrangian.sub
        self.graph, self.counter = lagrangian.graph, lagrangian.counter
        n, m, self.buffers = self.graph.n, self.graph.heads.shape[0] // 2, []
        self.primal = <Primal*> allocate(self.buffers, n * sizeof(Primal))
        self.vertices, self.marks, self.first = np.empty((3, n + 2), np.int32)
        self.edges, self.adjacent = np.empty(m, np.int32), np.empty(2 * m, np.int32)
        self.triangles = np.empty(self.sub.most_triangles, np.int32)
        self.overlap_change, self.overlap_step = np.empty((2, self.graph.limits.shape[0]))
        self.needed = np.empty(n)

    cdef void tighten(self, double cutoff, bint cold) noexcept nogil:
        """Update until the bound reaches `cutoff`, or falls too slowly to get there.

        `cold` says that there are no multipliers of a parent to start from.
        """
        if cold and self.sub.rules & DEGREE_ROWS:
            self._halve_heavy_edges()
        self.lagrangian.evaluate()
        if self.sub.state.weighted or self.overlap_change.shape[0]:
            if cold:
                self._descend_by_coordinates(cutoff)
            self._make_rounds(cutoff + self.sub.state.guidance_offset, 1 + cold)
        self.lagrangian.remove_guidance()

    cdef void sketch(self, double cutoff, bint cold) noexcept nogil:
        """`tighten` without its rounds, which on a huge graph cost more than they fix."""
        if cold and self.sub.rules & DEGREE_ROWS:
            self._halve_heavy_edges()
        self.lagrangian.evaluate()
        if cold:
            self._descend_by_coordinates(cutoff)
        self.lagrangian.remove_guidance()

    cdef void _halve_heavy_edges(self) noexcept nogil:
        """Start so that a profit holds half of each of the vertex's high - 1 heaviest edges."""
        cdef double* halves = &self.lagrangian.scratch[0]
        cdef Vertex* vertices = self.sub.vertices
        cdef Edge* edge
        cdef int32_t v, i, side, degree, high = self.sub.state.high
        for v in range(self.sub.state.n):
            if self.counter.stops_at(v):
                return
            degree = self.sub.positive_degree[v]
            vertices[v].degree_multiplier = 0
            if degree >= high:
                for i in range(degree):
                    halves[i] = self.sub.edges[self.sub.arcs[self.sub.first[v] + i].edge].weight / 2
                vertices[v].degree_multiplier = largest(halves, degree, high)
        for i in range(self.sub.state.positive):
            edge = &self.sub.edges[i]
            for side in range(2):
                edge.multiplier[side] = fmax(
                    edge.weight / 2 - vertices[edge.end[side]].degree_multiplier, 0.0
                )

    cdef void _descend_by_coordinates(self, double cutoff) noexcept nogil:
        """Far from the optimum, exact coordinate steps gain more than proximal ones."""
        cdef int32_t _
        # The profits are updated in place, and a sweep adds to each no more often than `evaluate`.
        self.lagrangian.additions *= 1 + COLD_SWEEPS
        for _ in range(COLD_SWEEPS):
            if self.counter.stopped or self.lagrangian.bound < cutoff:
                return
            if self.sub.rules & DEGREE_ROWS:
                self._minimise_degree_multipliers()
            self.lagrangian.balance_edges()
            self.lagrangian.find_size_multiplier()

    cdef void _minimise_degree_multipliers(self) noexcept nogil:
        """Set each to the high-th largest amount that the vertex's edges need from it.

        Its profit then holds only the high - 1 largest of those amounts.
        """
        cdef double* profit = &self.lagrangian.profit[0]
        cdef double* ranked = &self.lagrangian.scratch[0]
        cdef double* needed = &self.needed[0]
        cdef Vertex* vertices = self.sub.vertices
        cdef Arc* arcs
        cdef Edge* edge
        cdef int32_t u, v, i, side, degree, count
        cdef int32_t high = self.sub.state.high, steps = self.sub.state.n
        cdef double level, uncovered, old, new, at_v, at_u, total
        for v in range(self.sub.state.n):
            if self.counter.stops_at(v):
                return
            degree, old = self.sub.positive_degree[v], vertices[v].degree_multiplier
            if degree < high and old == 0:
                continue
            arcs = self.sub.arcs + self.sub.first[v]
            level, count = fmin(profit[v], self.lagrangian.size_multiplier), 0
            for i in range(degree):
                edge, u, side = &self.sub.edges[arcs[i].edge], arcs[i].head, arcs[i].side
                uncovered = fmax(edge.weight - vertices[u].degree_multiplier, 0.0)
                # u's multiplier may rise until profit[u] = level at no cost to the bound.
                at_u = clamp(edge.multiplier[1 - side] + level - profit[u], 0, uncovered)
                ranked[count] = needed[i] = uncovered - at_u
                count += needed[i] > 0
            new = largest(ranked, count, high) if count >= high else 0
            steps += 2 * degree
            if new == 0 and old == 0:
                continue
            total = profit[v] + (high - 1) * (new - old)
            vertices[v].degree_multiplier = new
            for i in range(degree):
                edge, u, side = &self.sub.edges[arcs[i].edge], arcs[i].head, arcs[i].side
                at_v = fmax(needed[i] - new, 0.0)
                at_u = fmax(edge.weight - vertices[u].degree_multiplier - new - at_v, 0.0)
                total += at_v - edge.multiplier[side]
                profit[u] += at_u - edge.multiplier[1 - side]
                edge.multiplier[side], edge.multiplier[1 - side] = at_v, at_u
            profit[v] = total
            steps += 2 * degree
        self.counter.spend(steps)

    cdef void _make_rounds(self, double target, int32_t patience) noexcept nogil:
        cdef int32_t _, step
        cdef double bound, best = self.lagrangian.bound
        for _ in range(MOST_ROUNDS):
            if self.lagrangian.bound <= target or self.counter.stopped or not patience:
                return
            self._set_step()
            self._gather_vertices()
            self._gather_edges()
            for step in range(STEPS_PER_ROUND):
                if self.counter.stopped:
                    break
                self._update_size_row()
                self._update_edge_rows()
                if step == 1 and self.sub.rules & TRIANGLE_ROWS:
                    self._separate()
                self._update_triangle_rows()
                self._update_overlap_rows()
                if self.graph.has_budget:
                    self._update_budget_row()
                self._update_degree_rows()
            self.lagrangian.evaluate()
            bound = self.lagrangian.bound
            patience -= best - bound < LEAST_PROGRESS * (bound - target)
            best = min(best, bound)

    cdef void _set_step(self) noexcept nogil:
        """Scale the step size so that half a typical weight moves a y by a typical y."""
        cdef Vertex* vertices = self.sub.vertices
        cdef int32_t* first = &self.sub.first[0]
        cdef int32_t v, e, arc, sampled = 0
        cdef double total = 0, squares = 0, weights = 0, typical = self.sub.state.typical_weight
        self.size_multiplier = self.lagrangian.size_multiplier
        for v in range(self.sub.state.n):
            if vertices[v].status == FREE and (
                vertices[v].y > 0 or self.lagrangian.profit[v] >= self.size_multiplier
            ):
                total += vertices[v].y
                squares += vertices[v].y * vertices[v].y
                for arc in range(first[v], min(first[v] + 4, first[v + 1])):
                    e = self.sub.arcs[arc].edge
                    weights += fabs(self.sub.edges[e].weight)
                    sampled += e < self.sub.state.weighted
        if sampled:
            typical = weights / sampled
        else:
            typical = max(typical, 1e-3 * fabs(self.size_multiplier), 1.0)
        self.sub.state.typical_weight = typical
        self.step = 2 * max(squares / total if total > 0 else 0.3, 0.01) / typical

    cdef void _gather_vertices(self) noexcept nogil:
        """Choose the *working set*, the only vertices that a round visits.

        A vertex whose profit is far below the size multiplier keeps y = 0 anyway.
        """
        cdef Vertex* vertices = self.sub.vertices
        cdef int32_t* marks = &self.marks[0]
        cdef Edge* base
        cdef int32_t v, i
        cdef double least = self.size_multiplier - WORKING_MARGIN * self.sub.state.typical_weight
        for v in range(self.sub.state.n):
            marks[v] = vertices[v].status == FREE and (
                vertices[v].y > 0 or self.lagrangian.profit[v] >= least
            )
        self.triangle_count = 0
        for i in range(self.sub.state.triangles):
            # Mark 2 is for a vertex that is there only because a triangle row holds it.
            if marks[self.sub.triangles[i].apex] == 1:
                self.triangles[self.triangle_count] = i
                self.triangle_count += 1
                base = &self.sub.edges[self.sub.triangles[i].base]
                marks[base.end[0]] = marks[base.end[0]] or 2
                marks[base.end[1]] = marks[base.end[1]] or 2
        self.vertex_count = 0
        for v in range(self.sub.state.n):
            if marks[v]:
                self.vertices[self.vertex_count] = v
                self.vertex_count += 1
                self.primal[v] = Primal(0, 0, vertices[v].degree_multiplier, 0, 0)

    cdef void _gather_edges(self) noexcept nogil:
        cdef int32_t* marks = &self.marks[0]
        cdef double* profit = &self.lagrangian.profit[0]
        cdef Edge* edge
        cdef Primal* primal
        cdef int32_t v, e, i, count = 0
        for e in range(self.sub.state.positive):
            edge = &self.sub.edges[e]
            self.edges[count] = e
            count += (marks[edge.end[0]] > 0) & (marks[edge.end[1]] > 0)
        self.positive_count = count
        for e in range(self.sub.state.positive, self.sub.state.weighted):
            edge = &self.sub.edges[e]
            if marks[edge.end[0]] and marks[edge.end[1]]:
                self.edges[count] = e
                count += 1
            elif edge.multiplier[0] > 0:  # With y = 0 at one end, the row is never violated.
                profit[edge.end[0]] += edge.multiplier[0]
                profit[edge.end[1]] += edge.multiplier[0]
                edge.multiplier[0] = 0
        self.edge_count = count
        for i in range(self.positive_count):
            edge = &self.sub.edges[self.edges[i]]
            self.primal[edge.end[0]].z_count += 1
            self.primal[edge.end[1]].z_count += 1
        for i in range(self.vertex_count):
            v = self.vertices[i]
            primal = &self.primal[v]
            # A hub's y is in many rows, so its step size falls with its degree.
            primal.step, primal.z_count = self.step / (1 + primal.z_count / 4), 0
            primal.y = self.sub.vertices[v].y + primal.step * (profit[v] - self.size_multiplier)
        self.counter.spend(2 * self.sub.state.n + self.sub.state.weighted)

    cdef void _separate(self) noexcept nogil:
        """Add the violated triangle rows z(uv) + z(uw) - z(vw) <= y(u), with only vw negative."""
        cdef Edge* edge
        cdef int32_t i, v, total = 0
        if self.positive_count == self.edge_count or self.positive_count < 2:
            return
        # List each negative edge with y > 0 at both ends under its first end.
        for i in range(self.vertex_count):
            self.first[self.vertices[i]] = -1
        for i in range(self.positive_count, self.edge_count):
            edge = &self.sub.edges[self.edges[i]]
            if self.primal[edge.end[0]].y > 0 and self.primal[edge.end[1]].y > 0:
                self.adjacent[total] = self.edges[i]
                self.adjacent[total + 1] = self.first[edge.end[0]]
                self.first[edge.end[0]] = total
                total += 2
        if not total:
            return
        # From here a mark is -2 outside the working set, and inside -1 or the edge to the apex.
        for v in range(self.sub.state.n):
            self.marks[v] = -1 if self.marks[v] else -2
        for i in range(self.vertex_count):
            if self.counter.spend(self._separate_at(self.vertices[i])):
                return

    cdef int32_t _separate_at(self, int32_t apex) noexcept nogil:
        """Return the steps spent."""
        cdef Edge* edges = self.sub.edges
        cdef Arc* arcs = self.sub.arcs + self.sub.first[apex]
        cdef int32_t* marks = &self.marks[0]
        cdef int32_t i, link, left, right, base, row, steps = 0
        cdef int32_t degree = self.sub.positive_degree[apex]
        cdef double y = min(self.primal[apex].y, 1.0)
        if y <= 0 or self.primal[apex].z_sum <= y:
            return 0
        for i in range(degree):
            if marks[arcs[i].head] == -1 and edges[arcs[i].edge].z > 0:
                marks[arcs[i].head] = arcs[i].edge
        for i in range(degree):
            left = marks[arcs[i].head]
            link = self.first[arcs[i].head] if left >= 0 else -1
            while link >= 0 and self.sub.state.triangles < self.sub.most_triangles:
                base, link = self.adjacent[link], self.adjacent[link + 1]
                right = marks[edges[base].end[1]]
                steps += 1
                if right >= 0 and (
                    edges[left].z + edges[right].z - fmax(edges[base].z, 0) > y * LEAST_VIOLATION
                ):
                    row = self.triangles[self.triangle_count] = self.sub.state.triangles
                    self.sub.triangles[row] = Triangle(0, apex, left, right, base)
                    self.triangle_count += 1
                    self.sub.state.triangles += 1
        for i in range(degree):
            marks[arcs[i].head] = min(marks[arcs[i].head], -1)
        return steps + 2 * degree

    cdef void _update_size_row(self) noexcept nogil:
        """Move the multiplier until low <= sum y <= high, by safeguarded Newton steps."""
        cdef int32_t i, attempt
        cdef double change = 0, least = -INFINITY, most = INFINITY, total, slope, y, target, trial
        cdef double start = self.size_multiplier
        cdef Primal* primal
        for attempt in range(12):
            total = slope = 0
            for i in range(self.vertex_count):
                primal = &self.primal[self.vertices[i]]
                y = primal.y - primal.step * change
                total += clamp(y, 0, 1)
                slope += primal.step if 0 < y < 1 else 0
            if start + change == 0:
                target = clamp(total, self.sub.state.low, self.sub.state.high)
            else:
                target = self.sub.state.high if start + change > 0 else self.sub.state.low
            if fabs(total - target) < 0.002 * target + 0.001:
                break
            if total > target:
                least = change
            else:
                most = change
            trial = change + (total - target) / max(slope, self.step / (2 + attempt * attempt))
            if not least < trial < most:
                trial = (least + most) / 2
            # In a range of sizes the target jumps where the multiplier is 0, so a step ends there.
            if self.sub.state.low < self.sub.state.high and (start + change) * (start + trial) < 0:
                trial = -start
            change = trial
            if attempt == 0 and fabs(total - target) < 0.05 * target and slope > 0:
                break
        self.size_multiplier += change
        for i in range(self.vertex_count):
            primal = &self.primal[self.vertices[i]]
            primal.y -= primal.step * change
        self.counter.spend((attempt + 2) * self.vertex_count // 2)

    cdef void _update_edge_rows(self) noexcept nogil:
        cdef Edge* edges = self.sub.edges
        cdef Edge* edge
        cdef Primal* u
        cdef Primal* v
        cdef int32_t i
        cdef double step = self.step, inverse = 1 / step
        cdef double free_u, free_v, free_z, z, both, at_u, change, product, total
        for i in range(self.positive_count):
            if self.counter.stops_at(i):
                return
            # Project on z <= y(u) and z <= y(v). `free_` is a value with both multipliers at 0.
            edge = &edges[self.edges[i]]
            u, v = &self.primal[edge.end[0]], &self.primal[edge.end[1]]
            free_u = u.y - u.step * edge.multiplier[0]
            free_v = v.y - v.step * edge.multiplier[1]
            free_z = clamp(edge.z, 0, 1) + step * (
                edge.weight - edge.triangle_sum - u.degree_multiplier - v.degree_multiplier
            )
            product, total = u.step * v.step, u.step + v.step
            z = min(
                (free_z * u.step + free_u * step) / (u.step + step),
                (free_z * v.step + free_v * step) / (v.step + step),
                (free_z * product + step * (free_u * v.step + free_v * u.step))
                / (product + step * total),
            )
            both = fmax((free_z - clamp(z, 0, 1)) * inverse, 0.0)
            at_u = clamp((free_v + v.step * both - free_u) / total, 0, both)
            edge.multiplier[0], edge.multiplier[1] = at_u, both - at_u
            u.y, v.y = free_u + u.step * at_u, free_v + v.step * (both - at_u)
            z = free_z - step * both
            edge.z = z
            u.z_sum += fmax(z, 0.0)
            v.z_sum += fmax(z, 0.0)
            u.z_count += z > 1e-6
            v.z_count += z > 1e-6
        for i in range(self.positive_count, self.edge_count):
            if self.counter.stops_at(i):
                return
            # Project on z >= y(u) + y(v) - 1.
            edge = &edges[self.edges[i]]
            u, v = &self.primal[edge.end[0]], &self.primal[edge.end[1]]
            z = clamp(edge.z, 0, 1) + step * (edge.weight + edge.triangle_sum + edge.multiplier[0])
            change = clamp(u.y, 0, 1) + clamp(v.y, 0, 1) - 1 - fmax(z, 0.0)
            change = fmax(change / (u.step + v.step + step), -edge.multiplier[0])
            edge.multiplier[0] += change
            u.y -= u.step * change
            v.y -= v.step * change
            edge.z = z + step * change
        self.counter.spend(2 * self.edge_count)

    cdef void _update_triangle_rows(self) noexcept nogil:
        cdef Triangle* triangle
        cdef Edge* left
        cdef Edge* right
        cdef Edge* base
        cdef Primal* apex
        cdef int32_t i
        cdef double step = self.step, change
        for i in range(self.triangle_count):
            triangle = &self.sub.triangles[self.triangles[i]]
            left, right = &self.sub.edges[triangle.left], &self.sub.edges[triangle.right]
            base, apex = &self.sub.edges[triangle.base], &self.primal[triangle.apex]
            change = fmax(left.z, 0) + fmax(right.z, 0) - fmax(base.z, 0) - clamp(apex.y, 0, 1)
            change = fmax(change / (3 * step + apex.step), -triangle.multiplier)
            triangle.multiplier += change
            apex.y += apex.step * change
            left.triangle_sum += change
            right.triangle_sum += change
            base.triangle_sum += change
            left.z -= step * change
            right.z -= step * change
            base.z += step * change
        self.counter.spend(2 * self.triangle_count)

    cdef void _update_budget_row(self) noexcept nogil:
        cdef Primal* primal
        cdef int32_t i
        cdef double cost, change = -self.sub.state.slack, step = self.step
        for i in range(self.vertex_count):
            primal, cost = &self.primal[self.vertices[i]], self.sub.cost_of(self.vertices[i])
            change += cost * clamp(primal.y, 0, 1)
            step += primal.step * cost * cost
        change = max(change / step, -self.sub.state.budget_multiplier)
        self.sub.state.budget_multiplier += change
        for i in range(self.vertex_count):
            primal = &self.primal[self.vertices[i]]
            primal.y -= primal.step * change * self.sub.cost_of(self.vertices[i])
        self.counter.spend(self.vertex_count)

    cdef void _update_overlap_rows(self) noexcept nogil:
        cdef const int32_t* first = &self.graph.limit_indptr[0]
        cdef Primal* primal
        cdef int32_t i, j, origin, row, rows = self.overlap_change.shape[0]
        cdef double change
        if not rows:
            return
        for row in range(rows):
            self.overlap_change[row], self.overlap_step[row] = 0, self.step
        for i in range(self.vertex_count):
            primal = &self.primal[self.vertices[i]]
            origin = self.sub.vertices[self.vertices[i]].origin
            for j in range(first[origin], first[origin + 1]):
                row = self.graph.limit_ids[j]
                self.overlap_change[row] += clamp(primal.y, 0, 1)
                self.overlap_step[row] += primal.step * (first[origin + 1] - first[origin])
        for row in range(rows):
            change = self.overlap_change[row] - self.sub.overlap_slack[row]
            change = max(change / self.overlap_step[row], -self.lagrangian.overlap_multipliers[row])
            self.overlap_change[row] = change
            self.lagrangian.overlap_multipliers[row] += change
        for i in range(self.vertex_count):
            primal = &self.primal[self.vertices[i]]
            origin = self.sub.vertices[self.vertices[i]].origin
            for j in range(first[origin], first[origin + 1]):
                primal.y -= primal.step * self.overlap_change[self.graph.limit_ids[j]]
        self.counter.spend(self.vertex_count)

    cdef void _update_degree_rows(self) noexcept nogil:
        """Move towards sum z <= (high - 1) y. The clipped y are then the new proximal point."""
        cdef Vertex* vertex
        cdef Primal* primal
        cdef int32_t i
        cdef double others = self.sub.state.high - 1, change, response, y
        for i in range(self.vertex_count):
            vertex, primal = &self.sub.vertices[self.vertices[i]], &self.primal[self.vertices[i]]
            change = primal.z_sum - others * clamp(primal.y, 0, 1)
            if (change > 0 or primal.degree_multiplier > 0) and self.sub.rules & DEGREE_ROWS:
                response = others * others * primal.step + (primal.z_count + 1) * self.step
                change = fmax(DEGREE_DAMPING * change / response, -primal.degree_multiplier)
                primal.degree_multiplier += change
                primal.y += others * primal.step * change
                vertex.degree_multiplier = primal.degree_multiplier
            y = clamp(primal.y, 0, 1)
            primal.y += y - vertex.y
            vertex.y = y
            primal.z_sum = primal.z_count = 0
        self.counter.spend(self.vertex_count)


def edge_multipliers(Graph graph not None, WorkCounter counter not None, double cutoff):
    """What each of `Problem.edges` adds to the profits of its two ends; and the size multiplier.

    There are no degree or triangle rows, so each multiplier concerns one edge alone. The graph has
    no included or excluded vertex, and needs no connectivity.
    """
    cdef Subproblem sub = Subproblem(graph, counter, 0)
    cdef LagrangianBound lagrangian = LagrangianBound(sub)
    cdef MultiplierUpdate update = MultiplierUpdate(lagrangian)
    cdef double[:, ::1] added = np.zeros((2, graph.heads.shape[0] // 2))
    cdef int32_t v, arc, e = 0, positive = 0, negative
    with nogil:
        sub.load()
        if sub.propagate() and not counter.stopped:
            update.tighten(cutoff, True)
        negative = sub.state.positive
        for v in range(0 if counter.stopped else graph.n):
            for arc in range(graph.indptr[v], graph.indptr[v + 1]):
                if graph.heads[arc] < v:
                    continue
                if graph.weights[arc] > 0:
                    added[0, e] = sub.edges[positive].multiplier[0]
                    added[1, e] = sub.edges[positive].multiplier[1]
                    positive += 1
                elif graph.weights[arc] < 0:
                    added[0, e] = added[1, e] = -sub.edges[negative].multiplier[0]
                    negative += 1
                e += 1
    return np.asarray(added), lagrangian.size_multiplier
