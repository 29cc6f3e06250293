"""What a scoring is, and the parts that several share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.tables.probes import has_directions, is_ranked_list, z_of_p
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.model.arrays import Flags, Floats, Indices

DEFAULT_FDR = 0.05
# The z of p = 0.05.
CHANGED_Z = 1.959964
# Beyond this z, a chi-square is over twice its root.
CLEAR_Z, LARGEST_STAT_TO_Z = 3, 2
# A gene has changed strongly if it is among this share; in a small study, among 20 or a quarter.
STRONG_SHARE, FEWEST_STRONG, LARGEST_STRONG_SHARE = 0.01, 20, 0.25


class Edges(NamedTuple):
    """Each interacting pair once. One with rows of both signs is `conflicting`, and has sign 0."""

    tails: Indices
    heads: Indices
    sign: np.ndarray
    conflicting: Flags
    # The larger degree of its two genes.
    degree: np.ndarray
    # Only for a scoring that `uses_regulons`.
    regulons: Regulons | None = None


class Weights(NamedTuple):
    """A gene's score is its size less the zero."""

    sizes: Floats
    zero: float
    edges: Floats


class Mixture(NamedTuple):
    """P-values with the density `uniform + (1 - uniform) * shape * p ** (shape - 1)`."""

    uniform: float
    shape: float
    fdr: float
    # The p-values that it was fitted to, counted in equal bins from 0 to 1.
    histogram: tuple[int, ...]

    @property
    def noise(self) -> float:
        """An upper bound on the share of unchanged genes: the density at 1."""
        return self.uniform + (1 - self.uniform) * self.shape

    @property
    def log_threshold(self) -> float:
        """Of the p-value below which the share `fdr` of the genes is noise."""
        ratio = (self.noise - self.fdr * self.uniform) / (self.fdr * (1 - self.uniform))
        return float(np.log(ratio) / (self.shape - 1))

    @property
    def threshold(self) -> float:
        return float(np.exp(min(self.log_threshold, 0)))


class Scoring(NamedTuple):
    """`change` gives each gene of a table a signed number, or NaN to leave it out.

    `weigh` takes those numbers, the size of a strong one, and the edges. `description` goes into
    a report's methods, after "in which".
    """

    change: Callable[[pd.DataFrame], pd.Series]
    weigh: Callable[[Floats, float, Edges], Weights]
    description: str
    uses_signs: bool = True
    uses_adjusted_p: bool = False
    # Such a scoring does without the directions of the changes, where the data have none.
    uses_regulons: bool = False
    # Of a scoring that depends on an FDR: the scoring for one table, and then its fit.
    fitted: Callable[[pd.DataFrame, float], "Scoring"] | None = None
    mixture: Mixture | None = None


def strong_change(change: Floats) -> float:
    """The size that only the study's most changed genes exceed."""
    sizes = np.abs(change)
    if not sizes.any():
        return 1.0
    share = np.clip(FEWEST_STRONG / len(sizes), STRONG_SHARE, LARGEST_STRONG_SHARE)
    return float(max(np.quantile(sizes, 1 - share), sizes[sizes > 0].min()))


def saturated(change: Floats, strong: float) -> Floats:
    """Above a strong change the size keeps rising, so nothing ties, but never beyond twice it."""
    sizes = np.abs(change)
    return np.where(sizes > strong, strong * (2 - strong / np.maximum(sizes, strong)), sizes)


def z_scores(table: pd.DataFrame) -> pd.Series:
    """Never negative if the table has no directions."""
    signs = _signs(table) if has_directions(table) else 1
    if is_ranked_list(table):
        # An infinite number, from a p-value of 0, ranks just beyond the largest finite one.
        sizes = table["stat"].abs()
        beyond = 1.1 * sizes[np.isfinite(sizes)].to_numpy().max(initial=1)
        return signs * sizes.clip(upper=beyond)
    p = table["padj"] if table["p"].isna().all() else table["p"]
    size = z_of_p(p.to_numpy())
    if "stat" in table and (p == 0).any():
        stat = table["stat"].abs().to_numpy()
        if _is_a_z(stat[p > 0], size[p > 0]):  # Then it ranks the genes whose p has underflowed.
            size = np.where((p == 0) & np.isfinite(stat), np.maximum(size, stat), size)
    return pd.Series(signs * size, index=table.index)


def lacks_direction(table: pd.DataFrame) -> Flags:
    """The genes whose z has a size but no sign. "0.00" is a rise only where "-0.00" is a fall."""
    if not has_directions(table):
        return np.ones(len(table), bool)
    fold = _signed_changes(table)
    is_zero = (fold == 0) & (z_scores(table).to_numpy() != 0)
    return is_zero & ~np.signbit(fold[is_zero]).any()


def _signs(table: pd.DataFrame) -> Floats:
    fold = _signed_changes(table)
    return np.where(np.isnan(fold), np.nan, np.copysign(1, fold))


def _signed_changes(table: pd.DataFrame) -> Floats:
    """A fold change that was rounded to 0 has the sign of its statistic."""
    fold = table["log2fc"].to_numpy()
    if "stat" not in table:
        return fold
    return np.where((fold == 0) & (table["stat"].abs() > 0), table["stat"], fold)


def _is_a_z(stat: Floats, z: Floats) -> bool:
    """A chi-square is near the square of z, and a t of few samples far above it too."""
    clear = (z > CLEAR_Z) & np.isfinite(stat)
    return not clear.any() or bool(np.median(stat[clear] / z[clear]) < LARGEST_STAT_TO_Z)


def agreement(change: Floats, edges: Edges) -> np.ndarray:
    """1 where an edge agrees with its genes' changes, -1 where it contradicts them, else 0."""
    return edges.sign * np.sign(change[edges.tails]) * np.sign(change[edges.heads])
