"""A matrix of samples, made ready for a test between two groups, and that test.

Nothing before the test may look at the labels, or shuffling them would not be an exact null.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, product

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.matrices import group_tests
from mwcis.bio.inputs.expression.matrices.adjustment import TOLERANCE, Adjustment, adjustment_of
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
from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values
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


@dataclass(frozen=True, eq=False)
class Samples:
    """Expression on a log2 scale: a row of `values` for each sample, a column for each gene."""

    genes: pd.Index
    values: np.ndarray
    case: str
    control: str
    is_case: np.ndarray
    blocks: np.ndarray | None = None  # Numbered from 0. Each holds samples of both groups.
    from_counts: bool = False
    names: tuple[str, ...] = ()  # Of the samples as they were read.
    adjustment: Adjustment | None = None

    @property
    def blocked(self) -> bool:
        return self.blocks is not None

    @property
    def arrangements(self) -> int:
        """How many distinct labellings `shuffled_labels` can give, the true one included."""
        return math.prod(
            math.comb(len(block), int(self.is_case[block].sum())) for block in self._members()
        )

    @property
    def least_p_value(self) -> float:
        """If the labels can be turned round, that arrangement ties with the true one."""
        if self.adjustment:  # Rotations have no end.
            return 0.0
        is_even = all(2 * self.is_case[block].sum() == len(block) for block in self._members())
        return (1 + is_even) / self.arrangements

    @property
    def test_name(self) -> str:
        blocks = len(self._members())
        within = f" within {count(blocks, 'block')}" if self.blocked else ""
        if self.adjustment:
            moderated = "moderated " * self.from_counts
            return f"a {moderated}t-test{within}, adjusted for {self.adjustment.terms}"
        if self.from_counts:
            return f"a moderated t-test{within}"
        if not self.blocked:
            return "Welch's t-test"
        return "the paired t-test" if 2 * blocks == len(self.is_case) else f"a t-test{within}"

    def other_labels(self) -> np.ndarray:
        """Every arrangement but the true one, as rows."""
        choices = (combinations(block, self.is_case[block].sum()) for block in self._members())
        labels = np.zeros((self.arrangements, len(self.is_case)), bool)
        for row, cases in zip(labels, product(*choices), strict=True):
            row[list(chain(*cases))] = True
        return labels[(labels != self.is_case).any(axis=1)]

    def table(self, labels: np.ndarray | None = None) -> pd.DataFrame:
        """Test every gene, cases against controls, under the true labels or the given ones."""
        labels = self.is_case if labels is None else labels
        if self.from_counts:
            log2fc, stat, p = group_tests.moderated_test(self._fit(labels), self._trend)
        elif self.blocked or self.adjustment:
            log2fc, stat, p = group_tests.t_test(self._fit(labels))
        else:
            log2fc, stat, p = group_tests.welch_test(self.values, labels.astype(bool))
        padj, mean = adjusted_p_values(p), self.values.mean(axis=0)
        columns = {"log2fc": log2fc, "p": p, "padj": padj, "stat": stat, "mean": mean}
        return pd.DataFrame(columns, index=self.genes)

    def shuffled_labels(self, rng: np.random.Generator) -> np.ndarray:
        """`is_case` in a random order within each block, or with covariates a random rotation."""
        if self.adjustment:
            return self._rotated_labels(self.adjustment, rng)
        shuffled = self.is_case.copy()
        for block in self._members():
            shuffled[block] = rng.permutation(shuffled[block])
        return shuffled

    def resampled(self, rng: np.random.Generator) -> "Samples":
        """A bootstrap sample: of whole blocks if most are pairs, else within group and block."""
        if self.adjustment:
            return self._with_flipped_residuals(self.adjustment, rng)
        members = self._members()
        if 2 * sum(len(block) == 2 for block in members) > len(members):
            while not _is_varied(chosen := rng.choice(len(members), len(members))):
                continue
            drawn = [members[i] for i in chosen]
            rows = np.concatenate(drawn)
            blocks = np.repeat(np.arange(len(drawn)), list(map(len, drawn)))
            return replace(
                self, values=self.values[rows], is_case=self.is_case[rows], blocks=blocks
            )
        strata = [block[self.is_case[block] == side] for block in members for side in (True, False)]
        # Welch's test needs variance in each group, and the others only somewhere.
        enough = any if self.blocked or self.from_counts else all
        while True:
            drawn = [rng.choice(stratum, len(stratum)) for stratum in strata]
            if enough(map(_is_varied, drawn)):
                break
        rows = np.empty(len(self.is_case), dtype=int)
        rows[np.concatenate(strata)] = np.concatenate(drawn)
        return replace(self, values=self.values[rows])

    def renamed(self, names: Mapping[str, str], dropped: Collection[str]) -> "Samples":
        """Under other gene names. Genes that come to share a name are treated as probes."""
        rows = pd.DataFrame(self.values.T, index=self.genes).drop(index=list(dropped))
        genes, values = _highest_rows(rows.rename(index=names))
        return replace(self, genes=genes, values=values)

    def _fit(self, labels: np.ndarray) -> group_tests.Fit:
        if self.adjustment:
            return group_tests.fit_adjusted(self.values, labels.astype(float), self.adjustment)
        return group_tests.fit_in_blocks(self.values, labels, self._members())

    def _rotated_labels(self, adjustment: Adjustment, rng: np.random.Generator) -> np.ndarray:
        """Samples that differ in a covariate cannot swap labels. But of normal errors, all
        directions that the covariates leave are alike, however the genes correlate (Langsrud,
        2005). One as long as the true one gives fold changes of the same precision.
        """
        true = adjustment.residuals(self.is_case.astype(float))
        drawn = adjustment.residuals(rng.normal(size=len(true)))
        return drawn * np.sqrt((true**2).sum() / (drawn**2).sum())

    def _with_flipped_residuals(
        self, adjustment: Adjustment, rng: np.random.Generator
    ) -> "Samples":
        """The wild bootstrap (Wu, 1986) keeps the design, which drawn samples could confound."""
        group = adjustment.residuals(self.is_case.astype(float))
        residuals = adjustment.residuals(self.values) - np.outer(group, self._fit(group).log2fc)
        leverage = (adjustment.basis**2).sum(axis=1) + group**2 / (group**2).sum()
        factors = rng.choice([-1, 1], len(group)) / np.sqrt(np.maximum(1 - leverage, TOLERANCE))
        return replace(self, values=self.values + (factors[:, None] - 1) * residuals)

    @cached_property
    def _trend(self) -> np.ndarray:
        return group_tests.trend_basis(self.values.mean(axis=0))

    def _members(self) -> list[np.ndarray]:
        if self.blocks is None:
            return [np.arange(len(self.is_case))]
        return [np.flatnonzero(self.blocks == block) for block in np.unique(self.blocks)]


def _is_varied(drawn: np.ndarray) -> bool:
    return bool((drawn != drawn[0]).any())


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
        genes, values = _highest_rows(rows)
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


def _highest_rows(rows: pd.DataFrame) -> tuple[pd.Index, np.ndarray]:
    """The sorted genes, and by sample the values of each one's row with the highest mean."""
    values = np.ascontiguousarray(rows.to_numpy().T)
    # The values themselves break ties, which leaves nothing to the order of the file.
    order = np.lexsort([*values, -values.mean(axis=0)])
    best = pd.Series(order, index=rows.index[order])
    best = best[~best.index.duplicated()].sort_index()
    if dropped := len(rows) - len(best):
        log.info(
            "  dropped %s of genes with several, keeping the highest mean", count(dropped, "row")
        )
    return best.index.rename("gene"), np.ascontiguousarray(values[:, best.to_numpy()])
