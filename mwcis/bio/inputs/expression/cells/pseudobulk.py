"""The cells of each replicate and group, added up to the samples of a matrix."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from mwcis.bio.inputs.expression.cells.covariates import CellCovariates
from mwcis.bio.inputs.expression.cells.expression import COUNTS_PER_CELL, Expression
from mwcis.bio.inputs.expression.cells.labels import THE_REST
from mwcis.bio.inputs.expression.cells.sums import with_members
from mwcis.bio.inputs.expression.matrices.covariates import Covariate
from mwcis.bio.inputs.expression.matrices.groups import Labels, design_of
from mwcis.bio.inputs.expression.matrices.matrix import FEWEST_IN_GROUP, FEWEST_WITH_COUNTS, Matrix
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

# The default of decoupler and of muscat.
FEWEST_CELLS = 10


class Pseudobulk:
    """`labels` has each cell's "groups" and "replicates", and perhaps its "blocks"."""

    def __init__(
        self, expression: Expression, labels: pd.DataFrame, covariates: Sequence[str]
    ) -> None:
        self.covariates = CellCovariates(expression.cells, covariates)
        self.expression, self.namings = expression, expression.namings
        self.name, self.has_counts = expression.cells.name, expression.scale == "counts"
        self.fewest = FEWEST_WITH_COUNTS if self.has_counts else FEWEST_IN_GROUP
        by_part = labels.groupby(list(labels.columns), observed=True)
        # A part is the cells that agree in every label.
        self.parts = by_part.size().rename("cells").reset_index()
        self.part_of_cell = by_part.ngroup()
        cells, genes = expression.matrix.shape
        self.sums = sparse.csr_array((len(self.parts), genes))
        for members, block in with_members(self._blocks(), self.part_of_cell, cells):
            self.sums += members @ block
        if not self.has_counts:
            log.warning(
                "%s has no counts, so each sample is the mean of its cells, and the test has less "
                "power. Keep the counts in a layer if you have them.",
                self.name,
            )

    def _blocks(self) -> Iterator[sparse.csr_array]:
        if self.has_counts:
            yield from self.expression.blocks()
            return
        for block in self.expression.log_blocks():
            block.data = np.expm1(block.data * self.expression.log_unit)
            yield block

    def matrix(self, case: str, control: str | None) -> tuple[Matrix, list[str]]:
        """Against the rest, if there is no control. It comes with its warnings."""
        pair, parts = (case, control or THE_REST), self.parts
        if control is not None:
            parts = parts[parts["groups"].isin(pair)]
        parts = parts.assign(groups=np.where(parts["groups"] == case, *pair))
        parts = parts.assign(sample=parts["replicates"].astype(str) + ", " + parts["groups"])
        samples = self._samples(parts)
        warnings = []
        if len(small := samples.index[samples["cells"] < FEWEST_CELLS]):
            warnings.append(
                f"Left out {count(len(small), 'sample')} of fewer than {FEWEST_CELLS} cells: "
                f"{sample(small, 20)}."
            )
        samples = self._independent(samples.drop(index=small), pair, warnings)
        blocks = self._labels(samples["blocks"]) if "blocks" in samples else None
        sample_of_cell = self.part_of_cell.map(parts["sample"])
        covariates = self.covariates.of_samples(sample_of_cell[sample_of_cell.isin(samples.index)])
        notes = []
        if samples["replicates"].duplicated().any():
            shared = [each.name for each in covariates if not _varies_in_pairs(each, samples)]
            covariates = [each for each in covariates if each.name not in shared]
            notes = [f"the pairs account for the covariate {name!r} already" for name in shared]
        design = design_of(self._labels(samples["groups"]), pair, blocks, covariates)
        numbers = self._numbers(parts, design.samples)
        cells = int(samples["cells"][design.samples].sum())
        summary = f"of pseudobulk: {count(cells, 'cell')} in {count(len(design.samples), 'sample')}"
        return Matrix(self.name, summary, design, numbers, self.namings, notes), warnings

    def _labels(self, labels: pd.Series) -> Labels:
        return Labels(self.name, {str(name): str(label) for name, label in labels.items()})

    def _samples(self, parts: pd.DataFrame) -> pd.DataFrame:
        by_sample = parts.groupby("sample")
        if "blocks" in parts and (is_split := by_sample["blocks"].nunique() > 1).any():
            raise InputError(
                f"{self.name} has cells of several blocks in the sample {is_split.idxmax()!r}. "
                f"Give {keyword('blocks')} a column with one label for each sample, or none."
            )
        return by_sample.first().assign(cells=by_sample["cells"].sum())

    def _independent(
        self, samples: pd.DataFrame, pair: tuple[str, str], warnings: list[str]
    ) -> pd.DataFrame:
        """Pairs if that leaves as many replicates in each group, and else one sample of each."""
        is_paired = samples["replicates"].duplicated(keep=False)
        pairs = int(is_paired.sum()) // 2
        alone = {group: int((samples["groups"][~is_paired] == group).sum()) for group in pair}
        smaller = min(pair, key=alone.__getitem__)
        if pairs >= max(alone[smaller], self.fewest):
            kept = samples[is_paired].assign(blocks=samples["replicates"])
            why = "whose replicate lacks the other group, since the rest are pairs"
            if "blocks" in samples and kept.groupby("blocks", observed=True).ngroups < len(
                samples[is_paired].drop_duplicates(["replicates", "blocks"])
            ):
                raise InputError(
                    f"{self.name} has replicates in both groups, which are blocks already. Give "
                    f"that column to {keyword('covariates')} in place of {keyword('blocks')}."
                )
        else:
            kept = samples[~is_paired | (samples["groups"] == smaller)]
            why = "whose replicate is in the other group too, since too few are pairs"
        for group in pair:
            if (size := int((kept["groups"] == group).sum())) < self.fewest:
                raise InputError(
                    f"{self.name} has too few replicates with {FEWEST_CELLS} cells to compare "
                    f"{pair[0]!r} with {pair[1]!r}: {size} of {group!r} can be used, and the test "
                    f"needs {self.fewest}. Check that {keyword('replicates')} names the donors or "
                    "animals, or leave it out for an answer without a test between samples."
                )
        if len(others := samples.index.difference(kept.index)):
            warnings.append(f"Left out {count(len(others), 'sample')} {why}: {sample(others, 20)}.")
        return kept

    def _numbers(self, parts: pd.DataFrame, samples: Sequence[str]) -> pd.DataFrame:
        """Genes by samples: counts, or the log2 of 1 more than the mean cell."""
        members = np.zeros((len(samples), len(self.parts)))
        members[:, parts.index] = np.array(samples)[:, None] == parts["sample"].to_numpy(str)
        sums = (sparse.csr_array(members) @ self.sums).toarray()
        if not self.has_counts:
            depths = np.maximum(sums.sum(axis=1, keepdims=True), np.finfo(float).eps)
            sums = np.log2(1 + np.maximum(sums, 0) * COUNTS_PER_CELL / depths)
        return pd.DataFrame(sums.T, columns=list(samples))


def _varies_in_pairs(covariate: Covariate, samples: pd.DataFrame) -> bool:
    values = pd.Series(covariate.of_sample)
    return bool((values.groupby(samples["replicates"], observed=True).nunique() > 1).any())
