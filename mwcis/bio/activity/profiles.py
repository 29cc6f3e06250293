"""The data whose activities are wanted: cells, a matrix of samples, or result tables."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import pandas as pd

from mwcis.bio.activity.matrices import is_matrix, matrix_profiles
from mwcis.bio.activity.scores import Naming, Profiles, of_blocks
from mwcis.bio.activity.tables import table_profiles
from mwcis.bio.inputs.expression.cells.expression import Expression, choose_expression
from mwcis.bio.inputs.expression.cells.source import is_cells, open_cells
from mwcis.bio.inputs.measurements import read_comparisons
from mwcis.bio.inputs.options import ReadOptions
from mwcis.bio.inputs.several_tables import are_several, comparisons_of, named_tables
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import load
from mwcis.notes import logger

log = logger(__name__)


@contextmanager
def open_profiles(
    network: object, source: Any, layer: str | None, options: ReadOptions
) -> Iterator[list[Profiles]]:
    if is_cells(source):
        options.refuse_for_cells("contrast")
        with open_cells(source) as cells:
            found = choose_expression(cells, layer)
            log.info("%s: took %s", cells.name, found.describe())
            namings = found.namings.values()
            yield [[Naming(genes, partial(_of_cells, found, genes)) for genes in namings]]
        return
    if layer is not None:
        raise InputError(f"Only an AnnData has layers. Leave out {keyword('layer')}.")
    if are_several(source):
        tables = named_tables(network, source, options)
        yield [each for table in tables for each in _one_of_several(*table, options)]
    elif is_matrix(source := _loaded(source, options), options):
        yield [matrix_profiles(source, options)]
    else:
        yield list(table_profiles(read_comparisons(source, options, options.contrast is None)))


def _one_of_several(name: str, source: Any, options: ReadOptions) -> list[Profiles]:
    try:
        if is_cells(source) or is_matrix(source := _loaded(source, options), options):
            raise InputError(
                "It holds cells or samples, and only result tables are scored several at once. "
                "Give it alone."
            )
        return list(table_profiles(comparisons_of(name, source, options)))
    except InputError as error:
        raise InputError(f"Cannot score {name!r}. {error}") from None


def _loaded(source: Any, options: ReadOptions) -> Any:
    return load(source, options.dialect) if isinstance(source, str | os.PathLike) else source


def _of_cells(
    found: Expression, genes: list[str], new: Mapping[str, str], rows: pd.DataFrame, fewest: int
) -> pd.DataFrame:
    names = [new.get(gene, gene) for gene in genes]
    cells, distinct = found.cells.obs.index, pd.Index(names).unique()
    return of_blocks(found.log_blocks(names), cells, distinct, rows, fewest)
