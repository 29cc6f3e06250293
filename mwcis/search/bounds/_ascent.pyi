from mwcis.model._graph import Graph
from mwcis.runtime._counter import WorkCounter

class DualAscent:
    def __init__(self, graph: Graph, counter: WorkCounter, n: int, arcs: int) -> None: ...
