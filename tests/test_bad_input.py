"""Each mistake gets an error that names the value and the remedy."""

import math

import networkx as nx
import numpy as np
import pytest

import mwcis


def path(kind=nx.Graph):
    G = kind()
    G.add_weighted_edges_from([("TP53", "MDM2", 1), ("MDM2", "AKT1", 2), ("AKT1", "PTEN", 3)])
    return G


def message(error, function, *args, **keywords):
    with pytest.raises(error) as caught:
        function(*args, **keywords)
    return str(caught.value)


BAD_NUMBERS = [
    (math.nan, "Replace it with a finite number"),
    (math.inf, "Replace it with a finite number"),
    (np.float32("-inf"), "Replace it with a finite number"),
    ("1.5", "Convert it with float()"),
    (None, "Replace it with a number"),
    (1j, "not a real number"),
    ([1], "not a real number"),
    (1e300, "Divide all weights"),
    pytest.param(10**400, "Divide all weights", id="10**400"),
]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(("bad", "remedy"), BAD_NUMBERS)
def test_a_bad_weight(kind, bad, remedy):
    G = path(kind)
    G.add_edge("MDM2", "AKT1", weight=bad)
    text = message(mwcis.InputError, mwcis.solve, G, 2)
    assert f"edge ('MDM2', 'AKT1') is {bad!r}" in text
    assert remedy in text


@pytest.mark.parametrize(("bad", "remedy"), BAD_NUMBERS)
def test_a_bad_score(bad, remedy):
    G = path()
    G.nodes["AKT1"]["score"] = bad
    text = message(mwcis.InputError, mwcis.solve, G, 2)
    assert f"node 'AKT1' is {bad!r}" in text
    assert remedy in text


@pytest.mark.parametrize("objective", ["induced", "incident"])
def test_a_penalty_that_drowns_the_other_weights(objective):
    G = path()
    G.add_edge("PTEN", "EGFR", weight=-1e18)
    text = message(mwcis.InputError, mwcis.solve, G, 2, objective=objective)
    assert "size 1e+18" in text
    assert "Remove those edges" in text


@pytest.mark.parametrize(("weight", "value"), [(-1e9, 3), (1e18, 1e18)])
def test_a_large_weight_that_drowns_nothing_is_accepted(weight, value):
    G = path()
    G.add_edge("PTEN", "EGFR", weight=weight)
    assert mwcis.solve(G, 2).value == value


def test_a_missing_weight():
    G = path()
    G.add_edge("PTEN", "EGFR", cost=1)
    text = message(mwcis.InputError, mwcis.solve, G, 2)
    assert "Edge ('PTEN', 'EGFR') has no attribute 'weight'; found 'cost'" in text
    assert "weight=1" in text


@pytest.mark.parametrize(
    ("keywords", "value", "remedy"),
    [
        ({"k": 0}, "k=0", "at least 1"),
        ({"k": -1}, "k=-1", "at least 1"),
        ({"k": 2.5}, "k=2.5", "whole number"),
        ({"k": math.nan}, "k=nan", "whole number"),
        ({"k": "2"}, "k='2'", "whole number"),
        ({"k": True}, "k=True", "whole number"),
        ({"k": range(2, 4)}, "k=range(2, 4)", "(low, high)"),
        ({"k": (0, 2)}, "k=(0, 2)", "at least 1"),
        ({"k": (3, 2)}, "k=(3, 2)", "k=(2, 3)"),
        ({"k": (1, 2, 3)}, "k=(1, 2, 3)", "(low, high)"),
        ({"G": nx.Graph()}, "empty", "Add nodes"),
        ({"G": [(1, 2)]}, "list", "networkx.Graph(edges)"),
        ({"method": "gredy"}, "'gredy'", "Did you mean 'greedy'?"),
        ({"method": None}, "None", "Choose from 'auto'"),
        ({"objective": "cut"}, "'cut'", "'induced', 'incident'"),
        ({"timelimit": 1}, "'timelimit'", "Did you mean 'time_limit'?"),
        ({"steps": 1, "method": "greedy"}, "'steps' for method 'greedy'", "options are: none"),
        ({"include": ["tp53"]}, "include holds 'tp53'", "Did you mean 'TP53'?"),
        ({"exclude": [3]}, "exclude holds 3", "remove it"),
        ({"include": [["TP53"]]}, "include holds ['TP53']", "remove it"),
        ({"include": "TP53"}, "include='TP53'", "['TP53']"),
        ({"exclude": 3}, "exclude=3", "[3]"),
        ({"exclude": None}, "exclude=None", "For no nodes, pass []"),
        ({"include": ["AKT1"], "exclude": ["AKT1"]}, "'AKT1'", "Remove it from one"),
        ({"weight": "cost"}, "'cost'", "found 'weight'"),
        ({"weight": math.nan}, "nan", "finite number"),
        ({"weight": len}, "builtin_function", "set_edge_attributes"),
        ({"weight": {}}, "dict", "set_edge_attributes"),
        ({"score": "z"}, "'z'", "score=None"),
        ({"score": [1, 2]}, "list", "a Series"),
        ({"connected": "no"}, "connected='no'", "True or False"),
        ({"progress": "no"}, "progress='no'", "True or False"),
        ({"rooted": True}, "rooted=True", "DiGraph"),
        ({"rooted": True, "connected": False}, "connected=False", "Drop one"),
        ({"roots": ["TP53"]}, "roots", "rooted=True"),
        ({"G": path(nx.DiGraph), "rooted": True, "roots": []}, "roots is empty", "roots=None"),
        ({"G": path(nx.DiGraph), "rooted": True, "roots": "TP53"}, "roots='TP53'", "['TP53']"),
        ({"time_limit": -1}, "time_limit=-1", "seconds, at least 0"),
        ({"time_limit": math.nan}, "time_limit=nan", "seconds, at least 0"),
        ({"time_limit": "1"}, "time_limit='1'", "seconds, at least 0"),
        ({"step_limit": 0.5}, "step_limit=0.5", "whole number"),
        ({"gap": 5}, "gap=5", "0.01 for 1 %"),
        ({"gap": -0.1}, "gap=-0.1", "0.01 for 1 %"),
        ({"seed": -1}, "seed=-1", "at least 0"),
        ({"seed": None}, "seed=None", "whole number"),
    ],
)
def test_a_bad_argument(keywords, value, remedy):
    text = message(mwcis.InputError, mwcis.solve, **{"G": path(), "k": 2} | keywords)
    assert value in text
    assert remedy in text


def test_a_bare_tuple_that_is_a_node():
    text = message(mwcis.InputError, mwcis.solve, nx.grid_2d_graph(2, 2), 2, include=(0, 1))
    assert "For one node, pass [(0, 1)]" in text


@pytest.mark.parametrize(
    ("k", "keywords", "cause", "remedy"),
    [
        (5, {}, "k=5 is too large: the largest connected component has 4", "k <= 4"),
        ((5, 9), {}, "k=(5, 9) is too large", "k <= 4"),
        (6, {"connected": False}, "the graph has 5 nodes", "k <= 5"),
        (3, {"exclude": ["MDM2"]}, "2 nodes once the excluded nodes are gone", "k <= 2"),
        (2, {"include": ["EGFR"]}, "the included nodes' component has 1", "k <= 1"),
        (1, {"include": ["TP53", "MDM2"]}, "k=1 is too small", "k >= 2"),
        (3, {"include": ["TP53", "EGFR"]}, "'TP53' and 'EGFR' lie in different", "only one"),
        (3, {"include": ["TP53", "PTEN"]}, "too far apart", "larger k"),
        (3, {"rooted": True, "roots": ["AKT1"]}, "k=3 is too large", "more roots"),
        (2, {"rooted": True, "roots": ["AKT1"], "include": ["MDM2"]}, "No allowed", "more roots"),
    ],
)
def test_an_infeasible_problem(k, keywords, cause, remedy):
    G = path(nx.DiGraph)
    G.add_node("EGFR")
    text = message(mwcis.InfeasibleError, mwcis.solve, G, k, **keywords)
    assert cause in text
    assert remedy in text


@pytest.mark.parametrize("keywords", [{}, {"connected": False}, {"rooted": True}])
def test_excluding_every_node(keywords):
    G = path(nx.DiGraph)
    text = message(mwcis.InfeasibleError, mwcis.solve, G, 1, exclude=G, **keywords)
    assert text == "Every node is excluded. Exclude fewer nodes."


@pytest.mark.parametrize(
    ("function", "args", "keywords", "expected"),
    [
        (mwcis.sweep, [3], {}, "ks=3 is not a collection of sizes"),
        (mwcis.sweep, [[2, 0]], {}, "In ks, the size 0 is not valid"),
        (mwcis.sweep, [[2]], {"metod": "auto"}, "Did you mean 'method'?"),
        (mwcis.sweep, [[]], {"include": ["X"]}, "include holds 'X'"),
        (mwcis.top, [2, 0], {}, "n=0 is not valid"),
        (mwcis.top, [2, 2], {"max_overlap": 0.5}, "max_overlap=0.5 is not valid"),
        (mwcis.top, [2, 2], {"gap": 1}, "gap=1 is not valid"),
    ],
)
def test_sweep_and_top_check_their_arguments(function, args, keywords, expected):
    assert expected in message(mwcis.InputError, function, path(), *args, **keywords)
