"""Scores on genes and weights on edges, from a network and an expression table."""

import logging
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from mwcis.bio.expression import ExpressionSource
from mwcis.bio.expression_columns import Columns
from mwcis.bio.id_map import IdMapSource
from mwcis.bio.inputs import read_inputs
from mwcis.bio.network import NetworkSource, genes_of
from mwcis.bio.probes import is_ranked_list
from mwcis.errors import InputError
from mwcis.formats.wording import count, sample

log = logging.getLogger(__name__)

SMALLEST_P = float(np.finfo(float).smallest_subnormal)
AGREEMENT_REWARD = 0.2
GGEA_ALPHA = 0.05


class Edges(NamedTuple):
    """For each edge: its genes' signed changes, its sign, and whether its rows have both signs."""

    first: np.ndarray
    second: np.ndarray
    sign: np.ndarray
    conflicting: np.ndarray


class Scoring(NamedTuple):
    """`change` gives each gene a signed number, or NaN to leave it out. The rest follows."""

    change: Callable[[pd.DataFrame], pd.Series]
    score: Callable[[np.ndarray], np.ndarray]
    weight: Callable[[Edges], np.ndarray]


def score_network(
    network: NetworkSource,
    table: ExpressionSource,
    scoring: str = "consistent",
    *,
    columns: Columns | None = None,
    min_confidence: float | str | None = None,
    sheet: str | int | None = None,
    contrast: str | int | None = None,
    id_map: IdMapSource | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Weigh a network by an expression table, ready for `mwcis.solve`.

    Parameters
    ----------
    network, table
        Whatever `read_network` and `read_expression` take.
    scoring : {"consistent", "ggea", "nodes"}
        ``nodes`` scores each gene by its ``abs(z)``. ``consistent`` also rewards the edges that
        agree with their genes' changes, and charges for those that contradict them. ``ggea`` is
        the edge consistency score of Geistlinger et al. (2011).
    columns, min_confidence, sheet, contrast, delimiter, decimal, encoding
        As in the two readers. Each takes the roles in `columns` that are its own.
    id_map : path, DataFrame or dict, optional
        Identifiers of the table in one column, and the network's for them in another.

    Returns
    -------
    networkx.Graph
        The genes that both inputs have, by the network's names, with ``score``, ``log2fc``, ``p``
        and ``padj``. One edge joins each interacting pair, with ``weight`` and ``sign``.
    """
    rule = scoring_named(scoring)
    inputs = read_inputs(
        network,
        table,
        columns=columns,
        min_confidence=min_confidence,
        sheet=sheet,
        contrast=contrast,
        id_map=id_map,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
    )
    return scored_graph(inputs.network, inputs.table, rule)


def scoring_named(name: str) -> Scoring:
    if not isinstance(name, str) or name not in SCORINGS:
        raise InputError(f"Unknown scoring {name!r}. Choose one of {sample(SCORINGS)}.")
    return SCORINGS[name]


def scored_graph(network: pd.DataFrame, table: pd.DataFrame, scoring: Scoring) -> nx.Graph:
    """As `score_network`, for what `read_inputs` returns."""
    matched = sorted(genes_of(network).intersection(table.index.tolist()))
    change = scoring.change(table).loc[matched].dropna()
    if change.empty:
        raise InputError(
            "No gene of the network has an adjusted p-value, which this scoring needs. "
            "Choose the scoring 'consistent', which uses the raw ones."
        )
    if left_out := len(matched) - len(change):
        log.info("  left out %s without an adjusted p-value", count(left_out, "gene"))
    genes = table.loc[change.index, ["log2fc", "p", "padj"]]
    genes = genes.assign(score=scoring.score(change.to_numpy()))
    graph: nx.Graph = nx.Graph()
    graph.add_nodes_from(genes.to_dict("index").items())

    signs = _signs_by_pair(network, set(graph))
    edges = Edges(
        first=change.loc[[u for u, _ in signs]].to_numpy(),
        second=change.loc[[v for _, v in signs]].to_numpy(),
        sign=np.array([sum(found) for found in signs.values()], dtype=int),
        conflicting=np.array([found >= {1, -1} for found in signs.values()], dtype=bool),
    )
    weights = scoring.weight(edges) + 0.0  # The sum turns -0.0 into 0.0.
    for (u, v), weight, sign in zip(signs, weights.tolist(), edges.sign.tolist(), strict=True):
        graph.add_edge(u, v, weight=weight, sign=sign)
    log.info("  %s among them", count(len(signs), "edge"))
    if conflicts := int(edges.conflicting.sum()):
        log.info("  %s with both signs, kept at weight 0", count(conflicts, "edge"))
    return graph


def _signs_by_pair(network: pd.DataFrame, genes: set[str]) -> dict[tuple[str, str], set[int]]:
    signs = defaultdict(set)
    for u, v, sign in network[["source", "target", "sign"]].to_numpy().tolist():
        if u in genes and v in genes:
            signs[min(u, v), max(u, v)].add(sign)
    return dict(sorted(signs.items()))


def _z_scores(table: pd.DataFrame) -> pd.Series:
    if is_ranked_list(table):
        return np.sign(table["log2fc"]) * table["stat"].abs()
    p = table["p"]
    if p.isna().all():
        log.warning(
            "The table has only adjusted p-values, which understate the changes. "
            "Add the raw p-values if you have them."
        )
        p = table["padj"]
    # Through logarithms, because half the smallest p-value is 0.
    size = np.abs(ndtri_exp(np.log(np.maximum(p.to_numpy(), SMALLEST_P)) - np.log(2)))
    if "stat" in table:
        stat = table["stat"].abs().to_numpy()
        size = np.where((p == 0) & np.isfinite(stat), np.maximum(size, stat), size)
    return pd.Series(np.sign(table["log2fc"].to_numpy()) * size, index=table.index)


def _ggea_changes(table: pd.DataFrame) -> pd.Series:
    if is_ranked_list(table):
        raise InputError(
            "A ranked list has no p-values, which the scoring 'ggea' needs. "
            "Choose the scoring 'consistent', or give the test's whole result table."
        )
    padj, fold = table["padj"].to_numpy(), table["log2fc"].to_numpy()
    if np.isnan(padj).all():
        log.info("  adjusted the p-values by Benjamini and Hochberg's method")
        padj = benjamini_hochberg(table["p"].to_numpy())
    significance = np.log(np.maximum(padj, GGEA_ALPHA)) / np.log(GGEA_ALPHA)
    size = (significance + np.minimum(np.abs(fold), 1)) / 2
    return pd.Series(np.sign(fold) * size, index=table.index)


def benjamini_hochberg(p: np.ndarray) -> np.ndarray:
    """Adjusted p-values. SciPy's own is in `scipy.stats`, which takes long to import."""
    descending = np.argsort(p)[::-1]
    adjusted = np.empty(len(p))
    adjusted[descending] = np.minimum.accumulate(p[descending] * len(p) / np.arange(len(p), 0, -1))
    return adjusted


def _consistent_weights(edges: Edges) -> np.ndarray:
    agreement = edges.sign * np.sign(edges.first) * np.sign(edges.second)
    weaker = np.minimum(np.abs(edges.first), np.abs(edges.second))
    return np.where(agreement > 0, AGREEMENT_REWARD, agreement) * weaker


def _ggea_weights(edges: Edges) -> np.ndarray:
    # GGEA counts an unchanged gene as moving with its partner, whichever way that went.
    opposite = np.sign(edges.first) * np.sign(edges.second) < 0
    factor = np.where(edges.sign == 0, ~edges.conflicting, edges.sign * np.where(opposite, -1, 1))
    return factor * (np.abs(edges.first) + np.abs(edges.second)) / 2


SCORINGS = {
    "consistent": Scoring(_z_scores, np.abs, _consistent_weights),
    "ggea": Scoring(_ggea_changes, np.zeros_like, _ggea_weights),
    "nodes": Scoring(_z_scores, np.abs, lambda edges: np.zeros(len(edges.sign))),
}
