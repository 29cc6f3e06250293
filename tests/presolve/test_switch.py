"""`presolve=False` skips the reductions in every exact method."""

import networkx as nx
import numpy as np
import pytest

import mwcis
from mwcis.methods import METHODS
from mwcis.presolve.reduction import Presolve

EXACT = [name for name, method in METHODS.items() if method.exact]


def with_prizes(G):
    rng = np.random.default_rng(0)
    nx.set_node_attributes(G, {v: int(rng.integers(-9, 9)) for v in G}, "score")
    return G


@pytest.mark.parametrize("weight", [0, 1, -1])
@pytest.mark.parametrize("method", EXACT)
def test_no_reduction_runs(method, weight, monkeypatch):
    G = with_prizes(nx.lollipop_graph(4, 8))
    reduced = mwcis.solve(G, None, weight=weight, method=method)
    monkeypatch.delattr(Presolve, "__init__")
    whole = mwcis.solve(G, None, weight=weight, method=method, presolve=False)
    assert (whole.value, whole.status) == (reduced.value, "optimal")
    assert reduced.statistics["removed_vertices"] > 0
    removed = [whole.statistics[key] for key in ("removed_vertices", "removed_edges", "reductions")]
    assert removed == [0, 0, {}]


def test_nor_in_a_long_search_for_a_large_set(monkeypatch):
    G = with_prizes(nx.grid_2d_graph(30, 30))
    monkeypatch.delattr(Presolve, "__init__")
    settings = {"weight": 0, "method": "search", "step_limit": 40_000_000}
    assert len(mwcis.solve(G, 100, presolve=False, **settings).nodes) == 100
    with pytest.raises(TypeError, match="Presolve"):
        mwcis.solve(G, 100, **settings)


def test_sweep_and_top_take_it():
    G = with_prizes(nx.path_graph(6))
    results = [*mwcis.sweep(G, [2, 3], weight=0, method="dp", presolve=False).values()]
    results += mwcis.top(G, None, 2, weight=0, presolve=False)
    assert [result.statistics["removed_vertices"] for result in results] == [0] * 4


def test_a_heuristic_has_no_such_option():
    with pytest.raises(mwcis.InputError, match="Unknown option 'presolve'"):
        mwcis.solve(nx.path_graph(3), 2, weight=1, method="greedy", presolve=False)
