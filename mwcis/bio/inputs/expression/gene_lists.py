"""A plain list of genes in place of a table: each has changed, in no known direction."""

import re
from collections.abc import Iterable, Mapping, Set
from itertools import chain
from typing import NamedTuple, TypeGuard

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.tables.gene_columns import GENE_KEYS, NAMES, NO_NAME
from mwcis.bio.inputs.expression.tables.headings import meaning_of
from mwcis.bio.inputs.genes.identifiers import warn_of_dates
from mwcis.errors import InputError
from mwcis.formats.decode import FilePath
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.tables.column import cell_text
from mwcis.formats.tables.numerals import is_measurement
from mwcis.formats.tables.rows import trimmed
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Table, key
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)

Genes = list[str] | tuple[str, ...] | Set[str] | pd.Index | pd.Series | np.ndarray
GeneSource = FilePath | Genes
COLLECTIONS = list, tuple, Set, pd.Index, pd.Series, np.ndarray

# The z that a listed gene counts as: about what passes a correction for all genes.
LISTED_Z = 4.0
# R writes "x" above a vector and "V1" above a column, and pandas "0".
HEADINGS = frozenset({*GENE_KEYS, "x", "v1", "0", "genelist"})
ROW_NUMBER_KEYS = frozenset({"", "unnamed0", "index", "no", "nr", "sno"})
WIDEST_WITH_TITLE = 100
DESCRIPTION = re.compile(r".*(description|title|fullname|biotype)")


class GeneList(NamedTuple):
    """`background` holds the genes that could have been listed, if the user gave them."""

    name: str
    genes: list[str]
    background: list[str] | None = None

    @property
    def namings(self) -> dict[str, list[str]]:
        return {"the list": [*self.genes, *(self.background or ())]}

    def by_gene(self, naming: str) -> pd.DataFrame:
        """One row for each gene of the list and its background."""
        table = _rows(sorted(set(self.namings[naming])))
        table["stat"] = LISTED_Z * table.index.isin(self.genes)
        listed, others = len(set(self.genes)), "the network's genes"
        if self.background is not None:
            others = f"a background of {len(table):,}"
            if listed == len(table):
                raise InputError(
                    f"{self.name} holds every gene of its background. As the background, give all "
                    "genes that were tested, and not only those that changed."
                )
        log.info("%s: a list of %s, against %s", self.name, count(listed, "gene"), others)
        warn_of_dates(self.genes, self.name)
        return table


def with_unlisted(table: pd.DataFrame, genes: Iterable[str]) -> pd.DataFrame:
    """The table of a list, with the rest of these genes as unchanged."""
    unlisted = _rows(sorted(set(genes).difference(table.index.tolist())))
    return pd.concat([table, unlisted]).sort_index() if len(unlisted) else table


def is_ranking(source: object) -> TypeGuard[pd.Series | Mapping[str, float]]:
    """Whether it has numbers by gene. A column of Entrez numbers is a list, whatever its index."""
    if not isinstance(source, pd.Series):
        return isinstance(source, Mapping)
    values = source.infer_objects()
    if values.dtype.kind not in "iuf" or isinstance(source.index, pd.RangeIndex):
        return False
    if _names_genes(str(source.name)):
        return False
    return source.index.dtype.kind not in "iu" or any(map(is_measurement, map(cell_text, values)))


def is_list(table: Table) -> bool:
    return _listed(table) is not None


def _listed(table: Table) -> list[str] | None:
    """The names, if they stand on one line, or in a column beside which nothing is measured."""
    table = _below_titles(table)
    widths, top = table.filled_widths(), list(table.header) or table.row(0).cells
    # A heading may have several words.
    if len(table.header) <= 1 and (widths[int(len(widths) > 1) :] == 1).all():
        has_heading = not table.header and (any(top[1:]) or key(top[0]) in HEADINGS)
        rows = table.at(slice(has_heading, None))
        # Only row numbers are left where the column of genes is empty.
        is_numbered = (
            len(rows) and (rows.widths > 1).all() and key(top[0]) in {*ROW_NUMBER_KEYS, "x"}
        )
        return [] if is_numbered and _counts_rows(rows, has_heading=True) else rows.texts(0)
    if named_ends(top):
        return None
    if len(table) == 1 and not table.header:
        is_header = any(map(_names_genes, top)) and any(map(meaning_of, top))
        if is_header or any(map(is_measurement, top)):
            return None
        return [cell.strip("[]'\",;") for cell in top[_names_genes(top[0]) :]]
    width = int(widths.max())
    if len(top) == width - 1:  # R writes no heading above its row names.
        top = ["", *top]
    if len(top) < width:
        return None
    if table.header:
        return _in_a_column(table, top[:width])
    if not top[0] or any(key(cell) in HEADINGS for cell in top):
        return _in_a_column(table.at(slice(1, None)), top[:width]) if len(table) > 1 else None
    return _in_a_column(table, [""] * width)


def _below_titles(table: Table) -> Table:
    """A title is narrower than the heading of a list, or a phrase. It holds no measurement."""
    if table.header or table.widths.max() > WIDEST_WITH_TITLE:
        return table
    top = [trimmed(row.cells) for row in table.top(HEADER_SEARCH_ROWS)]
    for place, cells in enumerate(top[:-1]):
        if _is_heading(cells):
            titles, width = top[:place], len(cells)
            are_titles = all(
                len(title) < width or not cells[0] or (width == 1 and " " in " ".join(title))
                for title in titles
            ) and not any(map(is_measurement, chain(*titles)))
            return table.at(slice(place, None)) if are_titles else table
    return table


def _is_heading(cells: list[str]) -> bool:
    others = [
        c for c in cells if key(c) not in ROW_NUMBER_KEYS and not DESCRIPTION.fullmatch(key(c))
    ]
    return bool(others) and all(key(cell) in HEADINGS or _names_genes(cell) for cell in others)


def _in_a_column(rows: Table, headings: list[str]) -> list[str] | None:
    """The other columns may count the rows, describe the genes, or mark each alike."""
    if any(map(meaning_of, headings)):
        return None
    keys = dict(enumerate(map(key, headings)))
    if keys[0] in ROW_NUMBER_KEYS and _counts_rows(rows, any(headings)):
        del keys[0]
    for i in list(keys)[1:]:
        cells = rows.cells(i)
        is_constant = len(rows) > 2 and cells.is_constant()
        is_mark = is_constant and (cells.cell(0) == "1" or not cells.numeric_share())
        if DESCRIPTION.fullmatch(keys[i]) or (is_mark and len(keys) == 2):
            del keys[i]
    if len(keys) > 1:
        if not all(
            _names_genes(name) or (name in ("", "x") and not rows.cells(i).numeric_share())
            for i, name in keys.items()
        ):
            return None
        keys = {i: name for name in (*GENE_KEYS, "x") for i in keys if keys[i] == name}
    names = rows.texts(next(iter(keys))) if keys else []
    return names if names and not any(map(is_measurement, names)) else None


def _names_genes(heading: str) -> bool:
    return key(heading) in GENE_KEYS or bool(NAMES.fullmatch(key(heading)))


def _counts_rows(rows: Table, has_heading: bool) -> bool:
    """Under a heading, they may be those of a longer table."""
    numbers = rows.cells(0).plain_numbers()
    if has_heading:
        return bool((numbers == numbers.round()).all())
    return numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def names_in(source: Table | Genes, name: str) -> list[str]:
    cells: list[object] = list(_listed(source) or () if isinstance(source, Table) else source)
    if any(isinstance(cell, (*COLLECTIONS, bool)) for cell in cells):
        raise InputError(
            f"{name} holds more than names. Give a flat list of genes, or a DataFrame."
        )
    names = [text for text in map(cell_text, cells) if text not in NO_NAME]
    if not names or 2 * sum(map(is_measurement, names)) > len(names):
        raise InputError(
            f"{name} holds no gene names. Give one gene on each line, or a table with both the "
            "genes and their numbers."
        )
    return names


def _rows(genes: list[str]) -> pd.DataFrame:
    columns = {"log2fc": np.nan, "p": np.nan, "padj": np.nan, "stat": 0.0}
    return pd.DataFrame(columns, pd.Index(genes, name="gene"))
