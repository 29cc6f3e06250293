"""A network under other names for its genes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from mwcis.bio.inputs.network.merge import Merged, Rows, merge
from mwcis.bio.inputs.network.signs import Signs
from mwcis.formats.graphs.relations import Effect
from mwcis.formats.tables.column import Column, Words


class Interactions(NamedTuple):
    """The columns of `read_network`."""

    sources: Column
    targets: Column
    sign: np.ndarray
    directed: np.ndarray
    references: Column | None = None
    placeholders: np.ndarray | None = None

    @classmethod
    def of(cls, network: pd.DataFrame) -> Self:
        def column(name: str) -> Column:
            codes, texts = network[name].factorize()
            return Column(codes, Words(texts.tolist()))

        flags = network["placeholder"].to_numpy(bool) if "placeholder" in network else None
        effects = network["sign"].to_numpy(), network["directed"].to_numpy(bool)
        return cls(column("source"), column("target"), *effects, column("references"), flags)


def renamed(
    rows: Interactions, names: Mapping[str, Sequence[str]], namesakes: Mapping[str, str]
) -> Merged:
    """A gene with several new names gives its interactions to each; one with none loses them.

    A gene in `namesakes` acts on others under that name alone, lest its copies tie as regulators.
    """
    first, sources = _expanded(rows.sources, names)
    second, targets = _expanded(rows.targets.at(first), names)
    origin, sources = first[second], sources.at(second)
    # That INS acts on itself does not make Ins1 act on Ins2.
    kept = ~_are_equal(rows.sources, rows.targets)[origin] | _are_equal(sources, targets)
    acting = Column.of(namesakes.get(name, "") for name in rows.sources.words.texts)
    acting = acting.at(rows.sources.codes[origin])
    kept &= ~(rows.directed[origin] & acting.map(bool, bool)) | _are_equal(sources, acting)
    effects = [(Effect(sign, directed),) for sign in (-1, 0, 1) for directed in (False, True)]
    signs = Signs(2 * (rows.sign[origin] + 1) + rows.directed[origin], list(effects), "")
    references = None if rows.references is None else rows.references.at(origin)
    placeholders = None if rows.placeholders is None else rows.placeholders[origin]
    return merge(sources, targets, Rows(signs, kept, references, placeholders), False)


def _are_equal(one: Column, other: Column) -> np.ndarray:
    texts = [*one.words.texts, *other.words.texts]
    numbers = pd.factorize(np.array(texts, object))[0]
    return numbers[one.codes] == numbers[len(one.words.texts) :][other.codes]


def _expanded(column: Column, names: Mapping[str, Sequence[str]]) -> tuple[np.ndarray, Column]:
    """Each row once for each of its new names: the old rows' numbers, and those names."""
    new = [names.get(name, ()) for name in column.words.texts]
    sizes = np.array(list(map(len, new)), int)
    copies = sizes[column.codes]
    rows = np.repeat(np.arange(len(copies)), copies)
    nth = np.arange(len(rows)) - (np.cumsum(copies) - copies)[rows]
    first = (np.cumsum(sizes) - sizes)[column.codes[rows]]
    return rows, Column.of(name for each in new for name in each).at(first + nth)
