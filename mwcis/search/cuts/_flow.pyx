"""Separation of directed cuts and subtour rows by maximum flow."""

from libc.stdint cimport int32_t, uint8_t

import numpy as np

from mwcis.model import tolerances

cdef double EMPTY = tolerances.EMPTY_RESIDUAL
cdef int NESTED_CUTS = 2


cdef class Network:
    """A residual network. Arc 2i is the i-th arc, and arc 2i + 1 its reverse."""

    cdef int32_t[::1] tail, first_in, next_in, via, queue
    cdef double[::1] room, supply
    cdef uint8_t[::1] seen
    cdef int32_t size

    def __init__(self, tails, heads, capacities, supplies):
        cdef int32_t arc, n = len(supplies)
        self.tail = np.column_stack([tails, heads]).ravel()
        self.room = np.column_stack([capacities, np.zeros(len(tails))]).ravel()
        self.supply = np.array(supplies)
        self.first_in, self.via, self.queue = np.full((3, n), -1, np.int32)
        self.next_in = np.empty(self.tail.shape[0], np.int32)
        self.seen = np.zeros(n, np.uint8)
        for arc in range(self.tail.shape[0]):
            self.next_in[arc] = self.first_in[self.tail[arc ^ 1]]
            self.first_in[self.tail[arc ^ 1]] = arc

    cdef double pull(self, int32_t sink, double wanted) noexcept nogil:
        """Draw flow to `sink` along shortest paths, and return how much is still wanted.

        If that is not 0, `seen` marks the vertices that can reach the sink: a minimum cut.
        """
        cdef int32_t v, source
        cdef double amount
        while wanted > EMPTY:
            source = self._nearest_supply(sink)
            if source < 0:
                return wanted
            v, amount = source, min(wanted, self.supply[source])
            while v != sink:
                amount = min(amount, self.room[self.via[v]])
                v = self.tail[self.via[v] ^ 1]
            self.supply[source] -= amount
            wanted -= amount
            v = source
            while v != sink:
                self.room[self.via[v]] -= amount
                self.room[self.via[v] ^ 1] += amount
                v = self.tail[self.via[v] ^ 1]
        return 0

    cdef int32_t _nearest_supply(self, int32_t sink) noexcept nogil:
        cdef int32_t i, u, v, arc, done = 0
        for i in range(self.size):
            self.seen[self.queue[i]] = False
        self.queue[0], self.seen[sink], self.size = sink, True, 1
        while done < self.size:
            v = self.queue[done]
            done += 1
            if self.supply[v] > EMPTY:
                return v
            arc = self.first_in[v]
            while arc >= 0:
                u = self.tail[arc]
                if self.room[arc] > EMPTY and not self.seen[u]:
                    self.queue[self.size], self.seen[u], self.via[u] = u, True, arc
                    self.size += 1
                arc = self.next_in[arc]
        return -1

    cdef void widen_cut(self) noexcept nogil:
        """Open the arcs into the last cut, so that the next one lies beyond them."""
        cdef int32_t i, arc
        for i in range(self.size):
            arc = self.first_in[self.queue[i]]
            while arc >= 0:
                if not (arc & 1 or self.seen[self.tail[arc]]):
                    self.room[arc] += 1
                arc = self.next_in[arc]

    cdef object far_side(self, int32_t sink, const double[::1] capacity):
        """The minimum cut nearest the supplies, less the vertices that send the sink nothing."""
        cdef int32_t n = self.supply.shape[0], u, v, arc, size = 0
        cdef int32_t[::1] stack = np.empty(n, np.int32)
        cdef uint8_t[::1] fed = np.zeros(n, np.uint8), side = np.zeros(n, np.uint8)
        for v in range(n):
            if self.supply[v] > EMPTY:
                stack[size], fed[v] = v, True
                size += 1
        while size:
            size -= 1
            arc = self.first_in[stack[size]]
            while arc >= 0:
                u = self.tail[arc]
                if self.room[arc ^ 1] > EMPTY and not fed[u]:
                    stack[size], fed[u] = u, True
                    size += 1
                arc = self.next_in[arc]
        stack[0], side[sink], size = sink, True, 1
        while size:
            size -= 1
            arc = self.first_in[stack[size]]
            while arc >= 0:
                u = self.tail[arc]
                if capacity[arc] > EMPTY and not (fed[u] or side[u]):
                    stack[size], side[u] = u, True
                    size += 1
                arc = self.next_in[arc]
        return np.asarray(side).view(bool)


def starved_sets(
    const int32_t[::1] tails not None,
    const int32_t[::1] heads not None,
    const double[::1] capacities not None,
    const double[::1] supplies not None,
    const double[::1] needs not None,
    double tolerance,
):
    """Pairs (t, S), with t in S, where the supply in S and the capacity into S miss t's need.

    S is an array of flags, and the shortfall exceeds `tolerance`. The list is empty only if no
    such pair exists. A flow gives the cut nearest to t (the *back* cut), the one farthest from
    it, and *nested* cuts: those that remain once the arcs of the last are opened.
    """
    cdef Network network = Network(tails, heads, capacities, supplies)
    cdef int32_t v, t
    cdef double missing, owed
    cdef int depth
    # Moving flow changes no set's total of supply and capacity. A debt that no flow can pay is
    # written off: the set around it then has a total of 0, which still shows as starved.
    with nogil:
        for v in range(supplies.shape[0]):
            if network.supply[v] < 0:
                owed, network.supply[v] = -network.supply[v], 0
                network.pull(v, owed)
    cdef double[::1] room = np.array(network.room), supply = np.array(network.supply)
    found, covered = [], np.zeros(needs.shape[0], bool)
    need = np.asarray(needs)
    for t in np.argsort(-need, kind="stable")[:np.count_nonzero(need > tolerance)]:
        if covered[t]:
            continue
        missing, size = needs[t] - tolerance, 0
        for depth in range(NESTED_CUTS + 1):
            with nogil:
                missing = network.pull(t, missing)
            if not missing or network.size <= size:
                break
            near, size = np.array(network.seen, bool), network.size
            found.append((t, near))
            if depth == 0:
                covered |= near
                far = network.far_side(t, room)
                if not np.array_equal(far, near):
                    found.append((t, far))
            network.widen_cut()
        network.room[:], network.supply[:] = room, supply
    return found
