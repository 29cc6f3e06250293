"""Translating the table's identifiers into the network's."""

import os
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import permutations
from typing import Any

import pandas as pd

from mwcis.bio.inputs.genes.identifiers import pair_up, plain
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Dialect, FilePath, load
from mwcis.formats.tables.read import frame_table, read_table
from mwcis.formats.tables.table import Table
from mwcis.formats.tables.workbook import read_sheet

IdMapSource = FilePath | pd.DataFrame | Mapping[Any, Any]
MOST_COLUMNS = 100


class IdMap:
    """Columns of identifiers, in which a row is one gene. A header is a row that matches none."""

    def __init__(self, source: IdMapSource, dialect: Dialect) -> None:
        table = _as_table(source, dialect)
        self.name = table.name
        self.summary = table.describe_rows()
        width = int(table.widths.max())
        if not 2 <= width <= MOST_COLUMNS:
            raise InputError(
                f"{table.name} needs 2 to {MOST_COLUMNS} columns, and has {width}. Give "
                f"{keyword('id_map')} a file with the table's identifiers in one column and the "
                "network's in another."
            )
        self.columns = list(map(table.texts, range(width)))
        self._plain = [{plain(name) for name in set(column)} - {""} for column in self.columns]

    def translate(self, names: Collection[str], genes: Collection[str]) -> dict[str, set[str]]:
        """For each of the names, its translations among the genes, by the columns that fit best."""
        known, wanted = (
            [len(column & spellings) for column in self._plain]
            for spellings in (set(map(plain, names)), set(map(plain, genes)))
        )
        source, target = max(
            permutations(range(len(self.columns)), 2), key=lambda p: known[p[0]] * wanted[p[1]]
        )
        to_name = pair_up(self.columns[source], names)
        to_gene = pair_up(self.columns[target], genes)
        translations = defaultdict(set)
        for old, new in zip(self.columns[source], self.columns[target], strict=True):
            if old in to_name and new in to_gene:
                translations[to_name[old]].add(to_gene[new])
        return translations


def _as_table(source: IdMapSource, dialect: Dialect) -> Table:
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()))
    if isinstance(source, pd.DataFrame):
        return frame_table(source, "The identifier map")
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"id_map is a {type(source).__name__}. Pass a path, a DataFrame or a dict."
        )
    document = load(source, dialect)
    if document.kind == "workbook":
        return read_sheet(document, 1, lambda _: True)
    return read_table(document)
