"""The samples of two groups: the test of each gene, with its shuffles and bootstraps."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, product

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.matrices import group_tests
from mwcis.bio.inputs.expression.matrices.adjustment import TOLERANCE, Adjustment
from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)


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
        genes, values = highest_rows(rows.rename(index=names))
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


def highest_rows(rows: pd.DataFrame) -> tuple[pd.Index, np.ndarray]:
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
