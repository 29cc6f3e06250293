"""A column that says in words or signs which way each gene changed."""

import re
from collections.abc import Sequence

import numpy as np

from mwcis.bio.inputs.expression.tables.headings import has_words, words_of
from mwcis.errors import InputError
from mwcis.formats.tables.table import Table, key
from mwcis.formats.wording import column_keyword, sample

UP = re.compile(
    r"up(reg.*)?|increas.*|induc.*|higher|over(expr.*)?|enriched|elevated|activated|gain(ed)?"
)
DOWN = re.compile(
    r"(down|dn)(reg.*)?|decreas.*|(re|sup)press.*|lower|under(expr.*)?|depleted|reduced"
    r"|inhibited|los[st]"
)
NEITHER = re.compile(r"ns|no|none|(not|non|un|in)(sig|changed|de|diff).*|nochange|stable")
# These may as well be a strand or a flag, so they count only under a heading of directions.
SIGNS = {
    **dict.fromkeys(("+", "1", "+1", "1.0", "pos", "positive", "high", "u", "↑"), 1),
    **dict.fromkeys(("-", "\N{MINUS SIGN}", "-1", "-1.0", "neg", "negative", "low", "d", "↓"), -1),
}
HEADING = re.compile(
    r"dir(ection(ality)?)?|(up|down)?regulat(ion|ed)|sign|trend|up|down|updown|higher|highest"
    r"|enriched|increased|decreased"
)
MOST_WORDS = 8


def direction_column(table: Table, free: Sequence[int], label: str | None) -> int | None:
    """Of the `free` columns, the one that marks some gene as falling."""
    found = [
        i
        for i in free
        if 0 < table.cells(i).count_distinct() <= MOST_WORDS
        and (directions(table, i, has_direction_heading(table, i)) < 0).any()
    ]
    if label is not None:
        found = [i for i in found if has_words(table.header[i], label)]
    if len(found) > 1:  # One may mark only the significant genes; but none may contradict it.
        signs = np.array([directions(table, i) for i in found])
        fullest = int(np.count_nonzero(signs, axis=1).argmax())
        return None if (signs * signs[fullest] < 0).any() else found[fullest]
    return found[0] if found else None


def directions(table: Table, column: int, has_signs: bool = True) -> np.ndarray:
    """1 for a rise, -1 for a fall, and 0 where the cell says neither."""

    def direction(cell: str) -> int:
        words = words_of(cell).split()
        said = any(map(UP.fullmatch, words)) - any(map(DOWN.fullmatch, words))
        return said or has_signs * SIGNS.get(cell.lower(), 0)

    return table.cells(column).map(direction, int)


def has_direction_heading(table: Table, column: int) -> bool:
    return any(map(HEADING.fullmatch, words_of(table.header[column]).split()))


def refuse_unread_directions(
    table: Table, size: int, free: Sequence[int], has_unchanged_genes: bool
) -> None:
    """For sizes of one sign. Hits may rightly have one, but unchanged genes go both ways."""
    for column in free:
        if not 1 < table.cells(column).count_distinct() <= MOST_WORDS:
            continue
        cells = table.cells(column).given()
        is_sign = set(map(SIGNS.get, cells)) == {1, -1} and key(table.header[column]) != "strand"
        is_flag = has_unchanged_genes and len(cells) == 2
        if is_sign or is_flag or has_direction_heading(table, column):
            if all(UP.match(cell.lower()) or NEITHER.fullmatch(key(cell)) for cell in cells):
                continue
            raise InputError(
                f"{table.name}: no gene falls by {table.title(size)}, and {table.title(column)} "
                f"({sample(cells)}) may hold the directions. If it does, write them as up and "
                f"down or as + and -, and add {_option(table, 'direction', column)}. If all genes "
                f"do rise, add {_option(table, 'log2fc', size)}."
            )


def _option(table: Table, role: str, column: int) -> str:
    return column_keyword(**{role: str(table.number_of(column))})
