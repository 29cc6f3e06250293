"""The table reader, and the weighted edge lists on top of it."""

import bz2
import csv
import gzip
import io
import lzma

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwcis import InputError
from mwcis.formats.edges import names_both_ends, read_graph
from mwcis.formats.table import read_table

CLEAN = "source,target,weight\nnan,NA,1.5\nNA,é,-0.25\n"
EDGES = {("NA", "nan"): 1.5, ("NA", "é"): -0.25}


@pytest.fixture
def write(tmp_path):
    def write(content, name="edges"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def weights(graph):
    return {tuple(sorted((u, v))): weight for u, v, weight in graph.edges(data="weight")}


DIALECTS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": CLEAN.replace(",", "   "),
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'source,target,weight\nnan,NA,"1,5"\nNA,é,"-2,5E-01"\n',
    "spaces and decimal commas": "nan NA 1,5\nNA é -0,25\n",
    "no header": CLEAN.partition("\n")[2],
    "other order": "Weight,To,From\n1.5,nan,NA\n-0.25,é,NA",
    "header as comment": "# made today\n#" + CLEAN,
    "title": "My graph\nExported: today, at noon\n\n" + CLEAN,
    "comments": '% "one\n' + CLEAN + "# two\n",
    "empty rows and columns": ",,,,\n,source,target,weight,\n,nan,NA,1.5,\n,,,,\n,NA,é,-0.25,\n",
    "trailing separator": CLEAN.replace("5\n", "5,\n"),
    "line break in a cell": 'source,target,weight,note\nnan,NA,1.5,"a\n\n#b"\nNA,é,-0.25,\n',
    "R": '"source" "target" "weight"\n"1" "nan" "NA" 1.5\n"2" "NA" "é" -0.25\n',
    "minus sign": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    **{module.__name__: module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_graph(write, dialect):
    assert weights(read_graph(write(DIALECTS[dialect]))) == EDGES


names = st.text("ab1 ,;.\"'é-", min_size=1, max_size=6).filter(lambda name: name == name.strip())


@given(
    rows=st.lists(st.tuples(names, names, st.floats(-1e9, 1e9)), min_size=1, max_size=6),
    delimiter=st.sampled_from(",;\t "),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_quoted_tables_are_read_back(tmp_path_factory, rows, delimiter, line_end):
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=delimiter, lineterminator=line_end, quoting=csv.QUOTE_NONNUMERIC
    )
    writer.writerows([("source", "target", "weight"), *rows])
    path = tmp_path_factory.getbasetemp() / "random-table"
    path.write_bytes(text.getvalue().encode())
    table = read_table(path).with_header(names_both_ends)
    assert list(zip(table.texts(0), table.texts(1), table.numbers(2), strict=True)) == rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no rows"),
        ("source,target,weight\n", "no rows follow the header"),
        ("a b 1\n\nb c nan\n", "line 3: 'weight' is 'nan'"),
        ("a b 1\nb c -inf\n", "line 2: 'weight' is '-inf'"),
        ("a,b,1\nb,c,\n", "line 2: 'weight' is empty"),
        ("a b 1\nb c\n", "line 2: found 2 cells"),
        ("a b\nb c 1\n", "line 1: found 2 cells"),
        ("a b 1\nb c heavy\n", "line 2: 'weight' is 'heavy', which is not a number"),
        ("a b 1\nb c 1_0\n", "'1_0', which is not a number"),
        ("a b 1e308\nb a 1e308\n", "add up to infinity"),
        ("a,b,1\n,c,2\n", "line 2: 'source' is empty"),
        ("a b\nb c\n", "has no weights.*--scores"),
        ("x y cost\na b 1\n", "neither a known header"),
        ("0 1 2 5\n", "neither a known header"),
        ("source,target,cost\na,b,1\n", "no weight column.*'cost'"),
        ("source,target,weight,weight\na,b,1,2\n", "2 columns named 'weight'"),
        ("source,target,weight\na,b,1,5\nb,c,2,5\n", "line 2: found 4 cells"),
        ("a\tb\t1,234\n", "decimals or thousands"),
        ("a;b;1.234\nb;c;0,5\n", "decimals or thousands"),
        ('a,b,1\n"b,c,2\nc,d,3\n', "line 2: cannot split"),
        (gzip.compress(CLEAN.encode())[:-6], "incomplete archive"),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n1 2 5\n", "Matrix Market"),
        ("c a comment\np tw 2 1\n1 2\n", "PACE"),
        (b"PK\x03\x04\x00", "workbook"),
        (b"\x89HDF\r\n\x00\x00", "binary"),
    ],
)
def test_bad_edge_lists_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_graph(write(content))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        read_graph(tmp_path / "absent.csv")


def test_repeated_pairs_add_up_in_any_order(write, caplog):
    lines = ["a b 0.1", "b a 0.2", "a b 0.3", "c c 4", "b c 1"]
    forward, backward = (read_graph(write("\n".join(rows))) for rows in (lines, lines[::-1]))
    assert weights(forward) == {("a", "b"): 0.6, ("c", "c"): 4, ("b", "c"): 1}
    assert list(forward.edges(data=True)) == list(backward.edges(data=True))
    assert "1 pair listed more than once" in caplog.text


@pytest.mark.parametrize(
    "scores", ["a 2\nc -1\n", "score,node\n2,a\n-1,c", "#label score\na 2\nc -1"]
)
def test_scores_make_weights_optional(write, scores):
    graph = read_graph(write("a b\nb c\n"), write(scores, "scores"))
    assert dict(graph.nodes(data="score", default=0)) == {"a": 2, "b": 0, "c": -1}
    assert set(weights(graph).values()) == {0}


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ("a 1\nz 2\n", "line 2: 'z' is not in the graph"),
        ("a 1\na 2\n", "line 2: 'a' has a second score"),
        ("a 1\nb NA\n", "line 2: 'score' is 'NA'"),
        ("a\nb\n", "line 1: found 1 cell"),
        ("a b 1\n", "neither a known header"),
    ],
)
def test_bad_scores_are_refused(write, scores, message):
    with pytest.raises(InputError, match=message):
        read_graph(write("a b 1\n"), write(scores, "scores"))
