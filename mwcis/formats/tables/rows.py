"""Rows that a CSV library does not take: titles, comments, ragged rows and loose quoting."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mwcis.errors import InputError, keyword
from mwcis.formats import limits
from mwcis.notes import logger

log = logger(__name__)

COMMENT_MARKS = ("#", "%")
EMPTY_LINES = re.compile(r"\n+")
# The name of a row that a spreadsheet adds below the data.
SUM_NAME = re.compile(r"((grand |sub)?totals?|sum|average|mean):?", re.IGNORECASE)


class Row(NamedTuple):
    number: int
    cells: list[str]


def trimmed(cells: Sequence[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    kept = list(cells)
    while kept and not kept[-1]:
        kept.pop()
    return kept


class Splitter:
    """The delimiter " " stands for any run of white space.

    R quotes every name, the name "NA" too. So a bare NA becomes an empty cell in a row that has
    quotes around a cell that needs none.
    """

    def __init__(self, delimiter: str, name: str) -> None:
        self.delimiter, self.name = delimiter, name
        self.separator = None if delimiter == " " else delimiter
        self.comments_seen = 0
        mark = re.escape(delimiter)
        if delimiter == " ":
            padding, ending, stops = r"[^\S\n]*+", r"(?=\s|\Z)[^\S\n]*+(\n|\Z)?", r"\s"
        else:
            padding, stops = rf"[^\S\n{mark}]*+", rf"\n{mark}"
            ending = rf"{padding}(?:{mark}|(\n|\Z))"
        # Each form captures the cell and, after the last cell of a row, the line end.
        self.cell_forms = [
            (re.compile(rf'{padding}"((?:[^"]++|"")*+)"{ending}'), '""'),
            (re.compile(rf'{padding}"((?:[^"\\]++|\\"?)*+)"{ending}'), '\\"'),  # As R escapes.
            (re.compile(rf'{padding}((?:"[^"{stops}]*+"|(?!"))[^{stops}]*+){ending}'), '"'),
        ]

    def rows_and_comments(self, text: str, number: int = 1) -> tuple[list[Row], list[Row]]:
        """The rows that hold anything, and the comments without their mark."""
        rows: list[Row] = []
        comments: list[Row] = []
        start = 0
        while start < len(text):
            end = text.find("\n", start)
            end = len(text) if end < 0 else end
            line, lines = text[start:end], 1
            if not line and (empty := EMPTY_LINES.match(text, start)):
                end, lines = empty.end() - 1, len(empty[0])
            elif line.lstrip(" ").startswith(COMMENT_MARKS):
                comments.append(Row(number, self._plain(line.lstrip(" ")[1:].replace('"', ""))))
            else:
                if '"' not in line:
                    cells = self._plain(line)
                else:
                    cells, end = self._quoted(text, start, number)
                    lines += text.count("\n", start, end)
                if len(cells) > limits.MOST_COLUMNS:
                    raise InputError(
                        f"{self.name}, line {number}, has more than {limits.MOST_COLUMNS:,} "
                        "columns, which is the limit. If it is a list, write one name on each "
                        "line. If it is a table, keep only the columns that you need."
                    )
                if any(cells):
                    is_comment = cells[0].startswith("# ") and not any(cells[1:])
                    (comments if is_comment else rows).append(Row(number, cells))
            start, number = end + 1, number + lines
        self.comments_seen += len(comments)
        limits.check_count(self.comments_seen, limits.MOST_COMMENTS, self.name, "comment lines")
        return rows, comments

    def _plain(self, line: str) -> list[str]:
        return [cell.strip() for cell in line.split(self.separator, limits.MOST_COLUMNS)]

    def _quoted(self, text: str, start: int, number: int) -> tuple[list[str], int]:
        """The cells of a row that may span lines, and the place of its line end."""
        cells: list[str] = []
        place, bare, quotes_names = start, [], False
        while True:
            for form, inner_quote in self.cell_forms:
                if found := form.match(text, place):
                    if '"' in found[0]:
                        quotes_names |= not any(c in found[1] for c in f'"\n{self.delimiter}')
                    elif found[1] == "NA" and (self.separator is None or found.start(1) == place):
                        bare.append(len(cells))
                    cells.append(found[1].replace(inner_quote, '"').strip())
                    break
            else:
                line = text[start : start + 60].partition("\n")[0]
                raise InputError(
                    f"{self.name}, line {number}: cannot split {line!r} into cells. Check that its "
                    "quotes are closed and that a quote inside a cell is doubled, or name the "
                    f"separator with {keyword('delimiter')}."
                )
            place = found.end()
            if len(cells) > limits.MOST_COLUMNS:
                return cells, place  # The caller refuses it.
            if found[2] is not None:
                end = place - len(found[2])
                self._warn_of_swallowed_rows(text[start:end], len(cells), number)
                for column in bare * quotes_names:
                    cells[column] = ""
                return cells, end

    def _warn_of_swallowed_rows(self, row: str, width: int, number: int) -> None:
        lines = row.split("\n")
        if len(lines) > 1 and width > 1 and all(len(self._plain(x)) == width for x in lines):
            log.warning(
                "%s, line %d: a quote joins %d lines that each look like a row into one. "
                "If they are rows, remove the quotes.",
                *(self.name, number, len(lines)),
            )
