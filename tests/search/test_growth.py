"""The search by growth, against enumeration and against the tree."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from random import Random

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from provers import check_alone, prove
from test_cores import WEIGHTS, weighted

import mwcis
from mwcis.model.problem import Overlap, Problem
from mwcis.search.enumeration import growth
from mwcis.search.enumeration.growth import Growth


@pytest.fixture(autouse=True, scope="module", params=["one lane", "several lanes"])
def lanes(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "several lanes":
            patch.setattr(growth, "STEPS_BEFORE_LANES", 500)
        yield


def check_against_tree(G, k, **variant):
    with suppress(mwcis.InfeasibleError):
        problem = Problem.from_networkx(G, **variant).sized(*naive.bounds(G, k))
        best = mwcis.solve(G, k, method="search", **variant).value / problem.unit.size
        assert prove(Growth, problem, best, 1000) == pytest.approx(best)


def confidences(n, density, seed):
    """As in STRING, most weights are at or just below the largest."""
    G, rng = nx.gnp_random_graph(n, density, seed), Random(seed)
    return nx.Graph((u, v, {"weight": 999 - int(rng.expovariate(1) ** 3)}) for u, v in G.edges)


@given(naive.problems(), st.booleans(), st.sampled_from([1, 1e-200, 1e200]))
def test_it_finds_the_optimum_alone(problem, is_chosen, factor):
    G, k, variant = problem
    check_alone(Growth, G, k, variant | ({"objective": "chosen"} if is_chosen else {}), factor)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_tree(kind, seed):
    """From graphs where it walks out from the set to those where it colours."""
    n, m = [(90, 130), (30, 120), (18, 110)][seed % 3]
    G = weighted(nx.gnm_random_graph(n, m, seed), kind, seed)
    variant = [{}, {"connected": False}, {"include": list(G)[:2]}, {"objective": "chosen"}]
    check_against_tree(G, (6 - seed % 2 * 3, 6), **variant[seed % 4])


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("objective", ["induced", "chosen"])
def test_it_joins_included_vertices_from_any_side(objective, rooted):
    for seed in range(25):
        G = naive.random_graph(16, 45 if rooted else 24, seed, directed=rooted)
        include = Random(seed).sample(list(G), 1 + seed % 4)
        check_against_tree(
            G, (7 - seed % 3, 7), objective=objective, rooted=rooted, include=include
        )


@pytest.mark.parametrize("both_ways", [0, 0.9])
@pytest.mark.parametrize("objective", ["induced", "chosen"])
@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_the_tree_on_rooted_sets(seed, objective, both_ways):
    G, rng = naive.random_graph(50, 90, seed, directed=True), Random(seed)
    back = [(v, u, rng.gauss(0, 1)) for u, v in G.edges if rng.random() < both_ways]
    G.add_weighted_edges_from(back)
    roots = rng.sample(list(G), 25) if seed % 2 else None
    check_against_tree(G, 6, objective=objective, rooted=True, roots=roots)


@pytest.mark.parametrize("seed", range(10))
def test_colours_cut_off_no_near_clique(seed):
    G = confidences(13, 0.6 + seed % 5 / 10, seed)
    check_alone(Growth, G, 4 + seed // 2, {})


def test_threads_do_not_change_its_run():
    G = weighted(nx.gnp_random_graph(60, 0.2, 0), "whole")
    one, two = (mwcis.solve(G, 8, jobs=jobs) for jobs in (1, 2))
    assert (one.nodes, one.statistics) == (two.nodes, two.statistics)


def test_a_vertex_beyond_the_last_colour_counts_in_full():
    G = weighted(nx.complete_graph(70), "unit")
    G.add_weighted_edges_from((u, v, 1) for u, v in combinations(range(66, 75), 2))
    G.add_nodes_from(range(66), score=0.001)
    check_against_tree(G, 5)


@pytest.mark.parametrize("seed", range(10))
def test_it_keeps_to_overlap_limits(seed):
    G, rng = naive.random_graph(11, 30, seed), Random(seed)
    limits = [(set(rng.sample(range(11), 5)), limit) for limit in (seed % 2, 2)]
    overlaps = tuple(Overlap(np.array(sorted(S), np.int32), limit) for S, limit in limits)
    problem = replace(Problem.from_networkx(G).sized(2, 5), overlaps=overlaps)
    sets = naive.feasible_sets(G, (2, 5))
    allowed = [S for S in sets if all(len(S & T) <= limit for T, limit in limits)]
    best = max(naive.value(G, S) for S in allowed) / problem.unit.size
    assert prove(Growth, problem, best, 50) == pytest.approx(best)


@pytest.mark.parametrize(
    ("G", "k"),
    [
        (confidences(120, 0.5, 0), 7),
        (weighted(nx.gnp_random_graph(150, 0.3, 0), "whole"), 6),
        (weighted(nx.random_partition_graph([40] * 4, 0, 0.9, 0), "unit"), 6),
    ],
)
def test_the_default_proves_small_sets_of_dense_graphs_in_few_steps(G, k):
    assert mwcis.solve(G, k, step_limit=50_000_000).status == "optimal"


def test_no_bound_is_above_that_of_a_clique():
    assert mwcis.solve(confidences(120, 0.5, 0), 12, step_limit=1).bound <= 66 * 999
