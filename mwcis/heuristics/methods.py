"""Methods that find a good set quickly and prove nothing."""

import math
from collections.abc import Callable

import numpy as np

from mwcis._heur import LocalSearch, begin_with, grow_from_each
from mwcis.heuristics._annealing import Annealer
from mwcis.heuristics._selection import Incumbent, Selection
from mwcis.model import arguments
from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.result import Answer
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.progress import Standing
from mwcis.runtime.stop import UNLIMITED, Stop

LOCAL_SEARCH_STEPS = 30_000_000
_MOST_STARTS = 2000


def greedy(problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> Answer:
    """Section 5.2 of the paper: from every vertex, keep adding the neighbour that gains most."""
    graph, bound = Graph(problem), problem.simple_bound()
    best, selection = Incumbent(graph), Selection(graph, stop.counter)
    starts = _promising_starts(problem, problem.n)
    tried, (standing, note) = 0, _watch(problem, stop, best, bound)
    with stop.watching(standing):
        tried = grow_from_each(selection, best, starts, note)
        if best.vertices is None:
            grow_from_each(selection, best, np.array([problem.safe_start], np.int32))
    return Answer(best.vertices, bound, False, {"starts": tried})


def annealing(
    problem: Problem, stop: Stop, seed: int, hint: Indices | None, *, steps: int = 100_000
) -> Answer:
    """Section 5.3 of the paper, with moves that keep the set connected."""
    steps = min(arguments.whole_number("steps", steps, 0), UNLIMITED)
    graph, bound = Graph(problem), problem.simple_bound()
    best, selection = Incumbent(graph), Selection(graph, stop.counter)
    allowed = np.flatnonzero(problem.roots & ~problem.excluded).astype(np.int32)
    starts = np.r_[np.random.default_rng(seed).permutation(allowed)[:20], problem.safe_start]
    made, (standing, note) = 0, _watch(problem, stop, best, bound)
    with stop.watching(standing):
        if hint is not None and problem.fault_of(hint) is None:
            begin_with(selection, best, hint, int(problem.roots_among(hint)[0]))
        for start in [*starts, *np.flatnonzero(problem.included)]:
            if best.vertices is None:
                grow_from_each(selection, best, np.array([start], np.int32), note)
        if best.vertices is not None:
            made = Annealer(selection, seed).run(best, steps, 1, 0.02, note)
    return Answer(best.vertices, bound, False, {"steps": made})


def local_search(problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> Answer:
    """The exact search's own start, given a fixed number of steps."""
    bound = problem.simple_bound()
    search, counter = start_local_search(problem, stop, seed, hint), stop.counter
    until = counter.steps + min(LOCAL_SEARCH_STEPS, 5000 * (problem.n + len(problem.heads)))
    standing, note = _watch(problem, stop, search.best, bound)
    with stop.watching(standing):
        note()
        while counter.steps < until and not counter.stopped:
            search.run(until - counter.steps, math.nextafter(search.best.value, math.inf))
            note()
    return Answer(search.best.vertices, bound, False, {"rounds": search.rounds})


def _watch(
    problem: Problem, stop: Stop, best: Incumbent, bound: float
) -> tuple[Standing, Callable[[], None]]:
    """A heuristic's standing, and a function that puts that on the record."""

    def standing() -> tuple[float, float]:
        return problem.in_user_unit(best.value, bound)

    return standing, lambda: stop.note(standing(), lambda: best.vertices)


def greedy_start(problem: Problem, stop: Stop) -> Indices | None:
    return start_local_search(problem, stop, 0, None).best.vertices


def start_local_search(
    problem: Problem, stop: Stop, seed: int, hint: Indices | None
) -> LocalSearch:
    """A local search that holds a feasible set, unless `include` or an overlap limit is hard."""
    starts = _promising_starts(problem, _MOST_STARTS)
    search = LocalSearch(Graph(problem), stop.counter, starts, seed)
    search.grow_from(starts[:1])
    if search.best.vertices is None:
        search.grow_from(np.array([problem.safe_start], np.int32))
    if hint is not None and not problem.excluded[hint].any():
        roots = problem.roots_among(hint)
        if roots.size:
            search.adopt(hint, int(roots[0]))
    return search


def new_local_search(problem: Problem, counter: WorkCounter, seed: int) -> LocalSearch:
    """One that holds no set yet. The seed also decides at which of the starts it begins."""
    starts = _promising_starts(problem, _MOST_STARTS)
    return LocalSearch(Graph(problem), counter, np.roll(starts, -(37 * seed % len(starts))), seed)


def _promising_starts(problem: Problem, most: int) -> Indices:
    """Allowed roots, the included ones first and then by falling potential."""
    candidates = np.flatnonzero(problem.roots & ~problem.excluded).astype(np.int32)
    promise = np.where(problem.included, np.inf, problem.potentials)[candidates]
    if len(candidates) > most:
        enough = promise >= np.partition(promise, -most)[-most]
        candidates, promise = candidates[enough], promise[enough]
    return candidates[np.argsort(-promise, kind="stable")[:most]]
