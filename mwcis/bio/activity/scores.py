"""Values and weights under the same names, to a table of activities."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from mwcis.bio.stats.linear_model import regress_blocks, regress_rows


class Naming(NamedTuple):
    """`score` takes new names for some of the genes, the weights, and the fewest targets."""

    genes: list[str]
    score: Callable[[Mapping[str, str], pd.DataFrame, int], pd.DataFrame]


# Rows that share their genes, under each set of names that may be those genes.
Profiles = list[Naming]


def of_frame(values: pd.DataFrame, rows: pd.DataFrame, fewest: int) -> pd.DataFrame:
    sources, weights = _weight_matrix(rows, values.columns)
    is_kept = np.diff(weights.indptr) >= fewest
    t = regress_rows(values.to_numpy(float), weights[is_kept], fewest)
    return pd.DataFrame(t, values.index, sources[is_kept])


def of_blocks(
    blocks: Iterable[sparse.csr_array],
    cells: pd.Index,
    genes: pd.Index,
    rows: pd.DataFrame,
    fewest: int,
) -> pd.DataFrame:
    sources, weights = _weight_matrix(rows, genes)
    is_kept, t = regress_blocks(blocks, len(cells), weights, fewest)
    return pd.DataFrame(t, cells.copy(), sources[is_kept], copy=False)


def _weight_matrix(rows: pd.DataFrame, genes: pd.Index) -> tuple[pd.Index, sparse.csr_array]:
    """The sorted sources, and their weights by gene. A pair that repeats has its mean weight."""
    places = genes.get_indexer(pd.Index(rows["target"]))
    codes, sources = pd.factorize(rows["source"], sort=True)
    kept = places >= 0
    pairs, pair_of = np.unique(codes[kept] * len(genes) + places[kept], return_inverse=True)
    weights = np.bincount(pair_of, rows["weight"].to_numpy(float)[kept]) / np.bincount(pair_of)
    # The t-values do not depend on the scale, and on this one no square overflows.
    arcs = weights / (np.abs(weights).max(initial=0) or 1), np.divmod(pairs, len(genes))
    return pd.Index(sources), sparse.csr_array(arcs, (len(sources), len(genes)))
