from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t

from mwcis.model._graph cimport Arc
from mwcis.model._heap cimport Heap
from mwcis.runtime._counter cimport WorkCounter

cdef struct Members:
    # Vertices of the problem, as a run in `next_member`. Both are -1 if there are none.
    int32_t head, tail

cdef struct Node:
    double score
    Members members
    int32_t degree  # Its edges that are alive.
    uint8_t alive, included
    # It may have an edge with a weight; one with a negative weight.
    uint8_t weighted, repels

cdef struct Link:
    double weight  # It counts whenever both ends are chosen.
    double cost  # It is paid only if the edge is needed to connect them, and so are `members`.
    Members members
    int32_t end[2]
    uint8_t alive


cdef class ShrinkingGraph:
    cdef WorkCounter counter
    cdef list buffers
    # The places in use, and how many of them are alive.
    cdef int32_t n, m
    cdef readonly int32_t vertices_left, edges_left, included
    cdef Node* nodes
    cdef Link* links
    # The arcs of v are first[v] to first[v + 1]. Those of dead edges stay until `rebuild`.
    cdef int32_t* first
    cdef Arc* arcs
    # Where a vertex was merged into another. The arcs are then out of date.
    cdef int32_t* leader
    cdef bint merged
    cdef int32_t originals
    cdef int32_t* next_member
    # The best vertex that was ever removed, as an answer by itself.
    cdef readonly double spare_value
    cdef Members spare
    cdef readonly bint infeasible
    # What `add` has lost to rounding in all, and the highest cost that an edge has had.
    cdef double rounded_off, highest_cost
    cdef bint began_whole
    # Room for a pass to work in. `mark` is -1 and `label` infinite between passes.
    cdef int32_t* mark
    cdef int32_t* queue
    cdef double* label
    cdef Heap heap
    # How the rules have fared on this graph and on those that it was copied from.
    cdef public object history
    # The pass at hand may count up to `step_mark`, less `worth` for each vertex and edge left.
    cdef double step_mark, worth
    cdef int32_t passes

    cdef inline double add(self, double a, double b) noexcept nogil:
        """Each change of a score, weight or cost goes through here. The error is exact (TwoSum)."""
        cdef double total = a + b, b_part = total - a
        self.rounded_off += fabs((a - (total - b_part)) + (b - b_part))
        return total

    cdef inline int32_t in_turn(self, int32_t turn) noexcept nogil:
        """Each vertex once, so that the first few are a fair sample, and another in each pass.

        Runs of 8 stay together for the cache. The factor is a prime above any number of runs.
        """
        cdef int64_t runs = self.n >> 3, run = turn >> 3
        if run == runs:
            return turn
        return <int32_t> ((run + 61 * <int64_t> self.passes) % runs * 2654435761LL % runs) << 3 | (
            turn & 7
        )

    cdef inline bint overspends(self, int64_t steps) noexcept nogil:
        """Count the steps. Should the pass end?"""
        return self.counter.spend(steps) or self.counter.steps > self.step_mark - self.worth * (
            self.vertices_left + self.edges_left
        )

    cdef inline void excuse(self, int64_t since) noexcept nogil:
        """A rule's preparation does not count against its pass, whose trial grows by as much."""
        self.step_mark += 2 * (self.counter.steps - since)

    cdef inline bint is_whole(self) noexcept nogil:
        """Are all scores and costs whole numbers that add up exactly?"""
        return self.began_whole and self.rounded_off == 0

    cdef object _allocate(self, int32_t n, int32_t m)
    cdef void join(self, Members* members, Members more) noexcept nogil
    cdef void remember(self, int32_t v) noexcept nogil
    cdef void fix_in(self, int32_t v) noexcept nogil
    cdef void absorb(self, int32_t u, int32_t v, int32_t e) noexcept nogil
    cdef void contract(self, int32_t u, int32_t v, int32_t e) noexcept nogil
    cdef void drop_edge(self, int32_t e) noexcept nogil
    cdef void drop_vertex(self, int32_t v) noexcept nogil
    cdef void retire(self, int32_t v) noexcept nogil
    cdef int32_t live_arc(self, int32_t v, int32_t after) noexcept nogil
    cdef void rebuild(self) noexcept nogil
    cdef void _renumber(self) noexcept nogil
    cdef void _link(self) noexcept nogil
    cdef bint _merge_parallel(self) noexcept nogil
    cdef int32_t list_members(self, Members members, int32_t* into) noexcept nogil
