"""Arguments that refer to nodes: collections, masks, and scores in a Series or a dict."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from mwcis.errors import InputError
from mwcis.model.arguments import suggestion
from mwcis.model.arrays import Flags, Floats
from mwcis.model.convert import as_floats


def is_labelled(values: Any) -> bool:
    """Whether it is a dict or a Series, which is told without loading pandas."""
    return isinstance(values, Mapping) or (hasattr(values, "items") and np.ndim(values) == 1)


def scores_by_label(scores: Any, labels: Sequence[Hashable], name: str = "score") -> Floats:
    """A node that is not listed gets 0. `name` is that of the argument."""
    keys, values = _keys_and_values(scores)
    if isinstance(labels, range) and keys == list(labels):
        return as_floats(values, lambda v: f"The {name} of node {v}")
    index = dict(zip(labels, range(len(labels)), strict=True))
    if unknown := [key for key in keys if key not in index]:
        raise InputError(
            f"{name} is matched by its index, which holds {unknown[0]!r}, but the nodes are "
            f"{', '.join(map(repr, labels[:3]))} and so on. Index it by the nodes, and drop any "
            "other rows."
        )
    places = np.fromiter(map(index.__getitem__, keys), np.intp, len(keys))
    if (counts := np.bincount(places)).max(initial=0) > 1:
        raise InputError(
            f"The index of {name} holds {labels[int(counts.argmax())]!r} more than once. "
            f"Keep one {name} for each node."
        )
    found = np.zeros(len(labels))
    found[places] = as_floats(values, lambda i: f"The {name} of node {keys[i]!r}")
    return found


def node_flags(name: str, nodes: Any, index: Mapping[Hashable, int]) -> Flags:
    """From a collection of nodes, or from a mask."""
    flags = np.zeros(len(index), bool)
    if type(nodes) is tuple and not nodes:
        return flags
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise _not_a_collection(name, nodes)
    if hasattr(nodes, "columns"):
        raise InputError(f"{name} is a table. Pass the column that holds the nodes.")
    for node in _members(name, nodes, index):
        try:
            flags[index[node]] = True
        except (KeyError, TypeError):
            if any(type(v) is type(nodes) and v == nodes for v in index):
                raise _not_a_collection(name, nodes) from None
            raise InputError(
                f"{name} holds {node!r}, which is not a node of the graph."
                f"{suggestion(node, index)} Correct it or remove it."
            ) from None
    return flags


def _members(name: str, nodes: Any, index: Mapping[Hashable, int]) -> list[Any]:
    """Python takes False and True for 0 and 1, so a mask would pass for those two nodes."""
    keys, values = _keys_and_values(nodes) if is_labelled(nodes) else (None, list(nodes))
    kinds, n = set(map(type, values)), len(index)
    if kinds.isdisjoint((bool, np.bool_)) or any(isinstance(v, bool | np.bool_) for v in index):
        if isinstance(nodes, Mapping):
            return list(nodes)
        is_numeric = all(issubclass(kind, Integral | float | np.floating) for kind in kinds)
        if len(values) == n > 2 and is_numeric and set(values) <= {0, 1}:
            raise InputError(
                f"{name} has a 0 or a 1 for each node. If it is a mask, pass it as booleans. "
                "If these are nodes, list each once."
            )
        return values
    if not kinds <= {bool, np.bool_}:
        raise InputError(f"{name} mixes booleans with other values. Pass a mask, or the nodes.")
    if keys is None:
        if len(values) != n or list(index) != list(range(n)):
            raise InputError(
                f"{name} is a mask of {len(values):,} booleans, which needs the nodes 0 to "
                f"{len(values) - 1} in that order. Pass the nodes, or a Series indexed by them."
            )
        keys = list(range(n))
    return [key for key, is_member in zip(keys, values, strict=True) if is_member]


def _keys_and_values(labelled: Any) -> tuple[list[Any], list[Any]]:
    if isinstance(labelled, Mapping):
        return list(labelled), list(labelled.values())
    return labelled.index.tolist(), labelled.tolist()


def _not_a_collection(name: str, value: Any) -> InputError:
    remedy = "For no nodes, pass []" if value is None else f"For one node, pass [{value!r}]"
    return InputError(f"{name}={value!r} is not a collection of nodes. {remedy}.")
