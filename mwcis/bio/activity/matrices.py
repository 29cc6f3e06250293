"""The activities in a matrix of samples, whichever way round it is."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mwcis.bio.activity.scores import Naming, Profiles, of_frame
from mwcis.bio.inputs.expression.cells.expression import COUNTS_PER_CELL
from mwcis.bio.inputs.expression.matrices import counts
from mwcis.bio.inputs.expression.matrices.annotated_matrices import is_geo
from mwcis.bio.inputs.expression.matrices.matrix import read_layout, sample_values
from mwcis.bio.inputs.expression.matrices.matrix_columns import has_samples
from mwcis.bio.inputs.expression.matrices.normalisation import (
    LARGEST_LOGARITHM,
    are_intensities,
    normalised_logs,
    without_false_zeros,
)
from mwcis.bio.inputs.expression.tables.gene_columns import GENE_KEYS, NO_NAME
from mwcis.bio.inputs.expression.tables.header_row import (
    fit_as_results,
    headerless_layout,
    with_header,
)
from mwcis.bio.inputs.expression.tables.headings import meaning_of
from mwcis.bio.inputs.expression.tables.results import as_table, without_sums
from mwcis.bio.inputs.expression.tables.selection import P_ROLES, ROLES
from mwcis.bio.inputs.options import ReadOptions
from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.tables.column import cell_text
from mwcis.formats.tables.numerals import is_number
from mwcis.formats.tables.table import Table, key
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)

# A frame with more columns is no result table, though its genes may be called "P" or "FDR".
WIDEST_TABLE = 2000
# Libraries below this are those of single cells, whose zeros TMM cannot take.
DEEPEST_CELL = 100_000
# One column of numbers is a ranked list. A gene of a matrix of counts needs reads in as many.
FEWEST_SAMPLES = 2


def is_matrix(source: object, options: ReadOptions) -> bool:
    if not isinstance(source, pd.DataFrame | Document):
        return False
    if options.contrast is not None or options.columns_for(ROLES).keys() - {"gene"}:
        return False
    if source.shape[1] > WIDEST_TABLE if isinstance(source, pd.DataFrame) else is_geo(source):
        return True
    top = source.head(100) if isinstance(source, pd.DataFrame) else source
    table = as_table(top, "The data set", options.sheet, options.dialect, _fit)
    meanings = list(filter(None, map(meaning_of, with_header(table, {}).header)))
    has_p = any(meaning.role in P_ROLES for meaning in meanings)
    if has_p or fit_as_results(table, {}) or headerless_layout(table):
        return False
    numbers = sum(map(is_number, table.row(len(table) - 1).cells[1:]))
    return (
        has_samples(table)
        or (_is_numeric(source) and table.widths.max() > 2)
        or (numbers >= FEWEST_SAMPLES and not meanings)
    )


def _fit(top: Table) -> int:
    return fit_as_results(top, {}) or has_samples(top)


def _is_numeric(source: object) -> bool:
    """Whether it is a frame of values alone, with the names in its index."""
    if not isinstance(source, pd.DataFrame) or source.index.nlevels > 1:
        return False
    has_gene_column = key(str(source.columns[0])) in GENE_KEYS
    return not has_gene_column and all(dtype.kind in "iuf" for dtype in source.dtypes)


def matrix_profiles(source: Any, options: ReadOptions) -> Profiles:
    """Its genes may be its rows, or its columns as in decoupler."""
    if _is_numeric(source):
        name, numbers = "The matrix", source.astype(float)
        namings = [_names(source.index)]
        if np.isinf(numbers.to_numpy()).any():
            raise InputError(f"{name} has infinite values. Write NaN for those that are missing.")
    else:
        columns = options.columns_for(ROLES)
        layout = read_layout(source, columns, options.sheet, options.dialect, FEWEST_SAMPLES)
        name, numbers = layout.table.name, sample_values(layout, list(layout.samples))
        namings = [layout.table.texts(column) for column in layout.genes]
    turned = numbers.T if _is_numeric(source) else numbers.set_axis(namings[0]).T
    sides = [(numbers, genes) for genes in namings]
    sides.append((turned, _names(numbers.columns)))
    return [Naming(genes, partial(_of_matrix, name, each, genes)) for each, genes in sides]


def _names(labels: pd.Index) -> list[str]:
    """pandas' own numbering must not pass for Entrez identifiers."""
    is_numbering = isinstance(labels, pd.RangeIndex) and labels.start == 0
    return [f"#{each}" if is_numbering else cell_text(each) for each in labels.tolist()]


def _of_matrix(
    name: str,
    numbers: pd.DataFrame,
    genes: list[str],
    new: Mapping[str, str],
    rows: pd.DataFrame,
    fewest: int,
) -> pd.DataFrame:
    log.info("%s: %s in %s", name, count(len(genes), "gene"), count(numbers.shape[1], "sample"))
    values = without_sums(numbers.set_axis(genes).rename(columns=str), genes)
    values = values[~values.index.isin(NO_NAME) & values.fillna(0).to_numpy().any(axis=1)]
    if values.empty:
        raise InputError(f"{name} has no gene with a value other than 0. Check the file.")
    logs = _logarithms(values, name).rename(index=new)
    logs = logs.iloc[np.argsort(-logs.mean(axis=1).to_numpy(), kind="stable")]
    return of_frame(logs[~logs.index.duplicated()].T.set_axis(numbers.columns), rows, fewest)


def _logarithms(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """Logarithms and statistics stay as they are, since no t-value depends on a sample's level."""
    values = rows.to_numpy()
    if counts.are_counts(values) and not are_intensities(rows):
        return _log_counts(rows[~rows.index.str.fullmatch(counts.UNASSIGNED)])
    sizes = np.abs(values[~np.isnan(values)])
    if np.quantile(sizes, 0.99 if (values < 0).any() else 1) <= LARGEST_LOGARITHM:
        log.info("  took the values as they are")
        return rows
    return normalised_logs(without_false_zeros(rows), len(rows), name)


def _log_counts(rows: pd.DataFrame) -> pd.DataFrame:
    if (depths := rows.sum()).median() < DEEPEST_CELL:
        log.info("  took the values for the counts of cells, as log(1 + counts per 10,000)")
        return (rows / depths * COUNTS_PER_CELL).transform(np.log1p)
    log.info("  took the values for raw counts: kept the expressed genes, and normalised by TMM")
    filled = rows.loc[:, depths.to_numpy() > 0].fillna(0).to_numpy()
    is_kept = counts.is_expressed(filled, min(FEWEST_SAMPLES, filled.shape[1]))
    sizes = np.full(len(depths), np.nan)
    sizes[depths > 0] = filled[is_kept].sum(axis=0) * counts.tmm_factors(filled[is_kept])
    kept, logs = rows[is_kept], np.full((is_kept.sum(), len(depths)), np.nan)
    logs[:, sizes > 0] = counts.log_cpm(kept.to_numpy()[:, sizes > 0], sizes[sizes > 0])
    return pd.DataFrame(logs, kept.index, kept.columns)
