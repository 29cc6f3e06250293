"""Long walks of simulated annealing, for a large set whose bound is far away.

Where many sets are nearly as good, a descent ends among them. A slow cooling gets much further.
"""

from functools import partial

import numpy as np

from mwcis._heur import LocalSearch, begin_with
from mwcis.heuristics._annealing import Annealer
from mwcis.heuristics._selection import Incumbent, Selection
from mwcis.model._graph import Graph
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop
from mwcis.runtime.team import run_tasks, task_counter
from mwcis.search.schedule.neighbourhoods import SMALLEST_SET, Best

# The walks run only while the bound is this share above the best value.
LEAST_GAP = 0.02
# One walk melts the best set, and the other keeps its core.
FIRST_TEMPERATURES, LAST_TEMPERATURE = (0.6, 0.3), 0.04
# A walk tries a move for so many of the steps so far. A move takes about ten.
STEPS_FOR_A_MOVE = 50
# The next walks begin once the steps have grown by this factor. A failure also halves their share.
PAUSE_AFTER_GAIN, PAUSE_AFTER_FAILURE = 1.5, 5


class Annealing:
    def __init__(self, problem: Problem, stop: Stop, seed: int, local_search: LocalSearch) -> None:
        self.problem, self.stop, self.local_search = problem, stop, local_search
        self.seed, self.began, self.due_at = seed, stop.counter.steps, 0.0
        self.failures = 0

    def is_due(self, bound: float) -> bool:
        value, _, vertices = self.local_search.best.state
        return (
            self.problem.costs is None
            and not self.problem.has_side_limits
            and len(vertices) >= SMALLEST_SET
            and bound - value > LEAST_GAP * abs(value)
            and self.stop.counter.steps - self.began >= self.due_at
        )

    def run(self) -> None:
        counter, start = self.stop.counter, self.local_search.best.state
        steps = min(counter.steps - self.began, counter.step_limit - counter.steps) >> self.failures
        seeds = np.random.default_rng([self.seed, steps]).integers(2**63, size=2).tolist()
        walks = [
            partial(self._walk, start, steps // STEPS_FOR_A_MOVE, hot, seed)
            for hot, seed in zip(FIRST_TEMPERATURES, seeds, strict=True)
        ]
        for (_, root, vertices), spent in filter(None, run_tasks(walks, self.stop)):
            counter.add(spent)
            if len(vertices):
                self.local_search.adopt(vertices, root)
        self.failures = 0 if self.local_search.best.value > start[0] else self.failures + 1
        pause = PAUSE_AFTER_FAILURE if self.failures else PAUSE_AFTER_GAIN
        self.due_at = pause * (counter.steps - self.began)

    def _walk(self, start: Best, moves: int, hot: float, seed: int) -> tuple[Best, WorkCounter]:
        graph, counter = Graph(self.problem), task_counter(self.stop)
        current, best = Selection(graph, counter), Incumbent(graph)
        begin_with(current, Incumbent(graph), start[2], start[1])
        Annealer(current, seed).run(best, moves, hot, LAST_TEMPERATURE)
        return best.state, counter
