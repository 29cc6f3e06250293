from mwcis._bound import Shares

class Ascent:
    def __init__(self, shares: Shares) -> None: ...
