"""How graphs and their attributes are read, and what a result holds."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mwcis
from mwcis.methods import METHODS as TABLE_OF_METHODS
from mwcis.methods import Method
from mwcis.result import Answer

METHODS = ["auto", "search", "greedy", "local-search"]


@pytest.fixture
def G():
    G = nx.Graph(name="path")
    G.add_edge("a", "b", weight=5, gain=1)
    G.add_edge("b", "c", weight=1, gain=2)
    G.add_edge("c", "d", weight=2, gain=7)
    G.nodes["c"].update(score=0.5, z=20)
    G.nodes["b"].update(score=0.25)
    return G


@pytest.mark.parametrize(
    ("keywords", "nodes", "value"),
    [
        ({}, "ab", 5.25),
        ({"weight": "gain"}, "cd", 7.5),
        ({"weight": None}, "bc", 1.75),
        ({"weight": 1}, "bc", 1.75),
        ({"weight": 0}, "bc", 0.75),
        ({"weight": -2.5}, "bc", -1.75),
        ({"score": None}, "ab", 5),
        ({"score": "z"}, "cd", 22),
        ({"objective": "incident"}, "bc", 8.75),
        ({"weight": -1, "connected": False, "exclude": ["a"]}, "bd", 0.25),
    ],
)
def test_weight_and_score(G, keywords, nodes, value):
    result = mwcis.solve(G, 2, **keywords)
    assert (result.nodes, result.value) == (set(nodes), value)


@pytest.mark.parametrize("kind", [int, np.int8, np.uint64, np.float32, Fraction, Decimal, bool])
def test_any_real_number_is_a_weight(kind):
    G = nx.Graph([(0, 1, {"weight": kind(0)}), (1, 2, {"weight": kind(1)})])
    G.nodes[2]["score"] = kind(1)
    result = mwcis.solve(G, 2)
    assert (result.nodes, result.value, type(result.value)) == ({1, 2}, 2, float)


@pytest.mark.parametrize("k", [2.0, np.int64(2), [2, 2], (np.int32(1), 2.0)])
def test_any_whole_number_is_a_size(G, k):
    assert mwcis.solve(G, k).nodes == {"a", "b"}


@pytest.mark.parametrize("connected", [True, False])
def test_a_range_may_reach_beyond_the_graph(G, connected):
    assert mwcis.solve(G, (1, 10**30), connected=connected).nodes == set(G)


def test_parallel_and_opposite_edges_add_up_and_a_loop_counts_once():
    G = nx.MultiDiGraph()
    G.add_weighted_edges_from([(0, 1, 1), (0, 1, 2), (1, 0, 4), (0, 0, 8), (1, 2, 14)])
    assert mwcis.solve(G, 2).value == 15
    assert mwcis.solve(nx.MultiGraph(G.edges(data=True)), 2).value == 15


@settings(max_examples=40)
@given(G=naive.graphs(), objective=st.sampled_from(["induced", "incident"]))
def test_a_view_is_solved_like_its_copy(G, objective):
    view = G.subgraph(list(G)[::2])
    for H in (view, view.reverse(copy=False) if G.is_directed() else view.to_directed(True)):
        best = naive.optimum(H.copy(), (1, 3), objective)
        found = mwcis.solve(H, (1, 3), objective=objective).value
        assert found == pytest.approx(best, abs=1e-7)


@settings(max_examples=40)
@given(problem=naive.problems())
def test_the_input_is_not_changed(problem):
    G, k, variant = problem
    before = copy.deepcopy((G.graph, list(G.nodes(data=True)), list(G.edges(data=True)), variant))
    with suppress(mwcis.InfeasibleError):
        mwcis.top(G, k, 2, **variant)
    assert (G.graph, list(G.nodes(data=True)), list(G.edges(data=True)), variant) == before


@settings(max_examples=40)
@given(G=naive.graphs())
def test_subgraph_is_the_induced_one(G):
    result = mwcis.solve(G, (1, 5))
    assert type(result.subgraph()) is type(G)
    assert nx.utils.graphs_equal(result.subgraph(), G.subgraph(result.nodes).copy())


@pytest.mark.parametrize("base", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_subclass_may_have_a_constructor_of_its_own(base):
    class Plain(base):
        pass

    class Named(base):
        def __init__(self, name):
            super().__init__(name=name)

    class Filled(base):
        def __init__(self):
            super().__init__([(8, 9, {"weight": 0})])

    for G, kind in (Plain(), Plain), (Named("path"), base), (Filled(), base):
        G.add_edges_from([(0, 1), (1, 2)], weight=1)
        for result in mwcis.solve(G, 3), *mwcis.top(G, 3, 1), *mwcis.sweep(G, [3]).values():
            assert (type(result.subgraph()), list(result.subgraph())) == (kind, [0, 1, 2])
        assert mwcis.k_cardinality_tree(G, 3).value == 2
        assert mwcis.tree_decomposition(G).width == 1


def test_a_result_shares_no_attributes_with_the_graph(G):
    result = mwcis.solve(G, 2)
    result.subgraph().edges["a", "b"]["weight"] = 0
    assert G.edges["a", "b"]["weight"] == 5
    G.edges["a", "b"]["weight"] = 9
    assert result.subgraph().edges["a", "b"]["weight"] == 5


def test_a_result_survives_pickling(G):
    result = pickle.loads(pickle.dumps(mwcis.solve(G, 2)))
    assert repr(result) == "<Result: 2 nodes, value 5.25, bound 5.25, optimal by auto>"
    assert list(result.subgraph().edges) == [("a", "b")]


@pytest.mark.parametrize("method", METHODS)
def test_a_result_names_the_method_that_was_asked_for(G, method):
    assert mwcis.solve(G, 2, method=method).method == method


@pytest.mark.parametrize("method", METHODS)
def test_the_same_seed_gives_the_same_run_in_any_thread(method):
    G = nx.gnm_random_graph(40, 100, seed=0)

    def run(seed):
        result = mwcis.solve(G, 8, weight=1, method=method, seed=seed)
        return result.nodes, result.bound, result.statistics

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, [7, 2**70])) == [run(7), run(2**70)]


def test_an_infinite_time_limit_is_no_limit(G):
    assert mwcis.solve(G, 2, time_limit=float("inf")).status == "optimal"


def test_the_search_counts_its_work():
    statistics = mwcis.solve(naive.random_graph(60, 300, seed=2), 10).statistics
    assert statistics["steps"] > statistics["branches"] > 0


def test_solving_loads_no_heavy_library():
    script = (
        "import sys, networkx, mwcis\n"
        "mwcis.solve(networkx.path_graph(3), 2, weight=1)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "mwcis" in loaded
    assert not {"pandas", "scipy", "matplotlib", "pyscipopt", "click", "tqdm"} & set(loaded)


def test_a_method_of_ones_own_runs(monkeypatch):
    def first(problem, stop, seed, hint, *, offset=0):
        with stop.watching(lambda: (0, 0)):
            assert not stop.due()
        chosen = np.arange(offset, offset + problem.high, dtype=np.int32)
        return Answer(chosen, problem.simple_bound(), proved=False, statistics={})

    monkeypatch.setitem(TABLE_OF_METHODS, "first", Method(first, exact=False))
    result = mwcis.solve(nx.path_graph(4), 2, weight=1, method="first", offset=1)
    assert (result.nodes, result.value, result.status) == ({1, 2}, 1, "heuristic")
