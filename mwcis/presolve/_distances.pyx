"""Distances by way of terminals, for a graph without weights, and the two rules that need no more.

A *terminal* is included, or has a score that pays for one of its edges. That is its *prize*, and
an included vertex's is infinite. `bypass_by_walks` explains a path's *stretches*. The *bottleneck
distance* of two vertices is the least that the dearest stretch of a path between them can cost.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from mwcis.model._graph cimport allocate, find_leader
from mwcis.model._heap cimport HeapEntry, heap_pop, heap_push
from mwcis.presolve._shrinking cimport Link, Node, ShrinkingGraph

from mwcis.model import tolerances

# The search for a cut around one end of an edge scans at most so many arcs.
cdef int32_t CUT_ARCS = 120
cdef uint8_t NEEDED = 2


cdef class NearestTerminals:
    """Each vertex's shortest paths to a few terminals. It tidies the graph.

    With `break_ties`, whole costs are each raised a little, and all of a tree's by less than 1. A
    best tree by those costs is a best one by the true costs, and has hardly any equals.
    """

    def __init__(self, ShrinkingGraph graph not None, bint break_ties):
        graph.tidy()
        cdef int32_t v, e, side
        cdef size_t n = graph.n, m = graph.m
        cdef int64_t steps = graph.counter.steps
        cdef double nudge = 2.0**-33 / (n + 1) if break_ties and graph.is_whole() else 0
        cdef Node* node
        self.graph, self.buffers, self.terminals = graph, [], 0
        self.error = tolerances.rounding_error(8.0 * n + 256, 1.0)
        self.cost = <double*> allocate(self.buffers, (m + 2 * n) * sizeof(double))
        self.toll, self.prize = self.cost + m, self.cost + m + n
        self.legs = <Leg*> allocate(self.buffers, NEAREST * n * sizeof(Leg))
        self.heap.entries = <HeapEntry*> allocate(
            self.buffers, (NEAREST * 2 * m + n + 1) * sizeof(HeapEntry)
        )
        with nogil:
            for v in range(graph.n):
                node = &graph.nodes[v]
                self.toll[v] = 0 if node.included else max(-node.score, 0.0)
                self.prize[v] = INFINITY if node.included else 0
            for e in range(graph.m):
                self.cost[e] = graph.links[e].cost + nudge * scrambled(e + graph.passes)
                for side in range(2):
                    v = graph.links[e].end[side]
                    if graph.nodes[v].score >= graph.links[e].cost:
                        self.prize[v] = max(self.prize[v], graph.nodes[v].score)
            self._find_legs(graph)
        graph.excuse(steps)

    cdef void _find_legs(self, ShrinkingGraph graph) noexcept nogil:
        """Dijkstra's method from all terminals. A stop only leaves some legs longer."""
        cdef int32_t* settled = graph.queue
        cdef int32_t u, v, i, arc
        cdef double length
        cdef Leg leg
        cdef HeapEntry top
        self.heap.size = 0
        for v in range(graph.n):
            settled[v] = 0
            for i in range(NEAREST):
                self.legs[NEAREST * <size_t> v + i] = Leg(INFINITY, -1)
            if self.prize[v] > 0:
                self.terminals += 1
                self._offer(v, Leg(0, v))
        graph.counter.spend(graph.n + graph.m)
        while self.heap.size:
            top = heap_pop(&self.heap)
            v = top.item
            if settled[v] == NEAREST:
                continue
            leg = self.legs[NEAREST * <size_t> v + settled[v]]
            if leg.length > top.key:
                continue
            settled[v] += 1
            for arc in range(graph.first[v], graph.first[v + 1]):
                u = graph.arcs[arc].head
                length = leg.length + self.toll[v] + self.cost[graph.arcs[arc].edge]
                if length < self.legs[NEAREST * <size_t> u + NEAREST - 1].length:
                    self._offer(u, Leg(length, leg.terminal))
            if graph.counter.spend(16 + graph.first[v + 1] - graph.first[v]):
                break

    cdef void _offer(self, int32_t v, Leg leg) noexcept nogil:
        """It displaces a longer leg to the same terminal, or else the longest."""
        cdef Leg* legs = self.legs + NEAREST * <size_t> v
        cdef int32_t i = 0
        while i < NEAREST - 1 and legs[i].terminal != leg.terminal:
            i += 1
        if legs[i].length <= leg.length:
            return
        while i and legs[i - 1].length > leg.length:
            legs[i] = legs[i - 1]
            i -= 1
        legs[i] = leg
        if self.prize[v] == 0 or leg.terminal == v:
            heap_push(&self.heap, leg.length, v)


cdef inline uint32_t scrambled(uint32_t number) noexcept nogil:
    number *= 2654435761U
    return (number ^ number >> 15) * 2246822519U


cdef class Bottlenecks(NearestTerminals):
    """Upper bounds on bottleneck distances, from a cheapest forest on the terminals.

    Its paths join neighbouring Voronoi regions (Mehlhorn, 1988). Each is paid for by the prize at
    either end, so no stretch of several such paths costs more than the longest.
    """

    def __init__(self, ShrinkingGraph graph not None):
        NearestTerminals.__init__(self, graph, True)
        cdef int64_t steps = graph.counter.steps
        self.above = <int32_t*> allocate(self.buffers, graph.n * sizeof(int32_t))
        self.joined_at = <double*> allocate(self.buffers, graph.n * sizeof(double))
        with nogil:
            self._join_terminals(graph)
        graph.excuse(steps)

    cdef void _join_terminals(self, ShrinkingGraph graph) noexcept nogil:
        """The smaller set goes under the larger, so that the way up is short."""
        cdef int32_t* size = graph.queue
        cdef int32_t u, v, e, parts = self.terminals
        cdef double length
        cdef Leg near, far
        cdef HeapEntry top
        self.heap.size = 0
        for v in range(graph.n):
            self.above[v], self.joined_at[v], size[v] = v, INFINITY, 1
        for e in range(graph.m):
            u, v = graph.links[e].end[0], graph.links[e].end[1]
            near, far = self.legs[NEAREST * <size_t> u], self.legs[NEAREST * <size_t> v]
            length = near.length + self.toll[u] + self.cost[e] + self.toll[v] + far.length
            if near.terminal != far.terminal and length < INFINITY:
                if length <= min(self.prize[near.terminal], self.prize[far.terminal]):
                    heap_push(&self.heap, length, e)
        graph.counter.spend(graph.n + 3 * graph.m)
        while self.heap.size and parts > 1 and not graph.counter.spend(20):
            top = heap_pop(&self.heap)
            u = self.legs[NEAREST * <size_t> graph.links[top.item].end[0]].terminal
            v = self.legs[NEAREST * <size_t> graph.links[top.item].end[1]].terminal
            while self.above[u] != u:
                u = self.above[u]
            while self.above[v] != v:
                v = self.above[v]
            if u != v:
                if size[u] > size[v]:
                    u, v = v, u
                self.above[u], self.joined_at[u] = v, top.key
                size[v] += size[u]
                parts -= 1

    cdef double over_terminals(self, int32_t u, int32_t v, double known) noexcept nogil:
        """By a leg at each end and the forest between them, or `known` if that is lower.

        Such a path has one more part than it has terminals. So one prize is left for the two legs.
        """
        cdef Leg* near = self.legs + NEAREST * <size_t> u
        cdef Leg* far = self.legs + NEAREST * <size_t> v
        cdef int32_t i, j, a, b
        cdef double dearest
        for i in range(NEAREST):
            for j in range(NEAREST):
                dearest = max(near[i].length, far[j].length)
                if dearest >= known:
                    break
                a, b = near[i].terminal, far[j].terminal
                dearest = max(
                    dearest, near[i].length + far[j].length - max(self.prize[a], self.prize[b])
                )
                while a != b and dearest < known:
                    if self.joined_at[a] > self.joined_at[b]:
                        a, b = b, a
                    dearest, a = max(dearest, self.joined_at[a]), self.above[a]
                known = min(known, dearest)
        return known


def bypass_by_terminals(ShrinkingGraph graph not None):
    """`bypass_by_walks` for paths of any length that go from one terminal to the next.

    The edge is dearer than each stretch, so it is in no best tree, whatever else is deleted.
    """
    if graph.is_weighted:
        return
    cdef Bottlenecks paths = Bottlenecks(graph)
    cdef int32_t e
    cdef double limit
    with nogil:
        for e in range(graph.m):
            limit = paths.cost[e] * (1 - paths.error)
            if paths.over_terminals(graph.links[e].end[0], graph.links[e].end[1], limit) < limit:
                graph.drop_edge(e)
            if graph.counter.spend(6):
                break


def contract_short_links(ShrinkingGraph graph not None):
    """An edge is contracted if it lies on a path between two terminals that no rival can beat.

    Both prizes pay for the whole path, so some best set holds both terminals or none of the path.
    And each other edge of some cut between them costs as much as the path, which can replace it.
    This holds the nearest-vertex and short-link tests (Duin and Volgenant, 1989).

    An edge that was found earlier is in no later cut, so one best set suits them all.
    """
    if graph.is_weighted:
        return
    cdef NearestTerminals paths = NearestTerminals(graph, False)
    cdef int32_t u, v, e
    cdef double caution = 1 if graph.is_whole() else 1 + paths.error
    cdef Link* link
    with nogil:
        for e in range(graph.m):
            if is_short_link(graph, paths, e, caution):
                graph.links[e].alive = NEEDED
            if graph.counter.spend(4):
                break
        for e in range(graph.m):
            link = &graph.links[e]
            if link.alive == NEEDED:
                u, v = link.end[0], link.end[1]
                graph.contract(find_leader(graph.leader, u), find_leader(graph.leader, v), e)
        graph.rebuild()


cdef bint is_short_link(
    ShrinkingGraph graph, NearestTerminals paths, int32_t e, double caution
) noexcept nogil:
    """If so and a terminal is included, then the edge's ends are too."""
    cdef int32_t u = graph.links[e].end[0], v = graph.links[e].end[1]
    cdef Leg* near = paths.legs + NEAREST * <size_t> u
    cdef Leg* far = paths.legs + NEAREST * <size_t> v
    if near.terminal == far.terminal:
        if near[1].length + far.length < near.length + far[1].length:
            near += 1
        else:
            far += 1
    cdef double length = near.length + paths.toll[u] + paths.cost[e] + paths.toll[v] + far.length
    length *= caution
    if length == INFINITY or length > min(paths.prize[near.terminal], paths.prize[far.terminal]):
        return False
    if not is_cut_off(graph, e, u, near.terminal, far.terminal, length):
        return False
    if graph.nodes[near.terminal].included or graph.nodes[far.terminal].included:
        graph.fix_in(u)
    return True


cdef bint is_cut_off(
    ShrinkingGraph graph, int32_t e, int32_t u, int32_t near, int32_t far, double length
) noexcept nogil:
    """Without e, do the edges below that length keep its two ends apart, each with its terminal?

    The search grows from both ends at once, and ends when either side has no way on.
    """
    cdef int32_t* side_of = graph.mark
    cdef int32_t* queue = graph.queue
    cdef int32_t x, y, arc, side = 0, done = 0, size = 2, steps = 0
    cdef int32_t waiting[2]
    cdef bint is_apart = True
    cdef Link* link
    queue[0], queue[1] = u, graph.links[e].end[1]
    side_of[queue[0]], side_of[queue[1]], waiting[0], waiting[1] = 0, 1, 1, 1
    while is_apart and waiting[side]:
        x = queue[done]
        done, side = done + 1, side_of[x]
        waiting[side] -= 1
        if steps + graph.first[x + 1] - graph.first[x] > CUT_ARCS:
            is_apart = False
            break
        steps += 1 + graph.first[x + 1] - graph.first[x]
        for arc in range(graph.first[x], graph.first[x + 1]):
            y, link = graph.arcs[arc].head, &graph.links[graph.arcs[arc].edge]
            if graph.arcs[arc].edge == e or (link.cost >= length and link.alive != NEEDED):
                continue
            if side_of[y] < 0:
                side_of[y], queue[size] = side, y
                size += 1
                waiting[side] += 1
            is_apart &= side_of[y] == side
    is_apart &= (side_of[near] == side) != (side_of[far] == side)
    for x in range(size):
        side_of[queue[x]] = -1
    graph.counter.spend(steps)
    return is_apart
