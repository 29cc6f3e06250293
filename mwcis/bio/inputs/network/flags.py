"""Columns that say yes or no."""

import numpy as np

from mwcis.formats.tables.column import Column
from mwcis.formats.tables.numerals import is_missing
from mwcis.formats.tables.table import Table
from mwcis.formats.wording import sample

TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "1,0"), True)
TRUTH |= dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "0,0"), False)


def is_flag_column(cells: Column) -> bool:
    if cells.count_distinct() > len(TRUTH):
        return False
    given = [cell.lower() for cell in cells.counts() if not is_missing(cell)]
    return bool(given) and all(cell in TRUTH for cell in given)


def is_nearly_flag_column(cells: Column) -> bool:
    """Whether it is one but for a stray cell, or one in a hundred."""
    is_flag = cells.map(lambda cell: cell.lower() in TRUTH)
    strays = np.count_nonzero(~is_flag & ~cells.map(is_missing))
    return bool(strays <= max(1, is_flag.sum() // 100) and is_flag.sum() > 3 * strays)


def true_rows(table: Table, column: int) -> np.ndarray:
    """A flag that is missing is not set."""
    cells = table.cells(column)
    if not (is_known := cells.map(lambda cell: cell.lower() in TRUTH or is_missing(cell))).all():
        row = int(is_known.argmin())
        found = sample([cells.cell(row)])
        raise table.error(row, f"{table.title(column)} is {found}. Write true, false, 1 or 0.")
    return cells.map(lambda cell: TRUTH.get(cell.lower(), False))
