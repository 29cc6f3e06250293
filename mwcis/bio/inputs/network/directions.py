"""Which end of each row acts on the other, where a column says so."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mwcis.bio.inputs.network.flags import is_flag_column, true_rows
from mwcis.formats.graphs.edge_table import DIRECTED_KEYS, EdgeTable
from mwcis.formats.graphs.ends import heading_key
from mwcis.formats.graphs.relations import Effects
from mwcis.formats.tables.numerals import is_missing


class Direction(IntEnum):
    FORWARD = 0
    BACKWARD = 1
    NONE = 2
    BOTH = 3

    def applied_to(self, effects: Effects) -> Effects:
        turned = tuple(effect._replace(backward=not effect.backward) for effect in effects)
        loose = tuple(effect._replace(directed=False) for effect in effects)
        return (effects, turned, loose, effects + turned)[self]


class Directions(NamedTuple):
    """A `Direction` for each row, and the columns that gave it."""

    codes: np.ndarray
    columns: list[int]


FIRST, SECOND = "((gene|protein|node)?[a1]|source|left)", "((gene|protein|node)?[b2]|target|right)"
TO = "(-*>|\N{RIGHTWARDS ARROW}|-?to-?|2|on|actson)"
WORDS = {
    Direction.FORWARD: re.compile(f"forward|fwd|d|directed|ab|{FIRST}{TO}{SECOND}"),
    Direction.BACKWARD: re.compile(
        f"reversed?|rev|backwards?|ba|{SECOND}{TO}{FIRST}|{FIRST}<-*{SECOND}"
    ),
    Direction.NONE: re.compile("u|undirected|unknown"),
    Direction.BOTH: re.compile(f"both|bidirectional|mutual|{FIRST}<-*>{SECOND}"),
}
ARROWS = {
    **dict.fromkeys([">", "->", "-->", "\N{RIGHTWARDS ARROW}"], Direction.FORWARD),
    **dict.fromkeys(["<", "<-", "<--", "\N{LEFTWARDS ARROW}"], Direction.BACKWARD),
    **dict.fromkeys(["-", "--"], Direction.NONE),
    **dict.fromkeys(["<>", "<->", "<-->"], Direction.BOTH),
}
WORD_HEADING = re.compile(r"\w*(direct(ed|ion|ional|ionality)|orientation)|dir|causality|flow")
# Headings of flags, such as STRING's a_is_acting.
FIRST_ACTS = re.compile(f"(is)?({FIRST}(is)?(acting|acts|actor|regulator|upstream)|forward)")
SECOND_ACTS = re.compile(
    f"(is)?({SECOND}(is)?(acting|acts|actor|regulator|upstream)|reversed?|backward|swapped|flipped)"
)
# Headings of a column that names the acting end, by its side or by its gene.
ACTOR = re.compile(r"(acting|actor|acts|effector|regulator|upstream|tf)(side|gene|node|partner)?")


def read_directions(edges: EdgeTable) -> Directions | None:
    table, found = edges.table, {}
    if (column := edges.column("directed", DIRECTED_KEYS)) is not None:
        found[column] = _in_words(edges, column)
        if found[column] is None:
            found[column] = np.where(true_rows(table, column), Direction.FORWARD, Direction.NONE)
    for other in edges.others():
        if other != column:
            found[other] = _acting_side(edges, other)
    stated = {column: codes for column, codes in found.items() if codes is not None}
    # Where one column says that a row has no direction, the side that another gives is void.
    return Directions(np.maximum.reduce(list(stated.values())), list(stated)) if stated else None


def arrow_directions(edges: EdgeTable, sign_columns: Sequence[int]) -> Directions | None:
    """Arrows state a sign too, unless another column has the signs."""
    for column in edges.others():
        cells, heading = edges.table.cells(column), heading_key(edges.table.header[column])
        is_direction = column not in sign_columns and WORD_HEADING.fullmatch(heading)
        if is_direction and cells.counts().keys() <= ARROWS.keys():
            codes = cells.map(lambda cell: ARROWS.get(cell, Direction.NONE), np.int8)
            return Directions(codes, [column]) if (codes != Direction.NONE).any() else None
    return None


def _acting_side(edges: EdgeTable, column: int) -> np.ndarray | None:
    table = edges.table
    heading, cells = heading_key(table.header[column]), table.cells(column)
    for pattern, if_true in ((FIRST_ACTS, Direction.FORWARD), (SECOND_ACTS, Direction.BACKWARD)):
        if pattern.fullmatch(heading) and is_flag_column(cells):
            return np.where(true_rows(table, column), if_true, 1 - if_true)
    if WORD_HEADING.fullmatch(heading):
        return _in_words(edges, column)
    if not ACTOR.fullmatch(heading) or is_flag_column(cells):
        return None
    actors = np.array(cells.texts(), object)
    first, second = (actors == np.array(table.texts(end), object) for end in edges.ends[0][:2])
    if not (first | second).any():
        first = cells.map(lambda cell: bool(re.fullmatch(FIRST, heading_key(cell))))
        second = cells.map(lambda cell: bool(re.fullmatch(SECOND, heading_key(cell))))
    if not (first | second | cells.map(is_missing)).all() or not (first | second).any():
        return None
    return np.select([first, second], [Direction.FORWARD, Direction.BACKWARD], Direction.NONE)


def _in_words(edges: EdgeTable, column: int) -> np.ndarray | None:
    def direction(cell: str) -> int:
        word = re.sub(r"[\s_]", "", cell.lower())
        known = (found for found, pattern in WORDS.items() if pattern.fullmatch(word))
        return next(known, Direction.NONE if is_missing(cell) else -1)

    cells = edges.table.cells(column)
    codes = cells.map(direction, np.int8)
    return None if (codes < 0).any() or cells.map(is_missing).all() else codes
