from mwcis.model.arrays import Floats, Indices

def lightest_arcs(
    n: int, tails: Indices, heads: Indices, weights: Floats
) -> tuple[Indices, Indices, Indices]: ...
