"""What a graph file lists, and the one weighted graph that every format's listing becomes."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count
from mwcis.model.arrays import Arcs, Floats, Indices
from mwcis.model.folding import distinct_pairs, sums_by
from mwcis.model.matrices import Listed
from mwcis.notes import logger

log = logger(__name__)


class Statement(NamedTuple):
    """The problem that a file states, as `solve` takes it."""

    problem: str
    objective: str
    required: tuple[str, ...] = ()
    # Only if the edges have costs. A tree's cost, with the prizes that it misses, is this less its
    # value.
    prizes: float | None = None


@dataclass(frozen=True)
class Listing:
    """`ends` has a row for each edge, with two places in `nodes`. `weights` has one number each."""

    name: str
    nodes: Sequence[str]
    ends: Indices
    weights: Floats | None = None
    scores: dict[str, float] = field(default_factory=dict)
    statement: Statement | None = None

    @property
    def has_costs(self) -> bool:
        return self.statement is not None and self.statement.prizes is not None

    @property
    def has_weights(self) -> bool:
        """Whether some weight is not 0."""
        return self.weights is not None and bool(self.weights.any())


def numbered_nodes(n: int) -> list[str]:
    return list(map(str, range(1, n + 1)))


def as_ends(pairs: Iterable[Sequence[int]]) -> Indices:
    return np.array(list(pairs), np.int32).reshape(-1, 2)


def weighted_graph(listing: Listing, *, keep_parallel: bool = False) -> Listed:
    """The order of the edges does not matter. A pair's weights add up, unless `keep_parallel`."""
    n, (u, v) = len(listing.nodes), listing.ends.T
    tails, heads, pair_of = distinct_pairs(u, v, n)
    copies = np.bincount(pair_of)
    repeated = int((copies > 1).sum())
    are_kept = bool(keep_parallel and repeated and listing.has_weights)
    if listing.weights is None:
        weights = np.full(len(tails), 0.0 if listing.scores else 1.0)
    elif are_kept:
        tails, heads = tails.repeat(copies), heads.repeat(copies)
        weights = listing.weights[np.lexsort((listing.weights, pair_of))]
    else:
        weights = _sums(pair_of, listing.weights, listing.name)
    log.info("  %s, %s", count(n, "node"), count(len(tails), "edge"))
    if are_kept:
        log.warning("Kept parallel edges for %s listed more than once.", count(repeated, "pair"))
    elif repeated and listing.has_weights:
        log.warning("Added up the weights of %s listed more than once.", count(repeated, "pair"))
    elif repeated:
        log.info("  merged %s listed more than once", count(repeated, "pair"))
    if listing.weights is None and listing.scores:
        log.info("  no edge weights, so only the node scores count")
    elif listing.weights is None:
        log.warning(
            "%s has no weights, so each edge counts 1 and the answer is the densest subgraph. "
            f"To score the nodes instead, give {keyword('scores')}.",
            listing.name,
        )
    edges = Arcs(tails, heads, weights)
    scores = np.zeros(n)
    if listing.scores:
        scores = np.fromiter(map(listing.scores.get, listing.nodes, repeat(0.0)), float, n)
    return Listed(listing.nodes, edges, scores, is_directed=False, is_multigraph=are_kept)


def _sums(pair_of: np.ndarray, weights: Floats, name: str) -> Floats:
    with suppress(OverflowError):
        if np.isfinite(sums := sums_by(pair_of, weights, negligible=0)).all():
            return sums
    raise InputError(
        f"{name}: the weights of a repeated pair add up to infinity. "
        "Divide all weights by a common factor."
    )
