"""Simulated annealing, as a method and inside the search."""

import random

import naive
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwcis
from mwcis.search.schedule import annealing


@given(naive.problems(), st.integers(0, 3))
def test_annealing_keeps_every_constraint(problem, seed):
    G, k, variant = problem
    best = naive.optimum(G, k, **variant)
    try:
        result = mwcis.solve(G, k, method="annealing", steps=300, seed=seed, **variant)
    except (mwcis.InfeasibleError, mwcis.NoSolutionFound):
        assert best is None or variant["include"]
        return
    naive.check_result(result, G, k, variant, best)
    assert (result.status, result.statistics) == ("heuristic", {"steps": 300})


def test_annealing_improves_its_start_at_any_scale():
    G = naive.random_graph(150, 450, 0)
    unmoved = mwcis.solve(G, 8, method="annealing", steps=0)
    results = [mwcis.solve(naive.scaled(G, f), 8, method="annealing") for f in (1, 1e-9, 1e9)]
    assert len({result.nodes for result in results}) == 1
    assert unmoved.value < 0.95 * mwcis.solve(G, 8).value < results[0].value


@pytest.mark.parametrize("k", [1, 2, 6, (3, 8)])
@pytest.mark.parametrize("connected", [True, False])
def test_a_long_walk_meets_the_optimum_of_a_small_graph(k, connected):
    G = nx.circular_ladder_graph(7)
    rng = random.Random(0)
    nx.set_edge_attributes(G, {edge: rng.randint(-3, 2) for edge in G.edges}, "weight")
    nx.set_node_attributes(G, {v: rng.randint(-1, 1) for v in G}, "score")
    walk = mwcis.solve(G, k, method="annealing", connected=connected)
    assert walk.value == mwcis.solve(G, k, connected=connected).value


def test_the_search_gains_by_annealing_where_all_weights_are_negative(monkeypatch):
    G, rng = nx.random_geometric_graph(1500, 0.04, seed=0), random.Random(0)
    nx.set_edge_attributes(G, {edge: -rng.randint(1, 100) for edge in G.edges}, "weight")
    one, two = (mwcis.solve(G, 150, step_limit=10**8, jobs=jobs) for jobs in (1, 2))
    assert one.nodes == two.nodes
    assert nx.is_connected(one.subgraph())
    monkeypatch.setattr(annealing, "SMALLEST_SET", 151)
    assert mwcis.solve(G, 150, step_limit=10**8).value < 1.03 * one.value
