"""Comparisons one below another: which rows belong to each, and whether they are of clusters."""

import re
from collections.abc import Sequence

import numpy as np

from mwcis.bio.inputs.expression.clusters import name_a_control, share_a_control
from mwcis.bio.inputs.expression.tables.selection import Group
from mwcis.errors import InputError, keyword
from mwcis.formats.tables.column import Column, combinations
from mwcis.formats.tables.table import Table, key
from mwcis.formats.wording import column_keyword, sample

# Such a column names comparisons. One of groups may only annotate the genes.
CONTRAST = re.compile(r".*(contrast|comparison).*|coef")
GROUP = re.compile(r"(cluster|group|celltype)(id|name)?")
VERSUS = re.compile(r".+[\W_](vs|versus)[\W_]+.+", re.IGNORECASE)
MARKER_TABLE_KEYS = frozenset({"pvaladj", "pvalsadj"})
MOST_LABELS_IN_NUMBERS = 50
# Of those that one run analyses.
MOST_COMPARISONS = 200


class SeveralComparisons(InputError):
    """A table holds several comparisons, and none was chosen."""

    labels: Sequence[str] = ()


def names_comparisons(heading: str) -> bool:
    return bool(CONTRAST.fullmatch(key(heading)) or GROUP.fullmatch(key(heading)))


def choose(table: Table, labels: Sequence[str], wanted: str | None, place: str) -> str:
    if wanted is None and len(labels) == 1:
        return labels[0]
    if wanted is None:
        several = SeveralComparisons(
            f"{table.name} holds several comparisons: {place} {sample(labels, 50)}. "
            f"Choose one with {keyword('contrast')}, or have find analyse them all."
        )
        several.labels = labels
        raise several
    if wanted in labels:
        return wanted
    raise InputError(
        f"{table.name} has no comparison {wanted!r}: {place} {sample(labels, 50)}. "
        f"Give {keyword('contrast')} one of those."
    )


def one_comparison(
    table: Table, columns: Sequence[int], contrast: str | None
) -> tuple[Table, str | None]:
    """The rows whose cells in these columns are the wanted ones, joined by "/"; and that label."""
    if not columns:
        if contrast is not None:
            raise InputError(
                f"{table.name} has no column of comparisons in which to find {contrast!r}. Add "
                f"{column_keyword(contrast='NAME')}, or leave out {keyword('contrast')}."
            )
        return table, None
    codes, found = combinations(*map(table.cells, columns))
    labels = np.array(["/".join(cells) for cells in found], object)
    in_order = labels[codes[np.sort(np.unique(codes, return_index=True)[1])]].tolist()
    label = choose(table, in_order, contrast, " with ".join(map(table.title, columns)) + " has")
    return table.at((labels == label)[codes]), label


def comparison_columns(
    table: Table, genes: int, free: Sequence[int], contrast: str | None
) -> list[int]:
    """Of the `free` columns, those that tell comparisons apart."""
    names, keys = table.cells(genes), list(map(key, table.header))
    labels = {i: table.cells(i).count_distinct() for i in free}
    few = [
        i
        for i in free
        if labels[i] <= MOST_LABELS_IN_NUMBERS or table.cells(i).numeric_share() < 0.5
    ]
    named = [i for i in few if names_comparisons(table.header[i])]
    varying = [
        i
        for i in named
        if labels[i] > 1
        # A group may only annotate the genes; then no gene is in two of them.
        and (
            CONTRAST.fullmatch(keys[i])
            or not MARKER_TABLE_KEYS.isdisjoint(keys)
            or _count_pairs(names, table.cells(i)) > names.count_distinct()
        )
    ]
    if varying:
        return varying
    for i in (i for i in few if 1 < labels[i] <= len(table) / 2):
        cells = table.cells(i)
        says_versus = labels[i] <= 1000 and all(map(VERSUS.fullmatch, cells.counts()))
        if says_versus or _splits(names, cells):
            return [i]
    return named[:1] if contrast is not None else []


def holds_markers(table: Table, genes: int, numbers: Group) -> bool:
    """Whether Seurat or Scanpy compared each cluster of a column with the rest."""
    keys = list(map(key, table.header))
    clusters = [table.cells(i) for i, each in enumerate(keys) if GROUP.fullmatch(each)]
    change = numbers.get("stat") or numbers.get("log2fc")
    if MARKER_TABLE_KEYS.isdisjoint(keys) or not clusters or not change:
        return False
    labels = list(clusters[0].counts())
    return not (
        any(map(CONTRAST.fullmatch, keys))
        or any(map(VERSUS.fullmatch, labels))
        or name_a_control(labels)
        or share_a_control(table.cells(genes).codes, table.numbers(change.column), len(labels))
    )


def _count_pairs(genes: Column, labels: Column) -> int:
    return len(np.unique(genes.codes.astype(np.int64) * labels.words.size + labels.codes))


def _splits(genes: Column, labels: Column) -> bool:
    """Whether many genes have several rows, and nearly all of those rows differ in their label.

    The probes of one gene share their labels, such as a chromosome or "up", far more often.
    """
    is_named = genes.is_filled()
    genes, labels = genes.at(is_named), labels.at(is_named)
    rows, tally = len(genes.codes), genes.tally()
    repeats = rows - int(np.count_nonzero(tally))
    if not 0 < 0.1 * rows <= repeats:
        return False
    left = rows - _count_pairs(genes, labels)
    return left <= 0.05 * repeats or (
        2 * int(tally[tally > 1].sum()) > rows and left <= 0.1 * rows < repeats - left
    )
