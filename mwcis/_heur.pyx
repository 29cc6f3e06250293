"""The heuristics: the paper's greedy growth, and a local search."""

from libc.math cimport INFINITY, fabs, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from mwcis.model._graph cimport IN, OUT, Graph
from mwcis.model._heap cimport Heap, HeapEntry, heap_pop, heap_push
from mwcis.runtime._counter cimport WorkCounter
from mwcis.runtime._random cimport below, uniform
from mwcis.heuristics._selection cimport Incumbent, Selection
from mwcis.heuristics._subtree cimport Subtree

import numpy as np

# Counting this many moves lifts every tabu.
cdef int64_t LONGEST_TENURE = 10
cdef int32_t KICKS_PER_BASE = 40
# Where the size binds as well as the budget, so many prices of the budget are tried on one tree.
cdef int32_t PRICES_PER_TREE = 10
cdef double DEAREST = 1e30


def grow_from_each(
    Selection selection not None, Incumbent best not None, const int32_t[::1] starts not None,
    on_better=None,
):
    """Grow greedily from each start, and return how many were tried. The first always is."""
    cdef Py_ssize_t tried = 0
    with nogil:
        while tried < starts.shape[0] and not (tried and selection.counter.stopped):
            if selection.start_at(starts[tried]):
                selection.grow()
                if best.offer(selection) and on_better is not None:
                    with gil:
                        on_better()
            tried += 1
    return tried


def begin_with(
    Selection selection not None, Incumbent best not None, const int32_t[::1] vertices not None,
    int32_t root,
):
    selection.assign(&vertices[0], vertices.shape[0], root)
    best.offer(selection)


cdef class LocalSearch:
    """Iterated descent with two moves: tabu swaps, and the best subtree of a tree of paths.

    A round either starts afresh from the next of `starts`, or disturbs a good set.
    """

    def __init__(
        self, Graph graph not None, WorkCounter counter not None,
        const int32_t[::1] starts not None, uint64_t seed,
    ):
        n = graph.n
        self.graph, self.counter, self.starts, self.random = graph, counter, starts, seed
        self.current = Selection(graph, counter)
        self.best, self.local, self.base = Incumbent(graph), Incumbent(graph), Incumbent(graph)
        self.tree = Subtree(n + 1, counter)  # The search may give a forest a root of its own.
        self.tabu_until = np.zeros(n, np.int64)
        self.tree_vertex, self.via = np.empty((2, n), np.int32)
        self.tree_node = np.full(n, -1, np.int32)
        self.distance, self.worth = np.full(n, INFINITY), np.empty(n)
        self.needed = np.zeros(n, np.uint8)
        if graph.has_budget:
            mean_score, mean_cost = np.abs(graph.scores).mean(), np.mean(graph.vertex_costs)
            self.current.price = (mean_score + 1) / (mean_cost + 1)

    def reseed(self, uint64_t seed):
        self.random = seed

    def grow_from(self, const int32_t[::1] starts not None):
        grow_from_each(self.current, self.best, starts)

    def adopt(self, const int32_t[::1] vertices not None, int32_t root):
        """Descend from a connected set that `root` reaches; it may break any limit."""
        with nogil:
            self.current.assign(&vertices[0], vertices.shape[0], root)
            self.best.offer(self.current)
            if self.graph.has_budget and self.graph.connected and not self.current.keeps_budget():
                self._regrow(0)
            self._trim()
            self.current.grow()
            self.descend(5)

    def run(self, int64_t steps, double enough=INFINITY):
        """Make rounds until they have cost `steps`, or a set is worth `enough`."""
        cdef int64_t until = self.counter.steps + steps
        with nogil:
            while self.counter.steps < until and self.best.value < enough:
                if self.counter.spend(1):
                    break
                self._round()

    cdef void _round(self) noexcept nogil:
        """Fresh starts and kicks take turns. Every other kick starts from the best set."""
        cdef bint from_best = False
        self.rounds += 1
        if self.best.size and self.rounds % 2:
            from_best = self.failed_kicks % 2 or not self.base.size
            if from_best:
                self._resume(self.best)
            else:
                self._resume(self.base)
            if self.rounds > 1:
                self._kick()
            self.failed_kicks += 1
        elif not self._start_afresh():
            return
        self.descend(10)
        if self.failed_kicks > KICKS_PER_BASE:
            self.base.size, self.base.value, self.failed_kicks = 0, -INFINITY, 0
        # The base is a second line of descent, so the best set's offspring must not take it over.
        if self.local.size and not from_best:
            self._resume(self.local)
            if self.base.offer(self.current):
                self.failed_kicks = 0

    cdef bint _start_afresh(self) noexcept nogil:
        cdef int32_t start = self.starts[self.next_start]
        self.next_start = (self.next_start + 1) % self.starts.shape[0]
        if not self.current.start_at(start):
            return False
        if self.graph.components > 1:
            self._plant()
        if not (
            self.graph.connected
            and (self.rounds % 4 == 0 or self.graph.has_costs or self.graph.has_budget)
            and self._regrow(0)
        ):
            self.current.grow()
        return True

    cdef void _plant(self) noexcept nogil:
        """Give a forest all the parts that it may have. The best starts are the likeliest."""
        cdef int32_t v, _, spare
        self.current.span()
        spare = self.graph.components - self.current.parts
        for _ in range(8 * spare):
            v = self.starts[<int32_t> pow(self.starts.shape[0] + 0.9, uniform(&self.random)) - 1]
            if spare and self.current.position[v] < 0:
                self.current.add(v)
                spare -= not self.current.neighbours[v]

    cdef bint _drop_part(self, double noise) noexcept nogil:
        """After `span`, remove the poorest part of several that holds no included vertex."""
        cdef int32_t* order = &self.current.order[0]
        cdef int32_t i, v, first = 0, begin = 0, end = 0, size = self.current.size
        cdef double worth = 0, least = INFINITY
        for i in range(size):
            v = order[i]
            worth += INFINITY if self.graph.included[v] else self.graph.scores[v]
            worth += self.current.gain[v]
            if i + 1 == size or not self.current.supporters[order[i + 1]]:
                worth /= 1 + noise * pow(uniform(&self.random), 4)
                if worth < least:
                    least, begin, end = worth, first, i + 1
                worth, first = 0, i + 1
        if not 0 < end - begin < size:
            return False
        for i in range(begin, end):
            self.current.remove(order[i])
        self.current.root = order[0 if begin else end]
        return True

    cdef void _trim(self) noexcept nogil:
        """Remove the poorest parts and members, until the set is within its upper limits."""
        cdef int32_t poorest
        while self.graph.components > 1 and not (self.counter.stopped or self.current.span()):
            if not self._drop_part(0):
                break
        while not self.counter.stopped and self.current.size > 1 and (
            self.current.size > self.graph.high or not self.current.keeps_budget()
        ):
            poorest = self._best_removal()
            if poorest < 0:
                break
            self._remove(poorest)

    cdef void descend(self, int32_t patience) noexcept nogil:
        """Improve the current set until neither move helps. `local` ends as the best of it."""
        self.local.size, self.local.value = 0, -INFINITY
        if not self._record():
            return
        while True:
            self.swap(patience)
            if self.counter.stopped or not self.graph.connected:
                return
            self._resume(self.local)
            if not (self._regrow(0) and self._record()):
                return

    cdef void polish(self, int32_t patience) noexcept nogil:
        """Swap, and descend further only if that gives the best set yet."""
        cdef double before = self.best.value
        self.local.size, self.local.value = 0, -INFINITY
        if self.graph.has_budget or self.graph.components > 1:
            self._trim()
            if self.current.size < self.graph.low or not self.graph.has_costs:
                self.current.grow()
        if self._record():
            self.swap(patience)
            if self.best.value > before:
                self._resume(self.best)
                self.descend(patience)

    cdef void swap(self, int32_t patience) noexcept nogil:
        """Add the best neighbour and remove the worst member, until `patience` moves fail."""
        cdef int32_t v, tenure, failures = 0
        if self.graph.has_costs:  # A gain says nothing of what a move does to the tree.
            return
        self.moves += LONGEST_TENURE
        while failures < patience and not self.counter.stopped:
            self.moves += 1
            failures += 1
            v = self._best_addition()
            if v >= 0:
                if self.graph.rooted and not self.current.arcs_in[v]:
                    self.current.root = v
                self.current.add(v)
                tenure = below(&self.random, 1 + self.current.size // 4) % 5
                self.tabu_until[v] = self.moves + 1 + tenure
                if self._record():
                    failures = 0
                    continue
            while self.current.size > self.graph.low:
                v = self._best_removal()
                if v < 0:
                    return
                self._remove(v)
                self.tabu_until[v] = self.moves + 3 + below(&self.random, 7)
                if not self._record():
                    break
                failures = 0

    cdef int32_t _best_addition(self) noexcept nogil:
        cdef int32_t i, v, arc, best = -1, root = self.current.root
        cdef double most = -INFINITY
        cdef bint anywhere = not self.graph.connected
        for i in range(self.current.frontier_size):
            v = self.current.frontier[i]
            if (
                self.current.merit(v) > most and self.tabu_until[v] <= self.moves
                and (anywhere or self.current.arcs_in[v]) and self.current.may_add(v)
            ):
                best, most = v, self.current.merit(v)
        for i in range(self.current.by_score.shape[0]):
            v = self.current.by_score[i]
            if self.graph.scores[v] <= most:
                break
            if (
                self.current.merit(v) > most and self.tabu_until[v] <= self.moves
                and self.current.may_add(v)
            ):
                best, most = v, self.current.merit(v)
        if self.graph.rooted:  # A vertex with an arc to the root can take over from it.
            for arc in range(self.graph.indptr[root], self.graph.indptr[root + 1]):
                v = self.graph.heads[arc]
                if (
                    self.current.merit(v) > most and self.tabu_until[v] <= self.moves
                    and self.graph.ways[arc] & IN and self.graph.roots[v]
                    and self.current.may_add(v)
                ):
                    best, most = v, self.current.merit(v)
        self.counter.spend(self.current.frontier_size // 2)
        return best

    cdef int32_t _best_removal(self) noexcept nogil:
        """The poorest member that the set can lose, or -1. It leaves the order for `_remove`."""
        cdef int32_t i, v, best = -1
        cdef double least = INFINITY
        cdef double* gain = &self.current.gain[0]
        for i in range(self.current.size):
            v = self.current.members[i]
            self.needed[v] = self.graph.included[v]
            if not self.graph.rooted and gain[v] > gain[self.current.root]:
                self.current.root = v
        if self.graph.connected:
            self.current.span()
            for i in range(1, self.current.size):
                v = self.current.order[i]
                # A part's second vertex needs no supporter if it may be the root itself.
                if self.current.supporters[v] == 1 and (
                    self.current.supporters[self.current.order[i - 1]] or not self.graph.roots[v]
                ):
                    self.needed[self.current.supporter[v]] = True
        for i in range(self.current.size):
            v = self.current.members[i]
            if (
                self.current.merit(v) < least and self.tabu_until[v] <= self.moves
                and not self.needed[v]
            ):
                best, least = v, self.current.merit(v)
        return best

    cdef void _remove(self, int32_t v) noexcept nogil:
        self.current.remove(v)
        if v == self.current.root and self.graph.connected:
            self.current.root = self.current.order[1]
        elif v == self.current.root:
            self.current.root = self.current.members[0]

    cdef bint _regrow(self, double noise) noexcept nogil:
        """Span the set and its surroundings by a tree, and move to its best subtree.

        The tree only estimates the edges that it lacks, so the new set may be worse.
        """
        cdef int32_t i, count = 0
        cdef double mean = 0, bonus = 1
        if self.graph.components > 1 and not self.current.span():
            return False
        if self.best.size:
            mean = self.best.value / self.best.size
        self._span_set(noise * fabs(mean))
        # The subtree will keep the budget, so a vertex need not fit beside the present set.
        self.current.spent = 0
        if self.graph.low < self.current.size < self.graph.high or (
            self.graph.low == 1 and (self.graph.has_budget or self.graph.components > 1)
            and self.current.size < self.graph.high
        ):
            self._span_surroundings(0, noise)
        else:
            self._span_surroundings(mean * (0.5 + 0.7 * uniform(&self.random)), noise)
        self.current.keeps_budget()
        for i in range(self.tree.size):
            self.tree_node[self.tree_vertex[i]] = -1
            bonus += fabs(self.tree.worth[i])
        if self.tree.size < self.graph.low or self.counter.stopped:
            return False
        for i in range(self.current.size):
            if self.graph.included[self.tree_vertex[i]]:
                self.tree.worth[i] += bonus
        if self.graph.has_budget:
            self._choose_within_budget()
        else:
            self.tree.choose(self.graph.low, self.graph.high)
        for i in range(self.tree.size):
            self.via[count] = self.tree_vertex[i]
            count += self.tree.kept[i]
        self.current.assign(&self.via[0], count, self.via[0])
        return True

    cdef void _choose_within_budget(self) noexcept nogil:
        """Choose a subtree, and renew the price of the budget."""
        cdef int32_t i, _, count = 0
        cdef double charged = 0, first = self.current.price, price = max(0.7 * first, 1 / DEAREST)
        for i in range(self.tree.size):
            self.tree.cost[i] = self.graph.vertex_costs[self.tree_vertex[i]]
        self.tree.choose_within(self.graph.budget)
        for i in range(self.tree.size):
            count += self.tree.kept[i]
        if self.graph.low <= count <= self.graph.high:
            if self.best.size and self.best.value:
                price = fabs(self.best.value) / (self.graph.budget + 1)
                self.current.price = price * (0.1 + uniform(&self.random))
            return
        for _ in range(PRICES_PER_TREE):
            for i in range(self.tree.size):
                self.tree.worth[i] -= (price - charged) * self.tree.cost[i]
            self.tree.choose(self.graph.low, self.graph.high)
            self.current.price = charged = price
            if self.tree.kept_cost() <= self.graph.budget or self.counter.stopped:
                return
            price *= 1.5
        if self.best.size or price > DEAREST:  # This tree is to blame, and not the price.
            self.current.price = first

    cdef void _span_set(self, double noise) noexcept nogil:
        cdef int32_t i, u, v, arc, parent
        cdef double worth
        if not self.graph.rooted:
            u = self.current.members[below(&self.random, self.current.size)]
            v = self.current.members[below(&self.random, self.current.size)]
            self.current.root = u if self.current.gain[u] > self.current.gain[v] else v
        if self.graph.has_costs:
            self.current.tree_cost()
            for i in range(self.current.size):
                v = self.current.order[i] = self.current.spanner.order[i]
                self.current.supporter[v] = self.current.spanner.parent[v]
        else:
            self.current.span()
        self.tree.size = self.current.size
        for i in range(self.current.size):
            v = self.current.order[i]
            self.tree_vertex[i] = v
            self.tree_node[v] = i
            parent = self.current.supporter[v] if i else v
            # Below the first root, the other roots of a forest are free to stay or go.
            self.tree.parent[i] = 0 if parent == v else self.tree_node[parent]
            # A tree edge goes with its child. Any other edge is shared between its ends.
            worth = self.graph.scores[v] - noise * uniform(&self.random)
            if self.graph.has_costs:
                worth -= self.current.spanner.paid[v]
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if u == parent:
                    worth += self.graph.weights[arc]
                elif self.current.position[u] >= 0 and not (
                    u != self.current.root and self.current.supporter[u] == v
                ):
                    worth += self.graph.weights[arc] / 2
            self.tree.worth[i] = worth

    cdef void _span_surroundings(self, double price, double noise) noexcept nogil:
        """Extend the tree by cheapest paths. A vertex costs what it falls short of `price`."""
        cdef Heap* heap = &self.current.heap
        cdef HeapEntry top
        cdef int32_t i, u, v, arc
        cdef int64_t most = 1000 + 30 * <int64_t> self.graph.high
        cdef double distance, worth
        heap.size = 0
        for i in range(self.current.frontier_size):
            u = self.current.frontier[i]
            if self.current.arcs_in[u] and self.current.may_add(u):
                self.via[u] = -1
                self.worth[u] = self.current.gain[u]
                if self.graph.has_costs:
                    self._enter_cheaply(u)
                distance = max(price + self.current.charge(u) - self.worth[u], 0.0)
                self.distance[u] = distance * (1 + noise * uniform(&self.random))
                heap_push(heap, self.distance[u], u)
        while heap.size and self.tree.size < most:
            top = heap_pop(heap)
            v = top.item
            if self.tree_node[v] >= 0:
                continue
            if self.counter.spend(8 + self.graph.indptr[v + 1] - self.graph.indptr[v]):
                self.distance[v] = INFINITY
                break
            for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
                u = self.graph.heads[arc]
                if self.tree_node[u] >= 0:
                    if self.via[v] < 0 and self.graph.ways[arc] & IN:
                        self.via[v] = u if self.current.position[u] >= 0 else -1
                    continue
                worth = self.current.gain[u] + self.graph.weights[arc]
                if self.graph.has_costs:
                    worth -= self.graph.out_costs[arc]
                distance = top.key + max(price + self.current.charge(u) - worth, 0.0)
                if (
                    distance < self.distance[u] and self.graph.ways[arc] & OUT
                    and self.current.may_add(u)
                ):
                    self.distance[u], self.via[u], self.worth[u] = distance, v, worth
                    heap_push(heap, distance, u)
            i = self.tree.size
            self.tree.size += 1
            self.tree_vertex[i], self.tree_node[v] = v, i
            self.tree.parent[i], self.tree.worth[i] = self.tree_node[self.via[v]], self.worth[v]
            self.distance[v] = INFINITY
        for i in range(heap.size):
            self.distance[heap.entries[i].item] = INFINITY

    cdef void _enter_cheaply(self, int32_t v) noexcept nogil:
        """Charge a neighbour of the set for its cheapest arc from there."""
        cdef int32_t arc
        cdef double least = INFINITY
        for arc in range(self.graph.indptr[v], self.graph.indptr[v + 1]):
            if self.current.position[self.graph.heads[arc]] >= 0 and self.graph.ways[arc] & IN:
                if self.graph.in_costs[arc] < least:
                    least, self.via[v] = self.graph.in_costs[arc], self.graph.heads[arc]
        self.worth[v] -= least
        self.counter.spend(self.graph.indptr[v + 1] - self.graph.indptr[v])

    cdef void _kick(self) noexcept nogil:
        """Leave the present optimum: regrow with noise, or swap some vertices at random."""
        cdef int32_t v, _
        if self.graph.components > 1 and below(&self.random, 4):
            self.current.span()
            if self.current.parts == self.graph.components and self._drop_part(100):
                if below(&self.random, 2):  # The others may take in what was dropped.
                    self._regrow(0)
            self._plant()
            self._regrow(0)
            return
        if self.graph.connected and (self.rounds % 8 != 7 or self.graph.has_costs):
            self._regrow(1.5 * uniform(&self.random))
            return
        self.moves += LONGEST_TENURE
        for _ in range(1 + below(&self.random, min(self.current.size, 30))):
            if not self.current.frontier_size or self.counter.stopped:
                return
            v = self.current.frontier[below(&self.random, self.current.frontier_size)]
            if self.current.arcs_in[v] and self.current.may_add(v):
                self.current.add(v)
                self.tabu_until[v] = self.moves + 1
                if self.current.size > self.graph.high:
                    v = self._best_removal()
                    if v < 0:
                        return
                    self._remove(v)

    cdef bint _record(self) noexcept nogil:
        """Whether the current set is the best of this descent."""
        if not self.local.offer(self.current):
            return False
        self.best.offer(self.current)
        return True

    cdef void _resume(self, Incumbent incumbent) noexcept nogil:
        self.current.assign(&incumbent.members[0], incumbent.size, incumbent.root)
