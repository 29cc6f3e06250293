"""Which groups of cells are compared, and how."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from mwcis.bio.inputs.expression.cells.by_cell import CellRanking, Moments
from mwcis.bio.inputs.expression.cells.expression import choose_expression
from mwcis.bio.inputs.expression.cells.labels import label_table
from mwcis.bio.inputs.expression.cells.pseudobulk import Pseudobulk
from mwcis.bio.inputs.expression.cells.source import Cells, CellSource, open_cells
from mwcis.bio.inputs.expression.clusters import are_clusters
from mwcis.bio.inputs.expression.matrices.groups import (
    Labels,
    compared,
    control_named,
    name_among,
)
from mwcis.bio.inputs.expression.matrices.matrix import Matrix
from mwcis.bio.inputs.expression.matrices.samples import Samples
from mwcis.bio.inputs.expression.tables.comparisons import MOST_COMPARISONS
from mwcis.bio.inputs.options import ReadOptions
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

# The case, and the control or None for the rest.
Pair = tuple[str, str | None]


@dataclass(frozen=True)
class CellComparison:
    """`untested` says why it can have no p-value, if so."""

    data: CellRanking | Matrix
    is_cluster: bool
    untested: str | None
    warnings: Sequence[str] = ()

    @property
    def name(self) -> str:
        return self.data.name

    @property
    def namings(self) -> dict[str, list[str]]:
        return self.data.namings

    def by_gene(self, naming: str) -> pd.DataFrame | Samples:
        for warning in self.warnings:
            log.warning("%s", warning)
        return self.data.by_gene(naming)


def cell_readers(
    source: CellSource, options: ReadOptions, every: bool
) -> dict[str, Callable[[], CellComparison]]:
    """By name, what makes the comparison that the options name, or `every` one."""
    with open_cells(source) as cells:
        _check_options(cells, options)
        titles = {name: getattr(options, name) for name in ("groups", "replicates", "blocks")}
        titles = {name: title for name, title in titles.items() if title is not None}
        has_replicates = options.replicates is not None
        expression = choose_expression(cells, options.layer, prefer_counts=has_replicates)
        log.info(
            "%s: took %s, of %s and %s",
            *(cells.name, expression.describe()),
            *map(count, expression.matrix.shape, ("cell", "gene")),
        )
        labels = label_table(cells, titles, options.subset)
        names = labels["groups"].cat.categories.tolist()
        pairs = _pairs(f"{cells.name}'s column {options.groups!r}", names, options, every)
        is_cluster = options.compare is None and are_clusters(str(options.groups), names)
        is_cluster &= all(control is None for _, control in pairs)
        if has_replicates:
            pseudobulk = Pseudobulk(expression, labels, options.covariates)
            make = partial(_by_sample, pseudobulk, is_cluster)
        else:
            make = partial(_by_cell, Moments(expression, labels["groups"]), is_cluster)
    return {" vs ".join(filter(None, pair)): partial(make, pair) for pair in pairs}


def _by_sample(pseudobulk: Pseudobulk, is_cluster: bool, pair: Pair) -> CellComparison:
    matrix, warnings = pseudobulk.matrix(*pair)
    return CellComparison(matrix, is_cluster, None, warnings)


def _by_cell(moments: Moments, is_cluster: bool, pair: Pair) -> CellComparison:
    untested = (
        "There is no p-value, because cells are no replicates: those of one donor are alike, so "
        "any two sets of donors would seem to differ. Name the column of the donors or animals "
        f"with {keyword('replicates', 'COLUMN')}."
    )
    return CellComparison(moments.ranking(*pair), is_cluster, None if is_cluster else untested)


def _check_options(cells: Cells, options: ReadOptions) -> None:
    options.refuse_for_cells()
    if options.groups is None:
        raise InputError(
            f"{cells.name} holds cells. Add {keyword('groups', 'COLUMN')} to name the column of "
            f"obs with their clusters or conditions. "
            f"It has {sample(cells.obs.columns, 30) or 'none'}."
        )
    for name in "blocks", "covariates":
        if options.replicates is None and getattr(options, name) not in (None, ()):
            raise InputError(
                f"{keyword(name)} is for a test between samples. Name the column of the donors or "
                f"animals with {keyword('replicates', 'COLUMN')}."
            )
    if options.contrast is not None and options.compare is not None:
        raise InputError(
            f"{keyword('contrast')} compares a group with the rest, and {keyword('compare')} with "
            "another. Give one of them."
        )


def _pairs(place: str, names: list[str], options: ReadOptions, every: bool) -> list[Pair]:
    if len(names) < 2:
        raise InputError(
            f"{place} has {f'only the group {names[0]!r}' if names else 'no label'} in these "
            f"cells. Give {keyword('groups')} a column with two groups or more."
        )
    if options.contrast is not None:
        if (case := name_among(str(options.contrast), names)) is None:
            raise InputError(
                f"{place} has no group {options.contrast!r}. Give {keyword('contrast')} one of "
                f"{sample(names, 50)}."
            )
        return [(case, None)]
    control = control_named(options.compare, names)
    if every and (options.compare is None or control is not None):
        if len(names) > MOST_COMPARISONS:
            raise InputError(
                f"{place} has {len(names):,} groups, and one run takes at most {MOST_COMPARISONS}. "
                f"Give a coarser column, or choose a group with {keyword('contrast')}."
            )
        return [(name, control) for name in names if name != control]
    if options.compare is None and len(names) > 2:
        raise InputError(
            f"{place} has {len(names)} groups: {sample(names, 50)}. Compare one with the rest by "
            f"{keyword('contrast', names[0])}, or two by {keyword('compare', 'CASE:CONTROL')}. "
            "For each against the rest, call find_all, or give the command the contrast 'all'."
        )
    if control is not None and len(names) == 2:
        return [(name, control) for name in names if name != control]
    return [compared(Labels(place, dict(zip(names, names, strict=True))), options.compare)]
