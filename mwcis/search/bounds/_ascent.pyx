"""Dual ascent on directed cuts, after Wong (1984), for prize-collecting Steiner arborescences.

A vertex with a *prize* is a *terminal*, and each arc has a *cost*. The bound starts as the sum of
the prizes.

Take a region that does not hold the root. A set either enters it by an arc, or misses all its
prizes. So the cut's dual variable may rise by an amount that is taken off each arc into the region
and off the prizes inside, and the bound falls by as much.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mwcis.model._graph cimport Arc, Graph
from mwcis.model._heap cimport HeapEntry, heap_init, heap_pop, heap_push
from mwcis.runtime._counter cimport WorkCounter

import numpy as np

from mwcis.model import tolerances

cdef double SATURATED = tolerances.SATURATED
# A region pauses once its cut has this many times the arcs of the next smallest.
cdef double ALLOWANCE = 1.5


cdef class Cuts:
    """Directed cuts with their duals. Nested regions share their members."""


cdef class DualAscent:
    """A subclass sets the graph, the costs, the prizes and the bound, then grows the regions."""

    def __init__(self, Graph graph not None, WorkCounter counter not None, n, arcs):
        """With room for so many vertices and arcs. `graph` has the tolerances."""
        self.graph, self.counter, self.heap_room = graph, counter, arcs + n
        self.arc_cost = np.empty(arcs + 1)
        self.entry_cost, self.prize, self.vertex_cost, self.distance = np.empty((4, n))
        self.active, self.inside = np.zeros((2, n), np.uint8)
        self.guide = np.full(n, -1, np.int32)
        self.region, self.boundary, self.touched = np.empty((3, n), np.int32)
        self.first_waiting, self.next_waiting = np.empty((2, n), np.int32)
        self.path_order, self.via = np.empty((2, n), np.int32)
        self.buffers = [heap_init(&self.paths, arcs + n), heap_init(&self.terminals, 2 * n)]

    cdef void grow_regions(self, double cutoff) noexcept nogil:
        """Lower `bound`, which is valid afterwards unless the counter has stopped."""
        cdef double next_size, gap
        cdef HeapEntry top
        gap = max(self.bound - cutoff, 0.0)
        while self.terminals.size and not self.counter.stopped:
            if self.has_root and self.bound <= cutoff:
                break
            # Small regions go first: they saturate the fewest arcs for what they gain.
            top = heap_pop(&self.terminals)
            if self.active[top.item]:
                next_size = self.terminals.entries[0].key if self.terminals.size else INFINITY
                self._grow(top.item, ALLOWANCE * next_size, gap)
        if not self.has_root:
            self._normalise_root_costs()

    cdef double safe_bound(self) noexcept nogil:
        """`bound`, raised by the rounding error that it may have."""
        return self.bound + self.graph.excess_error(self.additions, self.magnitude)

    cdef double gap_to(self, double cutoff) noexcept nogil:
        """A set whose reduced costs and missed prizes add up to this is worth at most `cutoff`."""
        return self.bound - cutoff + self.graph.excess_error(
            self.additions, self.magnitude + fabs(cutoff)
        )

    cdef void begin_at(self, int32_t v) noexcept nogil:
        """Call this for each vertex, once it has its prize and entry cost."""
        self.distance[v], self.first_waiting[v] = INFINITY, -1
        self.active[v] = self.prize[v] > 0 and not (self.has_root and self.entry_cost[v] == 0)
        if self.active[v]:
            heap_push(&self.terminals, self.first[v + 1] - self.first[v], v)

    cdef void _grow(self, int32_t terminal, double allowance, double gap) noexcept nogil:
        """Grow the terminal's region against the arcs: many steps of ascent in one Dijkstra.

        Growth ends at the root component, at another active terminal, when the radius equals the
        region's prizes, or once its cut exceeds the allowance. A cut that the guiding tree crosses
        more than once counts as huge: the tree would pay twice for what the bound gains once.
        """
        cdef double* distance = &self.distance[0]
        cdef double* arc_cost = &self.arc_cost[0]
        cdef Arc* arcs = self.arcs
        cdef int32_t u, v, i, arc, size = 0, boundary = 1, touched = 1, met = -1, scanned = 0
        cdef int32_t cut = 0, crossings = 0
        cdef double key = 0, radius = 0, prizes = 0, to_root = INFINITY, farther
        cdef bint has_root = self.has_root, paused = False
        cdef HeapEntry top
        self.paths.size = 0
        self.boundary[0] = self.touched[0] = terminal
        distance[terminal] = 0
        while True:
            if boundary:  # These vertices lie exactly at the present radius.
                boundary -= 1
                v = self.boundary[boundary]
            else:
                key = cut + max(crossings - 1, 0) * <double> self.heap_room
                farther = min(prizes, to_root)
                if not self.paths.size or self.paths.entries[0].key >= farther:
                    # `farther` is infinite only if nothing reaches an unjoined vertex. Then no
                    # set is feasible, and any radius that closes the gap is valid.
                    radius = farther if farther < INFINITY else 2 * (radius + gap) + 1
                    break
                top = heap_pop(&self.paths)
                v = top.item
                if top.key > distance[v]:
                    continue
                if key > allowance:
                    paused = True
                    break
                radius = top.key
                if self.active[v]:
                    met = v
                    break
            if self.counter.stops_at(size):
                return
            self.region[size] = v
            size += 1
            prizes += self.prize[v]
            if has_root:
                to_root = min(to_root, radius + self.entry_cost[v])
                if to_root <= radius:
                    break
            scanned += self.first[v + 1] - self.first[v]
            self.inside[v] = True
            crossings += self.guide[v] >= 0 and not self.inside[self.guide[v]]
            for arc in range(self.first[v], self.first[v + 1]):
                u, farther = arcs[arc].head, radius + arc_cost[arc]
                cut += -1 if self.inside[u] else 1
                crossings -= self.inside[u] & (self.guide[u] == v)
                if farther < distance[u] and farther < to_root:
                    if distance[u] == INFINITY:
                        self.touched[touched] = u
                        touched += 1
                    distance[u] = farther
                    if farther > radius:
                        heap_push(&self.paths, farther, u)
                    elif self.active[u]:
                        met = u
                        break
                    else:
                        self.boundary[boundary] = u
                        boundary += 1
            if met >= 0:
                break

        if radius > 0:
            self._reduce_costs(size, radius, to_root)
            if self.log is not None:
                self._log_cuts(size, radius)
            self._reduce_prizes(size, radius)
            self.bound -= radius
            self.additions += 2
            self.magnitude += radius
        for i in range(touched):
            distance[self.touched[i]], self.inside[self.touched[i]] = INFINITY, False
        self.counter.spend(5 + 2 * scanned + 2 * touched)

        self.active[terminal] = paused
        if paused:
            heap_push(&self.terminals, key, terminal)
        elif met >= 0:
            self.next_waiting[terminal] = self.first_waiting[met]
            self.first_waiting[met] = terminal
        elif prizes <= radius:
            for i in range(size):
                self.prize[self.region[i]] = 0
            self._wake_waiting(terminal, cut)

    cdef void _reduce_costs(self, int32_t size, double radius, double to_root) noexcept nogil:
        """An arc into v is in the cut from v's distance until its other end's, or the radius.

        A saturated arc gets exactly 0, so that rounding cannot keep it out of a later region.
        """
        cdef double* distance = &self.distance[0]
        cdef double* arc_cost = &self.arc_cost[0]
        cdef int32_t i, v, arc
        cdef double until
        for i in range(size):
            v = self.region[i]
            self.entry_cost[v] -= radius - distance[v]
            if to_root <= radius and self.entry_cost[v] <= SATURATED * radius:
                self.entry_cost[v] = 0
            for arc in range(self.first[v], self.first[v + 1]):
                until = min(distance[self.arcs[arc].head], radius)
                if until >= distance[v] + arc_cost[arc]:
                    arc_cost[arc] = 0
                elif until > distance[v]:
                    arc_cost[arc] -= until - distance[v]

    cdef void _log_cuts(self, int32_t size, double radius) noexcept nogil:
        """One for each distance in the region, and for each prize that pays as it grows."""
        cdef int32_t i, payer = 0, begin = self.log.members.size()
        cdef double reached = 0, paid = self.prize[self.region[0]], until, end
        for i in range(size):
            self.log.members.push_back(self.region[i])
            until = self.distance[self.region[i + 1]] if i + 1 < size else radius
            while reached < until:
                while paid <= reached and payer < i:
                    payer += 1
                    paid += self.prize[self.region[payer]]
                end = until if payer == i else min(paid, until)
                self.log.cuts.push_back(
                    Cut(begin, begin + i + 1, self.region[payer], end - reached)
                )
                reached = end

    cdef void _reduce_prizes(self, int32_t size, double amount) noexcept nogil:
        """Take the amount off the prizes in the order in which their vertices joined the region.

        Growth keeps the radius within the prizes so far, so each prize pays only for cuts that
        hold its vertex.
        """
        cdef int32_t i, v
        cdef double part
        for i in range(size):
            v = self.region[i]
            part = min(amount, self.prize[v])
            self.prize[v] -= part
            amount -= part
            if amount <= 0:
                return

    cdef void _wake_waiting(self, int32_t terminal, int32_t key) noexcept nogil:
        """This terminal's prize is used up, so those whose regions ended at it grow on."""
        cdef int32_t u, stacked = 1
        self.touched[0] = terminal
        while stacked:
            stacked -= 1
            u = self.first_waiting[self.touched[stacked]]
            self.first_waiting[self.touched[stacked]] = -1
            while u >= 0:
                if self.prize[u] > 0:
                    self.active[u] = True
                    heap_push(&self.terminals, key, u)
                else:
                    self.touched[stacked] = u
                    stacked += 1
                u = self.next_waiting[u]

    cdef void _normalise_root_costs(self) noexcept nogil:
        """With no root yet, entry costs may be negative: no arc enters a region around the root.

        A set pays exactly one entry cost, so the least of them moves into the bound.
        """
        cdef int32_t v
        cdef double least = INFINITY
        for v in range(self.n):
            least = min(least, self.entry_cost[v])
        self.bound -= least
        if least < INFINITY:
            self.magnitude += fabs(least)
            for v in range(self.n):
                self.entry_cost[v] -= least

    cdef void find_paths(self, double cutoff) noexcept nogil:
        """Find the shortest paths from the root in reduced costs, as far as the gap."""
        cdef Arc* arcs = self.arcs
        cdef double* distance = &self.distance[0]
        cdef double* arc_cost = &self.arc_cost[0]
        cdef int32_t u, v, arc
        cdef double gap = self.gap_to(cutoff), farther, least
        cdef HeapEntry top
        self.paths.size = self.reached = 0
        for v in range(self.n):
            if self.counter.stops_at(v):
                return
            least = self.entry_cost[v]
            for arc in range(self.first[v], self.first[v + 1]):
                least = min(least, arc_cost[arc])
            self.vertex_cost[v] = least
            distance[v], self.via[v] = min(self.entry_cost[v], gap), -1
            if distance[v] < gap and self.has_root:
                heap_push(&self.paths, distance[v], v)
        # Without a root nearly every vertex is a source. One sweep finds the few that a path beats.
        for v in range(0 if self.has_root else self.n):
            if self.counter.stops_at(v):
                return
            least = distance[v]
            for arc in range(self.first[v], self.first[v + 1]):
                least = min(least, distance[arcs[arc].head] + arc_cost[arc])
            if least < distance[v]:
                distance[v] = least
                heap_push(&self.paths, least, v)
        self.counter.spend(self.first[self.n] // 2)
        while self.paths.size:
            top = heap_pop(&self.paths)
            v = top.item
            if top.key > distance[v]:
                continue
            if self.counter.spend(4 + self.first[v + 1] - self.first[v]):
                return
            self.path_order[self.reached] = v
            self.reached += 1
            for arc in range(self.first[v], self.first[v + 1]):
                u, farther = arcs[arc].head, top.key + arc_cost[arcs[arc].twin]
                if farther < distance[u]:
                    distance[u], self.via[u] = farther, arcs[arc].twin
                    heap_push(&self.paths, farther, u)
