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
    # Whether the weights are negated costs.
    has_costs: bool = False
    # A cost that every solution has, such as that of the edges which a presolver contracted.
    fixed: float = 0.0


@dataclass(frozen=True)
class Listing:
    """`ends` has a row for each edge, with two places in `nodes`. `weights` has one number each."""

    name: str
    nodes: Sequence[str]
    ends: Indices
    weights: Floats | None = None
    scores: dict[str, float] = field(default_factory=dict)
    statement: Statement | None = None
    # Whether every edge may be taken to lead from its first end to its second.
    has_directions: bool = False
    # What each node takes from a budget.
    node_costs: dict[str, float] = field(default_factory=dict)

    @property
    def has_costs(self) -> bool:
        return self.statement is not None and self.statement.has_costs

    @property
    def has_weights(self) -> bool:
        """Whether some weight is not 0."""
        return self.weights is not None and bool(self.weights.any())


def numbered_nodes(n: int) -> list[str]:
    return list(map(str, range(1, n + 1)))


def as_ends(pairs: Iterable[Sequence[int]]) -> Indices:
    return np.array(list(pairs), np.int32).reshape(-1, 2)


def weighted_graph(listing: Listing, *, keep_parallel: bool = False) -> Listed:
    """The order of the edges does not matter. A pair's weights add up, unless `keep_parallel`.

    An edge that is listed in both directions with one weight is one edge.
    """
    n, (u, v), listed = len(listing.nodes), listing.ends.T, listing.weights
    tails, heads, pair_of = distinct_pairs(u, v, n)
    copies = np.bincount(pair_of)
    if listed is not None and len(tails) < len(u):
        rows = np.flatnonzero((copies > 1)[pair_of])
        mirrors = rows[_mirrors(pair_of[rows], np.sign(v[rows] - u[rows]), listed[rows])]
        np.subtract.at(copies, pair_of[mirrors], 1)
        pair_of, listed = np.delete(pair_of, mirrors), np.delete(listed, mirrors)
        if len(mirrors):
            log.info("  %s listed in both directions, and read once", count(len(mirrors), "edge"))
    repeated = int((copies > 1).sum())
    are_kept = bool(keep_parallel and repeated and listing.has_weights)
    if listed is None:
        weights = np.full(len(tails), 0.0 if listing.scores else 1.0)
    elif are_kept:
        tails, heads = tails.repeat(copies), heads.repeat(copies)
        weights = listed[np.lexsort((listed, pair_of))]
    else:
        weights = _sums(pair_of, listed, listing.name)
    log.info("  %s, %s", count(n, "node"), count(len(tails), "edge"))
    if are_kept:
        log.warning("Kept parallel edges for %s listed more than once.", count(repeated, "pair"))
    elif repeated and listing.has_weights:
        log.warning("Added up the weights of %s listed more than once.", count(repeated, "pair"))
    elif repeated:
        log.info("  merged %s listed more than once", count(repeated, "pair"))
    return _scored(listing, Arcs(tails, heads, weights), is_directed=False, is_multigraph=are_kept)


def directed_graph(listing: Listing) -> Listed:
    """Each listed edge is an arc of its own. Without weights, repeats are merged."""
    if not listing.has_directions:
        raise InputError(
            f"{listing.name} has edges that do not lead from a source to a target, so it has no "
            "roots. List each arc in a row of source, target and weight, or ignore the directions."
        )
    ends, weights = listing.ends, listing.weights
    distinct = np.unique(ends, axis=0)
    if weights is None:
        ends, weights = distinct, np.full(len(distinct), 0.0 if listing.scores else 1.0)
    log.info("  %s, %s", count(len(listing.nodes), "node"), count(len(ends), "arc"))
    if repeats := len(ends) - len(distinct):
        log.warning("Kept %s with the ends of an earlier one.", count(repeats, "arc"))
    tails, heads = ends.T.copy()
    return _scored(
        listing, Arcs(tails, heads, weights), is_directed=True, is_multigraph=repeats > 0
    )


def _scored(listing: Listing, edges: Arcs, *, is_directed: bool, is_multigraph: bool) -> Listed:
    if listing.weights is None and listing.scores:
        log.info("  no edge weights, so only the node scores count")
    elif listing.weights is None:
        log.warning(
            "%s has no weights, so each edge counts 1 and the answer is the densest subgraph. "
            f"To score the nodes instead, give {keyword('scores')}.",
            listing.name,
        )
    scores = np.zeros(n := len(listing.nodes))
    if listing.scores:
        scores = np.fromiter(map(listing.scores.get, listing.nodes, repeat(0.0)), float, n)
    return Listed(listing.nodes, edges, scores, is_directed, is_multigraph)


def _mirrors(pair_of: np.ndarray, directions: np.ndarray, weights: Floats) -> np.ndarray:
    """Flags the backward edges that each match a forward one of the same pair and weight."""
    is_backward, copies = directions < 0, np.bincount(pair_of)
    backward = np.bincount(pair_of[is_backward], minlength=len(copies))
    # Nearly all such pairs have just the two rows, and need no sorting.
    is_even = (copies == 2) & (backward == 1) & (np.bincount(pair_of, directions * weights) == 0)
    is_mirror = is_backward & is_even[pair_of]
    rest = np.flatnonzero(((copies > 2) & (backward > 0))[pair_of])
    rest = rest[np.lexsort((directions[rest], weights[rest], pair_of[rest]))]
    is_first = np.ones(len(rest), bool)
    is_first[1:] = (np.diff(pair_of[rest]) != 0) | (weights[rest[1:]] != weights[rest[:-1]])
    group = is_first.cumsum() - 1
    rank = np.arange(len(rest)) - np.flatnonzero(is_first)[group]
    is_mirror[rest] = is_backward[rest] & (rank < np.bincount(group, ~is_backward[rest])[group])
    return is_mirror


def _sums(pair_of: np.ndarray, weights: Floats, name: str) -> Floats:
    with suppress(OverflowError):
        if np.isfinite(sums := sums_by(pair_of, weights, negligible=0)).all():
            return sums
    raise InputError(
        f"{name}: the weights of a repeated pair add up to infinity. "
        "Divide all weights by a common factor."
    )
