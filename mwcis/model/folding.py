"""Any graph and objective as a simple graph with the induced objective and the same set values."""

import math

import numpy as np
from numpy.typing import NDArray

from mwcis.model.arrays import IN, OUT, Arcs, Costs, Floats, Indices, Ways
from mwcis.model.tolerances import ROUNDOFF


def with_opposites(arcs: Arcs, ways: Ways) -> tuple[Arcs, Ways]:
    """Store each arc at its head too. A loop is there already."""
    tails, heads, weights = arcs
    links = tails != heads
    both = Arcs(
        np.concatenate((tails, heads[links])),
        np.concatenate((heads, tails[links])),
        np.concatenate((weights, weights[links])),
    )
    reversed_ways = (ways & OUT) * IN | (ways & IN) // IN
    return both, np.concatenate((ways, reversed_ways[links]))


def fold(
    arcs: Arcs, ways: Ways, scores: Floats, *, incident: bool, simple: bool, negligible: float
) -> tuple[Arcs, Ways, Floats]:
    """Move loops into the scores, and merge parallel arcs.

    `arcs` holds each edge at both ends, and a loop once. `simple` says that they are sorted by
    tail, and that none are parallel. Each new number errs by `negligible`, or by one rounding.
    """
    n, loops = len(scores), arcs.tails == arcs.heads
    collected = slice(None) if incident else loops
    if incident or loops.any():
        owners = np.r_[np.arange(n), arcs.tails[collected]]
        scores = sums_by(owners, np.r_[scores, arcs.weights[collected]], negligible)
    if loops.any():
        arcs, ways = arcs.at(~loops), ways[~loops]
    if not simple and len(ways):
        arcs, ways = _merge_parallel(arcs, ways, n, negligible)
    if incident:  # Both ends have collected an induced edge, so it is given back once.
        arcs = arcs._replace(weights=-arcs.weights)
    return arcs, ways, scores


def fold_costs(arcs: Arcs, ways: Ways, n: int, *, simple: bool) -> Costs | None:
    """For the arcs that `fold` leaves: the least that is lost by an edge in each direction."""
    links = arcs.tails != arcs.heads
    losses, ways = np.maximum(-arcs.weights[links], 0), ways[links]
    if not losses.any():
        return None
    if simple:
        return Costs(losses, losses)
    pairs = arcs.tails[links].astype(np.int64) * n + arcs.heads[links]
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    least = (
        np.minimum.reduceat(np.where(ways & way, losses, np.inf)[order], starts)
        for way in (OUT, IN)
    )
    return Costs(*(np.where(np.isfinite(costs), costs, 0) for costs in least))


def distinct_pairs(u: Indices, v: Indices, n: int) -> tuple[Indices, Indices, NDArray[np.intp]]:
    """The smaller and the larger end of each pair, in sorted order; then each edge's pair."""
    keys = np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v)
    pairs, pair_of = np.unique(keys, return_inverse=True)
    return (pairs // n).astype(np.int32), (pairs % n).astype(np.int32), pair_of


def sums_by(groups: NDArray[np.integer], terms: Floats, negligible: float) -> Floats:
    """Each group's sum: to within `negligible`, or else correctly rounded."""
    sums, counts = np.bincount(groups, terms).astype(float, copy=False), np.bincount(groups)
    if counts.max(initial=0) <= 2:
        return sums
    errors = (counts - 1) * ROUNDOFF * np.bincount(groups, np.abs(terms))
    doubtful = (counts > 2) & (errors > negligible)
    if doubtful.any():
        chosen = np.flatnonzero(doubtful[groups])
        ordered = terms[chosen[np.argsort(groups[chosen], kind="stable")]]
        parts = np.split(ordered, np.cumsum(counts[doubtful])[:-1])
        sums[doubtful] = [math.fsum(part.tolist()) for part in parts]
    return sums


def _merge_parallel(arcs: Arcs, ways: Ways, n: int, negligible: float) -> tuple[Arcs, Ways]:
    pairs = arcs.tails.astype(np.int64) * n + arcs.heads
    order = np.argsort(pairs)
    is_first = np.diff(pairs[order], prepend=-1) != 0
    if is_first.all():
        return arcs.at(order), ways[order]
    # Both arcs of an edge add its parts in the same order, so they get exactly the same sum.
    is_part = ~(is_first & np.r_[is_first[1:], True])
    parts = order[is_part]
    order[is_part] = parts[np.lexsort((arcs.weights[parts], pairs[parts]))]
    weights = sums_by(np.cumsum(is_first) - 1, arcs.weights[order], negligible)
    kept = order[is_first]
    merged = Arcs(arcs.tails[kept], arcs.heads[kept], weights)
    return merged, np.bitwise_or.reduceat(ways[order], np.flatnonzero(is_first))
