"""The univariate linear model of decoupler (Badia-i-Mompel et al., 2022), for each regulator."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from mwcis.bio.inputs.expression.tables.probes import has_directions
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS, Regulons
from mwcis.bio.study.study import Study
from mwcis.model.arrays import Floats


def activities(study: Study, regulons: Regulons) -> pd.DataFrame:
    """By gene, `activity` and `p_value`. Without signs, the model is of the changes' sizes."""
    change, statistic = study.change, _statistic(study)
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


def _statistic(study: Study) -> pd.Series:
    """The table's own, such as limma's t, and z for a gene that has no finite one."""
    own = study.table.get("stat", study.z)
    statistic = own.where(np.isfinite(own), study.z)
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
    is_defined = (squares >= FEWEST_TARGETS) & (spread > 0)
    r = np.divide(covariance, np.sqrt(np.abs(spread)), np.zeros(len(spread)), where=is_defined)
    # A perfect fit has an infinite t, and rounding can take r past 1.
    return r * np.sqrt(max(n - 2, 0) / np.maximum(1 - r**2, 1e-12))
