"""The bound by components, against enumeration."""

import math

import naive
import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from test_cores import weighted

import mwcis
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.components import Components
from mwcis.search.run import Run


@given(naive.problems(rooted=False), st.sampled_from([1, 1e-200, 1e200]))
def test_its_bound_holds_after_each_turn(case, factor):
    G, k, variant = case
    variant |= {"connected": False, "include": []}
    assume((best := naive.optimum(G, k, **variant)) is not None)
    problem = Problem.from_networkx(naive.scaled(G, factor), **variant).sized(*naive.bounds(G, k))
    prover = Components(Run(problem, Stop(), 0, None))
    while prover.remaining < math.inf:
        prover.advance(500)
        assert prover.bound >= best * factor / problem.unit.size - 1e-7
    assert prover.bound < math.inf


@pytest.mark.parametrize("kind", ["whole", "unit", "signs", "mostly positive"])
def test_the_default_proves_a_sparse_graph_in_few_steps(kind):
    G = weighted(nx.gnm_random_graph(1500, 5000, 0), kind)
    assert mwcis.solve(G, 6, connected=False, step_limit=60_000_000).status == "optimal"


def test_a_component_that_stands_out_may_count_twice():
    G = weighted(nx.gnm_random_graph(1500, 5000, 0), "uniform")
    result = mwcis.solve(G, 6, connected=False, step_limit=10_000_000)
    assert result.bound <= 2 * mwcis.solve(G, 3).value + 1e-6
