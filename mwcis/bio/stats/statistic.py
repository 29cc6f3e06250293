"""The number that a shuffle has to reach to count against a module."""

import numpy as np

from mwcis.bio.study.scoring.evidence import evidence
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.bio.study.solution import Solution
from mwcis.model.arrays import Floats

MOST_CHANGED_TARGETS = 10


def statistic_of(module: Solution, null: str | None) -> float:
    """Its value; but under a scoring of regulators that is relative to the study's own changes."""
    study, regulons = module.study, module.study.edges.regulons
    if regulons is None:
        return module.result.value
    if module.leader is None:
        return 0.0
    return float(by_regulator(study.with_stated(study.change)[0], regulons, null)[module.leader])


def by_regulator(change: Floats, regulons: Regulons, null: str | None) -> Floats:
    """Whether the groups differ needs an absolute scale, which the evidence does not have.

    It compares a regulator's targets with the other genes, and so is the same for a faint effect
    as for an overwhelming one. Shuffled labels take the mean |z| of its most changed targets.
    """
    if null != "labels":
        return evidence(change, regulons).strength
    sizes = np.maximum(change, 0) if regulons.of_cluster else np.abs(change)
    place = np.argsort(np.argsort(-sizes))
    # The arcs are sorted by source, and stay so.
    order = np.argsort(regulons.sources * len(sizes) + place[regulons.targets])
    first = np.cumsum(regulons.sizes) - regulons.sizes
    is_top = np.arange(len(order)) - first[regulons.sources] < MOST_CHANGED_TARGETS
    total = regulons.total(sizes[regulons.targets[order]] * is_top)
    return total / np.clip(regulons.sizes, 1, MOST_CHANGED_TARGETS)
