"""An exact search for Steiner problems with few terminals, by passes of `SubsetTable`.

A pass finds the best set if that is worth more than its *target*, and otherwise proves the target
to be a bound. Its work grows exponentially as the target falls, so the targets fall from the dual
ascent's bound by small strides. The search thus needs no good cutoff, and can forecast its work.
"""

import math
from collections.abc import Iterator

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._subsets import BYTES_PER_VERTEX_AND_TERMINAL, MOST_TERMINALS, SubsetTable
from mwcis.search.steiner.subproblems import count_terminals

MEMORY_LIMIT = 250_000_000
# The first stride is this share of the gap. The later ones aim to multiply the work by `GROWTH`.
FIRST_STRIDE, GROWTH = 0.25, 4.0
# A pass may take this many times the steps of the one before, or of an ascent.
PATIENCE = 30
STEPS_BETWEEN_PAUSES = 100_000
# Its steps for each one of the other methods, by whether the last pass is forecast to be in reach.
# A longer pass than that hardly fits in memory.
MOST_SHARE, LEAST_SHARE, IN_REACH = 2.0, 0.2, 5e8


def suits(graph: ShrinkingGraph) -> bool:
    """Whether a tidy graph without weights has few enough terminals."""
    if graph.included > MOST_TERMINALS:
        return False
    terminals = count_terminals(graph)
    memory = terminals * graph.vertices_left * BYTES_PER_VERTEX_AND_TERMINAL
    return 0 < terminals <= MOST_TERMINALS and 3 * memory < MEMORY_LIMIT


class SubsetSearch:
    """It ignores the sets up to a finite cutoff, which may rise, and those without a terminal."""

    def __init__(
        self, arrays: Graph, graph: ShrinkingGraph, counter: WorkCounter, cutoff: float
    ) -> None:
        self.arrays, self.counter, self.cutoff = arrays, counter, cutoff
        self.value = -math.inf
        self.vertices: Indices | None = None
        self.finished = self.gave_up = False
        self._overflows = 0
        # Bounds on the sets that are done, those with the present root, and those to come.
        self._done, self._present, self._to_come = -math.inf, -math.inf, math.inf
        # The steps of the last pass that ended, and of the last one begun.
        self._pass_steps = self._tried_steps = 0
        self._stride = math.inf
        self._turns = self._search(graph.copy(counter))

    @property
    def bound(self) -> float:
        return max(self.cutoff, self._done, self._present, self._to_come)

    @property
    def forecast(self) -> float:
        """The steps of the pass that would reach the cutoff."""
        strides = (self._present - self.cutoff) / self._stride if self._tried_steps else 0
        last = max(self._pass_steps, self._tried_steps / GROWTH)
        return float(last * GROWTH ** min(max(strides, 0), 100))

    @property
    def share(self) -> float:
        if self.finished or self.gave_up:
            return 0
        return MOST_SHARE if self.forecast < IN_REACH else LEAST_SHARE

    def run(self, steps: int, cutoff: float) -> None:
        self.cutoff, start = max(self.cutoff, cutoff), self.counter.steps
        while not (self.finished or self.gave_up) and self.counter.steps - start < steps:
            next(self._turns, None)
            self.gave_up |= self.counter.stopped and not self.finished
        if self.gave_up:
            self._turns = iter(())  # This frees the table.

    def _search(self, graph: ShrinkingGraph) -> Iterator[None]:
        """While nothing is included, the sets with the highest prize come first.

        Any other set lacks that vertex, so it is then deleted.
        """
        graph.tidy()
        while not graph.included and graph.vertices_left:
            scores = graph.arrays()[0]
            if scores[richest := int(scores.argmax())] <= 0:
                break
            rooted = graph.copy(self.counter)
            rooted.decide(richest, True)
            yield from self._search_rooted(rooted)
            graph.decide(richest, False)
            graph.tidy()
        if graph.included:
            yield from self._search_rooted(graph, is_last=True)
        self._present = self._to_come = -math.inf
        self.finished = True

    def _search_rooted(self, graph: ShrinkingGraph, is_last: bool = False) -> Iterator[None]:
        roots = np.flatnonzero(graph.arrays()[1]).tolist()
        self._present = self._stride = ascent_bound = math.inf
        self._pass_steps = self._tried_steps = 0
        if is_last:
            self._to_come = -math.inf
        while self._present > self.cutoff:
            # The root with the best bound needs the fewest labels. Trying roots may cost half as
            # much as the last pass did.
            spent = 0
            while roots and spent <= self._tried_steps // 2:
                start = self.counter.steps
                candidate = SubsetTable(self.arrays, graph, roots.pop())
                bound = candidate.ascend(self.cutoff)
                spent += (ascent_steps := self.counter.steps - start)
                yield  # A stop ends the search here, and its bound is not used.
                if bound < ascent_bound:
                    table, ascent_bound = candidate, bound
                    self._present = min(self._present, bound)
            if self._present > self.cutoff:
                expected = max(self._pass_steps, ascent_steps)
                yield from self._pass(table, max(PATIENCE * expected, 1.5 * self._tried_steps))

    def _pass(self, table: SubsetTable, allowance: float) -> Iterator[None]:
        """Go one stride down. A pass that takes too much is dropped for a shorter one."""
        gap = self._present - self.cutoff
        stride = self._stride = min(self._stride, gap if self._pass_steps else FIRST_STRIDE * gap)
        target = self._present - stride
        if 1.5 * stride > gap or target == self._present:
            target = self.cutoff
        table.begin(target)
        self._tried_steps, has_ended = 1, False
        while not has_ended:
            if self._tried_steps > allowance or table.memory >= MEMORY_LIMIT:
                self._overflows += table.memory >= MEMORY_LIMIT
                self._stride, self.gave_up = self._stride / 3, self._overflows > 1
                yield
                return
            start = self.counter.steps
            has_ended = table.run(STEPS_BETWEEN_PAUSES, self.cutoff, MEMORY_LIMIT)
            self._tried_steps += self.counter.steps - start
            yield
        if table.value > max(target, self.cutoff):
            self.value, self.vertices = table.value, table.vertices()
            self._done = max(self._done, table.value + table.value_error)
            self.cutoff, self._present = table.value, -math.inf
            return
        # The stride at most doubles.
        growth = self._tried_steps / self._pass_steps if self._pass_steps else GROWTH
        self._stride *= 1 / max(math.log(growth, GROWTH), 0.5)
        self._present, self._pass_steps = target, self._tried_steps
