"""What a set must be apart from its size, and the look-up of the nodes that say so."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from mwcis.errors import InputError
from mwcis.model import arguments
from mwcis.model.arrays import Flags, Indices
from mwcis.model.budgets import CostLimit
from mwcis.model.labelled import node_flags
from mwcis.model.matrices import Numbering


def index_of(labels: Sequence[Hashable]) -> Mapping[Hashable, int]:
    if isinstance(labels, range):
        return Numbering(len(labels))
    return dict(zip(labels, range(len(labels)), strict=True))


class LazyIndex(Mapping[Hashable, int]):
    """`index_of`, built at the first look-up. Most problems name no node."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = labels

    @cached_property
    def _index(self) -> Mapping[Hashable, int]:
        return index_of(self.labels)

    def __getitem__(self, label: Hashable) -> int:
        return self._index[label]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.labels)


class Overlap(NamedTuple):
    """A set may hold at most `limit` of these vertices."""

    vertices: Indices
    limit: int


class Constraints(NamedTuple):
    """What a set must be, apart from its size."""

    connected: bool
    rooted: bool
    included: Flags
    excluded: Flags
    roots: Flags
    components: int = 1
    budget: CostLimit | None = None

    @classmethod
    def checked(
        cls,
        index: Mapping[Hashable, int],
        *,
        connected: bool = True,
        rooted: bool = False,
        include: Iterable[Hashable] = (),
        terminals: Iterable[Hashable] = (),
        exclude: Iterable[Hashable] = (),
        roots: Iterable[Hashable] | None = None,
        components: int = 1,
        budget: CostLimit | None = None,
    ) -> Self:
        """From the user's labels. `index` has each label's vertex."""
        components = min(arguments.components(components, connected, rooted), len(index))
        included = node_flags("include", include, index)
        for terminal in terminals:
            included[index[terminal]] = True
        excluded = node_flags("exclude", exclude, index)
        allowed_roots = np.ones(len(index), bool)
        if roots is not None:
            allowed_roots = node_flags("roots", roots, index)
            if not allowed_roots.any():
                raise InputError("roots is empty. Name a node, or pass roots=None to allow all.")
        if (both := np.flatnonzero(included & excluded)).size:
            raise InputError(
                f"Node {list(index)[both[0]]!r} is in both include and exclude. "
                "Remove it from one of them."
            )
        return cls(
            bool(connected), bool(rooted), included, excluded, allowed_roots, components, budget
        )
