"""Any feasible forest or set within a budget, for a run that has found none."""

from dataclasses import replace

import numpy as np

from mwcis.heuristics.methods import start_local_search
from mwcis.model.arrays import IN, OUT, Arcs, Indices
from mwcis.model.problem import Problem
from mwcis.model.units import Unit
from mwcis.runtime.stop import Stop

STEPS = 2_000_000


def by_cost(problem: Problem) -> Problem:
    """The same sets without the budget, each worth its negated cost."""
    costs = np.ones(problem.n) if problem.budget is None else problem.budget.costs
    weights, unit = np.zeros_like(problem.weights), Unit(1.0, True, max(float(costs.mean()), 1))
    return replace(problem, scores=-costs, weights=weights, unit=unit, costs=None, budget=None)


def cheapest_set(problem: Problem) -> Indices | None:
    """A short local search for the least cost, whatever the value. It may well find none."""
    plain = _linked(by_cost(problem)) if problem.components > 1 else by_cost(problem)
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
