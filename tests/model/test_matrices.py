"""Sparse arrays and igraph's graphs, against the same graph in NetworkX."""

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import mwcis

OBJECTIVES = st.sampled_from(["induced", "incident", "chosen"])


def value(G, k, **keywords):
    try:
        return pytest.approx(mwcis.solve(G, k, **keywords).value, abs=1e-9)
    except mwcis.InfeasibleError:
        return None


@given(
    naive.graphs(classes=[nx.Graph, nx.DiGraph]),
    st.sampled_from(["csr", "csc", "coo", "lil", "dok"]),
    st.integers(1, 5),
    OBJECTIVES,
)
def test_an_array_is_its_graph(G, form, k, objective):
    G = nx.convert_node_labels_to_integers(G)
    G.remove_edges_from([(u, v) for u, v, weight in G.edges(data="weight") if not weight])
    array = nx.to_scipy_sparse_array(G, format=form)
    if G.is_directed() and not (array != array.T).nnz:
        G = G.to_undirected()
    scores = [score for _, score in G.nodes(data="score")]
    assert value(array, k, score=scores, objective=objective) == naive.optimum(G, k, objective)


def test_the_other_functions_take_an_array():
    G = nx.convert_node_labels_to_integers(naive.random_graph(12, 20, 0))
    array = nx.to_scipy_sparse_array(G)
    for ask in (
        lambda graph: mwcis.k_cardinality_tree(graph, 4).value,
        lambda graph: mwcis.sweep(graph, [3, 4], score=None)[4].value,
        lambda graph: mwcis.top(graph, 3, 2, score=None)[1].value,
        lambda graph: mwcis.relaxation_bound(graph, 4, "cohen", score=None),
        lambda graph: mwcis.tree_decomposition(graph).width,
    ):
        assert ask(array) == pytest.approx(ask(G))


@pytest.mark.parametrize("form", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csr_matrix])
@pytest.mark.parametrize("dtype", [float, np.int8, bool])
def test_the_padding_of_a_format_is_no_edge(form, kind, dtype):
    G = nx.complete_graph(6)
    G.remove_edge(0, 1)
    rows = kind(nx.to_numpy_array(G).astype(dtype))
    array = rows.tobsr((2, 2)) if form == "bsr" else rows.asformat(form)
    stored = array.nnz
    assert value(array, 2, score=[5, 5, 0, 0, 0, 0], weight=0) == 5
    assert mwcis.k_cardinality_tree(array, 2).value == 1
    assert array.nnz == stored


def test_blocks_of_one_entry_have_no_padding():
    array = sparse.coo_array(([0.0], ([0], [1])), shape=(2, 2)).tobsr((1, 1))
    assert mwcis.solve(array, 2).edges == [(0, 1)]


def test_a_stored_zero_is_an_edge_and_repeated_entries_add_up():
    entries = np.array([0, 100, 100], np.int8), ([0, 1, 1], [1, 2, 2])
    result = mwcis.solve(sparse.coo_array(entries, shape=(3, 3)), 3)
    assert (result.nodes, result.value, result.edges) == ({0, 1, 2}, 200, [(0, 1), (1, 2)])


@pytest.mark.parametrize(
    ("array", "keywords", "message"),
    [
        (np.ones((2, 3)), {}, r"shape \(2, 3\)"),
        ([[0, np.nan], [1, 0]], {}, r"entry \(0, 1\).*nan"),
        ([[0, 1j], [1, 0]], {}, "real numbers"),
        (np.ones((2, 2)), {"score": [1, 2, 3]}, "one real number for each"),
        (np.ones((2, 2)), {"score": [1, np.inf]}, "score of node 1"),
        (np.ones((2, 2)), {"weight": "cost"}, "an array has none"),
        (np.ones((2, 2)), {"include": [2]}, "2"),
    ],
)
def test_bad_arrays_are_refused(array, keywords, message):
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.solve(sparse.csr_array(np.array(array)), 1, **keywords)


@given(naive.graphs(), st.integers(1, 5), OBJECTIVES)
def test_an_igraph_graph_is_its_graph(G, k, objective):
    igraph = pytest.importorskip("igraph")
    found = value(igraph.Graph.from_networkx(G), k, objective=objective)
    assert found == naive.optimum(G, k, objective)
