"""The graphs that `solve` and `treewidth` read."""

import gzip
import io
import math
from collections import Counter

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from graph_files import read_graph
from hypothesis import given, settings
from hypothesis import strategies as st

from mwcis import InputError, solve
from mwcis.formats.graphs.listing import weighted_graph
from mwcis.formats.graphs.read import read_scored, read_structure

WEIGHTS = {("1", "2"): 1.5, ("2", "3"): -2}
MATRIX = "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 2\n2 1 1.5\n3 2 -2\n"
GR = "c note\np tw 4 2\n1 2\n2 3\n"
STP = """33D32945 STP File, STP Format Version 1.0

SECTION Comments
Name "path"
END

SECTION Graph
Nodes 4
Edges 2
E 1 2
E 2 3
END

SECTION Terminals
Terminals 2
T 3 -0.5
T 1 2
END

EOF
"""
GRAPHML = """<graphml>
<key id="w" for="edge" attr.name="weight" attr.type="double"/>
<key id="s" for="node" attr.name="score" attr.type="double"/>
<key id="n" for="node" attr.name="name" attr.type="string"/>
<graph edgedefault="undirected">
<node id="1"><data key="s">2</data><data key="n">a</data></node><node id="2"/><node id="3"/>
<edge source="1" target="2"><data key="w">1.5</data></edge>
<edge source="3" target="2"><data key="w">-2</data></edge>
</graph></graphml>"""
EDGE_LIST = '# note\nsource,target,weight\n"1",2,1.5\n3,2,-2\n'


@pytest.fixture
def read(tmp_path):
    def read(graph, scores=None, **columns):
        (tmp_path / "graph").write_text(graph)
        (tmp_path / "scores").write_text(scores or "")
        return read_graph(tmp_path / "graph", scores and tmp_path / "scores", columns=columns)

    return read


def weights(graph):
    return {tuple(sorted((u, v))): weight for u, v, weight in graph.edges(data="weight")}


def scores(graph):
    return {node: score for node, score in graph.nodes(data="score") if score}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (MATRIX, {}),
        (GRAPHML, {}),
        (GRAPHML.replace('"weight"', '"r"'), {"weight": "r"}),
        (STP.replace("E 1 2", "E 1 2 1.5").replace("E 2 3", "E 2 3 -2"), {}),
        ("u v weight\n1 2 1.5\n2 3 -2", {}),
        ("x,y,r,p\n1,2,1.5,0\n2,3,-2,0", {"source": "x", "target": "y", "weight": "r"}),
        ("x,y,r\n1,2,1.5\n2,3,-2", {"weight": 3}),
        ("1.5,x,1,2\n-2,x,2,3", {"source": 3, "target": "4", "weight": 1}),
        ("1 2 1.5 999\n2 3 -2 999", {"weight": 3}),
    ],
)
def test_every_format_gives_the_same_weights(read, text, columns):
    assert weights(read(text, **columns)) == WEIGHTS


@pytest.mark.parametrize("text", [MATRIX, GR, STP, GRAPHML, EDGE_LIST, "1 2 heavy\n3 2 light"])
def test_every_format_gives_the_same_structure(tmp_path, text):
    (tmp_path / "graph").write_bytes(gzip.compress(text.replace("\n", "\r\n").encode()))
    graph = read_structure(tmp_path / "graph")
    pairs = zip(*graph.edges[:2], strict=True)
    assert {tuple(sorted(graph.labels[v] for v in pair)) for pair in pairs} == set(WEIGHTS)


@pytest.mark.parametrize("text", [GR, "1 2\n2 3\n3 2", "left right\n1 2\n2 3"])
def test_without_weights_or_scores_each_edge_counts_once(read, caplog, text):
    assert weights(read(text)) == dict.fromkeys(WEIGHTS, 1)
    assert "densest subgraph" in caplog.text


@pytest.mark.parametrize("text", ["source target 5\na b 1", "node1 node2\nnode2 node3"])
def test_nodes_may_be_named_like_columns(read, text):
    assert len(read(text).edges) == 2


def test_repeated_pairs_add_up_in_any_order(read, caplog):
    lines = ["a b 0.1", "b a 0.2", "a b 0.3", "c c 4", "b c 1"]
    forward, backward = (read("\n".join(rows)) for rows in (lines, lines[::-1]))
    assert weights(forward) == {("a", "b"): 0.6, ("c", "c"): 4, ("b", "c"): 1}
    assert list(forward.edges(data=True)) == list(backward.edges(data=True))
    assert "1 pair listed more than once" in caplog.text


WEIGHT = st.floats(-1e30, 1e30) | st.sampled_from([0.0, 1.0, -1.0])


@given(st.lists(st.tuples(*[st.sampled_from("aBé")] * 2, WEIGHT), min_size=1))
def test_the_arrays_hold_each_pair_as_a_dict_would(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "repeated-pairs"
    lines = ["source,target,weight", *(f"{u},{v},{w!r}" for u, v, w in rows)]
    path.write_text("\n".join(lines), encoding="utf-8")
    forward = Counter((u, v, w) for u, v, w in rows if u <= v)
    backward = Counter((v, u, w) for u, v, w in rows if u > v)
    edges = sorted((forward | backward).elements())
    sums = {e[:2]: math.fsum(w for *pair, w in edges if tuple(pair) == e[:2]) for e in edges}
    assert weights(read_graph(path)) == sums
    apart = weighted_graph(read_scored(path), keep_parallel=True)
    if any(w for *_, w in rows):
        found = zip(*apart.edges, strict=True)
        assert [(apart.labels[u], apart.labels[v], w) for u, v, w in found] == edges


def test_a_weight_too_large_for_the_solver_is_named(tmp_path):
    (tmp_path / "graph").write_text("a b 1\nb c 1e308")
    with pytest.raises(InputError, match=r"edge \('b', 'c'\) is 1e\+308, which is beyond"):
        solve(weighted_graph(read_scored(tmp_path / "graph")), 2)


@pytest.mark.parametrize("text", ["p tw 2 0\n", MATRIX.partition("4 4")[0] + "2 2 0\n"])
def test_a_file_may_list_no_edges(read, text):
    assert (list(read(text)), weights(read(text))) == (["1", "2"], {})


def test_stp_terminals_are_node_scores(read):
    graph = read(STP)
    assert (list(graph), scores(graph)) == (list("1234"), {"1": 2, "3": -0.5})
    assert weights(graph) == dict.fromkeys(WEIGHTS, 0)


def test_graphml_nodes_may_be_named_by_an_attribute(read):
    assert scores(read(GRAPHML)) == {"1": 2}
    assert scores(read(GRAPHML, node="name")) == {"a": 2}


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_a_symmetric_matrix_is_one_graph_however_scipy_writes_it(read, form, symmetry):
    written = io.BytesIO()
    scipy.io.mmwrite(written, form([[7, 1.5, 0], [1.5, 0, -2], [0, -2, 0]]), symmetry=symmetry)
    assert weights(read(written.getvalue().decode())) == {**WEIGHTS, ("1", "1"): 7}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("a 2\nc -1\na 2", {}),
        ("score,node\n2,a\n-1,c", {}),
        ('"score"\n"a" 2\n"c" -1', {}),
        ("p,who,z\n0,a,2\n0,c,-1", {"node": "who", "score": "z"}),
        ("a 0 2\nc 0 -1", {"score": 3}),
    ],
)
def test_scores_make_weights_optional(read, caplog, text, columns):
    graph = read("a b\nb c\n", text, **columns)
    assert scores(graph) == {"a": 2, "c": -1}
    assert weights(graph) == {("a", "b"): 0, ("b", "c"): 0}
    assert "Scored 1 node as 0" in caplog.text


@pytest.mark.parametrize(
    ("edges", "columns"),
    [
        ("a b\nb c\n", {}),
        ("#nodeA\tnodeB\tscore1\na\tb\t0\nb\tc\t0\n", {}),
        ("a b 7\nb c 7\n", {"weight": "none"}),
    ],
)
def test_the_node_list_of_heinz_says_which_nodes_there_are(read, caplog, edges, columns):
    graph = read(edges, "#label\tscore1\na\t2\nb\t-1\nz\t5\n", **columns)
    assert dict(graph.nodes(data="score")) == {"a": 2, "b": -1, "z": 5}
    assert weights(graph) == {("a", "b"): 0}
    assert "Dropped 1 node" in caplog.text
    assert "1 node that the graph lacks ('z')" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y 1\nz 2\n", "none is in the graph"),
        ("a 1\na 2\n", "line 2: 'a' has a second score"),
        ("a 1\nb NA\n", "line 2: 'score' is 'NA'"),
        ("a\nb\n", "line 1: found 1 cell"),
        ("a b 1\n", "neither a known header"),
    ],
)
def test_bad_scores_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read("a b 1\n", text)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (MATRIX.replace("4 4 2", "4 4 3"), {}, "announces 3 entries but holds 2"),
        (MATRIX.replace("4 4", "4 5"), {}, "not the matrix of a graph"),
        (MATRIX.replace("4 4", "9999999 9999999"), {}, "far more than it lists"),
        (MATRIX.replace("2 1 1.5", "0 1 1.5"), {}, "line 4.*from 1 to 4"),
        (MATRIX.replace("1.5", "nan"), {}, "line 4.*finite number"),
        (MATRIX.replace("1.5", "1,5"), {}, "line 4: '2 1 1,5' is not"),
        (MATRIX.replace("-2", "-2D+02"), {}, "line 5.*finite number"),
        (MATRIX.replace("real", "pattern"), {}, "line 4.*two vertices"),
        (MATRIX.replace("3 2", "% note\n\n3 5"), {}, "line 7.*from 1 to 4"),
        (GR.replace("2 3", "2.5 3"), {}, "line 4.*two vertices"),
        (GR.replace("2 3", "2 4294967297"), {}, "line 4.*two vertices"),
        ("a b 1e308\nb a 1e308\na b 1e308", {}, "add up to infinity"),
        (MATRIX.replace("real", "complex"), {}, "'complex'"),
        (MATRIX, {"source": 1}, "does not apply"),
        (STP.replace("EOF", ""), {}, "END and EOF"),
        (STP.replace("E 2 3\n", ""), {}, "announces 2 edges but holds 1"),
        (STP.replace("T 3 -0.5", "T 3"), {}, "line 17.*'T node'"),
        (STP.replace("T 3 -0.5", "TG 3 1"), {}, "line 16.*'TP node prize'"),
        (STP.replace("EOF", "SECTION MaximumDegrees\nMD 1\nEND\nEOF"), {}, "cannot limit degrees"),
        (STP.replace("T 3", "T 1"), {}, "line 17.*the only weight"),
        (GRAPHML.replace('"weight"', '"r"'), {}, "'r' but no 'weight'.*'weight': 'NAME'"),
        (GRAPHML.replace('<data key="w">-2</data>', ""), {}, "is missing"),
        (EDGE_LIST, {"score": 3}, "does not apply"),
        (EDGE_LIST, {"weight": 2}, "both the target and the weight"),
        (EDGE_LIST, {"weight": "cost"}, "no column 'cost'"),
        ("x,y,z,weight\na,b,c,1", {}, "'source': 'NAME'"),
    ],
)
def test_bad_graphs_are_refused(read, text, columns, message):
    with pytest.raises(InputError, match=message):
        read(text, **columns)


@settings(max_examples=400)
@given(
    text=st.sampled_from([MATRIX, GR, STP, GRAPHML, EDGE_LIST]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 500),
            st.sampled_from([0, 1, 2, 10, 1000]),
            st.binary(max_size=2) | st.text('\n\t ,;"#<.-09e', max_size=3).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_a_damaged_file_is_refused_or_gives_finite_weights(tmp_path_factory, text, edits):
    content = bytearray(text.encode())
    for place, removed, inserted in edits:
        start = place % (len(content) + 1)
        content[start : start + removed] = inserted
    path = tmp_path_factory.getbasetemp() / "damaged-graph"
    path.write_bytes(content)
    try:
        graph = read_graph(path)
    except InputError:
        return
    assert all(map(math.isfinite, [*weights(graph).values(), *scores(graph).values()]))


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "positive"),
    [
        ("mwcs/drosophila001.stp", 5226, 93_394, 71),
        ("mwcs/drosophila005.stp", 5226, 93_394, 194),
        ("mwcs/lymphoma.stp", 2034, 7756, 67),
        ("mwcs/metabol_expr_mice_1.stp", 3523, 4345, 150),
        ("mwcs/metabol_expr_mice_2.stp", 3514, 4332, 85),
        ("densest/out.ucidata-zachary", 34, 78, 0),
        ("densest/inf-USAir97.mtx", 332, 2126, 0),
    ],
)
def test_real_graphs(data, name, nodes, edges, positive):
    graph = read_graph(data / name)
    assert (len(graph), len(graph.edges)) == (nodes, edges)
    assert sum(score > 0 for score in scores(graph).values()) == positive
