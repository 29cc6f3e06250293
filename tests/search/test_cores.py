"""The search by cores, against enumeration and against the tree."""

import math
from random import Random

import naive
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from provers import check_alone, prove

import mwcis
from mwcis.model.problem import Problem
from mwcis.search.enumeration.cores import Cores, most_cycles

WEIGHTS = {
    "whole": lambda rng: rng.randint(1, 100),
    "unit": lambda rng: 1,
    "signs": lambda rng: rng.choice((-1, 1)),
    "mostly positive": lambda rng: rng.choice((-0.5, 0, 1, 1, 1)),
    "uniform": lambda rng: rng.uniform(-1, 1),
}


def weighted(G, kind, seed=0):
    rng = Random(seed)
    return nx.Graph((u, v, {"weight": WEIGHTS[kind](rng)}) for u, v in G.edges)


@given(naive.problems(disconnected=False), st.sampled_from([1, 1e-200, 1e200]), st.booleans())
def test_it_finds_the_optimum_alone(problem, factor, chosen):
    G, k, variant = problem
    objective = "chosen" if chosen else variant["objective"]
    check_alone(Cores, G, k, variant | {"include": [], "objective": objective}, factor)


@pytest.mark.parametrize("objective", ["induced", "chosen"])
@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_the_tree_on_sparse_graphs(objective, kind, seed):
    """Few edges leave long cycles, and cycles that only a path joins."""
    G, k = weighted(nx.gnm_random_graph(40, 44 + 4 * seed, seed), kind, seed), 13 - seed
    problem = Problem.from_networkx(G, objective=objective).sized(k - seed % 2 * 3, k)
    best = mwcis.solve(G, (problem.low, k), objective=objective, method="search").value
    best /= problem.unit.size
    assert prove(Cores, problem, best, 1000) == pytest.approx(best)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("seed", range(4))
def test_it_passes_over_the_sets_that_no_root_reaches(kind, seed):
    G, rng = weighted(nx.gnm_random_graph(50, 100, seed), kind, seed), Random(seed)
    D = nx.DiGraph((*rng.sample((u, v), 2), data) for u, v, data in G.edges(data=True))
    problem = Problem.from_networkx(D, rooted=True).sized(7, 7)
    best = mwcis.solve(D, 7, rooted=True, method="search").value / problem.unit.size
    assert prove(Cores, problem, best, 1000) == pytest.approx(best)


@pytest.mark.parametrize("bridge", [-1, 0, 1])
def test_two_cycles_may_be_joined_by_any_path(bridge):
    G = weighted(nx.barbell_graph(3, 2), "unit")
    G[3][4]["weight"] = bridge
    G.add_weighted_edges_from((v, 10 + v, 1.05) for v in range(8))
    check_alone(Cores, G, 8, {})


def test_no_small_graph_has_more_cycles_than_its_girth_allows():
    for G in [*filter(nx.is_connected, nx.graph_atlas_g()[1:]), nx.heawood_graph()]:
        if (girth := nx.girth(G)) < math.inf:
            assert len(G.edges) - len(G) + 1 <= most_cycles(len(G), girth)
    assert (most_cycles(10, 5), most_cycles(10, 8), most_cycles(5, 6)) == (6, 1, 0)


@pytest.mark.parametrize("kind", WEIGHTS)
def test_the_default_proves_a_sparse_graph_of_any_weights_in_few_steps(kind):
    G = weighted(nx.gnm_random_graph(1500, 5000, 0), kind)
    assert mwcis.solve(G, 7, step_limit=20_000_000).status == "optimal"
