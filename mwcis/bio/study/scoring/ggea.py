"""The edge consistency score of Gene Graph Enrichment Analysis (Geistlinger et al., 2011)."""

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values, is_ranked_list
from mwcis.bio.study.scoring.base import Edges, Scoring, Weights
from mwcis.errors import InputError
from mwcis.model.arrays import Floats

ALPHA = 0.05


def _change(table: pd.DataFrame) -> pd.Series:
    if is_ranked_list(table):
        raise InputError(
            "A ranked list has no p-values, which the scoring 'ggea' needs. "
            "Choose the scoring 'consistent', or give the test's whole result table."
        )
    padj, fold = table["padj"].to_numpy(), table["log2fc"].to_numpy()
    if np.isnan(padj).all():
        padj = adjusted_p_values(table["p"].to_numpy())
    significance = np.log(np.maximum(padj, ALPHA)) / np.log(ALPHA)
    size = (significance + np.minimum(np.abs(fold), 1)) / 2
    return pd.Series(np.sign(fold) * size, index=table.index)


def _weigh(change: Floats, strong: float, edges: Edges) -> Weights:
    first, second = change[edges.tails], change[edges.heads]
    # GGEA counts an unchanged gene as moving with its partner, whichever way that went.
    opposite = np.sign(first) * np.sign(second) < 0
    factor = np.where(edges.sign == 0, ~edges.conflicting, edges.sign * np.where(opposite, -1, 1))
    return Weights(np.zeros(len(change)), 0.0, factor * (np.abs(first) + np.abs(second)) / 2)


GGEA = Scoring(
    _change,
    _weigh,
    "interactions score by the edge consistency of Gene Graph Enrichment Analysis "
    "(Geistlinger et al., 2011)",
    uses_adjusted_p=True,
)
