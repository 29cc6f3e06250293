"""`sweep` and `top` against enumeration."""

import naive
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwcis


@given(problem=naive.problems(most=8), ks=st.lists(st.integers(1, 9), max_size=5))
def test_sweep_matches_enumeration_at_each_feasible_size(problem, ks):
    G, _, variant = problem
    optima = {k: naive.optimum(G, k, **variant) for k in sorted(ks)}
    results = mwcis.sweep(G, iter(ks), **variant)
    assert list(results) == [k for k, best in optima.items() if best is not None]
    for k, result in results.items():
        naive.check_result(result, G, k, variant, optima[k])
        assert (result.value, result.status) == (pytest.approx(optima[k], abs=1e-7), "optimal")


def keeping_apart(sets, earlier, include, max_overlap):
    own = earlier - set(include)
    return [S for S in sets if len(S & own) <= max_overlap and not own <= S]


@given(problem=naive.problems(), n=st.integers(1, 5), max_overlap=st.integers(0, 4))
def test_each_of_top_is_the_best_that_the_earlier_ones_allow(problem, n, max_overlap):
    G, k, variant = problem
    allowed = naive.feasible_sets(G, k, **variant)
    if not allowed:
        with pytest.raises(mwcis.InfeasibleError):
            mwcis.top(G, k, n, max_overlap=max_overlap, **variant)
        return
    results = mwcis.top(G, k, n, max_overlap=max_overlap, **variant)
    for result in results:
        assert result.nodes in allowed
        best = max(naive.value(G, S, variant["objective"]) for S in allowed)
        naive.check_result(result, G, k, variant, best)
        assert (result.value, result.status) == (pytest.approx(best, abs=1e-7), "optimal")
        allowed = keeping_apart(allowed, result.nodes, variant.get("include", ()), max_overlap)
    assert len(results) == n or (len(results) < n and not allowed)


@given(
    seed=st.integers(0, 10**6),
    max_overlap=st.integers(0, 3),
    include=st.sampled_from([(), (0,)]),
    settings=st.sampled_from(
        [{"method": "greedy"}, {"method": "local-search"}, {"time_limit": 0}, {"gap": 0.3}]
    ),
)
def test_top_keeps_its_limits_without_a_proof(seed, max_overlap, include, settings):
    G = naive.random_graph(9, 29, seed)  # Too dense to fall apart.
    allowed = naive.feasible_sets(G, 4, include=include)
    results = mwcis.top(G, 4, 4, max_overlap=max_overlap, include=include, **settings)
    assert results
    for result in results:
        assert result.nodes in allowed
        naive.check_result(result, G, 4, {}, max(naive.value(G, S) for S in allowed))
        allowed = keeping_apart(allowed, result.nodes, include, max_overlap)


def test_top_with_a_free_overlap_lists_every_set_once_by_value():
    G = naive.random_graph(7, 11, seed=0)
    ranked = sorted(naive.feasible_sets(G, 3), key=lambda S: -naive.value(G, S))
    assert [result.nodes for result in mwcis.top(G, 3, 100, max_overlap=3)] == ranked


def test_included_nodes_do_not_count_as_overlap():
    G = nx.Graph()
    G.add_weighted_edges_from([("hub", "a", 1), ("hub", "b", 3), ("hub", "c", 2)])
    results = mwcis.top(G, 2, 5, include=iter(["hub"]))
    assert [result.nodes - {"hub"} for result in results] == [{"b"}, {"c"}, {"a"}]


def test_a_sweep_without_time_still_answers_every_size():
    G, _ = naive.hard_problem()
    results = mwcis.sweep(G, [50, 30, 40], time_limit=0)
    assert list(results) == [30, 40, 50]
    for k, result in results.items():
        naive.check_result(result, G, k, {}, result.value)
        assert result.status == "time_limit"
