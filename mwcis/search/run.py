"""The exact search: branch and bound, taking turns with the local search."""

import math

from mwcis.heuristics.cheapest import by_cost
from mwcis.heuristics.methods import start_local_search
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.cutoffs import below_every_set
from mwcis.search.pricing.branching import SMALLEST_SIZE, Pricing, suits_pricing
from mwcis.search.prover import Prover
from mwcis.search.schedule.annealing import Annealing
from mwcis.search.schedule.aspiration import Aspiration
from mwcis.search.schedule.portfolio import Portfolio
from mwcis.search.schedule.rounds import Rounds
from mwcis.search.tree._tree import Tree

# The steps of one turn, for each vertex and arc.
LOCAL_TURN, TREE_TURN, SHORT_TREE_TURN = 20, 120, 40
# On a huge graph, the first bound finds the best region sooner than more starts would.
LONGEST_LOCAL_TURN = 1_500_000
# Most proofs end before this many steps and turns, and rounds would only slow them.
STEPS_BEFORE_ROUNDS, TURNS_BEFORE_ROUNDS = 20_000_000, 2


class Run:
    """One search, which its caller advances a turn at a time."""

    def __init__(self, problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> None:
        self.problem, self.stop, self.seed, self.turns = problem, stop, seed, 0
        self.began = stop.counter.steps
        self.local_search = start_local_search(problem, stop, seed, hint)
        self.best = self.local_search.best
        self.tree = Tree(self.local_search, below_every_set(problem), stop.gap)
        self.known_bound = math.inf
        self.limit(problem.simple_bound())
        self.rounds: Rounds | None = None
        self.pricing: Pricing | None = None
        self.portfolio: Portfolio | None = None
        self.aspiration = Aspiration(problem, stop, seed, self.local_search)
        self.annealing = Annealing(problem, stop, seed, self.local_search)
        # For a rooted problem, the search without directions; and the steps that it has had.
        self.undirected: Run | None = None
        self.undirected_steps = 0
        # Until a set is within the budget, the search for the cheapest one.
        self.cheapest: Run | None = None

    @property
    def value(self) -> float:
        return self.best.value

    def is_open(self) -> bool:
        return not (self._is_finished() or self.stop.due())

    def limit(self, bound: float) -> None:
        """Use a bound that was proved elsewhere."""
        self.known_bound = min(self.known_bound, bound)
        self.tree.limit(bound)

    def join(self, provers: list[Prover]) -> None:
        """Let these methods take turns with the tree."""
        self.portfolio = Portfolio(self, provers) if provers else None

    def turn(self) -> None:
        if self.portfolio is None:
            self._turn_of_tree()
        else:
            self.portfolio.turn(self._turn_of_tree)
            self.limit(self.portfolio.bound)

    def _turn_of_tree(self) -> float:
        size, steps = self.problem.n + len(self.problem.heads), self.stop.counter.steps - self.began
        self.turns += 1
        if self.turns > 1 and self.best.value == -math.inf:
            self._seek_cheapest()
        if self.rounds is None and steps > STEPS_BEFORE_ROUNDS and self.turns > TURNS_BEFORE_ROUNDS:
            self.rounds = Rounds(self.problem, self.stop, self.seed, self.local_search, self.tree)
        if self.rounds is not None:
            if self.is_open() and self.annealing.is_due(self._exact_bound()):
                self.annealing.run()
            self._price()
            self._ignore_directions()
            self._aspire()
            if self.is_open():
                self.rounds.run(self.cutoff)
            return self.rounds.bound
        self.local_search.run(min(LOCAL_TURN * size, LONGEST_LOCAL_TURN))
        if self.problem.has_side_limits and len(self.best.state[2]) >= SMALLEST_SIZE:
            self._price()
        self.tree.run(min(TREE_TURN * size, max(STEPS_BEFORE_ROUNDS, SHORT_TREE_TURN * size)))
        return self.tree.bound

    def vertices(self) -> Indices | None:
        return self.best.vertices

    def standing(self) -> tuple[float, float]:
        return self.problem.in_user_unit(self.best.value, self.bound())

    def bound(self) -> float:
        return self.problem.unit.round_down(self._exact_bound())

    def answer(self) -> Answer:
        vertices, tolerance = self.best.vertices, self.problem.unit.tolerance
        proved = self._is_finished()
        if vertices is not None:
            proved = self._exact_bound() <= tolerance.cutoff_above(self.best.value)
        branches = self.tree.branches + (self.rounds.branches if self.rounds else 0)
        statistics = {"branches": branches, "steps": self.stop.counter.steps}
        return Answer(vertices, self.bound(), proved, statistics)

    def _price(self) -> None:
        """It gets half of the steps, after its head start."""
        if self.pricing is None and self.best.vertices is not None and suits_pricing(self.problem):
            self.pricing = Pricing(self.problem, self.stop, self.local_search)
        if self.pricing is not None:
            others = self.stop.counter.steps - self.began - self.pricing.steps
            self.pricing.run_until(others + self.pricing.head_start)
            self.limit(self.pricing.bound)

    def _seek_cheapest(self) -> None:
        """Without a set the tree has no cutoff, and can hardly tell that a budget is too small."""
        if self.problem.budget is None:
            return
        if self.cheapest is None:
            self.cheapest = Run(by_cost(self.problem), self.stop, self.seed, None)
        run, least = self.cheapest, -self.problem.budget.limit
        for _ in range(self.turns):
            if run.value < least <= run.bound() and run.is_open():
                run.turn()
        if run.value >= least:
            _, root, vertices = run.best.state
            self.local_search.adopt(vertices, root)
        elif run.bound() < least or (run.vertices() is None and run.answer().proved):
            self.limit(-math.inf)

    def _ignore_directions(self) -> None:
        """That search is far quicker, and its bound holds here too. It gets a third of the steps.

        What the best root reaches of its set is a good start.
        """
        problem, counter = self.problem, self.stop.counter
        if not problem.rooted:
            return
        if self.undirected is None:
            self.undirected = Run(
                problem.without_directions(), self.stop, self.seed, self.vertices()
            )
        run, before = self.undirected, self.undirected.value
        while 3 * self.undirected_steps < counter.steps - self.began and run.value < self.bound():
            if not run.is_open():
                break
            self.undirected_steps -= counter.steps
            run.turn()
            self.undirected_steps += counter.steps
        self.limit(run._exact_bound())
        if run.value > before and (found := run.vertices()) is not None:
            self.local_search.adopt(*problem.widest_rooted_part(found))

    def _aspire(self) -> None:
        counter, aspiration = self.stop.counter, self.aspiration
        if self.portfolio is not None and self.portfolio.bound <= self._exact_bound():
            return
        while self.is_open() and aspiration.is_due(counter.steps - self.began, self._exact_bound()):
            reached = aspiration.advance(self.cutoff, self._exact_bound())
            self.limit(max(reached, self.cutoff))

    @property
    def cutoff(self) -> float:
        return self.tree.raised_cutoff()

    def _exact_bound(self) -> float:
        if self.rounds is None:
            return self.tree.bound
        return min(max(self.rounds.bound, self.cutoff), self.known_bound)

    def _is_finished(self) -> bool:
        return self._exact_bound() <= self.cutoff
