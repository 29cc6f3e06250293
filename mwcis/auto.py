"""The default method: the search, joined by other exact methods where they may be faster."""

from contextlib import suppress

from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.components import Components
from mwcis.search.cuts.branching import BranchAndCut
from mwcis.search.enumeration.cores import Cores
from mwcis.search.enumeration.growth import Growth
from mwcis.search.method import finish, goes_on, with_reductions
from mwcis.search.prover import Prover
from mwcis.search.run import Run
from mwcis.search.semidefinite.branching import Semidefinite
from mwcis.search.steiner.branch_and_reduce import SteinerRun
from mwcis.treewidth import dp

PROVERS: tuple[type[Prover], ...] = (Cores, Components, Growth, Semidefinite, BranchAndCut)
# Measured on trees with extra edges and on thin grids: outside these limits the search won.
_WIDEST, _SMALLEST_K = 6, 50
_STEPS_ALONE = 10_000_000
# Costs make the tables larger, so the search stays alone for so many times as long.
_PATIENCE_WITH_COSTS = 10
_MEMORY_LIMIT = 250_000_000


def auto(problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> Answer:
    return with_reductions(_finish_or_race, problem, stop, seed, hint)


def _finish_or_race(search: Run | SteinerRun) -> Answer:
    """Which of the two is faster varies too much to foresee, so they get equal steps."""
    problem, stop = search.problem, search.stop
    if isinstance(search, SteinerRun):
        return finish(search)
    search.join([prover(search) for prover in PROVERS if prover.suits(problem)])
    if _suits_dp(problem):
        alone = _STEPS_ALONE * (_PATIENCE_WITH_COSTS if problem.costs else 1)
        with stop.watching(search.standing):
            while goes_on(search) and stop.counter.steps < alone:
                search.turn()
            if search.is_open():
                with suppress(dp.TablesTooLarge):
                    if answer := _race(search, problem, stop):
                        return answer
    return finish(search)


def _suits_dp(problem: Problem) -> bool:
    few_edges = len(problem.heads) <= 2 * _WIDEST * problem.n
    is_plain = not (problem.rooted or problem.overlaps or problem.has_side_limits)
    return few_edges and is_plain and problem.high >= _SMALLEST_K


def _race(search: Run, problem: Problem, stop: Stop) -> Answer | None:
    """The dynamic program's answer, if that ends first."""
    order = dp.narrow_order(problem, _WIDEST, stop)
    if order is None:
        return None
    tables = dp.Run([problem], stop, 0)
    tables.offer(0, search.best.value, search.best.vertices)
    tables.prepare(order, _MEMORY_LIMIT)
    while goes_on(search):
        before = stop.counter.steps
        search.turn()
        tables.fill(stop.counter.steps - before)
        if tables.finished:
            answer = tables.answers()[0]
            return answer._replace(statistics=search.answer().statistics | answer.statistics)
    return None
