"""The univariate linear model of decoupler (Badia-i-Mompel et al., 2022).

The genes' values are regressed on the weights of one regulator or gene set, which are 0 for the
genes that it lacks. Its activity is the slope's t-value.
"""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtr

from mwcis.bio.inputs.expression.tables.probes import has_directions
from mwcis.bio.study.scoring.base import z_scores
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS, Regulons
from mwcis.bio.study.study import Study
from mwcis.model.arrays import Floats


def activities(study: Study, regulons: Regulons) -> pd.DataFrame:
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
    return _t_values(covariance, np.where(squares >= FEWEST_TARGETS, spread, 0), n)


def regress_rows(values: Floats, weights: sparse.csr_array) -> Floats:
    """The t-values by sample and source, from values by sample and weights by source and gene."""
    n = values.shape[1]
    centred = values - values.mean(axis=1, keepdims=True)
    of_weights = weights.power(2).sum(axis=1) - weights.sum(axis=1) ** 2 / n
    return _t_values(centred @ weights.T, np.outer((centred**2).sum(axis=1), of_weights), n)


def _t_values(covariance: Floats, spread: Floats, n: int) -> Floats:
    """`spread` is the product of the two sums of squares. Where it is 0, so is the t-value."""
    r = np.divide(covariance, np.sqrt(np.abs(spread)), np.zeros(spread.shape), where=spread > 0)
    # A perfect fit has an infinite t, and rounding can take r past 1.
    return r * np.sqrt(max(n - 2, 0) / np.maximum(1 - r**2, 1e-12))
