"""A problem for given sizes: the vertices that no feasible set can hold, or why there is no set."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mwcis.errors import InfeasibleError, keyword
from mwcis.model._graph import widest_source
from mwcis.model.arrays import IN, OUT

if TYPE_CHECKING:
    from mwcis.model.problem import Problem


def sized(given: Problem, low: int, high: int) -> Problem:
    wanted = f"k={low}" if low == high else f"k=({low}, {high})"
    if given.excluded.all():
        raise InfeasibleError("Every node is excluded. Exclude fewer nodes.")
    if (fixed := int(given.included.sum())) > high:
        raise InfeasibleError(
            f"{wanted} is too small: include has {fixed} nodes. "
            f"Choose k >= {fixed}, or include fewer."
        )
    problem = replace(given, low=max(low, fixed), high=high)
    if (left := int((~given.excluded).sum())) < low and (given.budget or not given.connected):
        raise InfeasibleError(
            f"{wanted} is too large: the graph has {left} nodes{_if_excluding(given)}. "
            f"Choose k <= {left}."
        )
    if problem.budget is not None:
        problem = _within_budget(problem, wanted)
    if problem.components > 1:
        problem = _in_few_components(problem, wanted)
    elif problem.connected:
        problem = _in_large_components(problem, wanted)
    if problem.rooted:
        problem = _below_some_root(problem, wanted)
    else:
        usable = np.flatnonzero(problem.included if fixed else ~problem.excluded)
        high = min(problem.high, int((~problem.excluded).sum()))
        problem = replace(problem, high=high, safe_start=int(usable[0]))
    return _without_idle_limits(problem) if problem.has_side_limits else problem


def _within_budget(problem: Problem, wanted: str) -> Problem:
    assert problem.budget is not None
    (costs, limit), included = problem.budget, problem.included
    if (slack := limit - costs[included].sum()) < 0:
        raise InfeasibleError(
            f"The included nodes cost more than {keyword('budget')}. Raise it, or include fewer."
        )
    excluded = problem.excluded | (~included & (costs > slack))
    cheapest = np.sort(costs[~(included | excluded)]).cumsum()
    if (most := int(included.sum() + (cheapest <= slack).sum())) == 0:
        raise InfeasibleError(f"Every allowed node costs more than {keyword('budget')}. Raise it.")
    if most < problem.low:
        raise InfeasibleError(
            f"{wanted} is too large: {keyword('budget')} pays for at most {most} nodes. "
            f"Raise it, or choose k <= {most}."
        )
    return replace(problem, excluded=excluded, high=min(problem.high, most))


def _without_idle_limits(problem: Problem) -> Problem:
    """A limit that no set of these sizes can break only keeps the faster methods out."""
    if problem.budget is not None:
        costs, limit = problem.budget
        if np.sort(costs[~problem.excluded])[-problem.high :].sum() <= limit:
            return sized(replace(problem, budget=None), problem.low, problem.high)
    if problem.components >= problem.high > 1 and problem.source.objective != "chosen":
        return replace(problem, connected=False, components=1)
    return problem


def _in_few_components(problem: Problem, wanted: str) -> Problem:
    component = problem.reached_from(np.arange(problem.n), OUT | IN, problem.excluded)
    sizes = np.bincount(component + 1)
    sizes[0] = 0
    needed = np.unique(component[problem.included] + 1)
    if (spare := problem.components - len(needed)) < 0:
        raise InfeasibleError(
            f"The included nodes lie in {len(needed)} components{_if_excluding(problem)}. "
            f"Pass {keyword('components', len(needed))}, or include fewer."
        )
    most = int(sizes[needed].sum() + np.sort(np.delete(sizes, needed))[::-1][:spare].sum())
    if most < problem.low:
        raise InfeasibleError(
            f"{wanted} is too large: {keyword('components', problem.components)} allows at most "
            f"{most} nodes{_if_excluding(problem)}. Choose k <= {most}, or allow more components."
        )
    excluded = problem.excluded if spare else ~np.isin(component + 1, needed)
    return replace(problem, excluded=excluded, high=min(problem.high, most))


def _in_large_components(problem: Problem, wanted: str) -> Problem:
    included = np.flatnonzero(problem.included)
    sources = included[:1] if included.size else np.arange(problem.n)
    component = problem.reached_from(sources, OUT | IN, problem.excluded)
    if (apart := included[component[included] < 0]).size:
        first, other = problem.source.labels[included[0]], problem.source.labels[apart[0]]
        raise InfeasibleError(
            f"The included nodes {first!r} and {other!r} lie in different components"
            f"{_if_excluding(problem)}. Include only one of them, or drop the connectivity."
        )
    sizes = np.bincount(component + 1)
    sizes[0] = 0
    if (largest := int(sizes.max())) < problem.low:
        which = "the included nodes'" if included.size else "the largest connected"
        raise InfeasibleError(
            f"{wanted} is too large: {which} component has {largest} nodes"
            f"{_if_excluding(problem)}. Choose k <= {largest}, "
            "or check that the edge list is complete."
        )
    is_free = problem.high >= largest and not problem.has_smallest_size
    return replace(
        problem,
        excluded=sizes[component + 1] < problem.low,
        high=min(problem.high, largest),
        any_size=is_free and problem.budget is None,
    )


def _below_some_root(problem: Problem, wanted: str) -> Problem:
    roots = problem.roots & ~problem.excluded
    for v in np.flatnonzero(problem.included):
        roots &= problem.reached_from(np.array([v]), IN, problem.excluded) >= 0
    if problem.included.any() and not roots.any():
        raise InfeasibleError(
            f"No allowed root reaches every included node{_if_excluding(problem)}. "
            "Include fewer nodes, allow more roots, or ignore the directions."
        )
    # Each failed source rules out all that it reaches; a fixed order could make that few.
    sources = np.random.default_rng(0).permutation(np.flatnonzero(roots)).astype(np.int32)
    graph = problem.indptr, problem.heads, problem.ways, problem.excluded.view(np.uint8)
    start, most = widest_source(*graph, sources, problem.low)
    if most < problem.low:
        raise InfeasibleError(
            f"{wanted} is too large: no allowed root reaches that many nodes along the arcs"
            f"{_if_excluding(problem)}. Choose a smaller k, allow more roots, "
            "or ignore the directions."
        )
    excluded = problem.reached_from(sources, OUT, problem.excluded) < 0
    high = min(problem.high, int((~excluded).sum()))
    return replace(problem, roots=roots, excluded=excluded, high=high, safe_start=start)


def _if_excluding(problem: Problem) -> str:
    which = "excluded nodes" if problem.budget is None else "excluded and the too costly nodes"
    return f" once the {which} are gone" if problem.excluded.any() else ""
