"""A subproblem of branch and cut. Its linear program goes on from its parent's, in stages."""

import math
from collections import Counter

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.presolve.reduction import reduce
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._cut_bound import CutBound
from mwcis.search.steiner._exchange import TreeSearch
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.brancher import Brancher
from mwcis.search.steiner.subproblems import Branch, CutStart, count_terminals, split

ROUNDS_PER_STAGE = 3
# A reduced cost of the mean gap for each terminal moves a level by this much in a step.
STEP = 0.25
# A stage *stalls* if it closes less than this part of the gap, and fixes less than this part of
# the graph. It then lengthens the step by a factor, and halves the violation that a cut needs.
LEAST_GAIN, LEAST_FIXED, LENGTHENING = 0.08, 0.05, 1.1
FIRST_VIOLATION, LEAST_VIOLATION = 0.2, 0.02
# The first program is split after so many stalls, a renewed one after so many, and a child at once.
FIRST_PATIENCE, NEW_PATIENCE = 12, 4
# Reductions merge vertices, which spoils the duals. So they wait until the fixing has left this
# share of the graph, and then get so many steps for each vertex and edge that they remove.
RENEWAL, WORTH = 0.9, 10_000
# A new program begins with the best ascent of so many. While this share of the graph is left, it
# begins with the old cuts instead, which took long to find, and with this share of the step.
ROOTS, REUSE, REUSE_STEP = 3, 0.3, 0.5
# The local search on the levels gets so many steps for each vertex and edge.
ROUNDING_STEPS = 15
# A dive trusts the levels within this of 0 or 1, and gets this share of a stage's steps. After a
# split, it runs with this chance.
DOUBT, DIVE_SHARE, DIVE_CHANCE = 0.12, 0.5, 0.3


class CutBrancher(Brancher):
    relaxation_type = CutBound
    relaxation: CutBound

    def __init__(
        self, arrays: Graph, graph: ShrinkingGraph, counter: WorkCounter, best: Best, seed: int
    ) -> None:
        super().__init__(arrays, graph, counter, best)
        self.random = np.random.default_rng(seed)
        # The largest part of an ascent's gap that a program has closed.
        self.closed = 0.0
        # The last tree along the levels, if there was one.
        self.rounded: list[Indices] = []

    def children(self, branch: Branch) -> list[Branch]:
        """The ascent splits on the root, since the program needs one."""
        if branch.bound <= self.best.cutoff:
            return []
        graph, bound, start = self._graph_of(branch), branch.bound, branch.start
        if start is None or graph.size < RENEWAL * start.size:
            reduce(graph, self.counter, Counter(), WORTH if start else None)
            children = self.children_of(graph, bound, is_reduced=True)
            can_start = graph.included and self.best.cutoff > -math.inf
            if not (children and can_start) or self.counter.stopped:
                return children
            bound, start = children[0].bound, self._new_start(graph, start)
        return self._stage(graph, bound, start)

    def _new_start(self, graph: ShrinkingGraph, old: CutStart | None) -> CutStart:
        graph.tidy()
        turns, best = (0, *self.random.integers(1, 2**20, ROOTS - 1).tolist()), self.best
        bound, solution = min(
            (self.relaxation.first_solution(graph, turn, best.holds) for turn in turns),
            key=lambda found: found[0],
        )
        gap = max(bound - best.cutoff, 0) + best.problem.unit.tolerance.least_step
        step = STEP * count_terminals(graph) / gap
        patience = NEW_PATIENCE if old else FIRST_PATIENCE
        start = CutStart(solution, graph.size, bound, bound, step, patience, FIRST_VIOLATION)
        if old is None or graph.size < REUSE * old.size:
            return start
        return start._replace(solution=old.solution, bound=math.inf, step=REUSE_STEP * step)

    def _stage(self, graph: ShrinkingGraph, bound: float, start: CutStart) -> list[Branch]:
        relaxation, best, counter = self.relaxation, self.best, self.counter
        if graph.infeasible:
            return []
        graph.tidy()
        size, began = graph.size, counter.steps
        found, solution = relaxation.solve(
            *(graph, start.solution, best.cutoff, best.holds),
            *(ROUNDS_PER_STAGE, start.step, start.violation, self._seed()),
        )
        if counter.stopped:
            return [Branch(bound, graph)]
        if start.ascent_bound is not None and (gap := start.ascent_bound - best.cutoff) > 0:
            self.closed = max(self.closed, (start.ascent_bound - found) / gap)
        if (bound := min(bound, found)) <= best.cutoff:
            return []
        self._round(graph)
        if counter.stopped:
            return [Branch(bound, graph)]
        if start.ascent_bound is not None or self.random.random() < DIVE_CHANCE:
            doubtful = graph.copy(counter)  # The dive guesses, so only its sets are used.
            relaxation.keep_used(doubtful, DOUBT)
            steps = int(DIVE_SHARE * (counter.steps - began))
            Brancher(self.arrays, doubtful, counter, best).dive(doubtful, steps)
        if bound <= best.cutoff:
            return []
        relaxation.fix(best.cutoff)
        if graph.infeasible:
            return []
        is_gaining = start.bound - found >= LEAST_GAIN * (found - best.cutoff)
        start = start._replace(solution=solution, bound=min(start.bound, found))
        if is_gaining or graph.size < (1 - LEAST_FIXED) * size:
            return [Branch(bound, graph, start=start)]
        return self._after_stall(graph, bound, start)

    def _after_stall(self, graph: ShrinkingGraph, bound: float, start: CutStart) -> list[Branch]:
        if start.patience > 1:
            start = start._replace(
                step=start.step * LENGTHENING,
                patience=start.patience - 1,
                violation=max(start.violation / 2, LEAST_VIOLATION),
            )
            return [Branch(bound, graph, start=start)]
        if (vertex := self.relaxation.most_doubtful()) < 0:
            vertex = self.relaxation.branching_vertex()
        start = start._replace(bound=bound, ascent_bound=None)
        return split(Branch(bound, graph, start=start if vertex >= 0 else None), vertex)

    def _round(self, graph: ShrinkingGraph) -> None:
        """Grow one tree along the reduced costs, and one along the levels."""
        self.relaxation.grow_tree()
        search = TreeSearch(graph, self._seed())
        search.construct(self.relaxation.levels(), 0)
        search.anneal(ROUNDING_STEPS * graph.size, 0, 0)
        self.rounded = [search.vertices()]
        for tree in self.relaxation.tree, search:
            if tree.value > self.best.value:
                self.best.offer(tree.value, tree.vertices())

    def _seed(self) -> int:
        return int(self.random.integers(2**63))
