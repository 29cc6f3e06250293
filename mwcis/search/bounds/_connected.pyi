from mwcis.search.bounds._ascent import DualAscent
from mwcis.search.bounds._lagrangian import LagrangianBound

class ConnectedBound(DualAscent):
    def __init__(self, lagrangian: LagrangianBound) -> None: ...
