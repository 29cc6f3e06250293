"""The branching rule: pseudocosts, weighted by degree. Any free vertex would be correct."""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t

from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._subproblem cimport FREE, Vertex

import numpy as np


cdef class BranchingRule:
    """The candidates are the vertices of reduced cost 0.

    The relaxation errs by giving connectors a fractional y, and deciding a hub settles many.
    """

    def __init__(self, ConnectedBound ascent not None):
        self.ascent, self.lagrangian, self.sub = ascent, ascent.lagrangian, ascent.sub
        self.pseudocosts = np.zeros((2, 2, self.sub.graph.n + 1), np.float32)
        self.gains, self.trials = self.pseudocosts

    cdef void learn(self, int32_t origin, int32_t child, double gain) noexcept nogil:
        """`gain` is the fraction of the parent's gap to the cutoff that the child closed."""
        cdef int32_t everyone = self.sub.graph.n
        self.gains[child, origin] += gain
        self.trials[child, origin] += 1
        self.gains[child, everyone] += gain
        self.trials[child, everyone] += 1

    cdef int32_t choose(self, double cutoff, bint ascended) noexcept nogil:
        """A free vertex, or -1. `ascended` says that the ascent's costs are this subproblem's."""
        cdef Vertex* vertex
        cdef int32_t v, best = -1
        cdef double merit, most = -INFINITY, cost, plain = self.lagrangian.bound
        # Where the ascent gains little, the gap comes from the edges, and y shows where.
        if self.sub.state.weighted and plain - self.sub.state.bound < 0.1 * (plain - cutoff):
            ascended = False
        for v in range(self.sub.state.n):
            vertex = &self.sub.vertices[v]
            if vertex.status != FREE:
                continue
            if ascended:
                cost = self.ascent.vertex_cost[v] - 1e-3 * (self.ascent.bound - cutoff)
            elif vertex.y > 0:
                cost = 0
            else:
                cost = self.lagrangian.size_multiplier - self.lagrangian.profit[v]
            merit = -cost
            if cost <= 0:
                merit = (self.sub.first[v + 1] - self.sub.first[v]) * sqrt(
                    self._pseudocost(vertex.origin, 0) * self._pseudocost(vertex.origin, 1)
                )
            if merit > most or best < 0:
                best, most = v, merit
        return best

    cdef double _pseudocost(self, int32_t origin, int32_t child) noexcept nogil:
        """The vertex's mean gain, with the mean of all as one more trial. It is never 0."""
        cdef int32_t everyone = self.sub.graph.n
        cdef double usual = (self.gains[child, everyone] + 0.1) / (self.trials[child, everyone] + 1)
        return 0.02 + (self.gains[child, origin] + usual) / (self.trials[child, origin] + 1)
