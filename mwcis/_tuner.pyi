from mwcis._bound import Shares
from mwcis._graph import Graph
from mwcis._meter import Meter
from mwcis.convert import Floats

class Tuner:
    def __init__(self, shares: Shares) -> None: ...

def split_edges(graph: Graph, meter: Meter, cutoff: float) -> tuple[Floats, float]: ...
