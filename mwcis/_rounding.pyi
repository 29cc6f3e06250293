from mwcis._ascent import Ascent
from mwcis._heur import LocalSearch

class Rounding:
    def __init__(self, ascent: Ascent, improver: LocalSearch) -> None: ...
