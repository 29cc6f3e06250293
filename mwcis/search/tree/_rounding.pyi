from mwcis._heur import LocalSearch
from mwcis.search.bounds._connected import ConnectedBound

class Rounding:
    def __init__(self, ascent: ConnectedBound, local_search: LocalSearch) -> None: ...
