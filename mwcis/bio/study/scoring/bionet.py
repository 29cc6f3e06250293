"""The gene scores of Dittrich et al. (2008), as BioNet and heinz use them.

The p-values are taken for a mixture of noise, which is uniform, and of signal, which is
Beta(a, 1). A gene scores above 0 if its p-value is below the threshold that gives the wanted FDR.
"""

import math
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from mwcis.bio.inputs.expression.tables.probes import SMALLEST_P
from mwcis.bio.study.scoring.base import Edges, Mixture, Scoring, Weights, z_scores
from mwcis.errors import InputError, keyword
from mwcis.model.arrays import Floats
from mwcis.notes import logger

log = logger(__name__)

# BioNet keeps both parameters this far inside the unit interval.
MARGIN = 1e-5
STARTS = ((0.5, 0.5), (0.9, 0.1), (0.1, 0.9))
BINS = 20


def fit_mixture(p: Floats, fdr: float) -> Mixture:
    """By maximum likelihood (Pounds and Morris, 2003)."""
    from scipy.optimize import minimize

    log_p = np.log(np.maximum(p, SMALLEST_P))

    def cost(parameters: Floats) -> tuple[float, Floats]:
        uniform, a = parameters
        of_signal = math.log1p(-uniform) + math.log(a) + (a - 1) * log_p
        density = np.logaddexp(math.log(uniform), of_signal)
        signal = np.exp(of_signal - density)
        slopes = (1 - signal) / uniform - signal / (1 - uniform), signal * (1 / a + log_p)
        return -density.mean(), -np.mean(slopes, axis=1)

    search = partial(minimize, cost, jac=True, bounds=[(MARGIN, 1 - MARGIN)] * 2, tol=1e-13)
    uniform, a = min(map(search, np.array(STARTS)), key=lambda found: found.fun).x.tolist()
    counts = np.histogram(p, BINS, (0, 1))[0].tolist()
    return Mixture(uniform, a, fdr, tuple(counts))


def _weigh(mixture: Mixture, change: Floats, strong: float, edges: Edges) -> Weights:
    surprise = -(log_ndtr(-np.abs(change)) + math.log(2))
    zero = (mixture.shape - 1) * mixture.log_threshold
    return Weights((1 - mixture.shape) * surprise, zero, np.zeros(len(edges.sign)))


def _fitted(table: pd.DataFrame, fdr: float) -> Scoring:
    p = table["p"].dropna().to_numpy()
    if not len(p):
        raise InputError(
            "The scoring 'bionet' fits the raw p-values, and the data have none. Give the test's "
            f"whole result table, or {keyword('scoring', 'nodes')}."
        )
    mixture = fit_mixture(p, fdr)
    below = int((np.log(np.maximum(p, SMALLEST_P)) < mixture.log_threshold).sum())
    if not below or below == len(p):
        log.warning(
            "At an FDR of %g, %s gene scores above 0, so the module means little. Give a %s %s.",
            *(fdr, *(("every", "lower") if below else ("no", "higher")), keyword("fdr")),
        )
    return BIONET._replace(weigh=partial(_weigh, mixture), mixture=mixture)


def _unfitted(change: Floats, strong: float, edges: Edges) -> Weights:
    raise TypeError("This scoring has to be fitted to a table first.")


BIONET = Scoring(
    z_scores,
    _unfitted,
    "genes score by a beta-uniform mixture that is fitted to the p-values (Dittrich et al., 2008)",
    uses_signs=False,
    fitted=_fitted,
)
