"""The LP bounds: the paper's lemma and theorem, and twins that write out every row."""

import math
from itertools import combinations

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import mwcis
from mwcis import relaxation_bound
from mwcis.ilp import FORMULATIONS
from mwcis.search.cuts._flow import starved_sets

fewer = settings(max_examples=settings().max_examples // 3)
sizes = st.one_of(st.integers(1, 6), st.sampled_from([(1, 3), (2, 5), (3, 7)]))


def subsets(nodes):
    return (set(S) for size in range(1, len(nodes) + 1) for S in combinations(nodes, size))


def written_out(G, k, formulation):
    """The LP with all of its exponentially many rows, each as ({variable: factor}, limit)."""
    low, high = k if isinstance(k, tuple) else (k, k)
    rows = [(dict.fromkeys(G, 1), high), (dict.fromkeys(G, -1), -low)]
    for e in G.edges:
        rows += [({("z", e): 1, v: -1}, 0) for v in e] + [({("z", e): -1, e[0]: 1, e[1]: 1}, 1)]
    if formulation == "gsec":
        rows += [({("b", e): 1, ("z", e): -1}, 0) for e in G.edges]
        for sign in (1, -1):
            rows.append(({("b", e): sign for e in G.edges} | dict.fromkeys(G, -sign), -sign))
    for S in subsets(list(G)):
        around = dict.fromkeys(nx.node_boundary(G, S), -1)
        for t in S:
            if formulation == "gsec":
                inside = {("b", e): 1 for e in G.edges if S.issuperset(e)}
                rows.append((inside | dict.fromkeys(S - {t}, -1), 0))
            elif len(S) < low:
                rows.append((around | {t: 1}, 0))
            elif low < high:
                rows += [(around | {t: 1, v: 1}, 1) for v in set(G) - S - set(around)]
    gains = dict(G.nodes(data="score", default=0)) | {
        ("z", e): G.edges[e]["weight"] for e in G.edges
    }
    names = [*gains, *(("b", e) for e in G.edges)]
    matrix = [[row.get(name, 0) for name in names] for row, _ in rows]
    costs = [-gains.get(name, 0) for name in names]
    solved = linprog(costs, matrix, [limit for _, limit in rows], bounds=(0, 1))
    return -solved.fun if solved.success else -math.inf


def test_lemma_two_triangles_are_feasible_for_cohen_only():
    G = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    assert relaxation_bound(G, 6, "cohen", weight=1) == pytest.approx(6)
    for formulation in ("gsec", "dcut", "cohen+gsec"):
        assert relaxation_bound(G, 6, formulation, weight=1) == -math.inf


def test_lemma_half_an_isolated_vertex_is_infeasible_for_cohen_only():
    G = nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1))
    halves = dict.fromkeys(G, 0.5)
    for formulation in ("gsec", "dcut"):
        assert relaxation_bound(G, 2, formulation, weight=1, fixed=halves) == pytest.approx(1)
    for formulation in ("cohen", "cohen+gsec"):
        assert relaxation_bound(G, 2, formulation, weight=1, fixed=halves) == -math.inf
    assert relaxation_bound(G, 2, "cohen", weight=1, fixed=halves, strong=False) == pytest.approx(1)


@pytest.mark.parametrize("formulation", ["backes", "gsec"])
@fewer
@given(st.integers(0, 10**6), st.integers(4, 12), sizes)
def test_separation_gives_the_bound_of_all_rows(formulation, seed, m, k):
    G = naive.random_graph(8, m, seed)
    bound = relaxation_bound(G, k, formulation)
    assert bound == pytest.approx(written_out(G, k, formulation), abs=1e-4)


@fewer
@given(st.integers(0, 10**6), st.integers(8, 30), sizes, st.sampled_from(["induced", "incident"]))
def test_the_order_of_the_bounds(seed, m, k, objective):
    G = naive.random_graph(12, m, seed)
    bound = {f: relaxation_bound(G, k, f, objective=objective) for f in FORMULATIONS}
    weak = relaxation_bound(G, k, "cohen", objective=objective, strong=False)
    assert bound["gsec"] == pytest.approx(bound["dcut"], abs=1e-4)
    assert bound["cohen+gsec"] <= min(bound["cohen"], bound["gsec"]) + 1e-4
    assert bound["cohen"] <= weak + 1e-4
    optimum = naive.optimum(G, k, objective)
    assert optimum is None or min(bound.values()) >= optimum - 1e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"formulation": "search"}, "Unknown formulation"),
        ({"formulation": "gsec", "strong": False}, "no weak form"),
        ({"formulation": "gsec", "fixed": {9: 1}}, "fixed holds 9"),
        ({"formulation": "gsec", "fixed": {1: math.nan}}, "from 0 to 1"),
        ({"formulation": "gsec", "fixed": [1]}, "not a dict"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(mwcis.InputError, match=message):
        relaxation_bound(nx.path_graph(3), 2, weight=1, **arguments)


@given(st.data(), st.integers(1, 6), st.booleans())
def test_the_flow_finds_a_starved_set_if_there_is_one_and_no_other(data, n, debts):
    def quarters(count, least=0):
        values = st.lists(st.integers(least, 4), min_size=count, max_size=count)
        return np.array(data.draw(values), float) / 4

    pairs = data.draw(st.lists(st.tuples(*[st.integers(0, n - 1)] * 2), max_size=14))
    tails, heads = np.array(pairs, np.int32).reshape(-1, 2).T.copy()
    capacities, supplies, needs = quarters(len(pairs)), quarters(n, -2 * debts), quarters(n, 1)

    def is_starved(t, S):
        entering = sum(
            c for (u, v), c in zip(pairs, capacities, strict=True) if v in S and u not in S
        )
        return entering + sum(supplies[v] for v in S) < needs[t] - 0.01

    found = starved_sets(tails, heads, capacities, supplies, needs, 0.01)
    assert bool(found) == any(is_starved(t, S) for S in subsets(range(n)) for t in S)
    assert all(S[t] and is_starved(t, set(np.flatnonzero(S))) for t, S in found)


def test_one_flow_gives_the_back_the_front_and_nested_cuts():
    tails, heads = np.arange(5, dtype=np.int32), np.arange(1, 6, dtype=np.int32)
    capacities, ends = np.array([0.2, 1, 0.4, 0.3, 0.2]), np.eye(6)
    found = starved_sets(tails, heads, capacities, ends[0], ends[5], 0.01)
    assert [int(S.argmax()) for _, S in found][:3] == [5, 1, 1]


@fewer
@given(naive.graphs(most=6), sizes)
def test_the_bounds_on_chosen_edges_hold_and_are_ordered(G, k):
    bound = {f: relaxation_bound(G, k, f, objective="chosen") for f in FORMULATIONS[1:]}
    assert bound["gsec"] == pytest.approx(bound["dcut"], abs=1e-5)
    assert bound["cohen+gsec"] <= min(bound["cohen"], bound["gsec"]) + 1e-5
    if (best := naive.optimum(G, k, "chosen")) is not None:
        assert bound["cohen+gsec"] >= best - 1e-5


def test_with_all_nodes_the_bound_on_chosen_edges_is_the_spanning_tree():
    G = naive.random_graph(9, 25, 0)
    bound = relaxation_bound(G, 9, "dcut", objective="chosen")
    assert bound == pytest.approx(naive.value(G, G, "chosen"))
    G = nx.Graph((u, v, {"weight": -abs(w)}) for u, v, w in G.edges(data="weight"))
    bound = relaxation_bound(G, 9, "dcut", objective="chosen")
    assert bound == pytest.approx(nx.maximum_spanning_tree(G).size("weight"))
    with pytest.raises(mwcis.InputError, match="'backes' does not cover objective='chosen'"):
        relaxation_bound(G, 9, "backes", objective="chosen")
