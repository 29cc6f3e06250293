"""The method "search": it picks the kind of run, and advances that to its end."""

import math
from collections.abc import Callable

from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.presolve.reduction import with_presolve
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.run import Run
from mwcis.search.steiner.branch_and_reduce import SteinerRun, is_steiner


def search(problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> Answer:
    return with_reductions(finish, problem, stop, seed, hint)


def with_reductions(
    method: Callable[[Run | SteinerRun], Answer],
    problem: Problem,
    stop: Stop,
    seed: int,
    hint: Indices | None,
) -> Answer:
    """Begin a run, after the reductions that it does not make itself, and let `method` end it."""
    problem = problem.undirected_twin() or problem

    def solve(rest: Problem, hint: Indices | None) -> Answer:
        return method(start_run(rest, stop, seed, hint))

    return (
        solve(problem, hint) if is_steiner(problem) else with_presolve(solve, problem, stop, hint)
    )


def start_run(problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> Run | SteinerRun:
    return (
        SteinerRun(problem, stop, hint, seed=seed)
        if is_steiner(problem)
        else Run(problem, stop, seed, hint)
    )


def finish(run: Run | SteinerRun) -> Answer:
    with run.stop.watching(run.standing):
        while goes_on(run):
            run.turn()
    return run.answer()


def goes_on(run: Run | SteinerRun) -> bool:
    """Record its value and bound, and return whether it is still open."""
    if run.value > -math.inf:  # The record begins with the first set.
        run.stop.note(run.standing(), run.vertices)
    return run.is_open()
