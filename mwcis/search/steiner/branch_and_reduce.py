"""Branch and reduce, for sets of any size where no edge has a weight.

That covers the maximum-weight connected subgraph and the prize-collecting Steiner tree. Unlike the
general search, it runs all reductions on each subproblem.
"""

import heapq
import math

from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.presolve.reduction import Presolve, is_reducible
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.steiner.primal import Primal, first_tree
from mwcis.search.steiner.subproblems import Best, Branch, Brancher

# Beyond this many bytes of open subproblems, the search goes on depth first.
MEMORY_LIMIT = 256_000_000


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
        self.problem, self.stop, self.seed = problem, stop, seed
        self.best, self.presolve = Best(problem, stop.gap, floor), Presolve(problem, stop.counter)
        self.brancher = Brancher(
            self.presolve.arrays, self.presolve.graph, stop.counter, self.best, is_reduced=True
        )
        self.primal: Primal | None = None
        self.waiting: list[Branch] = []
        self.diving, self.memory = [self.brancher.first], 0
        self.first_split = 0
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
        """Make one try of the heuristics, or bound one subproblem."""
        if self.primal is None or not self.primal.is_due():
            self._branch()
        elif self.primal.improve():
            self._restart_if_early()

    def _restart_if_early(self) -> None:
        """A new cutoff fixes more, and before the first split that serves every subproblem."""
        if self.brancher.branches == self.first_split:
            self.diving, self.waiting = [self.diving[-1]._replace(vertex=-1)], []
            self.memory, self.first_split = 0, self.first_split + 1

    def _branch(self) -> None:
        """The search plunges into each first child."""
        if self.diving:
            branch = self.diving[-1]
        else:
            branch = heapq.heappop(self.waiting)
            self.memory -= branch.parent.memory
            self.diving.append(branch)
        children = self.brancher.children(branch)
        if self.primal is None and len(children) == 2:
            self.primal = Primal(
                self.presolve.arrays, children[0].parent, self.stop.counter, self.best, self.seed
            )
            self.first_split = self.brancher.branches
        elif self.primal and children and self.brancher.branches == self.first_split:
            self.primal.move_to(children[0].parent)
        # Until here it counted as open, so that the bound holds wherever the run ends.
        self.diving[-1:] = children
        if len(children) == 2 and self.memory < MEMORY_LIMIT:
            heapq.heappush(self.waiting, children[0])
            self.memory += children[0].parent.memory
            del self.diving[-2]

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
        if not (is_finished or self.primal):
            first_tree(self.presolve.graph, self.best)
        exact_cutoff = self.problem.unit.tolerance.cutoff_above(self.value)
        proved = is_finished and (self.best.vertices is None or self.cutoff <= exact_cutoff)
        statistics = {"branches": self.brancher.branches, "steps": self.stop.counter.steps}
        answer = Answer(self.best.vertices, self.bound(), proved, statistics)
        self.presolve.sum_error = self.brancher.sum_error
        return self.presolve.checked(answer, self.value)

    def _bound(self) -> float:
        """Of the open subproblems."""
        return -min((b.negated_bound for b in (*self.diving, *self.waiting[:1])), default=math.inf)
