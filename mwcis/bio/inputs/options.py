"""What the user said about the input files."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field

from mwcis.bio.inputs.expression.cells.labels import Subset
from mwcis.bio.inputs.expression.gene_lists import GeneSource
from mwcis.bio.inputs.expression.matrices.covariates import checked_headings
from mwcis.bio.inputs.expression.matrices.groups import Comparison
from mwcis.bio.inputs.expression.matrices.sample_sheets import ROLES as SHEET_ROLES
from mwcis.bio.inputs.expression.matrices.sample_sheets import LabelSource
from mwcis.bio.inputs.expression.tables.selection import ROLES as TABLE_ROLES
from mwcis.bio.inputs.genes.id_map import IdMapSource
from mwcis.bio.inputs.genes.organisms import Organism, organism_named
from mwcis.bio.inputs.network.read import ROLES as NETWORK_ROLES
from mwcis.bio.inputs.resources.collections import SetSource, checked_sources
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Dialect
from mwcis.formats.tables.roles import checked_roles, only
from mwcis.formats.tables.table import Columns
from mwcis.formats.wording import column_keyword


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `find_modules` that concern the files. It checks them when it is built."""

    organism: str | int | None = None
    # None for those that a named network brings.
    gene_sets: Sequence[SetSource] | None = None
    # With groups, the data are a matrix of samples, or cells.
    groups: LabelSource | None = None
    compare: Comparison | None = None
    blocks: LabelSource | None = None
    # Headings in the sheet of the groups, or columns of obs.
    covariates: Sequence[str] = ()
    # Of an AnnData: the column of obs with the donors, the cells to keep, and the matrix.
    replicates: str | None = None
    subset: Subset | None = None
    layer: str | None = None
    columns: Columns | None = None
    min_confidence: float | str | None = None
    sheet: str | int | None = None
    contrast: str | int | None = None
    id_map: IdMapSource | None = None
    background: GeneSource | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    dialect: Dialect = field(init=False)
    species: Organism | None = field(init=False)

    def __post_init__(self) -> None:
        self._settle(
            dialect=Dialect(self.delimiter, self.decimal, self.encoding),
            species=None if self.organism is None else organism_named(self.organism),
            gene_sets=checked_sources(self.gene_sets),
            covariates=checked_headings(self.covariates),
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
        if self.groups is None and self.covariates:
            raise InputError(
                f"{keyword('covariates')} names columns in the sample sheet of a matrix. Add "
                f"{keyword('groups', 'FILE')}, or leave it out if you have a result table."
            )

    def columns_for(self, roles: Sequence[str]) -> Columns:
        known = *NETWORK_ROLES, *TABLE_ROLES, *(() if self.groups is None else SHEET_ROLES)
        return only(checked_roles(self.columns, known), *roles)

    def refuse_for_cells(self, *others: str) -> None:
        """The options for the parts of a table, and these `others`, would have no effect."""
        given = [keyword(name) for name in ("sheet", *others) if getattr(self, name) is not None]
        if columns := self.columns_for((*TABLE_ROLES, *SHEET_ROLES)):
            given.append(column_keyword(**columns))
        if given:
            raise InputError(
                f"{given[0]} is for a table, and the data are cells. Leave it out. Their genes are "
                "named by var_names, or by a column of var such as gene_symbols."
            )

    def paths_with(self, *sources: object) -> list[str]:
        """Whatever may name a file, among the sources and the options."""
        own = self.id_map, self.groups, self.blocks, self.background, *(self.gene_sets or ())
        return [os.fspath(each) for each in (*sources, *own) if isinstance(each, str | os.PathLike)]

    def _settle(self, **checked: object) -> None:
        for name, value in checked.items():
            object.__setattr__(self, name, value)
