"""A plain list of genes in place of a table: each has changed, in no known direction."""

from collections.abc import Iterable, Set
from typing import NamedTuple

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.gene_columns import GENE_KEYS
from mwcis.bio.inputs.expression.results import NO_NAME
from mwcis.bio.inputs.genes.identifiers import warn_of_dates
from mwcis.errors import InputError
from mwcis.formats.decode import FilePath
from mwcis.formats.tables.column import cell_text
from mwcis.formats.tables.numerals import NUMBER
from mwcis.formats.tables.table import Table, key
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)

Genes = list[str] | tuple[str, ...] | Set[str] | pd.Index | pd.Series | np.ndarray
GeneSource = FilePath | Genes
COLLECTIONS = list, tuple, Set, pd.Index, pd.Series, np.ndarray

# The z that a listed gene counts as: about what passes a correction for all genes.
LISTED_Z = 4.0
# R writes "x" above a vector.
HEADINGS = frozenset({*GENE_KEYS, "x", "genelist"})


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


def is_one_column(table: Table) -> bool:
    """A heading above it may have several words."""
    widths = table.filled_widths()
    return len(table.header) <= 1 and bool((widths[int(len(widths) > 1) :] == 1).all())


def names_in(source: Table | Genes, name: str) -> list[str]:
    cells: list[object] = list(source.texts(0) if isinstance(source, Table) else source)
    if isinstance(source, Table) and not source.header:
        first = source.row(0).cells
        if any(first[1:]) or key(first[0]) in HEADINGS:
            log.info("%s: took its first line for a heading", name)
            del cells[0]
    if any(isinstance(cell, (*COLLECTIONS, bool)) for cell in cells):
        raise InputError(
            f"{name} holds more than names. Give a flat list of genes, or a DataFrame."
        )
    names = [text for text in map(cell_text, cells) if text not in NO_NAME]
    if not names or 2 * sum(map(_is_measurement, names)) > len(names):
        raise InputError(
            f"{name} holds no gene names. Give one gene on each line, or a table with both the "
            "genes and their numbers."
        )
    return names


def _is_measurement(text: str) -> bool:
    return bool(NUMBER.fullmatch(text)) and not text.removesuffix(".0").isdigit()


def _rows(genes: list[str]) -> pd.DataFrame:
    columns = {"log2fc": np.nan, "p": np.nan, "padj": np.nan, "stat": 0.0}
    return pd.DataFrame(columns, pd.Index(genes, name="gene"))
