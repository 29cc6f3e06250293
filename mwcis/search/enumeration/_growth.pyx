"""The search by growth: add one neighbour after another, and drop it once its sets are done.

A *level* is a set with its *candidates*, the vertices that a better set above it may still hold.
Bounds of a few steps for each candidate thin them out, so deep levels have few.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair

from mwcis.model._graph cimport IN, OUT, Graph, allocate
from mwcis.model._processor cimport clamp, fmax
from mwcis.model._spanning cimport Spanner
from mwcis.runtime._counter cimport WorkCounter

import numpy as np

# A word has a bit for each member of a set, or for each colour.
cdef enum:
    WORD = 64

# The levels' own lists of links may take so many times the memory of the graph's.
cdef int64_t COPIES = 3
# A level is bounded again once its branches have cost so many times as much as that did.
cdef int64_t BRANCHING_PER_BOUND = 8
# The bounds are repeated while they drop more than one in so many candidates.
cdef int32_t LEAST_SHRINKAGE = 6
# With fewer vertices left to choose, the branches are cheaper than these.
cdef int32_t LEAST_TO_COPY = 3, LEAST_TO_COLOUR = 3, LEAST_TO_PROBE = 4
# Probing ends once so many more candidates have stayed than gone.
cdef int32_t MOST_MISSES = 2
# A colouring that closes its level earns so many more at that size. Without any left, one chance
# in so many is taken.
cdef int32_t COLOURINGS_EARNED = 4, CHANCES_PER_COLOURING = 64

# A value with its sign changed, and a vertex. Sorting puts the best first.
ctypedef pair[double, int32_t] Ranked

cdef struct Link:
    double weight
    int32_t head
    bint leads  # Whether a set may grow along it.

cdef struct Candidate:
    double gain  # What it adds to the set.
    # With half of its heaviest links to candidates: as many as fit beside it, and one fewer.
    double promise, later_promise
    Link* links  # The heaviest first. Some lead to vertices that are candidates no longer.
    int32_t degree
    bint is_next  # Whether the set may take it at once.

cdef struct Level:
    double value, bound
    Candidate* candidates  # By vertex.
    # The candidates by `later_promise`, from `first` on. Some have been dropped since.
    Ranked* ranking
    int32_t first, count
    # Those that may be next, in the same order; how many of these were tried, and of all so far.
    int32_t* branches
    int32_t branch_count, tried, all_tried
    bint is_done  # No other branch can hold a better set.
    int32_t missing  # Included vertices outside the set.
    int64_t next_bound  # The step at which bounding it again is worth the cost.
    # Where a copy of links may go, and the number of candidates at the last one.
    Link* free_links
    int32_t copied
    bint owns_links

cdef struct Best:
    # The largest values so far, in falling order.
    double values[WORD]
    int32_t count, most


cdef inline void note(Best* best, double value) noexcept nogil:
    cdef int32_t i = best.count
    if i < best.most:
        best.count += 1
    elif value > best.values[i - 1]:
        i -= 1
    else:
        return
    while i and best.values[i - 1] < value:
        best.values[i] = best.values[i - 1]
        i -= 1
    best.values[i] = value


cdef inline double best_sum(const Best* best, int32_t least, int32_t most) noexcept nogil:
    cdef double total = 0
    cdef int32_t i
    for i in range(min(most, best.count)):
        total += best.values[i] if i < least else fmax(best.values[i], 0)
    return total if best.count >= least else -INFINITY


cdef bint is_heavier(const Link& one, const Link& other) noexcept nogil:
    return one.weight > other.weight or (one.weight == other.weight and one.head < other.head)


cdef class GrowthSearch:
    """For sets of up to 64 vertices, under any variant."""

    cdef Graph graph
    cdef WorkCounter counter
    cdef Spanner spanner
    cdef list buffers
    cdef bint follows_arcs
    cdef Level* levels
    cdef Link* end_of_links
    # The set. Its size is the number of the present level, and -1 once the search has ended.
    cdef int32_t size
    cdef int32_t[::1] members, position, overlap_slack
    # By vertex: the last level at which it is a candidate, or -1.
    cdef int32_t* depth
    # By vertex: the weight of its link to the one last looked at, if it bears the present stamp.
    cdef double[::1] link_weight
    cdef int64_t[::1] linked_at
    cdef int64_t stamp
    # By vertex: the bit of its colour, during a colouring.
    cdef uint64_t[::1] colour
    # By size: the colourings that are earned or, if negative, the chances to let pass.
    cdef int64_t[::1] colourings
    cdef double magnitude, threshold
    # Where several searches share the starts: their common order, and by vertex those of this one.
    cdef bint is_shared
    cdef const int32_t[::1] order
    cdef const uint8_t[::1] is_own

    def __init__(
        self, Graph graph not None, WorkCounter counter not None, const uint8_t[::1] starts,
        const double[::1] entry_costs, bint follows_arcs,
    ):
        """Each set holds one of `starts`, and pays at least `entry_costs` for its other vertices.

        If it `follows_arcs`, the start is the root. Otherwise sets grow in both directions.
        """
        cdef int32_t n = graph.n, size
        self.graph, self.counter, self.follows_arcs = graph, counter, follows_arcs
        self.spanner = Spanner(graph) if graph.has_costs else None
        self.members, self.position = np.zeros(graph.high, np.int32), np.full(n, -1, np.int32)
        self.overlap_slack = np.array(graph.limits)
        self.link_weight, self.linked_at = np.zeros(n), np.zeros(n, np.int64)
        self.colour, self.colourings = np.zeros(n, np.uint64), np.zeros(graph.high, np.int64)
        self.buffers = []
        self.depth = <int32_t*> allocate(self.buffers, n * sizeof(int32_t))
        self.levels = <Level*> allocate(self.buffers, (graph.high + 1) * sizeof(Level))
        for size in range(graph.high):
            self.levels[size].candidates = <Candidate*> allocate(
                self.buffers, n * sizeof(Candidate)
            )
            self.levels[size].ranking = <Ranked*> allocate(self.buffers, n * sizeof(Ranked))
            self.levels[size].branches = <int32_t*> allocate(self.buffers, n * sizeof(int32_t))
        # The start pays no entry, so the empty set gets the dearest one back.
        self.levels[0].value = np.max(entry_costs)
        self.magnitude = 2 * self.levels[0].value + graph.high * (
            2 * np.max(graph.scores, initial=0) + graph.high * np.max(graph.weights, initial=0)
        )
        self._load(starts, entry_costs)

    def take_share(self, GrowthSearch whole not None, int32_t lane, int32_t lanes):
        """Take over one in so many of the starts that `whole` has not finished.

        All lanes drop the starts in one order, so a set comes up in the lane of its first one.
        """
        cdef Level* level = whole.levels
        cdef int32_t i, v, present = whole.members[0] if whole.size else -1
        later = [level.branches[i] for i in range(level.tried, level.branch_count)]
        order = np.array([present] * (present >= 0) + later, np.int32)
        is_own = np.zeros(self.graph.n, np.uint8)
        is_own[order[lane::lanes]] = True
        self.is_shared, self.order, self.is_own = True, order, is_own
        for v in range(self.graph.n):
            if whole.depth[v] < 0 and v != present:
                self.depth[v] = -1

    @property
    def bound(self):
        """No set above the cutoff is worth more, apart from those that `run` has returned."""
        cdef double bound = self.levels[0].bound
        return bound + self._error(bound) if self.size >= 0 else -INFINITY

    @property
    def share_left(self):
        """An estimate: sets of r more vertices fall with the r-th power of the branches left."""
        cdef double share = 0, branches, with_present, without
        cdef int32_t size, left
        cdef Level* level
        for size in range(self.size, -1, -1):
            level = &self.levels[size]
            left = 0 if level.is_done else level.branch_count - level.tried
            branches = max(left + level.all_tried, 1)
            without = (left / branches) ** (self.graph.high - size)
            with_present = ((left + 1) / branches) ** (self.graph.high - size)
            share = without + (with_present - without) * share
        return share

    def run(self, double cutoff, int64_t steps):
        """Go on for so many steps, or up to a feasible set that may be above `cutoff`."""
        cdef int64_t until = self.counter.steps + steps
        cdef int32_t found = 0
        self.threshold = cutoff - self._error(cutoff)
        with nogil:
            while self.size >= 0 and not found:
                if self.counter.spend(2) or self.counter.steps > until:
                    break
                found = self._step()
        return np.array(self.members[:found]) if found else None

    cdef double _error(self, double value):
        return self.graph.excess_error(4 * self.graph.high, self.magnitude + fabs(value))

    cdef int _load(self, const uint8_t[::1] starts, const double[::1] entry_costs) except -1:
        cdef int64_t arcs = self.graph.heads.shape[0]
        cdef Link* links = <Link*> allocate(self.buffers, (1 + COPIES) * arcs * sizeof(Link))
        cdef Level* level = self.levels
        cdef uint8_t ways = OUT if self.follows_arcs else OUT | IN
        cdef int32_t v, arc, first, end
        level.bound, level.missing = INFINITY, np.count_nonzero(self.graph.included)
        level.first = level.count = level.all_tried = level.next_bound = 0
        level.tried = level.branch_count = level.is_done = 0
        level.free_links, level.copied, level.owns_links = links + arcs, self.graph.n, True
        self.end_of_links = links + (1 + COPIES) * arcs
        with nogil:
            for v in range(self.graph.n):
                first, end = self.graph.indptr[v], self.graph.indptr[v + 1]
                for arc in range(first, end):
                    links[arc].weight = self.graph.weights[arc]
                    links[arc].head = self.graph.heads[arc]
                    links[arc].leads = self.graph.ways[arc] & ways
                sort(links + first, links + end, is_heavier)
                level.candidates[v].gain = self.graph.scores[v] - entry_costs[v]
                level.candidates[v].links, level.candidates[v].degree = links + first, end - first
                level.candidates[v].is_next, level.candidates[v].promise = starts[v], INFINITY
                self.depth[v] = -1
                if not self.graph.excluded[v] and self._has_room(v):
                    level.ranking[level.count].second, self.depth[v] = v, 0
                    level.count += 1
        self.counter.spend(self.graph.n + 8 * arcs)
        return 0

    cdef int32_t _step(self) noexcept nogil:
        """Bound the level or try its next branch. Return the size of a set that is found, or 0."""
        cdef Level* level = &self.levels[self.size]
        cdef int32_t v, size = self.size + 1
        cdef bint is_found
        cdef double value
        if not level.is_done and self.counter.steps >= level.next_bound:
            level.is_done = not self._tighten()
        if level.is_done or level.tried == level.branch_count:
            self._close()
            return 0
        v = level.branches[level.tried]
        level.tried += 1
        level.all_tried += 1
        level.candidates[v].is_next = False
        # The sets with v are done after this branch, unless it is only tried as their root.
        if self.size or not self.follows_arcs:
            self.depth[v], level.is_done = self.size - 1, self.graph.included[v]
        if self.is_shared and not self.size and not self.is_own[v]:
            return 0
        value = level.value + level.candidates[v].gain if self.size else self.graph.scores[v]
        self._add(v)
        is_found = size >= self.graph.low and value > self.threshold and self._is_better(value)
        if size == self.graph.high or not self._open(v, value):
            self._remove_last()
        return size if is_found else 0

    cdef inline void _add(self, int32_t v) noexcept nogil:
        cdef int32_t i
        self.members[self.size], self.position[v] = v, self.size
        self.size += 1
        self.levels[self.size].missing = self.levels[self.size - 1].missing - self.graph.included[v]
        for i in range(self.graph.limit_indptr[v], self.graph.limit_indptr[v + 1]):
            self.overlap_slack[self.graph.limit_ids[i]] -= 1

    cdef inline void _remove_last(self) noexcept nogil:
        cdef int32_t v = self.members[self.size - 1], i
        self.size, self.position[v] = self.size - 1, -1
        for i in range(self.graph.limit_indptr[v], self.graph.limit_indptr[v + 1]):
            self.overlap_slack[self.graph.limit_ids[i]] += 1

    cdef inline bint _has_room(self, int32_t v) noexcept nogil:
        cdef int32_t i
        for i in range(self.graph.limit_indptr[v], self.graph.limit_indptr[v + 1]):
            if self.overlap_slack[self.graph.limit_ids[i]] <= 0:
                return False
        return True

    cdef bint _is_better(self, double value) noexcept nogil:
        """Check what growth does not ensure. So far `value` has only paid the entry costs."""
        cdef int32_t i, v
        if self.levels[self.size].missing:
            return False
        if self.graph.has_costs:
            for i in range(1, self.size):
                v = self.members[i]
                value += self.graph.scores[v] - self.levels[0].candidates[v].gain
            value -= self.spanner.span(&self.members[0], self.size, &self.position[0], -1)
            self.counter.spend(self.spanner.steps)
            return value > self.threshold
        return self.follows_arcs or not self.graph.rooted or self._has_root()

    cdef bint _has_root(self) noexcept nogil:
        """By Warshall's transitive closure."""
        cdef uint64_t reached[WORD]
        cdef uint64_t everyone = 0
        cdef int32_t i, j, v, arc
        for i in range(self.size):
            v, reached[i] = self.members[i], 1ULL << i
            everyone |= reached[i]
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                j = self.position[self.graph.heads[arc]]
                if j >= 0 and self.graph.ways[arc] & OUT:
                    reached[i] |= 1ULL << j
            self.counter.spend(self.size + self.graph.indptr[v + 1] - self.graph.indptr[v])
        for j in range(self.size):
            for i in range(self.size):
                if reached[i] >> j & 1:
                    reached[i] |= reached[j]
        for i in range(self.size):
            if reached[i] == everyone and self.graph.roots[self.members[i]]:
                return True
        return False

    cdef void _close(self) noexcept nogil:
        cdef Level* level = &self.levels[self.size]
        cdef int32_t i
        for i in range(level.first, level.count):
            self.depth[level.ranking[i].second] = self.size - 1
        if self.size:
            self._remove_last()
        else:
            self.size = -1

    cdef inline double _least_promise(self, const Best* best) noexcept nogil:
        """What a candidate has to exceed, if `best` has the largest promises of this level.

        A set is worth at most the level's value and the promises of the vertices that it adds.
        """
        cdef Level* level = &self.levels[self.size]
        cdef int32_t least = max(self.graph.low - self.size, 1)
        level.bound = min(level.bound, level.value + best_sum(best, least, best.most))
        if level.bound <= self.threshold:
            return INFINITY
        return self.threshold - level.value - best_sum(best, least - 1, best.most - 1)

    cdef inline void _promises_beside(self, Level* level, int32_t v, Best* best) noexcept nogil:
        """The largest promises of the level's other candidates, once v has joined its set."""
        cdef const Link* links = level.candidates[v].links
        cdef int32_t size = level - self.levels, degree = level.candidates[v].degree, i, u
        cdef int32_t others = 0
        best.count, best.most = 0, self.graph.high - size - 1
        self.stamp += 1
        self.linked_at[v] = self.stamp
        for i in range(degree):
            u = links[i].head
            self.linked_at[u], self.link_weight[u] = self.stamp, links[i].weight
            if self.depth[u] == size:
                note(best, level.candidates[u].later_promise + links[i].weight)
        while level.first < level.count and self.depth[level.ranking[level.first].second] < size:
            level.first += 1
        i = level.first
        while i < level.count and others < best.most:
            u = level.ranking[i].second
            if self.depth[u] == size and self.linked_at[u] != self.stamp:
                note(best, -level.ranking[i].first)
                others += 1
            i += 1
        self.counter.spend(4 + degree + i - level.first)

    cdef bint _open(self, int32_t v, double value) noexcept nogil:
        """Make the level of the set that v has just joined, unless the promises so far close it."""
        cdef Level* level = &self.levels[self.size]
        cdef Level* parent = level - 1
        cdef double least
        cdef Best best
        self._promises_beside(parent, v, &best)
        level.value, level.bound, level.first, level.count = value, INFINITY, 0, 0
        least = self._least_promise(&best)
        if least == INFINITY:
            return False
        self._gather(v, least)
        level.all_tried = level.tried = level.branch_count = level.next_bound = level.is_done = 0
        level.free_links, level.copied, level.owns_links = parent.free_links, parent.copied, False
        return level.count > 0

    cdef void _gather(self, int32_t v, double least) noexcept nogil:
        """Admit the parent's candidates that promise more than `least` beside v."""
        cdef Level* level = &self.levels[self.size]
        cdef Level* parent = level - 1
        cdef const Link* links = parent.candidates[v].links
        cdef int32_t degree = parent.candidates[v].degree, i
        cdef int64_t reach = parent.first
        for i in range(degree):
            if links[i].leads:
                self._admit(links[i].head, least, True)
        # The first branches are the starts, which need not touch the set.
        if self.size > 1 or not self.graph.connected:
            for i in range(parent.tried, parent.branch_count):
                self._admit(parent.branches[i], least, True)
            self.counter.spend(parent.branch_count - parent.tried)
        self.counter.spend(degree + level.count)
        if not self.graph.connected or self.size + 1 == self.graph.high:
            return
        for i in range(level.count):
            reach += level.candidates[level.ranking[i].second].degree
        # To walk out from the set pays only if that is shorter than the list of all that remain.
        if reach < parent.count and -parent.ranking[reach].first > least:
            self._walk_out(least)
            return
        for i in range(degree if self.follows_arcs else 0):
            self._admit(links[i].head, least, False)
        i = parent.first
        while i < parent.count and -parent.ranking[i].first > least:
            self._admit(parent.ranking[i].second, least, False)
            i += 1
        self.counter.spend(i - parent.first)

    cdef void _walk_out(self, double least) noexcept nogil:
        """A set holds a whole path to each of its vertices, so none longer than it has room for."""
        cdef Level* level = &self.levels[self.size]
        cdef Candidate* candidate
        cdef int32_t done = 0, end, i, j, _
        for _ in range(self.graph.high - self.size - 1):
            end = level.count
            for i in range(done, end):
                candidate = &level.candidates[level.ranking[i].second]
                for j in range(candidate.degree):
                    if candidate.links[j].leads:
                        self._admit(candidate.links[j].head, least, False)
                self.counter.spend(2 * candidate.degree)
            done = end

    cdef inline void _admit(self, int32_t u, double least, bint is_next) noexcept nogil:
        cdef Level* level = &self.levels[self.size]
        cdef Candidate* known = &(level - 1).candidates[u]
        if self.depth[u] != self.size - 1:
            return
        cdef double weight = self.link_weight[u] if self.linked_at[u] == self.stamp else 0
        if known.later_promise + weight <= least or self.position[u] >= 0 or not self._has_room(u):
            return
        if level.missing == self.graph.high - self.size and not self.graph.included[u]:
            return
        level.candidates[u] = known[0]
        level.candidates[u].gain += weight
        level.candidates[u].is_next = is_next
        level.ranking[level.count].second, self.depth[u] = u, self.size
        level.count += 1

    cdef bint _tighten(self) noexcept nogil:
        """Drop candidates while that pays, and rank the rest. Return whether any set is left."""
        cdef Level* level = &self.levels[self.size]
        cdef int64_t began = self.counter.steps
        cdef int32_t left = self.graph.high - self.size, before, i, u, included = 0
        cdef double heaviest
        self._keep_above(-INFINITY)
        while True:
            before = level.count
            heaviest = self._bound_by_degrees()
            if self._has_settled(before) and left >= LEAST_TO_COPY:
                self._copy_links()
            if self._has_settled(before) and left >= LEAST_TO_COLOUR:
                self._bound_by_colours(heaviest)
            if self._has_settled(before):
                self._rank()
                if left >= LEAST_TO_PROBE:
                    self._probe()
            if self._has_settled(before):
                break
        level.tried = level.branch_count = 0
        for i in range(level.first, level.count):
            u = level.ranking[i].second
            level.branches[level.branch_count] = u
            level.branch_count += level.candidates[u].is_next
            included += self.graph.included[u]
        if self.is_shared and not self.size:
            self._order_starts()
        level.next_bound = self.counter.steps + BRANCHING_PER_BOUND * (self.counter.steps - began)
        return included == level.missing

    cdef void _order_starts(self) noexcept nogil:
        cdef int32_t count = 0, i, u
        for i in range(self.order.shape[0]):
            u = self.order[i]
            if self.depth[u] == 0 and self.levels[0].candidates[u].is_next:
                self.levels[0].branches[count] = u
                count += 1
        self.levels[0].branch_count = count

    cdef inline bint _has_settled(self, int32_t before) noexcept nogil:
        cdef int32_t dropped = before - self.levels[self.size].count
        return LEAST_SHRINKAGE * dropped <= before or self.counter.stopped

    cdef void _rank(self) noexcept nogil:
        cdef Level* level = &self.levels[self.size]
        cdef int32_t i
        for i in range(level.count):
            level.ranking[i].first = -level.candidates[level.ranking[i].second].later_promise
        self._sort()

    cdef void _probe(self) noexcept nogil:
        """Drop the poorest candidates, as long as their branches would close at once."""
        cdef Level* level = &self.levels[self.size]
        cdef int32_t least = max(self.graph.low - self.size - 1, 0), i, v, misses = 0
        cdef double rest
        cdef Best best
        for i in range(level.count - 1, -1, -1):
            v = level.ranking[i].second
            self._promises_beside(level, v, &best)
            rest = best_sum(&best, least, best.most)
            if level.value + level.candidates[v].gain + rest <= self.threshold:
                self.depth[v] = self.size - 1
                misses -= 1
            else:
                misses += 1
                if misses > MOST_MISSES:
                    break
        self._keep_above(-INFINITY)

    cdef inline void _sort(self) noexcept nogil:
        cdef Level* level = &self.levels[self.size]
        sort(level.ranking, level.ranking + level.count)
        self.counter.spend(6 * level.count)

    cdef void _keep_above(self, double least) noexcept nogil:
        cdef Level* level = &self.levels[self.size]
        cdef int32_t kept = 0, i, u
        for i in range(level.first, level.count):
            u = level.ranking[i].second
            if self.depth[u] == self.size and level.candidates[u].promise > least:
                level.ranking[kept] = level.ranking[i]
                kept += 1
            else:
                self.depth[u] = self.size - 1
        level.first, level.count = 0, kept

    cdef double _bound_by_degrees(self) noexcept nogil:
        """Each end takes half of an edge, and has few neighbours. Return the heaviest link."""
        cdef Level* level = &self.levels[self.size]
        cdef int32_t size = self.size, room = self.graph.high - size - 1, i, taken
        cdef const int32_t* depth = self.depth
        cdef Candidate* candidate
        cdef const Link* link
        cdef const Link* end
        cdef double total, fewer, heaviest = 0, weight
        cdef int64_t steps = 0
        cdef bint is_alive
        cdef Best best
        best.count, best.most = 0, room + 1
        for i in range(level.count):
            candidate = &level.candidates[level.ranking[i].second]
            link, end = candidate.links, candidate.links + candidate.degree
            total, fewer, taken = 0, 0, 0
            while taken < room and link < end and link.weight > 0:
                is_alive = depth[link.head] == size
                weight = link.weight * is_alive
                fewer = total
                total += weight
                heaviest = fmax(heaviest, weight)
                taken += is_alive
                link += 1
            candidate.promise = candidate.gain + total / 2
            candidate.later_promise = candidate.gain + (fewer if taken == room else total) / 2
            note(&best, candidate.promise)
            steps += 5 + (link - candidate.links) // 2
        self.counter.spend(steps)
        self._keep_above(self._least_promise(&best))
        return heaviest

    cdef void _bound_by_colours(self, double heaviest) noexcept nogil:
        """Let every pair have the heaviest link, but for the pairs of one colour."""
        cdef Level* level = &self.levels[self.size]
        cdef int64_t* earned = &self.colourings[self.size]
        cdef int32_t left = self.graph.high - self.size, i
        cdef Candidate* candidate
        cdef double gap
        cdef Best best
        if earned[0] < 0 or not level.count:
            earned[0] += earned[0] < 0
            return
        best.count, best.most = 0, left
        for i in range(level.count):
            candidate = &level.candidates[level.ranking[i].second]
            candidate.promise = candidate.gain + (left - 1) * heaviest / 2
            level.ranking[i].first = -candidate.promise
            note(&best, candidate.promise)
        self._sort()
        # One pair that loses the gap is enough, and a larger loss would need more colours.
        gap = level.value + best_sum(&best, 1, left) - self.threshold
        self._colour(heaviest, clamp(gap, 0, heaviest))
        earned[0] += -1 if level.count else COLOURINGS_EARNED
        if earned[0] < 0:
            earned[0] = -CHANCES_PER_COLOURING

    cdef void _colour(self, double heaviest, double loss) noexcept nogil:
        """Each pair of one colour falls short of `heaviest` by `loss` or more.

        So the j-th vertex that a set takes of a colour loses j - 1 times that. The ranking has the
        best first, and no choice from a colour is then worth more than its first vertices.
        """
        cdef Level* level = &self.levels[self.size]
        cdef int32_t i, j, u, c, colours = 0
        cdef int32_t sizes[WORD]
        cdef uint64_t taken
        cdef Candidate* candidate
        cdef Best best
        best.count, best.most = 0, self.graph.high - self.size
        for i in range(level.count):
            u = level.ranking[i].second
            candidate, j, c, taken = &level.candidates[u], 0, 0, 0
            while j < candidate.degree and candidate.links[j].weight > heaviest - loss:
                taken |= self.colour[candidate.links[j].head]
                j += 1
            self.counter.spend(5 + j // 3)
            while c < colours and taken >> c & 1:
                c += 1
            if c == WORD:  # It has a colour of its own.
                note(&best, candidate.promise)
                continue
            if c == colours:
                sizes[c], colours = 0, colours + 1
            note(&best, candidate.promise - sizes[c] * loss)
            sizes[c] += 1
            self.colour[u] = 1ULL << c
        for i in range(level.count):
            self.colour[level.ranking[i].second] = 0
        self._keep_above(self._least_promise(&best))

    cdef void _copy_links(self) noexcept nogil:
        """Once a good part of the candidates has gone, leave out the links to those."""
        cdef Level* level = &self.levels[self.size]
        cdef Candidate* candidate
        cdef Link* copy
        cdef int32_t i, j, kept
        cdef int64_t links = 0
        if 4 * level.count > 3 * level.copied:
            return
        for i in range(level.count):
            links += level.candidates[level.ranking[i].second].degree
        if not level.owns_links and links > self.end_of_links - level.free_links:
            return
        for i in range(level.count):
            candidate, kept = &level.candidates[level.ranking[i].second], 0
            copy = candidate.links if level.owns_links else level.free_links
            for j in range(candidate.degree):
                copy[kept] = candidate.links[j]
                kept += self.depth[copy[kept].head] == self.size
            candidate.links, candidate.degree = copy, kept
            level.free_links += 0 if level.owns_links else kept
        level.copied, level.owns_links = level.count, True
        self.counter.spend(level.count + links // 2)
