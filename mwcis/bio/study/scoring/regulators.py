"""Regulators with the targets that testify to them. docs/explanation/regulators.md says why."""

from typing import NamedTuple

import numpy as np

from mwcis.bio.study.scoring.base import CHANGED_Z, Edges, Scoring, Weights, saturated, z_scores
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.model.arrays import Floats

# The best of some hundred regulators reaches about this t by chance. Each unit beyond it counts as
# `T_WEIGHT` units of surprise at a regulator's own change. Below it, t only breaks ties.
CHANCE_T, T_WEIGHT, TIE_BREAK = 3.0, 1.5, 1e-3
# A regulator's prominence falls by the factor e for each so many units of evidence below the best.
TEMPERATURE = 3.0
# In strongly changed genes: the score of the best regulator, and the weight of each of its arcs.
REGULATOR_SCORE, ARC_WEIGHT = 8.0, 2.0


class Evidence(NamedTuple):
    """By gene. All are 0 for one that is no regulator."""

    # From its targets' changes and its own.
    total: Floats
    # 1 for more active, -1 for less, and 0 where the data do not say.
    direction: np.ndarray
    prominence: Floats


def evidence(change: Floats, regulons: Regulons) -> Evidence:
    background, eligible = change[regulons.measured], regulons.eligible
    activity = regulons.activity(change, background) * eligible
    of_targets = _of_targets(change, regulons, activity)
    beyond_chance = T_WEIGHT * np.maximum(of_targets - CHANCE_T, 0) + TIE_BREAK * of_targets
    total = (_of_own_change(change, background) + beyond_chance) * eligible
    own = np.sign(change) * (np.abs(change) >= CHANGED_Z) * eligible * regulons.is_signed
    # A regulator's mRNA can move against its activity, by feedback, so clear targets overrule it.
    targets_decide = np.abs(activity) >= np.where(own, CHANCE_T, CHANGED_Z)
    direction = np.where(targets_decide, np.sign(activity), own).astype(int)
    prominence = np.exp((total - total.max()) / TEMPERATURE) * (total > 0)
    return Evidence(total, direction, prominence)


def statistic(change: Floats, strong: float, regulons: Regulons) -> Floats:
    """By gene, the t-value that is tested. The changes are saturated, as a module's sizes are.

    Otherwise most shuffles would deal one extreme gene to a regulator with few targets.
    """
    change = np.sign(change) * saturated(change, strong)
    return _of_targets(change, regulons, regulons.activity(change, change[regulons.measured]))


def _of_targets(change: Floats, regulons: Regulons, activity: Floats) -> Floats:
    """Many signs are assumed or depend on the cell, so half of the evidence does without them."""
    enrichment = np.maximum(regulons.enrichment(change, change[regulons.measured]), 0)
    return (
        np.where(regulons.is_signed, (np.abs(activity) + enrichment) / 2, enrichment)
        * regulons.eligible
    )


def _of_own_change(change: Floats, background: Floats) -> Floats:
    """The surprise of its rank among the genes; but no more than its z, as noise has ranks too."""
    sizes, others = np.abs(change), np.sort(np.abs(background))
    below, up_to = (np.searchsorted(others, sizes, side) for side in ("left", "right"))
    rank = len(others) - (below + up_to - 1) / 2
    return np.clip(np.log(len(others) / rank), 0, sizes)


def is_prominent(change: Floats, strong: float, found: Evidence) -> np.ndarray:
    """Flags the genes that score as regulators, and not by their own change."""
    return REGULATOR_SCORE * found.prominence > saturated(change, strong) / strong


def _weigh(change: Floats, strong: float, edges: Edges) -> Weights:
    regulons = edges.regulons
    assert regulons is not None
    found, sizes = evidence(change, regulons), saturated(change, strong) / strong
    sources, targets = regulons.sources, regulons.targets
    agrees = np.where(regulons.sign * found.direction[sources] * change[targets] < 0, -1, 1)
    # A target testifies once, and its regulators share that by their prominence. Otherwise a gene
    # that all of them act on would be in every module.
    prominence = found.prominence[sources]
    rivals = np.bincount(targets, prominence, len(sizes))[targets]
    share = np.divide(prominence, rivals, np.zeros(len(rivals)), where=rivals > 0)
    testimony = ARC_WEIGHT * agrees * prominence * share * sizes[targets]
    weights = np.bincount(regulons.edge, testimony, len(edges.sign)).astype(float)
    return Weights(np.maximum(sizes, REGULATOR_SCORE * found.prominence), 0.0, weights)


REGULATORS = Scoring(
    z_scores,
    _weigh,
    "a regulator scores by its own change and by a linear model of its targets' changes, other "
    "genes by their change, and an interaction by both its regulator and its target",
    uses_regulons=True,
)
