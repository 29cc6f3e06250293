"""The dense part of a graph as a matrix, with a bound on what the other vertices can add."""

import math
from typing import NamedTuple

import numpy as np

from mwcis.model import tolerances
from mwcis.model.arrays import Flags, Floats, Indices
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.search.semidefinite.relaxation import Relaxation

# A long path loses only its ends in a round.
MOST_PEELINGS = 40


class Peeling(NamedTuple):
    """A set is worth at most its kept part, plus the profits of its other vertices."""

    kept: Flags
    profits: Floats


def whole(problem: Problem) -> Peeling:
    return Peeling(~problem.excluded, np.zeros(problem.n))


def peel(problem: Problem, level: float, counter: WorkCounter) -> Peeling:
    """Remove, again and again, the vertices that add at most `level` to the others.

    A vertex takes its positive edges with it, and shares one with a vertex of the same round.
    """
    kept, profits = whole(problem)
    arcs = (problem.weights > 0) & kept[problem.tails] & kept[problem.heads]
    tails, heads, weights = problem.tails[arcs], problem.heads[arcs], problem.weights[arcs]
    counter.add(4 * len(arcs))
    for _ in range(MOST_PEELINGS):
        gains = problem.scores + np.bincount(tails, weights, problem.n)
        goes = kept & ~problem.included & (gains <= level)
        counter.add(10_000 + 2 * problem.n + 5 * len(tails))
        if counter.stopped or not goes.any():
            break
        taken = np.bincount(tails, np.where(goes[heads], weights / 2, weights), problem.n)[goes]
        error = tolerances.rounding_error(problem.n, 1) * (np.abs(problem.scores[goes]) + taken)
        profits[goes] = problem.scores[goes] + taken + error
        kept &= ~goes
        arcs = kept[tails] & kept[heads]
        tails, heads, weights = tails[arcs], heads[arcs], weights[arcs]
    return Peeling(kept, profits)


class Remainder:
    """The kept vertices, and after them the most profitable others, with no edges."""

    def __init__(self, problem: Problem, peeling: Peeling) -> None:
        kept, profits = peeling
        others = np.flatnonzero(~kept & ~problem.excluded)
        others = others[np.argsort(-profits[others], kind="stable")[: problem.high]]
        self.part, self.profits = problem.restricted(kept), profits[others]
        self.vertices = np.r_[np.flatnonzero(kept), others].astype(np.int32)
        least = max(problem.low - len(others), int(problem.included.sum()))
        self.sizes = range(least, min(problem.high, self.part.n) + 1)

    def roots(self) -> list[Relaxation]:
        """One for each number of kept vertices, filled up with the best others."""
        part, gainful = self.part, int((self.profits > 0).sum())
        values = np.diag(np.r_[part.scores, self.profits])
        values[part.tails, part.heads] = part.weights / 2
        included = np.flatnonzero(part.included)
        free = np.flatnonzero(~part.included).astype(np.int32)
        roots = []
        for size in reversed(self.sizes):
            others = part.n + np.arange(np.clip(gainful, part.low - size, part.high - size))
            roots.append(Relaxation(values, np.r_[included, others], free, size - len(included)))
        return roots

    def overrates(self, node: Relaxation, members: Indices, cutoff: float) -> bool:
        """Whether profits lift this set above the cutoff. No branching would then prune it."""
        terms = node.values[members][:, members]
        return bool(members.max() >= self.part.n and math.fsum(terms.flat) > cutoff)
