"""The search over subsets of terminals, against the dynamic program without any pruning."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from terminals import COSTS, dreyfus_wagner, instance, prepared

from mwcis.presolve.reduction import reduce
from mwcis.search.steiner import subsets
from mwcis.search.steiner._subsets import SubsetTable
from mwcis.search.steiner.subsets import SubsetSearch, suits


@given(
    seed=st.integers(0, 10**6),
    kind=st.sampled_from(sorted(COSTS)),
    terminals=st.sampled_from([(1, 0), (2, 0), (8, 0), (4, 4), (1, 6), (0, 7)]),
    below=st.sampled_from([1e-6, 0.1, 3]),
)
def test_it_finds_the_optimum_and_its_bound_always_holds(seed, kind, terminals, below):
    G, include = instance(seed, kind, *terminals)
    assume(nx.is_connected(G))
    problem, arrays, graph, counter = prepared(G, include)
    best = dreyfus_wagner(G, include) / problem.unit.size
    cutoff = best - below * (1 + abs(best))
    search = SubsetSearch(arrays, graph, counter, cutoff)
    while not search.finished:
        assert search.bound >= best - 1e-9 * (1 + abs(best))
        search.run(1, cutoff)
    assert search.value == pytest.approx(best, rel=1e-9, abs=1e-9)
    assert search.bound == pytest.approx(best, rel=1e-9, abs=1e-9)
    assert problem.fault_of(search.vertices) is None
    assert problem.value_of(search.vertices) == pytest.approx(best, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_it_lifts_its_set_through_the_reductions(seed):
    G, include = instance(seed, included=6, prized=2, side=9)
    problem, arrays, graph, counter = prepared(G, include)
    reduce(graph, counter, Counter())
    search = SubsetSearch(arrays, graph, counter, -1e4)
    search.run(10**9, -1e4)
    assert problem.value_of(search.vertices) == search.value == dreyfus_wagner(G, include)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_every_root_finds_the_same_optimum_with_64_terminals(seed):
    _, arrays, graph, counter = prepared(*instance(seed, "wide", 58, 6, side=12))
    assert suits(graph)
    search = SubsetSearch(arrays, graph, counter, -1e4)
    search.run(10**9, -1e4)
    for root in np.flatnonzero(graph.arrays()[1])[::20]:
        table = SubsetTable(arrays, graph, root)
        table.ascend(search.value - 0.5)
        table.begin(search.value - 0.5)
        assert table.run(10**8, search.value - 0.5, 10**8)
        assert table.value == pytest.approx(search.value, rel=1e-12)


def test_it_proves_a_cutoff_at_the_optimum_without_a_set():
    G, include = instance(0)
    _, arrays, graph, counter = prepared(G, include)
    search = SubsetSearch(arrays, graph, counter, -1e4)
    search.run(10**9, cutoff := dreyfus_wagner(G, include) + 0.5)
    assert (search.finished, search.vertices, search.bound) == (True, None, cutoff)


def test_it_finds_no_set_where_the_included_vertices_lie_apart():
    G = nx.path_graph(5)
    nx.set_edge_attributes(G, -1, "weight")
    _, arrays, graph, counter = prepared(G, [0, 4])
    graph.decide(2, False)
    search = SubsetSearch(arrays, graph, counter, -100)
    search.run(10**9, -100)
    assert (search.finished, search.vertices, search.bound) == (True, None, -100)


def test_the_bound_holds_after_a_stop_at_any_step():
    G, include = instance(2, included=5, prized=3)
    best, ends = dreyfus_wagner(G, include), set()
    for step_limit in np.geomspace(100, 10**6, 60).astype(int):
        _, arrays, graph, counter = prepared(G, include, step_limit)
        search = SubsetSearch(arrays, graph, counter, best - 50)
        search.run(10**9, best - 50)
        assert search.bound >= best
        ends.add((search.finished, search.gave_up))
    assert ends == {(True, False), (False, True)}


def test_it_gives_up_at_the_memory_limit(monkeypatch):
    monkeypatch.setattr(subsets, "MEMORY_LIMIT", 10_000)
    G, include = instance(0)
    _, arrays, graph, counter = prepared(G, include)
    search = SubsetSearch(arrays, graph, counter, -1e4)
    search.run(10**9, -1e4)
    assert (search.finished, search.gave_up) == (False, True)
    assert dreyfus_wagner(G, include) <= search.bound < math.inf


def test_it_wants_no_share_once_it_has_finished():
    _, arrays, graph, counter = prepared(*instance(0, included=20, side=12))
    search = SubsetSearch(arrays, graph, counter, -1e4)
    assert search.share > 0
    search.run(10**10, -1e4)
    assert (search.finished, search.share) == (True, 0)


def test_too_many_terminals_are_refused():
    G, include = instance(0, included=6, prized=60, side=10)
    _, arrays, graph, _ = prepared(G, include)
    assert not suits(graph)
    with pytest.raises(ValueError, match="More than 64 terminals"):
        SubsetTable(arrays, graph, include[0])
