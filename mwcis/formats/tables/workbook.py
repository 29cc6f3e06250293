"""The sheets of an .xlsx workbook, as tables."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, cached_property
from string import ascii_letters, digits
from typing import Any

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats import limits
from mwcis.formats.decode import Document
from mwcis.formats.tables import numerals
from mwcis.formats.tables.column import Column, Words, cell_text
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Table
from mwcis.formats.unpack import damage_reported, pieces
from mwcis.formats.wording import sample

DAMAGED = "a damaged workbook, or not an .xlsx workbook"
# The column and row of a filled cell, or the number of a row whose cells have no address.
ADDRESS = re.compile(rb""" r=["']([A-Za-z]*+\d++)[^>/]*+>(?!</|<c r=)""")


def read_sheet(document: Document, sheet: str | int | None, fit: Callable[[Table], int]) -> Table:
    """The sheet with that name or number from 1, or else the one whose top has the best `fit`.

    A fit of 0 is none.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with damage_reported(document.name, DAMAGED):
        _check_limits(document)
        book = CalamineWorkbook.from_filelike(io.BytesIO(document.content))
    sheets = [found.name for found in book.sheets_metadata if found.typ == SheetTypeEnum.WorkSheet]
    limits.check_count(len(sheets), limits.MOST_SHEETS, document.name, "sheets")
    decimal = document.dialect.decimal

    @cache
    def parsed(title: str) -> tuple[list[list[Any]], tuple[int, int]]:
        with damage_reported(document.name, DAMAGED):
            found = book.get_sheet_by_name(title, load_merged_cells=False)
            return found.to_python(preserve_errors=True), found.start or (0, 0)

    def table(title: str, most_rows: int | None = None) -> Table:
        cells, (above, margin) = parsed(title)
        kept = [i for i, row in enumerate(cells) if row.count("") < len(row)][:most_rows]
        columns = [_column(each, decimal) for each in zip(*(cells[i] for i in kept), strict=True)]
        lines, widths = np.array(kept, int) + above + 1, np.full(len(kept), len(columns))
        name = f"{document.name}, sheet {title!r}"
        found = Table(name, columns, lines, widths, row_word="row", decimal=decimal)
        found = found.at(found.filled_widths() > 0).without_margin()
        return replace(found, empty_first_columns=margin + found.empty_first_columns)

    if sheet is None:
        tops = {title: table(title, 2 * HEADER_SEARCH_ROWS) for title in sheets}
        filled = [title for title, top in tops.items() if len(top)]
        fits = {title: 1 if len(filled) == 1 else fit(tops[title]) for title in filled}
        fitting = [title for title in filled if fits[title] == max(1, *fits.values())]
        if len(fitting) != 1:
            raise InputError(
                f"{document.name} has {len(fitting) or 'no'} sheets with the columns that are "
                f"needed. Choose with {keyword('sheet')} among {sample(fitting or sheets, 30)}."
            )
        sheet = fitting[0]
    chosen = table(_title(sheets, str(sheet), document.name))
    if not len(chosen):
        raise InputError(f"{chosen.name} is empty. Choose another with {keyword('sheet')}.")
    return chosen


def _title(titles: list[str], wanted: str, name: str) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, start=1)}
    known = by_number | {title.strip().casefold(): title for title in titles}
    if (title := known.get(wanted.strip().casefold())) is None:
        raise InputError(
            f"{name} has no sheet {wanted!r}. Give {keyword('sheet')} a number from 1 to "
            f"{len(titles)}, or one of {sample(titles, 30)}."
        )
    return title


class _NumbersAndLabels(Words):
    """Writing numbers out and parsing them again would take as long as reading the workbook."""

    def __init__(self, values: list[Any]) -> None:
        self.values, self.size = values, len(values)
        self.plain_numbers = np.array([v if type(v) is float else np.nan for v in values])
        self.is_empty = np.array(values, object) == ""

    @cached_property
    def texts(self) -> list[str]:
        return list(map(cell_text, self.values))

    def text(self, code: int) -> str:
        return cell_text(self.values[code])


def _column(values: Iterable[Any], decimal: str | None) -> Column:
    cells: list[Any] = [value if type(value) is float else _text(value) for value in values]
    codes, words = column = Column.of(cells)
    labels = [word for word in words.texts if type(word) is str]
    if len(labels) == words.size:
        return column
    if decimal != "," and not any(map(numerals.is_number, labels)):
        return Column(codes, _NumbersAndLabels(words.texts))
    # True numbers stand among numbers that were typed as text, and need the same decimal mark.
    mark = decimal or "."
    return column.recoded(lambda v: v if type(v) is str else cell_text(v).replace(".", mark))


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return str(getattr(value, "value", value)).strip()  # An error's value is "#N/A" or the like.


def _check_limits(document: Document) -> None:
    """calamine has no limits, and ends the process if it cannot allocate a sheet's rectangle."""
    with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
        archive.getinfo("xl/workbook.xml")  # It would also open .ods and .xlsb, unchecked.
        size = sum(part.file_size for part in archive.infolist())
        if size > limits.MOST_BYTES:
            raise InputError(
                f"{document.name} holds more than {limits.MOST_BYTES:,} bytes, which is the limit. "
                "Keep only the sheets that you need."
            )
        if size > limits.most_unpacked(len(document.content)):
            raise InputError(
                f"{document.name} unpacks to more than {limits.MOST_EXPANSION} times its size, "
                "which is the limit. Save the table as CSV."
            )
        most_cells, cells = max(limits.CELLS_ALWAYS_ALLOWED, size), 0
        for part in archive.infolist():
            with archive.open(part) as stream:
                cells += _spanned_cells(pieces(stream), document.name)
            if cells > most_cells:
                raise InputError(
                    f"{document.name} spans more than {most_cells:,} cells, nearly all empty. "
                    "Copy the table alone to a new workbook, or save it as CSV."
                )


def _spanned_cells(xml: Iterable[bytes], name: str) -> int:
    height = width = rows_seen = 0
    open_tag = b""
    for piece in xml:
        text = open_tag + piece
        open_tag = text[max(text.rfind(b"<"), 0) :]
        if len(open_tag) > limits.LONGEST_LINE:
            raise InputError(
                f"{name} has more than {limits.LONGEST_LINE:,} bytes in one cell, which is the "
                "limit. Check that it is the right file."
            )
        if b"<!ENTITY" in text:
            raise InputError(f"{name} declares XML entities. Save the workbook again.")
        addresses, rows = b" ".join(ADDRESS.findall(text)), piece.split(b"row>")
        letters = set(addresses.translate(None, digits.encode()).split())
        numbers = set(addresses.translate(None, ascii_letters.encode()).split())
        rows_seen += len(rows) - 1
        height = max(height, rows_seen, *map(int, numbers))
        width = max(width, *map(_column_number, letters), *(row.count(b"c>") for row in rows))
        limits.check_rows(height, name)
        limits.check_count(width, limits.MOST_COLUMNS, name, "columns")
    return height * width


def _column_number(letters: bytes) -> int:
    return sum(26**i * (code - ord("@")) for i, code in enumerate(reversed(letters.upper())))
