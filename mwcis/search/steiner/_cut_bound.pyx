"""The directed-cut linear program of a `ShrinkingGraph`, for where the dual ascent stalls.

Each vertex is a group of columns: one for each arc into it, and one for staying outside. A cut's
row says that its target stays outside, or an arc enters its region. A *balance* row says that a
vertex which is no terminal stays outside, or has an arc out; some best set has no other leaves.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from mwcis.model._graph cimport Graph
from mwcis.presolve._shrinking cimport Node, ShrinkingGraph
from mwcis.runtime._random cimport uniform
from mwcis.search.bounds._ascent cimport Cut, Cuts
from mwcis.search.cuts._flow cimport Network
from mwcis.search.steiner._bound cimport SteinerBound
from mwcis.search.steiner._covering cimport CoveringProgram
from mwcis.search.steiner._tree cimport is_terminal

import numpy as np

# The sweeps between two searches for cuts, and the cuts for one target, each beyond the last.
cdef int32_t SWEEPS = 12, NESTED_CUTS = 2
# No cut is added beyond so many entries.
cdef size_t MOST_ENTRIES = 8_000_000
# A cut that has no dual in the end is handed on with this chance, since it may be needed again.
cdef double SURVIVAL = 0.5
# A flow first takes the arcs with so much room. It ignores those with less than this share of the
# violation that it looks for.
cdef double WIDE = 0.15, THIN = 0.4
# A nested cut lies beyond the arcs whose trial level is no further below 0.
cdef double NEARLY_USED = 0.05
# The i-th target's flow may scan each arc this often, divided by i, and so many arcs more. A large
# region holds one of the first targets, and a small one is quickly found.
cdef double SCANS_PER_ARC = 120, SPARE_SCANS = 1000
# A level this near to 0 or 1 is no reason to branch.
cdef double NEARLY_WHOLE = 0.02

cdef struct Flow:
    int32_t tail, head
    double level


cdef class CutSolution(Cuts):
    """Duals and levels on the problem's own vertices, so that any smaller graph can begin there.

    A cut with an empty region stands for its target's balance row.
    """

    cdef int32_t root
    cdef vector[Flow] flows

    @property
    def memory(self):
        return 4 * self.members.size() + sizeof(Cut) * self.cuts.size() + 16 * self.flows.size()


cdef class CutBound(SteinerBound):
    """After `solve`, the bound and the reduced costs serve as those of `ascend` do."""

    cdef CoveringProgram program
    cdef Network network
    # The program's rows after the groups, in their order.
    cdef Cuts rows
    # For each vertex of the problem: its vertex here, or n + its edge, or -1.
    cdef int32_t[::1] owner
    # The tails and columns of the arcs into the region at hand, whose members are `inside`.
    cdef vector[pair[int32_t, int32_t]] crossing
    # The vertices that a search for cuts tries, each after its rank.
    cdef vector[pair[double, int32_t]] targets

    def __init__(self, Graph graph not None, ShrinkingGraph first not None):
        SteinerBound.__init__(self, graph, first)
        self.program, self.network, self.rows = CoveringProgram(self.counter), Network(), Cuts()

    cdef inline int32_t column(self, int32_t v, int32_t arc) noexcept nogil:
        """Of entering v from the head of its arc."""
        return arc + v

    cdef inline int32_t outside(self, int32_t v) noexcept nogil:
        return self.first[v + 1] + v

    cdef inline int32_t label(self, int32_t v) noexcept nogil:
        """A vertex of the problem that stays with v until v is merged into another."""
        return self.rest.nodes[v].members.head

    def first_solution(
        self, ShrinkingGraph rest not None, int32_t turn, const uint8_t[::1] in_best not None
    ):
        """The bound and the cuts of `ascend`, with the best set's arcs. It needs a root."""
        cdef CutSolution solution = CutSolution()
        cdef int32_t v
        self.log = solution
        bound = self.ascend(rest, -INFINITY, turn, in_best)
        for v in range(self.n):
            if self.guide[v] >= 0:
                solution.flows.push_back(Flow(self.label(self.guide[v]), self.label(v), 1))
        return bound, self._labelled(solution)

    def solve(
        self, ShrinkingGraph rest not None, CutSolution start not None, double cutoff,
        const uint8_t[::1] in_best not None, int32_t rounds, double step, double violation,
        uint64_t seed,
    ):
        """Go on for some rounds of sweeps and cuts, and let an ascent use what the duals leave.

        The graph has to be tidy, and a remnant of the start's. Returns a bound and the solution.
        """
        cdef CutSolution solution = CutSolution()
        self.move_to(rest)
        self.owner, self.program.random = rest.owners(), seed
        self.root, self.has_root, self.log = self.owner[start.root], True, solution
        with nogil:
            self._follow(&in_best[0])
            self._add_columns()
            self._add_rows(start)
            self._set_levels(start)
            self.program.settle_groups()
            for _ in range(rounds):
                if not self.counter.stopped:
                    self.program.sweep(SWEEPS, step)
                    self._separate(violation)
            self._keep(solution)
            self._set_reduced_costs()
            self.grow_regions(cutoff)
        return self.safe_bound(), self._labelled(solution)

    def levels(self):
        """How far the solution holds each vertex."""
        cdef double[::1] levels = np.empty(self.n)
        cdef int32_t v
        for v in range(self.n):
            levels[v] = 1 if v == self.root else max(1 - self.program.level[self.outside(v)], 0.0)
        return np.asarray(levels)

    def keep_used(self, ShrinkingGraph copy not None, double doubt):
        """In a copy of the graph, decide what has a level within `doubt` of 0 or 1.

        The edges of the guiding tree stay, so that the included vertices remain connected.
        """
        cdef const double* level = self.program.level.data()
        cdef int32_t u, v, arc
        for v in range(self.n):
            if level[self.outside(v)] < doubt:
                copy.fix_in(v)
            for arc in range(self.first[v], self.first[v + 1]):
                u = self.arcs[arc].head
                if u < v and self.guide[v] != u and self.guide[u] != v:
                    if level[self.column(v, arc)] + level[self._opposite(arc)] < doubt:
                        copy.drop_edge(self.arcs[arc].edge)
        self.counter.spend(self.n + self.first[self.n])

    def most_doubtful(self):
        """A free vertex with a fractional level and many, costly arcs in use; or -1."""
        cdef const double* level = self.program.level.data()
        cdef int32_t v, arc, best = -1
        cdef double held, flow, through, at_stake, merit, most = -1
        cdef Node* node
        for v in range(self.n):
            node, held = &self.rest.nodes[v], 1 - level[self.outside(v)]
            if node.included or not node.alive or min(held, 1 - held) < NEARLY_WHOLE:
                continue
            through, at_stake = 0, held * fabs(node.score)
            for arc in range(self.first[v], self.first[v + 1]):
                flow = level[self.column(v, arc)] + level[self._opposite(arc)]
                through += flow
                at_stake += flow * self.tree.cost_of(arc)
            merit = (1 - held) * through * at_stake / held
            if merit > most:
                best, most = v, merit
        return best

    cdef inline int32_t _opposite(self, int32_t arc) noexcept nogil:
        """The column of leaving along this arc."""
        return self.column(self.arcs[arc].head, self.arcs[arc].twin)

    cdef int _add_columns(self) except -1 nogil:
        """An included vertex scores anyway. The root counts as outside, since no arc enters it."""
        cdef int32_t v, arc
        cdef Node* node
        self.program.clear()
        for v in range(self.n):
            node = &self.rest.nodes[v]
            for arc in range(self.first[v], self.first[v + 1]):
                self.program.add_column(
                    INFINITY if v == self.root
                    else self.tree.cost_of(arc) - (0 if node.included else node.score)
                )
            self.program.add_column(INFINITY if node.included and v != self.root else 0)
            self.program.end_group()
        self.counter.spend(self.n + self.first[self.n])

    cdef int _add_rows(self, CutSolution start) except -1 nogil:
        """Any region without the root makes a valid cut, however the graph has changed."""
        cdef int32_t v, target, begin = -1, done = 0, ours = 0
        cdef Cut cut
        self.rows.cuts.clear()
        self.rows.members.clear()
        for cut in start.cuts:
            if self.counter.stopped or self.program.entries.size() > MOST_ENTRIES:
                break
            target = self.owner[cut.target]
            if not 0 <= target < self.n:
                continue
            if cut.begin == cut.end:
                self._add_balance(target, cut.dual)
                continue
            if cut.begin != begin:
                self._leave(ours)
                begin, done, ours = cut.begin, cut.begin, self.rows.members.size()
            while done < cut.end:
                v = self.owner[start.members[done]]
                if 0 <= v < self.n and v != self.root and self.label(v) == start.members[done]:
                    self._enter(v)
                done += 1
            if self.inside[target]:
                self._add_cut(ours, target, cut.dual, INFINITY)
        self._leave(ours)
        for v in range(self.n):
            self._add_balance(v, 0)

    cdef int _add_balance(self, int32_t v, double dual) except -1 nogil:
        cdef int32_t arc
        if is_terminal(&self.rest.nodes[v]):
            return 0
        for arc in range(self.first[v], self.first[v + 1]):
            self.program.entries.push_back(self._opposite(arc))
        self.program.entries.push_back(self.outside(v))
        if self.program.end_row(dual):
            self.rows.cuts.push_back(Cut(0, 0, v, 0))

    cdef int _enter(self, int32_t v) except -1 nogil:
        """Add v to the region at hand."""
        cdef int32_t arc
        self.inside[v] = True
        self.rows.members.push_back(v)
        for arc in range(self.first[v], self.first[v + 1]):
            if not self.inside[self.arcs[arc].head]:
                self.crossing.push_back(
                    pair[int32_t, int32_t](self.arcs[arc].head, self.column(v, arc))
                )
        self.counter.spend(2 + self.first[v + 1] - self.first[v])

    cdef void _leave(self, int32_t begin) noexcept nogil:
        """End the region whose members begin there."""
        cdef int32_t i
        for i in range(begin, <int32_t> self.rows.members.size()):
            self.inside[self.rows.members[i]] = False
        self.crossing.clear()

    cdef int _add_cut(
        self, int32_t begin, int32_t target, double dual, double most
    ) except -1 nogil:
        """For the region at hand, if the levels of its row add up to less than `most`."""
        cdef int32_t i, size = 0
        cdef double total = self.program.level[self.outside(target)]
        for i in range(<int32_t> self.crossing.size()):
            self.crossing[size] = self.crossing[i]
            size += not self.inside[self.crossing[i].first]
        self.crossing.resize(size)
        for i in range(size):
            total += self.program.level[self.crossing[i].second]
        if total >= most or self.program.entries.size() > MOST_ENTRIES:
            return 0
        for i in range(size):
            self.program.entries.push_back(self.crossing[i].second)
        if not self.rest.nodes[target].included:
            self.program.entries.push_back(self.outside(target))
        self.counter.spend(size)
        if self.program.end_row(dual):
            self.rows.cuts.push_back(Cut(begin, self.rows.members.size(), target, 0))

    cdef void _set_levels(self, CutSolution start) noexcept nogil:
        """A flow's tail may have become part of an edge."""
        cdef double* level = self.program.level.data()
        cdef int32_t v, tail, arc
        cdef Flow flow
        for v in range(self.n):
            level[self.outside(v)] = self.program.cost[self.outside(v)] == 0
        for flow in start.flows:
            v, tail = self.owner[flow.head], self.owner[flow.tail]
            if not 0 <= v < self.n or v == self.root:
                continue
            for arc in range(self.first[v], self.first[v + 1]):
                if tail == self.arcs[arc].head or tail == self.n + self.arcs[arc].edge:
                    level[self.column(v, arc)] += flow.level
                    level[self.outside(v)] = max(level[self.outside(v)] - flow.level, 0.0)
                    break

    cdef int _separate(self, double violation) except -1 nogil:
        """Add the cuts that maximum flows find. A target that is done supplies the later ones."""
        cdef const double* level = self.program.level.data()
        cdef int32_t i, v, arc, column
        cdef double rank
        self.network.clear(self.n, WIDE)
        self.targets.clear()
        for v in range(self.n):
            for arc in range(self.first[v], self.first[v + 1]):
                column = self.column(v, arc)
                if level[column] > THIN * violation or self.program.trial[column] > -NEARLY_USED:
                    self.network.add_arc(self.arcs[arc].head, v, level[column])
            if level[self.outside(v)] < 1 - 2 * violation:
                rank = level[self.outside(v)] - is_terminal(&self.rest.nodes[v])
                rank += 0.1 * uniform(&self.program.random)
                self.targets.push_back(pair[double, int32_t](rank, v))
        sort(self.targets.begin(), self.targets.end())
        self.counter.spend(self.first[self.n])
        self.network.supply[self.root] = INFINITY
        for i in range(<int32_t> self.targets.size()):
            self.network.scans, self.network.scan_limit = 0, <int64_t> (
                SPARE_SCANS + SCANS_PER_ARC * self.network.arcs.size() / (i + 1)
            )
            self._cut_off(self.targets[i].second, violation)
            self.network.supply[self.targets[i].second] = INFINITY
            if self.counter.spend(20 + self.network.scans // 2):
                break

    cdef int _cut_off(self, int32_t target, double violation) except -1 nogil:
        """Add the minimum cut around the target if that is violated, and some beyond it."""
        cdef int32_t i, size = 0, begin = self.rows.members.size()
        cdef double need = 1 - self.program.level[self.outside(target)] - violation
        self.network.least_room = WIDE
        need = self.network.pull(target, need)
        self.network.least_room = THIN * violation
        for _ in range(NESTED_CUTS):
            need = self.network.pull(target, need)
            if not need or self.network.size <= size:
                break
            size = self.network.size
            for i in range(size):
                if not self.inside[self.network.queue[i]]:
                    self._enter(self.network.queue[i])
            self._add_cut(begin, target, 0, 1 - violation / 2)
            self.network.widen_cut()
        self._leave(begin)

    cdef int _keep(self, CutSolution solution) except -1 nogil:
        """The rows that are in use or new, and the arcs with a level."""
        cdef int32_t i, v, arc, begin = -1, done = 0, theirs = 0
        cdef int32_t swept = self.program.core_rows.size()
        cdef Cut cut
        for i in range(self.n, <int32_t> self.program.rows.size()):
            if i < swept and self.program.rows[i].dual <= 0:
                self.program.rows[i].mean_dual = 0
                if uniform(&self.program.random) >= SURVIVAL:
                    continue
            cut = self.rows.cuts[i - self.n]
            cut.dual = self.program.rows[i].mean_dual
            if cut.begin < cut.end:
                if cut.begin != begin:
                    begin, done, theirs = cut.begin, cut.begin, solution.members.size()
                while done < cut.end:
                    solution.members.push_back(self.rows.members[done])
                    done += 1
                cut.begin, cut.end = theirs, solution.members.size()
            solution.cuts.push_back(cut)
        for v in range(self.n):
            for arc in range(self.first[v], self.first[v + 1]):
                if self.program.level[self.column(v, arc)] > 0:
                    solution.flows.push_back(Flow(
                        self.label(self.arcs[arc].head), self.label(v),
                        self.program.level[self.column(v, arc)],
                    ))

    cdef void _set_reduced_costs(self) noexcept nogil:
        """A column costs its excess over its group's least. For `outside`, that is a prize."""
        cdef int32_t v, arc
        self.bound = -self.program.price(True)
        cdef const double* reduced = self.program.reduced.data()
        self.magnitude, self.additions = self.program.magnitude, self.program.rows.size() + self.n
        self.terminals.size = 0
        for v in range(self.n):
            if self.rest.nodes[v].included:
                self.bound += self.rest.nodes[v].score
                self.magnitude += fabs(self.rest.nodes[v].score)
            self.prize[v] = reduced[self.outside(v)] - self.program.least[v]
            self.entry_cost[v] = 0 if v == self.root else INFINITY
            self.begin_at(v)
            for arc in range(self.first[v], self.first[v + 1]):
                self.arc_cost[arc] = reduced[self.column(v, arc)] - self.program.least[v]
        self.counter.spend(self.n + self.first[self.n])

    cdef CutSolution _labelled(self, CutSolution solution):
        """End the log, and rename its vertices."""
        cdef size_t i
        self.log, solution.root = None, self.label(self.root)
        for i in range(solution.members.size()):
            solution.members[i] = self.label(solution.members[i])
        for i in range(solution.cuts.size()):
            solution.cuts[i].target = self.label(solution.cuts[i].target)
        return solution
