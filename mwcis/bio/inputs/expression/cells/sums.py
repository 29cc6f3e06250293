"""Sums over the cells of each group or sample, from one pass over the matrix."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy import sparse


def with_members(
    blocks: Iterable[sparse.csr_array], owners: pd.Series, cells: int
) -> Iterator[tuple[sparse.csr_array, sparse.csr_array]]:
    """Each block after the matrix whose product with it adds up the cells of each owner.

    `owners` has a number from 0 for each cell that takes part, by its place among all `cells`.
    """
    entries = np.ones(len(owners)), (owners.to_numpy(), owners.index.to_numpy())
    members, start = sparse.csc_array(entries, shape=(int(owners.max()) + 1, cells)), 0
    for block in blocks:
        yield members[:, start : start + block.shape[0]].tocsr(), block
        start += block.shape[0]
