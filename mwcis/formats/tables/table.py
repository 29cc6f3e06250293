"""The one kind of table, whatever it was read from. It is held by column."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, tee
from typing import Any

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats.tables import numerals
from mwcis.formats.tables.blocks import Part, part_of
from mwcis.formats.tables.column import Column
from mwcis.formats.tables.numbers import read_numbers
from mwcis.formats.tables.rows import Row, trimmed
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.notes import logger

log = logger(__name__)

HEADER_SEARCH_ROWS = 30
DECIMAL_SEARCH_ROWS, DECIMAL_SEARCH_CELLS = 200, 100_000
MOST_PADDED_CELLS = 100

Columns = Mapping[str, str | int]
"""What the user said: for each role, a column's name or its number from 1."""


@dataclass(frozen=True, eq=False)
class Table:
    """Rows may differ in width until there is a header. Then each has one cell under each name."""

    name: str
    columns: Sequence[Column]
    # For each row: its number in the file, and how many cells it has there.
    lines: np.ndarray
    widths: np.ndarray
    # By that number: the cells of a row that is wider than `columns`.
    overflow: Mapping[int, list[str]] = field(default_factory=dict)
    header: Sequence[str] = ()
    comments: Sequence[Row] = ()
    delimiter: str = ""
    row_word: str = "line"
    decimal: str | None = None
    empty_first_columns: int = 0
    # How many rows a sieve dropped while the file was read.
    sieved: int = 0
    # Whether the file puts quotes around its cells, and how often it repeats its header.
    is_quoted: bool = False
    header_repeats: int = 0

    @classmethod
    def of(cls, name: str, part: Part, **details: Any) -> Table:
        cells = part.columns, part.lines, part.widths, part.overflow
        return cls(name, *cells, comments=part.comments, sieved=part.sieved, **details)

    @classmethod
    def of_rows(cls, name: str, rows: list[Row], **details: Any) -> Table:
        width = max((len(row.cells) for row in rows), default=0)
        return cls.of(name, part_of(rows, width), **details)

    @classmethod
    def of_columns(
        cls, name: str, header: Sequence[str], columns: Sequence[Column], row_word: str = "row"
    ) -> Table:
        lines = np.arange(1, len(columns[0].codes) + 1)
        widths = np.full(len(lines), len(columns))
        return cls(name, columns, lines, widths, header=header, row_word=row_word)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, i: int) -> Row:
        line, width = int(self.lines[i]), self.widths[i]
        cells = [column.cell(i) for column in self.columns[:width]]
        return Row(line, cells + self.overflow.get(line, []))

    def top(self, most: int) -> list[Row]:
        return [self.row(i) for i in range(min(most, len(self)))]

    def at(self, rows: np.ndarray | slice) -> Table:
        columns = [column.at(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], widths=self.widths[rows])

    def cells(self, column: int) -> Column:
        """A row that is too short has an empty cell."""
        if column < len(self.columns):
            return self.columns[column]
        place = column - len(self.columns)
        rows = np.flatnonzero(self.widths > column) if self.overflow else np.zeros(0, int)
        found = Column.of(["", *(self.overflow[line][place] for line in self.lines[rows].tolist())])
        codes = np.zeros(len(self), np.int32)
        codes[rows] = found.codes[1:]
        return Column(codes, found.words)

    def filled_widths(self) -> np.ndarray:
        """For each row, the number of its cells up to the last filled one."""
        widths = np.zeros(len(self), np.int32)
        for width, column in enumerate(self.columns, 1):
            widths[column.is_filled()] = width
        for i in np.flatnonzero(self.widths > len(self.columns)).tolist():
            if beyond := len(trimmed(self.overflow[int(self.lines[i])])):
                widths[i] = len(self.columns) + beyond
        return widths

    def without_margin(self) -> Table:
        """Without the first columns, where those are empty throughout."""
        filled = (i for i, column in enumerate(self.columns) if column.is_filled().any())
        if not (margin := next(filled, 0)):
            return self
        columns, widths = self.columns[margin:], self.widths - margin
        return replace(self, columns=columns, widths=widths, empty_first_columns=margin)

    def error(self, row: int | Row, message: str) -> InputError:
        line = row.number if isinstance(row, Row) else self.lines[row]
        return InputError(f"{self.name}, {self.row_word} {line}: {message}")

    def cell_error(self, column: int, cell: str, fault: str) -> InputError:
        row = int(self.cells(column).map(cell.__eq__).argmax())
        return self.error(row, f"{self.title(column)} is {sample([cell])}, {fault}")

    def with_header(
        self, is_header: Callable[[list[str]], bool], *, named_rows: bool = False
    ) -> Table:
        """Start at the first row whose cells `is_header` accepts; with none, change nothing.

        R writes no header cell above its row names. They must be 1, 2, 3... unless `named_rows`.
        """
        if self.header or (header := self._header_row(is_header)) is None:
            return self
        place = int(np.searchsorted(self.lines, header.number))
        is_comment = header in self.comments
        below = self.at(slice(place + (not is_comment), None))
        if not is_comment and (repeats := self._copies_of(place)[place + 1 :]).any():
            log.info("%s: skipped %s of the header", self.name, count(int(repeats.sum()), "repeat"))
            below = replace(below.at(~repeats), header_repeats=int(repeats.sum()))
        if not len(below):
            raise self.error(header, "no rows follow the header. Check that the file is complete.")
        if place:
            log.info("%s: skipped %s above the header", self.name, count(place, "line"))
        names = header.cells
        if below._has_row_names(len(names), named_rows):
            names = ["", *names]
        comments = [row for row in self.comments if row != header]
        return replace(below, comments=comments).with_names(names)

    def with_names(self, names: Sequence[str]) -> Table:
        """Name the columns, and check that every row has that many."""
        width, needed = len(names), max(len(trimmed(names)), 1)
        if width - needed > MOST_PADDED_CELLS:
            names, width = names[:needed], needed
        misfits = self.widths < needed
        if self.widths.max() > width:
            misfits |= self.filled_widths() > width
        if misfits.any():
            row = self.row(int(misfits.argmax()))
            raise self.error(
                row,
                f"found {count(len(trimmed(row.cells)), 'cell')} ({sample(row.cells)}) but "
                f"expected {needed} ({sample(names)}). Give every row one cell for each column, "
                "start a note with #, and put quotes around a cell that holds the separator. "
                f"If the cells are split wrongly, give {keyword('delimiter')}.",
            )
        self._warn_of_rows_in_comments(needed)
        columns, widths = list(map(self.cells, range(width))), np.broadcast_to(width, len(self))
        return replace(self, header=names, columns=columns, widths=widths, overflow={})

    def find(self, keys: Iterable[str]) -> int | None:
        """The column for the first of `keys` that the header has."""
        header = list(map(key, self.header))
        for wanted in keys:
            if (found := header.count(wanted)) > 1:
                raise InputError(
                    f"{self.name} has {found} columns named {self.header[header.index(wanted)]!r}. "
                    f"Choose one by its number with {column_keyword()}, or remove the others."
                )
            if found:
                return header.index(wanted)
        return None

    def column(self, name: str | int) -> int:
        """The column that the user named, by its header or by its number from 1."""
        wanted = str(name).strip()
        width = len(self.header) or int(self.widths.max())
        matches = [i for i, cell in enumerate(self.header) if cell == wanted]
        first = self.empty_first_columns + 1
        if not matches and re.fullmatch(r"[0-9]{1,9}", wanted) and 0 <= int(wanted) - first < width:
            return int(wanted) - first
        if not matches and key(wanted):
            matches = [i for i, cell in enumerate(self.header) if key(cell) == key(wanted)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(
                f"{self.name} has {len(matches)} columns named {wanted!r}. Give {column_keyword()} "
                f"the number of one: {' or '.join(str(i + first) for i in matches[:5])}."
            )
        raise InputError(
            f"{self.name} has no column {wanted!r}: it starts with "
            f"{sample(self.header or self.row(0).cells, 20)}. Give {column_keyword()} a name from "
            f"the header, or a number from {first} to {first + width - 1}."
        )

    def number_of(self, column: int) -> int:
        """What the user calls the column."""
        return self.empty_first_columns + column + 1

    def title(self, column: int) -> str:
        name = self.header[column] if self.header else ""
        return sample([name]) if name else f"column {self.number_of(column)}"

    def filled_columns(self) -> list[int]:
        return [i for i in range(len(self.header)) if self.columns[i].is_filled().any()]

    def texts(self, column: int) -> list[str]:
        return self.cells(column).texts()

    def names(self, column: int) -> list[str]:
        """A column in which no cell may be empty. `NA` and `nan` are names like any other."""
        if not (filled := self.cells(column).is_filled()).all():
            raise self.error(
                int(filled.argmin()),
                f"{self.title(column)} is empty. Fill in the name or remove the row.",
            )
        return self.texts(column)

    def numbers(self, column: int) -> np.ndarray:
        """A column as numbers, with NaN for the missing ones. `<0.001` is read as 0.001."""
        return read_numbers(self, column)

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that some cell near the top can only be using for decimals."""
        top = self.top(min(DECIMAL_SEARCH_ROWS, 1 + DECIMAL_SEARCH_CELLS // len(self.columns)))
        return numerals.marks_shown(cell for row in top for cell in row.cells)

    def finite_numbers(self, column: int) -> np.ndarray:
        numbers = self.numbers(column)
        if not (is_finite := np.isfinite(numbers)).all():
            row = int(is_finite.argmin())
            found = sample([cell]) if (cell := self.cells(column).cell(row)) else "empty"
            raise self.error(
                row, f"{self.title(column)} is {found}. Give a finite number or remove the row."
            )
        return numbers

    def describe_rows(self) -> str:
        skipped = f" (and {count(len(self.comments), 'comment line')})" if self.comments else ""
        return f"{self.name}: {count(len(self) + self.sieved, 'row')}{skipped}"

    def _header_row(self, is_header: Callable[[list[str]], bool]) -> Row | None:
        top = self.top(HEADER_SEARCH_ROWS + 1)
        pairs = zip(top[:HEADER_SEARCH_ROWS], [*top[1:], top[-1]], strict=False)
        accepted, again = tee((row, following) for row, following in pairs if is_header(row.cells))
        # A header can look like a comment ("#node1"), but then it is the last one before the data.
        leading = [row for row in self.comments if row.number < top[0].number]
        commented = [(row, top[0]) for row in leading[-1:] if is_header(row.cells)]
        # A title can hold a header's words ("Edges from A to B"), but seldom has its width.
        fitting = (
            row
            for row, following in chain(accepted, commented)
            if len(trimmed(row.cells)) <= len(following.cells)
        )
        return next(chain(fitting, (row for row, _ in again)), None)

    def _copies_of(self, i: int) -> np.ndarray:
        same = self.widths == self.widths[i]
        for column in self.columns:
            if np.count_nonzero(same := same & (column.codes == column.codes[i])) == 1:
                return same
        for other in np.flatnonzero(same & (self.widths > len(self.columns))).tolist():
            same[other] = self.row(other).cells == self.row(i).cells
        return same

    def _has_row_names(self, header_width: int, named_rows: bool) -> bool:
        is_wider = (self.widths == header_width + 1).all()
        if not (is_wider and self.cells(header_width).is_filled().any()):
            return False
        if named_rows:
            return self.columns[0].tally().max() == 1
        return set(self.texts(0)) == {str(i + 1) for i in range(len(self))}

    def _warn_of_rows_in_comments(self, width: int) -> None:
        def numeric(row: Row) -> list[bool]:
            return [numerals.is_number(cell) for cell in row.cells[1:width]]

        pattern = numeric(self.row(0)) if self.comments else []
        alike = [
            row
            for row in self.comments
            if any(pattern) and len(trimmed(row.cells)) == width and numeric(row) == pattern
        ]
        if alike:
            log.warning(
                "%s: skipped %s starting with # or %% that may be data, first on line %d. "
                "To keep such a row, put its first cell in quotes.",
                *(self.name, count(len(alike), "line"), alike[0].number),
            )


def key(name: str) -> str:
    """A column name without case and punctuation, so that `adj.P.Val` equals `adj_p_val`."""
    return re.sub(r"[\W_]", "", name.lower())


def keys_of(cells: Iterable[str]) -> set[str]:
    return set(map(key, cells))
