"""The exact search: branch and bound, taking turns with the local search."""

import math

import numpy as np

from mwcis._graph import Graph
from mwcis._search import Search
from mwcis.convert import Indices
from mwcis.heuristics import start_local_search
from mwcis.problem import Problem
from mwcis.result import Answer
from mwcis.stop import Stop


def search(problem: Problem, stop: Stop, seed: int, hint: Indices | None) -> Answer:
    T = np.asarray(stop.meter.T)
    simple_bound = problem.simple_bound()
    improver = start_local_search(problem, Graph(problem), stop, seed, hint)
    floor = float(np.minimum(problem.scores, 0).sum() + np.minimum(problem.weights, 0).sum() - 1)
    tree = Search(improver, problem.unit.integral, stop.gap, floor)

    def bound() -> float:
        found = min(tree.bound, simple_bound)
        return math.floor(found + 0.005) if problem.unit.integral else found

    found_at = 0
    with stop.watching(lambda: problem.in_user_unit(improver.best.value, bound())):
        steps = int(T[14] * (problem.n + len(problem.heads)))
        best = -math.inf
        while not (tree.finished or stop.due()):
            improver.run(steps)
            if improver.best.value > best:
                best, found_at = improver.best.value, stop.meter.steps
            tree.run(int(T[15] * steps))
            if improver.best.value > best:
                best, found_at = improver.best.value, -stop.meter.steps
    proved = tree.finished and (not stop.gap or bound() <= improver.best.value) 
    statistics = {"branches": tree.branches, "steps": stop.meter.steps, "found": found_at, "asc": tree.ascents, "size": tree.sizes // max(tree.ascents, 1), "first": tree.first_bound * problem.unit.size}
    return Answer(improver.best.vertices, bound(), proved or (tree.finished and improver.best.vertices is None), statistics)
