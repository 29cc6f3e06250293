from mwcis._graph import Graph
from mwcis._meter import Meter

class Branch:
    def __init__(self, graph: Graph, meter: Meter, rules: int) -> None: ...
