"""Section 4 of the paper, corrected: the dynamic program over a tree decomposition.

Vertices are named by their rank in the elimination order. Each has one *slot* in all its bags.
A vertex's score, size and edges are counted when it is forgotten, which happens once, so a join
has nothing to subtract. An edge with a cost connects its ends only in the entries that pay for it.
docs/explanation/treewidth.md derives the bound that drops entries.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from mwcis.treewidth._bags cimport Bags
from mwcis.runtime._counter cimport WorkCounter
from mwcis.treewidth._partition cimport block, label_of, unite, without
from mwcis.treewidth._tables cimport NOTHING, SLOTS, Entry, Store, Table

import numpy as np

cdef struct Frame:
    # The table of a vertex's finished children, over the part of its bag that they need.
    Table table
    int32_t vertex, next_child
    uint32_t present
    int32_t members[SLOTS]
    # Totals over the forgotten vertices and their edges.
    int32_t forgotten, included
    double prizes, edge_limits
    double counted[SLOTS]  # The part of a bag vertex's profit that comes from those edges.


cdef class Tables:
    """Finds, for each size, the best set that is worth more than that size's cutoff."""

    cdef Bags bags
    cdef Store store
    cdef WorkCounter counter
    cdef bint connected, one_answer
    # An entry's size is counted up to `size_cap`, and stays there.
    cdef int32_t n, low, high, size_cap, included_count
    # The edges of v are first[v] to first[v + 1], and lead to later vertices.
    cdef const int32_t[::1] first, heads
    cdef const double[::1] weights, costs, own_multipliers, head_multipliers, edge_limits
    cdef const double[::1] scores, excess, entry_costs, best_prizes
    cdef const uint8_t[::1] included
    cdef double size_multiplier, all_prizes, all_edge_limits, root_refund, margin
    cdef int32_t[::1] slot, children, first_child
    cdef double[::1] cutoffs, threshold, values
    cdef int32_t[::1] traces, by_mask, next_by_mask
    cdef Frame* frames
    cdef int32_t depth
    # What `_prepare` works out for the present bag.
    cdef double linear[SLOTS]
    cdef double between[SLOTS][SLOTS]
    cdef uint32_t adjacent[SLOTS]
    cdef uint32_t adjacent_for_free[SLOTS]
    cdef double outside_prizes, outside_edges
    cdef int32_t outside
    cdef double[::1] bag_worth
    cdef int64_t[::1] bag_worth_of
    cdef int64_t preparation
    # The largest size that an entry's value has had, for the rounding error of the sums.
    cdef readonly double largest_sum

    def __init__(self, Bags bags not None, Store store not None, plan):
        """`plan` is a `dp.Plan`."""
        self.bags, self.store, self.counter = bags, store, bags.counter
        self.connected, self.one_answer = plan.connected, plan.one_answer
        self.first, self.heads, self.weights = plan.first, plan.heads, plan.weights
        self.own_multipliers, self.head_multipliers = plan.own_multipliers, plan.head_multipliers
        self.scores, self.excess = plan.scores, plan.excess
        self.costs, self.entry_costs = plan.costs, plan.entry_costs
        self.size_multiplier, self.root_refund = plan.size_multiplier, plan.root_refund
        self.edge_limits, self.included = plan.edge_limits, plan.included.view(np.uint8)
        self.n, self.included_count = len(plan.scores), plan.included.sum()
        self.cutoffs, self.threshold = np.tile(plan.cutoffs, (2, 1))
        self.low, self.high = np.argmax(plan.cutoffs < INFINITY), len(plan.cutoffs) - 1
        self.values = np.full(self.high + 1, -INFINITY)
        self.traces = np.full(self.high + 1, NOTHING, np.int32)
        prizes = np.sort(np.maximum(plan.excess, 0))[::-1]
        self.size_cap, self.best_prizes = self.n, np.r_[0, np.cumsum(prizes)]
        if plan.any_size:
            self.size_cap, self.best_prizes = self.high, np.full(self.high + 1, INFINITY)
        self.all_prizes, self.all_edge_limits = prizes.sum(), plan.edge_limits.sum()
        self.margin = plan.margin
        self.by_mask = np.full(2 << bags.widest, -1, np.int32)
        self.next_by_mask = np.empty(1, np.int32)
        self.bag_worth = np.empty(2 << bags.widest)
        self.bag_worth_of = np.zeros(2 << bags.widest, np.int64)
        self._lay_out()
        self._set_thresholds()
        # Pages that the stack never reaches cost nothing.
        self.frames = <Frame*> calloc(self.n + 2, sizeof(Frame))
        if self.frames == NULL:
            raise MemoryError
        self._open(self.n)

    def __dealloc__(self):
        cdef int32_t i
        for i in range(self.depth):
            free(self.frames[i].table.entries)
        free(self.frames)

    cdef _lay_out(self):
        """Vertex n is the parent of all roots. Narrow children come first: tables grow late."""
        cdef int32_t v, i
        cdef uint32_t used
        count = np.asarray(self.bags.count)
        parent = np.where(count > 0, np.asarray(self.bags.later)[:, 0], self.n)
        self.children = np.lexsort((count, parent)).astype(np.int32)
        sizes = np.bincount(parent, minlength=self.n + 1)
        self.first_child = np.r_[0, np.cumsum(sizes)].astype(np.int32)
        self.slot = np.zeros(self.n, np.int32)
        for v in range(self.n - 1, -1, -1):
            used = 0
            for i in range(self.bags.count[v]):
                used |= 1u << self.slot[self.bags.later[v, i]]
            while used >> self.slot[v] & 1:
                self.slot[v] += 1

    def run(self, int64_t steps):
        """Go on for about `steps`, or until the stop. Return whether the program has ended."""
        cdef Frame* frame
        cdef int32_t i
        cdef int64_t until = self.counter.steps + steps
        with nogil:
            while self.counter.steps < until and not self.counter.spend(20):
                frame = &self.frames[self.depth - 1]
                if frame.next_child < self.first_child[frame.vertex + 1]:
                    frame.next_child += 1
                    self._open(self.children[frame.next_child - 1])
                elif frame.vertex < self.n:
                    self._close(frame)
                else:
                    for i in range(0 if self.connected else frame.table.size):
                        self._offer(&frame.table.entries[i])
                    with gil:
                        return True
        return False

    def found(self):
        """The best set so far of each size that has one, as {size: (value, ranks)}."""
        sizes = np.flatnonzero(np.isfinite(self.values)).tolist()
        if self.one_answer and sizes:
            sizes = [np.argmax(self.values)]
        values, traces = np.asarray(self.values), np.asarray(self.traces)
        return {k: (float(values[k]), self.store.vertices(traces[k])) for k in sizes}

    cdef int _open(self, int32_t v) except -1 nogil:
        cdef Frame* frame = &self.frames[self.depth]
        cdef int32_t slot
        frame.vertex, frame.next_child, frame.present = v, self.first_child[v], 0
        frame.forgotten = frame.included = 0
        frame.prizes = frame.edge_limits = 0
        for slot in range(SLOTS):
            frame.counted[slot] = 0
        self.depth += 1
        self.store.put(Entry(0, 0, 0, NOTHING, NOTHING, 0))
        return self.store.replace(&frame.table)

    cdef int _close(self, Frame* frame) except -1 nogil:
        """Forget the frame's vertex, and hand its table to the parent."""
        cdef Frame* parent = frame - 1
        cdef int32_t i, e, v = frame.vertex, next_child = parent.next_child, above = parent.vertex
        self._introduce(frame, v)
        for i in range(self.bags.count[v]):
            self._introduce(frame, self.bags.later[v, i])
        for e in range(self.first[v], self.first[v + 1]):
            if self.costs[e]:
                self._buy(frame, e)
        self._forget(frame)
        if parent.forgotten:
            for i in range(self.bags.count[v]):
                self._introduce(parent, self.bags.later[v, i])
            self._join(parent, frame)
            self.store.discard(&frame.table)
        else:
            self.store.discard(&parent.table)
            parent[0] = frame[0]
            parent.vertex, parent.next_child, frame.table = above, next_child, Table(NULL, 0, 0)
        self.depth -= 1
        return 0

    cdef int _introduce(self, Frame* frame, int32_t v) except -1 nogil:
        cdef int32_t i, other, slot = self.slot[v]
        cdef Entry entry
        if frame.present >> slot & 1:
            return 0
        frame.present |= 1u << slot
        frame.members[slot] = v
        self._prepare(frame)
        for i in range(frame.table.size):
            if self.counter.spend(8):
                break
            entry = frame.table.entries[i]
            if not self.included[v]:
                self._keep(&entry)
            if self.connected:
                entry.partition |= <uint64_t> (slot + 1) << 4 * slot
                for other in range(self.bags.widest + 1):
                    if (entry.chosen & self.adjacent_for_free[slot]) >> other & 1:
                        entry.partition = unite(entry.partition, slot, other)
            else:
                entry.partition |= <uint64_t> 1 << 4 * slot
            entry.chosen |= 1u << slot
            self._keep(&entry)
        return self.store.replace(&frame.table)

    cdef int _buy(self, Frame* frame, int32_t e) except -1 nogil:
        """Where this edge of the frame's vertex joins two blocks, add an entry that pays for it."""
        cdef int32_t i, slot = self.slot[frame.vertex], other = self.slot[self.heads[e]]
        cdef uint64_t ours, theirs
        cdef Entry entry
        self._prepare(frame)
        for i in range(frame.table.size):
            if self.counter.spend(6):
                break
            entry = frame.table.entries[i]
            self.store.put(entry)
            ours, theirs = label_of(entry.partition, slot), label_of(entry.partition, other)
            if ours and theirs and ours != theirs:
                entry.partition = unite(entry.partition, slot, other)
                self._add(&entry, -self.costs[e])
                self._keep(&entry)
        return self.store.replace(&frame.table)

    cdef int _forget(self, Frame* frame) except -1 nogil:
        cdef int32_t i, e, v = frame.vertex, slot = self.slot[v]
        cdef uint64_t label
        cdef Entry entry
        frame.present ^= 1u << slot
        frame.forgotten += 1
        frame.included += self.included[v]
        frame.prizes += max(self.excess[v], 0.0)
        frame.counted[slot] = 0
        for e in range(self.first[v], self.first[v + 1]):
            frame.edge_limits += self.edge_limits[e]
            frame.counted[self.slot[self.heads[e]]] += self.head_multipliers[e]
        self._prepare(frame)
        for i in range(frame.table.size):
            if self.counter.spend(6):
                break
            entry = frame.table.entries[i]
            label = label_of(entry.partition, slot)
            if label:
                entry.chosen ^= 1u << slot
                entry.size, entry.extra = min(entry.size + 1, self.size_cap), -2 - v
                self._add(&entry, self.scores[v])
                for e in range(self.first[v], self.first[v + 1]):
                    if entry.chosen >> self.slot[self.heads[e]] & 1:
                        self._add(&entry, self.weights[e])
                if not self.connected:
                    entry.partition ^= label << 4 * slot
                elif block(entry.partition, label) != <uint64_t> 1 << 4 * slot:
                    entry.partition = without(entry.partition, slot)
                else:
                    # A block without a bag vertex can never be joined again.
                    if not entry.chosen and frame.included == self.included_count:
                        self._offer(&entry)
                    continue
            self._keep(&entry)
        return self.store.replace(&frame.table)

    cdef int _join(self, Frame* frame, Frame* child) except -1 nogil:
        """The child's bag is part of the frame's. Entries pair up where they agree on it."""
        cdef Entry* theirs = child.table.entries
        cdef Entry* ours
        cdef Entry entry
        cdef int32_t i, j, slot, pairs
        frame.forgotten += child.forgotten
        frame.included += child.included
        frame.prizes += child.prizes
        frame.edge_limits += child.edge_limits
        for slot in range(SLOTS):
            frame.counted[slot] += child.counted[slot]
        self._prepare(frame)
        if child.table.size > self.next_by_mask.shape[0]:
            with gil:
                self.next_by_mask = np.empty(2 * <int64_t> child.table.size, np.int32)
        for j in range(child.table.size):
            self.next_by_mask[j], self.by_mask[theirs[j].chosen] = self.by_mask[theirs[j].chosen], j
        for i in range(frame.table.size):
            ours = &frame.table.entries[i]
            j, pairs = self.by_mask[ours.chosen & child.present], 1
            while j >= 0:
                entry = ours[0]
                self._add(&entry, theirs[j].value)
                entry.size = min(entry.size + theirs[j].size, self.size_cap)
                entry.extra = theirs[j].trace
                if self._may_win(&entry):
                    if self.connected:
                        entry.partition = self._merge(entry.partition, theirs[j].partition)
                    self.store.put(entry)
                j, pairs = self.next_by_mask[j], pairs + 1
            if self.counter.spend(3 * <int64_t> pairs):
                break
        for j in range(child.table.size):
            self.by_mask[theirs[j].chosen] = -1
        return self.store.replace(&frame.table)

    cdef inline uint64_t _merge(self, uint64_t partition, uint64_t other) noexcept nogil:
        cdef int32_t slot = 0, first
        while other:
            first = <int32_t> (other & 15) - 1
            if 0 <= first < slot:
                partition = unite(partition, slot, first)
            other, slot = other >> 4, slot + 1
        return partition

    cdef void _prepare(self, Frame* frame) noexcept nogil:
        """Split the bound into what the bag's chosen vertices add, and what lies outside."""
        cdef int32_t slot, other, v, e, slots = self.bags.widest + 1
        self.preparation += 1
        self.outside = self.n - frame.forgotten
        self.outside_prizes = self.all_prizes - frame.prizes
        self.outside_edges = self.all_edge_limits - frame.edge_limits + self.margin
        for slot in range(slots):
            self.adjacent[slot] = self.adjacent_for_free[slot] = 0
            if frame.present >> slot & 1:
                v = frame.members[slot]
                self.linear[slot] = self.excess[v] + self.entry_costs[v] - frame.counted[slot]
                self.outside_prizes -= max(self.excess[v], 0.0)
                self.outside -= 1
        for slot in range(slots):
            if not frame.present >> slot & 1:
                continue
            v = frame.members[slot]
            for e in range(self.first[v], self.first[v + 1]):
                other = self.slot[self.heads[e]]
                if frame.present >> other & 1 and frame.members[other] == self.heads[e]:
                    self.adjacent[slot] |= 1u << other
                    self.adjacent[other] |= 1u << slot
                    if not self.costs[e]:
                        self.adjacent_for_free[slot] |= 1u << other
                        self.adjacent_for_free[other] |= 1u << slot
                    self.between[slot][other] = self.between[other][slot] = self.weights[e]
                    self.linear[slot] -= self.own_multipliers[e]
                    self.linear[other] -= self.head_multipliers[e]
                    self.outside_edges -= self.edge_limits[e]
        self.counter.spend(20)

    cdef inline void _add(self, Entry* entry, double term) noexcept nogil:
        entry.value += term
        if fabs(entry.value) > self.largest_sum:
            self.largest_sum = fabs(entry.value)

    cdef inline int _keep(self, Entry* entry) except -1 nogil:
        return self.store.put(entry[0]) if self._may_win(entry) else 0

    cdef inline bint _may_win(self, const Entry* entry) noexcept nogil:
        cdef uint32_t rest = entry.chosen
        cdef int32_t size = entry.size
        while rest:
            rest, size = rest & (rest - 1), size + 1
        size = min(size, self.size_cap)
        if size > self.high or size + self.outside < self.low:
            return False
        if self.bag_worth_of[entry.chosen] != self.preparation:
            self._value_bag(entry.chosen)
        return (
            entry.value - self.size_multiplier * entry.size + self.bag_worth[entry.chosen]
            + self.outside_edges + min(self.outside_prizes, self.best_prizes[self.high - size])
        ) > self.threshold[size]

    cdef void _value_bag(self, uint32_t chosen) noexcept nogil:
        cdef int32_t slot, other
        cdef double worth = 0 if chosen else self.root_refund
        for slot in range(self.bags.widest + 1):
            if chosen >> slot & 1:
                worth += self.linear[slot]
                for other in range(slot):
                    if (chosen & self.adjacent[slot]) >> other & 1:
                        worth += self.between[slot][other]
        self.bag_worth[chosen], self.bag_worth_of[chosen] = worth, self.preparation

    cdef int _offer(self, const Entry* entry) except -1 nogil:
        cdef int32_t k, trace
        if entry.value <= self.cutoffs[entry.size]:
            return 0
        trace = self.store.hold(entry.trace, entry.extra)
        self.store.release(self.traces[entry.size])
        self.traces[entry.size], self.values[entry.size] = trace, entry.value
        for k in range(self.low, self.high + 1):
            if self.one_answer or k == entry.size:
                self.cutoffs[k] = entry.value
        self._set_thresholds()
        return 0

    cdef void _set_thresholds(self) noexcept nogil:
        """An entry with k vertices can still become a set of any larger size."""
        cdef int32_t k
        cdef double lowest = INFINITY
        for k in range(self.high, -1, -1):
            lowest = self.threshold[k] = min(lowest, self.cutoffs[k] - self.size_multiplier * k)
        self.counter.spend(self.high // 4)
