"""The method "local-search" for Steiner problems: the reductions, then the heuristics alone."""

from mwcis.heuristics import methods
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.presolve.reduction import Presolve
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.branch_and_reduce import is_steiner
from mwcis.search.steiner.primal import Primal
from mwcis.search.steiner.tries import first_tree

# A small graph needs few tries, and a huge one gets each kind of them once whatever that costs.
MOST_TRIES = 40


def local_search(problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> Answer:
    """The exact search's own heuristics, given a fixed number of steps."""
    if not is_steiner(twin := problem.undirected_twin() or problem):
        return methods.local_search(problem, stop, seed, hint)
    best, bound, counter, tries = Best(twin), problem.simple_bound(), stop.counter, 0

    def standing() -> tuple[float, float]:
        return problem.in_user_unit(best.value, bound)

    best.offer_hint(hint)
    with stop.watching(standing):
        presolve = Presolve(twin, counter)
        first_tree(presolve.graph, best)
        primal = Primal(presolve.arrays, presolve.graph, counter, best, seed)
        stop.note(standing(), lambda: best.vertices)
        while primal.graph.edges_left and tries < MOST_TRIES and not stop.due():
            if tries >= len(primal.kinds) and primal.spent >= methods.LOCAL_SEARCH_STEPS:
                break
            primal.improve()
            tries += 1
            stop.note(standing(), lambda: best.vertices)
    return Answer(best.vertices, bound, False, {"rounds": tries})
