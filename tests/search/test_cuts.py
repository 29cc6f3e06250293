"""Branch and cut, against enumeration and against the tree."""

import math
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import naive
import networkx as nx
import numpy as np
import provers
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwcis
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.cuts import branching, program
from mwcis.search.cuts.branching import BranchAndCut
from mwcis.search.method import finish
from mwcis.search.run import Run


class Strict(provers.Bare):
    """It mends no rounded solution, and ignores one that is not feasible."""

    best = SimpleNamespace(vertices=None)

    def adopt(self, vertices, root):
        if self.problem.fault_of(vertices) is None:
            super().adopt(vertices, root)


@pytest.fixture(autouse=True, scope="module")
def at_any_size():
    with patch.object(provers, "Bare", Strict), patch.object(branching, "SMALLEST_SIZE", 1):
        yield


def signed(seed, directed=False, n=60):
    rng, G = Random(seed), nx.powerlaw_cluster_graph(n, 2, 0.6, seed)
    H = nx.DiGraph() if directed else nx.Graph()
    H.add_nodes_from((v, {"score": rng.randint(-6, 9)}) for v in G)
    H.add_weighted_edges_from((*rng.sample(edge, 2), rng.randint(-9, 4)) for edge in G.edges)
    return H


@given(
    naive.problems(disconnected=False), st.booleans(), st.sampled_from([1, 1 / 3, 1e-200, 1e200])
)
def test_it_finds_the_optimum_alone(problem, chosen, factor):
    G, k, variant = problem
    provers.check_alone(
        BranchAndCut, G, k, variant | {"objective": "chosen"} if chosen else variant, factor
    )


@pytest.mark.parametrize("objective", ["induced", "chosen"])
@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_the_tree_in_short_calls_and_without_stale_rows(
    objective, rooted, seed, monkeypatch
):
    monkeypatch.setattr(program, "LONGEST_CALL", 1)
    monkeypatch.setattr(program, "STALE_SHARE", 0.02)
    G, variant = signed(seed, rooted), {"objective": objective, "rooted": rooted}
    problem = Problem.from_networkx(G, **variant).sized(16 - seed % 2 * 6, 16)
    best = mwcis.solve(G, (problem.low, 16), method="search", **variant).value / problem.unit.size
    assert provers.prove(BranchAndCut, problem, best, 1000) == pytest.approx(best)


def test_it_keeps_to_overlap_limits():
    problem = Problem.from_networkx(signed(1)).sized(12, 12)
    problem = problem.apart_from(finish(Run(problem, Stop(), 0, None)).vertices, 3)
    best = problem.value_of(finish(Run(problem, Stop(), 0, None)).vertices)
    assert provers.prove(BranchAndCut, problem, best, 1000) == best


def test_a_failing_solver_ends_it_with_its_bound_intact():
    prover = BranchAndCut(Strict(Problem.from_networkx(signed(2)).sized(20, 20)))
    while prover.bound == math.inf:
        prover.advance(1)
    bound = prover.bound
    with patch.object(prover.program, "solver", wraps=prover.program.solver) as solver:
        solver.solve.side_effect = Exception("SCIP: error in LP solver!")
        prover.advance(10**9)
    assert (prover.bound, prover.remaining) == (bound, math.inf)


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=2))
def test_any_duals_give_a_bound(duals):
    """The maximum of 3a + 2b - c with a + b + c = 2 and a + b <= 1 is 2."""
    matrix = program.csr_array([[1.0, 1, 1], [1, 1, 0]])
    rows = program.Rows(matrix, np.array([2.0, 1]), np.array([True, False]))
    objective, doubt = np.array([3.0, 2, -1]), np.zeros(3)
    lp = program.Program(objective, doubt, rows, Stop().counter)
    assert lp._bound(np.array(duals), objective, doubt) >= 2
    assert lp.solve() == pytest.approx(2)
