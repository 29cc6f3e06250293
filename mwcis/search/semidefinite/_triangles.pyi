import numpy as np
from numpy.typing import NDArray

from mwcis.model.arrays import Floats

def project(
    Z: Floats, rows: NDArray[np.int16], multipliers: Floats, first_weight: float
) -> None: ...
def weighted_sum(rows: NDArray[np.int16], multipliers: Floats, n: int) -> Floats: ...
def most_violated(Z: Floats) -> tuple[NDArray[np.int16], Floats]: ...
