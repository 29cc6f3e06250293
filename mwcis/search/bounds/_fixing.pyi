from mwcis.search.bounds._connected import ConnectedBound

class ReducedCostFixing:
    def __init__(self, ascent: ConnectedBound) -> None: ...
