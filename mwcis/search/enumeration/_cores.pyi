from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.runtime._counter import WorkCounter

class CoreSearch:
    def __init__(self, graph: Graph, counter: WorkCounter, order: Indices) -> None: ...
    def bound(self, most_cycles: int) -> float: ...
    def run(
        self, girth: int, most_cycles: int, done: int, cutoff: float, steps: int
    ) -> tuple[int, Indices | None]: ...
