"""Any size, and the objective under which the solver chooses the edges too."""

import math
from random import Random

import naive
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwcis
from mwcis.methods import METHODS

ANY_SIZE = ["auto", "search", "dp", "dcut"]
CHOOSING = [*ANY_SIZE, "gsec", "cohen", "cohen+gsec"]


def check_edges(G, result, variant):
    """The edges are G's own and distinct, connect the nodes, and add up to the value."""
    part = G.edge_subgraph(result.edges).copy()
    assert part.number_of_edges() == len(result.edges)
    assert set(part) <= result.nodes
    part.add_nodes_from((v, G.nodes[v]) for v in result.nodes)
    assert naive.value(part, result.nodes) == pytest.approx(result.value, abs=1e-9)
    roots = {"roots": [result.root]} if variant.get("rooted") else {}
    assert naive.is_feasible(part, result.nodes, None, **variant | roots)
    assert nx.utils.graphs_equal(part, result.subgraph()) or G.is_multigraph()


@given(naive.problems(most=8), st.booleans(), st.sampled_from([1, 1, 1e-9, 1e9]))
def test_chosen_edges_match_enumeration(case, any_size, factor):
    G, k, variant = case
    k, variant = None if any_size else k, variant | {"objective": "chosen"}
    naive.check_exact(G, k, variant, factor)
    if naive.optimum(G, k, **variant) is not None:
        check_edges(G, mwcis.solve(G, k, **variant), variant)


@given(naive.problems(most=8))
def test_the_local_search_chooses_edges_too(case):
    G, k, variant = case
    variant = variant | {"objective": "chosen", "include": []}
    if (best := naive.optimum(G, k, **variant)) is not None:
        result = mwcis.solve(G, k, method="local-search", **variant)
        naive.check_result(result, G, k, variant, best)
        check_edges(G, result, variant)


@pytest.mark.parametrize("method", ANY_SIZE)
@given(case=naive.problems(rooted=False))
def test_any_size_matches_enumeration(method, case):
    G, _, variant = case
    naive.check_exact(G, None, variant, method=method)


@given(naive.problems())
def test_edges_are_those_that_count(case):
    G, k, variant = case
    if naive.optimum(G, k, **variant) is not None:
        result = mwcis.solve(G, k, **variant)
        total = sum(G.edges[edge]["weight"] for edge in result.edges)
        assert total + sum(G.nodes[v]["score"] for v in result.nodes) == pytest.approx(result.value)


def steiner_instance(seed, n=40):
    """Too large to enumerate, and with ties. Half of them have scores alone."""
    rng = Random(seed)
    G = nx.gnm_random_graph(n, rng.choice([n + 5, 2 * n, 3 * n]), seed)
    is_mwcs, most = seed % 2, rng.choice([1, 3, 20])
    for *_, data in G.edges(data=True):
        data["weight"] = 0 if is_mwcs else -rng.randint(1, most)
    for _, data in G.nodes(data=True):
        is_terminal = rng.random() < 0.3
        data["score"] = rng.randint(1, 3 * most) if is_terminal else -rng.randint(1, most) * is_mwcs
    return G


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in (0, 50, 100)])
def test_both_searches_agree(seeds):
    """Without its last node's size, a problem goes to the search that has no reductions."""
    for seed in seeds:
        G = steiner_instance(seed)
        largest = max(nx.connected_components(G), key=len)
        variant = {"objective": "chosen", "include": sorted(largest)[: seed % 5]}
        reduced = mwcis.solve(G, None, **variant)
        sizes = (1, len(largest) - 1), len(largest)
        assert reduced.value == max(mwcis.solve(G, k, **variant).value for k in sizes)
        assert reduced.status == "optimal"


def test_the_bound_holds_at_every_stop():
    G = steiner_instance(4, n=120)
    best = mwcis.solve(G, None, objective="chosen")
    for steps in range(0, best.statistics["steps"], best.statistics["steps"] // 60):
        result = mwcis.solve(G, None, objective="chosen", step_limit=steps)
        assert result.value <= best.value <= result.bound < math.inf
        check_edges(G, result, {})


def test_a_plain_steiner_tree_follows_from_include():
    G = nx.wheel_graph(5)
    nx.set_edge_attributes(G, {e: -2 if 0 in e else -3 for e in G.edges}, "weight")
    result = mwcis.solve(G, None, objective="chosen", include=[1, 2, 3, 4])
    assert (result.value, sorted(map(sorted, result.edges))) == (-8, [[0, v] for v in range(1, 5)])


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {*CHOOSING, "local-search"}))
def test_the_other_methods_refuse_it_by_name(method):
    with pytest.raises(mwcis.InputError, match="does not cover objective='chosen'") as refusal:
        mwcis.solve(nx.path_graph(3), 2, weight=-1, objective="chosen", method=method)
    assert repr(method) in str(refusal.value)
