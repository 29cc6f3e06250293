"""A text file or a DataFrame as a `Table`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from mwcis.errors import InputError
from mwcis.formats import limits
from mwcis.formats.decode import DETECTED, KIND_NAMES, Dialect, Document, FilePath, load
from mwcis.formats.tables.blocks import Block, BlockSplitter, Sieve, cut_near, joined, part_of
from mwcis.formats.tables.column import Column, cell_text
from mwcis.formats.tables.rows import Row, Splitter
from mwcis.formats.tables.sniff import sniff_delimiter
from mwcis.formats.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

# The rows that show a table's width. Titles and a header are among them.
TOP_LINES = 100
QUOTED_SAMPLE = 1 << 16
EMPTY_LINES = re.compile(rb"\s*\n")
EXCEL_DELIMITER_LINE = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)


def read_table(
    source: FilePath | Document,
    dialect: Dialect = DETECTED,
    find_sieve: Callable[[list[Row]], Sieve | None] | None = None,
) -> Table:
    """At least one row of cells. The caller knows what its header looks like.

    `find_sieve` gets the top rows, comments among them, and may have later rows dropped as they
    pass. Some of those stay all the same, so the caller has to judge the rows again.
    """
    document = load(source, dialect)
    name = document.name
    if document.kind != "text":
        raise InputError(
            f"{name} is {KIND_NAMES[document.kind]}, which mwcis does not read here. "
            "Export the table as comma- or tab-separated text."
        )
    start, delimiter = document.start, document.dialect.delimiter
    if delimiter and delimiter != " " and delimiter not in start:
        delimiter = None  # One option serves all files of a command, and this is not its file.
    if declared := EXCEL_DELIMITER_LINE.match(start):
        delimiter, start = delimiter or declared[1], start[declared.end() :]
    splitter = Splitter(delimiter or sniff_delimiter(start, name), name)
    blocks = _numbered_blocks(document, has_declaration=bool(declared))
    top, comments, rest = _top(blocks, splitter)
    width = Counter(len(row.cells) for row in reversed(top)).most_common(1)[0][0]
    sieve = find_sieve(sorted(comments + top)) if find_sieve and rest.text else None
    by_block = BlockSplitter(splitter, width, sieve if sieve and sieve.column < width else None)
    parts, held = [part_of(top, width, comments)], 0
    for part in by_block.all_parts(chain([rest], blocks)):
        parts.append(part)
        if (held := held + part.bytes) > limits.KEPT_WHILE_CHECKING:
            document.check_limits()
    table = Table.of(
        name,
        joined(parts),
        delimiter=splitter.delimiter,
        decimal=document.dialect.decimal,
        is_quoted=start.count('"', 0, QUOTED_SAMPLE) >= 2 * start.count("\n", 0, QUOTED_SAMPLE),
    )
    return table.without_margin()


def _numbered_blocks(document: Document, has_declaration: bool) -> Iterator[Block]:
    line = 1
    for text in _whole_rows(document):
        if has_declaration and line == 1:
            text, line = text.partition(b"\n")[2], 2
        yield Block(text, line)
        line += limits.count_byte(text, b"\n")


def _top(blocks: Iterator[Block], splitter: Splitter) -> tuple[list[Row], list[Row], Block]:
    """The first rows, the comments up to them, and the rest of their block."""
    comments = []
    for text, line in blocks:
        while text:
            top = text[: _end_of_top(text)]
            rows, more = splitter.rows_and_comments(top.decode(), line)
            text, line = text[len(top) :], line + top.count(b"\n")
            comments += more
            if rows:
                return rows, comments, Block(text, line)
    raise InputError(f"{splitter.name} has no rows. Check that it is the right file, and complete.")


def _whole_rows(document: Document) -> Iterator[bytes]:
    """Blocks that end where a row does. Each is held back until it is known not to be the last."""
    rest = b""
    for block in document.blocks():
        if cut := cut_near(rest, len(rest)):
            yield rest[:cut]
        rest = rest[cut:] + block
    yield rest


def _end_of_top(block: bytes) -> int:
    end = empty.end() if (empty := EMPTY_LINES.match(block)) else 0
    for _ in range(TOP_LINES):
        if not (end := block.find(b"\n", end) + 1):
            return len(block)
    if not block.count(b'"', 0, end) % 2:
        return end
    cut = cut_near(block, end)
    return len(block) if block.count(b'"', 0, cut) % 2 else cut


def frame_table(frame: pd.DataFrame, name: str) -> Table:
    """The frame's own columns and index. Numbers stay numbers, and pass the checks of a file's."""
    if frame.empty:
        raise InputError(f"{name} is empty. Pass at least one row.")
    header = [str(column) for column in frame.columns]
    columns = [frame.iloc[:, i] for i in range(len(header))]
    if frame.index.names != [None] or type(frame.index).__name__ != "RangeIndex":
        for level in reversed(range(frame.index.nlevels)):
            label = str(frame.index.names[level] or "")
            if label not in header:
                header.insert(0, label)
                columns.insert(0, frame.index.get_level_values(level).to_series())
    return Table.of_columns(name, header, list(map(_frame_column, columns)))


def _frame_column(series: pd.Series) -> Column:
    series = series.infer_objects()
    if series.dtype.kind in "iuf":
        is_whole = series.dtype.kind != "f" and not series.hasnans
        values = (
            series.to_numpy(series.dtype.type)
            if is_whole
            else series.to_numpy(float, na_value=np.nan)
        )
        return Column.of_numbers(values)
    try:
        codes, cells = series.factorize()
    except TypeError:  # A list, say, has no hash.
        return Column.of(map(cell_text, series.where(series.notna(), None).tolist()))
    # A missing cell has the code -1, which leads to the last word.
    return Column.of([*map(cell_text, cells.tolist()), ""]).at(codes)
