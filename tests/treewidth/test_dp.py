"""The dynamic program, and the methods that use it."""

import random

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwcis
from mwcis import auto
from mwcis.model.tolerances import Tolerance
from mwcis.runtime.stop import Stop
from mwcis.treewidth import dp
from mwcis.treewidth._bags import Bags
from mwcis.treewidth.heuristic import narrow_subgraph


@pytest.fixture(params=["no start", "just short", "local search"], scope="module")
def start(request):
    """With the local search's start, the tables rarely have to find anything themselves."""
    prepare = dp.Run.prepare

    def without_the_sets(run, *arguments):
        run.sets = [None] * len(run.sets)
        run.values = [v - 1 if request.param == "just short" else -np.inf for v in run.values]
        prepare(run, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        if request.param != "local search":
            patch.setattr(dp.Run, "prepare", without_the_sets)
        yield


def narrow_graph(seed, n=300, extra=8):
    rng = random.Random(seed)
    G = nx.Graph((v, rng.randrange(max(v - 6, 0), v)) for v in range(1, n))
    G.add_edges_from((v, v + rng.randrange(2, 5)) for v in range(0, n - 5, 2))
    G.add_edges_from(rng.sample(range(n), 2) for _ in range(extra))
    nx.set_edge_attributes(G, {e: rng.gauss(0, 1) for e in G.edges}, "weight")
    nx.set_node_attributes(G, {v: rng.gauss(0, seed % 3) for v in G}, "score")
    return G


@given(naive.problems(rooted=False), st.sampled_from([1, 1e-9, 1e9]))
def test_any_variant_matches_enumeration(start, problem, factor):
    naive.check_exact(*problem, factor, method="dp")


@given(naive.problems(rooted=False), st.booleans(), st.sampled_from([1, 1e-9, 1e9]))
def test_chosen_edges_match_enumeration(start, problem, any_size, factor):
    G, k, variant = problem
    k, variant = None if any_size else k, variant | {"objective": "chosen"}
    naive.check_exact(G, k, variant, factor, method="dp", presolve=False)


@pytest.mark.parametrize("seed", range(6))
def test_chosen_edges_match_the_search(start, seed):
    G = narrow_graph(seed, n=60, extra=4)
    nx.set_edge_attributes(G, {(u, v): w - 1 for u, v, w in G.edges(data="weight")}, "weight")
    variant = {"objective": "chosen", "include": [5, 9][: seed % 3]}
    found = mwcis.sweep(G, [8, 15, 40], method="dp", **variant)
    found[None] = mwcis.solve(G, None, method="dp", presolve=False, **variant)
    assert len(found) == 4
    for k, result in found.items():
        assert result.status == "optimal"
        assert result.value == pytest.approx(mwcis.solve(G, k, method="search", **variant).value)


@pytest.mark.parametrize("connected", [True, False])
def test_any_size_needs_no_entry_for_each_size(start, connected):
    G = nx.path_graph(300)
    nx.set_node_attributes(G, {v: (-1) ** v * (v % 7) for v in G}, "score")
    result = mwcis.solve(G, None, weight=1, connected=connected, method="dp", presolve=False)
    assert result.value == mwcis.solve(G, None, weight=1, connected=connected).value
    assert result.statistics["largest_table"] <= 8


@given(naive.problems(rooted=False), st.booleans())
def test_a_users_decomposition_gives_the_optimum(start, problem, nice):
    G, k, variant = problem
    own = mwcis.tree_decomposition(G).nice() if nice else mwcis.TreeDecomposition([set(G)], [None])
    naive.check_exact(G, k, variant, method="dp", decomposition=own)


@given(naive.problems(rooted=False), st.sets(st.integers(1, 10)))
def test_one_run_serves_a_sweep(start, problem, ks):
    G, _, variant = problem
    optima = {k: naive.optimum(G, k, **variant) for k in ks}
    results = mwcis.sweep(G, ks, method="dp", **variant)
    expected = {k: value for k, value in optima.items() if value is not None}
    assert {k: result.value for k, result in results.items()} == pytest.approx(expected, abs=1e-7)
    assert len({str(result.statistics) for result in results.values()}) <= 1
    assert all(result.status == "optimal" for result in results.values())


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_search_on_hundreds_of_nodes(start, seed):
    G, k = narrow_graph(seed, extra=2), [12, (5, 20)][seed % 2]
    variant = {"objective": ["induced", "incident"][seed // 2]}
    by_dp, by_search = (mwcis.solve(G, k, method=m, **variant) for m in ("dp", "search"))
    assert by_dp.status == "optimal"
    assert by_dp.value == pytest.approx(by_search.value)


def weighted(*edges, **scores):
    G = nx.Graph()
    G.add_weighted_edges_from(edges)
    nx.set_node_attributes(G, scores, "score")
    return G


def test_a_join_counts_the_bags_edges_and_scores_once(start):
    G = weighted(*[(u, v, 1) for u in "ab" for v in "xyz"], ("a", "b", 10), a=100)
    assert mwcis.solve(G, 5, method="dp").value == 116


def test_a_block_that_leaves_the_bag_is_dropped(start):
    G = weighted(("a", "b", -5), ("b", "c", -5))
    assert mwcis.solve(G, 2, method="dp").value == -5
    assert mwcis.solve(G, 2, method="dp", connected=False).value == 0


def test_a_finished_block_is_no_solution_without_the_included_node(start):
    G = weighted(("a", "b", 9), ("b", "c", 0), ("c", "d", -1))
    assert mwcis.solve(G, 2, method="dp", include=["d"]).nodes == {"c", "d"}


def test_scores_count_and_colliding_entries_keep_the_maximum(start):
    G = weighted(*[("hub", leaf, 0) for leaf in "abc"], a=1, b=7, c=2, hub=0.5)
    assert mwcis.solve(G, 2, method="dp").value == 7.5


def test_the_bound_drops_entries():
    G = narrow_graph(0)
    pruned = mwcis.solve(G, 15, method="dp").statistics["largest_table"]
    ties = mwcis.solve(G, 15, method="dp", weight=0, score=None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Tolerance, "cutoff_above", lambda *_: -np.inf)
        patch.setattr(dp.Run, "improve_starts", lambda *_, **__: None)
        assert pruned < mwcis.solve(G, 15, method="dp").statistics["largest_table"]
    assert (ties.status, ties.statistics["largest_table"]) == ("optimal", 1)


@pytest.mark.parametrize("method", ["dp", "treewidth"])
def test_limits_end_in_a_clear_error(method):
    G = narrow_graph(1)
    for limit in (1, 20_000):
        with pytest.raises(mwcis.InputError, match=rf"tables outgrew.*memory_limit={limit:,}"):
            mwcis.solve(G, 40, method=method, memory_limit=limit)
    with pytest.raises(mwcis.InputError, match="does not cover rooted=True"):
        mwcis.solve(G.to_directed(), 3, method=method, rooted=True)
    with pytest.raises(mwcis.InputError, match="does not cover max_overlap"):
        mwcis.top(G, 3, 2, method=method, max_overlap=1)


def test_a_wide_graph_is_refused_with_its_width():
    with pytest.raises(mwcis.InputError, match=r"has width 29,.*'search'.*'treewidth'"):
        mwcis.solve(nx.complete_graph(30), 3, weight=1, method="dp")
    with pytest.raises(mwcis.InputError, match="width=15 is too large"):
        mwcis.solve(nx.complete_graph(30), 3, weight=1, method="treewidth", width=15)


def test_the_widest_bag_fits_a_word(start):
    G = naive.random_graph(15, 105, 0)
    result = mwcis.solve(G, 6, method="dp")
    assert result.statistics["width"] == 14
    assert result.value == pytest.approx(mwcis.solve(G, 6, method="search").value)


@pytest.mark.parametrize("method", ["dp", "treewidth"])
@pytest.mark.parametrize("seconds", [0, 0.001, 0.003, 0.01, 0.03, 0.1])
def test_a_stop_in_any_phase_gives_a_set_and_a_valid_bound(method, seconds):
    G = narrow_graph(2, n=600, extra=4)
    result = mwcis.solve(G, 30, method=method, time_limit=seconds)
    naive.check_result(result, G, 30, {}, mwcis.solve(G, 30).value)


def test_auto_lets_the_dynamic_program_end_a_narrow_case(monkeypatch):
    G = narrow_graph(3, n=1500, extra=0)
    G = nx.minimum_spanning_tree(G)
    monkeypatch.setattr(auto, "_STEPS_ALONE", 0)
    result = mwcis.solve(G, 200)
    assert (result.status, result.statistics["width"]) == ("optimal", 1)
    assert result.value == pytest.approx(mwcis.solve(G, 200, method="dp").value)


def test_auto_lets_it_end_a_narrow_case_with_costs(monkeypatch):
    G, rng = nx.grid_2d_graph(2, 300), random.Random(0)
    nx.set_edge_attributes(G, {e: rng.gauss(-0.5, 1) for e in G.edges}, "weight")
    monkeypatch.setattr(auto, "_STEPS_ALONE", 0)
    result = mwcis.solve(G, 150, objective="chosen")
    assert (result.status, result.statistics["width"]) == ("optimal", 2)
    assert result.value == pytest.approx(mwcis.solve(G, 150, objective="chosen", method="dp").value)


@pytest.mark.parametrize("k", [20, None])
def test_the_bound_on_chosen_edges_holds_at_every_stop(k):
    G = narrow_graph(1, n=80, extra=3)
    nx.set_edge_attributes(G, {(u, v): w - 1 for u, v, w in G.edges(data="weight")}, "weight")
    best = mwcis.solve(G, k, objective="chosen").value
    for steps in np.geomspace(100, 1e7, 30).astype(int):
        result = mwcis.solve(G, k, objective="chosen", method="dp", step_limit=steps)
        naive.check_result(result, G, k, {"objective": "chosen"}, best)


def test_auto_goes_on_alone_when_the_tables_are_too_large(monkeypatch):
    monkeypatch.setattr(auto, "_STEPS_ALONE", 0)
    monkeypatch.setattr(auto, "_MEMORY_LIMIT", 1000)
    G = nx.minimum_spanning_tree(narrow_graph(3))
    result = mwcis.solve(G, 50)
    assert "width" not in result.statistics
    assert result.value == pytest.approx(mwcis.solve(G, 50, method="dp").value)


def width_under(order, edges):
    G = nx.empty_graph(len(order))
    G.add_edges_from(edges)
    width = 0
    for v in order:
        around = list(G[v])
        width = max(width, len(around))
        G.remove_node(v)
        G.add_edges_from((a, b) for a in around for b in around if a != b)
    return width


@given(st.permutations(range(9)), st.integers(0, 99), st.integers(1, 4))
def test_bags_take_exactly_the_edges_that_keep_the_width(order, seed, widest):
    bags, kept = Bags(np.array(order, np.int32), widest, Stop().counter), []
    for edge in nx.gnm_random_graph(9, 22, seed).edges:
        fits = width_under(order, [*kept, edge]) <= widest
        assert bags.add_edges(*np.array([edge], np.int32).T) == fits
        kept += [edge] * fits
    assert bags.width == width_under(order, kept)


@given(st.integers(0, 999), st.integers(10, 90), st.integers(1, 4))
def test_the_subgraph_is_narrow_and_splits_no_component(seed, m, width):
    G = nx.gnm_random_graph(20, m, seed)
    edges = np.array(G.edges, np.int32)
    kept, order = narrow_subgraph(20, *edges.T.copy(), width, Stop())
    assert width_under(order.tolist(), edges[kept].tolist()) <= width
    H = nx.create_empty_copy(G)
    H.add_edges_from(edges[kept].tolist())
    assert nx.number_connected_components(H) == nx.number_connected_components(G)


@given(naive.problems(rooted=False), st.sampled_from([1, 2, 9]))
def test_the_heuristic_is_feasible_and_exact_when_every_edge_fits(problem, width):
    G, k, variant = problem
    best = naive.optimum(G, k, **variant)
    try:
        result = mwcis.solve(G, k, method="treewidth", width=width, **variant)
    except (mwcis.InfeasibleError, mwcis.NoSolutionFound):
        assert best is None or (variant["include"] and width < 9)
        return
    naive.check_result(result, G, k, variant, best)
    assert result.status == "heuristic"
    assert width < 9 or result.value == pytest.approx(best, abs=1e-7)


def test_the_heuristic_counts_the_edges_that_it_dropped():
    G = weighted(("a", "b", 5), ("b", "c", 5), ("a", "c", -20))
    assert mwcis.solve(G, 3, method="treewidth", width=1).value == -10


def test_the_heuristic_keeps_the_edges_between_good_nodes():
    G = nx.complete_graph(12)
    nx.set_node_attributes(G, {9: 5, 10: 5, 11: 5}, "score")
    assert mwcis.solve(G, 3, weight=0, method="treewidth", width=1).value == 15
