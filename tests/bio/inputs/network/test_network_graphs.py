"""GraphML and CX2, as graphs and as networks."""

import contextlib
import json

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwcis import InputError, bio
from mwcis.bio.inputs.network.read import Network
from mwcis.formats.decode import Document
from mwcis.formats.graphs.graphml import read_graphml

# As an old Cytoscape writes it: the keys come last, and all claim to be for nodes.
CYTOSCAPE = """<?xml version="1.0" encoding="UTF-8"?>
<graphml><graph edgedefault="directed">
<node id="71"><data key="name">TP53</data></node>
<node id="72"><data key="name">nan</data></node>
<node id="73"><data key="name">A&amp;B</data></node>
<edge source="71" target="72"><data key="interaction">inhibits</data></edge>
<edge source="71" target="73"><data key="interaction">pp</data></edge>
</graph>
<key id="name" for="node" attr.name="name" attr.type="string"/>
<key id="name" for="node" attr.name="name" attr.type="string"/>
<key id="interaction" for="node" attr.name="interaction" attr.type="string"/>
</graphml>"""
DECLARATIONS = {
    "nodes": {"name": {"d": "string", "a": "n"}},
    "edges": {"interaction": {"d": "string", "a": "i", "v": "interacts with"}},
}
CX2 = json.dumps(
    [
        {"CXVersion": "2.0", "hasFragments": True},
        {"attributeDeclarations": [DECLARATIONS]},
        {"nodes": [{"id": 1, "v": {"n": "TP53"}}, {"id": 2, "v": {"n": "nan"}}]},
        {"edges": [{"id": 1, "s": 1, "t": 2, "v": {"i": "inhibits"}}, {"id": 2, "s": 1, "t": 3}]},
        {"nodes": [{"id": 3, "v": {"n": "A&B"}}]},
        {"status": [{"success": True}]},
    ]
)
NODES = '<node id="a"/><node id="b"/>'
EDGE = '<edge source="a" target="b"/>'
WEIGHT_KEY = '<key id="w" for="edge" attr.name="weight" attr.type="double">{}</key>'


def graphml(body, keys="", prolog=""):
    return f"{prolog}<graphml>{keys}<graph>{body}</graph></graphml>"


def document(text, encoding="utf-8"):
    return Document("graph", text.encode(encoding))


def rows(source, **options):
    network = Network(source, **options).preferred.network
    return network[["source", "target", "sign", "directed"]].to_numpy().tolist()


@pytest.mark.parametrize("text", [CYTOSCAPE, CX2], ids=["graphml", "cx2"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_nodes_get_their_names_and_not_their_serial_numbers(text, encoding):
    assert rows(document(text, encoding)) == [["A&B", "TP53", 0, False], ["TP53", "nan", -1, True]]
    assert len(Network(document(text)).namings()) == 1


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_graphml_from_networkx_keeps_its_types(kind):
    graph = kind()
    graph.add_node("a", score=1.5, seen=False, note="7")
    graph.add_edges_from([("a", "b", {"sign": -1}), ("a", "b", {"sign": 1}), ("b", "b", {})])
    read = read_graphml(document("\n".join(nx.generate_graphml(graph))))
    assert read == (dict(graph.nodes), list(graph.edges(data=True)), graph.is_directed())


def test_defaults_nested_graphs_and_mixed_directions():
    inner = (
        '<node id="c"><graph edgedefault="directed"><edge source="b" target="c"/></graph></node>'
    )
    text = graphml(NODES + inner + EDGE, WEIGHT_KEY.format("<default>2</default>"))
    assert sorted(read_graphml(document(text)).edges) == [
        ("a", "b", {"weight": 2.0, "directed": False}),
        ("b", "c", {"weight": 2.0}),
    ]


def test_a_declared_encoding_is_used():
    prolog = '<?xml version="1.0" encoding="ISO-8859-2"?>'
    text = graphml('<node id="\u0159"/>', prolog=prolog)
    assert list(read_graphml(document(text, "iso-8859-2")).nodes) == ["\u0159"]


def test_an_external_dtd_is_not_read(tmp_path):
    (tmp_path / "graph.dtd").write_text('<!ATTLIST edge directed CDATA "true">')
    prolog = f'<!DOCTYPE graphml SYSTEM "{(tmp_path / "graph.dtd").as_uri()}">'
    assert rows(document(graphml(NODES + EDGE, prolog=prolog))) == [["a", "b", 0, False]]


def test_yed_names_its_nodes_in_the_drawing():
    node = '<node id="n{}"><data key="d"><y:NodeLabel>{}</y:NodeLabel></data></node>'
    body = node.format(0, "A") + node.format(1, "B") + '<edge source="n0" target="n1"/>'
    assert rows(document(graphml(body))) == [["A", "B", 0, False]]


def test_the_naming_attribute_can_be_chosen():
    graph = nx.DiGraph([("P1", "P2", {"sign": 1, "pmid": [11, 12]})])
    nx.set_node_attributes(graph, {"P1": "A", "P2": "B"}, "gene")
    network = bio.read_network(graph, columns={"node": "gene"})
    assert network.to_numpy().tolist() == [["A", "B", 1, True, "11;12"]]
    assert rows(document(CYTOSCAPE), columns={"node": "id"})[0][:2] == ["71", "72"]
    with pytest.raises(InputError, match=r"no node attribute 'symbol'.*'id', 'gene'"):
        bio.read_network(graph, columns={"node": "symbol"})


def test_a_graph_weight_is_a_sign_only_beside_a_negative_one():
    graph = nx.DiGraph([("A", "B", {"weight": 1})])
    assert rows(graph) == [["A", "B", 0, True]]
    graph.add_edge("B", "C", weight=-1)
    assert rows(graph) == [["A", "B", 1, True], ["B", "C", -1, True]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml("&x;", prolog='<!DOCTYPE g [<!ENTITY x "y">]>'), "does not expand.*'x'"),
        (graphml("&x;", prolog='<!DOCTYPE g SYSTEM "absent.dtd">'), "does not expand.*'x'"),
        (graphml("<a>" * 99 + "</a>" * 99), "over 100 levels"),
        (graphml(NODES + "</graph><graph>"), "a second graph"),
        (graphml(NODES + "<hyperedge/>"), "hyperedges"),
        (graphml(NODES + NODES), "a second node has the id 'a'"),
        (graphml(EDGE), "line 1: no node has the id 'a'"),
        (graphml("<node/>"), "<node> has no 'id'"),
        (graphml(NODES), "no edges"),
        (graphml('<node id="a"><data key="k">1</data></node>'), "'k' is not declared"),
        (graphml("", WEIGHT_KEY.format("<default>1,5</default>")), "'weight' is '1,5'"),
        (CYTOSCAPE.replace("TP53", ""), "1 node without 'name': '71'.*own 'id'"),
        ("<html><body>Not found</body></html>", "root 'html', not GraphML"),
        ("[" * 101 + "]" * 101, "over 100 levels"),
        ('{"elements": []}', "JSON but not CX2"),
        (CX2.replace('"t": 3', '"t": 9'), "does not join two of the nodes"),
        (CX2.replace('"id": 3', '"id": 2'), "no id of its own"),
        (CX2.replace('"success": true', '"success": false'), "the export failed"),
    ],
    ids=lambda value: value[-25:],
)
def test_bad_files_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        Network(document(text))


def test_brackets_in_a_string_are_not_nesting():
    assert len(rows(document(CX2.replace("TP53", '\\"' + "[" * 200)))) == 2


@pytest.mark.parametrize("text", [CYTOSCAPE, CX2], ids=["graphml", "cx2"])
def test_every_truncation_is_refused(text):
    for length in range(len(text)):
        with pytest.raises(InputError):
            Network(document(text[:length]))


@given(
    text=st.sampled_from([CYTOSCAPE, CX2]),
    start=st.integers(0, len(CYTOSCAPE)),
    length=st.integers(0, 8),
    insert=st.text('<>/"[]{}:,&1a\\ ', max_size=3),
)
def test_damage_raises_only_input_error(text, start, length, insert):
    with contextlib.suppress(InputError):
        assert rows(document(text[:start] + insert + text[start + length :]))
