"""The extended test of an edge (Polzin and Vahdati Daneshmand, 2002; Rehfeldt and Koch, 2023).

Take a best tree with the fewest vertices, and suppose that it holds the edge. It has no leaf that
is free and does not pay for its edge, so it goes on from such an end by some set of edges. Each
choice gives a larger *piece* of the tree, whose inner vertices have no further edges. If a piece
can be replaced by something cheaper whichever way it grows, the tree does not hold the edge.

What is taken out leaves some parts, and stretches join them again for no more than a spanning tree
by bottleneck distances. Every replacement gains, so the same best tree outlives all deletions.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from mwcis.model._graph cimport allocate
from mwcis.model._heap cimport heap_pop, heap_push
from mwcis.presolve._distances cimport Bottlenecks
from mwcis.presolve._shrinking cimport Node, ShrinkingGraph

import numpy as np

cdef enum:
    # A piece has at most so many vertices. A leaf is extended if it has so few ways on, and so few
    # sets of them that are not ruled out at once.
    LARGEST_PIECE = 32
    MOST_WAYS = 5
    MOST_CHOICES = 4
    # The table of the vertices around one, and how many such tables and single distances are kept.
    BALL_BITS = 7
    BALL_SLOTS = 128
    MOST_BALLS = 8192
    MOST_PAIRS = 32768

# A piece is extended so often, and one edge's test takes about so many steps, at most.
cdef int32_t DEPTH = 9, STEPS_PER_EDGE = 50_000
# A vertex with more edges is not worth extending.
cdef int32_t HIGHEST_DEGREE = 20
# The search around a vertex scans about so many arcs. Its table keeps some slots free.
cdef int32_t BALL_ARCS = 250, BALL_SIZE = 90
# The edges are tested in at least so many patches, so that a sample holds several.
cdef int32_t PATCHES = 256

cdef struct Ball:
    int32_t vertex[BALL_SLOTS]
    double distance[BALL_SLOTS]

cdef struct Pair:
    uint64_t ends
    double distance

cdef struct Place:
    # A vertex of the piece, the place that it was reached from, and that edge's cost.
    int32_t vertex, parent
    double cost
    bint is_leaf

cdef struct Route:
    # The path between two places falls into segments at the branching ones. A segment can be taken
    # out, which saves its edges less the scores inside it.
    double dearest, first
    bint is_one_segment

cdef struct Ways:
    # The edges by which a leaf may go on. Bit s of `open` is set if subset s is not ruled out.
    int32_t leaf, count, open_count
    uint32_t open
    int32_t head[MOST_WAYS]
    double cost[MOST_WAYS]


cdef class Distances(Bottlenecks):
    """It adds the paths that a short search around either end finds, and remembers the results."""

    cdef Ball* balls
    cdef int32_t* centres
    cdef Pair* pairs
    cdef double* stretch
    cdef uint32_t pair_mask
    cdef int64_t steps

    def __init__(self, ShrinkingGraph graph not None):
        Bottlenecks.__init__(self, graph)
        cdef int32_t i, balls = min(graph.n, MOST_BALLS), pairs = 16
        while pairs < MOST_PAIRS and pairs < 16 * <int64_t> graph.n:
            pairs *= 2
        self.balls = <Ball*> allocate(self.buffers, balls * sizeof(Ball))
        self.centres = <int32_t*> allocate(self.buffers, balls * sizeof(int32_t))
        self.pairs = <Pair*> allocate(self.buffers, pairs * sizeof(Pair))
        self.stretch = <double*> allocate(self.buffers, graph.n * sizeof(double))
        self.pair_mask = pairs - 1
        for i in range(balls):
            self.centres[i] = -1
        for i in range(pairs):
            self.pairs[i].ends = 0

    cdef inline double between(self, int32_t u, int32_t v) noexcept nogil:
        cdef uint64_t ends = <uint64_t> min(u, v) << 32 | max(u, v)
        cdef Pair* pair = &self.pairs[ends * 0x9E3779B97F4A7C15ULL >> 40 & self.pair_mask]
        self.steps += 1
        if pair.ends != ends:
            pair.ends = ends
            pair.distance = self.over_terminals(u, v, min(self._near(u, v), self._near(v, u)))
            self.steps += 25
        return pair.distance

    cdef double _near(self, int32_t centre, int32_t v) noexcept nogil:
        cdef Ball* ball = &self.balls[centre % MOST_BALLS]
        if self.centres[centre % MOST_BALLS] != centre:
            self.centres[centre % MOST_BALLS] = centre
            self._fill(self.graph, ball, centre)
        cdef uint32_t slot = slot_of(ball, v)
        return ball.distance[slot] if ball.vertex[slot] == v else INFINITY

    cdef void _fill(self, ShrinkingGraph graph, Ball* ball, int32_t centre) noexcept nogil:
        """Dijkstra's method by the dearest stretch. `stretch` is the last, or -1 once settled."""
        cdef double* dearest = graph.label
        cdef int32_t x, y, e, arc, slot, size = 1, arcs = 0
        cdef double behind, cost, key
        graph.queue[0], self.heap.size = centre, 0
        dearest[centre] = self.stretch[centre] = 0
        heap_push(&self.heap, 0, centre)
        while self.heap.size and arcs < BALL_ARCS:
            x = heap_pop(&self.heap).item
            behind, self.stretch[x] = self.stretch[x], -1
            if behind < 0 or size + graph.first[x + 1] - graph.first[x] > BALL_SIZE:
                continue
            if x == centre or graph.nodes[x].included:
                behind = 0
            else:
                behind = max(behind - graph.nodes[x].score, 0.0)
            arcs += graph.first[x + 1] - graph.first[x]
            for arc in range(graph.first[x], graph.first[x + 1]):
                y, e = graph.arcs[arc].head, graph.arcs[arc].edge
                cost = behind + self.cost[e]
                key = max(dearest[x], cost)
                if key < dearest[y]:
                    if dearest[y] == INFINITY:
                        graph.queue[size] = y
                        size += 1
                    dearest[y], self.stretch[y] = key, cost
                    heap_push(&self.heap, key, y)
        for slot in range(BALL_SLOTS):
            ball.vertex[slot] = -1
        for x in range(size):
            y = graph.queue[x]
            slot = slot_of(ball, y)
            ball.vertex[slot], ball.distance[slot], dearest[y] = y, dearest[y], INFINITY
        # A ball serves many edges, which a small sample of them would not show.
        cdef int32_t steps = 30 + 3 * arcs + 4 * size
        graph.counter.spend(steps)
        graph.step_mark += 0.8 * steps


cdef inline uint32_t slot_of(const Ball* ball, int32_t v) noexcept nogil:
    """The one that holds v, or the free one where it belongs."""
    cdef uint32_t slot = <uint32_t> (<uint32_t> v * 2654435761U) >> (32 - BALL_BITS)
    while ball.vertex[slot] >= 0 and ball.vertex[slot] != v:
        slot = (slot + 1) % BALL_SLOTS
    return slot


@cython.final
cdef class Piece(Distances):
    cdef Place places[LARGEST_PIECE]
    cdef Route routes[LARGEST_PIECE][LARGEST_PIECE]
    cdef int32_t size
    # The sizes of its costs and inner scores, added up. `error` times this covers all rounding.
    cdef double magnitude

    cdef bint rules_out(self, int32_t e) noexcept nogil:
        cdef int32_t u = self.graph.links[e].end[0], v = self.graph.links[e].end[1]
        cdef double cost = self.cost[e]
        self.size, self.magnitude, self.steps = 2, cost, 0
        self.places[0], self.places[1] = Place(u, 1, cost, True), Place(v, 0, cost, True)
        self.routes[0][1] = self.routes[1][0] = Route(cost, cost, True)
        return self._gains(self.between(u, v), cost) or self._fails_every_way(DEPTH)

    cdef inline bint _gains(self, double paid, double saved) noexcept nogil:
        return paid + self.error * self.magnitude < saved

    cdef bint _fails_every_way(self, int32_t depth) noexcept nogil:
        """It goes on from the leaf that has the fewest choices left."""
        cdef int32_t leaf, subset, size = self.size
        cdef double magnitude = self.magnitude
        cdef bint fails
        cdef Ways ways, best
        best.open_count = 1 if depth == 1 else MOST_CHOICES + 1
        best.leaf = -1
        if size + MOST_WAYS > LARGEST_PIECE or self.steps > STEPS_PER_EDGE:
            return False
        for leaf in range(size - 1, -1, -1):
            if self._find_ways(self.graph, leaf, &ways) and self._has_fewer(&ways, best.open_count):
                if not ways.open_count:
                    return True
                best = ways
        if best.leaf < 0:
            return False
        for subset in range(1, 1 << best.count):
            if best.open >> subset & 1:
                self._grow(&best, subset)
                fails = self._fails_every_way(depth - 1)
                self.size, self.magnitude, self.places[best.leaf].is_leaf = size, magnitude, True
                if not fails:
                    return False
        return True

    cdef bint _find_ways(self, ShrinkingGraph graph, int32_t leaf, Ways* ways) noexcept nogil:
        """False if the tree may end there, or can go on in too many ways."""
        cdef int32_t v = self.places[leaf].vertex, arc, e
        cdef Node* node = &graph.nodes[v]
        if not self.places[leaf].is_leaf or node.included or node.score > self.places[leaf].cost:
            return False
        if graph.first[v + 1] - graph.first[v] > HIGHEST_DEGREE:
            return False
        ways.leaf, ways.count = leaf, 0
        self.steps += 4
        for arc in range(graph.first[v], graph.first[v + 1]):
            e = graph.arcs[arc].edge
            if graph.links[e].alive and self._may_add(leaf, graph.arcs[arc].head, self.cost[e]):
                if ways.count == MOST_WAYS:
                    return False
                ways.head[ways.count], ways.cost[ways.count] = graph.arcs[arc].head, self.cost[e]
                ways.count += 1
        return True

    cdef bint _may_add(self, int32_t leaf, int32_t v, double cost) noexcept nogil:
        """Whichever other edges the leaf has. It must close no cycle, and bypass no segment."""
        cdef int32_t i
        cdef double saved
        for i in range(self.size):
            if self.places[i].vertex == v:
                return False
        for i in range(self.size):
            saved = cost if i == leaf else max(cost, self.routes[leaf][i].dearest)
            if self._gains(self.between(v, self.places[i].vertex), saved * (1 - self.error)):
                return False
        return True

    cdef bint _has_fewer(self, Ways* ways, int32_t most) noexcept nogil:
        """Find the subsets that are not ruled out at once, unless there are as many as `most`."""
        cdef int32_t subset, size = self.size
        cdef double magnitude = self.magnitude
        ways.open = ways.open_count = 0
        for subset in range(1, 1 << ways.count):
            self._grow(ways, subset)
            if not self._is_replaceable(ways.leaf, size):
                ways.open |= 1U << subset
                ways.open_count += 1
            self.size, self.magnitude, self.places[ways.leaf].is_leaf = size, magnitude, True
            if ways.open_count == most:
                return False
        return True

    cdef void _grow(self, const Ways* ways, int32_t subset) noexcept nogil:
        cdef int32_t way, i, added, leaf = ways.leaf
        cdef bint passes = subset & (subset - 1) == 0
        cdef double cost, first, score = self.graph.nodes[self.places[leaf].vertex].score
        cdef Route* onward
        cdef Route* back
        self.places[leaf].is_leaf = False
        self.magnitude += fabs(score)
        for way in range(ways.count):
            if not subset >> way & 1:
                continue
            added, cost = self.size, ways.cost[way]
            self.places[added] = Place(ways.head[way], leaf, cost, True)
            self.size, self.magnitude = added + 1, self.magnitude + cost
            self.steps += 2 + added
            for i in range(added):
                onward, back = &self.routes[added][i], &self.routes[i][added]
                if i == leaf:
                    onward[0] = back[0] = Route(cost, cost, True)
                    continue
                first = cost - score + self.routes[leaf][i].first if passes else cost
                onward.first, onward.dearest = first, max(first, self.routes[leaf][i].dearest)
                onward.is_one_segment = passes and self.routes[leaf][i].is_one_segment
                back[0] = onward[0]
                if not onward.is_one_segment:
                    back.first = self.routes[i][leaf].first

    cdef bint _is_replaceable(self, int32_t centre, int32_t old) noexcept nogil:
        """After it has grown at `centre`: a segment, the star there, or the whole piece."""
        cdef int32_t ends[LARGEST_PIECE]
        cdef int32_t i, added, count = 1
        cdef Place* place = &self.places[centre]
        cdef double saved = place.cost - self.graph.nodes[place.vertex].score, distance
        ends[0] = self.places[place.parent].vertex
        for added in range(old, self.size):
            for i in range(0 if self.size == old + 1 else old, added):
                distance = self.between(self.places[added].vertex, self.places[i].vertex)
                if self._gains(distance, self.routes[added][i].dearest):
                    return True
            ends[count] = self.places[added].vertex
            count, saved = count + 1, saved + self.places[added].cost
        if count > 2 and self._spans_for_less(ends, count, saved):
            return True
        count, saved = 0, -self.places[0].cost  # The first two places share their edge.
        for i in range(self.size):
            place = &self.places[i]
            saved += place.cost
            if place.is_leaf:
                ends[count] = place.vertex
                count += 1
            else:
                saved -= self.graph.nodes[place.vertex].score
        return count > 2 and old > 2 and self._spans_for_less(ends, count, saved)

    cdef bint _spans_for_less(self, int32_t* ends, int32_t count, double saved) noexcept nogil:
        """Prim's method. The vertices that it has joined move to the back of `ends`."""
        cdef double nearest[LARGEST_PIECE]
        cdef double paid = 0
        cdef int32_t i, last, best
        for i in range(count):
            nearest[i] = INFINITY
        for last in range(count - 1, 0, -1):
            best = 0
            for i in range(last):
                nearest[i] = min(nearest[i], self.between(ends[i], ends[last]))
                if nearest[i] < nearest[best]:
                    best = i
            paid += nearest[best]
            if not self._gains(paid, saved):
                return False
            ends[best], ends[last - 1] = ends[last - 1], ends[best]
            nearest[best] = nearest[last - 1]
        return True


def bypass_by_extension(ShrinkingGraph graph not None):
    """Delete each edge that is ruled out. The distances may still use it, as it was there."""
    if graph.is_weighted:
        return
    cdef Piece piece = Piece(graph)
    cdef int32_t[::1] order = in_patches(graph)
    cdef int32_t turn, v, arc, e
    with nogil:
        for turn in range(graph.n):
            v = order[turn]
            for arc in range(graph.first[v], graph.first[v + 1]):
                e = graph.arcs[arc].edge
                if graph.arcs[arc].side:
                    continue
                if piece.rules_out(e):
                    graph.drop_edge(e)
                if graph.overspends(piece.steps):
                    break
            if graph.overspends(1):
                break


cdef int32_t[::1] in_patches(ShrinkingGraph graph):
    """`in_turn`, with each vertex followed by some around it, whose tests need the same balls."""
    cdef int32_t[::1] order = np.empty(graph.n, np.int32)
    cdef int32_t turn, v, arc, done = 0, size = 0, end
    with nogil:
        for turn in range(graph.n):
            v = graph.in_turn(turn)
            if graph.mark[v] >= 0:
                continue
            order[size], graph.mark[v], done = v, 0, size
            size, end = size + 1, size + min(graph.n // PATCHES, MOST_BALLS // 8)
            while done < size < end:
                for arc in range(graph.first[order[done]], graph.first[order[done] + 1]):
                    v = graph.arcs[arc].head
                    if graph.mark[v] < 0:
                        order[size], graph.mark[v] = v, 0
                        size += 1
                done += 1
        for v in range(graph.n):
            graph.mark[v] = -1
        graph.counter.spend(graph.n + graph.m)
    return order
