"""Any feasible forest or set within a budget, for a run that was stopped before it had one."""

from dataclasses import replace

import numpy as np

from mwcis.heuristics.methods import start_local_search
from mwcis.model.arrays import IN, OUT, Arcs, Indices
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop

STEPS = 2_000_000


def cheapest_set(problem: Problem) -> Indices | None:
    """A short local search for the least cost, whatever the value. It may well find none."""
    scores = np.full(problem.n, -1.0) if problem.budget is None else -problem.budget.costs
    plain = replace(problem, weights=np.zeros_like(problem.weights), costs=None, budget=None)
    plain = replace(_linked(plain) if problem.components > 1 else plain, scores=scores)
    search = start_local_search(plain, Stop(steps=STEPS), 0, None)
    search.run(STEPS, -np.inf if problem.budget is None else -problem.budget.limit)
    found = search.best.vertices
    return None if found is None or problem.fault_of(found) else found


def _linked(problem: Problem) -> Problem:
    """Join the components by a path. With c - 1 new edges, a connected set has at most c parts."""
    component = problem.reached_from(np.arange(problem.n), OUT | IN, problem.excluded)
    firsts, sizes = np.unique(component[component >= 0], return_counts=True)
    is_needed = np.isin(firsts, component[problem.included])
    path = firsts[np.lexsort((-sizes, ~is_needed))[: problem.components]]
    tails, heads, _ = problem.edges()
    tails, heads = np.r_[tails, path[:-1]], np.r_[heads, path[1:]]
    edges = Arcs(tails, heads, np.zeros(len(tails)))
    linked = problem.with_graph(edges, None, problem.scores, problem.included)
    return replace(linked, excluded=problem.excluded).sized(problem.low, problem.high)
