"""Each regulator's targets, with the sign of each arc and how far it can be trusted."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mwcis.model.arrays import Flags, Floats, Indices

# With fewer measured targets, one gene decides. This is decoupler's default too.
FEWEST_TARGETS = 5
# The powers of an arc's papers and of its target's regulators, and the factor of an inhibition.
BY_PAPERS, BY_RIVALS, OF_INHIBITION = 0.5, -0.25, 0.6


def trust(papers: np.ndarray, rivals: np.ndarray, sign: np.ndarray) -> Floats:
    """A target that many regulators act on says little for any of them.

    A regulator that rises turns its targets on more reliably than off.
    """
    return papers**BY_PAPERS * rivals**BY_RIVALS * np.where(sign < 0, OF_INHIBITION, 1)


@dataclass(frozen=True, eq=False)
class Regulons:
    """Each directed pair with a measured target once, sorted by source and target."""

    # By arc. The sign is 0 if the network gives none or both, or the target has no direction.
    sources: Indices
    targets: Indices
    sign: np.ndarray
    trust: Floats
    # The edge of the study that the arc lies on.
    edge: Indices
    # By gene: whether it has a change, whether it is ranked, and whether it may lead a module.
    measured: Flags
    ranked: Flags
    candidates: Flags
    # 1 or -1 where the user has stated a regulator's activity.
    stated: np.ndarray
    # A cluster is known by what it has. What it lacks is the mark of another cluster.
    of_cluster: bool = False

    def total(self, by_arc: np.ndarray) -> Floats:
        """For each gene, the sum over its targets."""
        return np.bincount(self.sources, by_arc, len(self.measured)).astype(float, copy=False)

    def without(self, leader: int, taken: Indices) -> Self:
        """Without the leader's targets, and with none of the taken genes to lead."""
        measured = self.measured.copy()
        measured[self.targets[self.sources == leader]] = False
        kept = measured[self.targets]
        names = "sources", "targets", "sign", "trust", "edge"
        rest = replace(self, measured=measured, **{n: getattr(self, n)[kept] for n in names})
        candidates = self.candidates & (rest.sizes > 0)
        candidates[taken] = False
        return replace(rest, candidates=candidates)

    @cached_property
    def sizes(self) -> Floats:
        return self.total(np.ones(len(self.sign)))

    @cached_property
    def moments(self) -> Floats:
        """The sums of trust**0, trust and trust**2: by power, sign from -1 to 1, and gene."""
        n = len(self.measured)
        cells = (self.sign + 1) * n + self.sources
        sums = [np.bincount(cells, self.trust**power, 3 * n) for power in range(3)]
        return np.reshape(sums, (3, 3, n))
