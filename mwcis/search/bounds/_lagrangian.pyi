from mwcis.search.bounds._subproblem import Subproblem

class LagrangianBound:
    def __init__(self, sub: Subproblem) -> None: ...
