"""Groups of cells compared cell by cell, which ranks the genes but cannot test them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.cells.expression import Expression
from mwcis.bio.inputs.expression.cells.labels import THE_REST
from mwcis.bio.inputs.expression.cells.sums import with_members
from mwcis.bio.inputs.expression.tables.results import usable_rows
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)

FEWEST_CELLS = 3
# Added to both means of a fold change, which is then finite for a gene that one side lacks.
PRIOR_MEAN = 0.01
STATISTIC = "the t-statistic of the cells' logarithms"


@dataclass(frozen=True)
class CellRanking:
    """The genes of one comparison, before it is settled which column names them."""

    name: str
    summary: str
    groups: tuple[str, str]
    numbers: pd.DataFrame
    namings: dict[str, list[str]]

    def by_gene(self, naming: str) -> pd.DataFrame:
        """Of several rows with one name, that with the highest mean."""
        log.info("Cells: %s by %s; genes in %s", self.summary, STATISTIC, naming)
        rows = self.numbers.set_axis(pd.Index(self.namings[naming], name="gene"))
        rows = usable_rows(rows, rows.index, ("without variation", rows["stat"].isna()))
        if rows.empty:
            raise InputError(
                f"{self.name} has no gene that varies among these cells. Check the matrix, or "
                f"choose another with {keyword('layer')}."
            )
        rows = rows.sort_values(["mean", "stat"], ascending=False)
        genes = rows[~rows.index.duplicated()].sort_index()
        if dropped := len(rows) - len(genes):
            log.info("  dropped %s of genes with several", count(dropped, "column"))
        log.info("  %s", count(len(genes), "gene"))
        return genes


class Moments:
    """For each group and gene, the sum of the logarithms and that of their squares."""

    def __init__(self, expression: Expression, groups: pd.Series) -> None:
        self.expression, self.namings = expression, expression.namings
        self.names = groups.cat.categories
        self.cells = np.bincount(groups.cat.codes)
        cells, genes = expression.matrix.shape
        self.sums, self.squares = np.zeros((2, len(self.names), genes))
        for members, block in with_members(expression.log_blocks(), groups.cat.codes, cells):
            block.data *= expression.log_unit
            self.sums += (members @ block).toarray()
            block.data **= 2
            self.squares += (members @ block).toarray()

    def ranking(self, case: str, control: str | None) -> CellRanking:
        """Against the rest, if there is no control."""
        is_case = self.names == case
        is_control = ~is_case if control is None else self.names == control
        groups = case, control or THE_REST
        (n, mean, spread), (m, other, other_spread) = map(self._side, (is_case, is_control), groups)
        # The variance is pooled: a small group that lacks a gene has none of its own.
        variance = (spread + other_spread) / (n + m - 2) + 1e-6 * (mean - other) ** 2
        overall = (n * mean + m * other) / (n + m)
        error = np.sqrt(np.where(variance > 1e-12 * overall**2, variance, np.nan) * (1 / n + 1 / m))
        if min(mean.min(), other.min()) < 0:
            log2fc = (mean - other) / np.log(2)
        else:
            log2fc = np.log2((np.expm1(mean) + PRIOR_MEAN) / (np.expm1(other) + PRIOR_MEAN))
        numbers = {"log2fc": log2fc, "p": np.nan, "padj": np.nan, "stat": (mean - other) / error}
        return CellRanking(
            self.expression.cells.name,
            f"compared {case} ({count(n, 'cell')}) with {groups[1]} ({count(m, 'cell')})",
            groups,
            pd.DataFrame(numbers | {"mean": overall}),
            self.namings,
        )

    def _side(self, chosen: np.ndarray, label: str) -> tuple[int, np.ndarray, np.ndarray]:
        """The number of cells, and each gene's mean and sum of squared deviations."""
        if (cells := int(self.cells[chosen].sum())) < FEWEST_CELLS:
            raise InputError(
                f"{self.expression.cells.name} has only {count(cells, 'cell')} of {label!r}, and a "
                f"comparison needs {FEWEST_CELLS}. Join it to a similar group."
            )
        mean = self.sums[chosen].sum(axis=0) / cells
        return cells, mean, np.maximum(self.squares[chosen].sum(axis=0) - cells * mean**2, 0)
