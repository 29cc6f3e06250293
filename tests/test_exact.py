"""The exact methods against enumeration."""

from itertools import accumulate

import naive
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwcis


@pytest.mark.parametrize("method", ["auto", "search"])
@given(problem=naive.problems(), seed=st.integers(0, 3))
def test_any_variant_matches_enumeration(method, problem, seed):
    naive.check_exact(*problem, method=method, seed=seed)


@given(problem=naive.problems(rooted=False, disconnected=False))
def test_sets_without_connectivity_match_enumeration(problem):
    G, k, variant = problem
    naive.check_exact(G, k, variant | {"connected": False})


@given(G=naive.graphs((nx.DiGraph, nx.MultiDiGraph)), data=st.data())
def test_rooted_sets_match_enumeration(G, data):
    some_nodes = st.lists(st.sampled_from(list(G)), max_size=3, unique=True)
    include, low = data.draw(some_nodes), data.draw(st.integers(1, 5))
    variant = {
        "objective": data.draw(st.sampled_from(["induced", "incident"])),
        "rooted": True,
        "roots": data.draw(some_nodes) or None,
        "include": include,
        "exclude": [v for v in data.draw(some_nodes)[:1] if v not in include],
    }
    naive.check_exact(G, (low, low + data.draw(st.integers(0, 3))), variant)


@given(
    seed=st.integers(0, 10**6),
    m=st.integers(12, 30),
    k=st.integers(3, 7),
    include=st.sets(st.integers(0, 11), min_size=2, max_size=4),
    rooted=st.booleans(),
)
def test_scattered_included_nodes_are_joined_if_they_can_be(seed, m, k, include, rooted):
    G = naive.random_graph(12, m, seed, directed=rooted)
    naive.check_exact(G, k, {"include": include, "rooted": rooted})


@given(problem=naive.problems(), method=st.sampled_from(["auto", "greedy", "local-search"]))
def test_the_unit_of_the_weights_changes_no_answer(problem, method):
    G, k, variant = problem

    def outcome(factor):
        try:
            result = mwcis.solve(naive.scaled(G, factor), k, method=method, **variant)
        except (mwcis.InfeasibleError, mwcis.NoSolutionFound) as error:
            return type(error), []
        answer = result.nodes, result.root, result.status
        return answer, [result.value / factor, result.bound / factor]

    answer, numbers = outcome(1)
    for factor in (1e-9, 1e9):
        assert outcome(factor) == (answer, pytest.approx(numbers, abs=1e-7))


@pytest.mark.parametrize("factor", [1e-280, 1e-9, 1e9, 1e280])
def test_the_unit_changes_no_answer_on_a_graph_that_needs_branching(factor):
    G = naive.random_graph(60, 240, seed=1)
    plain, scaled = mwcis.solve(G, 10), mwcis.solve(naive.scaled(G, factor), 10)
    assert (scaled.nodes, scaled.status) == (plain.nodes, "optimal")
    assert scaled.value / factor == pytest.approx(plain.value)


@given(G=naive.graphs(), k=st.integers(1, 6), data=st.data())
def test_a_lead_of_one_unit_is_found_among_large_whole_weights(G, k, data):
    for *_, attributes in G.edges(data=True):
        attributes["weight"] = 10**7 + data.draw(st.integers(0, 2))
    nx.set_node_attributes(G, {v: data.draw(st.integers(0, 1)) for v in G}, "score")
    naive.check_exact(G, k, {})


def test_a_path_of_200_000_nodes_overflows_no_stack():
    G = nx.path_graph(200_000)
    weights = [(v * v) % 7 - 2 for v in range(len(G) - 1)]
    nx.set_edge_attributes(G, dict(zip(G.edges, weights, strict=True)), "weight")
    k = 100_000
    sums = [0, *accumulate(weights)]
    best = max(sums[v + k - 1] - sums[v] for v in range(len(G) - k + 1))

    result = mwcis.solve(G, k, time_limit=1)

    first = min(result.nodes)
    assert result.nodes == set(range(first, first + k))
    assert result.value == sums[first + k - 1] - sums[first] <= best <= result.bound
