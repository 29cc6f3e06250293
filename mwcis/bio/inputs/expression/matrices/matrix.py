"""A matrix of samples, read and made ready for a test between two groups.

Nothing here may look at the labels, or shuffling them would not be an exact null.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.matrices.adjustment import Adjustment, adjustment_of
from mwcis.bio.inputs.expression.matrices.annotated_matrices import geo_values, is_geo
from mwcis.bio.inputs.expression.matrices.counts import (
    are_counts,
    log_counts,
    refuse_lost_thousands,
    with_thousands,
)
from mwcis.bio.inputs.expression.matrices.groups import Design
from mwcis.bio.inputs.expression.matrices.matrix_columns import (
    MatrixLayout,
    check_width,
    find_matrix_layout,
    has_samples,
)
from mwcis.bio.inputs.expression.matrices.normalisation import (
    are_intensities,
    normalised_logs,
    without_false_zeros,
)
from mwcis.bio.inputs.expression.matrices.samples import Samples, highest_rows
from mwcis.bio.inputs.expression.tables.results import (
    ExpressionSource,
    as_table,
    usable_rows,
    without_sums,
)
from mwcis.bio.inputs.expression.tables.stand_ins import FEWEST_SAMPLES
from mwcis.bio.inputs.genes.identifiers import warn_of_dates
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Dialect, Document, load
from mwcis.formats.tables.table import Columns, Table
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

MOST_MISSING = 0.2
# Sharing variances among genes, as is done for counts, makes two samples enough.
FEWEST_IN_GROUP, FEWEST_WITH_COUNTS = 3, 2


@dataclass(frozen=True)
class Matrix:
    """The compared samples' values, before it is settled which column names their genes."""

    name: str
    summary: str
    design: Design
    numbers: pd.DataFrame
    namings: dict[str, list[str]]  # By the column's title, the preferred first.
    notes: list[str]

    def by_gene(self, naming: str) -> Samples:
        """One row of the matrix for each gene."""
        log.info("Samples %s; genes in %s", self.summary, naming)
        for note in self.notes:
            log.info("  %s", note)
        design = self.design
        rows = without_sums(self.numbers.set_axis(self.namings[naming]), self.namings[naming])
        from_counts = are_counts(rows.to_numpy()) and not are_intensities(rows)
        rows = _usable(rows if from_counts else without_false_zeros(rows))
        if rows.empty:
            raise InputError(
                f"{self.name} has no row with a gene name and values for {1 - MOST_MISSING:.0%} "
                "of the samples. Fill in the missing values, or leave out the samples with many."
            )
        blocks = None if design.blocks is None else np.array(design.blocks)
        if from_counts:
            design.check_sizes(FEWEST_WITH_COUNTS, "give a list of the genes that changed")
            adjustment = adjustment_of(design, FEWEST_WITH_COUNTS - 1)
            rows = log_counts(rows, design.smallest_group, self.name)
        else:
            design.check_sizes(
                FEWEST_IN_GROUP,
                "test with limma, which shares variances among genes, and give its table without "
                + keyword("groups"),
            )
            adjustment = adjustment_of(design, FEWEST_IN_GROUP - 1)
            rows = _filled(normalised_logs(rows, len(self.numbers), self.name), blocks, adjustment)
        genes, values = highest_rows(rows)
        log.info("  %s", count(len(genes), "gene"))
        warn_of_dates(genes.tolist(), self.name)
        is_case = np.array(design.is_case)
        groups, names = (design.case, design.control), tuple(design.samples)
        found = Samples(genes, values, *groups, is_case, blocks, from_counts, names, adjustment)
        _describe(design, found.test_name)
        return found


def read_layout(
    source: ExpressionSource | Document,
    columns: Columns,
    sheet: str | int | None,
    dialect: Dialect,
    fewest: int = FEWEST_SAMPLES,
) -> MatrixLayout:
    if not isinstance(source, pd.DataFrame):
        source = document = load(source, dialect)
        if is_geo(document):
            source = document = geo_values(document)
        if document.kind == "text":  # Splitting so wide a file into columns would take minutes.
            lines = document.start.split("\n")
            check_width(max(line.count(mark) for line in lines for mark in "\t,;"), document.name)
    return find_matrix_layout(
        as_table(source, "The matrix", sheet, dialect, has_samples), columns, fewest
    )


def read_matrix(layout: MatrixLayout, design: Design) -> Matrix:
    table, genes, samples, annotations = layout
    numbers = sample_values(layout, design.samples)
    notes = list(design.notes)
    if annotations:
        notes.insert(0, f"not samples: {', '.join(map(table.title, annotations))}")
    return Matrix(
        table.name,
        f"{table.describe_rows()}, {count(len(samples), 'sample')}",
        design,
        numbers,
        {table.title(column): table.texts(column) for column in genes},
        notes,
    )


def sample_values(layout: MatrixLayout, names: Collection[str]) -> pd.DataFrame:
    table = with_thousands(layout.table, [layout.samples[name] for name in names])
    numbers = pd.DataFrame({name: _values(table, layout.samples[name]) for name in names})
    if table.decimal is None:
        refuse_lost_thousands(numbers.to_numpy(), table)
    return numbers


def _values(table: Table, column: int) -> np.ndarray:
    values = table.numbers(column)
    if np.isnan(values).all():
        raise InputError(
            f"{table.name} has no values for the sample {table.title(column)}. "
            "Fill them in, or remove the sample."
        )
    if (infinite := np.flatnonzero(np.isinf(values))).size:
        row = int(infinite[0])
        raise table.error(
            row,
            f"{table.title(column)} is {table.cells(column).cell(row)}. If that is the logarithm "
            "of 0, give the values without logarithms. If the value is missing, write NA.",
        )
    return values


def _describe(design: Design, test: str) -> None:
    cases = sum(design.is_case)
    log.info(
        "  compared %s (%s) with %s (%s) by %s",
        *(design.case, count(cases, "sample")),
        *(design.control, count(len(design.samples) - cases, "sample"), test),
    )
    log.info(
        "  up means higher in %s; to turn that round, add %s",
        *(design.case, keyword("compare", f"{design.control}:{design.case}")),
    )
    if design.unmatched:
        log.warning(
            "Left out %s whose block lacks one of the groups: %s. Check the labels of "
            f"{keyword('blocks')}.",
            *(count(len(design.unmatched), "sample"), sample(design.unmatched, 20)),
        )


def _usable(rows: pd.DataFrame) -> pd.DataFrame:
    has_gaps = rows.isna().to_numpy().mean(axis=1) > MOST_MISSING
    reason = f"with more than {MOST_MISSING:.0%} of the values missing"
    return usable_rows(rows, rows.index, (reason, has_gaps))


def _filled(
    rows: pd.DataFrame, blocks: np.ndarray | None, adjustment: Adjustment | None
) -> pd.DataFrame:
    if not (missing := int(rows.isna().to_numpy().sum())):
        return rows
    values = np.array(rows.to_numpy(), order="C")
    fill = np.broadcast_to(np.nanmean(values, axis=1, keepdims=True), values.shape)
    if blocks is not None:
        in_block = pd.DataFrame(values.T).groupby(blocks).transform("mean").to_numpy().T
        fill = np.where(np.isnan(in_block), fill, in_block)
    filled = np.where(np.isnan(values), fill, values)
    how = "mean" if blocks is None else "mean in the block"
    if adjustment:
        filled, how = adjustment.filled(filled.T, np.isnan(values).T).T, "fit to the covariates"
    log.info("  filled %s with the row's %s", count(missing, "missing value"), how)
    return pd.DataFrame(filled, index=rows.index)
