"""`steiner_tree` and `pcst`, with the calls that users of NetworkX and pcst_fast make."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mwcis
from mwcis.model._lightest import lightest_arcs
from mwcis.search.steiner.branch_and_reduce import SteinerRun

AMOUNTS = st.sampled_from([0, 0, 1, 1, 2, 5, 0.1, 2.5, 1 / 3, 1e-3, 1e4])
PATH = [[0, 1], [1, 2], [2, 3]]


@st.composite
def edge_lists(draw):
    """With loops, parallel and opposite edges, and separate components."""
    n = draw(st.integers(1, 7))
    ends = st.integers(0, n - 1)
    return n, draw(st.lists(st.tuples(ends, ends, AMOUNTS), max_size=14))


def multigraph(n, edges):
    G = nx.empty_graph(n, nx.MultiGraph)
    G.add_weighted_edges_from(edges)
    return G


def forest_costs(G, trees):
    """Each set with the cost of its cheapest spanning forest of at most so many trees."""
    for nodes in (S for size in range(len(G)) for S in combinations(G, size + 1)):
        spanning = nx.minimum_spanning_edges(G.subgraph(nodes))
        costs = sorted(data["weight"] for *_, data in spanning)
        if len(costs) >= (needed := max(len(nodes) - trees, 0)):
            yield set(nodes), sum(costs[:needed])


@given(edge_lists())
def test_lightest_arcs(graph):
    n, edges = graph
    tails, heads, weights = np.array(edges, float).reshape(-1, 3).T.copy()
    indptr, ends, rows = lightest_arcs(n, tails.astype(np.int32), heads.astype(np.int32), weights)
    expected = {}
    for row in sorted(range(len(edges)), key=weights.__getitem__):
        u, v, _ = edges[row]
        if u != v:
            expected = {(u, v): row, (v, u): row} | expected
    pairs = zip(np.arange(n).repeat(np.diff(indptr)), ends, strict=True)
    assert list(zip(pairs, rows, strict=True)) == sorted(expected.items())


@settings(max_examples=60)
@given(edge_lists(), st.data())
def test_a_steiner_tree_is_the_lightest(graph, data):
    G = multigraph(*graph)
    terminals = data.draw(st.sets(st.sampled_from(list(G)), min_size=1))
    best = min((cost for S, cost in forest_costs(G, 1) if terminals <= S), default=None)
    if best is None:
        with pytest.raises(mwcis.InfeasibleError, match="No path joins"):
            mwcis.steiner_tree(G, terminals)
        return
    found = mwcis.steiner_tree(G, iter(terminals))
    tree = found.subgraph()
    assert nx.is_tree(tree)
    assert {v for v in tree if tree.degree(v) < 2} <= terminals <= set(tree)
    assert all(G.edges[u, v, key] == x for u, v, key, x in tree.edges(keys=True, data=True))
    assert (found.value, tree.size("weight")) == pytest.approx((best, best))
    assert found.status == "optimal"


@pytest.mark.parametrize("method", [None, "kou", "mehlhorn", "search"])
def test_the_arguments_of_networkx(method):
    G = nx.star_graph(3)
    G.add_edges_from([(1, 2), (2, 3), (3, 1)], length=1.9)
    G.nodes[0].update(score=-100, colour="red")
    found = mwcis.steiner_tree(G, terminal_nodes=[1, 2, 3], weight="length", method=method)
    assert (found.value, found.subgraph().nodes[0]["colour"]) == (3, "red")
    assert G.edges[0, 1] == {}
    assert (
        mwcis.steiner_tree(G, [1, 2, 3]).value == mwcis.steiner_tree(G, [1, 2, 3], None).value == 2
    )


@pytest.mark.parametrize(
    ("G", "terminals", "message"),
    [
        (nx.DiGraph(PATH), [0], "undirected"),
        (nx.Graph(PATH), [], "is empty"),
        (nx.Graph(PATH), [9], "terminal_nodes holds 9"),
        (multigraph(2, [(0, 1, -1)]), [0], "negative cost"),
    ],
)
def test_steiner_tree_refuses(G, terminals, message):
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.steiner_tree(G, terminals)


@settings(max_examples=100)
@given(edge_lists(), st.data())
def test_pcst_finds_the_best_forest(graph, data):
    n, edges = graph
    prizes = np.array(data.draw(st.lists(AMOUNTS, min_size=n, max_size=n)))
    root, trees = data.draw(st.sampled_from([(-1, 1), (-1, 2), (-1, 9), (0, 1), (n - 1, 1)]))
    ends, costs = [edge[:2] for edge in edges], [edge[2] for edge in edges]
    nodes, rows = mwcis.pcst(ends, prizes, costs, root, trees, "gw", 0)
    forest = multigraph(0, [edges[row] for row in rows])
    forest.add_nodes_from(nodes)
    assert nodes.dtype == rows.dtype == np.int64
    assert nx.is_forest(forest)
    assert sorted(forest) == nodes.tolist()
    assert root in (-1, *nodes)
    assert len(nodes) - len(rows) <= trees
    sets = forest_costs(multigraph(n, edges), trees)
    best = max(prizes[list(S)].sum() - cost for S, cost in sets if root in (-1, *S))
    assert prizes[nodes].sum() - forest.size("weight") == pytest.approx(best)


@pytest.mark.parametrize(
    ("call", "nodes", "rows"),
    [
        ((np.uint8(PATH), np.float32([4, 0, 3, 2]), np.int16([1, 1, 9])), [0, 1, 2], [0, 1]),
        ((np.array(PATH, float, order="F"), [4, 0, 3, 2], [1, 1, 9], 3, 1, "GW"), [3], []),
        (([], [1, 3], []), [1], []),
        (([], [], []), [], []),
        ((PATH, [4, 0, 3, 2], [1, 1, 9], -1, 0), [], []),
        ((PATH, [0, 0, 0, 0], [0, 0, 0], np.int64(2)), [2], []),
        ((PATH, [0, math.inf, 0, math.inf], [1, 1, 9]), [1, 2, 3], [1, 2]),
        ((PATH, [4, 0, 3, 2], [math.inf, 1, 0.5]), [2, 3], [2]),
    ],
)
def test_the_calls_of_pcst_fast(call, nodes, rows):
    assert [found.tolist() for found in mwcis.pcst(*call)] == [nodes, rows]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": np.array(PATH).T}, r"edges\.T"),
        ({"edges": [[0, 1], [1, 2], [2, 4]]}, r"edges\[2\] is \[2, 4\]"),
        ({"edges": [[0, 1], [-1, 2], [2, 3]]}, r"edges\[1\]"),
        ({"edges": [[0, 1.5], [1, 2], [2, 3]]}, r"edges\[0\]"),
        ({"edges": [[0, 1], [1], [2, 3]]}, "differ in length"),
        ({"prizes": [1, -1, 1, 1]}, r"prizes\[1\] is -1"),
        ({"prizes": list("1234")}, "array of numbers"),
        ({"costs": [1, 1, math.nan]}, r"costs\[2\] is nan"),
        ({"costs": [1, 1, 1e300]}, "common factor"),
        ({"costs": [[1, 1, 1]]}, "one-dimensional"),
        ({"root": 4}, "none of the 4 nodes"),
        ({"root": 0, "num_clusters": 2}, "contradicts"),
        ({"pruning": "hard"}, "Unknown pruning"),
    ],
)
def test_pcst_refuses(change, message):
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.pcst(**{"edges": PATH, "prizes": [4, 0, 3, 2], "costs": [1, 1, 9]} | change)


def test_huge_prizes_do_not_drown_the_costs():
    G, rng = nx.gnm_random_graph(60, 240, 1), np.random.default_rng(0)
    edges, costs = np.array(G.edges), rng.random(240)
    nx.set_edge_attributes(G, dict(zip(G.edges, costs, strict=True)), "weight")
    _, rows = mwcis.pcst(edges, 1e15 * (np.arange(60) < 12), costs)
    assert costs[rows].sum() == pytest.approx(mwcis.steiner_tree(G, range(12)).value)


def test_ctrl_c_gives_the_arrays_so_far(monkeypatch):
    def press(run):
        raise KeyboardInterrupt

    monkeypatch.setattr(SteinerRun, "turn", press)
    with pytest.raises(mwcis.Interrupted) as stop:
        mwcis.pcst(PATH, [4, 0, 3, 2], [1, 1, 9])
    nodes, rows = stop.value.result
    assert len(nodes) == len(rows) + 1


def test_an_unproved_forest_warns():
    edges, rng = np.array(nx.gnm_random_graph(300, 900, 1).edges), np.random.default_rng(0)
    with pytest.warns(RuntimeWarning, match=r"not proved optimal \(step_limit\)"):
        nodes, rows = mwcis.pcst(edges, rng.random(300), rng.random(900), step_limit=0)
    assert len(nodes) == len(rows) + 1
