from mwcis.model.arrays import Flags, Floats, Indices

def starved_sets(
    tails: Indices,
    heads: Indices,
    capacities: Floats,
    supplies: Floats,
    needs: Floats,
    tolerance: float,
) -> list[tuple[int, Flags]]: ...
