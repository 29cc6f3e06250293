"""Depth-first branch and bound. The stack is on the heap, and its memory is limited."""

from libc.math cimport INFINITY, copysign, fabs, floor, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t

from mwcis._heur cimport LocalSearch
from mwcis.heuristics._selection cimport Incumbent
from mwcis.model._graph cimport Graph
from mwcis.runtime._counter cimport WorkCounter
from mwcis.search.bounds._connected cimport ConnectedBound
from mwcis.search.bounds._fixing cimport ReducedCostFixing
from mwcis.search.bounds._lagrangian cimport LagrangianBound
from mwcis.search.bounds._multipliers cimport MultiplierUpdate
from mwcis.search.bounds._subproblem cimport (
    ALL_RULES,
    DUAL_ASCENT,
    NEIGHBOUR_FIXING,
    PATH_FIXING,
    REMOVED,
    UNJOINED,
    Prices,
    Subproblem,
)
from mwcis.search.tree._branching cimport BranchingRule
from mwcis.search.tree._rounding cimport Rounding
from mwcis.search.tree._stack cimport FIX_IN, FIX_OUT, NOT_ROOT, ROOT, Decision, Parent, Stack

import numpy as np

from mwcis.model import tolerances

cdef int32_t ASCENTS_PER_BOUND = 3
# With so many weighted edges, the first subproblem does with rough bounds while it shrinks.
cdef int32_t HUGE = 200_000
# Where an ascent closes less of the gap than this, the gap comes from the edges. Only one
# subproblem in so many then tries further size multipliers.
cdef double LEAST_ASCENT_GAIN = 0.2
cdef int64_t SUBPROBLEMS_PER_LINE_SEARCH = 4
# A step of the size multiplier, as a fraction of the gap for each vertex still to be chosen.
cdef double SIZE_STEP = 0.3
# With several prices: the ascents of the first subproblem, and the directions of a search. A step
# along one changes what the size, the budget and the parts are charged in these ratios.
cdef int32_t FIRST_ASCENTS = 40
cdef enum:
    DIRECTION_COUNT = 6
cdef Prices[DIRECTION_COUNT] DIRECTIONS = [
    Prices(1, 0, 0), Prices(0, 1, 0), Prices(0, 0, -1),
    Prices(1, -1, 0), Prices(1, 0, -0.5), Prices(0, 1, -0.5),
]


cdef class Tree:
    """Looks for sets worth more than `cutoff`, and gives them to the local search to keep."""

    cdef Graph graph
    cdef WorkCounter counter
    cdef Incumbent best
    cdef Subproblem sub
    cdef LagrangianBound lagrangian
    cdef MultiplierUpdate update
    cdef ConnectedBound ascent
    cdef ReducedCostFixing fixing
    cdef Rounding rounding
    cdef BranchingRule branching
    cdef Stack stack
    cdef uint8_t[::1] choices
    cdef size_t memory_limit
    # `open`: the present subproblem may hold a set above the cutoff. `cold`: none is bounded yet.
    cdef bint open, cold, ascends
    # Whether the ascent has another price than that of the size.
    cdef bint has_prices
    # The present subproblem was neither closed nor split, so the stack alone does not describe it.
    cdef bint unsettled
    cdef double relative_gap, known_bound
    # Of the stack that `suspend` gave away: this tree has not closed those subproblems.
    cdef double suspended_bound
    cdef readonly double cutoff
    cdef readonly int64_t branches

    def __init__(
        self, LocalSearch local_search not None, double cutoff, double relative_gap=0,
        int rules=ALL_RULES, size_t memory_limit=64 << 20,
    ):
        self.graph, self.counter = local_search.graph, local_search.counter
        self.best, self.memory_limit = local_search.best, memory_limit
        # The margin keeps rounding from pushing the reported gap over the one asked for.
        self.relative_gap = max(relative_gap - tolerances.OPTIMALITY, 0.0)
        self.ascends = self.graph.connected and rules & DUAL_ASCENT
        self.has_prices = self.graph.has_budget or self.graph.components > 1
        self.sub = Subproblem(self.graph, self.counter, rules)
        self.lagrangian = LagrangianBound(self.sub)
        self.update = MultiplierUpdate(self.lagrangian)
        self.ascent = ConnectedBound(self.lagrangian)
        self.fixing, self.branching = ReducedCostFixing(self.ascent), BranchingRule(self.ascent)
        self.rounding = Rounding(self.ascent, local_search)
        self.choices, self.stack = np.zeros(self.graph.n, np.uint8), Stack()
        self.cutoff, self.open, self.cold = cutoff, True, True
        self.sub.state.bound = self.known_bound = INFINITY
        self.suspended_bound = -INFINITY

    @property
    def pseudocosts(self):
        """What the branching rule has learnt, as an array that may be changed."""
        return self.branching.pseudocosts

    def suspend(self):
        """Hand over all open subproblems as a stack, or return None and keep them.

        A stack describes a subproblem by its parent, so the first one is bounded and split here if
        it has not been. None means that the counter or a known bound cut that work short.
        """
        if self.cold or self.unsettled:
            self.run(1)
        if self.counter.stopped or self.unsettled or (self.open and not self.stack.count):
            return None
        self.suspended_bound = max(self.suspended_bound, self.stack.bound)
        return self._detach_stack()

    def resume(self, Stack stack not None, double cutoff):
        """Go on with a stack. What follows does not depend on this tree's earlier stacks."""
        cdef int32_t i
        self._detach_stack()
        self.suspended_bound = -INFINITY
        self.stack, self.cutoff, self.branches, self.rounding.spent = stack, cutoff, 0, 0
        self.lagrangian.overlap_multipliers[:] = 0
        for i in range(stack.depth):
            self.choices[stack.decisions[i].origin] |= stack.decisions[i].choice
        if stack.has_child:
            with nogil:
                self._reopen()

    def raised_cutoff(self):
        """The cutoff, in view of the best set so far."""
        self._raise_cutoff()
        return self.cutoff

    def limit(self, double bound):
        """Use a bound that was proved elsewhere."""
        self.known_bound = min(self.known_bound, bound)

    @property
    def bound(self):
        """No feasible set is worth more."""
        cdef double bound = self.sub.state.bound if self.open else -INFINITY
        bound = max(bound, self.stack.bound, self.suspended_bound)
        return min(max(bound, self.cutoff, self.best.value), self.known_bound)

    @property
    def finished(self):
        return self.bound <= self.cutoff

    def run(self, int64_t steps, double enough=INFINITY):
        """Go on until finished or stopped, until `steps` are spent, or a set is worth `enough`."""
        cdef int64_t until = self.counter.steps + steps
        with nogil:
            self._raise_cutoff()
            while (
                (self.counter.steps < until or self.unsettled)
                and self.best.value < enough and self._bound_next()
            ):
                if self.open and not self.counter.stopped:
                    self._branch()

    def survivors(self):
        """Try each vertex once, one level deep. Flag all that may be in a set above the cutoff.

        If the counter stops this, it returns None. Otherwise only `bound` is of use afterwards.
        """
        flags = np.zeros(self.graph.n, np.uint8)
        cdef uint8_t[::1] alive = flags
        cdef int32_t v
        cdef double highest = -INFINITY
        with nogil:
            while self._bound_next():
                if self.open and self.stack.count:
                    highest = max(highest, self.sub.state.bound)
                    for v in range(self.sub.state.chosen):
                        alive[self.sub.chosen[v]] = True
                    for v in range(self.sub.state.n):
                        if self.sub.vertices[v].status != REMOVED:
                            alive[self.sub.vertices[v].origin] = True
                    self.open = False
                elif self.open and not self.counter.stopped:
                    self._branch()
        self.open, self.sub.state.bound = True, highest
        return None if self.counter.stopped else flags.view(bool)

    cdef Stack _detach_stack(self):
        cdef Stack stack = self.stack
        cdef int32_t i
        for i in range(stack.depth):
            self.choices[stack.decisions[i].origin] = 0
        stack.has_child, self.stack = self.open, Stack()
        self.open = self.cold = self.unsettled = False
        return stack

    cdef bint _bound_next(self) except -1 nogil:
        """Bound the next subproblem, and return whether there was one."""
        cdef Decision last
        cdef double before
        if self.counter.spend(1) or self.known_bound <= self.cutoff:
            return False
        if self.cold and self.open:
            self.sub.load()
        elif not self.open:
            if not self.stack.count:
                return False
            self._backtrack()
        self.branches += 1
        self.unsettled = False
        before = self.sub.state.bound
        self.open = self._bound_and_fix()
        if self.stack.depth and before > self.cutoff:
            last = self.stack.decisions[self.stack.depth - 1]
            self.branching.learn(
                last.origin, last.choice == FIX_OUT,
                (before - self.sub.state.bound) / (before - self.cutoff) if self.open else 1,
            )
        return True

    cdef void _raise_cutoff(self) noexcept nogil:
        """As `cutoffs.cutoff_within` does, but without the GIL."""
        cdef double best = self.best.value, near
        if not self.best.size:
            return
        near = best / (1 - self.relative_gap) if best > 0 else best * (1 - self.relative_gap)
        if self.graph.integral:
            near = self.graph.cutoff_above(floor(near))
        self.cutoff = max(self.cutoff, near, self.graph.cutoff_above(best))

    cdef bint _prunes(self, double bound) noexcept nogil:
        """Record a bound of the present subproblem, and return whether that is closed."""
        self._raise_cutoff()
        self.sub.state.bound = min(self.sub.state.bound, bound)
        return self.sub.state.bound <= self.cutoff or self.sub.infeasible

    cdef bint _has_shrunk(self) noexcept nogil:
        """Whether enough is fixed to make another bound worth its cost."""
        return self.sub.pending or self.sub.fixed_out > self.sub.state.n // 4

    cdef bint _bound_and_fix(self) noexcept nogil:
        """Repeat while the subproblem shrinks, and return whether it is still open."""
        cdef bint cold = self.cold, rough = self.cold
        self.cold = False
        while True:
            if self._prunes(INFINITY) or not self.sub.propagate():
                return False
            if self.counter.stopped:
                return True
            if self.sub.state.has_root and self.sub.state.low == 0 and (
                self.sub.state.unjoined == 0
                or (not self.sub.state.high and (self.graph.has_costs or self.graph.components > 1))
            ):
                self.rounding.offer_chosen()
                self._raise_cutoff()
            if self.sub.state.high == 0:  # Only the root can be left to choose.
                return not (self.sub.state.has_root or self._prunes(self.sub.value_bound()))
            rough &= self.sub.state.weighted >= HUGE
            if rough:
                self.update.sketch(self.cutoff, cold)
            else:
                self.update.tighten(self.cutoff, cold)
            cold = False
            if self.counter.stopped:
                return True
            if self._prunes(self.lagrangian.safe_bound()):
                return False
            if self.sub.rules & NEIGHBOUR_FIXING:
                self.fixing.by_neighbours(self.cutoff)
            if self.ascends and not (self.counter.stopped or self._has_shrunk()):
                if not (self._search_prices() if self.has_prices else self._ascend()):
                    return False
            if rough and not self._has_shrunk():
                rough = False
            elif self.counter.stopped or not self._has_shrunk():
                return not self.sub.infeasible

    cdef bint _ascend(self) noexcept nogil:
        """Go on with the parent's line search for the size multiplier; return whether open."""
        cdef int32_t _
        cdef double multiplier = self.sub.state.prices.size, step = self.sub.state.size_step
        cdef double best = INFINITY, best_multiplier
        if isnan(multiplier) or multiplier > self.lagrangian.size_multiplier:
            multiplier, step = self.lagrangian.size_multiplier, -1
            if self.sub.state.weighted >= HUGE:  # The ascent at that very value gains the least.
                multiplier -= (
                    SIZE_STEP * (self.lagrangian.bound - self.cutoff) / self.sub.state.high
                )
        best_multiplier = multiplier
        for _ in range(ASCENTS_PER_BOUND):
            if not self._ascend_at(Prices(multiplier, 0, 0)):
                return False
            if self.counter.stopped:
                return True
            if self.ascent.bound < best:
                best, best_multiplier = self.ascent.bound, multiplier
                self.rounding.offer_paths()
                if self._prunes(INFINITY):
                    return False
            else:
                step = -step
            step = copysign(SIZE_STEP * (best - self.cutoff) / self.sub.state.high, step)
            if self._has_shrunk() or self._gains_little(best):
                break
            multiplier = best_multiplier + step
        self.sub.state.prices.size, self.sub.state.size_step = best_multiplier, step
        if (self.sub.state.has_root or self.graph.rooted) and self.sub.state.weighted:
            self.ascent.update_guidance()
        return True

    cdef bint _ascend_at(self, Prices prices) noexcept nogil:
        """Bound and fix, and return whether the subproblem is open."""
        self.ascent.run(prices, self.cutoff)
        if self.counter.stopped:
            return True
        if self._prunes(self.ascent.safe_bound()):
            return False
        self.ascent.find_paths(self.cutoff)
        if self.sub.rules & PATH_FIXING and not self.counter.stopped:
            self.fixing.by_paths(self.cutoff)
        return True

    cdef bint _search_prices(self) noexcept nogil:
        """`_ascend` for several prices: keep to a direction while it pays, then take the next."""
        cdef Prices prices = self.sub.state.prices
        cdef int32_t _, ascents = ASCENTS_PER_BOUND * (1 if self.sub.state.chosen else 2)
        cdef double best = INFINITY
        if isnan(prices.size):
            prices = Prices(
                self.lagrangian.size_multiplier, self.sub.state.budget_multiplier,
                self._gap_below(self.lagrangian.bound) / self.graph.components,
            )
            ascents, self.sub.state.size_step = FIRST_ASCENTS, -SIZE_STEP
        if self.sub.state.low <= 1 and self.lagrangian.size_multiplier == 0:
            prices.size = 0
        for _ in range(ascents):
            if not self._ascend_at(prices):
                return False
            if self.counter.stopped:
                return True
            if self.ascent.bound < best:
                if best < INFINITY:
                    self.sub.state.size_step = copysign(
                        min(2 * fabs(self.sub.state.size_step), 4.0), self.sub.state.size_step
                    )
                best, self.sub.state.prices = self.ascent.bound, prices
                self.rounding.offer_paths()
                if self._prunes(INFINITY):
                    return False
            else:
                self._turn()
            if self._has_shrunk():
                break
            prices = self._next_prices(self._gap_below(best))
        if (self.sub.state.has_root or self.graph.rooted) and self.sub.state.weighted:
            self.ascent.update_guidance()
        return True

    cdef double _gap_below(self, double bound) noexcept nogil:
        """The scale of the prices. Without a set, the cutoff is too low to give one."""
        cdef double gap = max(bound - self.cutoff, 0.0)
        return gap if self.best.size else min(gap, fabs(bound) + self.lagrangian.magnitude + 1)

    cdef void _turn(self) noexcept nogil:
        """Each direction is tried downwards, and then upwards."""
        if self.sub.state.size_step > 0:
            self.sub.state.direction = (self.sub.state.direction + 1) % DIRECTION_COUNT
        self.sub.state.size_step = -copysign(SIZE_STEP, self.sub.state.size_step)

    cdef Prices _next_prices(self, double gap) noexcept nogil:
        """A step from the best prices, in the first direction that moves only limits that bind."""
        cdef Prices prices = self.sub.state.prices, direction
        cdef double step = self.sub.state.size_step * gap
        cdef bint size_binds = (
            self.sub.state.low > 1 or self.lagrangian.size_multiplier != 0
            or not (self.graph.has_budget or self.sub.state.spare_parts)
        )
        while True:
            direction = DIRECTIONS[self.sub.state.direction]
            if (
                (size_binds or not direction.size)
                and (self.graph.has_budget or not direction.budget)
                and (self.sub.state.spare_parts or not direction.part)
            ):
                break
            self.sub.state.direction = (self.sub.state.direction + 1) % DIRECTION_COUNT
        return Prices(
            prices.size + step * direction.size / self.sub.state.high,
            max(prices.budget + step * direction.budget / max(self.sub.state.slack, 1.0), 0.0),
            max(prices.part + step * direction.part / max(self.sub.state.spare_parts, 1), 0.0),
        )

    cdef bint _gains_little(self, double ascended) noexcept nogil:
        cdef double plain = self.lagrangian.bound
        if not self.sub.state.weighted or self.branches % SUBPROBLEMS_PER_LINE_SEARCH == 1:
            return False
        return plain - ascended < LEAST_ASCENT_GAIN * (plain - self.cutoff)

    cdef int _branch(self) except -1 nogil:
        """Split the present subproblem, and open its first child."""
        cdef int32_t v = -1, u
        cdef uint8_t choice = FIX_IN
        cdef size_t size = self.sub.snapshot_size()
        if self.graph.rooted and not self.sub.state.has_root:
            for u in range(self.sub.state.n):
                if self.sub.vertices[u].status == UNJOINED and self.sub.vertices[u].entry:
                    v, choice = u, ROOT
        if v < 0 and self.sub.state.high:
            v = self.branching.choose(self.cutoff, self.ascends)
        if v < 0:
            self.open = self.unsettled = self.sub.fixed_out > 0
            return 0
        if not self.stack.count or self.stack.memory + size <= self.memory_limit:
            self.sub.save(self.stack.push(self.sub.state.bound, size))
        else:
            self.stack.push(self.sub.state.bound, 0)
        self._decide(self.sub.vertices[v].origin, choice)
        self._apply(v, choice)
        return 0

    cdef int _backtrack(self) except -1 nogil:
        """Open the second child of the last parent."""
        cdef int32_t depth = self.stack.parents[self.stack.count - 1].depth
        cdef Decision first = self.stack.decisions[depth], undone
        while self.stack.depth > depth:
            self.stack.depth -= 1
            undone = self.stack.decisions[self.stack.depth]
            self.choices[undone.origin] &= ~undone.choice
        self._decide(first.origin, FIX_OUT if first.choice == FIX_IN else NOT_ROOT)
        self._reopen()
        self.stack.pop()
        return 0

    cdef void _reopen(self) noexcept nogil:
        """Become the last parent with all decisions, from the nearest snapshot."""
        cdef Parent* parent = &self.stack.parents[self.stack.count - 1]
        cdef Parent* stored = parent
        cdef int32_t v
        while stored.snapshot == NULL:
            stored -= 1
        self.sub.restore(stored.snapshot)
        self.sub.state.bound = parent.bound
        for v in range(self.sub.state.n):
            self._apply(v, self.choices[self.sub.vertices[v].origin])
        self.open = True

    cdef int _decide(self, int32_t origin, uint8_t choice) except -1 nogil:
        self.choices[origin] |= choice
        return self.stack.decide(origin, choice)

    cdef void _apply(self, int32_t v, uint8_t choice) noexcept nogil:
        if choice & FIX_IN:
            self.sub.fix_in(v)
        if choice & FIX_OUT:
            self.sub.fix_out(v)
        if choice & ROOT:
            self.sub.fix_root(v)
        if choice & NOT_ROOT and not self.sub.state.has_root:
            self.sub.vertices[v].entry = False
