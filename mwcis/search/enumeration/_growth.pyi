import numpy as np
from numpy.typing import NDArray

from mwcis.model._graph import Graph
from mwcis.model.arrays import Floats, Indices
from mwcis.runtime._counter import WorkCounter

class GrowthSearch:
    def __init__(
        self,
        graph: Graph,
        counter: WorkCounter,
        starts: NDArray[np.uint8],
        entry_costs: Floats,
        follows_arcs: bool,
    ) -> None: ...
    @property
    def bound(self) -> float: ...
    @property
    def share_left(self) -> float: ...
    def take_share(self, whole: GrowthSearch, lane: int, lanes: int) -> None: ...
    def run(self, cutoff: float, steps: int) -> Indices | None: ...
