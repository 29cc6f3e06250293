"""Text to columns, a block of lines at a time.

Arrow splits each block whose rows are regular: one to a line, all of one width, and quoted as in
RFC 4180. Any other block is halved until its odd lines are in a small piece, for `rows.Splitter`.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from mwcis.errors import InputError
from mwcis.formats import limits
from mwcis.formats.tables import arrow
from mwcis.formats.tables.column import Column, Words
from mwcis.formats.tables.rows import Row, Splitter

SMALLEST_BLOCK = 1 << 13
# A row of the full width has at most one.
CELLS_PER_BYTE = 4
# A row that starts like this may be a comment, or have no filled cell.
COMMENT_START = r"^\s*[#%]"
# In a file that is split at spaces, Arrow would not split at these.
OTHER_SPACES = r"[\t\v\f\x1c-\x1f\x85\p{Zl}\p{Zp}]|[^\P{Zs} ]"
# What a bare NA becomes in a row without and with quoted names.
BARE = arrow.strings(["NA", ""])
QUOTE, LINE_END = b'"\n'


class Block(NamedTuple):
    """Whole rows, the first of them on this line."""

    text: bytes
    line: int


class Sieve(NamedTuple):
    """`keeps` flags the rows to keep, given their cells in this column."""

    column: int
    keeps: Callable[[Column], np.ndarray]


class Part(NamedTuple):
    """Some rows, cut or padded to the table's width. `overflow` has what was cut, by line."""

    columns: list[Column]
    lines: np.ndarray
    widths: np.ndarray
    overflow: dict[int, list[str]]
    comments: list[Row]
    sieved: int = 0

    @property
    def bytes(self) -> int:
        held = sum(column.codes.nbytes + column.words.array.nbytes for column in self.columns)
        loose = sum(map(len, self.overflow.values())) + sum(len(c.cells) for c in self.comments)
        return held + self.lines.nbytes + self.widths.nbytes + 60 * loose


def part_of(rows: list[Row], width: int, comments: Iterable[Row] = ()) -> Part:
    padding = [""] * width
    cells = [(row.cells + padding)[:width] for row in rows]
    return Part(
        [Column.of(row[i] for row in cells) for i in range(width)],
        np.array([row.number for row in rows], np.int32),
        np.array([len(row.cells) for row in rows], np.int32),
        {row.number: row.cells[width:] for row in rows if len(row.cells) > width},
        list(comments),
    )


def joined(parts: list[Part]) -> Part:
    if len(parts) == 1:
        return parts[0]
    return Part(
        [_joined_column(pieces) for pieces in zip(*(part.columns for part in parts), strict=True)],
        np.concatenate([part.lines for part in parts]),
        np.concatenate([part.widths for part in parts]),
        {line: cells for part in parts for line, cells in part.overflow.items()},
        [comment for part in parts for comment in part.comments],
        sum(part.sieved for part in parts),
    )


def _joined_column(pieces: tuple[Column, ...]) -> Column:
    known = pc.dictionary_encode(pa.concat_arrays([piece.words.array for piece in pieces]))
    renamed: np.ndarray = arrow.to_numpy(known.indices).astype(_code_type(len(known.dictionary)))
    starts = np.cumsum([0, *(piece.words.size for piece in pieces)])
    codes = [renamed[start:][piece.codes] for start, piece in zip(starts, pieces, strict=False)]
    return Column(np.concatenate(codes), Words(known.dictionary))


def _code_type(words: int) -> type:
    return np.int16 if words < 2**15 else np.int32


def cut_near(block: bytes, place: int) -> int:
    """The last end of a row up to `place`, or else the first after it; 0 if there is none.

    A line end with an odd number of quotes before it lies inside a cell, unless they are stray.
    """
    if QUOTE not in block:
        return block.rfind(b"\n", 0, place) + 1 or block.find(b"\n") + 1
    data = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(data == LINE_END) + 1
    closed = ends[np.searchsorted(np.flatnonzero(data == QUOTE), ends) % 2 == 0]
    ends = closed if len(closed) else ends
    return int(ends[max(int(np.searchsorted(ends, place, "right")) - 1, 0)]) if len(ends) else 0


class BlockSplitter:
    def __init__(self, splitter: Splitter, width: int, sieve: Sieve | None = None) -> None:
        self.splitter, self.width, self.sieve = splitter, width, sieve
        self.delimiter = splitter.delimiter.encode()
        self.names = [str(i) for i in range(width)]
        # Each piece has a price for each column, however few its rows.
        self.smallest = SMALLEST_BLOCK * (1 + width // 32)
        self.spare_cells = limits.CELLS_ALWAYS_ALLOWED

    def all_parts(self, blocks: Iterator[Block]) -> Iterator[Part]:
        """From the second block on, a thread splits one block while the next is unpacked."""
        yield from self.parts(*next(blocks))
        with ThreadPoolExecutor(1) as thread:
            pending: Callable[[], list[Part]] = list
            for block in blocks:
                yield from pending()
                pending = partial(list, self.parts(*block))
                with suppress(RuntimeError):  # Short of memory, no thread starts.
                    pending = thread.submit(copy_context().run, pending).result
            yield from pending()

    def parts(self, block: bytes, line: int) -> Iterator[Part]:
        if not block:
            return
        if (part := self._regular(block, line)) is not None:
            yield part
            return
        middle = cut_near(block, len(block) // 2) if len(block) > self.smallest else 0
        # Halves that are far apart in size mean long rows, which only the splitter can take.
        if len(block) < 8 * middle < 7 * len(block) and self._has_paired_quotes(block[:middle]):
            yield from self.parts(block[:middle], line)
            yield from self.parts(block[middle:], line + block.count(b"\n", 0, middle))
        else:
            rows, comments = self.splitter.rows_and_comments(block.decode(), line)
            self._check_padding(rows, len(block))
            yield part_of(rows, self.width, comments)

    def _check_padding(self, rows: list[Row], size: int) -> None:
        self.spare_cells += CELLS_PER_BYTE * size - len(rows) * self.width
        if self.spare_cells < 0:
            raise InputError(
                f"{self.splitter.name} starts with rows of {self.width:,} cells, and its later "
                f"rows lack more than {limits.CELLS_ALWAYS_ALLOWED:,} of theirs, which is the "
                "limit. Give every row one cell for each column."
            )

    def _regular(self, block: bytes, line: int) -> Part | None:
        if len(self.delimiter) > 1 or not self._has_paired_quotes(block, within_lines=True):
            return None
        if limits.count_byte(block, b"\n") * self.width > CELLS_PER_BYTE * len(block):
            return None  # Arrow would fill each empty line with cells.
        try:
            table = self._read(block)
        except pa.ArrowInvalid:
            return None
        arrays = [column.combine_chunks() for column in table.columns]
        if self._is_odd(arrays, block):
            return None
        lines = np.arange(line, line + len(table), dtype=np.int32)
        is_quoting = np.zeros(len(table), bool)
        if QUOTE in block and any(array.null_count for array in arrays):
            is_quoting[self._lines_that_quote_names(block)] = True
        if self.sieve is not None:
            kept = self.sieve.keeps(_encoded(arrays[self.sieve.column], is_quoting))
            arrays = [array.filter(arrow.flags(kept)) for array in arrays]
            lines, is_quoting = lines[kept], is_quoting[kept]
        columns = [_encoded(array, is_quoting) for array in arrays]
        filled = np.zeros(len(lines), bool)
        for column in columns:
            if (filled := filled | column.is_filled()).all():
                break
        else:
            columns, lines = [column.at(filled) for column in columns], lines[filled]
        widths = np.full(len(lines), self.width, np.int32)
        return Part(columns, lines, widths, {}, [], len(table) - len(filled))

    def _read(self, block: bytes) -> pa.Table:
        """A bare NA is null. An empty line is a row, so that rows and lines stay in step."""
        return csv.read_csv(
            pa.py_buffer(block),
            csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=self.names),
            csv.ParseOptions(delimiter=self.splitter.delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(self.names, pa.large_string()),
                null_values=["NA"],
                strings_can_be_null=True,
                quoted_strings_can_be_null=False,
            ),
        )

    def _has_paired_quotes(self, block: bytes, within_lines: bool = False) -> bool:
        """Whether each quote opens or closes a cell, and none is left open."""
        if QUOTE not in block:
            return True
        data = np.frombuffer(b"\n" + block + b"\n", np.uint8)
        quotes = np.flatnonzero(data == QUOTE)
        ends = np.flatnonzero(data == LINE_END) if within_lines else [len(data)]
        is_edge = np.zeros(256, bool)
        is_edge[[QUOTE, LINE_END, *self.delimiter]] = True
        return not (np.searchsorted(quotes, ends) % 2).any() and bool(
            is_edge[data[quotes[::2] - 1]].all() and is_edge[data[quotes[1::2] + 1]].all()
        )

    def _lines_that_quote_names(self, block: bytes) -> np.ndarray:
        """The lines, from 0, with quotes around a cell that needs none."""
        data = np.frombuffer(b"\n" + block + b"\n", np.uint8)
        opening, closing = np.flatnonzero(data == QUOTE).reshape(-1, 2).T
        marks, ends = np.flatnonzero(data == self.delimiter[0]), np.flatnonzero(data == LINE_END)
        is_whole_cell = (data[opening - 1] != QUOTE) & (data[closing + 1] != QUOTE)
        has_no_mark = np.searchsorted(marks, opening) == np.searchsorted(marks, closing)
        return np.searchsorted(ends, opening[is_whole_cell & has_no_mark]) - 1

    def _is_odd(self, arrays: list[pa.Array], block: bytes) -> bool:
        def any_match(array: pa.Array, pattern: str) -> bool:
            return bool(pc.any(pc.match_substring_regex(array, pattern)).as_py())

        if (b"#" in block or b"%" in block) and any_match(arrays[0], COMMENT_START):
            return True
        if self.delimiter != b" ":
            return False
        # A run of spaces is one separator.
        if any(pc.min(pc.binary_length(array)).as_py() == 0 for array in arrays):
            return True
        is_plain = block.isascii() and not any(mark in block for mark in b"\t\v\f\x1c\x1d\x1e\x1f")
        return not is_plain and any(any_match(array, OTHER_SPACES) for array in arrays)


def _encoded(array: pa.Array, is_quoting: np.ndarray) -> Column:
    """The column without the spaces around its cells. See `Splitter` for the bare NA."""
    known = pc.dictionary_encode(array, null_encoding="encode")
    codes, words = arrow.to_numpy(known.indices), known.dictionary
    if array.null_count:
        is_bare = arrow.to_numpy(array.is_null())
        codes = codes - (codes > codes[is_bare.argmax()])
        codes[is_bare] = len(words) - 1 + is_quoting[is_bare]
        words = pa.concat_arrays([words.drop_null(), BARE])
    trimmed = pc.utf8_trim_whitespace(words)
    is_padded = not trimmed.equals(words)
    if is_padded or (
        array.null_count and pc.sum(pc.is_in(words, value_set=BARE)).as_py() > len(BARE)
    ):
        known = pc.dictionary_encode(trimmed)
        codes, words = arrow.to_numpy(known.indices)[codes], known.dictionary
    return Column(codes.astype(_code_type(len(words))), Words(words))
