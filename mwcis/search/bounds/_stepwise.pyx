"""One subproblem under Python's control, to test or to study each bound and rule alone."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mwcis.model._graph cimport Graph
from mwcis.runtime._counter cimport WorkCounter
from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._fixing cimport ReducedCostFixing
from mwcis.search.bounds._lagrangian cimport LagrangianBound
from mwcis.search.bounds._multipliers cimport MultiplierUpdate
from mwcis.search.bounds._subproblem cimport (
    DEGREE_ROWS,
    FREE,
    PENDING,
    TRIANGLE_ROWS,
    Edge,
    Prices,
    Subproblem,
)


cdef class Stepwise:
    """It starts as the whole problem. Vertices go by their index there, and values by its unit.

    `rules` chooses the rows of the Lagrangian bound. No fixing rule runs unless it is called, but
    for that of the overlap rows, which is part of `propagate`.
    """

    cdef Subproblem sub
    cdef LagrangianBound lagrangian
    cdef MultiplierUpdate update
    cdef ConnectedBound ascent
    cdef ReducedCostFixing fixing
    # Each step needs the results of those before it, for the present subproblem.
    cdef bint propagated, bounded, ascended, warm

    def __init__(self, problem, int rules=DEGREE_ROWS | TRIANGLE_ROWS):
        rules &= DEGREE_ROWS | TRIANGLE_ROWS
        self.sub = Subproblem(Graph(problem), WorkCounter(INFINITY), rules)
        self.lagrangian = LagrangianBound(self.sub)
        self.update = MultiplierUpdate(self.lagrangian)
        self.ascent = ConnectedBound(self.lagrangian)
        self.fixing = ReducedCostFixing(self.ascent)
        self.sub.load()

    @property
    def chosen(self):
        """The vertices that are fixed in."""
        return {self.sub.chosen[i] for i in range(self.sub.state.chosen)} | self._with(PENDING)

    @property
    def free(self):
        return self._with(FREE)

    @property
    def infeasible(self):
        """Whether a vertex was fixed both ways, or `propagate` found no set."""
        return self.sub.infeasible

    def fix_in(self, int32_t vertex):
        self.sub.fix_in(self._decided(vertex))

    def fix_out(self, int32_t vertex):
        self.sub.fix_out(self._decided(vertex))

    def fix_root(self, int32_t vertex):
        """Choose the root of a rooted problem. It has to be a free vertex that may be one."""
        cdef int32_t v = self._decided(vertex)
        self._need(not self.sub.state.has_root and self.sub.vertices[v].entry, "an allowed root")
        self.sub.fix_root(v)

    def propagate(self):
        """Carry out the decisions. Return whether a set may remain that has a vertex to choose."""
        self.sub.infeasible = not self.sub.propagate()
        self.propagated = not self.sub.infeasible and self.sub.state.high > 0
        self.bounded = self.ascended = False
        return self.propagated

    def fix_by_distance(self):
        self._need(self.propagated and self.sub.graph.connected, "propagate(), and connectivity")
        self.sub.fix_by_distance()
        self.propagated = self.bounded = self.ascended = False

    def scatter_multipliers(self, rng, double scale):
        """Draw each multiplier from 0 to `scale`, and each guidance of either sign."""
        cdef Edge* edge
        cdef int32_t i
        self._need(self.propagated, "propagate()")
        for i in range(self.sub.state.n):
            self.sub.vertices[i].degree_multiplier = rng.uniform(0, scale)
            if self.sub.state.has_root:
                self.sub.vertices[i].guidance = rng.uniform(-scale, scale)
        for i in range(self.sub.state.weighted):
            edge = &self.sub.edges[i]
            edge.multiplier[0], edge.multiplier[1] = rng.uniform(0, scale), rng.uniform(0, scale)
        for i in range(self.sub.state.triangles):
            self.sub.triangles[i].multiplier = rng.uniform(0, scale)
        for i in range(self.lagrangian.overlap_multipliers.shape[0]):
            self.lagrangian.overlap_multipliers[i] = rng.uniform(0, scale)
        self.bounded, self.ascended, self.warm = False, False, True

    def lagrangian_bound(self, double target=INFINITY):
        """The bound of the present multipliers, or of those that an update to `target` finds."""
        self._need(self.propagated, "propagate()")
        self.update.tighten(target, not self.warm)
        self.bounded, self.ascended, self.warm = True, False, True
        return self.lagrangian.safe_bound()

    @property
    def size_multiplier(self):
        return self.lagrangian.size_multiplier

    @property
    def profits(self):
        """The reduced profit of each free vertex."""
        self._need(self.bounded, "lagrangian_bound()")
        return {
            self.sub.vertices[v].origin: self.lagrangian.profit[v]
            for v in range(self.sub.state.n) if self.sub.vertices[v].status == FREE
        }

    def dual_ascent(self, double size_multiplier, double cutoff):
        """The bound with connectivity. The ascent may end once that is at `cutoff`."""
        self._need(self.bounded and self.sub.graph.connected, "lagrangian_bound(), connectivity")
        self.ascent.run(Prices(size_multiplier, 0, 0), cutoff)
        self.ascended = True
        return self.ascent.safe_bound()

    def fix_by_neighbours(self, double cutoff):
        self._need(self.bounded, "lagrangian_bound()")
        self.fixing.by_neighbours(cutoff)
        self.propagated = False

    def fix_by_paths(self, double cutoff):
        self._need(self.ascended, "dual_ascent()")
        self.ascent.find_paths(cutoff)
        self.fixing.by_paths(cutoff)
        self.propagated = self.ascended = False

    cdef set _with(self, int status):
        return {
            self.sub.vertices[v].origin
            for v in range(self.sub.state.n) if self.sub.vertices[v].status == status
        }

    cdef int32_t _decided(self, int32_t vertex) except -1:
        """The free vertex's number in the subproblem."""
        cdef int32_t v
        self.propagated = self.bounded = self.ascended = False
        for v in range(self.sub.state.n):
            if self.sub.vertices[v].origin == vertex and self.sub.vertices[v].status == FREE:
                return v
        raise ValueError(f"Vertex {vertex} is not free.")

    cdef int _need(self, bint holds, str what) except -1:
        if not holds:
            raise ValueError(f"This step needs {what}.")
        return 0
