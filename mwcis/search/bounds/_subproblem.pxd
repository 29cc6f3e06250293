from libc.stdint cimport int32_t, uint8_t

from mwcis.model._graph cimport Arc, Graph
from mwcis.model._heap cimport Heap
from mwcis.model._processor cimport AHEAD
from mwcis.runtime._counter cimport WorkCounter

# A vertex's status.
cdef enum:
    FREE = 0
    PENDING = 1  # Fixed in. It counts as free until the next `propagate`.
    UNJOINED = 2  # Chosen, but the root component does not reach it yet.
    REMOVED = 3  # Fixed out, or part of the root component.

# The parts of the search that can be switched off.
cdef enum:
    DEGREE_ROWS = 1
    TRIANGLE_ROWS = 2
    NEIGHBOUR_FIXING = 4
    DISTANCE_FIXING = 8
    DUAL_ASCENT = 16
    PATH_FIXING = 32
    ROUNDING = 64
    ALL_RULES = 127

cdef struct Vertex:
    double score  # With the weights of its edges to the chosen vertices.
    double degree_multiplier
    # An estimate of what connectivity adds to its reduced profit. No bound depends on it.
    double guidance
    double entry_cost  # That of the cheapest such arc; see `entry`.
    float y  # Its value in the fractional solution.
    int32_t origin  # Its index in the problem.
    uint8_t status
    # With a root: an arc comes from the root component. Without one: it may be the root.
    uint8_t entry

cdef struct Edge:
    double weight
    # Positive weight: those of the rows z <= y(end[0]) and z <= y(end[1]).
    # Negative weight: multiplier[0] is that of the row z >= y(end[0]) + y(end[1]) - 1.
    double multiplier[2]
    double triangle_sum  # Of the multipliers of the triangle rows that hold it.
    int32_t end[2]
    float z  # Its value in the fractional solution.
    int32_t origin  # The problem's arc from end[0] to end[1].
    uint8_t ways  # As seen from end[0].

cdef struct Triangle:
    # The row z(left) + z(right) - z(base) <= y(apex).
    double multiplier
    int32_t apex
    int32_t left, right  # The positive edges at the apex.
    int32_t base  # The negative edge.

cdef struct Prices:
    # The ascent's multipliers: of the size, of the budget, and of each further part.
    double size, budget, part

cdef struct State:
    int32_t n, free, unjoined
    # Edges are sorted: positive ones up to `positive`, then negative ones up to `weighted`.
    int32_t positive, weighted, m
    int32_t triangles
    int32_t low, high  # How many free vertices are still to be chosen.
    int32_t chosen, root
    bint has_root  # Also true where the set need not be connected.
    int32_t spare_parts  # How many parts a forest may have outside the root component.
    double slack, budget_multiplier  # What is left of the budget, and its multiplier.
    double value  # Of the chosen vertices.
    double gross  # The sum of `Subproblem.gross` over them.
    double bound
    # What a child inherits only to start its own tuning well.
    double typical_weight, guidance_offset, size_step
    Prices prices
    int32_t direction


cdef class Subproblem:
    cdef Graph graph
    cdef WorkCounter counter
    cdef int rules
    cdef State state
    cdef Vertex* vertices
    cdef Edge* edges
    cdef Edge* spare_edges
    cdef Arc* arcs
    cdef Triangle* triangles
    cdef int32_t most_triangles
    cdef int32_t[::1] new_edge
    cdef list buffers
    # The arcs of v are first[v] to first[v + 1], the positive ones first.
    cdef int32_t[::1] first, positive_degree
    cdef int32_t[::1] chosen
    # For each overlap row, its limit less the chosen vertices in it.
    cdef int32_t[::1] overlap_slack
    # By vertex of the problem: the sum of its score and weights that are positive.
    cdef double[::1] gross
    cdef int32_t[::1] queue, later, seen
    cdef Heap heap  # Only with a budget.
    # The decisions since the last `propagate`.
    cdef int32_t fixed_out, pending, new_root
    cdef bint linked, infeasible

    cdef inline double cost_from(self, const Edge* edge, int32_t side) noexcept nogil:
        """What a tree pays to go along the edge from this end."""
        if not self.graph.has_costs:
            return 0
        return self.graph.in_costs[edge.origin] if side else self.graph.out_costs[edge.origin]

    cdef inline double cost_of(self, int32_t v) noexcept nogil:
        """What the vertex would take of the budget that is left."""
        if self.vertices[v].status > PENDING:
            return 0
        return self.graph.vertex_costs[self.vertices[v].origin]

    cdef inline const Arc* arc_ahead(self, int32_t arc) noexcept nogil:
        """The arc whose data a sweep should `prefetch` now."""
        return &self.arcs[min(arc + AHEAD, 2 * self.state.m - 1)]

    cdef void load(self) noexcept nogil
    cdef void fix_out(self, int32_t v) noexcept nogil
    cdef void fix_in(self, int32_t v) noexcept nogil
    cdef void fix_root(self, int32_t v) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    cdef double value_bound(self) noexcept nogil
    cdef void fix_by_overlap(self) noexcept nogil
    cdef void fix_by_budget(self) noexcept nogil
    cdef void fix_by_distance(self) noexcept nogil
    cdef size_t snapshot_size(self) noexcept nogil
    cdef void save(self, char* snapshot) noexcept nogil
    cdef void restore(self, const char* snapshot) noexcept nogil
    cdef void _clear_decisions(self) noexcept nogil
    cdef void _choose(self, int32_t v) noexcept nogil
    cdef void _grow_root_component(self) noexcept nogil
    cdef void _join_entries(self) noexcept nogil
    cdef void _root_lone_parts(self) noexcept nogil
    cdef void _fix_out_dear(self) noexcept nogil
    cdef bint _may_join(self, int32_t v) noexcept nogil
    cdef void _fix_out_distant(self, int32_t source, uint8_t way) noexcept nogil
    cdef void _fix_out_small_components(self) noexcept nogil
    cdef void _compact(self) noexcept nogil
    cdef void _link(self) noexcept nogil
