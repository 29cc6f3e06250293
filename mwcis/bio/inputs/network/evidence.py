"""The evidence for each row of a network's table: confidence, references, and assumed signs."""

import math
import re
from typing import NamedTuple

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.edge_table import CONFIDENCE_KEYS, REFERENCE_KEYS, EdgeTable
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.graphs.layouts import LAYOUTS
from mwcis.formats.tables.blocks import Sieve
from mwcis.formats.tables.column import Column
from mwcis.formats.tables.numerals import NO_NUMBER
from mwcis.formats.tables.rows import Row
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns, key
from mwcis.formats.wording import column_keyword, count, sample

LEVELS = re.compile(r"[A-E]([;,] ?[A-E])*")
THOUSANDTHS = 1000
WEIGHT_KEYS = ("weight", "edgeweight", "importance")
NUMBER_LIST = re.compile(r"\d+([;,| ]+\d+)*")
# As Python and R print one: [123, 456], ('123',) or c(123, 456).
PRINTED_LIST = re.compile(r"""c?[\[({][\d,'" ]*[\])}]""")
# One PubMed id that a spreadsheet took for a number: 12,345,678 or 12345678.0.
AS_A_QUANTITY = re.compile(r"\d{1,3}([,.\s]\d{3}){1,2}|\d{4,}[.,]0")
PUBMED_PREFIX = re.compile(r"(pubmed|pmid): ?(?=\d+$)", re.IGNORECASE)
RESOURCE_PREFIX = re.compile(r"[^:]+:(?=\d+$)")
# CollecTRI says so where nothing gave a sign (its scripts/CollecTRI/02_mode_of_regulation.R).
# "placeholder" is the column of `read_network`.
PLACEHOLDER_KEYS = ("signdecision", "placeholder")
PLACEHOLDER_MARKS = ("defaultactivation", "true")


class Selection(NamedTuple):
    kept: np.ndarray
    description: str


def confidence_column(edges: EdgeTable) -> int | None:
    column = edges.column("confidence", CONFIDENCE_KEYS)
    if column is None and (column := edges.column("weight", WEIGHT_KEYS)) is not None:
        cells = edges.table.cells(column)
        is_sign = cells.counts().keys() <= {"1", "0"} or (cells.words.plain_numbers < 0).any()
        return None if is_sign else column
    return column


def confident_rows(edges: EdgeTable, minimum: float | str) -> Selection:
    """Select the rows at `minimum` or better. A row without a confidence is not selected."""
    table = edges.table
    if (column := confidence_column(edges)) is None:
        raise InputError(
            f"{table.name} has no confidence column for {keyword('min_confidence')}. Name one with "
            f"{column_keyword(confidence='NAME')}, or leave out {keyword('min_confidence')}."
        )
    cells = table.cells(column)
    if not cells.numeric_share() and (given := cells.given()) and all(map(LEVELS.fullmatch, given)):
        level = str(minimum).strip().upper()
        if not re.fullmatch("[A-E]", level):
            raise InputError(
                f"{table.name}: {table.title(column)} holds levels from A (best) to E, so "
                f"{minimum!r} does not apply. Give {keyword('min_confidence')} one of those "
                "letters."
            )
        kept = cells.map(lambda cell: cell in given and min(filter(str.isalpha, cell)) <= level)
    elif math.isnan(threshold := _as_number(minimum)):
        raise InputError(
            f"{table.name}: {table.title(column)} holds numbers, so {minimum!r} does not apply. "
            f"Give {keyword('min_confidence')} a number such as 0.7."
        )
    else:
        scores = table.numbers(column)
        in_thousandths = edges.layout.counts_in_thousandths or _is_combined_score(
            table.header[column]
        )
        kept = scores >= (_on_scale_of(scores, threshold) if in_thousandths else threshold)
    if not kept.any():
        raise InputError(
            f"{table.name} has no row with {table.title(column)} at {minimum} or better: it holds "
            f"{sample(sorted(cells.given(), reverse=True)) or 'nothing'}. "
            f"Give a lower {keyword('min_confidence')}."
        )
    dropped = count(int((~kept).sum()) + table.sieved, "row")
    return Selection(kept, f"{dropped} without {table.title(column)} at {minimum} or better")


def confidence_sieve(columns: Columns, minimum: float | str, top: list[Row]) -> Sieve | None:
    """Drops the rows of a long file whose confidence is plainly a number below the minimum."""
    header = next((row for row in top[:HEADER_SEARCH_ROWS] if named_ends(row.cells)), None)
    if header is None or columns or math.isnan(threshold := _as_number(minimum)):
        return None
    keys = list(map(key, header.cells))
    column = next((keys.index(wanted) for wanted in CONFIDENCE_KEYS if wanted in keys), None)
    rows = [row.cells for row in top if row.number > header.number]
    if column is None or not rows or any(len(cells) != len(keys) for cells in rows):
        return None
    scores = Column.of(cells[column] for cells in rows).words.plain_numbers
    # Only a point below 1 is sure to mark decimals.
    if np.isnan(scores).any() or ((scores >= 1) & (scores % 1 > 0)).any():
        return None
    layouts = (layout for layout in LAYOUTS if layout.fits(header.cells))
    if _is_combined_score(keys[column]) or any(layout.counts_in_thousandths for layout in layouts):
        threshold = _on_scale_of(scores, threshold)

    def keeps(cells: Column) -> np.ndarray:
        numbers = cells.words.plain_numbers
        is_sure = (numbers < 1) | (numbers == np.floor(numbers))
        return ~(is_sure & (numbers < threshold))[cells.codes]

    return Sieve(column, keeps)


def string_threshold(minimum: float | str) -> float:
    """On the scale of STRING's downloads; NaN if it is no number."""
    return _on_scale_of(np.array([THOUSANDTHS]), _as_number(minimum))


def _as_number(minimum: float | str) -> float:
    try:
        return float(str(minimum).replace(",", "."))
    except ValueError:
        return math.nan


def _is_combined_score(heading: str) -> bool:
    return key(heading) == "combinedscore"


def _on_scale_of(scores: np.ndarray, threshold: float) -> float:
    """STRING writes the same score as 0.7 on its site and as 700 in its downloads."""
    given = scores[np.isfinite(scores)]
    if (given == np.floor(given)).all() and (given > 1).any():
        return threshold if threshold > 1 else round(threshold * THOUSANDTHS, 6)
    return threshold / THOUSANDTHS if threshold > 1 else threshold


def read_references(edges: EdgeTable) -> tuple[Column | None, int | None]:
    """Each row's references, sorted and joined by ";", and their column."""
    table = edges.table
    if (column := edges.column("references", REFERENCE_KEYS)) is None:
        return None, None
    # OmniPath puts the citing database before each PubMed id. Elsewhere a prefix names a registry.
    prefix = PUBMED_PREFIX if table.find(["isstimulation"]) is None else RESOURCE_PREFIX
    return table.cells(column).recoded(lambda cell: _references(cell, prefix)), column


def _references(cell: str, prefix: re.Pattern[str]) -> str:
    if AS_A_QUANTITY.fullmatch(cell):
        return re.sub(r"[.,]0$|\D", "", cell)
    if PRINTED_LIST.fullmatch(cell):
        cell = ";".join(re.findall(r"\d+", cell))
    references = set()
    for part in [cell] if NUMBER_LIST.fullmatch(cell) else map(str.strip, re.split(r"[;|]", cell)):
        if start := prefix.match(part):
            references.add(part[start.end() :])
        elif NUMBER_LIST.fullmatch(part):
            references.update(re.findall(r"\d+", part))
        elif part.lower() not in NO_NUMBER:
            references.add(part)
    return ";".join(sorted(references))


def placeholder_column(edges: EdgeTable) -> int | None:
    return edges.column("placeholder", PLACEHOLDER_KEYS)


def placeholder_rows(edges: EdgeTable) -> np.ndarray | None:
    """Flags the rows whose sign the database assumed, if it marks them."""
    if (column := placeholder_column(edges)) is None:
        return None
    return edges.table.cells(column).map(lambda cell: key(cell) in PLACEHOLDER_MARKS)
