"""The one table reader. Every cell stays text until its column is asked for as numbers."""

from __future__ import annotations

import csv
import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from mwcis.errors import InputError
from mwcis.formats.decode import DETECTED, KIND_NAMES, Dialect, Document, load
from mwcis.formats.decode import FilePath as FilePath
from mwcis.formats.wording import count, sample

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

COMMENT_MARKS = ("#", "%")
HEADER_SEARCH_ROWS = 30
DELIMITER_SEARCH_LINES = 200
MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "null", "none"})
NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
QUOTED = re.compile(r'"[^"]*"')
DECIMAL_COMMA_CELL = re.compile(r"(?<=[; ])[+-]?\d+,\d+([eE][+-]?\d+)?(?=[; ]|$)")


class Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Rows of text. Once there is a header, every row has exactly one cell under each name."""

    name: str
    rows: list[Row]
    header: Sequence[str] = ()
    comments: Sequence[Row] = ()
    delimiter: str = ""
    row_word: str = "line"

    def error(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.name}, {self.row_word} {row.number}: {message}")

    def with_header(
        self, is_header: Callable[[set[str]], bool], *, named_rows: bool = False
    ) -> Table:
        """Start at the first row whose keys `is_header` accepts; with none, change nothing.

        R writes no header cell above its row names. They must be 1, 2, 3... unless `named_rows`.
        """
        if self.header:
            return self
        leading = [row for row in self.comments if row.number < self.rows[0].number]
        # A header can look like a comment ("#node1"), but then it is the last one before the data.
        for header in chain(self.rows[:HEADER_SEARCH_ROWS], leading[-1:]):
            if is_header(set(map(key, header.cells))):
                break
        else:
            return self
        rows = [row for row in self.rows if row.number > header.number]
        if not rows:
            raise self.error(header, "no rows follow the header. Check that the file is complete.")
        if titles := [row for row in self.rows if row.number < header.number]:
            log.info("%s: skipped %s above the header", self.name, count(len(titles), "line"))
        names = header.cells
        if _has_row_names(rows, len(names), named_rows):
            names = ["", *names]
        comments = [row for row in self.comments if row is not header]
        return replace(self, rows=rows, comments=comments).with_names(names)

    def with_names(self, names: Sequence[str]) -> Table:
        """Name the columns, and check that every row has that many."""
        width = len(names)
        needed = len(trimmed(names))
        for row in self.rows:
            if len(row.cells) < needed or any(row.cells[width:]):
                raise self.error(
                    row,
                    f"found {count(len(trimmed(row.cells)), 'cell')} ({sample(row.cells)}) but "
                    f"expected {needed} ({sample(names)}). Give every row one cell for each "
                    "column, and put quotes around a cell that holds the separator.",
                )
        rows = [
            row if len(row.cells) == width else Row(row.number, (row.cells + [""] * width)[:width])
            for row in self.rows
        ]
        return replace(self, header=names, rows=rows)

    def find(self, keys: Iterable[str]) -> int | None:
        """The column for the first of `keys` that the header has."""
        for wanted in keys:
            columns = [i for i, name in enumerate(self.header) if key(name) == wanted]
            if len(columns) > 1:
                raise InputError(
                    f"{self.name} has {len(columns)} columns named {self.header[columns[0]]!r}. "
                    "Keep the one to use, and remove or rename the others."
                )
            if columns:
                return columns[0]
        return None

    def column(self, name: str | int) -> int:
        """The column that the user named, by its header or by its number from 1."""
        wanted = str(name).strip()
        width = len(self.header) or max(len(row.cells) for row in self.rows)
        matches = [i for i, cell in enumerate(self.header) if cell == wanted]
        if not matches and re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= width:
            return int(wanted) - 1
        if not matches and key(wanted):
            matches = [i for i, cell in enumerate(self.header) if key(cell) == key(wanted)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(
                f"{self.name} has {len(matches)} columns named {wanted!r}. Give --column the "
                f"number of one: {' or '.join(str(i + 1) for i in matches[:5])}."
            )
        raise InputError(
            f"{self.name} has no column {wanted!r}: it starts with "
            f"{sample(self.header or self.rows[0].cells, 20)}. Give --column a name from the "
            f"header, or a number from 1 to {width}."
        )

    def require(self, keys: Iterable[str], role: str, names: str) -> int:
        """As `find`, for a column that must be there."""
        column = self.find(keys)
        if column is None:
            raise InputError(
                f"{self.name} has no {role} column: it starts with "
                f"{sample(self.header or self.rows[0].cells, 12)}. Name that column {names}."
            )
        return column

    def title(self, column: int) -> str:
        return repr(self.header[column]) if self.header[column] else f"column {column + 1}"

    def filled_columns(self) -> list[int]:
        return [i for i in range(len(self.header)) if any(row.cells[i] for row in self.rows)]

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def names(self, column: int) -> list[str]:
        """A column in which no cell may be empty. `NA` and `nan` are names like any other."""
        for row in self.rows:
            if not row.cells[column]:
                raise self.error(
                    row, f"{self.title(column)} is empty. Fill in the name or remove the row."
                )
        return self.texts(column)

    def numbers(self, column: int) -> list[float]:
        """A column as numbers, with NaN for the missing ones."""
        cells = [cell.replace("\N{MINUS SIGN}", "-") for cell in self.texts(column)]
        for row, cell in zip(self.rows, cells, strict=True):
            if not NUMBER.fullmatch(cell) and cell.lower() not in MISSING:
                raise self.error(
                    row,
                    f"{self.title(column)} is {cell!r}, which is not a number. "
                    "Write a plain number such as 0.5 or 1e-8, or remove the row.",
                )
        self._check_decimal_commas(column, cells)
        return [
            math.nan if cell.lower() in MISSING else float(cell.replace(",", ".")) for cell in cells
        ]

    def finite_numbers(self, column: int) -> list[float]:
        numbers = self.numbers(column)
        for row, number in zip(self.rows, numbers, strict=True):
            if not math.isfinite(number):
                found = repr(row.cells[column]) if row.cells[column] else "empty"
                raise self.error(
                    row, f"{self.title(column)} is {found}. Give a finite number or remove the row."
                )
        return numbers

    def describe_rows(self) -> str:
        skipped = f" (and {count(len(self.comments), 'comment line')})" if self.comments else ""
        return f"{self.name}: {count(len(self.rows), 'row')}{skipped}"

    def _check_decimal_commas(self, column: int, cells: list[str]) -> None:
        with_comma = [i for i, cell in enumerate(cells) if "," in cell]
        if not with_comma:
            return
        could_be_thousands = self.delimiter != ";" and all(
            GROUPED_THOUSANDS.fullmatch(cells[i]) for i in with_comma
        )
        if could_be_thousands or any("." in cell for cell in cells):
            raise self.error(
                self.rows[with_comma[0]],
                f"{self.title(column)} is {cells[with_comma[0]]!r}, and the column does not show "
                "whether a comma marks decimals or thousands. Write all its numbers with a "
                "decimal point and no thousands separator.",
            )


def key(name: str) -> str:
    """A column name without case and punctuation, so that `adj.P.Val` equals `adj_p_val`."""
    return re.sub(r"[\W_]", "", name.lower())


def trimmed(cells: Sequence[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    kept = list(cells)
    while kept and not kept[-1]:
        kept.pop()
    return kept


def read_table(source: FilePath | Document, dialect: Dialect = DETECTED) -> Table:
    """Split a file into at least one row of cells. The caller knows what its header looks like."""
    document = load(source, dialect)
    name = document.name
    if document.kind != "table":
        raise InputError(
            f"{name} is {KIND_NAMES[document.kind]}, which mwcis does not read here. "
            "Export the table as comma- or tab-separated text."
        )
    lines = document.text.split("\n")
    delimiter = document.dialect.delimiter or _delimiter(lines)
    rows, comments = [], []
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if line.startswith(COMMENT_MARKS):
            cells = _split(line[1:].replace('"', ""), iter(()), delimiter)
            comments.append(Row(number, cells))
            continue
        try:
            cells = _split(line, (later for _, later in numbered), delimiter)
        except csv.Error as error:
            raise InputError(
                f"{name}, line {number}: cannot split {line[:60]!r} into cells ({error}). "
                "Check that its quotes are closed, and that a quote inside a cell is doubled."
            ) from None
        if any(cells):
            rows.append(Row(number, cells))
    if not rows:
        raise InputError(f"{name} has no rows. Check that it is the right file, and complete.")
    while not any(row.cells[0] for row in rows):
        rows = [Row(number, cells[1:]) for number, cells in rows]
    return Table(name, rows, comments=comments, delimiter=delimiter)


def frame_table(frame: pd.DataFrame, name: str) -> Table:
    """The table that saving `frame` would give, so that frames pass the same checks as files."""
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
    texts = [map(_cell, column.tolist(), column.isna().tolist()) for column in columns]
    rows = [Row(i, list(cells)) for i, cells in enumerate(zip(*texts, strict=True), start=1)]
    return Table(name, rows, header, row_word="row")


def _cell(value: object, is_missing: bool) -> str:
    if is_missing:
        return ""
    # pandas turns a column of integer identifiers into floats as soon as one is missing.
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _delimiter(lines: list[str]) -> str:
    content = (line for line in lines if line.strip() and not line.startswith(COMMENT_MARKS))
    bare = [
        DECIMAL_COMMA_CELL.sub("0", QUOTED.sub("x", line)).strip(" ")
        for line in islice(content, DELIMITER_SEARCH_LINES)
    ]
    lines_with = {mark: sum(mark in line for line in bare) for mark in "\t;,"}
    # Text cells often hold commas and semicolons, but never tabs.
    for mark in ("\t", max(";,", key=lines_with.__getitem__)):
        if 2 * lines_with[mark] >= len(bare):
            return mark
    return "\t" if any("\t" in line.strip() for line in bare) else " "


def _split(line: str, later_lines: Iterator[str], delimiter: str) -> list[str]:
    """The cells of a row. A quoted cell with line breaks draws on `later_lines`."""
    is_spaced = delimiter == " "
    if '"' in line:
        reader = csv.reader(
            (text + "\n" for text in chain([line.strip(" ")], later_lines)),
            delimiter=delimiter,
            escapechar="\\" if is_spaced else None,
            skipinitialspace=True,
            strict=True,
        )
        cells = next(reader)
    else:
        cells = line.split(None if is_spaced else delimiter)
    return [cell.strip() for cell in cells]


def _has_row_names(rows: list[Row], header_width: int, named_rows: bool) -> bool:
    if any(len(row.cells) != header_width + 1 for row in rows):
        return False
    if not any(row.cells[-1] for row in rows):
        return False
    first = {row.cells[0] for row in rows}
    if named_rows:
        return len(first) == len(rows)
    return first == {str(i + 1) for i in range(len(rows))}
