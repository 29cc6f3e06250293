import numpy as np
from numpy.typing import NDArray

from mwcis.model.arrays import Floats
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.search.steiner._bound import SteinerBound

class CutSolution:
    @property
    def memory(self) -> int: ...

class CutBound(SteinerBound):
    def first_solution(
        self, rest: ShrinkingGraph, turn: int, in_best: NDArray[np.uint8]
    ) -> tuple[float, CutSolution]: ...
    def solve(
        self,
        rest: ShrinkingGraph,
        start: CutSolution,
        cutoff: float,
        in_best: NDArray[np.uint8],
        rounds: int,
        step: float,
        violation: float,
        seed: int,
    ) -> tuple[float, CutSolution]: ...
    def levels(self) -> Floats: ...
    def keep_used(self, copy: ShrinkingGraph, doubt: float) -> None: ...
    def most_doubtful(self) -> int: ...
