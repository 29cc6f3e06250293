from mwcis._bound import Shares

class Tuner:
    def __init__(self, shares: Shares) -> None: ...
