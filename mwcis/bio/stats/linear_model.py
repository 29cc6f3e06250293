"""The univariate linear model of decoupler (Badia-i-Mompel et al., 2022).

The genes' values are regressed on the weights of one regulator or gene set, which are 0 for the
genes that it lacks. Its activity is the slope's t-value.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtr

from mwcis.bio.inputs.expression.tables.probes import has_directions
from mwcis.bio.study.scoring.base import z_scores
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS, Regulons
from mwcis.bio.study.study import Study
from mwcis.model.arrays import Flags, Floats

ROUNDING = 1e-12
# The arrays of so many cells stay in the processor's cache.
CELLS_AT_ONCE = 64


def regulator_activities(study: Study, regulons: Regulons) -> pd.DataFrame:
    """By gene, `activity` and `p_value`. Without signs, the model is of the changes' sizes."""
    change, statistic = study.change, gene_statistic(study.table)
    # As decoupler does, the signed model counts a regulator among its own targets if it has a
    # loop, and takes all genes of the table for its background.
    loops = study.loops * regulons.measured * has_directions(study.table)
    is_signed = regulons.total(np.abs(regulons.sign)) + np.abs(loops) >= FEWEST_TARGETS
    table, network = statistic.to_numpy(), np.abs(change[regulons.measured])
    if study.lists_hits:
        table = np.r_[table, np.zeros(np.count_nonzero(study.places < 0))]
    signed = regress(regulons, np.nan_to_num(study.by_gene(statistic)), regulons.sign, table, loops)
    unsigned = regress(regulons, np.abs(change), np.ones(len(regulons.sign)), network)
    two_sided = 2 * stdtr(max(len(table) - 2, 1), -np.abs(signed))
    one_sided = stdtr(max(len(network) - 2, 1), -unsigned)
    columns = {
        "activity": np.where(is_signed, signed, unsigned),
        "p_value": np.where(is_signed, two_sided, one_sided),
    }
    return pd.DataFrame(columns, study.genes)


def gene_statistic(table: pd.DataFrame) -> pd.Series:
    """The table's own, such as limma's t, and z for a gene that has no finite one."""
    z = z_scores(table)
    own = table.get("stat", z)
    statistic = own.where(np.isfinite(own), z)
    # The t-values do not depend on the scale, and on this one no square overflows.
    return statistic / (statistic.abs().max() or 1)


def regress(
    regulons: Regulons,
    change: Floats,
    slopes: np.ndarray,
    background: Floats,
    loops: np.ndarray | int = 0,
) -> Floats:
    """For each gene, the t-value of the changes regressed on its targets' `slopes`.

    `background` holds the changes of all genes that take part. Those that are no target have the
    slope 0. `loops` has the slope of each gene as its own target.
    """
    n, mean = len(background), background.mean()
    squares = regulons.total(slopes**2) + loops**2
    spread = (squares - (regulons.total(slopes) + loops) ** 2 / n) * n * background.var()
    covariance = regulons.total(slopes * (change[regulons.targets] - mean)) + loops * (
        change - mean
    )
    spread = np.where(squares >= FEWEST_TARGETS, spread, 0)
    return np.nan_to_num(_t_values(covariance, spread, n))


def regress_rows(values: Floats, weights: sparse.csr_array, fewest: int) -> Floats:
    """The t-values by row and source, from values by row and gene, and weights by source and gene.

    A row's missing values take no part. With under `fewest` genes left, a source has NaN.
    """
    is_known = ~np.isnan(values)
    known, n = is_known.astype(float), np.maximum(is_known.sum(axis=1, keepdims=True), 1)
    values = np.where(is_known, values, 0)
    of_values = _about_mean((values**2).sum(axis=1)[:, None], values.sum(axis=1)[:, None], n)
    centred = (values - values.sum(axis=1, keepdims=True) / n) * known
    of_weights = _about_mean(known @ weights.power(2).T, known @ weights.T, n)
    is_enough = known @ _pattern(weights).T >= fewest
    return _t_values(centred @ weights.T, of_values * of_weights * is_enough, n)


def regress_blocks(
    blocks: Iterable[sparse.csr_array], cells: int, weights: sparse.csr_array, fewest: int
) -> tuple[Flags, Floats]:
    """The same for sparse blocks of cells, read once: which sources are kept, and their t-values.

    As in decoupler, a gene that is 0 in every cell takes no part. It adds nothing to a cell's sums,
    so those can be taken before such genes are known.
    """
    is_kept = np.diff(weights.indptr) >= fewest
    weights = weights[is_kept]
    by_gene, is_expressed = weights.T.tocsr(), np.zeros(weights.shape[1], bool)
    products, sums, squares = np.empty((cells, weights.shape[0])), np.empty(cells), np.empty(cells)
    rows = slice(0, 0)
    for block in blocks:
        rows = slice(rows.stop, rows.stop + block.shape[0])
        (block @ by_gene).toarray(out=products[rows])
        sums[rows], squares[rows] = block.sum(axis=1), block.power(2).sum(axis=1)
        is_expressed[block.indices] = True

    weights, n = weights[:, is_expressed], max(int(is_expressed.sum()), 1)
    is_kept[is_kept] = is_enough = np.diff(weights.indptr) >= fewest
    weights = weights[is_enough]
    totals = weights.sum(axis=1)
    of_weights = _about_mean(weights.power(2).sum(axis=1), totals, n)
    of_values = _about_mean(squares, sums, n)
    t = products[:, : len(totals)]  # In place, since it is the largest array.
    for rows in (slice(first, first + CELLS_AT_ONCE) for first in range(0, cells, CELLS_AT_ONCE)):
        covariance = products[rows, is_enough] - np.outer(sums[rows] / n, totals)
        t[rows] = _t_values(covariance, np.outer(of_values[rows], of_weights), n)
    return is_kept, t


def _pattern(weights: sparse.csr_array) -> sparse.csr_array:
    """1 for each target, even one with the weight 0."""
    return sparse.csr_array((np.ones(weights.nnz), weights.indices, weights.indptr), weights.shape)


def _about_mean(squares: Floats, sums: Floats, n: int | np.ndarray) -> Floats:
    """The sum of squares about the mean, and 0 if only rounding is left of it."""
    spread = squares - sums**2 / n
    return np.where(spread > ROUNDING * squares, spread, 0)


def _t_values(covariance: Floats, spread: Floats, n: int | np.ndarray) -> Floats:
    """`spread` is the product of the two sums of squares. Where it is 0, the t-value is NaN."""
    r = covariance / np.sqrt(np.where(spread > 0, spread, np.nan))
    # A perfect fit has an infinite t, and rounding can take r past 1.
    return r * np.sqrt(np.maximum(n - 2, 0) / np.maximum(1 - r**2, ROUNDING))
