"""The search for sparse graphs: a set is a few short cycles, with trees that hang from them.

Take a set's positive edges, and as few others as connect them. The set is worth no more than that
subgraph, whose cycles are all positive. If it is a tree, a table bounds it. Otherwise the search
starts from its shortest cycle, adds one *ear* after another, and hangs trees from each such
*core*. An ear is a path from the core that ends where it first closes a cycle.

The table is of non-backtracking walks: trees that may meet a vertex again, but never go straight
back. In a sparse graph few of those are no true trees.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.algorithm cimport sort
from libcpp.string cimport string
from libcpp.unordered_set cimport unordered_set

from mwcis.heuristics._selection cimport Selection
from mwcis.model._graph cimport Graph
from mwcis.runtime._counter cimport WorkCounter

import numpy as np

# Beyond so many, a core that is reached again is searched again.
cdef size_t MOST_REMEMBERED = 500_000
cdef int32_t FAR = 1 << 30


cdef inline double best_split(const double* one, const double* other, int32_t total) noexcept nogil:
    """The most that two parts are worth with so many vertices together. Each is by its size."""
    cdef double best = -INFINITY, value
    cdef int32_t size
    for size in range(total + 1):
        value = one[size] + other[total - size]
        best = value if value > best else best
    return best


cdef class CoreSearch:
    """For connected sets. Directions and overlap limits only filter what it meets."""

    cdef Graph graph
    cdef WorkCounter counter
    cdef Selection candidate
    # What an arc adds as an edge of the tree: its weight less its cost, the same both ways.
    cdef const double[::1] weights
    # By size, the most that trees are worth which hang from a vertex; which hang from an arc's head
    # without going back along the arc; and which an arc leads into, with its weight and its head.
    cdef double[:, ::1] around, beyond, branch
    cdef double heaviest, magnitude
    cdef const int32_t[::1] order, rank
    # The set, in the order of its growth.
    cdef int32_t size
    cdef int32_t[::1] members, frontier, sorted_members
    # By the set's size: its value, its positive edges, and by their size the trees hanging from it.
    cdef double[::1] value
    cdef int32_t[::1] positive_edges
    cdef double[:, ::1] hanging, later
    # By vertex: its edges into the set, and the positive ones among them.
    cdef int32_t[::1] links, positive_links
    # By number: how many vertices outside the set have at least so many positive edges into it.
    cdef int32_t[::1] linked_at_least
    cdef uint8_t[::1] is_taken, is_in_two_core, is_on_cycle
    # By vertex, the edges back to the start of a cycle, or `FAR`; and the vertices that have some.
    cdef int32_t[::1] distance, near, parent
    cdef unordered_set[string] finished_cores
    # Of the present call of `run`.
    cdef int32_t girth, most_cycles, least_rank
    cdef double threshold
    cdef int64_t until
    cdef bint has_ended
    cdef object found

    def __init__(
        self, Graph graph not None, WorkCounter counter not None, const int32_t[::1] order
    ):
        """`order` has the vertices that are not excluded. Each is deleted once it is done."""
        n, high = graph.n, graph.high
        self.graph, self.counter, self.order = graph, counter, order
        self.candidate = Selection(graph, counter)
        self.weights = graph.weights
        if graph.has_costs:
            self.weights = np.subtract(graph.weights, graph.out_costs)
        rank = np.zeros(n, np.int32)
        rank[order] = np.arange(len(order))
        self.rank, self.is_taken = rank, np.array(graph.excluded)
        self.distance, self.near, self.parent = np.full((3, n), FAR, np.int32)
        self.is_on_cycle = np.zeros(n, np.uint8)
        self.linked_at_least = np.zeros(high + 2, np.int32)
        self.links, self.positive_links = np.zeros((2, n), np.int32)
        self.members, self.sorted_members, self.positive_edges = np.zeros((3, high + 1), np.int32)
        self.frontier = np.empty(graph.heads.shape[0] + 1, np.int32)
        self.value = np.zeros(high + 1)
        self.hanging, self.later = np.full((2, high + 1, high + 1), -INFINITY)
        self.hanging[0, 0] = 0
        self.heaviest = np.max(graph.weights, initial=0)
        self.magnitude = high * (2 * np.max(graph.scores, initial=0) + high * self.heaviest)
        self._peel()
        self._tabulate_trees()

    def bound(self, int32_t most_cycles):
        """No set is worth more whose positive edges close at most so many cycles."""
        cdef double best = -INFINITY
        cdef int32_t v, i, size
        for i in range(self.order.shape[0]):
            v = self.order[i]
            for size in range(self.graph.low - 1, self.graph.high):
                best = max(best, self.graph.scores[v] + self.around[v, size])
        best += most_cycles * self.heaviest
        return best + self._error(best) if best > -INFINITY else best

    def run(self, int32_t girth, int32_t most_cycles, int32_t done, double cutoff, int64_t steps):
        """Look for a set above `cutoff` whose shortest positive cycle has `girth` vertices.

        A girth of 0 stands for no cycle. The girths have to come in rising order. The search
        starts at the vertices of `order` after the first `done`. It returns how many are done
        then, and a set that may be above the cutoff if it has met one.
        """
        self.girth, self.most_cycles = girth, most_cycles
        self.threshold = cutoff - self._error(cutoff)
        self.until, self.has_ended, self.found = self.counter.steps + steps, False, None
        with nogil:
            while done < self.order.shape[0] and not self.has_ended:
                self._start_at(self.order[done])
                done += not self.has_ended
        return done, self.found

    cdef double _error(self, double value):
        additions = self.graph.high * (self.graph.high + 5) / 2
        return self.graph.excess_error(additions, self.magnitude + fabs(value))

    cdef int _peel(self) except -1:
        """A vertex with one neighbour lies on no cycle, nor on a path between two."""
        cdef int32_t[::1] degree = np.diff(self.graph.indptr), leaves = self.near
        cdef int32_t v, arc, count = 0
        self.is_in_two_core = np.greater(degree, 1).view(np.uint8)
        for v in range(self.graph.n):
            leaves[count] = v
            count += degree[v] <= 1
        while count:
            count -= 1
            v = leaves[count]
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                degree[self.graph.heads[arc]] -= 1
                if degree[self.graph.heads[arc]] == 1:
                    leaves[count] = self.graph.heads[arc]
                    self.is_in_two_core[leaves[count]] = False
                    count += 1
        return 0

    cdef int _tabulate_trees(self) except -1:
        """Size by size. A vertex's arcs before and after one of them make up all but that one."""
        cdef int32_t high = self.graph.high, arcs = self.graph.heads.shape[0], size, v, arc, back
        cdef int32_t[::1] twin = self._twins()
        cdef double[:, ::1] before, after
        # Each vertex has a row more in these than it has arcs, so its rows start at arc + v.
        before, after = np.empty((2, arcs + self.graph.n, high))
        self.beyond, self.branch = np.empty((2, arcs, high + 1))
        self.around = np.empty((self.graph.n, high))
        with nogil:
            for arc in range(arcs):
                self.branch[arc, 0] = 0
            for size in range(high):
                for v in range(self.graph.n):
                    self._share_out(v, size, before, after)
                    for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                        back = twin[arc]
                        self.beyond[back, size] = best_split(
                            &before[arc + v, 0], &after[arc + v + 1, 0], size
                        )
                        self.branch[back, size + 1] = -INFINITY if self.is_taken[v] else (
                            self.weights[back] + self.graph.scores[v]
                            + self.beyond[back, size]
                        )
                self.counter.spend(<int64_t> arcs * (size + 2))
        return 0

    cdef inline void _share_out(
        self, int32_t v, int32_t size, double[:, ::1] before, double[:, ::1] after
    ) noexcept nogil:
        cdef int32_t first = self.graph.indptr[v], end = self.graph.indptr[v + 1], arc
        before[first + v, size] = after[end + v, size] = -INFINITY if size else 0
        for arc in range(first, end):
            before[arc + v + 1, size] = best_split(&before[arc + v, 0], &self.branch[arc, 0], size)
        for arc in range(end - 1, first, -1):
            after[arc + v, size] = best_split(&after[arc + v + 1, 0], &self.branch[arc, 0], size)
        self.around[v, size] = before[end + v, size]

    cdef int32_t[::1] _twins(self):
        """For each arc, that of the same edge at its head."""
        cdef int32_t[::1] twin, entering, tails, filled = np.array(self.graph.indptr)
        cdef int32_t v, arc, place
        twin, entering, tails = np.empty((3, self.graph.heads.shape[0]), np.int32)
        for v in range(self.graph.n):
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                place = filled[self.graph.heads[arc]]
                entering[place], tails[place], filled[self.graph.heads[arc]] = arc, v, place + 1
        for v in range(self.graph.n):
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                filled[self.graph.heads[arc]] = arc
            for place in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                twin[entering[place]] = filled[tails[place]]
        return twin

    cdef int _start_at(self, int32_t v) except -1 nogil:
        cdef int32_t i, reached
        if self.girth and not self.is_in_two_core[v]:
            return 0
        if not self._enter(v, 0, &self.around[v, 0], self.most_cycles):
            return 0
        if self.girth:
            self.least_rank, reached = 0, self._measure_distances(v)
            self._extend_cycle(v)
            for i in range(reached):
                self.distance[self.near[i]] = FAR
        else:
            self.least_rank = self.rank[v]
            self._hang_trees(0, self._add_arcs(v, 0))
        self._leave()
        return 0

    cdef int32_t _measure_distances(self, int32_t start) noexcept nogil:
        """Along positive edges among later vertices, as far as a cycle can lead away.

        A cycle needs an edge outside this breadth-first tree, so branches without one stay `FAR`.
        """
        cdef int32_t done = 0, count = 1, first = self.rank[start], v, u, arc, i, depth
        self.near[0], self.distance[start], self.parent[start] = start, 0, start
        while done < count and 2 * self.distance[self.near[done]] < self.girth:
            v = self.near[done]
            done, depth = done + 1, self.distance[v] + 1
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if self.distance[u] != FAR:
                    if u != self.parent[v] and self.weights[arc] > 0:
                        self.is_on_cycle[u] = self.is_on_cycle[v] = True
                elif 2 * depth <= self.girth and self.rank[u] > first:
                    if self.weights[arc] > 0 and self.is_in_two_core[u]:
                        self.near[count], self.distance[u], self.parent[u] = u, depth, v
                        count += 1
            self.counter.spend(self.graph.indptr[v + 1] - self.graph.indptr[v])
        for i in range(count - 1, 0, -1):
            v = self.near[i]
            self.is_on_cycle[self.parent[v]] |= self.is_on_cycle[v]
            self.distance[v] = self.distance[v] if self.is_on_cycle[v] else FAR
            self.is_on_cycle[v] = False
        self.is_on_cycle[start] = False
        return count

    cdef int _extend_cycle(self, int32_t tip) except -1 nogil:
        """A shortest cycle has no chord. It is taken from its first vertex, in one direction."""
        cdef bint closes = self.size + 1 == self.girth
        cdef int32_t arc, v
        for arc in range(self.graph.indptr[tip], self.graph.indptr[tip + 1]):
            v = self.graph.heads[arc]
            if self.distance[v] > self.girth - self.size or self.weights[arc] <= 0:
                continue
            if self.positive_links[v] != 1 + closes or self.is_taken[v]:
                continue
            if closes and v < self.members[1]:
                continue
            if self._enter(v, self.weights[arc], &self.beyond[arc, 0], self.most_cycles):
                if closes:
                    self._complete_core()
                else:
                    self._extend_cycle(v)
                self._leave()
        return 0

    cdef int _complete_core(self) except -1 nogil:
        """With the core contracted, the rest of a set is a tree, or else it holds an ear.

        An earlier search from the same core has covered this one, since it allowed no fewer cycles.
        """
        cdef int32_t i, end = 0
        cdef string core
        if self.size == self.graph.high:
            return 0
        for i in range(self.size):
            self.sorted_members[i] = self.members[i]
        sort(&self.sorted_members[0], &self.sorted_members[self.size])
        core.assign(<char*> &self.sorted_members[0], self.size * sizeof(int32_t))
        if self.graph.has_costs:  # Another tree may join the same vertices for less.
            core.append(<char*> &self.value[self.size], sizeof(double))
        self.counter.spend(10 * self.size)
        if self.finished_cores.count(core):
            return 0
        if self.value[self.size] + self._best_hanging(self.size) > self.threshold:
            for i in range(self.size):
                end = self._add_arcs(self.members[i], end)
            self._hang_trees(0, end)
        for i in range(self.size):
            self._extend_ear(self.members[i])
        if not self.has_ended and self.finished_cores.size() < MOST_REMEMBERED:
            self.finished_cores.insert(core)
        return 0

    cdef int _extend_ear(self, int32_t tip) except -1 nogil:
        cdef int32_t arc, v, closed, left = self.graph.high - self.size
        cdef double weight
        if not self._cycles_left(self.most_cycles):
            return 0
        for arc in range(self.graph.indptr[tip], self.graph.indptr[tip + 1]):
            v, weight = self.graph.heads[arc], self.weights[arc]
            closed = self.positive_links[v] - (weight > 0)
            if (left == 1 and not closed) or self.is_taken[v] or not self.is_in_two_core[v]:
                continue
            # An edge that is not positive is a bridge, so a whole cycle has to lie beyond it.
            if weight <= 0 and (closed or left < self.girth):
                continue
            if self._enter(v, weight, &self.beyond[arc, 0], self.most_cycles):
                if closed:
                    self._complete_core()
                else:
                    self._extend_ear(v)
                self._leave()
        return 0

    cdef int _hang_trees(self, int32_t first, int32_t end) except -1 nogil:
        """Take each arc of this part of the frontier in turn, and none of those before it."""
        cdef int32_t left = self.graph.high - self.size, i, arc, v, size
        cdef int32_t least = max(self.graph.low - self.size, 1)
        # By size, the most that the trees behind the later arcs are worth.
        cdef double* later = &self.later[self.size, 0]
        cdef double best
        later[0] = 0
        for size in range(1, left + 1):
            later[size] = -INFINITY
        for i in range(end - 1, first - 1 if left else end, -1):
            arc = self.frontier[i]
            v = self.graph.heads[arc]
            # A vertex with another positive edge into the set would close a cycle.
            if self.is_taken[v] or self.positive_links[v] > (self.weights[arc] > 0):
                continue
            best = -INFINITY
            for size in range(least, left + 1):
                best = max(best, best_split(later, &self.branch[arc, 1], size - 1))
            if self.value[self.size] + best > self.threshold and self._enter(
                v, self.weights[arc], &self.beyond[arc, 0], FAR
            ):
                self._hang_trees(i + 1, self._add_arcs(v, end))
                self._leave()
            for size in range(left, 0, -1):
                later[size] = best_split(later, &self.branch[arc, 0], size)
        self.counter.spend((end - first) * (1 + left * left // 4))
        return 0

    cdef int32_t _add_arcs(self, int32_t v, int32_t end) noexcept nogil:
        cdef int32_t arc, u
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            u = self.graph.heads[arc]
            self.frontier[end] = arc
            end += not self.is_taken[u] and self.rank[u] >= self.least_rank
        return end

    cdef int _enter(
        self, int32_t v, double weight, const double* trees, int32_t most_cycles
    ) except -1 nogil:
        """Add v by an arc of this weight, unless no set that holds it too is above the cutoff.

        The rest of a set hangs from this one as trees, but for an edge for each further cycle.
        """
        cdef int32_t size = self.size + 1, left = self.graph.high - size, i, arc, u
        cdef int32_t edges = self.positive_edges[self.size] + self.positive_links[v]
        cdef int32_t cycles = most_cycles - (edges - self.size)
        cdef double as_trees
        cdef bint is_positive
        if self.has_ended or cycles < 0:
            return False
        if self.counter.spend(2 + left * left // 4) or self.counter.steps > self.until:
            self.has_ended = True
            return False
        if self.links[v] > 1:
            weight = self._weight_to_set(v) + (min(weight, 0) if self.graph.has_costs else 0)
        self.value[size] = self.value[self.size] + self.graph.scores[v] + weight
        self.members[self.size], self.positive_edges[size] = v, edges
        if size >= self.graph.low and self.value[size] > self.threshold and self._is_feasible(size):
            self.has_ended = True
            with gil:
                self.found = np.array(self.members[:size])
        if self.has_ended or not left:
            return False
        for i in range(left + 1):
            self.hanging[size, i] = best_split(&self.hanging[self.size, 0], trees, i)
        as_trees = self.value[size] + self._best_hanging(size)
        if as_trees + cycles * self.heaviest <= self.threshold:
            return False
        self.size, self.is_taken[v] = size, True
        for i in range(self.positive_links[v]):
            self.linked_at_least[i + 1] -= 1
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            u, is_positive = self.graph.heads[arc], self.weights[arc] > 0
            self.links[u] += 1
            self.positive_links[u] += is_positive
            self.linked_at_least[self.positive_links[u]] += is_positive & (self.is_taken[u] == 0)
        self.counter.spend(2 * (self.graph.indptr[v + 1] - self.graph.indptr[v]))
        if as_trees + self._cycles_left(most_cycles) * self.heaviest > self.threshold:
            return True
        self._leave()
        return False

    cdef bint _is_feasible(self, int32_t size) noexcept nogil:
        cdef int32_t i
        self.candidate.assign(&self.members[0], size, self.members[0])
        for i in range(size if self.candidate.feasible() else 0):
            self.candidate.root = self.members[i]
            if self.graph.roots[self.members[i]] and self.candidate.span():
                return True
        return False

    cdef void _leave(self) noexcept nogil:
        cdef int32_t v = self.members[self.size - 1], i, arc, u
        cdef bint is_positive
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            u, is_positive = self.graph.heads[arc], self.weights[arc] > 0
            self.linked_at_least[self.positive_links[u]] -= is_positive & (self.is_taken[u] == 0)
            self.links[u] -= 1
            self.positive_links[u] -= is_positive
        for i in range(self.positive_links[v]):
            self.linked_at_least[i + 1] += 1
        self.size, self.is_taken[v] = self.size - 1, False

    cdef inline int32_t _cycles_left(self, int32_t most_cycles) noexcept nogil:
        """The most that further vertices can close.

        Each takes one of its edges into the set to hang from. A cycle needs another such edge, or
        one between two of them.
        """
        cdef int32_t left = self.graph.high - self.size, edges = 2
        cdef int32_t cycles = left * (left - 1) // 2 if self.girth == 3 else left * left // 4
        while self.linked_at_least[edges]:
            cycles += min(self.linked_at_least[edges], left)
            edges += 1
        return min(cycles, most_cycles - (self.positive_edges[self.size] - (self.size - 1)))

    cdef double _weight_to_set(self, int32_t v) noexcept nogil:
        """Added up afresh, so that no rounding error is left behind by a vertex that has gone."""
        cdef double total = 0
        cdef int32_t arc, u
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            u = self.graph.heads[arc]
            if self.is_taken[u] and not self.graph.excluded[u]:
                total += self.graph.weights[arc]
        self.counter.spend(self.graph.indptr[v + 1] - self.graph.indptr[v])
        return total

    cdef inline double _best_hanging(self, int32_t size) noexcept nogil:
        cdef double best = -INFINITY
        cdef int32_t more
        for more in range(max(self.graph.low - size, 0), self.graph.high - size + 1):
            best = max(best, self.hanging[size, more])
        return best
