"""Checks of the public functions' arguments. Each error names the value and the remedy."""

import math
import sys
from collections.abc import Collection, Hashable, Iterable, Sequence
from difflib import get_close_matches
from itertools import takewhile
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from mwcis.errors import InputError, keyword

ANY_SIZE = 1, sys.maxsize


def check_graph(G: Any) -> None:
    if not isinstance(G, nx.Graph):
        raise InputError(
            f"G must be a NetworkX graph, a SciPy sparse array or an igraph graph, not a "
            f"{type(G).__name__}. "
            "Build one with networkx.Graph(edges) or networkx.from_pandas_edgelist(table)."
        )
    check_not_empty(len(G))


def check_not_empty(nodes: int) -> None:
    if not nodes:
        raise InputError("The graph is empty. Add nodes to it, or check how it was read.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"Unknown {name} {value!r}.{suggestion(value, choices)} "
            f"Choose from {', '.join(map(repr, choices))}."
        )


def check_flag(name: str, value: Any) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name}={value!r} is not a truth value. Pass True or False.")


def check_connectivity(is_directed: bool, connected: Any, rooted: Any, roots: Any) -> None:
    check_flag("connected", connected)
    check_flag("rooted", rooted)
    if roots is not None and not rooted:
        raise InputError("roots has no meaning without rooted=True. Pass both, or use include.")
    if rooted and not connected:
        raise InputError("rooted=True contradicts connected=False. Drop one of them.")
    if rooted and not is_directed:
        raise InputError(
            "rooted=True needs a directed graph. Pass a DiGraph, or drop rooted: "
            "in an undirected set every node is a root."
        )


def components(value: Any, connected: bool, rooted: bool) -> int:
    most = whole_number("components", value, 1)
    if most > 1 and not connected:
        raise InputError(
            f"{keyword('components', most)} contradicts connected=False, which "
            "allows any number of parts. Drop one of them."
        )
    if most > 1 and rooted:
        raise InputError(
            f"{keyword('components', most)} contradicts {keyword('rooted', True)}: one root "
            "reaches only one part. Drop one of them."
        )
    return most


def refuse_side_limits(function: str, components: Any, budget: Any, cost: Any) -> None:
    given = {
        "components": whole_number("components", components, 1) > 1,
        "budget": budget is not None,
        "cost": not (isinstance(cost, str) and cost == "cost"),
    }
    for name in filter(given.get, given):
        raise InputError(f"{function} does not cover {keyword(name)}. Drop it, or call solve.")


def whole_number(name: str, value: Any, least: int) -> int:
    return _whole(keyword(name, value), value, least)


def _whole(subject: str, value: Any, least: int) -> int:
    if not _is_number(value) or value != math.floor(value) or value < least:
        raise InputError(f"{subject} is not valid. Pass a whole number, at least {least}.")
    return int(value)


def sizes(k: Any) -> tuple[int, int]:
    """The smallest and the largest size that `k` allows."""
    if k is None:
        return ANY_SIZE
    if not isinstance(k, tuple | list | range | set):
        size = whole_number("k", k, 1)
        return size, size
    if not isinstance(k, tuple | list) or len(k) != 2:
        raise InputError(f"k={k!r} is not valid. Pass one size, or the pair (low, high).")
    low, high = (_whole(f"In k={k!r}, the size {size!r}", size, 1) for size in k)
    if low > high:
        raise InputError(f"k={k!r} is an empty range. Pass k=({high}, {low}).")
    return low, high


def size_list(ks: Any, name: str = "ks") -> Sequence[int]:
    """The distinct sizes, rising. A range stays one, since it may be far too long to list."""
    if isinstance(ks, str | bytes) or not isinstance(ks, Iterable):
        raise InputError(
            f"{keyword(name, ks)} is not a collection of sizes. Pass, say, range(5, 21)."
        )
    if isinstance(ks, range):
        ks = ks if ks.step > 0 else ks[::-1]
        if not ks or ks[0] >= 1:
            return ks
    return sorted({_whole(f"In {name}, the size {k!r}", k, 1) for k in ks})


def sizes_up_to(largest: int, sizes: Sequence[int]) -> Sequence[int]:
    return list(takewhile(lambda k: k <= largest, sizes))


def jobs(value: Any) -> int:
    """None means one for each core that this process may use."""
    if value is None:
        from joblib import cpu_count

        return int(cpu_count())
    return whole_number("jobs", value, 1)


def seed(value: Any) -> int:
    return whole_number("seed", value, 0) % 2**64


def seconds(time_limit: Any) -> float:
    if time_limit is None or (isinstance(time_limit, Real) and time_limit == math.inf):
        return math.inf
    if not _is_number(time_limit) or time_limit < 0:
        raise InputError(
            f"{keyword('time_limit', time_limit)} is not valid. Pass a number of seconds, "
            "at least 0; inf means no limit."
        )
    return float(time_limit)


def relative_gap(gap: Any) -> float:
    if not _is_number(gap) or not 0 <= gap < 1:
        raise InputError(
            f"gap={gap!r} is not valid. Pass a share from 0 to below 1, such as 0.01 for 1 %."
        )
    return float(gap)


def _is_number(value: Any) -> bool:
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and -math.inf < value < math.inf


def suggestion(value: Any, known: Iterable[Hashable]) -> str:
    by_text = {str(candidate).lower(): candidate for candidate in known}
    close = get_close_matches(str(value).lower(), by_text, n=1, cutoff=0.75)
    return f" Did you mean {by_text[close[0]]!r}?" if close else ""
