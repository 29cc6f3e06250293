"""A module that shows why its regulator leads: the changed targets that support it."""

import numpy as np

from mwcis.bio.study.scoring.base import Edges, Scoring, Weights, saturated, z_scores
from mwcis.bio.study.scoring.evidence import Evidence, calls, evidence
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.model.arrays import Floats

# Another regulator stands beside the leader if it has this much evidence of its own, and no more
# than so much less than the leader.
OWN_EVIDENCE, FARTHEST_BEHIND = 3.0, 1.5
# Its arcs lose the factor e for each so many units that it is behind.
TEMPERATURE = 0.5
# A gene pays its way if the leader explains its change. Its own change alone is not enough, and a
# regulator without evidence is not to come in as a mere link.
ZERO, OWN_CHANGE, BYSTANDER = 1.0, 0.25, -0.5
# Where too few targets changed, the best-known of the others fill the module.
FILLER = 0.01


def prominence(found: Evidence, regulons: Regulons) -> Floats:
    """By gene: 1 for the leader, less for a regulator that stands beside it, and else 0."""
    behind = np.maximum(found.strength[found.leader] - found.strength, 0)
    is_beside = regulons.ranked & (found.strength >= OWN_EVIDENCE) & (behind <= FARTHEST_BEHIND)
    # The user's candidate is not to be crowded out by a likelier regulator.
    is_beside &= found.strength <= found.strength[found.leader]
    is_beside[found.leader] = True
    return np.exp(-behind / TEMPERATURE) * is_beside


def _weigh(change: Floats, strong: float, edges: Edges) -> Weights:
    regulons = edges.regulons
    assert regulons is not None
    found, sources, targets = evidence(change, regulons), regulons.sources, regulons.targets
    sizes, is_called = saturated(change, strong) / strong, calls(change, regulons.measured) > 0
    standing = prominence(found, regulons)

    # A target counts once, and its regulators share that by their prominence. Otherwise a gene
    # that all of them act on would be in every module.
    own = standing[sources]
    rivals = np.bincount(targets, own, len(sizes))[targets]
    share = np.divide(own, rivals, np.zeros(len(own)), where=own > 0)
    agrees = regulons.sign * found.direction[sources] * change[targets] >= 0
    if regulons.of_cluster:
        agrees &= (change[targets] >= 0) | (found.direction[sources] < 0)
    credit = np.where(agrees, 1, -1) * own * share
    trust = regulons.trust * regulons.sizes[sources] / regulons.total(regulons.trust)[sources]
    arcs = credit * (sizes[targets] + FILLER) * np.sqrt(trust)

    explained = np.maximum(is_called * np.bincount(targets, credit, len(sizes)), standing)
    is_bystander = regulons.ranked & (explained == 0)
    own_change = sizes * np.sign(change) if regulons.of_cluster else sizes
    scores = explained + OWN_CHANGE * own_change + BYSTANDER * is_bystander
    return Weights(scores, ZERO, np.bincount(regulons.edge, arcs, len(edges.sign)).astype(float))


REGULATORS = Scoring(
    z_scores,
    _weigh,
    "the leading regulator is joined by the targets that support it most, and by other regulators "
    "only where their own targets give nearly as much evidence",
    uses_regulons=True,
)
