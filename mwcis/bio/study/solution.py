"""A set that the solver found in a study."""

from typing import NamedTuple

from mwcis.bio.study.study import Study
from mwcis.model.arrays import Indices
from mwcis.result import Result


class Solution(NamedTuple):
    study: Study
    result: Result

    @property
    def vertices(self) -> Indices:
        return self.result._vertices

    @property
    def own_vertices(self) -> Indices:
        """Those that the user did not put into every module."""
        return self.vertices[~self.study.constraints.included[self.vertices]]

    @property
    def leader(self) -> int | None:
        """The study's likeliest regulator, unless the user's constraints leave no room for it."""
        found = self.study.evidence
        return found.leader if found is not None and found.leader in self.vertices else None
