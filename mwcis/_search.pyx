"""Depth-first branch and bound. The stack is on the heap, and its memory is limited."""

from libc.math cimport INFINITY, fabs, floor, isnan, pow
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free, malloc

from mwcis._ascent cimport Ascent
from mwcis._bound cimport Shares
from mwcis._branch cimport FREE, GONE, REQUIRED, WANTED, Branch, Edge, Vertex, allocate
from mwcis._graph cimport Graph
from mwcis._heur cimport LocalSearch
from mwcis._meter cimport Meter
from mwcis._tuner cimport Tuner

import numpy as np

cdef enum:
    TAKE = 1
    DROP = 2
    ROOT = 4
    NOT_ROOT = 8

cdef struct Decision:
    int32_t origin
    uint8_t choice

cdef struct Fork:
    char* snapshot  # NULL if memory was short: an earlier fork's snapshot then stands in.
    size_t size
    int32_t depth  # The place of its decision in `decisions`.
    double bound


cdef class Search:
    """Looks for sets worth more than `cutoff`, and gives them to the local search to keep."""

    cdef Graph graph
    cdef Meter meter
    cdef Branch branch
    cdef Shares shares
    cdef Ascent ascent
    cdef Tuner tuner
    cdef LocalSearch improver
    cdef list buffers
    cdef Fork* forks
    cdef Decision* decisions
    cdef int32_t fork_count, depth
    cdef uint8_t[::1] choices
    cdef int32_t[::1] members, tree_node
    cdef size_t memory, memory_limit
    cdef bint integral, open, fresh
    cdef double gap, floor, cutoff
    cdef int64_t rounding_steps
    cdef readonly int64_t branches
    cdef readonly double first_bound
    cdef double[:, ::1] drops, trials
    cdef double total[2]
    cdef double count[2]
    cdef bint priced
    cdef public int64_t sizes, ascents

    def __init__(
        self, LocalSearch improver not None, bint integral, double gap, double floor,
        size_t memory_limit=64 << 20,
    ):
        self.graph, self.meter, self.improver = improver.graph, improver.meter, improver
        self.integral, self.gap, self.memory_limit = integral, gap, memory_limit
        self.branch = Branch(self.graph, self.meter)
        self.shares = Shares(self.branch)
        self.tuner, self.ascent = Tuner(self.shares), Ascent(self.shares)
        # A vertex is decided at most twice on the way down: whether it is taken, and the root.
        n, self.buffers = self.graph.n, []
        self.forks = <Fork*> allocate(self.buffers, 2 * n * sizeof(Fork))
        self.decisions = <Decision*> allocate(self.buffers, 2 * n * sizeof(Decision))
        self.choices = np.zeros(n, np.uint8)
        self.members, self.tree_node = np.empty((2, n), np.int32)
        self.drops, self.trials = np.zeros((2, 2, n))
        self.restart(floor)

    def __dealloc__(self):
        while self.fork_count:
            self._close_fork()

    def restart(self, double floor):
        """Begin again, and ignore the sets that are worth `floor` or less."""
        while self.fork_count:
            self._close_fork()
        self._undo(0)
        self.floor = self.cutoff = floor
        self.open = self.fresh = True
        self.branch.at.bound = self.first_bound = INFINITY

    @property
    def finished(self):
        return not (self.open or self.fork_count)

    @property
    def bound(self):
        """No feasible set is worth more."""
        cdef double bound = self.branch.at.bound if self.open else -INFINITY
        if self.fork_count:
            bound = max(bound, self.forks[0].bound)
        return min(max(bound, self.cutoff), self.first_bound)

    def run(self, int64_t steps):
        """Go on until the search is finished or stopped, or has spent `steps` more."""
        cdef int64_t until = self.meter.steps + steps
        cdef double before, drop
        cdef int32_t side, v
        with nogil:
            if self.fresh and not self.meter.stopped:
                self.branch.load()
            while self.meter.steps < until and not self.meter.spend(1):
                if not self.open:
                    if not self.fork_count:
                        break
                    self._backtrack()
                self.branches += 1
                before = self.branch.at.bound
                self.open = self._narrow()
                if self.depth and before > self.cutoff:
                    side, v = self.decisions[self.depth - 1].choice == DROP, self.decisions[self.depth - 1].origin
                    drop = (before - self.branch.at.bound) / (before - self.cutoff) if self.open else 1
                    self.drops[side, v] += drop
                    self.trials[side, v] += 1
                    self.total[side] += drop
                    self.count[side] += 1
                if self.open and not self.meter.stopped:
                    self._fork()

    cdef void _raise_cutoff(self) noexcept nogil:
        cdef double best = self.improver.best.value, cutoff = best + 1e-9 * max(fabs(best), 1.0)
        if not self.improver.best.size:
            return
        if self.gap:
            cutoff = max(cutoff, best / (1 - self.gap) if best > 0 else best * (1 - self.gap))
        if self.integral:
            # A better set is better by a whole unit. The rest is a margin for rounding errors.
            cutoff = (floor(cutoff) if self.gap else best) + 0.99
        self.cutoff = max(self.cutoff, cutoff)

    cdef bint _beaten(self, double bound) noexcept nogil:
        """Record a bound of the present branch, and return whether it closes the branch."""
        self.branch.at.bound = min(self.branch.at.bound, bound)
        return self.branch.at.bound <= self.cutoff or self.branch.dead

    cdef bint _shrunk(self) noexcept nogil:
        return self.branch.wanted or self.meter.T[7] * self.branch.changes > self.branch.at.n

    cdef bint _narrow(self) noexcept nogil:
        """Bound and eliminate while that pays; return whether the branch is still open."""
        cdef bint first
        while True:
            self._raise_cutoff()
            if self._beaten(INFINITY) or not self.branch.settle():
                return False
            if self.meter.stopped:
                return True
            if self.branch.at.anchored and self.branch.at.low == self.branch.at.required == 0:
                self._offer_taken()
            if self.branch.at.high == 0:
                return self.branch.at.required and not (
                    self.branch.at.anchored or self._beaten(self.branch.at.value)
                )
            first, self.fresh = self.fresh, False
            self.tuner.tighten(self.cutoff, first)
            if first:
                self.first_bound = self.shares.bound
            if self._beaten(self.shares.bound):
                return False
            if self.meter.stopped:
                return True
            self.shares.eliminate(self.cutoff)
            if self._shrunk():
                continue
            self.priced = self.graph.connected and self.branch.at.rest <= 0
            self.branch.at.rest -= 1
            if self.priced:
                if not self._price_connectivity():
                    return False
                if self.shares.bound - self.ascent.bound < self.meter.T[32] * (self.shares.bound - self.cutoff):
                    self.branch.at.rest = <int> self.meter.T[33]
            if self.meter.stopped or not self._shrunk():
                return not self.branch.dead

    cdef bint _price_connectivity(self) noexcept nogil:
        """Search for the ascent's best price; return whether the branch is still open."""
        cdef int32_t attempt
        cdef double price = self.branch.at.price, best = INFINITY, best_price, stride
        stride = -(self.shares.bound - self.cutoff) / (2 * self.branch.at.high)
        if isnan(price) or price > self.shares.price:
            price = self.shares.price
        else:
            stride = self.branch.at.stride
        best_price = price
        for attempt in range(<int> self.meter.T[8]):
            self.ascent.run(price, self.cutoff)
            self.ascents += 1
            self.sizes += self.branch.at.m
            if self._beaten(self.ascent.bound):
                return False
            self.ascent.eliminate(self.cutoff)
            if self.meter.stopped:
                return True
            if self.ascent.bound < best:
                best, best_price = self.ascent.bound, price
                if self.branch.at.anchored and self.rounding_steps * self.meter.T[9] < self.meter.steps:
                    self._round()
            else:
                stride = -stride
            stride = (1 if stride > 0 else -1) * self.meter.T[11] * (best - self.cutoff) / self.branch.at.high
            if self._shrunk() or attempt == 0 and self.shares.bound - self.ascent.bound < self.meter.T[32] * (self.shares.bound - self.cutoff) and price == self.shares.price:
                break
            price = best_price + stride
        self.branch.at.price, self.branch.at.stride = best_price, stride
        cdef double beta = self.meter.T[29], surplus, total = self.shares.constant
        cdef int32_t v
        if beta and self.branch.at.anchored and self.branch.at.weighted:
            total += self.ascent.price * (self.branch.at.high if self.ascent.price > 0 else self.branch.at.low)
            for v in range(self.branch.at.n):
                if self.branch.vertices[v].state == FREE or self.branch.vertices[v].state == WANTED:
                    surplus = self.ascent.prize[v] - min(self.ascent.loss[v], max(self.ascent.price - self.shares.share[v], 0.0))
                    total += self.ascent.prize[v]
                    self.branch.vertices[v].shift = self.branch.vertices[v].shift + beta * (self.meter.T[30] * (surplus - (self.shares.share[v] - self.ascent.price)) - self.branch.vertices[v].shift)
            self.branch.at.offset += beta * (self.meter.T[30] * (total - self.ascent.bound) - self.branch.at.offset)
        return True

    cdef void _offer_taken(self) noexcept nogil:
        if self.branch.at.value > self.improver.best.value:
            self.improver.current.assign(
                &self.branch.taken[0], self.branch.at.taken,
                self.branch.at.root if self.graph.connected else self.branch.taken[0],
            )
            self.improver.descend(5)
            self._raise_cutoff()

    cdef void _round(self) noexcept nogil:
        """Make a set from the best subtree of the ascent's cheapest paths, and improve it."""
        cdef int64_t began = self.meter.steps
        cdef int32_t i, v, arc, count = self.branch.at.taken, fixed = 1 + self.branch.at.required
        cdef double bonus = 1
        cdef Edge* edge
        if self.ascent.reached + 1 < fixed + self.branch.at.low:
            return
        self.improver.tree.size = self.ascent.reached + 1
        self.improver.tree.worth[0] = 0
        for i in range(self.ascent.reached):
            v = self.ascent.region[i]
            arc = self.ascent.via[v]
            self.tree_node[v] = i + 1
            self.improver.tree.parent[i + 1] = 0 if arc < 0 else self.tree_node[self.branch.arcs[arc].head]
            self.improver.tree.worth[i + 1] = self.shares.share[v]
            if arc >= 0:
                edge = &self.branch.edges[self.branch.arcs[arc].edge]
                if edge.weight < 0:
                    self.improver.tree.worth[i + 1] += edge.weight + edge.credit[0]
            bonus += fabs(self.improver.tree.worth[i + 1])
        for i in range(self.ascent.reached):
            if self.branch.vertices[self.ascent.region[i]].state == REQUIRED:
                self.improver.tree.worth[i + 1] += 2 * bonus
        self.improver.tree.choose(fixed + self.branch.at.low, fixed + self.branch.at.high)
        for i in range(count):
            self.members[i] = self.branch.taken[i]
        for i in range(self.ascent.reached):
            v = self.ascent.region[i]
            if self.improver.tree.kept[i + 1]:
                if self.branch.vertices[v].state == REQUIRED:
                    fixed -= 1
                else:
                    self.members[count] = self.branch.vertices[v].origin
                    count += 1
        if fixed == 1:
            self.improver.current.assign(&self.members[0], count, self.branch.at.root)
            self.improver.polish(5)
            self._raise_cutoff()
        self.rounding_steps += self.meter.steps - began

    cdef int32_t _hub(self) noexcept nogil:
        cdef int32_t v, best = -1, origin
        cdef double merit, most = -INFINITY, lead = self.ascent.bound - self.cutoff, shortfall, mean0, mean1, a, b
        mean0 = (self.total[0] + .1) / (self.count[0] + 1)
        mean1 = (self.total[1] + .1) / (self.count[1] + 1)
        for v in range(self.branch.at.n):
            if self.branch.vertices[v].state != FREE:
                continue
            if self.priced:
                shortfall = self.ascent.loss[v] - 1e-3 * lead
            else:
                shortfall = 0 if self.branch.vertices[v].y > 0 else self.shares.price - self.shares.share[v]
            merit = -shortfall
            if shortfall <= 0:
                merit = self.branch.first[v + 1] - self.branch.first[v]
                if self.meter.T[31] and not self.priced:
                    merit *= self.branch.vertices[v].y + self.meter.T[31]
                if self.meter.T[12]:
                    origin = self.branch.vertices[v].origin
                    a = (self.drops[0, origin] + self.meter.T[13] * mean0) / (self.trials[0, origin] + self.meter.T[13])
                    b = (self.drops[1, origin] + self.meter.T[13] * mean1) / (self.trials[1, origin] + self.meter.T[13])
                    merit = pow(merit, self.meter.T[26]) * pow((a + .02) * (b + .02), self.meter.T[12])
            if merit > most:
                best, most = v, merit
        return best

    cdef int _fork(self) except -1 nogil:
        cdef int32_t v = -1, u
        cdef uint8_t choice = TAKE
        cdef Fork* fork = &self.forks[self.fork_count]
        if self.graph.rooted and not self.branch.at.anchored:
            for u in range(self.branch.at.n):
                if self.branch.vertices[u].state == REQUIRED and self.branch.vertices[u].entry:
                    v, choice = u, ROOT
        if v < 0 and self.branch.at.high:
            v = self._hub()
        if v < 0:
            self.open = self.branch.changes > 0
            return 0
        fork.size = self.branch.snapshot_size()
        fork.snapshot = NULL
        if not self.fork_count or self.memory + fork.size <= self.memory_limit:
            fork.snapshot = <char*> malloc(fork.size)
            if fork.snapshot == NULL:
                with gil:
                    raise MemoryError
            self.branch.save(fork.snapshot)
            self.memory += fork.size
        fork.depth, fork.bound = self.depth, self.branch.at.bound
        self.fork_count += 1
        self._decide(self.branch.vertices[v].origin, choice)
        self._apply(v, choice)
        return 0

    cdef void _backtrack(self) noexcept nogil:
        """Open the second branch of the last fork."""
        cdef Fork* fork = &self.forks[self.fork_count - 1]
        cdef Fork* stored = fork
        cdef Decision first = self.decisions[fork.depth]
        cdef int32_t v
        self._undo(fork.depth)
        self._decide(first.origin, DROP if first.choice == TAKE else NOT_ROOT)
        while stored.snapshot == NULL:
            stored -= 1
        self.branch.restore(stored.snapshot)
        self.branch.at.bound = fork.bound
        for v in range(self.branch.at.n):
            self._apply(v, self.choices[self.branch.vertices[v].origin])
        self._close_fork()
        self.open = True

    cdef void _decide(self, int32_t origin, uint8_t choice) noexcept nogil:
        self.decisions[self.depth] = Decision(origin, choice)
        self.depth += 1
        self.choices[origin] |= choice

    cdef void _undo(self, int32_t depth) noexcept nogil:
        while self.depth > depth:
            self.depth -= 1
            self.choices[self.decisions[self.depth].origin] &= ~self.decisions[self.depth].choice

    cdef void _apply(self, int32_t v, uint8_t choice) noexcept nogil:
        if choice & TAKE:
            self.branch.want(v)
        if choice & DROP:
            self.branch.drop(v)
        if choice & ROOT:
            self.branch.make_root(v)
        if choice & NOT_ROOT and not self.branch.at.anchored:
            self.branch.vertices[v].entry = False

    cdef void _close_fork(self) noexcept nogil:
        self.fork_count -= 1
        if self.forks[self.fork_count].snapshot != NULL:
            free(self.forks[self.fork_count].snapshot)
            self.memory -= self.forks[self.fork_count].size
