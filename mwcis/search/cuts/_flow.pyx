"""Separation of directed cuts and subtour rows by maximum flow."""

from libc.stdint cimport INT64_MAX, int32_t, uint8_t
from libcpp.vector cimport vector

import numpy as np

from mwcis.model import tolerances

cdef double EMPTY = tolerances.EMPTY_RESIDUAL
cdef int NESTED_CUTS = 2


cdef class Network:
    """A residual network, in which some vertices have a supply."""

    cdef int clear(self, int32_t n, double least_room) except -1 nogil:
        self.arcs.clear()
        self.supply.assign(n, 0)
        self.first_in.assign(n, -1)
        self.seen.assign(n, False)
        self.via.resize(n)
        self.queue.resize(n)
        self.size, self.least_room, self.scans, self.scan_limit = 0, least_room, 0, INT64_MAX

    cdef int add_arc(self, int32_t tail, int32_t head, double capacity) except -1 nogil:
        cdef int32_t arc = self.arcs.size()
        self.arcs.push_back(Residual(tail, self.first_in[head], capacity))
        self.arcs.push_back(Residual(head, self.first_in[tail], 0))
        self.first_in[head], self.first_in[tail] = arc, arc + 1

    cdef double pull(self, int32_t sink, double wanted) noexcept nogil:
        """Draw flow to `sink` along shortest paths, and return how much is still wanted.

        If that is not 0, `seen` marks the vertices that can reach the sink: a minimum cut.
        """
        cdef int32_t v, source
        cdef double amount
        while wanted > EMPTY and self.scans < self.scan_limit:
            source = self._nearest_supply(sink)
            if source < 0:
                return wanted
            v, amount = source, min(wanted, self.supply[source])
            while v != sink:
                amount = min(amount, self.arcs[self.via[v]].room)
                v = self.arcs[self.via[v] ^ 1].tail
            self.supply[source] -= amount
            wanted -= amount
            v = source
            while v != sink:
                self.arcs[self.via[v]].room -= amount
                self.arcs[self.via[v] ^ 1].room += amount
                v = self.arcs[self.via[v] ^ 1].tail
        return 0

    cdef int32_t _nearest_supply(self, int32_t sink) noexcept nogil:
        cdef Residual* arcs = self.arcs.data()
        cdef int32_t* queue = self.queue.data()
        cdef uint8_t* seen = self.seen.data()
        cdef int32_t i, u, arc, done = 0, size = 1, scans = 0
        cdef int32_t found = sink if self.supply[sink] > EMPTY else -1
        cdef double least_room = self.least_room
        for i in range(self.size):
            seen[queue[i]] = False
        queue[0], seen[sink] = sink, True
        while done < size and found < 0:
            arc = self.first_in[queue[done]]
            done += 1
            while arc >= 0 and found < 0:
                u = arcs[arc].tail
                if arcs[arc].room > least_room and not seen[u]:
                    queue[size], seen[u], self.via[u] = u, True, arc
                    size += 1
                    if self.supply[u] > EMPTY:
                        found = u
                arc = arcs[arc].next_in
                scans += 1
        self.size, self.scans = size, self.scans + scans + size
        return found

    cdef void widen_cut(self) noexcept nogil:
        """Open the arcs into the last cut, so that the next one lies beyond them."""
        cdef int32_t i, arc
        for i in range(self.size):
            arc = self.first_in[self.queue[i]]
            while arc >= 0:
                if not (arc & 1 or self.seen[self.arcs[arc].tail]):
                    self.arcs[arc].room += 1
                arc = self.arcs[arc].next_in

    cdef object far_side(self, int32_t sink, const vector[Residual]& at_first):
        """The minimum cut nearest the supplies, less the vertices that send the sink nothing."""
        cdef int32_t n = self.supply.size(), u, v, arc, size = 0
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
                u = self.arcs[arc].tail
                if self.arcs[arc ^ 1].room > EMPTY and not fed[u]:
                    stack[size], fed[u] = u, True
                    size += 1
                arc = self.arcs[arc].next_in
        stack[0], side[sink], size = sink, True, 1
        while size:
            size -= 1
            arc = self.first_in[stack[size]]
            while arc >= 0:
                u = self.arcs[arc].tail
                if at_first[arc].room > EMPTY and not (fed[u] or side[u]):
                    stack[size], side[u] = u, True
                    size += 1
                arc = self.arcs[arc].next_in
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
    cdef Network network = Network()
    cdef int32_t v, t, arc
    cdef double missing, owed
    cdef int depth
    network.clear(supplies.shape[0], EMPTY)
    for arc in range(tails.shape[0]):
        network.add_arc(tails[arc], heads[arc], capacities[arc])
    for v in range(supplies.shape[0]):
        network.supply[v] = supplies[v]
    # Moving flow changes no set's total of supply and capacity. A debt that no flow can pay is
    # written off: the set around it then has a total of 0, which still shows as starved.
    with nogil:
        for v in range(supplies.shape[0]):
            if network.supply[v] < 0:
                owed, network.supply[v] = -network.supply[v], 0
                network.pull(v, owed)
    cdef vector[Residual] arcs = network.arcs
    cdef vector[double] supply = network.supply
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
            near = np.array(<uint8_t[:needs.shape[0]]> network.seen.data(), bool)
            size = network.size
            found.append((t, near))
            if depth == 0:
                covered |= near
                far = network.far_side(t, arcs)
                if not np.array_equal(far, near):
                    found.append((t, far))
            network.widen_cut()
        network.arcs, network.supply = arcs, supply
    return found
