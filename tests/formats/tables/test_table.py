"""The table reader, and the weighted edge lists on top of it."""

import bz2
import csv
import gzip
import io
import lzma
from functools import partial

import pytest
from graph_files import read_graph
from hypothesis import given
from hypothesis import strategies as st

from mwcis import InputError
from mwcis.formats.decode import Dialect, Document
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.tables.read import read_table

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
    "R's escapes": '"source" "target" "weight" "note"\n"nan" "NA" 1.5 "\\"a\\""\n"NA" "é" -0.25 ""',
    "space after a quote": 'source,target,weight\n"nan" ,"NA" ,1.5\nNA,é,-0.25\n',
    "tabs as padding": CLEAN.replace(",", ",\t"),
    "bars": CLEAN.replace(",", "|"),
    "Excel's sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "many titles": '"Best" graph\nof the\nwhole\nyear\nso far\n' + CLEAN,
    "header's words in a title": "Edges from A to B\n" + CLEAN.replace(",", " "),
    "header's words in a comment": "# edges from A to B\nnan NA 1.5\nNA é -0.25",
    "quoted comment": CLEAN + '"# one, two",,\n',
    "two files joined": CLEAN.replace("\nNA", "\n\ufeffsource,target,weight\nNA"),
    "minus sign": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{module.__name__: module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_graph(write, dialect):
    assert weights(read_graph(write(DIALECTS[dialect]))) == EDGES


names = st.text("ab1 ,;.\"'é#\t\n-", min_size=1, max_size=6).filter(
    lambda name: name == name.strip()
)
words = st.text("ab1é_", min_size=1, max_size=6)


@given(
    data=st.data(),
    delimiter=st.sampled_from(",;\t "),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from(["", "\n\n", "# a, b; c\n", "My graph\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    compress=st.sampled_from(
        [bytes, gzip.compress, bz2.compress, partial(lzma.compress, preset=0)]
    ),
)
def test_random_tables_in_random_dialects_are_read_back(
    tmp_path_factory, data, delimiter, decimal, quoting, line_end, above, encoding, compress
):
    cells = names if quoting == csv.QUOTE_ALL else words
    rows = data.draw(
        st.lists(st.tuples(cells, cells, st.floats(-1e9, 1e9)), min_size=1, max_size=6)
    )
    rows.append(("a", "b", 0.5))  # Shows which mark is the decimal one.
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    writer.writerow(["source", "target", "weight"])
    writer.writerows((u, v, repr(weight).replace(".", decimal)) for u, v, weight in rows)
    path = tmp_path_factory.getbasetemp() / "random-table"
    path.write_bytes(compress((above + text.getvalue()).replace("\n", line_end).encode(encoding)))
    table = read_table(path).with_header(named_ends)
    assert list(zip(table.texts(0), table.texts(1), table.numbers(2), strict=True)) == rows


@pytest.mark.parametrize("delimiter", ",;\t |")
def test_line_breaks_in_quotes_do_not_hide_the_delimiter(write, delimiter):
    rows = [["source", "target"], ["a\nb", "c\nd"], ["e\nf", "g\nh"]]
    text = "".join(delimiter.join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    assert [row.cells for row in read_table(write(text)).top(9)] == rows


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
        ("a b 1e308\nb a 1.5e308\n", "add up to infinity"),
        ("a,,1\n,c,2\n", "no edge has a name at both ends"),
        ("0 1 2 5\n", "neither a known header"),
        ("source,target,x,y\na,b,1,2\n", "no weight column.*'x', 'y'"),
        ("source,target,weight,weight\na,b,1,2\n", "2 columns named 'weight'"),
        ("source,target,weight\na,b,1,5\nb,c,2,5\n", "line 2: found 4 cells"),
        ("a\tb\t1,234\n", "decimals or thousands"),
        ("a;b;1.234\nb;c;987\n", "decimals or thousands"),
        ("a;b;1.234\nb;c;0,5\n", "decimals or thousands"),
        ('a,b,1\n"b,c,2\nc,d,3\n', "line 2: cannot split"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-6], "incomplete archive"),
        (b"PK\x03\x04\x00", "incomplete archive"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"a,b,1\n\x81,b,2", "`encoding`"),
        ('{"nodes": []}', "JSON"),
        ("node,score\na,1\n", "this file as `scores`"),
        pytest.param(b"a,b,1\n" * 1000 + bytes(100), "damaged", id="zeros at the end"),
        (b"\x89HDF\r\n\x00\x00", "binary"),
    ],
)
def test_bad_edge_lists_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_graph(write(content))


def test_a_cell_may_be_longer_than_the_csv_module_allows(write):
    note = "a, " * 100_000 + "b"
    assert read_table(write(f'x,y,"{note}"\nz,y,\n')).row(0).cells == ["x", "y", note]


def column(text, **dialect):
    table = read_table(Document("numbers", text.encode(), Dialect(**dialect)))
    return (
        table.with_names(["name", "number", "other"][: len(table.row(0).cells)]).numbers(1).tolist()
    )


@pytest.mark.parametrize(
    ("text", "dialect", "numbers"),
    [
        ("a,<0.001\nb,< 2.2e-16\nc,>0.99", {}, [0.001, 2.2e-16, 0.99]),
        ("a;<0,001\nb;1,2E-05", {}, [0.001, 1.2e-5]),
        ("a\t1,234.5\nb\t1,000", {}, [1234.5, 1000]),
        ("a;1.234,5\nb;1.000", {}, [1234.5, 1000]),
        ("a;1\xa0234,5\nb;2 000", {}, [1234.5, 2000]),
        ("a;1,234", {}, [1.234]),
        ("a\t1,234\t0,5", {}, [1.234]),
        ("a\t1,234", {"decimal": "comma"}, [1.234]),
        ("a\t1,234", {"decimal": "point"}, [1234]),
        ("a;1.234\nb;0,5", {"decimal": ","}, [1234, 0.5]),
        ("a;b,1\nc;d,2", {"delimiter": "comma"}, [1, 2]),
        ("a:1", {"delimiter": ":"}, [1]),
    ],
)
def test_numbers_as_people_write_them(text, dialect, numbers):
    assert column(text, **dialect) == numbers


@pytest.mark.parametrize(
    ("text", "dialect", "message"),
    [
        ("a;1.234;0,5", {}, "line 1.*decimal='comma'"),
        ("a;1,234;0.5", {}, "line 1.*decimal='point'"),
        ("a;1,234\nb;1.234", {}, "decimal="),
        ("a;0.5\nb;0,5", {}, "line 2.*the same mark"),
        ("a,<", {}, "not a number"),
        ("a,5%", {}, "not a number"),
        ("a;b,c\nd;e,f", {}, "delimiter='comma' or delimiter='semicolon'"),
        ("a,1", {"delimiter": "tabs"}, "cannot separate"),
        ("a,1", {"decimal": ";"}, "not a decimal mark"),
        ("a,1", {"encoding": "hex"}, "not a text encoding"),
        ("é,1", {"encoding": "ascii"}, "is not ascii text"),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, dialect, message):
    with pytest.raises(InputError, match=message):
        column(text, **dialect)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("a,b,1\n,c,2\n", "dropped 1 row with an empty name, first on line 2"),
        ("a,7,1\n7.0,b,2\n", "'7', '7.0' are read as two nodes"),
        ("a,b,1\n#1,b,2\n", "may be data, first on line 2"),
        ('source,target,weight,note\na,b,1,"\nb,c,2,"\n', "line 2: a quote joins 2 lines"),
        ("3 3 2\n1 2 5\n2 3 6\n", "line 1 is read as an edge"),
    ],
)
def test_a_doubtful_reading_is_announced(write, caplog, text, warning):
    read_graph(write(text))
    assert warning in caplog.text


def test_a_column_is_named_or_numbered_as_in_the_file(write):
    table = read_table(write(",source,target,P.Value,x,x\n,a,b,1,2,3")).with_header(named_ends)
    assert [table.column(name) for name in ("target", "p_value", "2", 6)] == [1, 2, 0, 4]
    with pytest.raises(InputError, match="number of one: 5 or 6"):
        table.column("x")
    with pytest.raises(InputError, match=r"no column '7'.*from 2 to 6"):
        table.column(7)
