"""An undirected graph that reductions shrink. Each vertex and edge knows what it stands for.

A set is worth its vertices' scores and its induced weights, less the costs of a tree that spans
it. No reduction changes the better of two values: that of the best set, and `spare_value`.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from mwcis.model._graph cimport Arc, Graph, allocate, find_leader
from mwcis.model._heap cimport HeapEntry
from mwcis.runtime._counter cimport WorkCounter

import numpy as np

from mwcis.model import tolerances

cdef Members NOBODY = Members(-1, -1)


cdef class ShrinkingGraph:
    def __init__(self, Graph graph not None, WorkCounter counter not None):
        """The problem has to be connected, not rooted, and free of limits on size and overlap."""
        cdef int32_t v, u, arc, m = 0
        cdef bint has_excluded = False
        cdef Link* link
        self.counter, self.originals = counter, graph.n
        self._allocate(graph.n, graph.heads.shape[0] // 2)
        self.vertices_left, self.edges_left, self.began_whole = self.n, self.m, graph.integral
        self.spare_value, self.spare = -INFINITY, NOBODY
        with nogil:
            for v in range(graph.n):
                self.next_member[v] = -1
                self.nodes[v] = Node(
                    graph.scores[v], Members(v, v), 0,
                    not graph.excluded[v], graph.included[v], 0, 0,
                )
                self.included += graph.included[v]
                has_excluded |= graph.excluded[v]
                for arc in range(graph.indptr[v], graph.indptr[v + 1]):
                    u = graph.heads[arc]
                    if u > v:
                        link = &self.links[m]
                        link.weight, link.members, link.alive = graph.weights[arc], NOBODY, True
                        link.cost = graph.out_costs[arc] if graph.has_costs else 0
                        link.end[0], link.end[1] = v, u
                        m += 1
            if has_excluded:
                self._renumber()
            self._link()

    cdef object _allocate(self, int32_t n, int32_t m):
        """One block, with the widest types first so that each array is aligned."""
        cdef int32_t v
        cdef size_t arcs = 2 * <size_t> m, entries = arcs + n + 1
        self.n, self.m, self.buffers, self.step_mark = n, m, [], INFINITY
        self.nodes = <Node*> allocate(
            self.buffers,
            n * (sizeof(Node) + sizeof(double)) + m * sizeof(Link) + entries * sizeof(HeapEntry)
            + arcs * sizeof(Arc) + (4 * <size_t> n + 1 + self.originals) * sizeof(int32_t),
        )
        self.links = <Link*> (self.nodes + n)
        self.label = <double*> (self.links + m)
        self.heap.entries = <HeapEntry*> (self.label + n)
        self.arcs = <Arc*> (self.heap.entries + entries)
        self.first = <int32_t*> (self.arcs + arcs)
        self.leader = self.first + n + 1
        self.mark = self.leader + n
        self.queue = self.mark + n
        self.next_member = self.queue + n
        for v in range(n):
            self.leader[v], self.mark[v], self.label[v] = v, -1, INFINITY

    def copy(self, WorkCounter counter not None):
        """With the same numbers for its vertices."""
        cdef ShrinkingGraph other = ShrinkingGraph.__new__(ShrinkingGraph)
        other.counter, other.originals = counter, self.originals
        other._allocate(self.n, self.m)
        memcpy(other.nodes, self.nodes, self.n * sizeof(Node))
        memcpy(other.links, self.links, self.m * sizeof(Link))
        memcpy(other.first, self.first, (self.n + 1) * sizeof(int32_t))
        memcpy(other.arcs, self.arcs, 2 * <size_t> self.m * sizeof(Arc))
        memcpy(other.next_member, self.next_member, self.originals * sizeof(int32_t))
        other.vertices_left, other.edges_left = self.vertices_left, self.edges_left
        other.spare_value, other.spare = self.spare_value, self.spare
        other.included, other.infeasible = self.included, self.infeasible
        other.rounded_off, other.highest_cost = self.rounded_off, self.highest_cost
        other.history, other.passes, other.began_whole = self.history, self.passes, self.began_whole
        counter.spend(self.n + self.m)
        return other

    def allow(self, double trial, double worth):
        """The next pass may take `trial` steps, and `worth` more for each thing that it removes."""
        self.step_mark = self.counter.steps + trial + worth * (self.vertices_left + self.edges_left)
        self.worth = worth
        self.passes += 1

    @property
    def size(self):
        return self.vertices_left + self.edges_left

    @property
    def places(self):
        """`size` with what is dead and not yet cleared away."""
        return self.n + self.m

    @property
    def memory(self):
        return 100 * (<size_t> self.n + self.m) + 4 * <size_t> self.originals

    @property
    def sum_error(self):
        """The most that rounding in the reductions so far has changed the best set's value by.

        The rules also make sums that they only compare with a cost, at most four for each vertex
        of a set. Such a sum can mislead only while it is below that cost.
        """
        return self.rounded_off + tolerances.rounding_error(4.0 * self.originals, self.highest_cost)

    @property
    def is_weighted(self):
        cdef int32_t e
        for e in range(self.m):
            if self.links[e].alive and self.links[e].weight != 0:
                return True
        return False

    def decide(self, int32_t v, bint chosen):
        if not 0 <= v < self.n:
            raise IndexError(v)
        if chosen:
            self.fix_in(v)
        else:
            self.drop_vertex(v)

    def tidy(self):
        cdef int32_t v
        with nogil:
            self.rebuild()
            for v in range(self.n):
                self.remember(v)

    def spare_vertices(self):
        found = np.empty(self.originals, np.int32)
        cdef int32_t[::1] into = found
        return found[:self.list_members(self.spare, &into[0])]

    def arrays(self):
        """After `tidy`: scores and included flags; the edges' ends, weights and costs; `owners`."""
        cdef int32_t i, n = self.n, m = self.m
        cdef int32_t[:, ::1] ends = np.empty((2, m), np.int32)
        cdef double[:, ::1] of_nodes = np.empty((2, n)), of_links = np.empty((2, m))
        for i in range(n):
            of_nodes[0, i], of_nodes[1, i] = self.nodes[i].score, self.nodes[i].included
        for i in range(m):
            ends[0, i], ends[1, i] = self.links[i].end[0], self.links[i].end[1]
            of_links[0, i], of_links[1, i] = self.links[i].weight, self.links[i].cost
        scores, included = np.asarray(of_nodes)
        return scores, included > 0, *np.asarray(ends), *np.asarray(of_links), self.owners()

    def owners(self):
        """After `tidy`: for each vertex of the problem, its vertex v, or n + its edge, or -1."""
        cdef int32_t i, j
        cdef int32_t[::1] into = np.empty(self.originals, np.int32)
        cdef int32_t[::1] owner = np.full(self.originals, -1, np.int32)
        cdef Members members
        for i in range(self.n + self.m):
            members = self.nodes[i].members if i < self.n else self.links[i - self.n].members
            for j in range(self.list_members(members, &into[0])):
                owner[into[j]] = i
        return np.asarray(owner)

    cdef void join(self, Members* members, Members more) noexcept nogil:
        """Only a run's tail changes, so each earlier run stays intact, as `spare` needs."""
        if more.head < 0:
            return
        if members.head < 0:
            members.head = more.head
        else:
            self.next_member[members.tail] = more.head
        members.tail = more.tail

    cdef void remember(self, int32_t v) noexcept nogil:
        """Call this before a reduction that holds only for the sets with more than v in them."""
        if not self.included and self.nodes[v].score > self.spare_value:
            self.spare_value, self.spare = self.nodes[v].score, self.nodes[v].members

    cdef void fix_in(self, int32_t v) noexcept nogil:
        self.included += not self.nodes[v].included
        self.nodes[v].included = True

    cdef void absorb(self, int32_t u, int32_t v, int32_t e) noexcept nogil:
        """Let u stand for v and their edge e too."""
        cdef Node* node = &self.nodes[u]
        cdef Link* link = &self.links[e]
        cdef double gain = self.add(self.add(self.nodes[v].score, link.weight), -link.cost)
        node.score = self.add(node.score, gain)
        self.join(&node.members, link.members)
        self.join(&node.members, self.nodes[v].members)
        if self.nodes[v].included:
            self.fix_in(u)

    cdef void contract(self, int32_t u, int32_t v, int32_t e) noexcept nogil:
        """u and v are the leaders of its ends. The other edges of v go to u in `rebuild`."""
        self.absorb(u, v, e)
        self.nodes[u].repels |= self.nodes[v].repels
        self.drop_edge(e)
        self.retire(v)
        self.leader[v], self.merged = u, True

    cdef void drop_edge(self, int32_t e) noexcept nogil:
        cdef Link* link = &self.links[e]
        link.alive = False
        self.nodes[link.end[0]].degree -= 1
        self.nodes[link.end[1]].degree -= 1
        self.edges_left -= 1

    cdef void drop_vertex(self, int32_t v) noexcept nogil:
        cdef int32_t arc
        self.infeasible |= self.nodes[v].included
        for arc in range(self.first[v], self.first[v + 1]):
            if self.links[self.arcs[arc].edge].alive:
                self.drop_edge(self.arcs[arc].edge)
        self.retire(v)

    cdef void retire(self, int32_t v) noexcept nogil:
        """Remove a vertex whose edges and members have gone elsewhere."""
        self.included -= self.nodes[v].included
        self.nodes[v].alive = self.nodes[v].included = False
        self.vertices_left -= 1

    cdef int32_t live_arc(self, int32_t v, int32_t after) noexcept nogil:
        """The next arc of v whose edge is alive. There has to be one."""
        cdef int32_t arc = max(after + 1, self.first[v])
        while not self.links[self.arcs[arc].edge].alive:
            arc += 1
        return arc

    cdef void rebuild(self) noexcept nogil:
        """Leave a simple graph of what is alive."""
        if self.merged or self.vertices_left < self.n or self.edges_left < self.m:
            self._renumber()
            if self.merged:
                self._merge_parallel()
            self._link()
            self.merged = False

    cdef void _renumber(self) noexcept nogil:
        cdef int32_t* renamed = self.queue
        cdef int32_t u, v, e, n = 0, m = 0
        cdef Link* link
        for v in range(self.n):
            renamed[v] = n if self.nodes[v].alive else -1
            if self.nodes[v].alive:
                self.nodes[n] = self.nodes[v]
                self.nodes[n].degree = self.nodes[n].weighted = self.nodes[n].repels = 0
                n += 1
        for v in range(self.n):
            renamed[v] = renamed[find_leader(self.leader, v)]
        for e in range(self.m):
            link = &self.links[e]
            u, v = renamed[link.end[0]], renamed[link.end[1]]
            if not link.alive or (u | v) < 0:
                continue
            if u == v:  # Its weight is now sure, and its cost is never paid.
                self.nodes[u].score = self.add(self.nodes[u].score, link.weight)
                continue
            link.end[0], link.end[1] = u, v
            self.links[m] = link[0]
            m += 1
        for v in range(n):
            self.leader[v] = v
        self.counter.spend(self.n + self.m)
        self.n = self.vertices_left = n
        self.m = self.edges_left = m

    cdef void _link(self) noexcept nogil:
        cdef int32_t* place = self.queue
        cdef int32_t u, v, e, side, out, back
        cdef Node* node
        for e in range(self.m):
            self.highest_cost = max(self.highest_cost, self.links[e].cost)
            for side in range(2):
                node = &self.nodes[self.links[e].end[side]]
                node.degree += 1
                node.weighted |= self.links[e].weight != 0
                node.repels |= self.links[e].weight < 0
        self.first[0] = 0
        for v in range(self.n):
            place[v], self.first[v + 1] = self.first[v], self.first[v] + self.nodes[v].degree
        for e in range(self.m):
            u, v = self.links[e].end[0], self.links[e].end[1]
            out, back = place[u], place[v]
            place[u], place[v] = out + 1, back + 1
            self.arcs[out], self.arcs[back] = Arc(v, e, back, 0, 0), Arc(u, e, out, 1, 0)
        self.counter.spend(self.n + 2 * self.m)

    cdef bint _merge_parallel(self) noexcept nogil:
        """Their weights add up, and a tree needs only the cheapest. It overwrites the arcs."""
        cdef int32_t* head = self.queue
        cdef int32_t* following = <int32_t*> self.arcs
        cdef int32_t u, v, e, m = 0
        cdef Link* kept
        cdef Link* link
        for v in range(self.n):
            head[v] = -1
        for e in range(self.m - 1, -1, -1):
            v = min(self.links[e].end[0], self.links[e].end[1])
            following[e], head[v] = head[v], e
        for v in range(self.n):
            e = head[v]
            while e >= 0:
                link = &self.links[e]
                u = link.end[0] ^ link.end[1] ^ v
                if self.leader[u] != v:
                    self.leader[u], self.mark[u] = v, e
                else:
                    kept, link.alive = &self.links[self.mark[u]], False
                    kept.weight = self.add(kept.weight, link.weight)
                    if link.cost < kept.cost:
                        kept.cost, kept.members = link.cost, link.members
                e = following[e]
        for v in range(self.n):
            self.leader[v], self.mark[v] = v, -1
        for e in range(self.m):
            self.links[m] = self.links[e]
            m += self.links[e].alive
        self.m = self.edges_left = m
        return self.counter.spend(self.n + self.m)

    cdef int32_t list_members(self, Members members, int32_t* into) noexcept nogil:
        cdef int32_t count = 0, v = members.head
        while v >= 0:
            into[count] = v
            count += 1
            v = -1 if v == members.tail else self.next_member[v]
        return count
