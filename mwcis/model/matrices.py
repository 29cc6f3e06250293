"""SciPy's sparse arrays and igraph's graphs to flat arrays, with no loop in Python."""

import sys
from collections.abc import Hashable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mwcis.errors import InputError
from mwcis.model._arcs import equals_transpose
from mwcis.model.arguments import check_not_empty
from mwcis.model.arrays import Arcs, Floats
from mwcis.model.convert import Weight, as_floats, check_unused_numbers, constant_weight
from mwcis.model.labelled import is_labelled, scores_by_label
from mwcis.model.tolerances import LARGEST_WEIGHT


class Listed(NamedTuple):
    """A graph as arrays. With `both_ways`, they are sorted by tail and hold each edge twice."""

    labels: Sequence[Hashable]
    edges: Arcs
    scores: Floats
    is_directed: bool
    is_multigraph: bool = False
    both_ways: bool = False


class Numbering(Mapping[Hashable, int]):
    """The labels 0 to n - 1, each its own vertex."""

    def __init__(self, n: int) -> None:
        self.n = n

    def __getitem__(self, label: Any) -> int:
        if isinstance(label, Integral) and 0 <= int(label) < self.n:
            return int(label)
        raise KeyError(label)

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.n))

    def __len__(self) -> int:
        return self.n


def listed(G: Any, weight: Weight, score: Any, spoken_for: str | None = None) -> Listed | None:
    """None unless G is a reader's arrays, a sparse array or an igraph graph."""
    if isinstance(G, Listed):
        return _checked(G)
    # G's library is loaded already.
    sparse, igraph = sys.modules.get("scipy.sparse"), sys.modules.get("igraph")
    if sparse is not None and sparse.issparse(G):
        return _from_sparse(G, weight, score)
    if igraph is not None and isinstance(G, igraph.Graph):
        return _from_igraph(G, weight, score, spoken_for)
    return None


def _checked(G: Listed) -> Listed:
    labels, (tails, heads, weights) = G.labels, G.edges
    check_not_empty(len(labels))
    _check_finite(
        weights, lambda e: f"The weight of edge {labels[int(tails[e])], labels[int(heads[e])]}"
    )
    _check_finite(G.scores, lambda v: f"The score of node {labels[v]!r}")
    return G


def _from_sparse(G: Any, weight: Weight, score: Any) -> Listed:
    if G.ndim != 2 or G.shape[0] != G.shape[1] or not G.shape[0]:
        raise InputError(
            f"The array has the shape {G.shape}, but a graph's is square and not empty. "
            "Give it one row and one column for each node."
        )
    if G.dtype.kind not in "biuf":
        raise InputError(f"The array holds {G.dtype}. Give it real numbers.")
    if max(G.shape[0], 2 * G.nnz) >= 2**31:
        raise InputError("The array is too large: a graph can have 2**30 edges.")
    constant = constant_weight(weight)
    if constant is None and weight != "weight":
        raise InputError(
            f"weight={weight!r} names an attribute, and an array has none. Its entries are the "
            "weights; leave out weight, or pass one number for all edges."
        )
    # Small integers would overflow where entries for one place add up.
    rows = G.astype(float, copy=False).tocsr()
    # These formats pad their blocks and diagonals with zeros, which are no edges.
    if G.format == "dia" or (G.format == "bsr" and G.blocksize != (1, 1)):
        rows = rows.copy()
        rows.eliminate_zeros()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    n, heads, values = rows.shape[0], np.ascontiguousarray(rows.indices, np.int32), rows.data
    tails = np.repeat(np.arange(n, dtype=np.int32), np.diff(rows.indptr))
    _check_finite(values, lambda i: f"The entry ({tails[i]}, {heads[i]})")
    values = np.ascontiguousarray(values)
    is_symmetric = equals_transpose(rows.indptr.astype(np.int32), heads, values)
    weights = values if constant is None else np.full(len(values), constant)
    scores = node_numbers(G, score, range(n))
    return Listed(
        range(n), Arcs(tails, heads, weights), scores, not is_symmetric, False, is_symmetric
    )


def _from_igraph(G: Any, weight: Weight, score: Any, spoken_for: str | None) -> Listed:
    """Nodes go by their names if all have one of their own, and otherwise by their numbers."""
    check_not_empty(n := G.vcount())
    names = G.vs["name"] if "name" in G.vs.attributes() else []
    labels = names if len(set(names) - {None}) == n else range(n)
    tails, heads = np.array(G.get_edgelist(), np.int32).reshape(-1, 2).T.copy()
    if (constant := constant_weight(weight)) is not None or not len(tails):
        weights = np.full(len(tails), constant or 0.0)
    elif weight in G.es.attributes():
        weights = as_floats(G.es[weight], lambda e: f"The {weight!r} of edge {e}")
    else:
        raise InputError(
            f"The edges have no attribute {weight!r}. Give every edge one, name another with "
            "weight=, or pass a number such as weight=1."
        )
    if isinstance(score, str) and score == "score" and score not in G.vs.attributes():
        present = ((a, x) for a in G.vs.attributes() for x in G.vs[a] if x is not None)
        check_unused_numbers([dict(present)], spoken_for)
    scores = node_numbers(G, score, labels)
    return Listed(labels, Arcs(tails, heads, weights), scores, G.is_directed(), G.has_multiple())


def node_numbers(G: Any, score: Any, labels: Sequence[Hashable], name: str = "score") -> Floats:
    """The argument `name`, for a graph that is not of NetworkX."""
    n, is_igraph = len(labels), hasattr(G, "vs")
    if is_igraph and isinstance(score, str) and score in G.vs.attributes():
        values = [0.0 if value is None else value for value in G.vs[score]]
        return as_floats(values, lambda v: f"The {score!r} of node {labels[v]!r}")
    if score is None or (isinstance(score, str) and score == name == "score"):
        return np.zeros(n)
    if is_labelled(score):
        # igraph's own tables are indexed by the vertices' numbers, even if those have names.
        is_numbered = is_igraph and set(score.keys()).isdisjoint(labels)
        return scores_by_label(score, range(n) if is_numbered else labels, name)
    try:
        scores = np.asarray(score)
    except ValueError:
        scores = np.asarray(None)
    if scores.shape != (n,) or scores.dtype.kind not in "biuf":
        found = repr(score) if isinstance(score, str) else f"{scores.dtype} of shape {scores.shape}"
        raise InputError(
            f"{name} is {found}, which gives the {n:,} nodes no {name}s. "
            "Pass an array with one real number for each."
        )
    scores = scores.astype(float)
    _check_finite(scores, lambda v: f"The {name} of node {v}")
    return scores


def _check_finite(values: Floats, place: Any) -> None:
    if len(values) and not -LARGEST_WEIGHT <= values.min() <= values.max() <= LARGEST_WEIGHT:
        i = int(np.argmin(np.abs(values) <= LARGEST_WEIGHT))
        as_floats([float(values[i])], lambda _: place(i))
