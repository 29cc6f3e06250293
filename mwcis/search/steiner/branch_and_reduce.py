"""Branch and reduce, for sets of any size where no edge has a weight.

That covers the maximum-weight connected subgraph and the prize-collecting Steiner tree. Unlike the
general search, it runs all reductions on each subproblem.
"""

import math
from itertools import count

from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.presolve.reduction import Presolve, is_reducible
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.brancher import Brancher
from mwcis.search.steiner.members import Shared
from mwcis.search.steiner.team import Team
from mwcis.search.steiner.tries import first_tree

# Each root gives other reduced costs. The first subproblem tries so many in vain before it splits.
FIRST_PATIENCE = 3


def is_steiner(problem: Problem) -> bool:
    return is_reducible(problem) and not problem.weights.any()


class SteinerRun:
    """Its caller advances it a turn at a time. It ignores the sets up to the value `floor`."""

    def __init__(
        self,
        problem: Problem,
        stop: Stop,
        hint: Indices | None = None,
        floor: float = -math.inf,
        seed: int = 0,
    ) -> None:
        self.problem, self.stop, began = problem, stop, stop.counter.steps
        self.best, self.presolve = Best(problem, stop.gap, floor), Presolve(problem, stop.counter)
        self.brancher = Brancher(self.presolve.arrays, self.presolve.graph, stop.counter, self.best)
        self.shared = Shared(self.presolve.arrays, stop, self.best, count(seed), began)
        self.first_bound = math.inf
        self.team: Team | None = None
        self.best.offer_hint(hint)

    @property
    def value(self) -> float:
        return self.best.value

    @property
    def cutoff(self) -> float:
        return self.best.cutoff

    def is_open(self) -> bool:
        return self._bound() > self.cutoff and not self.stop.due()

    def turn(self) -> None:
        """The first bound decides most problems, and the team takes on those that it splits."""
        if self.team is not None:
            self.team.round()
            return
        children = self.brancher.children_of(
            *(self.presolve.graph, self.first_bound),
            patience=FIRST_PATIENCE,
            is_reduced=self.first_bound == math.inf,
        )
        self.first_bound = children[0].bound if children else -math.inf
        if len(children) == 2:
            self.team = Team(self.shared, children)

    def vertices(self) -> Indices | None:
        return self.best.vertices

    def standing(self) -> tuple[float, float]:
        return self.problem.in_user_unit(self.value, self.bound())

    def bound(self) -> float:
        bound = max(self._bound(), self.cutoff, self.value)
        return self.problem.unit.round_down(
            self.problem.simple_bound() if bound == math.inf else bound
        )

    def answer(self) -> Answer:
        is_finished = self._bound() <= self.cutoff
        if not (is_finished or self.team):
            first_tree(self.presolve.graph, self.best)
        exact_cutoff = self.problem.unit.tolerance.cutoff_above(self.value)
        proved = is_finished and (self.best.vertices is None or self.cutoff <= exact_cutoff)
        statistics = {"branches": self.shared.branches, "steps": self.stop.counter.steps}
        answer = Answer(self.best.vertices, self.bound(), proved, statistics)
        self.presolve.sum_error = max(self.brancher.sum_error, self.shared.sum_error)
        return self.presolve.checked(answer, self.value)

    def _bound(self) -> float:
        """Of the open subproblems."""
        return self.team.bound if self.team else self.first_bound
