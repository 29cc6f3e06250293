"""A column of text as numbers. Arrow has typed the plain ones, and the rest is settled here."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats.tables import numerals
from mwcis.formats.tables.column import Column
from mwcis.formats.wording import sample
from mwcis.notes import logger

if TYPE_CHECKING:
    from mwcis.formats.tables.table import Table

log = logger(__name__)

# So many different numbers that all have a point are not all a thousand or more.
FEWEST_ALL_MARKED = 20


def read_numbers(table: Table, column: int) -> np.ndarray:
    cells = table.cells(column)
    if cells.words.is_typed or not ((odd := cells.untyped()) or _may_use_commas(table)):
        return cells.plain_numbers()
    mark = _decimal_mark(table, column, [*_telling_cells(cells), *odd.values()])
    if bounds := [cell for cell in odd.values() if cell.startswith(numerals.BOUND_MARKS)]:
        log.info(
            "%s: took the bounds in %s (%s) as the values",
            *(table.name, table.title(column), sample(bounds, 3)),
        )
    if mark == ",":  # Then a point marks thousands, in the plain numbers too.
        return cells.map(lambda cell: numerals.value(numerals.bare(cell), mark), float)
    values = cells.words.plain_numbers.copy()
    values[list(odd)] = [numerals.value(numerals.bare(cell), mark) for cell in odd.values()]
    return values[cells.codes]


def _may_use_commas(table: Table) -> bool:
    """Only then can a point in a plain number mark its thousands."""
    return table.decimal == "," or table.delimiter == ";" or table.decimal_marks == {","}


def _telling_cells(cells: Column) -> list[str]:
    """The plain numbers that bear on the decimal mark: up to the first that rules out a comma."""
    telling = []
    used = np.flatnonzero((cells.tally() > 0) & ~np.isnan(cells.words.plain_numbers))
    for seen, code in enumerate(used.tolist()):
        cell = cells.words.text(code) if seen < 100 else cells.words.texts[code]
        if "." in cell:
            telling.append(cell)
            if not numerals.fits(cell, ","):
                break
    return telling


def _decimal_mark(table: Table, column: int, cells: list[str]) -> str:
    bare = {cell: numerals.bare(cell) for cell in cells}
    present = {cell: text for cell, text in bare.items() if not numerals.is_missing(text)}
    misfits = {
        mark: next((cell for cell, text in present.items() if not numerals.fits(text, mark)), "")
        for mark in ".,"
    }
    possible = [mark for mark, misfit in misfits.items() if not misfit]
    if not possible:
        raise _not_numbers(table, column, list(present), misfits)
    doubtful = [cell for cell, text in present.items() if numerals.EITHER_WAY.fullmatch(text)]
    if table.decimal in possible:  # It serves all files of a command, so it only settles doubts.
        return str(table.decimal)
    if not doubtful:
        return possible[0]
    if len(possible) == 2:
        return _mark_from_context(table, column, doubtful[0], cells)
    # 1.234 beside 0,5 may as well be a slip, unless some number has the shape of 1.234,5.
    grouping = numerals.OTHER_MARK[possible[0]]
    grouped = [cell for cell in present if grouping in cell]
    if grouped and set(grouped) <= set(doubtful):
        raise _doubt(table, column, grouped[0])
    return possible[0]


def _mark_from_context(table: Table, column: int, cell: str, others: list[str]) -> str:
    """The decimal mark where the column has nothing but the likes of 12 and 1,234."""
    mark = "," if "," in cell else "."
    other = numerals.OTHER_MARK[mark]
    shown = table.decimal_marks
    if shown == {other} or any(other in text for text in others):
        raise _doubt(table, column, cell)
    # Semicolons separate the cells where commas mark the decimals.
    usual = "," if table.delimiter == ";" else "."
    if mark != usual and shown != {mark}:
        given = table.cells(column).given()
        if mark == "," or len(given) < FEWEST_ALL_MARKED or not all(mark in text for text in given):
            raise _doubt(table, column, cell)
    return mark


def _not_numbers(
    table: Table, column: int, cells: list[str], misfits: dict[str, str]
) -> InputError:
    for cell in cells:
        if not numerals.is_number(cell):
            return table.cell_error(
                column,
                cell,
                "which is not a number. Write a plain number such as 0.5 or 1e-8, or remove "
                "the row.",
            )
    return table.cell_error(
        column,
        misfits["."],
        f"with a decimal comma, but also {sample([misfits[',']])}, with a decimal point. "
        "Write all its numbers with the same mark.",
    )


def _doubt(table: Table, column: int, cell: str) -> InputError:
    return table.cell_error(
        column,
        cell,
        "and the file does not show whether that mark is for decimals or thousands. Name the "
        f"decimal mark: {keyword('decimal', 'comma')} or {keyword('decimal', 'point')}.",
    )
