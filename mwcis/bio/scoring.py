"""Scores on genes and weights on edges, from a network and an expression table."""

import logging
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from mwcis.bio.expression import ExpressionSource, read_expression
from mwcis.bio.network import NetworkSource, genes_of, read_network
from mwcis.errors import InputError
from mwcis.formats.wording import count, sample

log = logging.getLogger(__name__)

SMALLEST_P = float(np.finfo(float).smallest_subnormal)
AGREEMENT_REWARD = 0.2
GGEA_ALPHA = 0.05
POOR_MATCH = 0.1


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
    network: NetworkSource, table: ExpressionSource, scoring: str = "consistent"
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

    Returns
    -------
    networkx.Graph
        The genes that both inputs have, with ``score``, ``log2fc``, ``p`` and ``padj``. One edge
        joins each interacting pair, with ``weight`` and ``sign``.
    """
    rule = scoring_named(scoring)
    return scored_graph(read_network(network), read_expression(table), rule)


def scoring_named(name: str) -> Scoring:
    if not isinstance(name, str) or name not in SCORINGS:
        raise InputError(f"Unknown scoring {name!r}. Choose one of {sample(SCORINGS)}.")
    return SCORINGS[name]


def scored_graph(network: pd.DataFrame, table: pd.DataFrame, scoring: Scoring) -> nx.Graph:
    """As `score_network`, for what the two readers return."""
    matched = _match(genes_of(network), set(table.index.tolist()))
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


def _match(in_network: set[str], in_table: set[str]) -> list[str]:
    matched = in_network & in_table
    if len(matched) < POOR_MATCH * min(len(in_network), len(in_table)):
        names = (
            f"The network has names like {_spread(in_network - matched)}, and the table like "
            f"{_spread(in_table - matched)}. Use the same kind of identifier, and the same letter "
            "case, in both."
        )
        if not matched:
            raise InputError(
                f"The network and the expression table have no gene in common. {names}"
            )
        log.warning("Only %s in common. %s", count(len(matched), "gene"), names)
    log.info(
        "Matched %s of the network's %s (%.0f%%)",
        f"{len(matched):,}",
        count(len(in_network), "gene"),
        100 * len(matched) / len(in_network),
    )
    return sorted(matched)


def _spread(names: set[str], most: int = 4) -> str:
    """Names from all over the alphabet, since the first few are seldom typical."""
    step = -(-len(names) // most)
    return sample(sorted(names)[step // 2 :: step], most)


def _signs_by_pair(network: pd.DataFrame, genes: set[str]) -> dict[tuple[str, str], set[int]]:
    signs = defaultdict(set)
    for u, v, sign in network[["source", "target", "sign"]].to_numpy().tolist():
        if u in genes and v in genes:
            signs[min(u, v), max(u, v)].add(sign)
    return dict(sorted(signs.items()))


def _z_scores(table: pd.DataFrame) -> pd.Series:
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
