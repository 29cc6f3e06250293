"""Arrow's columns against the plain splitter, which defines how a row is split."""

import math
import re
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from mwcis import InputError, bio
from mwcis.formats import decode, limits, unpack
from mwcis.formats.tables import blocks
from mwcis.formats.tables.column import PLAIN_NUMBER, Words
from mwcis.formats.tables.read import frame_table, read_table
from mwcis.formats.tables.rows import Splitter

USUAL = ["a", "b", "é", "1.5", "NA", "nan", '"a"', '"NA"']
ODD = ["", " a ", " NA", '""', '"a,b"', '"a b"', '"a""b"', '"a\nb"', 'a"b', "#a", '"#a"', "a\xa0b"]
cells = st.sampled_from(USUAL) | st.sampled_from(USUAL + ODD)
rows = st.lists(cells, min_size=3, max_size=3) | st.lists(cells, min_size=2, max_size=4)


def as_rows(part):
    lines = part.lines.tolist()
    texts = zip(*(column.texts() for column in part.columns), strict=True)
    return [
        (line, [*row[:width], *part.overflow.get(line, [])])
        for line, row, width in zip(lines, texts, part.widths, strict=True)
    ]


@given(st.lists(rows, min_size=1, max_size=12), st.sampled_from(",\t "), st.sampled_from([1, 999]))
def test_blocks_are_split_as_rows_are(table, delimiter, smallest):
    text = "".join(delimiter.join(row) + "\n" for row in table)
    splitter = Splitter(delimiter, "table")
    try:
        expected = splitter.rows_and_comments(text)
    except InputError:
        reject()
    with patch.object(blocks, "SMALLEST_BLOCK", smallest):
        part = blocks.joined(list(blocks.BlockSplitter(splitter, 3).parts(text.encode(), 1)))
    assert (as_rows(part), part.comments) == expected
    assert all(len(set(c.words.texts)) == c.words.size for c in part.columns)


@given(st.lists(st.text("01.+-eExnif_ ", max_size=5), unique=True))
def test_only_plain_numbers_are_typed(texts):
    expected = [float(text) if re.fullmatch(PLAIN_NUMBER, text) else math.nan for text in texts]
    np.testing.assert_array_equal(Words(texts).plain_numbers, expected)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(unpack, "CHUNK_BYTES", 500)
    monkeypatch.setattr(decode, "BLOCK_BYTES", 3000)


def links(count):
    return [f"P{i % 97} Q{i % 89} {150 + i * 37 % 850}\n" for i in range(count)]


@pytest.mark.usefixtures("small_blocks")
def test_rows_that_are_sieved_as_they_pass_are_the_weak_ones(tmp_path, caplog):
    caplog.set_level("INFO")
    (path := tmp_path / "links").write_text(
        "protein1 protein2 combined_score\n" + "".join(links(3000))
    )
    network = bio.read_network(path, min_confidence=700)
    assert "3,000 rows" in caplog.text
    strong = pd.read_csv(path, sep=" ").query("combined_score >= 700")
    assert network[["source", "target"]].to_numpy().tolist() == sorted(
        strong[["protein1", "protein2"]].to_numpy().tolist()
    )


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("P Q high\n", "'combined_score' is 'high'"),
        ("P Q\n", "found 2 cells"),
        ('P "Q 1\n', "cannot split"),
    ],
)
def test_a_fault_in_a_late_block_has_its_line(tmp_path, row, message):
    lines = ["protein1 protein2 combined_score\n", *links(2000), row, *links(500)]
    (path := tmp_path / "links").write_text("".join(lines))
    with pytest.raises(InputError, match=f"line 2002: {message}"):
        bio.read_network(path, min_confidence=700)


def test_the_numbers_of_a_frame_never_become_text():
    values = [0.1 + 0.2, 5e-324, math.nan, -math.inf]
    table = frame_table(pd.DataFrame({"x": values}), "frame")
    np.testing.assert_array_equal(table.numbers(0), values)
    assert "texts" not in vars(table.cells(0).words)


def table_of(text):
    return read_table(decode.Document("file", text.encode()))


@pytest.mark.parametrize("cell", ["a,", '"a",', "a ", "a\t"])
@pytest.mark.parametrize("rows_above", [0, 200])
def test_columns_are_limited(monkeypatch, cell, rows_above):
    monkeypatch.setattr(limits, "MOST_COLUMNS", 50)
    above = f"{cell}b\n" * rows_above
    assert table_of(f"{above}{cell * 49}b\n").widths.max() == 50
    with pytest.raises(InputError, match=f"line {rows_above + 1}, has more than 50 columns"):
        table_of(f"{above}{cell * 50}b\n")


def test_comments_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "MOST_COMMENTS", 300)
    assert len(table_of("#\n" * 150 + "a,b\n#\n" * 150).comments) == 300
    with pytest.raises(InputError, match="more than 300 comment lines"):
        table_of("#\n" * 151 + "a,b\n#\n" * 150)


def test_short_rows_below_wide_ones_are_limited_but_empty_lines_are_not(monkeypatch):
    monkeypatch.setattr(limits, "CELLS_ALWAYS_ALLOWED", 1000)
    wide = "a," * 99 + "b\n"
    table = table_of("\n" * 500 + wide * 100 + "\n" * 9000 + wide)
    assert table.lines.tolist() == [*range(501, 601), 9601]
    with pytest.raises(InputError, match="lack more than 1,000 of theirs"):
        table_of(wide * 100 + "a\n" * 100)
