import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwcis import InputError, bio


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "network"
        path.write_text(text)
        return bio.read_network(path, **options)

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
        "nan -> NA\nB |- nan\n",
        "from,to,mode\nnan,NA,Activation\nnan,B,Repression\n",
        "source,target,interaction,weight\nnan,NA,pd,1\nnan,B,pd,-1\n",
        "tf,target,source,mor\nnan,NA,TRRUST,0.5\nnan,B,TRRUST,-0.25\n",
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
        ("source,target,sign\nA,B,1\nB,C,0.7\n", "line 3: .*'0.7', which is not a sign"),
        ("A activates B\nB inhibits\n", "line 2: .* lacks a gene"),
        ("A B 1\nB C\n", "line 2: found 2 cells"),
        ("source,target,sign\nA,,1\n", "no interaction between two different genes"),
        ("source,target,is_inhibition\nA,B,1\n", "no sign column.*'is_inhibition'"),
        ("source,target,sign,directed\nA,B,1,maybe\n", "'directed' is 'maybe'"),
        ("x,y,z,sign\nA,B,C,1\n", "'source': "),
        ("interaction,target\n1,B\n", "cannot tell the source, target and sign"),
        ("2 1 1\n3 0 1\n", "cannot tell the source, target and sign"),
        ("A activates A\n", "no interaction between two different genes"),
        ("A activates B 0.9\nB inhibits C 0.7\n", "column 4 holds numbers"),
        ("source,target,strand\nA,B,+\nB,C,-\n", "no sign column.*'strand'"),
        ("source,target,interaction,x\nA,B,pp,-1\n", "no sign column.*'x'"),
        ("source,target,sign\nA,B,->\nB,C,-\nC,D,+\n", "both arrows and"),
        ("gene,logFC,P.Value\nA,1,0.5\n", "an expression table.*'logFC'.*network first"),
        ("TP53\t2.5\nMDM2\t-1\n", "an expression table.*'2.5'.*network first"),
    ],
)
def test_bad_files_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "edges", "told"),
    [
        ("source,target,weight\nA,B,1\nB,C,0.7\n", [("A", "B", 0), ("B", "C", 0)], "no signs"),
        ("source,target,weight\nA,B,2\nB,C,-0.7\n", [("A", "B", 1), ("B", "C", -1)], "'weight'"),
        ("A B 0.7\nB C 0.9\n", [("A", "B", 0), ("B", "C", 0)], "no signs"),
        ("A activates B\nB tickles C\n", [("A", "B", 1), ("B", "C", 0)], "1 row left unsigned"),
        ("source,target,sign\nA,B,1\n,C,1\n", [("A", "B", 1)], "name"),
        ("regulator,gene,sign\nA,B,1\n", [("A", "B", 1)], "from 'regulator' to 'gene'"),
        ("Interactor A,Interactor B\nA,B\n", [("A", "B", 0)], "'Interactor A'"),
        ('"source","target","mor"\nNA,"B",1\n"NA","C",1\n', [("NA", "C", 1)], "name"),
        ("source,target,mor\nNA,B,1\nNA,C,1\nNA,D,1\nnan,B,1\n", [("nan", "B", 1)], "name"),
    ],
)
def test_a_doubtful_cell_costs_its_sign_or_its_row_and_not_the_file(
    read, caplog, text, edges, told
):
    caplog.set_level("INFO")
    assert rows(read(text)) == edges
    assert told in caplog.text


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame({"source": ["A"], "x": ["B"], "y": ["C"]}), "no target column"),
        (nx.Graph(), "is empty"),
        (nx.Graph([("A", "B", {"sign": 0.5})]), "edge 1: .*'0.5', which is not a sign"),
        ([("A", "B")], "Cannot read a list"),
    ],
)
def test_bad_objects_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        bio.read_network(source)


@pytest.mark.parametrize("first", [("gene1", "gene2"), ("ID1", "ID2"), ("node1", "node2")])
def test_genes_named_like_headings_are_not_a_header(read, first):
    network = read("{} activates {}\nx inhibits y\n".format(*first))
    assert rows(network) == [(*first, 1), ("x", "y", -1)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("hit,by,r\nB,A,0.3\nC,B,-2\n", {"source": "by", "target": "hit", "sign": "r"}),
        ("hit,by,r\nB,A,0.3\nC,B,-2\n", {"source": 2, "target": "1", "sign": 3}),
        ("B,A,0.3\nC,B,-2\n", {"source": 2, "target": 1, "sign": 3}),
        ("A,B,0.3\nB,C,-2\n", {"sign": 3}),
        ("by,target,sign\nA,B,1\nB,C,-1\n", {"source": "by"}),
        ("source,target,sign,new\nA,B,-1,1\nB,C,1,-1\n", {"sign": "new"}),
        ("A activates B 0.9\nB inhibits C 0.7\n", {"source": 1, "sign": 2, "target": 3}),
    ],
)
def test_named_columns(read, text, columns):
    assert rows(read(text, columns=columns)) == [("A", "B", 1), ("B", "C", -1)]


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\nA,B,0.3\nB,C,2\n",
        "A B 0.3\nB C 2\n",
        "A activates B\nB inhibits C\n",
        "B tickles A C\nC tickles B\n",
    ],
)
def test_signs_can_be_ignored(read, text):
    assert rows(read(text, columns={"sign": "none"})) == [("A", "B", 0), ("B", "C", 0)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"log2fc": "sign"}}, "No column has the role 'log2fc'"),
        ({"columns": ["source"]}, "Pass a mapping"),
        ({"columns": {"sign": "absent"}}, "no column 'absent'"),
        ({"columns": {"source": 1, "target": 1}}, "both the source and the target"),
        ({"columns": {"node": "name"}}, "is a table"),
        ({"min_confidence": 0.5}, "no confidence column.*'confidence': 'NAME'"),
    ],
)
def test_bad_options_are_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read("source,target,sign\nA,B,1\n", **options)


def test_a_weight_of_one_throughout_gets_a_warning(read, caplog):
    read("source,target,weight\nA,B,1\nB,C,1\n")
    assert "'weight' gives every interaction the same sign" in caplog.text


def test_the_account_gives_columns_and_reasons(read, caplog):
    caplog.set_level("INFO")
    lines = ["A,B,1,1", "A,B,1,1", "B,A,-1,1", "C,C,1,1", "A,D,1,0.1", "AHR_ARNT,B,1,1"]
    read("\n".join(["from,to,effect,score", *lines]), min_confidence=0.5)
    for phrase in [
        "6 rows; from 'from' to 'to', sign in 'effect'",
        "dropped 1 row without 'score' at 0.5 or better",
        "3 interactions among 3 genes: 2 activating, 1 inhibiting, 0 unsigned",
        "dropped 1 self-loop",
        "merged 1 repeated interaction",
        "kept both signs for 1 pair",
        "several genes: 'AHR_ARNT'",
    ]:
        assert phrase in caplog.text


GENES = st.sampled_from(["A", "nan", "NA", "7157", "ERK1/2", "a b"])
TYPES = st.sampled_from(["1", "-1", "0", "pp", "inhibits", "<-|", "<->"])
REFERENCES = st.sampled_from(["", "10", "20;10", "PMID:30", "Smith, 2001"])


@given(st.lists(st.tuples(GENES, GENES, TYPES, REFERENCES), max_size=12), st.randoms())
def test_order_does_not_matter_and_the_output_reads_back(interactions, random):
    def read_rows():
        columns = ["source", "target", "sign", "references"]
        return bio.read_network(pd.DataFrame(interactions, columns=columns))

    interactions = [("A", "B", "1", ""), *interactions]
    network = read_rows()
    random.shuffle(interactions)
    assert read_rows().equals(network)
    assert bio.read_network(network).equals(network)
