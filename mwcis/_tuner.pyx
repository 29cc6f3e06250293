"""Moves the multipliers of `Shares` towards the optimum of the LP relaxation.

This is an augmented Lagrangian method with one Gauss-Seidel sweep for each proximal step. It
keeps a fractional set: y on the vertices and z on the edges. Each multiplier grows while its row
is violated, and shrinks while the row is slack. Plain coordinate descent has no such point to
agree on, and stalls far above the optimum.

Nothing here bears on correctness: `Shares` makes a valid bound of any non-negative multipliers.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mwcis._bound cimport Shares, clamp
from mwcis._branch cimport FREE, Edge, Triangle, Vertex, allocate

import numpy as np


cdef class Tuner:
    def __init__(self, Shares shares not None):
        self.shares, self.branch = shares, shares.branch
        self.graph, self.meter = shares.graph, shares.meter
        n, m, self.buffers = self.graph.n, self.graph.heads.shape[0] // 2, []
        self.core = <Core*> allocate(self.buffers, n * sizeof(Core))
        self.warm, self.marks, self.first = np.empty((3, n + 2), np.int32)
        self.warm_edges, self.adjacent = np.empty(m, np.int32), np.empty(2 * m, np.int32)
        self.warm_triangles = np.empty(self.branch.most_triangles, np.int32)
        self.toll_usage, self.toll_mobility = np.empty((2, self.graph.limits.shape[0]))

    cdef void tighten(self, double cutoff, bint cold) noexcept nogil:
        cdef int32_t v
        self._tighten(cutoff + self.branch.at.offset, cold)
        if self.meter.T[29] and self.branch.at.anchored:
            for v in range(self.branch.at.n):
                self.shares.share[v] -= self.branch.vertices[v].shift
            self.shares.find_price()

    cdef void _tighten(self, double cutoff, bint cold) noexcept nogil:
        """Tune until the bound reaches `cutoff`, or falls too slowly to get there."""
        cdef int32_t turn, step, idle = 0
        cdef double best
        if cold:
            self.shares.halve_heavy_edges()
        self.shares.evaluate()
        if not (self.branch.at.weighted or self.toll_usage.shape[0]):
            return
        if cold:
            for turn in range(<int> self.meter.T[16]):
                if self.meter.stopped:
                    return
                if self.meter.T[5]:
                    self.shares.set_caps(self.shares.price)
                self.shares.balance_credits()
                self.shares.find_price()
        best = self.shares.bound
        for turn in range(<int> self.meter.T[0]):
            if self.shares.bound <= cutoff or self.meter.stopped:
                return
            self._gather()
            for step in range(<int> self.meter.T[18]):
                if self.meter.stopped:
                    break
                self._step_price()
                self._step_edges()
                if step == 1:
                    self._separate()
                self._step_triangles()
                self._step_tolls()
                self._step_vertices()
            self.shares.evaluate()
            if (best - self.shares.bound) * self.meter.T[2] < self.shares.bound - cutoff:
                idle += 1
                if idle >= self.meter.T[1] + cold:
                    return
            best = min(best, self.shares.bound)

    cdef void _gather(self) noexcept nogil:
        """Choose the *warm* part of the graph, the only one that the steps visit.

        A vertex far below the price stays out of the fractional set, and carries its edges alone.
        """
        cdef Vertex* vertices = self.branch.vertices
        cdef Edge* edge
        cdef Triangle* triangle
        cdef int32_t* marks = &self.marks[0]
        cdef int32_t v, e, i, count = 0
        cdef double total = 0, squares = 0, weight = 0, weights = 0, threshold, y
        for v in range(self.branch.at.n):
            if vertices[v].state == FREE:
                total += vertices[v].y
                squares += vertices[v].y * vertices[v].y
                if vertices[v].y > 0 or self.shares.share[v] >= self.shares.price:
                    count += 1
                    for i in range(self.branch.first[v], min(self.branch.first[v] + 4, self.branch.first[v + 1])):
                        weight += fabs(self.branch.edges[self.branch.arcs[i].edge].weight)
                        weights += self.branch.arcs[i].edge < self.branch.at.weighted
        weight = weight / weights if weights else max(self.branch.at.scale, 1e-3 * fabs(self.shares.price), 1.0)
        self.branch.at.scale = weight
        y = squares / total if total > 0 else self.meter.T[21]
        self.mobility = max(y, 0.01) / (self.meter.T[17] * weight)
        self.price = self.shares.price
        threshold = self.price - self.meter.T[19] * weight - self.meter.T[22] * (self.shares.bound - self.branch.at.value - self.price * self.branch.at.high) / self.branch.at.high
        for v in range(self.branch.at.n):
            marks[v] = vertices[v].state == FREE and (vertices[v].y > 0 or self.shares.share[v] >= threshold)
        self.warm_triangle_count = 0
        for i in range(self.branch.at.triangles):
            triangle = &self.branch.triangles[i]
            if marks[triangle.apex] == 1:
                self.warm_triangles[self.warm_triangle_count] = i
                self.warm_triangle_count += 1
                edge = &self.branch.edges[triangle.base]
                for e in range(2):
                    if not marks[edge.end[e]]:
                        marks[edge.end[e]] = 2
        self.warm_count = 0
        for v in range(self.branch.at.n):
            if marks[v]:
                self.warm[self.warm_count] = v
                self.warm_count += 1
                self.core[v] = Core(0, 0, vertices[v].cap, 0, 0)
        count = 0
        for e in range(self.branch.at.positive):
            edge = &self.branch.edges[e]
            self.warm_edges[count] = e
            count += (marks[edge.end[0]] > 0) & (marks[edge.end[1]] > 0)
        self.warm_positive = count
        for e in range(self.branch.at.positive, self.branch.at.weighted):
            edge = &self.branch.edges[e]
            self.warm_edges[count] = e
            count += (marks[edge.end[0]] > 0) & (marks[edge.end[1]] > 0) | (edge.credit[0] > 0)
            if edge.credit[0] > 0:
                for i in range(2):
                    v = edge.end[i]
                    if not marks[v]:
                        marks[v], self.warm[self.warm_count] = 0, v
                        self.core[v] = Core(0, 0, vertices[v].cap, 0, 0)
                if not (marks[edge.end[0]] and marks[edge.end[1]]):
                    count -= 1
                    self.shares.share[edge.end[0]] += edge.credit[0]
                    self.shares.share[edge.end[1]] += edge.credit[0]
                    edge.credit[0] = 0
        self.warm_edge_count = count
        if self.meter.T[34]:
            count = self.warm_positive // 4
            for i in range(4 * count):
                self.adjacent[i] = self.warm_edges[(i >> 2) + (i & 3) * count]
            for i in range(4 * count):
                self.warm_edges[i] = self.adjacent[i]
        for i in range(self.warm_positive):
            edge = &self.branch.edges[self.warm_edges[i]]
            self.core[edge.end[0]].mobility += 1
            self.core[edge.end[1]].mobility += 1
        for i in range(self.warm_count):
            v = self.warm[i]
            self.core[v].mobility = self.mobility / (1 + self.core[v].mobility / self.meter.T[20])
            self.core[v].level = vertices[v].y + self.core[v].mobility * (self.shares.share[v] - self.price)
        self.mobility *= self.meter.T[23]
        self.meter.spend(2 * self.branch.at.n + self.branch.at.weighted)

    cdef void _separate(self) noexcept nogil:
        """Add the violated triangles: z(uv) + z(uw) - z(vw) <= y(u), with only vw negative."""
        cdef Edge* edges = self.branch.edges
        cdef int32_t* marks = &self.marks[0]
        cdef int32_t* first = &self.first[0]
        cdef int32_t* adjacent = &self.adjacent[0]
        cdef int32_t i, j, e, u, v, w, arc, base, total = 0, steps = 0
        cdef double y, limit = self.meter.T[24]
        if self.warm_positive == self.warm_edge_count or self.warm_positive < 2:
            return
        # List each negative edge of the fractional set at its first end.
        for i in range(self.warm_count):
            first[self.warm[i]] = -1
        for i in range(self.warm_positive, self.warm_edge_count):
            e = self.warm_edges[i]
            if self.core[edges[e].end[0]].level > 0 and self.core[edges[e].end[1]].level > 0:
                adjacent[total], adjacent[total + 1] = e, first[edges[e].end[0]]
                first[edges[e].end[0]] = total
                total += 2
        if not total:
            return
        for v in range(self.branch.at.n):
            marks[v] = -1 if marks[v] else -2
        for i in range(self.warm_count):
            u = self.warm[i]
            y = min(self.core[u].level, 1.0)
            if y <= 0 or self.core[u].usage <= y:
                continue
            for arc in range(self.branch.first[u], self.branch.first[u] + self.branch.positive_degree[u]):
                v, e = self.branch.arcs[arc].head, self.branch.arcs[arc].edge
                if marks[v] == -1 and edges[e].z > 0:
                    marks[v] = e
            for arc in range(self.branch.first[u], self.branch.first[u] + self.branch.positive_degree[u]):
                v = self.branch.arcs[arc].head
                j = first[v] if marks[v] >= 0 else -1
                while j >= 0:
                    base, j = adjacent[j], adjacent[j + 1]
                    w = edges[base].end[1]
                    steps += 1
                    if (
                        marks[w] >= 0
                        and edges[marks[v]].z + edges[marks[w]].z - max(edges[base].z, 0) > y * limit
                        and self.branch.at.triangles < self.branch.most_triangles
                    ):
                        self.branch.triangles[self.branch.at.triangles] = Triangle(0, u, marks[v], marks[w], base)
                        self.warm_triangles[self.warm_triangle_count] = self.branch.at.triangles
                        self.branch.at.triangles += 1
                        self.warm_triangle_count += 1
            for arc in range(self.branch.first[u], self.branch.first[u] + self.branch.positive_degree[u]):
                v = self.branch.arcs[arc].head
                marks[v] = min(marks[v], -1)
            if self.meter.spend(steps + 2 * self.branch.positive_degree[u]):
                return
            steps = 0

    cdef void _step_price(self) noexcept nogil:
        """Move the price until the y add up to an allowed size, by safeguarded Newton steps."""
        cdef int32_t i, attempt
        cdef double shift = 0, low = -INFINITY, high = INFINITY, total, slope, level, target, moved
        cdef Core* core
        for attempt in range(12):
            total = slope = 0
            for i in range(self.warm_count):
                core = &self.core[self.warm[i]]
                level = core.level - core.mobility * shift
                total += clamp(level, 0, 1)
                slope += core.mobility if 0 < level < 1 else 0
            if self.price + shift == 0:
                target = clamp(total, self.branch.at.low, self.branch.at.high)
            else:
                target = self.branch.at.high if self.price + shift > 0 else self.branch.at.low
            if fabs(total - target) < 0.002 * target + 0.001:
                break
            if total > target:
                low = shift
            else:
                high = shift
            moved = shift + (total - target) / max(slope, self.mobility / (2 + attempt * attempt))
            if not low < moved < high:
                moved = (low + high) / 2
            if (self.price + shift) * (self.price + moved) < 0 and self.branch.at.low < self.branch.at.high:
                moved = -self.price
            shift = moved
            if attempt == 0 and fabs(total - target) < 0.05 * target and slope > 0:
                break
        self.price += shift
        for i in range(self.warm_count):
            core = &self.core[self.warm[i]]
            core.level -= core.mobility * shift
        self.meter.spend((attempt + 2) * self.warm_count // 2)

    cdef void _step_edges(self) noexcept nogil:
        cdef Edge* edges = self.branch.edges
        cdef Edge* edge
        cdef Core* u
        cdef Core* v
        cdef int32_t i
        cdef double own = self.mobility, stiff = 1 / own
        cdef double free_u, free_v, free_z, z, paid, credit, change
        for i in range(self.warm_positive):
            # Pay for the edge until z <= y at both ends, and split the payment to level them.
            edge = &edges[self.warm_edges[i]]
            u, v = &self.core[edge.end[0]], &self.core[edge.end[1]]
            free_u = u.level - u.mobility * edge.credit[0]
            free_v = v.level - v.mobility * edge.credit[1]
            free_z = clamp(edge.z, 0, 1) + own * (edge.weight - edge.relief - u.cap - v.cap)
            z = min(
                (free_z * u.mobility + free_u * own) / (u.mobility + own),
                (free_z * v.mobility + free_v * own) / (v.mobility + own),
                (free_z * u.mobility * v.mobility + own * (free_u * v.mobility + free_v * u.mobility))
                / (u.mobility * v.mobility + own * (u.mobility + v.mobility)),
            )
            paid = max((free_z - clamp(z, 0, 1)) * stiff, 0.0)
            credit = clamp((free_v + v.mobility * paid - free_u) / (u.mobility + v.mobility), 0, paid)
            edge.credit[0], edge.credit[1] = credit, paid - credit
            u.level, v.level = free_u + u.mobility * credit, free_v + v.mobility * (paid - credit)
            z = free_z - own * paid
            edge.z = z
            u.usage += max(z, 0.0)
            v.usage += max(z, 0.0)
            u.in_use += z > 1e-6
            v.in_use += z > 1e-6
        for i in range(self.warm_positive, self.warm_edge_count):
            # Charge for the edge until z >= y(u) + y(v) - 1.
            edge = &edges[self.warm_edges[i]]
            u, v = &self.core[edge.end[0]], &self.core[edge.end[1]]
            z = clamp(edge.z, 0, 1) + own * (edge.weight + edge.relief + edge.credit[0])
            change = clamp(u.level, 0, 1) + clamp(v.level, 0, 1) - 1 - max(z, 0.0)
            change = max(change / (u.mobility + v.mobility + own), -edge.credit[0])
            edge.credit[0] += change
            u.level -= u.mobility * change
            v.level -= v.mobility * change
            edge.z = z + own * change
        self.meter.spend(2 * self.warm_edge_count)

    cdef void _step_triangles(self) noexcept nogil:
        cdef Triangle* triangle
        cdef Edge* left
        cdef Edge* right
        cdef Edge* base
        cdef Core* apex
        cdef int32_t i
        cdef double own = self.mobility, change
        for i in range(self.warm_triangle_count):
            triangle = &self.branch.triangles[self.warm_triangles[i]]
            left, right = &self.branch.edges[triangle.left], &self.branch.edges[triangle.right]
            base, apex = &self.branch.edges[triangle.base], &self.core[triangle.apex]
            change = max(left.z, 0) + max(right.z, 0) - max(base.z, 0) - clamp(apex.level, 0, 1)
            change = max(change / (3 * own + apex.mobility), -triangle.multiplier)
            triangle.multiplier += change
            apex.level += apex.mobility * change
            left.relief += change
            right.relief += change
            base.relief += change
            left.z -= own * change
            right.z -= own * change
            base.z += own * change
        self.meter.spend(2 * self.warm_triangle_count)

    cdef void _step_tolls(self) noexcept nogil:
        cdef int32_t i, j, v, origin, limit
        cdef double change
        if not self.toll_usage.shape[0]:
            return
        for limit in range(self.toll_usage.shape[0]):
            self.toll_usage[limit], self.toll_mobility[limit] = 0, self.mobility
        for i in range(self.warm_count):
            v = self.warm[i]
            origin = self.branch.vertices[v].origin
            for j in range(self.graph.limit_indptr[origin], self.graph.limit_indptr[origin + 1]):
                limit = self.graph.limit_ids[j]
                self.toll_usage[limit] += clamp(self.core[v].level, 0, 1)
                self.toll_mobility[limit] += self.core[v].mobility * (
                    self.graph.limit_indptr[origin + 1] - self.graph.limit_indptr[origin]
                )
        for limit in range(self.toll_usage.shape[0]):
            change = (self.toll_usage[limit] - self.branch.room[limit]) / self.toll_mobility[limit]
            self.toll_usage[limit] = max(change, -self.shares.tolls[limit])
            self.shares.tolls[limit] += self.toll_usage[limit]
        for i in range(self.warm_count):
            v = self.warm[i]
            origin = self.branch.vertices[v].origin
            for j in range(self.graph.limit_indptr[origin], self.graph.limit_indptr[origin + 1]):
                self.core[v].level -= self.core[v].mobility * self.toll_usage[self.graph.limit_ids[j]]
        self.meter.spend(self.warm_count)

    cdef void _step_vertices(self) noexcept nogil:
        """Move the caps towards sum z <= (r - 1) y, then make the levels the new proximal point."""
        cdef Vertex* vertex
        cdef Core* core
        cdef int32_t i
        cdef double others = self.branch.at.high - 1, change, y
        for i in range(self.warm_count):
            vertex, core = &self.branch.vertices[self.warm[i]], &self.core[self.warm[i]]
            change = core.usage - others * clamp(core.level, 0, 1)
            if change > 0 or core.cap > 0:
                change *= self.meter.T[25] / (others * others * core.mobility + (core.in_use + 1) * self.mobility)
                change = max(change, -core.cap)
                core.cap += change
                core.level += others * core.mobility * change
                vertex.cap = core.cap
            y = clamp(core.level, 0, 1)
            core.level += y - vertex.y
            vertex.y = y
            core.usage = core.in_use = 0
        self.meter.spend(self.warm_count)
