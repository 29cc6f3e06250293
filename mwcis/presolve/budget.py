"""How many steps a rule may take, by what it removes.

All that is known travels with the graph and its copies. So a subproblem is reduced in the same way
whenever its turn comes, and in whichever thread.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter

Rule = Callable[[ShrinkingGraph], None]

# A pass gets so many steps for each vertex and edge of the graph, to show what it can do.
TRIAL, LEAST_TRIAL = 0.5, 300
# It earns the graph's `worth` in steps for each that it removes. Only a caller can offer more.
LEAST_WORTH, HIGHEST_WORTH = 50, 600
# The worth rises by this factor if bounds and branching have left most of the graph since the last
# round. It falls by as much if they have left little, since they will soon finish it.
FACTOR, MOST, LITTLE = 8, 0.8, 0.3
# A rule that spent more than it earned sits out 1, 3, 7 and at most so many rounds.
LONGEST_PAUSE = 31


class Pause(NamedTuple):
    """It ends early once the worth has risen to `price`, the steps that a removal last took."""

    length: int
    last_round: int
    price: float


NO_PAUSE = Pause(0, 0, 0)


class History(NamedTuple):
    """What the last round left. A graph's copies share it, so it is never changed."""

    round: int
    worth: float
    size: int
    pauses: dict[Rule, Pause]


class Budget:
    """For one round, which is one call of `reduce`."""

    def __init__(
        self, graph: ShrinkingGraph, counter: WorkCounter, worth: float | None = None
    ) -> None:
        last: History = graph.history or History(0, LEAST_WORTH, 0, {})
        self.graph, self.counter, self.round = graph, counter, last.round + 1
        self.worth, self.pauses, self.has_paid = last.worth, dict(last.pauses), set[Rule]()
        if worth is not None:
            self.worth, self.pauses = worth, {}
            return
        if last.size and graph.size > MOST * last.size:
            self.worth *= FACTOR
        elif graph.size < LITTLE * last.size:
            self.worth, self.pauses = max(self.worth / FACTOR, LEAST_WORTH), {}
        self.worth = min(self.worth, HIGHEST_WORTH)

    def run(self, rule: Rule) -> None:
        """One pass, unless the rule has to sit out."""
        pause = self.pauses.get(rule, NO_PAUSE)
        if self.counter.stopped or (pause.last_round >= self.round and pause.price > self.worth):
            return
        size, steps = self.graph.size, self.counter.steps
        self.graph.allow(max(TRIAL * size, LEAST_TRIAL), self.worth)
        rule(self.graph)
        spent, gone = self.counter.steps - steps, size - self.graph.size
        if spent <= self.worth * gone:
            self.has_paid.add(rule)
            self.pauses[rule] = NO_PAUSE
        else:  # One that has paid earlier in this round has only run dry.
            length = 0 if rule in self.has_paid else min(2 * pause.length + 1, LONGEST_PAUSE)
            price = spent / gone if gone else math.inf
            self.pauses[rule] = Pause(length, self.round + length, price)

    def history(self) -> History:
        return History(self.round, self.worth, self.graph.size, self.pauses)
