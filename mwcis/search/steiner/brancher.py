"""One subproblem of branch and reduce: it is reduced, bounded and split."""

import math
from collections import Counter
from itertools import count

from mwcis.model._graph import Graph
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.presolve.reduction import reduce
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._bound import SteinerBound
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.subproblems import Branch, split

# A subproblem is bounded again while the fixing removes this share of it.
LEAST_PROGRESS = 0.02


class Brancher:
    """It serves the subproblems of one graph, and offers the sets that it meets to `best`."""

    relaxation_type = SteinerBound

    def __init__(
        self, arrays: Graph, graph: ShrinkingGraph, counter: WorkCounter, best: Best
    ) -> None:
        self.arrays, self.counter, self.best = arrays, counter, best
        self.relaxation = self.relaxation_type(arrays, graph)
        self.branches, self.sum_error = 0, graph.sum_error

    def children(self, branch: Branch) -> list[Branch]:
        """None if it is closed; one if it has to be bounded again; else two, the likelier last."""
        if branch.bound <= self.best.cutoff:
            return []
        return self.children_of(self._graph_of(branch), branch.bound)

    def children_of(
        self,
        graph: ShrinkingGraph,
        bound: float = math.inf,
        *,
        patience: int = 1,
        is_reduced: bool = False,
    ) -> list[Branch]:
        """By the dual ascent, which tries `patience` roots in vain. It changes the graph."""
        bound = self._tighten(graph, bound, patience, is_reduced)
        if bound <= self.best.cutoff:
            return []
        vertex = -1 if self.counter.stopped else self.relaxation.branching_vertex()
        return split(Branch(bound, graph), vertex)

    def dive(self, graph: ShrinkingGraph, steps: int) -> None:
        """Search it depth first for about so many steps, only to find sets."""
        until, stack = self.counter.steps + steps, self.children_of(graph)
        while stack and self.counter.steps < until and not self.counter.stopped:
            stack += self.children(stack.pop())

    def _graph_of(self, branch: Branch) -> ShrinkingGraph:
        if branch.vertex < 0:
            return branch.parent
        self.branches += 1
        graph = branch.parent.copy(self.counter)
        graph.decide(branch.vertex, branch.chosen)
        return graph

    def _tighten(
        self, graph: ShrinkingGraph, bound: float, patience: int, is_reduced: bool
    ) -> float:
        """Reduce, bound and fix in turn while that shrinks the graph."""
        relaxation, counter, best = self.relaxation, self.counter, self.best
        for turn in count():
            if turn or not is_reduced:
                reduce(graph, counter, Counter())
            self.sum_error = max(self.sum_error, graph.sum_error)
            if graph.spare_value > best.value:
                best.offer(graph.spare_value, graph.spare_vertices())
            if graph.infeasible or not graph.vertices_left:
                return -math.inf
            found = relaxation.ascend(graph, best.cutoff, turn, best.holds)
            if counter.stopped or (bound := min(bound, found)) <= best.cutoff:
                break
            relaxation.grow_tree()
            if relaxation.tree.value > best.value:
                best.offer(relaxation.tree.value, relaxation.tree.vertices())
            if bound <= best.cutoff:
                break
            size, had_root = graph.size, bool(graph.included)
            free = graph.vertices_left - graph.included
            relaxation.fix(best.cutoff)
            if graph.infeasible:
                return -math.inf
            decided = (free - (graph.vertices_left - graph.included)) / max(free, 1)
            has_new_root = graph.included and not had_root
            if max(1 - graph.size / size, decided) < LEAST_PROGRESS and not has_new_root:
                patience -= 1
                if not patience or graph.included <= 1:
                    break
        return bound
