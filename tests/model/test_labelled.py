"""Scores and sets of nodes that come as a Series, a dict or a mask."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mwcis

SCORES = pd.Series([0, 0.5, 0, 4, 6]).sort_values(ascending=False)
MASK = [False, False, True, False, True]


def path(nodes=5):
    G = nx.path_graph(nodes)
    nx.set_edge_attributes(G, -1, "weight")
    return G


@pytest.mark.parametrize("score", [SCORES, SCORES[:2], SCORES.to_dict(), SCORES.sort_index()])
@pytest.mark.parametrize("G", [path(), path([4, 3, 2, 1, 0]), nx.to_scipy_sparse_array(path())])
def test_scores_are_matched_by_their_index(G, score):
    result = mwcis.solve(G, 2, score=score)
    assert (dict(result.subgraph().nodes(data="score")), result.value) == ({3: 4, 4: 6}, 9)


def test_igraph_takes_names_or_numbers_as_the_index():
    G = pytest.importorskip("igraph").Graph.TupleList(["ab", "bc", "cd", "de"])
    for score in (SCORES, SCORES.rename(dict(enumerate("abcde")))):
        assert mwcis.solve(G, 2, weight=0, score=score).nodes == {"d", "e"}


@pytest.mark.parametrize(
    "mask", [MASK, np.array(MASK), pd.Series(MASK)[::-1], dict(enumerate(MASK)), pd.Series([2, 4])]
)
def test_a_mask_is_not_the_nodes_0_and_1(mask):
    assert mwcis.solve(path(), None, include=mask).nodes == {2, 3, 4}
    assert mwcis.solve(path(), 2, exclude=mask).nodes == {0, 1}
    assert mwcis.solve(nx.path_graph(5, nx.DiGraph), 3, weight=1, rooted=True, roots=mask).root == 2
    with pytest.raises(mwcis.InputError, match="not connected"):
        mwcis.solve(path(), 2, start=mask)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"score": SCORES.rename(lambda v: v + 1)}, "index, which holds 5"),
        ({"score": SCORES.rename({4: 3})}, "3 more than once"),
        ({"score": (SCORES / 10).rename("adj.P.Val")}, "p-values"),
        ({"include": MASK[:3]}, "mask of 3"),
        ({"include": np.array(MASK, int)}, "pass it as booleans"),
        ({"include": [True, 3]}, "mixes"),
        ({"include": pd.DataFrame([2, 4])}, "is a table"),
    ],
)
def test_what_cannot_be_matched_is_refused(keywords, cause):
    with pytest.raises(mwcis.InputError, match=cause):
        mwcis.solve(path(), None, **keywords)


@pytest.mark.parametrize("name", ["weight", "prize", "nodeScore"])
def test_scores_under_another_name_are_refused(name):
    G = path()
    G.nodes[3][name] = 7
    with pytest.raises(mwcis.InputError, match=f"score='{name}'"):
        mwcis.solve(G, 1)
    assert [mwcis.solve(G, 1, score=score).value for score in (name, None)] == [7, 0]


def test_other_numbers_are_named_but_positions_are_not(caplog):
    G = path()
    G.nodes[3].update(log2fc=2.0, x=1.5)
    mwcis.solve(G, 1)
    assert "numbers in 'log2fc'." in caplog.text


def test_costs_are_not_maximised():
    G = path()
    nx.set_edge_attributes(G, 2, "cost")
    with pytest.raises(mwcis.InputError, match="names costs"):
        mwcis.solve(G, 2, weight="cost")
    assert mwcis.k_cardinality_tree(G, 2, weight="cost").value == 2
