"""The k-cardinality tree against enumeration."""

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import mwcis


def lightest(G, k, **variant):
    undirected = nx.MultiGraph((u, v, {"weight": w}) for u, v, w in G.edges(data="weight"))
    undirected.add_nodes_from(G)
    sets = naive.feasible_sets(G, k, **variant)
    trees = (nx.minimum_spanning_tree(undirected.subgraph(S)) for S in sets)
    return min((tree.size("weight") for tree in trees), default=None)


def check_tree(G, k, result, factor=1):
    tree = nx.MultiGraph([edge[:2] for edge in result.edges])
    tree.add_nodes_from(result.nodes)
    assert len(tree) == len(result.nodes) == k
    assert nx.is_tree(tree)
    assert result.value == pytest.approx(
        G.edge_subgraph(result.edges).size("weight"), abs=1e-9 * factor
    )


@pytest.mark.parametrize("method", ["auto", "search", "dp", "dcut", "gsec", "cohen", "cohen+gsec"])
@settings(max_examples=settings().max_examples // 3)
@given(naive.problems(), st.integers(1, 6), st.sampled_from([1, 1e-9, 1e9]))
def test_matches_enumeration(method, case, k, factor):
    G, variant = case[0], {key: case[2].get(key, ()) for key in ("include", "exclude")}
    best, G = lightest(G, k, **variant), naive.scaled(G, factor)
    if best is None:
        with pytest.raises(mwcis.InfeasibleError):
            mwcis.k_cardinality_tree(G, k, method=method, **variant)
        return
    result = mwcis.k_cardinality_tree(G, k, method=method, **variant)
    assert naive.is_feasible(G, result.nodes, k, **variant)
    check_tree(G, k, result, factor)
    assert result.value / factor == pytest.approx(best, abs=1e-7)
    assert (result.status, result.bound, result.gap) == ("optimal", result.value, 0)


@pytest.mark.parametrize(
    "limits", [{"time_limit": 0}, {"time_limit": 0.1}, {"step_limit": 9000}, {"gap": 0.2}]
)
def test_an_early_stop_gives_a_tree_and_a_lower_bound(limits):
    G = naive.random_graph(100, 250, 0)
    best = mwcis.k_cardinality_tree(G, 20).value
    result = mwcis.k_cardinality_tree(G, 20, **limits)
    check_tree(G, 20, result)
    assert result.bound - 1e-7 <= best <= result.value + 1e-7
    assert result.status in ("optimal", "within_gap" if "gap" in limits else next(iter(limits)))
    assert result.gap <= limits.get("gap", 2)


@pytest.mark.parametrize("method", ["auto", "dp", "dcut", "local-search"])
@pytest.mark.parametrize("offset", [0, 5])
def test_the_callback_gets_ever_lighter_trees_from_the_start_on(method, offset):
    G, seen = naive.random_graph(40, 55, 0), []
    nx.set_edge_attributes(G, {(u, v): w + offset for u, v, w in G.edges(data="weight")}, "weight")
    start = list(nx.bfs_tree(G, 0))[:9]
    best = mwcis.k_cardinality_tree(G, 9).value
    result = mwcis.k_cardinality_tree(G, 9, method=method, start=start, callback=seen.append)
    for tree in seen:
        assert isinstance(tree, mwcis.TreeResult)
        check_tree(G, 9, tree)
        assert tree.bound - 1e-7 <= best <= tree.value + 1e-7
    values = [tree.value for tree in seen]
    assert values == sorted(set(values), reverse=True)
    assert (seen[0].nodes, seen[0].status, values[-1]) == (set(start), "running", result.value)
    ended = mwcis.k_cardinality_tree(G, 9, method=method, start=start, callback=lambda _: True)
    assert (ended.nodes, ended.status) == (set(start), "interrupted")


def test_ctrl_c_leaves_a_tree():
    def interrupt(_):
        raise KeyboardInterrupt

    G = nx.les_miserables_graph()
    with pytest.raises(mwcis.Interrupted) as stop:
        mwcis.k_cardinality_tree(G, 30, callback=interrupt)
    check_tree(G, 30, stop.value.result)


def test_the_seed_steers_the_search():
    G = naive.random_graph(300, 900, 0)
    runs = [mwcis.k_cardinality_tree(G, 30, seed=s, step_limit=10**6) for s in (0, 0, 1)]
    first, again, other = (run.statistics for run in runs)
    assert first == again != other


def test_a_huge_gain_out_of_reach_drowns_nothing():
    G = naive.random_graph(12, 30, 0)
    best = lightest(G, 5)
    G.add_edge("far", "away", weight=-1e11)
    result = mwcis.k_cardinality_tree(G, 5)
    assert (result.value, result.status) == (pytest.approx(best), "optimal")


def test_the_progress_line_shows_the_weight_with_its_own_sign(capsys):
    result = mwcis.k_cardinality_tree(nx.les_miserables_graph(), 5, progress=True)
    assert result.value == 4
    assert "best 4  bound 4  gap 0.00%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": (2, 3), "weight": 1}, "whole number"),
        ({"k": 2, "weight": 1, "method": "backes"}, "Unknown method"),
        ({"k": 2, "weight": 1, "callback": 3}, "is no function"),
        ({"k": 2, "weight": 1, "start": [0, 2]}, "not connected"),
        ({"k": 2, "weight": 1, "rooted": True}, "Unknown option 'rooted'"),
        ({"k": 2}, "has no attribute 'weight'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.k_cardinality_tree(nx.path_graph(3), **arguments)


@given(
    entries=st.dictionaries(st.tuples(*[st.integers(0, 4)] * 2), st.integers(-3, 3)),
    k=st.integers(1, 5),
)
def test_an_array_gives_the_lightest_tree_of_its_entries(entries, k):
    entries = {(v, v + 1): 3 for v in range(4)} | entries
    array = sparse.coo_array((list(entries.values()), np.transpose(list(entries))), shape=(5, 5))
    G = nx.DiGraph([(u, v, {"weight": weight}) for (u, v), weight in entries.items()])
    result = mwcis.k_cardinality_tree(array, k)
    check_tree(G, k, result)
    assert result.value == lightest(G, k)
