"""What the user said about the input files."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

from mwcis.bio.inputs.expression.columns import ROLES as TABLE_ROLES
from mwcis.bio.inputs.expression.gene_lists import GeneSource
from mwcis.bio.inputs.expression.groups import Comparison
from mwcis.bio.inputs.expression.sample_sheets import ROLES as SHEET_ROLES
from mwcis.bio.inputs.expression.sample_sheets import LabelSource
from mwcis.bio.inputs.genes.id_map import IdMapSource
from mwcis.bio.inputs.genes.organisms import Organism, organism_named
from mwcis.bio.inputs.network.read import ROLES as NETWORK_ROLES
from mwcis.bio.inputs.resources.collections import SetSource, checked_sources
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import DETECTED, Dialect
from mwcis.formats.tables.roles import checked_roles, only
from mwcis.formats.tables.table import Columns
from mwcis.notes import logger

log = logger(__name__)

T = TypeVar("T")


@dataclass(frozen=True)
class Reading:
    """With `groups`, the table is a matrix of samples."""

    columns: Columns | None = None
    min_confidence: float | str | None = None
    sheet: str | int | None = None
    contrast: str | int | None = None
    id_map: IdMapSource | None = None
    dialect: Dialect = DETECTED
    groups: LabelSource | None = None
    compare: Comparison | None = None
    blocks: LabelSource | None = None
    background: GeneSource | None = None
    organism: Organism | None = None
    # None for those that a named network brings.
    gene_sets: Sequence[SetSource] | None = None

    @classmethod
    def checked(cls, keywords: Mapping[str, Any]) -> Self:
        """From the keywords of a public call, of which it takes its own."""
        own = {field.name: keywords.get(field.name) for field in fields(cls)}
        own["dialect"] = Dialect(*(keywords[name] for name in ("delimiter", "decimal", "encoding")))
        own["gene_sets"] = checked_sources(own["gene_sets"])
        if own["organism"] is not None:
            own["organism"] = organism_named(own["organism"])
        return cls(**own)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        if self.groups is not None and self.contrast is not None:
            raise InputError(
                f"{keyword('contrast')} is for a result table, and {keyword('groups')} for a "
                "matrix of samples. Choose two groups of a matrix with "
                f"{keyword('compare', 'CASE:CONTROL')}."
            )
        if self.groups is not None and self.background is not None:
            raise InputError(f"A matrix is its own background. Leave out {keyword('background')}.")
        for name in ("compare", "blocks"):
            if self.groups is None and getattr(self, name) is not None:
                raise InputError(
                    f"{keyword(name)} is for a matrix of samples, and needs their groups. Add "
                    f"{keyword('groups', 'FILE')}, or leave out {keyword(name)} if you have a "
                    "result table."
                )

    def columns_for(self, roles: Sequence[str]) -> Columns:
        known = *NETWORK_ROLES, *TABLE_ROLES, *(() if self.groups is None else SHEET_ROLES)
        return only(checked_roles(self.columns, known), *roles)

    def in_dialect(self, source: object, read: Callable[[Dialect], T]) -> T:
        """One set of options serves all files, though it may have been given for only one."""
        try:
            return read(self.dialect)
        except InputError as error:
            is_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)
            if self.dialect == DETECTED or not is_file:
                raise
            try:
                found = read(DETECTED)
            except InputError:
                raise error from None
        log.warning(
            f"%s does not fit {keyword('delimiter')}, {keyword('decimal')} or "
            f"{keyword('encoding')}, and was read without.",
            source,
        )
        return found
