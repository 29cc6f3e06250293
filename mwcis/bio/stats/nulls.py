"""The null hypotheses: ways to make data without a module from a study. `NULLS` lists them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtr

from mwcis.bio.inputs.expression.matrices.samples import Samples
from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values
from mwcis.bio.study.scoring.base import Edges
from mwcis.bio.study.study import Study
from mwcis.errors import InputError, keyword
from mwcis.model.arrays import Floats
from mwcis.model.problem import Problem
from mwcis.notes import logger

log = logger(__name__)

ALPHA = 0.05
# Smaller strata would leave the data nearly as they are, and larger ones mix unlike genes.
STRATUM = 20
MOST_EXPRESSION_LEVELS = 10
MOST_LISTED = 5000

Data = tuple[Floats, Edges]


class Source(Protocol):
    def draw(self, study: Study, rng: np.random.Generator, number: int) -> Data: ...


class GeneShuffle:
    """Deals the changes out anew among genes of like degree and like mean expression."""

    def __init__(self, study: Study, problem: Problem, seed: int) -> None:
        # The value of a gene that no module may hold must not reach the others.
        fixed = problem.included | problem.excluded | (study.stated != 0)
        movable = np.flatnonzero(study.measured & ~fixed)
        ends = np.r_[study.edges.tails, study.edges.heads]
        # A gene with many regulators changes more often, which is no evidence for any of them.
        ends = ends if study.edges.regulons is None else study.edges.regulons.targets
        degree = np.bincount(ends, minlength=len(study.genes))[movable]
        mean = None
        if "mean" in study.table and not study.lists_hits:
            mean = study.table["mean"].reindex(study.genes).fillna(-np.inf).to_numpy()[movable]
        strata = stratify(degree, mean)
        self.genes, self.strata = movable[np.argsort(strata, kind="stable")], np.sort(strata)

    def draw(self, study: Study, rng: np.random.Generator, number: int) -> Data:
        change = study.change.copy()
        dealt = np.lexsort((rng.random(len(self.genes)), self.strata))
        change[self.genes] = study.change[self.genes[dealt]]
        return change, study.edges


def stratify(degree: np.ndarray, mean: Floats | None) -> np.ndarray:
    """Number the strata: runs of degrees from the hubs down, each split by mean expression."""
    least = STRATUM if mean is None else 2 * STRATUM
    group, size, left, group_of = 0, 0, len(degree), {}
    for value, genes in zip(*(x[::-1] for x in np.unique(degree, return_counts=True)), strict=True):
        if size >= least and left >= least:
            group, size = group + 1, 0
        group_of[value], size, left = group, size + genes, left - genes
    groups = np.array([group_of[value] for value in degree], int)
    if mean is None:
        return groups
    by_group = pd.Series(mean).groupby(groups)
    sizes = by_group.transform("size").to_numpy()
    levels = np.clip(sizes // STRATUM, 1, MOST_EXPRESSION_LEVELS)
    # Equal means share a level, or a gene's name would decide it.
    level = (by_group.rank(method="min").to_numpy(int) - 1) * levels // sizes
    return groups * MOST_EXPRESSION_LEVELS + level


class LabelShuffle:
    """Tests the samples again under other labels, which keeps the correlation between genes."""

    def __init__(self, study: Study, problem: Problem, seed: int) -> None:
        assert study.samples is not None
        self.samples, self.fixed, self.listed = study.samples, problem.included, None
        # Drawn at random, a few arrangements would repeat, and the true one would count as a hit.
        if _are_listed(self.samples):
            self.listed = np.random.default_rng(seed).permutation(self.samples.other_labels())

    def draw(self, study: Study, rng: np.random.Generator, number: int) -> Data:
        if self.listed is None:
            labels = self.samples.shuffled_labels(rng)
        else:
            labels = self.listed[number % len(self.listed)]
        change = study.change_by(self.samples.table(labels))
        return np.where(self.fixed, study.change, change), study.edges


def _are_listed(samples: Samples) -> bool:
    return samples.adjustment is None and samples.arrangements <= MOST_LISTED


class SignShuffle:
    """Deals the signs out anew among the signed edges."""

    def __init__(self, study: Study, problem: Problem, seed: int) -> None:
        self.signed = np.flatnonzero(study.edges.sign)

    def draw(self, study: Study, rng: np.random.Generator, number: int) -> Data:
        sign = study.edges.sign.copy()
        sign[self.signed] = rng.permutation(sign[self.signed])
        if (regulons := study.edges.regulons) is not None:
            signed, of_pairs = np.flatnonzero(regulons.sign), regulons.sign.copy()
            of_pairs[signed] = rng.permutation(of_pairs[signed])
            regulons = replace(regulons, sign=of_pairs)
        return study.change, study.edges._replace(sign=sign, regulons=regulons)


class Null(NamedTuple):
    """`shuffled` completes "we shuffled", and `caveat` says what its p-value does not show."""

    source: Callable[[Study, Problem, int], Source]
    shuffled: str
    caveat: str
    needs_samples: bool = False
    needs_signs: bool = False


NULLS: dict[str, Null] = {
    "genes": Null(
        GeneShuffle,
        "the genes' changes among similar genes",
        "The test ignores the correlation between genes, so co-expressed neighbours can look "
        "significant.",
    ),
    "labels": Null(
        LabelShuffle,
        "the sample labels",
        "It asks whether the groups differ, as seen through the best module.",
        needs_samples=True,
    ),
    "signs": Null(
        SignShuffle,
        "the edges' signs",
        "It tests only whether the edges' signs agree with the changes.",
        needs_signs=True,
    ),
}


def choose_null(study: Study, asked: str | None) -> str | None:
    """The null that was asked for, or else the soundest that the data allow."""
    if study.untested:
        return None
    if study.has_only_hits and not study.lists_hits:
        log.warning("No p-value: a shuffle of significant genes alone would mean nothing.")
        return None
    if asked is not None:
        if NULLS[asked].needs_samples and study.samples is None:
            raise InputError(
                "Cells are no replicates, so their labels cannot be shuffled. Add "
                f"{keyword('replicates', 'COLUMN')}, or leave out {keyword('shuffle')}."
            )
        if NULLS[asked].needs_signs and not study.entry.uses_signs:
            raise InputError(
                f"The scoring {study.scoring!r} ignores the signs. Shuffle them with 'consistent'."
            )
        return asked
    if study.samples is None:
        return "genes"
    if study.samples.least_p_value <= ALPHA:
        return "labels"
    log.info(
        "The labels have only %d arrangements, too few for a small p-value, so the genes are "
        "shuffled, as for a result table.",
        study.samples.arrangements,
    )
    return "genes"


def distinct_shuffles(study: Study, null: str, wanted: int) -> int:
    if null == "labels" and study.samples and _are_listed(study.samples):
        return min(wanted, study.samples.arrangements - 1)
    return wanted


def lacks_hits(study: Study) -> bool:
    """Whether the table has all tested genes, and none of them passes an FDR of 5 %.

    Then the changes may well be noise, and correlated noise gathers in a network too.
    """
    if study.lists_hits or study.measure == "list" or (study.table["padj"] <= ALPHA).any():
        return False
    if study.table["p"].isna().all() and study.table["padj"].notna().any():
        return True
    return not (adjusted_p_values(2 * ndtr(-study.z.abs().to_numpy())) <= ALPHA).any()
