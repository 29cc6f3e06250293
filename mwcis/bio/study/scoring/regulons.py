"""Each regulator's targets, and what their changes say about it."""

from typing import NamedTuple

import numpy as np

from mwcis.model.arrays import Flags, Floats, Indices

# With fewer measured targets, one gene decides the regression. This is decoupler's default too.
FEWEST_TARGETS = 5


class Regulons(NamedTuple):
    """Each directed pair with a measured target, once.

    `sign` is 0 where the network gives none or both, and everywhere if the data have no direction.
    """

    sources: Indices
    targets: Indices
    sign: np.ndarray
    # The edge of the study that each pair lies on.
    edge: Indices
    # By gene: whether it has a change, and whether it may be called a regulator.
    measured: Flags
    eligible: Flags

    def total(self, by_pair: np.ndarray) -> Floats:
        """For each gene, the sum over its targets."""
        return np.bincount(self.sources, by_pair, len(self.measured)).astype(float)

    def regress(self, change: Floats, slopes: np.ndarray, background: Floats) -> Floats:
        """For each gene, the t-value of the changes regressed on its targets' `slopes`.

        This is the univariate linear model of Badia-i-Mompel et al. (2022). `background` holds the
        changes of all genes that take part, and those that are no target have the slope 0.
        """
        n, mean = len(background), background.mean()
        squares = self.total(slopes**2)
        spread = (squares - self.total(slopes) ** 2 / n) * n * background.var()
        covariance = self.total(slopes * (change[self.targets] - mean))
        is_defined = (squares >= FEWEST_TARGETS) & (spread > 0)
        r = np.divide(covariance, np.sqrt(np.abs(spread)), np.zeros(len(spread)), where=is_defined)
        # A perfect fit has an infinite t, and rounding can take r past 1.
        return r * np.sqrt(max(n - 2, 0) / np.maximum(1 - r**2, 1e-12))

    def activity(self, change: Floats, background: Floats) -> Floats:
        """Positive where the targets moved as the signs say, and negative for the opposite."""
        return self.regress(change, self.sign, background)

    def enrichment(self, change: Floats, background: Floats) -> Floats:
        """Positive where the targets changed more than other genes, in any direction."""
        return self.regress(np.abs(change), np.ones(len(self.sign)), np.abs(background))

    @property
    def is_signed(self) -> Flags:
        return self.total(np.abs(self.sign)) >= FEWEST_TARGETS
