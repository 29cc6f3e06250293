"""The univariate linear model of decoupler (Badia-i-Mompel et al., 2022), for each regulator."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS, Regulons
from mwcis.bio.study.study import Study
from mwcis.model.arrays import Floats


def activities(study: Study, regulons: Regulons) -> pd.DataFrame:
    """By gene, `activity` and `p_value`. Without signs, the model is of the changes' sizes."""
    change, is_signed = study.change, regulons.total(np.abs(regulons.sign)) >= FEWEST_TARGETS
    # As decoupler does, the signed model takes all genes of the table for its background.
    table, network = study.z.to_numpy(), np.abs(change[regulons.measured])
    if study.lists_hits:
        table = np.r_[table, np.zeros(np.count_nonzero(study.places < 0))]
    signed = regress(regulons, change, regulons.sign, table)
    unsigned = regress(regulons, np.abs(change), np.ones(len(regulons.sign)), network)
    two_sided = 2 * stdtr(max(len(table) - 2, 1), -np.abs(signed))
    one_sided = stdtr(max(len(network) - 2, 1), -unsigned)
    columns = {
        "activity": np.where(is_signed, signed, unsigned),
        "p_value": np.where(is_signed, two_sided, one_sided),
    }
    return pd.DataFrame(columns, study.genes)


def regress(regulons: Regulons, change: Floats, slopes: np.ndarray, background: Floats) -> Floats:
    """For each gene, the t-value of the changes regressed on its targets' `slopes`.

    `background` holds the changes of all genes that take part. Those that are no target have the
    slope 0.
    """
    n, mean = len(background), background.mean()
    squares = regulons.total(slopes**2)
    spread = (squares - regulons.total(slopes) ** 2 / n) * n * background.var()
    covariance = regulons.total(slopes * (change[regulons.targets] - mean))
    is_defined = (squares >= FEWEST_TARGETS) & (spread > 0)
    r = np.divide(covariance, np.sqrt(np.abs(spread)), np.zeros(len(spread)), where=is_defined)
    # A perfect fit has an infinite t, and rounding can take r past 1.
    return r * np.sqrt(max(n - 2, 0) / np.maximum(1 - r**2, 1e-12))
