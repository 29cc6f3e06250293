"""The limits that `Pricing` can price: each turns a problem into one of any size."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model._spanning import Spanner
from mwcis.model.arrays import Arcs, Floats, Indices
from mwcis.model.problem import Problem

# Until there is a set on either side, the size's price first moves by so many typical weights.
FIRST_STEP = 0.02


class VertexRow(NamedTuple):
    """A set's amounts add up to between `low` and `high`: its size, or its cost.

    The search for the price begins at `guess`, with a move of `step`.
    """

    amounts: Floats
    low: float
    high: float
    guess: float
    step: float

    def priced(self, problem: Problem, price: float) -> Problem:
        return replace(problem, scores=problem.scores - price * self.amounts, budget=None)

    def usage(self, priced: Problem, found: Indices) -> tuple[Indices, float]:
        """A set of the priced problem as one of the given problem, and what it was charged for."""
        return found, float(self.amounts[found].sum())


class PartsRow(NamedTuple):
    """A forest is a tree with one more vertex, a hub whose every edge costs the price."""

    low: float
    high: float
    guess: float
    step: float

    def priced(self, problem: Problem, price: float) -> Problem:
        """A part with neither a gain nor an included vertex can go, so only those get an edge."""
        roots = np.flatnonzero((problem.scores > 0) | problem.included).astype(np.int32)
        forward = problem.tails < problem.heads
        tails = np.r_[problem.tails[forward], roots]
        heads = np.r_[problem.heads[forward], np.full_like(roots, problem.n)]
        costs = np.zeros(forward.sum()) if problem.costs is None else problem.costs.outward[forward]
        with_hub = problem.with_graph(
            Arcs(tails, heads, np.zeros(len(tails))),
            np.r_[costs, np.full(len(roots), price)],
            np.r_[problem.scores, 0],
            np.r_[problem.included, True],
        )
        return replace(with_hub, excluded=np.r_[problem.excluded, False])

    def usage(self, priced: Problem, found: Indices) -> tuple[Indices, float]:
        hub = priced.n - 1
        order, parents, _ = Spanner(Graph(priced)).tree(found)
        return found[found != hub], float(np.count_nonzero((order == hub) != (parents == hub)))


Row = VertexRow | PartsRow


def row_of(problem: Problem, value: float, size: int) -> Row:
    """Its one limit, with a first price from a good set of this value and size."""
    typical = problem.unit.typical
    if problem.components > 1:
        return PartsRow(0, problem.components, 2 * typical, typical)
    if problem.budget is not None:
        costs, limit = problem.budget
        rate = max(value, typical) / max(limit, 1)
        return VertexRow(costs, 0, limit, rate / 2, rate / 8)
    # The poorest vertex of a good set is worth less than its mean one.
    guess = float(min(value / size, np.sort(problem.scores)[-problem.high]))
    return VertexRow(np.ones(problem.n), problem.low, problem.high, guess, FIRST_STEP * typical)
