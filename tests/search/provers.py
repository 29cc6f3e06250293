"""One prover alone, against enumeration."""

import math

import naive
import pytest

from mwcis.errors import InfeasibleError
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.cutoffs import below_every_set


def check_alone(prover_class, G, k, variant, factor=1, steps=50):
    """Its bound holds after each short turn, and it ends with the optimum.

    The local search is kept out, so the prover has to find that set itself.
    """
    best = naive.optimum(G, k, **variant)
    try:
        problem = Problem.from_networkx(naive.scaled(G, factor), **variant)
        problem = problem.sized(*naive.bounds(G, k))
    except InfeasibleError:
        return
    if best is not None and prover_class.suits(problem):
        value = prove(prover_class, problem, best * factor / problem.unit.size, steps)
        assert value * problem.unit.size / factor == pytest.approx(best, abs=1e-7)


class Bare:
    """A run that only keeps the best set that it is handed."""

    def __init__(self, problem):
        self.problem, self.stop, self.seed, self.value = problem, Stop(), 0, -math.inf
        self.floor = below_every_set(problem)
        self.local_search = self

    def adopt(self, vertices, root):
        assert self.problem.fault_of(vertices) is None
        self.value = max(self.value, self.problem.value_of(vertices))

    @property
    def cutoff(self):
        return max(self.floor, self.problem.unit.tolerance.cutoff_above(self.value))


def prove(prover_class, problem, best, steps):
    search = Bare(problem)
    prover = prover_class(search)
    while prover.bound > search.cutoff:
        assert prover.remaining < math.inf
        prover.advance(steps + search.stop.counter.steps // 4)
        assert prover.bound >= best - 1e-7
    return search.value
