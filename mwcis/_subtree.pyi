from mwcis._meter import Meter
from mwcis.convert import Flags, Floats, Indices

class Subtree:
    def __init__(self, capacity: int, meter: Meter) -> None: ...

def best_subtree(parent: Indices, worth: Floats, low: int, high: int, meter: Meter) -> Flags: ...
