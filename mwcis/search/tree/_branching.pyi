from mwcis.search.bounds._connected import ConnectedBound

class BranchingRule:
    def __init__(self, ascent: ConnectedBound) -> None: ...
