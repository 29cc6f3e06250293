"""Tests of each gene between two groups of samples. `values` has a row for each sample."""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma, stdtr

from mwcis.bio.inputs.expression.matrices.adjustment import Adjustment
from mwcis.model.arrays import Flags, Floats

ROUNDING_ERROR = 1e-10
# As a share of the change. It keeps t finite for a gene that is constant within groups.
SMALLEST_DEVIATION = 1e-3
# As in limma: the least variance, as a share of the median; and with how many genes the trend
# gets another degree of freedom.
SMALLEST_VARIANCE, TREND_STEPS = 1e-5, (3, 6, 30)


class Tested(NamedTuple):
    log2fc: Floats
    stat: Floats
    p: Floats


class Fit(NamedTuple):
    """The linear model of each gene. Its fold change has the variance `variance/information`."""

    log2fc: Floats
    variance: Floats
    information: float
    freedom: int


def welch_test(values: Floats, is_case: Flags) -> Tested:
    from scipy import stats

    cases, controls = values[is_case], values[~is_case]
    log2fc = _without_rounding_error(cases.mean(axis=0) - controls.mean(axis=0))
    deviations = [_floored(group.std(axis=0, ddof=1), log2fc) for group in (cases, controls)]
    stat, p = stats.ttest_ind_from_stats(
        log2fc, deviations[0], len(cases), 0, deviations[1], len(controls), equal_var=False
    )
    return Tested(log2fc, np.asarray(stat), np.asarray(p))


def t_test(fit: Fit) -> Tested:
    """For pairs, this is the paired t."""
    return _tested(fit, fit.variance, fit.freedom)


def moderated_test(fit: Fit, trend: Floats) -> Tested:
    """Each gene's variance is drawn towards that of genes as abundant (Smyth, 2004).

    This is limma's eBayes with trend=TRUE (Law et al., 2014). `trend` is a `trend_basis`.
    """
    half, genes = fit.freedom / 2, len(fit.variance)
    if genes <= trend.shape[1]:
        return _tested(fit, fit.variance, fit.freedom)
    least = SMALLEST_VARIANCE * (np.median(fit.variance) or 1)
    logs = np.log(np.maximum(fit.variance, least)) - digamma(half) + np.log(half)
    expected = np.einsum("gb,b->g", trend, np.einsum("gb,g->b", trend, logs))
    # What the logarithms vary beyond their sampling error is the true variances' spread.
    spread = ((logs - expected) ** 2).sum() / (genes - trend.shape[1]) - polygamma(1, half)
    if spread <= 0:
        return _tested(fit, np.exp(expected), genes * fit.freedom)
    prior_half = _inverse_trigamma(float(spread))
    prior = np.exp(expected + digamma(prior_half) - np.log(prior_half))
    variance = (half * fit.variance + prior_half * prior) / (half + prior_half)
    return _tested(fit, variance, min(2 * (half + prior_half), genes * fit.freedom))


def trend_basis(means: Floats) -> Floats:
    """Orthonormal columns that span the natural cubic splines in the genes' means."""
    from scipy.interpolate import CubicSpline

    size = 1 + sum(len(means) >= step for step in TREND_STEPS)
    knots = np.unique(np.quantile(means, np.linspace(0, 1, size)))
    if len(knots) < 2:
        return np.full((len(means), 1), len(means) ** -0.5)
    return np.linalg.qr(CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(means))[0]


def fit_in_blocks(values: Floats, is_case: Flags, blocks: list[np.ndarray]) -> Fit:
    """The model `block + group`."""
    centred, group = values.copy(), is_case.astype(float)
    for block in blocks:
        centred[block] -= centred[block].mean(axis=0)
        group[block] -= group[block].mean()
    return _fit(centred, group, len(blocks))


def fit_adjusted(values: Floats, group: Floats, adjustment: Adjustment) -> Fit:
    """The model `block + covariates + group`."""
    terms = adjustment.basis.shape[1]
    return _fit(adjustment.residuals(values), adjustment.residuals(group), terms)


def _fit(centred: Floats, group: Floats, terms: int) -> Fit:
    """From what so many other terms leave of both (Frisch and Waugh, 1933). It spoils `centred`."""
    information, freedom = (group**2).sum(), len(group) - terms - 1
    log2fc = _without_rounding_error(np.einsum("s,sg->g", group, centred) / information)
    centred -= np.outer(group, log2fc)
    return Fit(log2fc, np.einsum("sg,sg->g", centred, centred) / freedom, information, freedom)


def _tested(fit: Fit, variance: Floats, freedom: float) -> Tested:
    stat = fit.log2fc * np.sqrt(fit.information) / _floored(np.sqrt(variance), fit.log2fc)
    return Tested(fit.log2fc, stat, 2 * stdtr(freedom, -np.abs(stat)))


def _inverse_trigamma(value: float) -> float:
    """The trigamma of x lies between 1/x and 1/x + 1/x², which brackets its inverse."""
    from scipy.optimize import brentq

    return float(brentq(lambda x: polygamma(1, x) - value, 0.5 / value, 2 / value + 2))


def _without_rounding_error(log2fc: Floats) -> Floats:
    return np.where(np.abs(log2fc) > ROUNDING_ERROR, log2fc, 0.0)


def _floored(deviation: Floats, log2fc: Floats) -> Floats:
    return np.maximum(deviation, SMALLEST_DEVIATION * np.abs(log2fc) + ROUNDING_ERROR)
