"""The user's start and callback, around one run of any method."""

import math
from collections.abc import Callable
from dataclasses import replace

from mwcis.heuristics.cheapest import cheapest_set
from mwcis.heuristics.polish import polished
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.result import Answer, Result, build_result
from mwcis.runtime.stop import Stop

Callback = Callable[[Result], object]


class Watcher:
    """It keeps the promises: no answer is worse than the start, or than a set that was noted."""

    def __init__(
        self, problem: Problem, stop: Stop, method: str, callback: Callback | None
    ) -> None:
        self.problem, self.stop, self.method, self.callback = problem, stop, method, callback
        self.best: Indices | None = None
        self.shown = -math.inf
        if callback is not None:
            stop.record.show = self._show

    def begin_with(self, start: Indices) -> None:
        problem = self.problem
        self.best = polished(problem, Answer(start, math.inf, False, {}), self.stop).vertices
        self.stop.note(
            problem.in_user_unit(problem.value_of(start), problem.simple_bound()), start.copy
        )

    def settled(self, answer: Answer) -> Answer:
        """A method may go on a little after it is called off. That work is dropped."""
        if self.stop.interrupted:
            answer = self._or_recorded(answer)
        if self.problem.has_side_limits and answer.vertices is None and not answer.proved:
            answer = answer._replace(vertices=cheapest_set(self.problem))
        answer = polished(self.problem, answer, self.stop)
        if self.best is None:
            return answer
        if answer.vertices is None:
            return answer._replace(vertices=self.best, proved=False)
        found, kept = map(self.problem.value_of, (answer.vertices, self.best))
        if found >= kept and not self.stop.cancelled:
            return answer
        bound = found if answer.proved else answer.bound
        return Answer(self.best, bound, answer.proved and kept >= found, answer.statistics)

    def show_last(self, result: Result) -> None:
        if self.callback is not None and result.value > self.shown and self.callback(result):
            self.stop.cancel()

    def _or_recorded(self, answer: Answer) -> Answer:
        """Ctrl-C can strike anywhere, also while a method hands back its best set."""
        problem, recorded = self.problem, self.stop.record.best()
        if recorded is None or (
            answer.vertices is not None
            and problem.value_of(answer.vertices) >= problem.value_of(recorded)
        ):
            return answer
        return answer._replace(vertices=recorded, proved=False)

    def _show(self, vertices: Indices, bound: float) -> None:
        assert self.callback is not None
        answer = Answer(
            vertices, bound / self.problem.unit.size, False, {"steps": self.stop.counter.steps}
        )
        answer = polished(self.problem, answer, self.stop)
        result = build_result(self.problem, answer, self.stop, self.method, exact=False)
        if result.value > self.shown:
            self.best, self.shown = answer.vertices, result.value
            if self.callback(replace(result, status="running")):
                self.stop.cancel()
