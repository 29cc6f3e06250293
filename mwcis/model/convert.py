"""NetworkX graphs to flat arrays, with every weight checked on the way."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from decimal import Decimal
from itertools import chain, repeat
from numbers import Real
from operator import contains, itemgetter, methodcaller
from typing import Any

import networkx as nx
import numpy as np

from mwcis.errors import InputError
from mwcis.model._arcs import read_plain_arcs, read_plain_scores
from mwcis.model.arrays import Arcs, Floats
from mwcis.model.meanings import SCORE, words_of
from mwcis.model.tolerances import LARGEST_WEIGHT
from mwcis.notes import logger

log = logger(__name__)

Weight = Hashable | float | None

STRUCTURAL_ATTRIBUTES = frozenset(
    ("id", "SUID", "name", "label", "_nx_name", "x", "y", "z", "bipartite", "block", "subset")
)

_NUMBERS = (Real, Decimal, np.bool_)
_values = methodcaller("values")


def is_plain(G: nx.Graph) -> bool:
    """Whether it is an undirected simple graph of ordinary dicts, and no view."""
    return type(G) is nx.Graph and not nx.is_frozen(G)


def adjacency_of(G: Any) -> dict[Any, Any]:
    """NetworkX's own algorithms read `_adj` too. Its public views cost more than the solve."""
    return G._adj if is_plain(G) else dict(G.adjacency())


def records_of(G: Any) -> Mapping[Hashable, Any]:
    """Each node's attributes, for the same reason."""
    return G._node if is_plain(G) else G.nodes


def read_arcs(G: nx.Graph, weight: Weight) -> Arcs:
    """G's adjacency lists, by tail. An undirected edge is there both ways, but a loop once."""
    labels = list(G)
    # A subgraph view may list its adjacency in another order than its nodes.
    rows: list[Any] = list(map(adjacency_of(G).__getitem__, labels))
    constant = constant_weight(weight)
    plain = not (G.is_directed() or G.is_multigraph())
    if plain and (arcs := read_plain_arcs(rows, labels, weight, constant, LARGEST_WEIGHT)):
        return Arcs(*arcs)
    index = dict(zip(labels, range(len(labels)), strict=True))
    degrees = np.fromiter(map(len, rows), np.int64, len(rows))
    tails = np.repeat(np.arange(len(rows), dtype=np.int32), degrees)
    heads = np.fromiter(map(index.__getitem__, chain.from_iterable(rows)), np.int32, len(tails))
    records: Iterable[Any] = chain.from_iterable(map(_values, rows))
    if G.is_multigraph():
        bundles = list(records)
        copies = np.fromiter(map(len, bundles), np.int64, len(bundles))
        tails, heads = tails.repeat(copies), heads.repeat(copies)
        records = chain.from_iterable(map(_values, bundles))

    if constant is not None:
        return Arcs(tails, heads, np.full(len(tails), constant))
    try:
        values = list(map(itemgetter(weight), records))
    except (KeyError, TypeError):
        raise _missing_weight(G, weight) from None

    def place(arc: int) -> str:
        return f"The {weight!r} of edge {(labels[tails[arc]], labels[heads[arc]])!r}"

    return Arcs(tails, heads, as_floats(values, place))


def read_scores(G: nx.Graph, score: Hashable | None, spoken_for: str | None = None) -> Floats:
    """`spoken_for` is an attribute that has another use, and so is no overlooked score."""
    if score is None:
        return np.zeros(len(G))
    if not isinstance(score, Hashable):
        raise InputError(
            f"score must name a node attribute, not be a {type(score).__name__}. "
            "Pass a name, or a dict or a Series of the scores by node."
        )
    records: list[Any] = list(records_of(G).values())
    if not any(records) or not any(map(contains, records, repeat(score))):
        if score != "score":
            raise InputError(
                f"No node has the attribute {score!r}; {_attributes(records)}. "
                "Name one that exists, or pass score=None for no scores."
            )
        check_unused_numbers(records, spoken_for)
        return np.zeros(len(records))
    if (scores := read_plain_scores(records, score, LARGEST_WEIGHT)) is not None:
        return scores
    values = [data.get(score, 0.0) for data in records]
    return as_floats(values, lambda v: f"The {score!r} of node {list(G)[v]!r}")


def check_unused_numbers(records: list[Any], spoken_for: str | None = None) -> None:
    """For nodes without a "score": they may hold their scores under another name."""
    if not (names := [name for name in unused_numbers(records) if name != spoken_for]):
        return
    likely = [name for name in names if SCORE.search(words_of(name))]
    remedy = f"Pass score={(likely or names)[0]!r} to count that, or score=None for no scores."
    message = f"The nodes have no 'score', but numbers in {', '.join(map(repr, names[:10]))}."
    if likely:
        raise InputError(f"{message} {remedy}")
    log.warning("%s %s", message, remedy)


def unused_numbers(records: Collection[Any]) -> list[Any]:
    """The attributes that hold numbers, apart from those that place or group the nodes."""
    names = set().union(*filter(None, records)) - STRUCTURAL_ATTRIBUTES
    firsts = {
        name: next((data[name] for data in records if data.get(name) is not None), None)
        for name in sorted(names, key=str)
    }
    return [n for n, x in firsts.items() if isinstance(x, Real | Decimal) and type(x) is not bool]


def constant_weight(weight: Weight) -> float | None:
    """The weight of every edge, or None if `weight` names an attribute."""
    if weight is None:
        return 1.0
    if isinstance(weight, _NUMBERS):
        return float(as_floats([weight], lambda _: "The argument weight")[0])
    if callable(weight) or not isinstance(weight, Hashable):
        raise InputError(
            f"weight must name an edge attribute or be a number, not a {type(weight).__name__}. "
            "Store the weights with networkx.set_edge_attributes(G, weights, 'weight')."
        )
    return None


def as_floats(values: list[Any], place: Callable[[int], str]) -> Floats:
    # NumPy would read the text "1.5" as a number and None as NaN, so types come first.
    if all(issubclass(kind, _NUMBERS) for kind in set(map(type, values))):
        try:
            floats = np.fromiter(values, np.float64, len(values))
            if (np.abs(floats) <= LARGEST_WEIGHT).all():
                return floats
        except (OverflowError, ValueError):
            pass
    position, fault = next((i, fault) for i, x in enumerate(values) if (fault := _fault(x)))
    raise InputError(f"{place(position)} is {values[position]!r}, {fault}.")


def _fault(value: Any) -> str | None:
    if value is None:
        return "which is not a number. Replace it with a number, or remove it"
    if not isinstance(value, _NUMBERS):
        return f"a {type(value).__name__} and not a real number. Convert it with float()"
    try:
        size = abs(float(value))
    except OverflowError:
        size = 2 * LARGEST_WEIGHT
    except ValueError:
        size = math.nan
    if not math.isfinite(size):
        return "which is not finite. Replace it with a finite number, or remove it"
    if size > LARGEST_WEIGHT:
        return f"which is beyond {LARGEST_WEIGHT:g}. Divide all weights by a common factor"
    return None


def _missing_weight(G: nx.Graph, weight: Weight) -> InputError:
    u, v, data = next(edge for edge in G.edges(data=True) if weight not in edge[2])
    return InputError(
        f"Edge {(u, v)!r} has no attribute {weight!r}; {_attributes([data])}. "
        "Give every edge one, name another with weight=, or pass a number such as weight=1."
    )


def _attributes(records: list[Any]) -> str:
    names = sorted({repr(name) for data in records for name in data})
    return f"found {', '.join(names[:10])}" if names else "there are no attributes"
