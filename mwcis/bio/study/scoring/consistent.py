"""The default scoring: changed genes, joined by edges whose signs agree with the changes."""

import numpy as np

from mwcis.bio.study.scoring.base import Edges, Scoring, Weights, agreement, saturated, z_scores
from mwcis.model.arrays import Floats


def _weigh(change: Floats, strong: float, edges: Edges) -> Weights:
    sizes = saturated(change, strong)
    # Half of a hub's edges agree by chance, so each of them is weaker evidence.
    reward = np.minimum(np.cbrt(2 / edges.degree), 1) * np.abs(edges.sign)
    agrees = agreement(change, edges)
    weaker = np.minimum(sizes[edges.tails], sizes[edges.heads])
    # What a strongly changed gene adds through a typical edge that agrees.
    zero = strong * (1 + reward.mean()) if len(reward) else strong
    return Weights(sizes, zero, np.where(agrees > 0, reward, agrees) * weaker)


CONSISTENT = Scoring(
    z_scores,
    _weigh,
    "genes score by the size of their z-value, an interaction whose sign agrees with the changes "
    "of its genes adds to that, and one that contradicts them subtracts",
)
