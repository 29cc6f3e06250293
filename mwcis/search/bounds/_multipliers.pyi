from mwcis.model._graph import Graph
from mwcis.model.arrays import Floats
from mwcis.runtime._counter import WorkCounter
from mwcis.search.bounds._lagrangian import LagrangianBound

class MultiplierUpdate:
    def __init__(self, lagrangian: LagrangianBound) -> None: ...

def edge_multipliers(graph: Graph, counter: WorkCounter, cutoff: float) -> tuple[Floats, float]: ...
