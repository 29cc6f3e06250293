import networkx as nx
import pandas as pd
import pytest

from mwcis import InputError, bio


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "network"
        path.write_text(text)
        return bio.read_network(path)

    return read


def rows(network, columns=("source", "target", "sign")):
    return list(network[list(columns)].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "text",
    [
        "source,target,sign\nnan,NA,1\nnan,B,-1\n",
        '"source","target","weight"\n"nan","NA",1.0\n"nan","B",-1.0\n',
        "source\tinteraction\ttarget\nnan\t1\tNA\nnan\t-1\tB\n",
        "tf,confidence,target,mor\nnan,A,NA,+\nnan,C,B,-\n",
        "nan activates NA\nlonely\nnan inhibits B\n",
        "nan\tup-regulates activity\tNA\nnan\tdownregulates-expression\tB\n",
        "nan\tNA\tActivation\t123;456\nnan\tB\tRepression\t789\n",
        "nan NA +1\nnan B -1E+00\n",
    ],
)
def test_layouts_and_sign_words(read, text):
    network = read(text)
    assert list(network.columns) == ["source", "target", "sign", "directed", "references"]
    assert rows(network) == [("nan", "B", -1), ("nan", "NA", 1)]
    assert network["directed"].all()


def test_sif_has_several_targets_and_names_with_spaces(read):
    network = read("Z 1\tpp\tB\tC\nB\tpd\tA\n")
    assert rows(network, ["source", "target", "sign", "directed"]) == [
        ("B", "A", 0, True),
        ("B", "Z 1", 0, False),
        ("C", "Z 1", 0, False),
    ]


def test_two_columns_are_unsigned_and_undirected(read):
    assert rows(read("B A\nA B\n"), ["source", "target", "sign", "directed"]) == [
        ("A", "B", 0, False)
    ]


def test_numbered_genes_are_not_taken_for_signs(read):
    assert rows(read("5 1 -1\n1 7 1\n")) == [("1", "7", 1), ("5", "1", -1)]
    assert rows(read("5 -1 1\n1 1 7\n")) == [("1", "7", 1), ("5", "1", -1)]


def test_repeats_merge_and_loops_go_in_any_order(read):
    lines = ["A,B,1,20;10", "A,B,1,30;10", "A,B,-1,", "B,A,1,40", "C,C,1,50", "B,C,NA,"]
    header = "source,target,sign,references\n"
    network = read(header + "\n".join(lines))
    assert rows(network, ["source", "target", "sign", "references"]) == [
        ("A", "B", -1, ""),
        ("A", "B", 1, "10;20;30"),
        ("B", "A", 1, "40"),
        ("B", "C", 0, ""),
    ]
    assert network.equals(read(header + "\n".join(reversed(lines))))


def test_its_own_output_reads_back_unchanged(read):
    network = read("nan pp B\nB inhibits NA\nB pd C\n")
    assert bio.read_network(network).equals(network)
    assert read(network.to_csv()).equals(network)
    assert read(network.to_csv(index=False)).equals(network)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_graphs(kind):
    graph = kind([(1, 2, {"sign": -1}), (2, 3, {})])
    network = bio.read_network(graph)
    assert rows(network) == [("1", "2", -1), ("2", "3", 0)]
    assert set(network["directed"]) == {graph.is_directed()}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,weight\nA,B,1\nB,C,0.7\n", "line 3: '0.7' is not a sign"),
        ("A activates B\nB tickles C\n", "line 2: 'tickles' is not a sign"),
        ("A activates B\nB inhibits\n", "line 2: .* lacks a gene"),
        ("A B 1\nB C\n", "line 2: found 2 cells"),
        ("source,target,sign\nA,,1\n", "line 2: 'target' is empty"),
        ("source,target,is_inhibition\nA,B,1\n", "no sign column.*'is_inhibition'"),
        ("source,target,sign,directed\nA,B,1,maybe\n", "'directed' is 'maybe'"),
        ("regulator,gene,sign\nA,B,1\n", "line 1: 'sign' is not a sign"),
        ("A B 0.7\nB C 0.9\n", "cannot tell the source, target and sign"),
        ("interaction,target\n1,B\n", "cannot tell the source, target and sign"),
        ("2 1 1\n3 0 1\n", "cannot tell the source, target and sign"),
        ("A activates A\n", "no interaction between two different genes"),
        ("<?xml version='1.0'?>\n<graphml/>", "XML"),
    ],
)
def test_bad_files_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame({"source": ["A"], "partner": ["B"]}), "no target column"),
        (pd.DataFrame({"source": ["A", None], "target": ["B", "C"]}), "row 2: 'source' is empty"),
        (nx.Graph(), "is empty"),
        (nx.Graph([("A", "B", {"weight": -1})]), "'weight' but no 'sign'"),
        ([("A", "B")], "Cannot read a list"),
    ],
)
def test_bad_objects_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        bio.read_network(source)
