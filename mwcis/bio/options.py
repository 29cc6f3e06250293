"""The keywords of `find_modules`, checked and sorted by what they decide.

`reading.Reading` and `knowledge.Knowledge` hold the others.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

from mwcis.bio.inputs.resources.catalog import NETWORKS
from mwcis.bio.inputs.resources.networks import network_name
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.base import DEFAULT_FDR
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.errors import InputError, keyword
from mwcis.model import arguments


@dataclass(frozen=True)
class Question:
    """Which modules are wanted."""

    scoring: str
    sizes: tuple[int, int]
    # None for as many as are significant.
    modules: int | None = 1
    max_overlap: int = 0
    sweep: Sequence[int] = ()
    rooted: bool = False
    keep_unmeasured: bool = False
    fdr: float = DEFAULT_FDR

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        for name in "rooted", "keep_unmeasured":
            arguments.check_flag(name, given[name])
        scoring, fdr = checked_scoring(given)
        k, modules = given["k"], given["modules"]
        return cls(
            scoring,
            arguments.sizes(k),
            None if _is_auto(modules) else arguments.whole_number("modules", modules, 1),
            arguments.whole_number("max_overlap", given["max_overlap"], 0),
            arguments.size_list(given["sweep"], "sweep"),
            bool(given["rooted"]),
            bool(given["keep_unmeasured"]),
            fdr,
        )

    def check_with(self, checks: "Checks") -> None:
        if self.modules is None and (self.max_overlap or not checks.permutations):
            raise InputError(
                f"{keyword('modules', 'auto')} needs a p-value for each module. Give a number of "
                "modules, or leave out "
                f"{keyword('max_overlap' if self.max_overlap else 'permutations')}."
            )


def checked_scoring(given: Mapping[str, Any]) -> tuple[str, float]:
    """The scoring that was asked for, or else the one that the FDR or the network brings."""
    scoring, fdr, name = given["scoring"], given["fdr"], network_name(given["network"])
    if scoring is None:
        scoring = "bionet" if fdr is not None else NETWORKS[name].scoring if name else "consistent"
    arguments.check_choice("scoring", scoring, SCORINGS)
    if fdr is None:
        return scoring, DEFAULT_FDR
    if SCORINGS[scoring].fitted is None:
        raise InputError(
            f"The scoring {scoring!r} has no FDR. Leave out {keyword('fdr')}, or give "
            f"{keyword('scoring', 'bionet')}."
        )
    if not isinstance(fdr, Real) or not 0 < float(fdr) < 1:
        raise InputError(f"{keyword('fdr', fdr)} is not valid. Give a share between 0 and 1.")
    return scoring, float(fdr)


def _is_auto(modules: object) -> bool:
    return isinstance(modules, str) and modules == "auto"


@dataclass(frozen=True)
class Checks:
    """How the modules are tested."""

    permutations: int
    shuffle: str
    resolves: int = 0

    @classmethod
    def checked(cls, given: Mapping[str, Any], scoring: str) -> Self:
        shuffle, has_samples = given["shuffle"], given["groups"] is not None
        if shuffle is None:
            shuffle = "labels" if has_samples else "genes"
        arguments.check_choice("shuffle", shuffle, NULLS)
        if NULLS[shuffle].needs_samples and not has_samples:
            raise InputError(
                f"Shuffling {NULLS[shuffle].shuffled} needs a sample matrix. "
                f"Give one, with {keyword('groups')}."
            )
        if NULLS[shuffle].needs_signs and not SCORINGS[scoring].uses_signs:
            raise InputError(
                f"The scoring {scoring!r} ignores the signs. Shuffle them with 'consistent'."
            )
        return cls(
            arguments.whole_number("permutations", given["permutations"], 0),
            shuffle,
            arguments.whole_number("stability", given["stability"], 0),
        )


@dataclass(frozen=True)
class Running:
    seconds: float
    seed: int = 0
    progress: bool = False
