"""What the targets' changes say for each regulator. docs/explanation/regulators.md says why."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.model.arrays import Flags, Floats

# A gene's call rises from 0 to 1 between these multiples of the changes' 95th percentile.
PERCENTILE, FAINT, CLEAR = 95, 0.6, 3.0
# Well-studied genes change more often than others, so a regulon has to beat this many times
# the study's rate.
MARGIN = 1.2
# Added to the changed targets, seen and expected, so that a single one decides little.
PSEUDOCOUNT = 0.5
# A direction is told if its evidence is at least this, and so much above the other direction's.
LEAST_FOR_DIRECTION, LEAD_OF_DIRECTION = 1.5, 1.0
# The least evidence for each level of support, by how often it was right in real experiments.
SUPPORT = {"strong": 7.0, "moderate": 5.0, "weak": -np.inf}


class Evidence(NamedTuple):
    """By gene. It means nothing for one that is not `ranked`."""

    # On the scale of a z-value; negative if fewer targets changed than chance would have it.
    strength: Floats
    # 1 for more active, -1 for less, and 0 where the targets do not say.
    direction: np.ndarray
    # The candidate with the strongest evidence; of equals, the first by name.
    leader: int


def calls(change: Floats, measured: Flags) -> Floats:
    """How clearly each gene stands out in its study, from 0 to 1."""
    sizes = np.abs(change) * measured
    if not sizes.any():
        return sizes
    # In a list of hits, nearly all genes have the change 0.
    scale = max(np.percentile(sizes[measured], PERCENTILE), sizes[sizes > 0].min())
    return np.clip((sizes / scale - FAINT) / (CLEAR - FAINT), 0, 1)


def evidence(change: Floats, regulons: Regulons) -> Evidence:
    call = calls(change, regulons.measured)
    if call.any():  # In these units, a sum of calls varies by chance as a count of genes does.
        call *= call.sum() / (call**2).sum()
    by_way = np.array([call * (change < 0), call, call * (change > 0)])
    more, less = _strength(by_way, regulons), _strength(by_way[::-1], regulons)
    either = np.maximum(more, less)
    if regulons.of_cluster:
        more = _strength(by_way * (change > 0), regulons)
        # A large regulon has raised targets in every cluster. It must not lead where more fall.
        centred = change - change.sum() / max(np.count_nonzero(regulons.measured), 1)
        falls = (less > more) | (regulons.total(regulons.sign * centred[regulons.targets]) < 0)
        more = either = np.where(falls, np.minimum(more, 0), more)
    strength = np.choose(regulons.stated + 1, [less, either, more])
    is_clear = np.maximum(more, less) >= LEAST_FOR_DIRECTION
    is_clear &= np.abs(more - less) >= LEAD_OF_DIRECTION
    direction = np.where(regulons.stated, regulons.stated, np.sign(more - less) * is_clear)
    leader = int(np.where(regulons.candidates, strength, -np.inf).argmax())
    return Evidence(strength, direction.astype(int), leader)


def support(strength: float) -> str:
    return next(level for level, least in SUPPORT.items() if strength >= least)


def _strength(by_sign: Floats, regulons: Regulons) -> Floats:
    """The signed root of a G statistic. `by_sign` has the calls that arcs of each sign predict."""
    predicted = by_sign[regulons.sign + 1, regulons.targets]
    rates = by_sign.sum(axis=1) / max(np.count_nonzero(regulons.measured), 1)
    plain, expected, variance = np.einsum("s,psg->pg", rates, regulons.moments)
    # Trusted arcs count for more, so the sums are scaled to as many equal arcs as vary alike.
    scale = np.divide(expected, variance, np.zeros(len(variance)), where=variance > 0)
    seen = scale * regulons.total(regulons.trust * predicted) + PSEUDOCOUNT
    expected = scale * expected * MARGIN + PSEUDOCOUNT
    # A regulator also gains by leaving few changes unexplained, which decides for a short list.
    changed = by_sign[1].sum()
    by_chance = np.maximum(changed - plain, np.finfo(float).tiny)
    unexplained = np.clip(changed - regulons.total(predicted), 0, by_chance)
    deviance = _deviance(seen, expected) + _deviance(unexplained, by_chance)
    return np.sign(seen - expected) * np.sqrt(np.maximum(deviance, 0))


def _deviance(seen: Floats, expected: Floats) -> Floats:
    """Of a Poisson count."""
    return 2 * (xlogy(seen, seen / expected) - seen + expected)
