"""Local search on a Steiner tree, with the moves of Uchoa and Werneck (2012), under annealing.

A *key path* is one whose inner vertices have no other tree edge and are not included. Insertion
joins a vertex to the tree by several paths, and each closes a cycle that loses its dearest key
path; from a vertex of the tree, that is key-path exchange. Elimination takes a vertex and its key
paths away, and joins the parts anew. Each move looks only so far around it, and mostly not far.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from mwcis.model._heap cimport HeapEntry, heap_pop, heap_push
from mwcis.presolve._shrinking cimport ShrinkingGraph
from mwcis.runtime._random cimport below, uniform
from mwcis.search.steiner._tree cimport SteinerTree, is_terminal

import numpy as np

cdef enum:  # In place of an arc to the parent.
    TOP = -1
    OUTSIDE = -2

cdef struct Place:
    int32_t up, parent, child, older, younger  # `child` is the youngest, or -1.
    int32_t up_before  # Valid if the present move is the last that `changed` it.
    int32_t via  # Towards the source. Valid, like `distance`, if the present search `reached` it.
    int32_t sharers  # Valid if the present move has `shared` it.
    int64_t changed, reached, walked, shared
    double paid, distance

cdef struct Stretch:
    # A path, with the cost of its edges less its inner scores. In the tree it leads upwards.
    int32_t start, end
    double cost

# A search scans at least so many vertices, and at most so many.
cdef double LEAST_REACH = 3, MOST_REACH = 300
cdef int32_t MOST_CYCLES = 12
# Lengths are blurred by up to this share of the temperature.
cdef double BLUR = 0.2
# In this last share of a run, the temperature falls on to 0.
cdef double QUENCH = 0.15
# The share of eliminations among the moves; and that where all key paths cost about the same.
cdef double ELIMINATIONS = 0.7, EVEN_ELIMINATIONS = 0.96
# About the same means within this factor of the cheapest edge.
cdef double EVEN = 1.5


cdef class TreeSearch(SteinerTree):
    """It stays with one graph."""

    cdef uint64_t random
    cdef Place* places
    cdef object place_buffer
    cdef double[::1] prices
    cdef int32_t[::1] changes, orphans, queue
    cdef int32_t change_count, pinned
    # Moves, searches and walks take their stamps from `clock`.
    cdef int64_t clock, move, search, steps
    # What the present move has gained so far.
    cdef double gain
    cdef double cheapest, longest, jitter
    # Whether most key paths are single edges of about the same cost.
    cdef bint is_even

    def __init__(self, ShrinkingGraph graph not None, uint64_t seed):
        SteinerTree.__init__(self, graph)
        cdef int32_t arc, n = graph.n + 1
        cdef uint8_t[::1] buffer = np.zeros(n * sizeof(Place), np.uint8)
        self.random, self.place_buffer, self.places = seed, buffer, <Place*> &buffer[0]
        self.changes, self.orphans, self.queue = np.empty((3, n), np.int32)
        self.prices, self.cheapest = np.empty(2 * graph.m), INFINITY
        with nogil:
            for arc in range(2 * graph.m):
                self.prices[arc] = self.price_of(arc)
                self.cheapest = min(self.cheapest, self.cost_of(arc))
            self.counter.spend(n + graph.m)

    def construct(self, const double[::1] levels not None, double noise):
        """Grow a tree. An edge is the cheaper, the higher the levels of both its ends.

        It is also up to `noise` dearer. The vertices of level 1 stay if they are of use.
        """
        cdef double[::1] share = np.empty(self.n)
        cdef int32_t v, root = 0
        cdef double merit, most = -INFINITY
        with nogil:
            for v in range(self.n):
                share[v] = max(1 - levels[v], 0.0) * (1 + noise * uniform(&self.random))
                merit = self.nodes[v].included if self.graph.included else self.nodes[v].score
                merit *= (0.1 + levels[v]) * (1 + uniform(&self.random))
                if merit > most:
                    root, most = v, merit
            self.grow(root, NULL, &share[0])

    def anneal(self, int64_t steps, double hot, double cold):
        """Cool down within so many steps, and end at the best tree that a sweep has left.

        The temperatures are in mean costs of a key path.
        """
        cdef uint8_t[::1] best = self.holds.copy()
        cdef int64_t until = self.counter.steps + steps
        cdef int32_t root = self.order[0]
        cdef double most = self.value, left
        with nogil:
            while self.counter.steps < until and not self.counter.stopped and most > -INFINITY:
                left = <double> (until - self.counter.steps) / steps
                self._sweep((cold + (hot - cold) * left) * min(left / QUENCH, 1.0), until)
                if self.value >= most:
                    most, root = self.value, self.order[0]
                    best[:] = self.holds
            self.holds[:] = best
            self.span(root, False)
            self.cut_back()

    cdef void _sweep(self, double temperature, int64_t until) noexcept nogil:
        """A few moves for each vertex. The result is spanned from a new root, and cut back."""
        cdef int32_t u, v, root = self.order[0], _
        cdef double least, eliminations
        cdef bint is_missed
        temperature *= self._load()
        self.jitter = BLUR * temperature
        eliminations = EVEN_ELIMINATIONS if self.is_even else ELIMINATIONS
        for _ in range(20 + 4 * self.size):
            self.clock += 1
            self.move, self.change_count, self.gain, self.steps = self.clock, 0, 0, 20
            least = temperature * rough_log(uniform(&self.random) + 1e-9)
            v, self.pinned = self.order[below(&self.random, self.size)], -1
            if uniform(&self.random) < eliminations and self.places[v].up >= 0:
                self._eliminate(v, least)
            else:
                u = below(&self.random, self.n)
                is_missed = self.nodes[u].score > 0 and self.places[u].up == OUTSIDE
                self._insert(self._stray_from(u if is_missed else v))
            self._settle(least)
            if self.counter.spend(self.steps) or self.counter.steps >= until:
                break
        for v in range(self.n):
            self.holds[v] = self.places[v].up != OUTSIDE
        for _ in range(10):
            v = self.order[below(&self.random, self.size)]
            if self.holds[v] and (self.nodes[v].included or not self.graph.included):
                root = v
        self.span(root, False)
        self.cut_back()

    cdef double _load(self) noexcept nogil:
        """Set `places` and `longest` from the tree. Return the mean cost of its key paths."""
        cdef int32_t i, v, paths = 0
        cdef double total = 0, cost
        cdef Place* place
        for v in range(self.n):
            self.places[v].up, self.places[v].child = OUTSIDE, -1
        self.longest = 0
        for i in range(self.size):
            self._place(self.order[i], self.up[self.order[i]] if i else TOP)
        for i in range(self.size):
            v = self.order[i]
            place, self.label[v] = &self.places[v], 0
            if i:
                cost = self.prices[self.arcs[place.up].twin]
                total += cost
                self.label[v] = self.label[place.parent] + cost
            self.longest = max(self.longest, self.label[v], self.nodes[v].score)
            if is_terminal(&self.nodes[v]) or not self._has_one_child(v):
                self.label[v] = 0
                paths += 1
        self.counter.spend(self.n + 8 * self.size)
        self.is_even = total < EVEN * self.cheapest * paths
        return total / max(paths, 1)

    cdef int32_t _stray_from(self, int32_t v) noexcept nogil:
        cdef int32_t degree
        while uniform(&self.random) < 0.7 and (degree := self.first[v + 1] - self.first[v]):
            v = self.arcs[self.first[v] + below(&self.random, degree)].head
        return v

    cdef inline int32_t _reach(self) noexcept nogil:
        """How many vertices a search scans. Each order of magnitude gets as many steps."""
        return <int32_t> (LEAST_REACH / (uniform(&self.random) + LEAST_REACH / MOST_REACH))

    cdef void _insert(self, int32_t v) noexcept nogil:
        """On the way it collects the prizes that pay for their paths."""
        cdef int32_t u, arc, cycles = 0, reach = self._reach() - 2
        cdef bint is_joined = self.places[v].up != OUTSIDE
        cdef HeapEntry top
        cdef Stretch path
        self._begin_search()
        self.pinned = v
        self._label(v, -1, 0)
        heap_push(&self.heap, 0, v)
        if not is_joined:
            self._change(v, TOP)
        while self.heap.size and cycles < MOST_CYCLES:
            top = heap_pop(&self.heap)
            u = top.item
            self.steps += 6
            if top.key > self.places[u].distance:
                continue
            if u != v and self.places[u].up != OUTSIDE:
                cycles += 1
                if is_joined:
                    self._exchange(u)
                else:
                    self._hang_start(self._path_from(u))
                is_joined = True
                continue
            if u != v and self.nodes[u].score > 0:
                path = self._path_from(u)
                if self.nodes[u].score + self._blur(u) >= path.cost:
                    self._hang_end(path)
            if reach > 0 or u == v:
                reach -= 1
                self.steps += 2 * (self.first[u + 1] - self.first[u])
                for arc in range(self.first[u], self.first[u + 1]):
                    self._relax(arc, top.key + self._length(arc), 1.5 * self.longest, reach > 0)
        if not is_joined:
            self.gain = -INFINITY

    cdef inline void _relax(
        self, int32_t arc, double distance, double limit, bint may_leave
    ) noexcept nogil:
        cdef int32_t u = self.arcs[arc].head
        cdef Place* place = &self.places[u]
        if distance <= limit and (may_leave or place.up != OUTSIDE or self.nodes[u].score > 0):
            if place.reached != self.search or distance < place.distance:
                self._label(u, self.arcs[arc].twin, distance)
                heap_push(&self.heap, distance, u)
                self.steps += 2

    cdef void _exchange(self, int32_t end) noexcept nogil:
        """Add the search's path to `end`, if the cycle has a key path that is as dear."""
        cdef Stretch path = self._path_from(end), at_start, at_end
        cdef int32_t meeting = self._common_ancestor(path.start, end)
        at_start, at_end = self._dearest(path.start, meeting), self._dearest(end, meeting)
        if at_start.cost > at_end.cost and at_start.cost >= path.cost:
            self._cut(at_start)
            self._hang_start(path)
        elif at_end.cost >= path.cost:
            self._cut(at_end)
            self._hang_end(path)

    cdef Stretch _path_from(self, int32_t end) noexcept nogil:
        """The search's path, back to the first vertex that is not outside."""
        cdef Stretch path = Stretch(end, end, 0)
        cdef int32_t arc
        while True:
            arc = self.places[path.start].via
            path.start = self.arcs[arc].head
            path.cost += self.cost_of(arc)
            self.steps += 1
            if self.places[path.start].up != OUTSIDE:
                return path
            path.cost -= self.nodes[path.start].score

    cdef int32_t _common_ancestor(self, int32_t u, int32_t v) noexcept nogil:
        self.clock += 1
        while True:
            if u >= 0:
                if self.places[u].walked == self.clock:
                    return u
                self.places[u].walked = self.clock
                u = self.places[u].parent
            u, v = v, u
            self.steps += 2

    cdef Stretch _dearest(self, int32_t v, int32_t ancestor) noexcept nogil:
        """The part of a key path between the two that saves most, prizes considered."""
        cdef Stretch best = Stretch(v, v, -INFINITY)
        cdef int32_t low = v
        cdef double saving = 0, blurred
        cdef bint is_key
        while v != ancestor:
            saving += self.places[v].paid
            blurred = saving + self._blur(v)
            v = self.places[v].parent
            if blurred > best.cost:
                best = Stretch(low, v, blurred)
            saving -= self.nodes[v].score
            is_key = self.nodes[v].included or v == self.pinned or not self._has_one_child(v)
            if is_key or saving < 0:
                low, saving = v, 0
        return best

    cdef void _cut(self, Stretch stretch) noexcept nogil:
        cdef int32_t v = self.places[stretch.start].parent, above
        self._change(stretch.start, TOP)
        while v != stretch.end:
            above = self.places[v].parent
            self._change(v, OUTSIDE)
            v = above

    cdef void _eliminate(self, int32_t v, double least) noexcept nogil:
        """A terminal stays, and only loses its edges."""
        cdef Place* places = self.places
        cdef int32_t i, u, child, count = 0, above = places[v].parent
        while places[v].child >= 0:
            u = places[v].child
            self._change(u, TOP)
            while self._has_one_child(u) and not is_terminal(&self.nodes[u]):
                child = places[u].child
                self._change(child, TOP)
                self._change(u, OUTSIDE)
                u = child
            self.orphans[count] = u
            count += 1
        if is_terminal(&self.nodes[v]):
            self._change(v, TOP)
            self.orphans[count] = v
            count += 1
        else:
            self._change(v, OUTSIDE)
            self.pinned = v
        self._prune(above)
        least -= 2 * self.jitter
        if self.is_even and count > 1:  # Those that no single edge serves should share a vertex.
            for i in range(count - 1, -1, -1):
                if self._rejoin(self.orphans[i], EVEN * self.cheapest):
                    count -= 1
                    self.orphans[i] = self.orphans[count]
            if self.gain - least < (count + (count > 0)) * self.cheapest:
                self.gain = -INFINITY
                return
            self._share_neighbours(count)
        while count and self.gain > -INFINITY:
            i = below(&self.random, count)
            count -= 1
            u, self.orphans[i] = self.orphans[i], self.orphans[count]
            if not self._rejoin(u, self.gain - least - count * self.cheapest):
                self.gain = -INFINITY

    cdef void _share_neighbours(self, int32_t count) noexcept nogil:
        """The orphans next to a vertex share the price of entering it."""
        cdef int32_t i, v, arc
        cdef Place* place
        for i in range(count):
            v = self.orphans[i]
            self.steps += self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                place = &self.places[self.arcs[arc].head]
                place.sharers = place.sharers + 1 if place.shared == self.move else 1
                place.shared = self.move

    cdef bint _rejoin(self, int32_t orphan, double limit) noexcept nogil:
        """Hang its subtree on the nearest other part, by a path that avoids `pinned`.

        A subtree is dropped if that is cheaper. Return whether either was within the limit.
        """
        cdef Place* places = self.places
        cdef int32_t* queue = &self.queue[0]
        cdef int32_t u, v, arc, done = 0, size = 1, end = -1, reach = self._reach()
        cdef double distance, farther, worth = 0
        cdef HeapEntry top
        self._begin_search()
        if self.pinned >= 0:
            self._label(self.pinned, -1, 0)
        self._label(orphan, -1, 0)
        queue[0] = orphan
        while True:
            if done < min(size, reach):
                v, distance = queue[done], 0
                done += 1
                worth += INFINITY if self.nodes[v].included else self.nodes[v].score
                worth -= places[v].paid if v != orphan else 0
                u = places[v].child
                while u >= 0:
                    self._label(u, -1, 0)
                    queue[size], u = u, places[u].older
                    size += 1
                if done == size and worth + self._blur(v) < limit:
                    end, limit = OUTSIDE, worth + self._blur(v)
            elif self.heap.size and self.heap.entries[0].key + self.cheapest < limit:
                top = heap_pop(&self.heap)
                v, distance = top.item, top.key
                if distance > places[v].distance:
                    continue
            else:
                break
            self.steps += 8 + self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                u, farther = self.arcs[arc].head, distance + self._length(arc)
                if farther > limit:
                    continue
                if places[u].up == OUTSIDE:
                    self._relax(arc, farther, limit - self.cheapest, True)
                elif not self._is_own(u, done == size):
                    end, limit, places[u].via = u, farther, self.arcs[arc].twin
        if end >= 0:
            self._hang_start(self._path_from(end))
        elif end == OUTSIDE:
            for done in range(size):
                self._change(queue[done], OUTSIDE)
        return end != -1

    cdef bint _is_own(self, int32_t v, bint all_reached) noexcept nogil:
        """Whether a vertex of the tree lies in the subtree that the search started from."""
        cdef Place* places = self.places
        cdef int32_t u = v
        cdef bint is_own
        if all_reached:
            return places[v].reached == self.search and places[v].distance == 0
        while u >= 0 and places[u].reached != self.search:
            u = places[u].parent
            self.steps += 1
        is_own = u >= 0 and places[u].distance == 0
        while v != u:
            places[v].reached, places[v].distance = self.search, not is_own
            v = places[v].parent
        return is_own

    cdef void _settle(self, double least) noexcept nogil:
        """Keep the move if it gains so much, and else undo it."""
        cdef int32_t i, v, before
        for i in range(self.change_count if self.gain > -INFINITY else 0):
            v = self.changes[i]
            self._prune(v)
            if (before := self.places[v].up_before) >= 0:
                self._prune(self.arcs[before].head)
        if not self.gain >= least:
            for i in range(self.change_count):
                self._place(self.changes[i], self.places[self.changes[i]].up_before)
        self.steps += 6 * self.change_count

    cdef void _prune(self, int32_t v) noexcept nogil:
        cdef int32_t above
        while self.places[v].up >= 0 and self.places[v].child < 0:
            if is_terminal(&self.nodes[v]):
                return
            above = self.places[v].parent
            self._change(v, OUTSIDE)
            v = above

    cdef void _hang_start(self, Stretch path) noexcept nogil:
        """Hang the start of the search's path on its end."""
        cdef int32_t arc, v = path.end
        while v != path.start:
            arc = self.places[v].via
            v = self.arcs[arc].head
            self._hang(v, self.arcs[arc].twin)

    cdef void _hang_end(self, Stretch path) noexcept nogil:
        cdef int32_t v = path.end
        while v != path.start:
            self._hang(v, self.places[v].via)
            v = self.arcs[self.places[v].via].head

    cdef void _hang(self, int32_t v, int32_t arc) noexcept nogil:
        """Make v the top of its part, and hang that by the arc."""
        cdef int32_t before
        while True:
            before = self.places[v].up
            self._change(v, arc)
            if before < 0:
                return
            v, arc = self.arcs[before].head, self.arcs[before].twin

    cdef inline void _change(self, int32_t v, int32_t up) noexcept nogil:
        cdef Place* place = &self.places[v]
        if place.changed != self.move:
            place.changed, place.up_before = self.move, place.up
            self.changes[self.change_count] = v
            self.change_count += 1
        self._place(v, up)

    cdef void _place(self, int32_t v, int32_t up) noexcept nogil:
        cdef Place* places = self.places
        cdef Place* place = &places[v]
        self.gain += self.nodes[v].score * ((up != OUTSIDE) - (place.up != OUTSIDE))
        if place.up >= 0:
            self.gain += place.paid
            if place.older >= 0:
                places[place.older].younger = place.younger
            if place.younger >= 0:
                places[place.younger].older = place.older
            else:
                places[place.parent].child = place.older
        place.up, place.parent = up, -1
        if up >= 0:
            place.parent, place.paid = self.arcs[up].head, self.cost_of(up)
            place.older, place.younger = places[place.parent].child, -1
            if place.older >= 0:
                places[place.older].younger = v
            places[place.parent].child = v
            self.gain -= place.paid

    cdef inline bint _has_one_child(self, int32_t v) noexcept nogil:
        return self.places[v].child >= 0 and self.places[self.places[v].child].older < 0

    cdef inline void _begin_search(self) noexcept nogil:
        self.clock += 1
        self.search, self.heap.size = self.clock, 0

    cdef inline void _label(self, int32_t v, int32_t via, double distance) noexcept nogil:
        cdef Place* place = &self.places[v]
        place.reached, place.via, place.distance = self.search, via, distance

    cdef inline double _length(self, int32_t arc) noexcept nogil:
        """A vertex of the tree is paid for already."""
        cdef Place* head = &self.places[self.arcs[arc].head]
        if head.up != OUTSIDE:
            return self.cost_of(arc) + self._blur(arc)
        if head.shared == self.move:
            return self.prices[arc] / head.sharers + self._blur(arc)
        return self.prices[arc] + self._blur(arc)

    cdef inline double _blur(self, int32_t item) noexcept nogil:
        """A small amount that breaks ties another way in each search."""
        return self.jitter * 2.0 ** -32 * <uint32_t> (
            (<uint32_t> item ^ <uint32_t> (self.random >> 32)) * 2654435761U
        )


cdef inline double rough_log(double x) noexcept nogil:
    """Unlike `log`, roots are rounded in the same way on every platform."""
    return 8 * (1 - 1 / sqrt(sqrt(sqrt(x))))


def projected(ShrinkingGraph graph not None, const double[::1] levels not None):
    """Levels on the problem's vertices, as levels on those of a tidy graph."""
    cdef double[::1] own = np.empty(graph.n)
    cdef int32_t v
    for v in range(graph.n):
        own[v] = levels[graph.nodes[v].members.head]
    return np.asarray(own)


def restrict(ShrinkingGraph graph not None, const uint8_t[::1] kept not None):
    """Delete the vertices that are neither kept nor included."""
    cdef int32_t v
    with nogil:
        for v in range(graph.n):
            if graph.nodes[v].alive and not (kept[v] or graph.nodes[v].included):
                graph.drop_vertex(v)
        graph.counter.spend(graph.n + graph.m)


def perturb(ShrinkingGraph graph not None, double noise, uint64_t seed):
    """Raise each cost by up to this share. The graph's values then mean nothing."""
    cdef int32_t i
    with nogil:
        for i in range(graph.m):
            graph.links[i].cost *= 1 + noise * uniform(&seed)
        for i in range(graph.n):
            if graph.nodes[i].score < 0:
                graph.nodes[i].score *= 1 + noise * uniform(&seed)
        graph.counter.spend(graph.n + graph.m)
