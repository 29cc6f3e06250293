"""A node of the search tree: the graph that is left after the decisions so far.

Choosing a vertex adds its edges' weights to its neighbours' scores. The *root component* is the
root with all chosen vertices that it reaches. It is contracted out of the graph, and the heads
of its arcs become *entries*. Where arcs have costs, it takes a vertex only by its cheapest arc.
Without connectivity, every vertex is an entry from the start.

A forest has a root from the start, which stands outside the graph. The root component takes in each
part that is known to be a new one, and the others come at a price; see `_connected.pyx`.
"""

from libc.math cimport INFINITY, NAN, fabs, floor
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from mwcis.model._graph cimport IN, OUT, Arc, Graph, allocate
from mwcis.model._heap cimport HeapEntry, heap_init, heap_pop, heap_push
from mwcis.model._processor cimport AHEAD, fmax, prefetch
from mwcis.runtime._counter cimport WorkCounter

import enum

import numpy as np

Rule = enum.IntFlag("Rule", {
    "DEGREE_ROWS": DEGREE_ROWS,
    "TRIANGLE_ROWS": TRIANGLE_ROWS,
    "NEIGHBOUR_FIXING": NEIGHBOUR_FIXING,
    "DISTANCE_FIXING": DISTANCE_FIXING,
    "DUAL_ASCENT": DUAL_ASCENT,
    "PATH_FIXING": PATH_FIXING,
    "ROUNDING": ROUNDING,
}, module=__name__)


cdef inline char* write(char* snapshot, const void* data, size_t size) noexcept nogil:
    memcpy(snapshot, data, size)
    return snapshot + size


cdef inline const char* read(const char* snapshot, void* data, size_t size) noexcept nogil:
    memcpy(data, snapshot, size)
    return snapshot + size


cdef inline uint8_t reverse(uint8_t ways) noexcept nogil:
    return (ways >> 1) | ((ways & 1) << 1)


cdef class Subproblem:
    """Fixing only marks a vertex. `propagate` carries that out, and renumbers the rest."""

    def __init__(self, Graph graph not None, WorkCounter counter not None, int rules):
        cdef int32_t v, arc
        n, arcs = graph.n, graph.heads.shape[0]
        self.graph, self.counter, self.rules, self.buffers = graph, counter, rules, []
        self.vertices = <Vertex*> allocate(self.buffers, n * sizeof(Vertex))
        self.edges = <Edge*> allocate(self.buffers, arcs // 2 * sizeof(Edge))
        self.spare_edges = <Edge*> allocate(self.buffers, arcs // 2 * sizeof(Edge))
        self.arcs = <Arc*> allocate(self.buffers, arcs * sizeof(Arc))
        self.most_triangles = min(4 * arcs, 200_000)
        self.triangles = <Triangle*> allocate(self.buffers, self.most_triangles * sizeof(Triangle))
        self.new_edge = np.empty(arcs // 2, np.int32)
        self.first = np.empty(n + 1, np.int32)
        self.positive_degree, self.chosen = np.empty((2, n), np.int32)
        self.queue, self.later, self.seen = np.empty((3, n), np.int32)
        self.overlap_slack, self.gross = np.array(graph.limits), np.empty(n)
        if graph.has_budget:
            self.buffers.append(heap_init(&self.heap, n))
        with nogil:
            for v in range(graph.n):
                self.gross[v] = max(graph.scores[v], 0.0)
                for arc in range(graph.indptr[v], graph.indptr[v + 1]):
                    self.gross[v] += fmax(graph.weights[arc], 0.0)

    cdef void load(self) noexcept nogil:
        """Become the whole problem, with the graph's present weights."""
        cdef int32_t v, arc, kind
        cdef int32_t place[3]
        cdef double weight
        cdef Edge* edge
        cdef bint is_forest = self.graph.components > 1
        self.state = State(
            n=self.graph.n, free=self.graph.n, unjoined=0, positive=0, weighted=0,
            m=self.graph.heads.shape[0] // 2, triangles=0, low=self.graph.low, high=self.graph.high,
            chosen=0, root=-1, has_root=is_forest or not self.graph.connected,
            spare_parts=self.graph.components if is_forest else 0, slack=self.graph.budget,
            budget_multiplier=0, value=0, gross=0, bound=INFINITY, typical_weight=1,
            guidance_offset=0, size_step=0, prices=Prices(NAN, 0, 0), direction=0,
        )
        self._clear_decisions()
        for v in range(self.overlap_slack.shape[0]):
            self.overlap_slack[v] = self.graph.limits[v]
        for arc in range(2 * self.state.m):
            self.state.positive += self.graph.weights[arc] > 0
            self.state.weighted += self.graph.weights[arc] != 0
        self.state.positive //= 2
        self.state.weighted //= 2
        place[0], place[1], place[2] = 0, self.state.positive, self.state.weighted
        for v in range(self.graph.n):
            if self.counter.stops_at(v):
                return
            self.vertices[v] = Vertex(
                self.graph.scores[v], 0, 0, 0, 0, v, FREE, self.graph.roots[v] and not is_forest
            )
            if self.graph.excluded[v]:
                self.fix_out(v)
            elif self.graph.included[v]:
                self.fix_in(v)
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                weight = self.graph.weights[arc]
                if self.graph.heads[arc] > v:
                    kind = (weight <= 0) + (weight == 0)
                    edge = &self.edges[place[kind]]
                    place[kind] += 1
                    edge.end[0], edge.end[1] = v, self.graph.heads[arc]
                    edge.weight, edge.ways, edge.origin = weight, self.graph.ways[arc], arc
                    edge.triangle_sum = edge.z = 0
                    edge.multiplier[0] = edge.multiplier[1] = fmax(weight / 2, 0.0)
        self.counter.spend(self.state.n + 2 * self.state.m)

    cdef void fix_out(self, int32_t v) noexcept nogil:
        if self.vertices[v].status == FREE:
            self.vertices[v].status = REMOVED
            self.state.free -= 1
            self.fixed_out += 1
        elif self.vertices[v].status != REMOVED:
            self.infeasible = True

    cdef void fix_in(self, int32_t v) noexcept nogil:
        if self.vertices[v].status == FREE:
            self.vertices[v].status = PENDING
            self.pending += 1

    cdef void fix_root(self, int32_t v) noexcept nogil:
        self.fix_in(v)
        self.new_root = v

    cdef bint propagate(self) noexcept nogil:
        """Carry out the decisions, and return whether a feasible set may remain.

        Like every pass, it may end midway once the counter has stopped. Only `state.bound` is
        valid then.
        """
        cdef int32_t v
        if self.counter.stopped:
            return True
        if self.infeasible or self.pending > self.state.high:
            return False
        if self.pending or self.new_root >= 0:
            if not self.linked:
                self._link()
            if not self.linked:
                return True
            for v in range(self.state.n):
                if self.vertices[v].status == PENDING:
                    self._choose(v)
            self._grow_root_component()
        self.fix_by_overlap()
        if self.linked and self.state.spare_parts and self.state.unjoined:
            self._root_lone_parts()
        if self.graph.has_budget:
            self.fix_by_budget()
        if self.linked and self.graph.connected and self.rules & DISTANCE_FIXING:
            self.fix_by_distance()
        self.state.high = min(self.state.high, self.state.free)
        if self.infeasible or self.state.high < self.state.low:
            return False
        if not self.counter.stopped:
            self._compact()
        if not self.counter.stopped:
            self._link()
        return True

    cdef double value_bound(self) noexcept nogil:
        """The chosen vertices' value, plus the rounding error that it may have."""
        return self.state.value + self.graph.excess_error(
            3 * self.state.chosen, 2 * self.state.gross + fabs(self.state.value)
        )

    cdef void fix_by_overlap(self) noexcept nogil:
        """Fix out the free vertices of each overlap row that has no slack."""
        cdef int32_t v, i, origin
        if not self.overlap_slack.shape[0]:
            return
        for v in range(self.state.n):
            origin = self.vertices[v].origin
            for i in range(self.graph.limit_indptr[origin], self.graph.limit_indptr[origin + 1]):
                if self.overlap_slack[self.graph.limit_ids[i]] == 0:
                    if self.vertices[v].status == FREE:
                        self.fix_out(v)

    cdef void fix_by_budget(self) noexcept nogil:
        """Fix out what does not fit. No more vertices fit than of the cheapest one."""
        cdef int32_t v
        cdef double least = INFINITY
        for v in range(self.state.n):
            if self.vertices[v].status == FREE:
                if self.cost_of(v) > self.state.slack:
                    self.fix_out(v)
                else:
                    least = min(least, self.cost_of(v))
        if self.state.slack >= 0 and least > 0:
            self.state.high = <int32_t> min(self.state.high, floor(self.state.slack / least))
        self.counter.spend(self.state.n)

    cdef void fix_by_distance(self) noexcept nogil:
        """Fix out each vertex that no connected set of an allowed size can hold.

        A set holds a whole path from an entry to each of its vertices. Ignoring directions, it
        also holds one between any two. Such a path has at most `high` free vertices.
        """
        cdef int32_t v, unjoined = -1
        if self.state.spare_parts:
            return
        if self.state.has_root and self.graph.has_budget:
            self._fix_out_dear()
        if self.state.has_root or self.graph.rooted:
            self._fix_out_distant(-1, OUT)
        if not self.state.has_root:
            for v in range(self.state.n):
                if self.vertices[v].status == UNJOINED:
                    unjoined = v
            if unjoined >= 0:
                self._fix_out_distant(unjoined, OUT | IN)
            else:
                self._fix_out_small_components()

    cdef size_t snapshot_size(self) noexcept nogil:
        return (
            sizeof(State) + self.state.n * sizeof(Vertex) + self.state.m * sizeof(Edge)
            + self.state.triangles * sizeof(Triangle)
            + (self.state.chosen + self.overlap_slack.shape[0]) * sizeof(int32_t)
        )

    cdef void save(self, char* snapshot) noexcept nogil:
        snapshot = write(snapshot, &self.state, sizeof(State))
        snapshot = write(snapshot, self.vertices, self.state.n * sizeof(Vertex))
        snapshot = write(snapshot, self.edges, self.state.m * sizeof(Edge))
        snapshot = write(snapshot, self.triangles, self.state.triangles * sizeof(Triangle))
        snapshot = write(snapshot, &self.chosen[0], self.state.chosen * sizeof(int32_t))
        if self.overlap_slack.shape[0]:
            write(snapshot, &self.overlap_slack[0], self.overlap_slack.shape[0] * sizeof(int32_t))

    cdef void restore(self, const char* snapshot) noexcept nogil:
        """The snapshot may come from another `Subproblem` of the same graph."""
        snapshot = read(snapshot, &self.state, sizeof(State))
        snapshot = read(snapshot, self.vertices, self.state.n * sizeof(Vertex))
        snapshot = read(snapshot, self.edges, self.state.m * sizeof(Edge))
        snapshot = read(snapshot, self.triangles, self.state.triangles * sizeof(Triangle))
        snapshot = read(snapshot, &self.chosen[0], self.state.chosen * sizeof(int32_t))
        if self.overlap_slack.shape[0]:
            read(snapshot, &self.overlap_slack[0], self.overlap_slack.shape[0] * sizeof(int32_t))
        self._clear_decisions()

    cdef void _clear_decisions(self) noexcept nogil:
        self.fixed_out, self.pending, self.new_root = 0, 0, -1
        self.linked = self.infeasible = False

    cdef void _choose(self, int32_t v) noexcept nogil:
        cdef int32_t arc, i, origin = self.vertices[v].origin
        cdef Edge* edge
        self.vertices[v].status = UNJOINED
        self.chosen[self.state.chosen] = origin
        self.state.chosen += 1
        self.pending -= 1
        self.state.free -= 1
        self.state.unjoined += 1
        self.state.low, self.state.high = max(self.state.low - 1, 0), self.state.high - 1
        self.state.value += self.vertices[v].score
        self.state.gross += self.gross[origin]
        if self.graph.has_budget:
            self.state.slack -= self.graph.vertex_costs[origin]
            self.infeasible |= self.state.slack < 0
        self.state.guidance_offset -= self.vertices[v].guidance
        self.vertices[v].score = self.vertices[v].guidance = 0
        self.vertices[v].degree_multiplier = 0
        for arc in range(self.first[v], self.first[v + 1]):
            edge = &self.edges[self.arcs[arc].edge]
            self.vertices[self.arcs[arc].head].score += edge.weight
            edge.weight = 0
        for i in range(self.graph.limit_indptr[origin], self.graph.limit_indptr[origin + 1]):
            self.overlap_slack[self.graph.limit_ids[i]] -= 1
            self.infeasible |= self.overlap_slack[self.graph.limit_ids[i]] < 0
        # Without directions, any vertex of a set can serve as its root.
        if not (self.state.has_root or self.graph.rooted) and self.new_root < 0:
            self.new_root = v

    cdef void _grow_root_component(self) noexcept nogil:
        cdef int32_t v
        if self.new_root >= 0:
            for v in range(self.state.n):
                self.vertices[v].entry = v == self.new_root
            self.state.has_root, self.state.root = True, self.vertices[self.new_root].origin
            self.new_root = -1
        if self.state.has_root:
            self._join_entries()

    cdef void _root_lone_parts(self) noexcept nogil:
        """A chosen vertex in a component without an entry is in a new part, and can be its root."""
        cdef int32_t u, v, arc, done = 0, size = 0, lone = 0
        for v in range(self.state.n):
            self.seen[v] = self.vertices[v].status == REMOVED
            if self.vertices[v].entry and not self.seen[v]:
                self.seen[v], self.queue[size] = 1, v
                size += 1
        while lone < self.state.n:
            while done < size:
                v = self.queue[done]
                done += 1
                for arc in range(self.first[v], self.first[v + 1]):
                    u = self.arcs[arc].head
                    if not self.seen[u]:
                        self.seen[u], self.queue[size] = 1, u
                        size += 1
            if self.vertices[lone].status == UNJOINED and not self.seen[lone]:
                if not self.state.spare_parts:
                    self.infeasible = True
                    return
                self.state.spare_parts -= 1
                self.vertices[lone].entry, self.state.root = True, self.vertices[lone].origin
                self.seen[lone], self.queue[size] = 1, lone
                size += 1
            lone += 1
        self.counter.spend(self.state.n + self.state.m)
        self._join_entries()

    cdef void _fix_out_dear(self) noexcept nogil:
        """Fix out each vertex whose cheapest path from an entry is beyond the budget."""
        cdef int32_t u, v, arc
        cdef HeapEntry top
        self.heap.size = 0
        for v in range(self.state.n):
            self.seen[v] = self.vertices[v].status == REMOVED or self.vertices[v].entry
            if self.vertices[v].status != REMOVED and self.vertices[v].entry:
                heap_push(&self.heap, self.cost_of(v), v)
        # Costs are on the vertices, so the first path to reach one is its cheapest.
        while self.heap.size:
            top = heap_pop(&self.heap)
            for arc in range(self.first[top.item], self.first[top.item + 1]):
                u = self.arcs[arc].head
                if not self.seen[u] and self.arcs[arc].ways & OUT:
                    if top.key + self.cost_of(u) <= self.state.slack:
                        self.seen[u] = 1
                        heap_push(&self.heap, top.key + self.cost_of(u), u)
        for v in range(self.state.n):
            if not self.seen[v]:
                self.fix_out(v)
        self.counter.spend(5 * self.state.n + self.state.m)

    cdef void _join_entries(self) noexcept nogil:
        cdef int32_t u, v, arc, size = 0
        cdef int32_t* is_queued = &self.seen[0]
        cdef double cost
        cdef Vertex* vertex
        for v in range(self.state.n):
            is_queued[v] = self.vertices[v].status == UNJOINED and self.vertices[v].entry
            self.queue[size] = v
            size += is_queued[v]
        while size:
            size -= 1
            v = self.queue[size]
            is_queued[v] = False
            if not self._may_join(v):
                continue
            self.vertices[v].status = REMOVED
            self.state.unjoined -= 1
            self.state.value -= self.vertices[v].entry_cost
            for arc in range(self.first[v], self.first[v + 1]):
                u, vertex = self.arcs[arc].head, &self.vertices[self.arcs[arc].head]
                cost = self.cost_from(&self.edges[self.arcs[arc].edge], self.arcs[arc].side)
                if self.arcs[arc].ways & OUT and (not vertex.entry or cost < vertex.entry_cost):
                    vertex.entry, vertex.entry_cost = True, cost
                    if vertex.status == UNJOINED and not is_queued[u]:
                        is_queued[u], self.queue[size] = True, u
                        size += 1

    cdef bint _may_join(self, int32_t v) noexcept nogil:
        """Whether no arc into a chosen v is cheaper than that from the root component.

        Any tree can then take that arc in place of its own. A new part costs nothing.
        """
        cdef Arc* arc
        cdef int32_t i
        if self.state.spare_parts and self.vertices[v].entry_cost > 0:
            return False
        for i in range(self.first[v], self.first[v + 1] if self.graph.has_costs else 0):
            arc = &self.arcs[i]
            if arc.ways & IN and self.vertices[arc.head].status != REMOVED:
                if self.vertices[v].entry_cost > self.cost_from(
                    &self.edges[arc.edge], 1 - arc.side
                ):
                    return False
        return True

    cdef void _fix_out_distant(self, int32_t source, uint8_t way) noexcept nogil:
        """A breadth-first search that counts free vertices, from `source` or (-1) the entries."""
        cdef int32_t u, v, i, arc, layer, hops = 0, size = 0, later = 0
        for v in range(self.state.n):
            self.seen[v] = self.vertices[v].status == REMOVED
            if not self.seen[v] and (v == source or source < 0 and self.vertices[v].entry):
                self.seen[v] = 1
                self.later[later] = v
                later += 1
        # `queue` holds vertices at `hops` free vertices from the source, and `later` the next ones.
        while later and hops <= self.state.high:
            layer, later = later, 0
            for i in range(layer):
                v = self.later[i]
                if hops or self.vertices[v].status == UNJOINED:
                    self.queue[size] = v
                    size += 1
                else:
                    self.later[later] = v
                    later += 1
            while size:
                size -= 1
                v = self.queue[size]
                for arc in range(self.first[v], self.first[v + 1]):
                    u = self.arcs[arc].head
                    if not self.seen[u] and self.arcs[arc].ways & way:
                        self.seen[u] = 1
                        if self.vertices[u].status == UNJOINED:
                            self.queue[size] = u
                            size += 1
                        else:
                            self.later[later] = u
                            later += 1
            hops += 1
            if self.counter.spend(layer):
                return
        for i in range(later):
            self.fix_out(self.later[i])
        for v in range(self.state.n):
            if not self.seen[v]:
                self.fix_out(v)
        self.counter.spend(self.state.n + self.state.m)

    cdef void _fix_out_small_components(self) noexcept nogil:
        cdef int32_t start, u, v, arc, done, size
        for v in range(self.state.n):
            self.seen[v] = self.vertices[v].status == REMOVED
        for start in range(self.state.n):
            if self.seen[start]:
                continue
            self.seen[start], self.queue[0], done, size = 1, start, 0, 1
            while done < size:
                v = self.queue[done]
                done += 1
                if self.counter.stops_at(done):
                    return
                for arc in range(self.first[v], self.first[v + 1]):
                    u = self.arcs[arc].head
                    if not self.seen[u]:
                        self.seen[u], self.queue[size] = 1, u
                        size += 1
            if size < self.state.low:
                for done in range(size):
                    self.fix_out(self.queue[done])
        self.counter.spend(self.state.n + self.state.m)

    cdef void _compact(self) noexcept nogil:
        """Number the remaining vertices anew, and keep the edges that weigh or connect."""
        cdef int32_t* renamed = &self.queue[0]
        cdef int32_t u, v, e, n = 0, m = 0, positive = 0, spare = 0, triangles = 0
        cdef Triangle triangle
        cdef Edge edge
        for v in range(self.state.n):
            renamed[v] = -1 if self.vertices[v].status == REMOVED else n
            self.vertices[n] = self.vertices[v]
            n += renamed[v] >= 0
        for e in range(self.state.m):
            u, v = renamed[self.edges[e].end[0]], renamed[self.edges[e].end[1]]
            self.new_edge[e] = -1
            if (u | v) < 0:
                continue
            edge = self.edges[e]
            edge.end[0], edge.end[1] = u, v
            if self.state.has_root:  # No tree needs an arc into an entry that is no cheaper.
                if self.vertices[v].entry and (
                    self.vertices[v].entry_cost <= self.cost_from(&edge, 0)
                ):
                    edge.ways &= IN
                if self.vertices[u].entry and (
                    self.vertices[u].entry_cost <= self.cost_from(&edge, 1)
                ):
                    edge.ways &= OUT
            if edge.weight != 0:
                self.edges[m], self.new_edge[e] = edge, m
                m += 1
                positive += edge.weight > 0
            elif edge.ways:
                self.spare_edges[spare] = edge
                spare += 1
        for e in range(self.state.triangles):
            triangle = self.triangles[e]
            triangle.apex, triangle.base = renamed[triangle.apex], self.new_edge[triangle.base]
            triangle.left = self.new_edge[triangle.left]
            triangle.right = self.new_edge[triangle.right]
            self.triangles[triangles] = triangle
            triangles += (triangle.base | triangle.left | triangle.right) >= 0
        self.state.triangles = triangles
        memcpy(self.edges + m, self.spare_edges, spare * sizeof(Edge))
        self.counter.spend(self.state.n + self.state.m)
        self.state.n, self.state.m = n, m + spare
        self.state.positive, self.state.weighted = positive, m
        self.fixed_out, self.linked = 0, False

    cdef void _link(self) noexcept nogil:
        """Build the adjacency lists."""
        cdef int32_t* place = &self.later[0]
        cdef int32_t u, v, e, out, back, total = 0
        cdef uint8_t ways
        for v in range(self.state.n):
            place[v] = 0
        for e in range(self.state.positive):
            place[self.edges[e].end[0]] += 1
            place[self.edges[e].end[1]] += 1
        for v in range(self.state.n):
            self.positive_degree[v] = place[v]
        for e in range(self.state.positive, self.state.m):
            place[self.edges[e].end[0]] += 1
            place[self.edges[e].end[1]] += 1
        for v in range(self.state.n):
            self.first[v] = total
            total += place[v]
            place[v] = self.first[v]
        self.first[self.state.n] = total
        for e in range(self.state.m):
            if self.counter.stops_at(e):
                return
            u, v, ways = self.edges[e].end[0], self.edges[e].end[1], self.edges[e].ways
            prefetch(&self.arcs[place[self.edges[min(e + AHEAD, self.state.m - 1)].end[1]]])
            out, back = place[u], place[v]
            place[u], place[v] = out + 1, back + 1
            self.arcs[out] = Arc(v, e, back, 0, ways)
            self.arcs[back] = Arc(u, e, out, 1, reverse(ways))
        self.linked = True
        self.counter.spend(self.state.n + 2 * self.state.m)
