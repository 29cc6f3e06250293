"""The table of methods. A new method is one function, and one line in `METHODS`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mwcis import auto
from mwcis.heuristics.methods import annealing, greedy
from mwcis.model import arguments
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.presolve.reduction import with_presolve
from mwcis.result import Answer
from mwcis.runtime.stop import Stop
from mwcis.search.method import search
from mwcis.search.steiner.local_search import local_search
from mwcis.treewidth import dp
from mwcis.treewidth.heuristic import treewidth


class Method(NamedTuple):
    """`run(problem, stop, seed, hint, *, options...)`; a hint is a good set of a like problem.

    A method that serves many sizes at once has `sweep(problems, stop, seed, *, options...)`.
    An exact method also takes the option `presolve`, which reaches it as `problem.presolve`.
    `covers` lists which it takes of the objective "chosen", a "start", a "callback",
    "components" and a "budget".
    """

    run: Callable[..., Answer]
    exact: bool
    sweep: Callable[..., list[Answer]] | None = None
    covers: tuple[str, ...] = ()


def _integer_program(
    formulation: str, problem: Problem, stop: Stop, seed: int, hint: Indices | None
) -> Answer:
    """A formulation other than Cohen's, which alone has an option."""
    return _cohen_program(formulation, problem, stop, seed, hint)


def _cohen_program(
    formulation: str,
    problem: Problem,
    stop: Stop,
    seed: int,
    hint: Indices | None,
    *,
    strong: bool = True,
) -> Answer:
    from mwcis.ilp.method import solve_with  # This loads SCIP.

    arguments.check_flag("strong", strong)

    def solve(rest: Problem, hint: Indices | None) -> Answer:
        return solve_with(formulation, rest, stop, seed, hint, strong)

    return with_presolve(solve, problem, stop, hint)


def _vertex_score(
    problem: Problem, stop: Stop, seed: int, hint: Indices | None, *, using: str = "auto"
) -> Answer:
    """Section 5.1 of the paper: give half of each edge to either end, and solve on the scores."""
    arguments.check_choice("using", using, [name for name in METHODS if METHODS[name].exact])
    scores = problem.scores + np.bincount(problem.tails, problem.weights, problem.n) / 2
    on_scores = problem.reweighted(np.zeros_like(problem.weights), scores * problem.unit.size)
    answer = METHODS[using].run(on_scores, stop, seed, hint)
    stop.record.history.clear()  # Those values are of the other problem.
    infeasible = answer.proved and answer.vertices is None
    return Answer(answer.vertices, problem.simple_bound(), infeasible, answer.statistics)


_WATCHED = ("start", "callback")
_EVERYTHING = ("chosen", *_WATCHED)
_WITH_SIDE_LIMITS = (*_EVERYTHING, "components", "budget")

METHODS: dict[str, Method] = {
    "auto": Method(auto.auto, exact=True, covers=_WITH_SIDE_LIMITS),
    "search": Method(search, exact=True, covers=_WITH_SIDE_LIMITS),
    "backes": Method(partial(_integer_program, "backes"), exact=True, covers=_WATCHED),
    "gsec": Method(partial(_integer_program, "gsec"), exact=True, covers=_EVERYTHING),
    "dcut": Method(partial(_integer_program, "dcut"), exact=True, covers=_EVERYTHING),
    "cohen": Method(partial(_cohen_program, "cohen"), exact=True, covers=_EVERYTHING),
    "cohen+gsec": Method(partial(_cohen_program, "cohen+gsec"), exact=True, covers=_EVERYTHING),
    "dp": Method(dp.dp, exact=True, sweep=dp.dp_sweep, covers=_EVERYTHING),
    "vertex-score": Method(_vertex_score, exact=False),
    "greedy": Method(greedy, exact=False, covers=("callback",)),
    "annealing": Method(annealing, exact=False, covers=_WATCHED),
    "treewidth": Method(treewidth, exact=False),
    "local-search": Method(local_search, exact=False, covers=_WITH_SIDE_LIMITS),
}
