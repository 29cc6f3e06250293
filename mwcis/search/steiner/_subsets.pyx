"""Dreyfus and Wagner's dynamic program over the subsets of terminals, with most labels pruned.

Hang a best tree from an included vertex, the root. A *label* is a tree below a vertex v that holds
a subset S of the other terminals, and its cost leaves out v's own. It is two labels at v *merged*,
or one at a neighbour and an arc. The *rest* of the best tree holds the root, v, and the included
vertices outside S. Two rules keep each label of the best tree, or one that is no dearer:

- The dual ascent bounds the rest (Hougardy, Silvanus and Vygen, 2017; Fichte, Hecher and Schidler,
  2020). It pays for a path to v in reduced costs, and for each cut apart from the label's *share*:
  the cuts that miss v and that only terminals of S force a tree to enter or to pay for.
- The rest avoids each vertex that a cheaper tree joins to S, or that tree could replace the label.
  So those vertices must not separate what the rest holds (Iwata and Shigemura, 2019).
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.deque cimport deque
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from mwcis.model._graph cimport Graph
from mwcis.model._heap cimport HeapEntry, heap_pop, heap_push
from mwcis.presolve._shrinking cimport Members, Node, ShrinkingGraph
from mwcis.search.bounds._ascent cimport DualAscent

import numpy as np

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static inline int mwcis_lowest_bit(unsigned long long word) {
        unsigned long place;
        _BitScanForward64(&place, word);
        return place;
    }
    #else
    #define mwcis_lowest_bit __builtin_ctzll
    #endif
    """
    int lowest_bit "mwcis_lowest_bit" (uint64_t word) noexcept nogil

cdef enum:
    WORD = 64
    # Room for the groups of cuts.
    GROUPS_PER_TERMINAL = 3
    # The search for separators costs the whole graph. Beyond the pairs, it gets this part of all.
    SEPARATOR_PART = 3

MOST_TERMINALS = WORD
BYTES_PER_VERTEX_AND_TERMINAL = GROUPS_PER_TERMINAL * sizeof(double)

cdef struct Label:
    uint64_t subset
    # The slack is the cost less the share, and infinite once the label is pruned. A merge adds at
    # least `least_slack` to the other label's, for which each cut around S counts as shared.
    double cost, slack, least_slack
    int32_t vertex, size
    # Two labels that were merged; or a label and ~arc; or -1 twice for a terminal alone.
    int32_t left, right
    int32_t walked  # The last subset that found it in a tree.

cdef struct Merge:
    int32_t left, right, previous

cdef struct Subset:
    uint64_t terminals
    int32_t last_merge

cdef struct Block:
    # Labels at one vertex, and for each terminal those of them that hold it.
    int32_t previous, size
    int32_t labels[WORD]
    uint64_t holding[WORD]

cdef struct Visit:
    # The cheapest known tree that joins the present subset to a vertex. It may be no label.
    double cost, share
    int32_t left, right
    uint8_t is_label, settled, reached
    # No label above this cost leaves the rest a way from the root to the vertex.
    double level


cdef class SubsetTable(DualAscent):
    """For a tidy graph without weights and one root. `ascend` once, then `begin` and `run`."""

    cdef ShrinkingGraph rest
    cdef int32_t root
    # The other terminals. `bit` is 0 for any other vertex, and `required` has the included ones.
    # In a pass it also has those whose reduced prize no set above the cutoff can miss.
    cdef vector[int32_t] terminal
    cdef uint64_t[::1] bit
    cdef uint64_t required
    cdef double[::1] vertex_price
    cdef double total_score, gap
    # A cost times this is below the true cost of its tree, and divided by it above.
    cdef double shrink
    # The cuts in groups: by the terminal that paid for them, with the included vertices inside.
    # Each group has a sum of dual variables, and at each vertex that of the cuts around it.
    cdef vector[uint64_t] group_terminals
    cdef vector[double] group_dual
    cdef double[:, ::1] dual_around
    # labels[merged:] have yet to be paired. Each vertex has a chain of blocks with the others.
    cdef deque[Label] labels
    cdef size_t merged
    cdef deque[Block] blocks
    cdef vector[int32_t] last_block
    # The subsets to come by their size, each with a chain of merges. `place` counts from 1.
    cdef vector[vector[Subset]] waiting
    cdef unordered_map[uint64_t, int32_t] place
    cdef deque[Merge] merges
    # The present subset: its size and number, the groups within it, and its unsettled labels.
    cdef int32_t size, number, unsettled
    cdef vector[int32_t] within, seen, order, stack
    cdef vector[Visit] visits
    cdef int64_t work, separator_credit
    cdef int32_t best
    cdef readonly double value

    def __init__(self, Graph graph not None, ShrinkingGraph rest not None, int32_t root):
        cdef int32_t v, n = rest.n
        cdef Node* node
        if not (0 <= root < n and rest.nodes[root].included):
            raise ValueError(f"The root {root} is no included vertex.")
        DualAscent.__init__(self, graph, rest.counter, n + 1, 2 * rest.m + n)
        self.rest, self.n, self.first, self.arcs = rest, n, rest.first, rest.arcs
        self.root, self.has_root, self.value = root, True, -INFINITY
        self.bit, self.vertex_price = np.zeros(n, np.uint64), np.zeros(n)
        for v in range(n):
            node = &rest.nodes[v]
            if not node.included and node.score <= 0:
                self.vertex_price[v] = -node.score
                continue
            self.total_score += node.score
            self.magnitude += fabs(node.score)
            if v == root:
                continue
            if self.terminal.size() == WORD:
                raise ValueError(f"More than {WORD} terminals besides the root.")
            self.bit[v] = <uint64_t> 1 << self.terminal.size()
            self.required |= self.bit[v] if node.included else 0
            self.terminal.push_back(v)
            self.group_terminals.push_back(self.bit[v])
        self.group_dual.resize(GROUPS_PER_TERMINAL * self.terminal.size() + 1)
        self.group_terminals.reserve(self.group_dual.size())
        self.dual_around = np.zeros((n, self.group_dual.size()))
        self.shrink = 1 - 4 * (2.0 * n + WORD + graph.spare_operations) * graph.roundoff
        self.visits.resize(n, Visit(INFINITY, 0, 0, 0, False, False, False, 0))

    cdef inline double _price(self, int32_t v, int32_t arc) noexcept nogil:
        """Of entering v by one of its arcs."""
        return self.vertex_price[v] + self.rest.links[self.arcs[arc].edge].cost

    cdef double _prizes(self, uint64_t subset) noexcept nogil:
        cdef size_t i
        cdef double prizes = 0
        for i in range(self.terminal.size()):
            prizes += self.rest.nodes[self.terminal[i]].score if subset >> i & 1 else 0
        return prizes

    # The bound on the rest

    def ascend(self, double cutoff):
        """A bound on all sets, unless the counter has stopped. No later cutoff should be lower."""
        cdef Node* nodes = self.rest.nodes
        cdef int32_t v, arc
        with nogil:
            self.bound = self.total_score
            for v in range(self.n):
                self.prize[v] = INFINITY if nodes[v].included else max(nodes[v].score, 0.0)
                self.entry_cost[v] = 0 if v == self.root else INFINITY
                self.begin_at(v)
                for arc in range(self.first[v], self.first[v + 1]):
                    self.arc_cost[arc] = self._price(v, arc)
            self.counter.spend(20 * self.n + self.first[self.n])
            self.grow_regions(cutoff)
            # A label's bound has the ascent's sums twice, a tree's cost, and a sum over the groups.
            self.additions = 2 * (self.additions + self.n + self.group_dual.size())
            self.find_paths(cutoff)
        return self.safe_bound()

    cdef void _reduce_prizes(self, int32_t size, double amount) noexcept nogil:
        """Also note the cuts, which are the region at each radius up to `amount`."""
        cdef int32_t v, payer = -1, inside = 0
        cdef uint64_t included = 0
        cdef double low = 0, high, paid_until = 0
        while low < amount:
            while paid_until <= low and payer + 1 < size:
                payer += 1
                paid_until += self.prize[self.region[payer]]
            if paid_until <= low or self.region[payer] == self.root:
                break  # What is left of the amount is a rounding error.
            high = min(amount, paid_until)
            while inside < size:
                v = self.region[inside]
                if self.bit[v] & self.required and self.distance[v] > low:
                    high = min(high, self.distance[v])
                    break
                included |= self.bit[v] & self.required
                inside += 1
            self._note_cuts(self.bit[self.region[payer]], included, inside, low, high)
            low = high
        DualAscent._reduce_prizes(self, size, amount)

    cdef void _note_cuts(
        self, uint64_t payer, uint64_t included, int32_t size, double low, double high
    ) noexcept nogil:
        cdef size_t group = 0, groups = self.group_terminals.size()
        cdef int32_t i, v
        while group < groups and self.group_terminals[group] != payer | included:
            group += 1
        if group == self.group_dual.size():  # Fewer terminals make a share larger, which is safe.
            group = lowest_bit(payer)
        elif group == groups:
            self.group_terminals.push_back(payer | included)
        self.group_dual[group] += high - low
        for i in range(size):
            v = self.region[i]
            self.dual_around[v, group] += max(high - max(low, self.distance[v]), 0.0)
        self.counter.spend(size + group // 4)

    cdef inline double _share(self, int32_t v, uint64_t terminals, bint meeting) noexcept nogil:
        """The cuts that miss v: of the groups that meet the terminals, or of those that do not."""
        cdef size_t group
        cdef double share = 0
        cdef double* around = &self.dual_around[v, 0]
        for group in range(self.group_terminals.size()):
            share += ((self.group_terminals[group] & terminals != 0) == meeting) * (
                self.group_dual[group] - around[group]
            )
        self.work += self.group_terminals.size() // 4
        return share

    # One pass

    def begin(self, double cutoff):
        """Start anew, to find the best set if it is worth more than the cutoff."""
        cdef int32_t v
        self.gap, self.value = self.gap_to(cutoff), -INFINITY
        self.size, self.merged, self.separator_credit = 1, 0, 0
        self.labels.clear()
        self.merges.clear()
        self.blocks.clear()
        self.place.clear()
        self.waiting.clear()
        self.waiting.resize(self.terminal.size() + 1)
        self.last_block.assign(self.n, -1)
        self.required = 0
        for v in self.terminal:
            self.required |= self.bit[v] if self.prize[v] >= self.gap else 0
            self.waiting[1].push_back(Subset(self.bit[v], -1))
        self._offer(0, 0, -1)

    def run(self, int64_t steps, double cutoff, size_t memory_limit):
        """Take the subsets by size. Has the pass ended? After the counter's stop it cannot."""
        cdef int32_t largest = self.terminal.size()
        self.gap = min(self.gap, self.gap_to(cutoff))
        with nogil:
            while self.size <= largest and steps > 0 and self._memory() < memory_limit:
                self.work = 1
                if self.merged < self.labels.size():
                    self._merge(self.merged)
                    self.merged += 1
                elif self.waiting[self.size].empty():
                    self.size += 1
                else:
                    self._label_next_subset()
                steps -= self.work
                self.separator_credit += self.work
                if self.counter.spend(self.work):
                    break
        return self.size > largest and not self.counter.stopped

    @property
    def memory(self):
        return self._memory()

    cdef inline size_t _memory(self) noexcept nogil:
        return (
            self.labels.size() * sizeof(Label) + self.merges.size() * sizeof(Merge)
            + self.blocks.size() * sizeof(Block) + self.place.size() * 80
            + self.n * self.group_dual.size() * sizeof(double)
        )

    cdef void _offer(self, uint64_t subset, double cost, int32_t label) noexcept nogil:
        """A label at the root is a whole tree."""
        cdef double value
        if not self.required & ~subset:
            value = self.total_score - self._prizes(~subset) - cost
            if value > self.value:
                self.value, self.best = value, label

    @property
    def value_error(self):
        """What `value` has to be raised by to bound all sets."""
        return self.graph.excess_error(self.additions, self.magnitude + fabs(self.value))

    def vertices(self):
        """The vertices of the problem in the set that is worth `value`."""
        cdef ShrinkingGraph rest = self.rest
        cdef int32_t[::1] into = np.empty(rest.originals, np.int32)
        cdef vector[Members] parts
        cdef Label* label
        parts.push_back(rest.nodes[self.root].members)
        tree = [self.best] if self.best >= 0 else []
        for i in tree:
            label = &self.labels[i]
            parts.push_back(rest.nodes[label.vertex].members)
            if label.right < 0 <= label.left:
                parts.push_back(rest.links[self.arcs[~label.right].edge].members)
            tree += [child for child in (label.left, label.right) if child >= 0]
        found = [np.array(into[:rest.list_members(part, &into[0])]) for part in parts]
        return np.unique(np.concatenate(found))

    # The labels of one subset

    cdef int _label_next_subset(self) except -1 nogil:
        cdef Subset subset = self.waiting[self.size].back()
        cdef int32_t v, merge = subset.last_merge
        cdef size_t group
        cdef Label* left
        cdef Merge* pair
        cdef bint separates = self.size <= 2 or self.separator_credit >= 0
        self.waiting[self.size].pop_back()
        self.place.erase(subset.terminals)
        self.number += 1
        self.work += 50
        self.within.clear()
        for group in range(self.group_terminals.size()):
            if not self.group_terminals[group] & ~subset.terminals:
                self.within.push_back(group)
        self.paths.size = self.unsettled = 0
        if merge < 0:
            self._improve(self.terminal[lowest_bit(subset.terminals)], 0, -1, -1, True)
        while merge >= 0:
            pair = &self.merges[merge]
            left, merge = &self.labels[pair.left], pair.previous
            self._improve(
                left.vertex, left.cost + self.labels[pair.right].cost, pair.left, pair.right, True
            )
            self.work += 10
        for v in self.seen:
            heap_push(&self.paths, self.visits[v].cost, v)
        self._extend(subset.terminals, separates)
        if separates and self.merged < self.labels.size():
            self.separator_credit += SEPARATOR_PART * self.work
            self._prune_separated(subset.terminals)
            self.separator_credit -= SEPARATOR_PART * self.work
        for v in self.seen:
            self.visits[v].cost = INFINITY
            self.visits[v].is_label = self.visits[v].settled = False
        self.seen.clear()
        self.order.clear()
        return 0

    cdef inline int _improve(
        self, int32_t v, double cost, int32_t left, int32_t right, bint is_label
    ) except -1 nogil:
        """Note a tree that joins the subset to v. Is it the cheapest so far?"""
        cdef Visit* visit = &self.visits[v]
        cdef int32_t group
        if visit.settled or cost >= visit.cost:
            return False
        if visit.cost == INFINITY:
            self.seen.push_back(v)
            visit.share = -1
        if is_label and visit.share < 0:
            visit.share = 0
            for group in self.within:
                visit.share += self.group_dual[group] - self.dual_around[v, group]
            self.work += self.within.size() // 2
        is_label = is_label and cost - visit.share + self.distance[v] < self.gap
        if not is_label:  # It must not displace a label that ties with it.
            cost = cost / self.shrink + DBL_MIN
            if cost >= visit.cost:
                return False
        self.unsettled += is_label - visit.is_label
        visit.cost, visit.left, visit.right, visit.is_label = cost, left, right, is_label
        return True

    cdef int _extend(self, uint64_t subset, bint separates) except -1 nogil:
        """Dijkstra's method. Trees that are no labels grow only to find separators."""
        cdef int32_t u, v, arc, label
        cdef bint goes_on
        cdef Visit* visit
        cdef HeapEntry top
        # A label above the limit is worse than none, or than a tree to a vertex of the rest.
        cdef double limit = INFINITY if subset & self.required else self._prizes(subset)
        while self.unsettled:
            top = heap_pop(&self.paths)
            v, visit = top.item, &self.visits[top.item]
            if visit.settled:
                continue
            if top.key * self.shrink > limit or self.counter.stops_at(self.order.size()):
                break
            visit.settled, label = True, self.labels.size()
            self.order.push_back(v)
            self.work += 15
            if visit.is_label:
                self.unsettled -= 1
                self.labels.push_back(Label(
                    subset, top.key, top.key - visit.share, 0, v, self.size,
                    visit.left, visit.right, 0,
                ))
                if visit.right >= 0:
                    self._walk_down(label)
            if v == self.root or self.bit[v] & self.required & ~subset:
                limit = min(limit, top.key)
                continue
            # At a terminal, a label goes on only once it has merged with it.
            goes_on = visit.is_label and not self.bit[v] & ~subset
            if not (goes_on or separates):
                continue
            self.work += self.first[v + 1] - self.first[v]
            for arc in range(self.first[v], self.first[v + 1]):
                u = self.arcs[arc].head
                if self._improve(
                    u, top.key + self._price(v, arc), label, ~arc,
                    goes_on and not self.bit[u] & subset
                    and self.distance[u] + self.arc_cost[arc] < self.gap,
                ):
                    heap_push(&self.paths, self.visits[u].cost, u)
        return 0

    cdef int _walk_down(self, int32_t top) except -1 nogil:
        """The label's tree also joins the subset to each of its own vertices."""
        cdef Label* label = &self.labels[top]
        cdef double cost = label.cost + self.vertex_price[label.vertex]
        self.stack.push_back(top)
        while not self.stack.empty():
            label = &self.labels[self.stack.back()]
            self.stack.pop_back()
            self.work += 4
            if label.walked == self.number:
                continue
            label.walked = self.number
            # The heap keeps room for all arcs.
            if self.paths.size < 2 * self.n and self._improve(label.vertex, cost, -1, -1, False):
                heap_push(&self.paths, self.visits[label.vertex].cost, label.vertex)
            if label.left >= 0:
                self.stack.push_back(label.left)
            if label.right >= 0:
                self.stack.push_back(label.right)
        return 0

    cdef void _prune_separated(self, uint64_t subset) noexcept nogil:
        """Open the settled vertices from the dearest down, and see when the root reaches each."""
        cdef int32_t v
        cdef size_t i
        cdef double limit = INFINITY
        cdef Label* label
        for v in range(self.n):
            self.visits[v].reached, self.visits[v].level = False, -1
        self.work += self.n // 4
        if not self.visits[self.root].settled:
            self._flood(self.root, INFINITY)
        for i in reversed(range(self.order.size())):
            v = self.order[i]
            self.visits[v].settled = False
            if v == self.root or self.visits[v].reached:
                self._flood(v, self.visits[v].cost)
        for v in self.terminal:
            if self.bit[v] & self.required & ~subset:
                limit = min(limit, self.visits[v].level)
        for i in range(self.merged, self.labels.size()):
            label = &self.labels[i]
            if label.cost * self.shrink > min(limit, self.visits[label.vertex].level):
                label.slack = INFINITY

    cdef void _flood(self, int32_t v, double level) noexcept nogil:
        cdef int32_t u, arc, size = 1
        cdef int32_t* stack = &self.region[0]
        cdef Visit* visits = self.visits.data()
        stack[0], visits[v].reached = v, True
        while size:
            size -= 1
            v = stack[size]
            visits[v].level = level
            self.work += 2 + (self.first[v + 1] - self.first[v]) // 2
            for arc in range(self.first[v], self.first[v + 1]):
                u = self.arcs[arc].head
                if visits[u].reached:
                    continue
                if self.distance[v] + self.arc_cost[self.arcs[arc].twin] < self.gap:
                    visits[u].reached, stack[size] = True, u
                    size += not visits[u].settled

    # Merging

    cdef int _merge(self, int32_t new) except -1 nogil:
        """Pair the label with the earlier ones at its vertex, and add it to them."""
        cdef Label* label = &self.labels[new]
        cdef Label* other
        cdef Block* block
        cdef int32_t old, v = label.vertex, at = self.last_block[v]
        cdef uint64_t disjoint, left, subset = label.subset
        cdef double room = self.gap - self.distance[v]
        if label.slack == INFINITY:
            return 0
        if v == self.root:
            self._offer(subset, label.cost, new)
        label.least_slack = label.cost - self._share(v, subset, True)
        while at >= 0:
            block = &self.blocks[at]
            disjoint, left, at = ~<uint64_t> 0 >> (WORD - block.size), subset, block.previous
            while left:
                disjoint &= ~block.holding[lowest_bit(left)]
                left &= left - 1
            self.work += 4 + self.size // 3
            while disjoint:
                old = block.labels[lowest_bit(disjoint)]
                disjoint &= disjoint - 1
                other = &self.labels[old]
                self.work += 3
                if (
                    max(label.slack + other.least_slack, label.least_slack + other.slack) < room
                    and label.cost + other.cost
                    - self._share(v, ~(subset | other.subset), False) < room
                ):
                    self._queue(subset | other.subset, label.size + other.size, new, old)
        return self._file(new)

    cdef int _file(self, int32_t label) except -1 nogil:
        cdef int32_t v = self.labels[label].vertex, at = self.last_block[v]
        cdef uint64_t left = self.labels[label].subset
        if at < 0 or self.blocks[at].size == WORD:
            self.last_block[v] = self.blocks.size()
            self.blocks.resize(self.blocks.size() + 1)
            self.blocks.back().previous = at
        cdef Block* block = &self.blocks[self.last_block[v]]
        while left:
            block.holding[lowest_bit(left)] |= <uint64_t> 1 << block.size
            left &= left - 1
        block.labels[block.size] = label
        block.size += 1
        self.work += 20
        return 0

    cdef int _queue(
        self, uint64_t subset, int32_t size, int32_t left, int32_t right
    ) except -1 nogil:
        cdef int32_t* place = &self.place[subset]
        if not place[0]:
            self.waiting[size].push_back(Subset(subset, -1))
            place[0] = self.waiting[size].size()
        cdef Subset* waiting = &self.waiting[size][place[0] - 1]
        self.merges.push_back(Merge(left, right, waiting.last_merge))
        waiting.last_merge = self.merges.size() - 1
        self.work += 15
        return 0
