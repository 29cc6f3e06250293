"""Scores on the genes alone."""

import numpy as np

from mwcis.bio.study.scoring.base import Edges, Scoring, Weights, z_scores
from mwcis.model.arrays import Floats


def _weigh(change: Floats, strong: float, edges: Edges) -> Weights:
    return Weights(np.abs(change), 0.0, np.zeros(len(edges.sign)))


NODES = Scoring(
    z_scores,
    _weigh,
    "genes score by the size of their z-value, and signs are ignored",
    uses_signs=False,
)
