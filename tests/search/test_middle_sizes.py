"""Rooted sets and excluded vertices on 30 to 200 vertices, against methods that share no bound."""

from random import Random

import naive
import networkx as nx
import pytest

import mwcis

SIZES = [30, 60, 120, 200]


def thin_graph(n, rng):
    """A tree with a few more edges between near vertices, which suits the dynamic program."""
    G = nx.Graph((v, rng.randrange(max(v - 4, 0), v)) for v in range(1, n))
    G.add_edges_from((v, v - rng.randint(1, 4)) for v in rng.sample(range(4, n), n // 2))
    return G


def with_numbers(G, rng):
    lowest = rng.choice([-9, -3, 1])
    nx.set_edge_attributes(G, {edge: rng.randint(lowest, 9) for edge in G.edges}, "weight")
    nx.set_node_attributes(G, {v: rng.randint(-4, 4) for v in G}, "score")
    return G


def check_against(reference, G, k, variant):
    best = mwcis.solve(G, k, **variant, **reference)
    assert best.status == "optimal"
    for method in ("auto", "search"):
        result = mwcis.solve(G, k, method=method, **variant)
        assert (result.value, result.status) == (best.value, "optimal")
        naive.check_result(result, G, k, variant, best.value)


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("seed", range(8))
def test_excluded_vertices_against_the_dynamic_program(n, seed):
    rng = Random(1000 * n + seed)
    G, high = with_numbers(thin_graph(n, rng), rng), rng.randint(4, 12)
    variant = {
        "objective": rng.choice(["induced", "incident"]),
        "exclude": rng.sample(list(G), n // 10),
    }
    check_against({"method": "dp"}, G, (rng.choice([2, high]), high), variant)


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("seed", range(4))
def test_rooted_sets_against_an_integer_program(n, seed):
    rng = Random(1000 * n + seed)
    G = nx.gnm_random_graph(n, 3 * n // 2, seed, directed=True)
    G.add_edges_from([(v, u) for u, v in G.edges if rng.random() < seed / 4])
    variant = {
        "rooted": True,
        "roots": rng.sample(list(G), n // 3) if seed % 2 else None,
        "exclude": rng.sample(list(G), n // 10),
    }
    reference = {"method": "backes", "presolve": False}
    check_against(reference, with_numbers(G, rng), rng.randint(4, 6), variant)
