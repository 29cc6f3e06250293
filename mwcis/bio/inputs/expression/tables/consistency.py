"""Checks of a result table's columns against each other.

A contradiction is refused, unless the user has named the column to go by: then the other is left
out.
"""

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.tables.directions import (
    directions,
    has_direction_heading,
    refuse_unread_directions,
)
from mwcis.bio.inputs.expression.tables.probes import z_of_p
from mwcis.bio.inputs.expression.tables.selection import P_ROLES, Selection
from mwcis.errors import InputError
from mwcis.formats.tables.table import key, keys_of
from mwcis.formats.wording import column_keyword, sample

Numbers = dict[str, np.ndarray]

# A rank test's sign differs from that of the means for some genes, mostly with a small statistic.
CLEAR_STAT, MOST_OPPOSITE = 1, 0.3
FEWEST_TO_CORRELATE, LEAST_CORRELATION = 5, 0.4
FEWEST_UNCHANGED, UNCHANGED_RATIO = 5, 1.4
# Fewer different fold changes than this can all be positive by chance.
FEWEST_OF_ONE_SIGN = 10
MOST_WITHOUT_FOLD = 0.01
# Seurat's and Scanpy's tables of markers, which may be cut to the genes that rise.
MARKER_KEYS = frozenset({"pct1", "pvaladj", "pvalsadj"})


def reconciled(selection: Selection, numbers: Numbers, notes: list[str]) -> Numbers:
    """The numbers with their directions, and without those of another test."""
    numbers = dict(numbers)
    if "p" in numbers and "padj" in numbers:
        _check_adjusted_p(selection, numbers, notes)
    if "stat" in numbers and not _is_signed(numbers["stat"], numbers.get("log2fc")):
        notes.append(f"left out {selection.title('stat')}, which has no sign")
        del numbers["stat"]
    if "log2fc" in numbers:
        if "log2fc" not in selection.named and _holds_signed_ratios(numbers["log2fc"], _p(numbers)):
            fold = numbers["log2fc"]
            numbers["log2fc"] = np.sign(fold) * np.log2(np.abs(fold))
            notes.append(
                f"took the logarithm of {selection.title('log2fc')}, in which -2 stands for a half"
            )
        _give_directions(selection, numbers, notes)
    elif selection.direction is not None:
        z = z_of_p(_p(numbers)) * _stated_directions(selection, selection.direction, _p(numbers))
        numbers["log2fc"] = numbers["stat"] = z
        notes.append(f"took the directions from {selection.table.title(selection.direction)}")
    if "stat" in numbers and numbers.keys() & P_ROLES:
        _check_statistic(selection, numbers, notes)
    return numbers


def _p(numbers: Numbers) -> np.ndarray:
    return numbers.get("p", numbers.get("padj", np.full_like(next(iter(numbers.values())), np.nan)))


def _is_signed(stat: np.ndarray, fold: np.ndarray | None) -> bool:
    """A chi-square is not, though rounding leaves some just below 0."""
    if fold is None:
        return False
    falling = stat[(fold < 0) & ~np.isnan(stat)]
    return bool((stat < -CLEAR_STAT).any()) or 2 * int((falling < 0).sum()) >= len(falling)


def _check_adjusted_p(selection: Selection, numbers: Numbers, notes: list[str]) -> None:
    p, padj = numbers["p"], numbers["padj"]
    known = ~np.isnan(p + padj)
    p, padj = p[known], padj[known]
    # Rounding puts a small adjusted p below its p, and Storey's method a large one, but not far.
    is_below = _share((padj < 0.9 * p)[padj > 0]) > 0.75 or _share((padj < p / 20)[p > 0.05]) > 0.2
    is_unrelated = _trend(p, padj) < LEAST_CORRELATION
    if not (is_below or is_unrelated) or "padj" in selection.named:
        return
    fault = (
        f"{selection.title('padj')} {'lies below' if is_below else 'does not rise with'} "
        f"{selection.title('p')}, so it is not the adjusted p of that test"
    )
    # In proteomics, a q-value is often that of the protein's identification.
    if "p" not in selection.named and "qval" not in key(selection.title("padj")):
        raise InputError(
            f"{selection.table.name}: {fault}. Name the raw p-values with "
            f"{column_keyword(p='NAME')}."
        )
    notes.append(f"{fault}, and was left out")
    del numbers["padj"]


def _give_directions(selection: Selection, numbers: Numbers, notes: list[str]) -> None:
    """Sizes of one sign get theirs from another column. Signed ones have to agree with it."""
    table, fold, title = selection.table, numbers["log2fc"], selection.title("log2fc")
    stat = numbers.get("stat", np.zeros(len(fold)))
    is_named, column = "log2fc" in selection.named, selection.direction
    if (fold < 0).any():
        if column is not None and (not is_named or "direction" in selection.named):
            opposite = _opposite(fold, directions(table, column))
            # Under another heading, the words may annotate the genes, and agree by chance alone.
            is_sure = has_direction_heading(table, column)
            if opposite > (MOST_OPPOSITE if is_sure else 1 - MOST_OPPOSITE):
                raise _opposite_signs(selection, table.title(column), opposite, "")
        return
    signs = np.nan_to_num(stat) if column is None else directions(table, column)
    is_split_at_one = (signs < 0).any() and (signs > 0).any() and not _opposite(fold - 1, signs)
    if not is_named and stat is not fold and (is_split_at_one or _holds_ratios(fold, _p(numbers))):
        with np.errstate(divide="ignore"):
            numbers["log2fc"] = np.log2(fold)
        notes.append(f"took the logarithm of {title}, since genes that fall lie below 1 there")
    elif column is not None:
        numbers["log2fc"] = fold * _stated_directions(selection, column, fold)
        if stat is fold:
            numbers["stat"] = numbers["log2fc"]
        notes.append(f"took the directions from {table.title(column)}")
    elif _share(stat[np.abs(stat) > CLEAR_STAT] < 0) > 0.1 and not is_named:
        numbers["log2fc"] = np.copysign(fold, stat)
        notes.append(f"took the directions from {selection.title('stat')}")
    elif not (is_named or selection.layout.study or "stat" in numbers):
        _refuse_unread_statistic(selection, fold, _p(numbers))
        is_whole = (_p(numbers) > 0.5).sum() >= max(1, 0.1 * len(fold))
        is_whole = is_whole and MARKER_KEYS.isdisjoint(keys_of(table.header))
        size = selection.numbers["log2fc"].column
        refuse_unread_directions(table, size, selection.unused, bool(is_whole))
        if is_whole and len(np.unique(fold)) >= FEWEST_OF_ONE_SIGN:
            raise InputError(
                f"{table.name}: no gene falls by {title}, not even among the unchanged ones, so "
                "it may hold sizes or ratios. Give signed log2 fold changes. If all genes do rise, "
                f"add {column_keyword(log2fc=str(table.number_of(size)))}."
            )


def _refuse_unread_statistic(selection: Selection, sizes: np.ndarray, p: np.ndarray) -> None:
    """Its size follows the evidence and its sign does not, unlike log odds such as limma's B."""
    table = selection.table
    for column in selection.unused:
        values = table.cells(column).plain_numbers()
        if (values < 0).any() and any(
            _correlation(np.abs(values), evidence) > max(0.8, abs(_correlation(values, evidence)))
            for evidence in (sizes, -p)
        ):
            raise InputError(
                f"{table.name}: no gene falls by {selection.title('log2fc')}, but "
                f"{table.title(column)} has signs. If those are the directions, add "
                f"{column_keyword(stat=str(table.number_of(column)))}. If all genes do rise, name "
                f"their fold change with {column_keyword(log2fc='NAME')}."
            )


def _holds_ratios(fold: np.ndarray, p: np.ndarray) -> bool:
    """Whether the unchanged genes lie around 1, and the changed ones on both sides of them."""
    unchanged, changed = fold[(p > 0.5) & (fold > 0)], fold[p < 0.05]
    if len(unchanged) < FEWEST_UNCHANGED:
        return False
    low, high = np.quantile(unchanged, [0.25, 0.75], method="nearest")
    return bool(
        0.7 < low < 1 < high < UNCHANGED_RATIO
        and (changed < low).any()
        and _share((low < changed) & (changed < high)) < 0.05
    )


def _holds_signed_ratios(fold: np.ndarray, p: np.ndarray) -> bool:
    """Whether the unchanged genes lie just beyond -1 and 1, and no gene between them."""
    unchanged = np.abs(fold[(p > 0.5) & ~np.isnan(fold)])
    if len(unchanged) < FEWEST_UNCHANGED or (np.abs(fold) < 1).any() or not (fold < 0).any():
        return False
    return bool(np.median(unchanged) < UNCHANGED_RATIO)


def _stated_directions(selection: Selection, column: int, sizes: np.ndarray) -> np.ndarray:
    table, signs = selection.table, directions(selection.table, column)
    if (unsaid := np.flatnonzero((signs == 0) & (sizes > 0))).size:
        cell = table.cells(column).cell(int(unsaid[0]))
        raise table.error(
            int(unsaid[0]),
            f"{table.title(column)} is {sample([cell])}, and no other column gives the gene's "
            "direction. Write up or down in each row, or give signed log2 fold changes.",
        )
    return np.where(signs < 0, -1, 1)


def _check_statistic(selection: Selection, numbers: Numbers, notes: list[str]) -> None:
    fold, stat, p = numbers["log2fc"], numbers["stat"], _p(numbers)
    if fold is stat:
        return
    title = selection.title("stat")
    opposite = _opposite(fold, np.where(np.abs(stat) > CLEAR_STAT, stat, 0))
    inside = (p > 0) & (p < 1)
    two_sided = _trend(-np.abs(stat[inside]), p[inside])
    if opposite > MOST_OPPOSITE:
        if "log2fc" in selection.named or selection.layout.may_negate_stat:
            notes.append(f"left out {title}, whose signs are not those of the fold changes")
            del numbers["stat"]
        elif "stat" in selection.named:
            notes.append(f"took {title} for the change, since the fold changes have other signs")
            numbers["log2fc"] = stat
        else:
            raise _opposite_signs(selection, title, opposite, f" or {column_keyword(stat='NAME')}")
    # The p of a one-sided test follows the statistic itself.
    elif two_sided < LEAST_CORRELATION and abs(_trend(stat[inside], p[inside])) < 0.9:
        role = "p" if "p" in numbers else "padj"
        if role not in selection.named:
            raise InputError(
                f"{selection.table.name}: {selection.title(role)} does not fall as {title} grows, "
                "so they are not from one test, or one column was sorted alone. If the p-values "
                f"are right, name them with {column_keyword(**{role: 'NAME'})}."
            )
        notes.append(f"left out {title}, which does not fit the p-values")
        del numbers["stat"]
    elif _share(np.isnan(fold[~np.isnan(stat + p)])) > MOST_WITHOUT_FOLD:
        notes.append(f"took {title} for the change, since {selection.title('log2fc')} has gaps")
        numbers["log2fc"] = stat


def _opposite_signs(selection: Selection, other: str, share: float, more: str) -> InputError:
    return InputError(
        f"{selection.table.name}: {selection.title('log2fc')} and {other} have opposite directions "
        f"for {share:.0%} of the genes, so they are not from one comparison. Name the column to "
        f"go by with {column_keyword(log2fc='NAME')}{more}."
    )


def _opposite(first: np.ndarray, second: np.ndarray) -> float:
    agreement = np.sign(first) * np.sign(second)
    return _share(agreement[np.abs(agreement) == 1] < 0)


def _share(flags: np.ndarray) -> float:
    return int(flags.sum()) / max(len(flags), 1)


def _trend(values: np.ndarray, p: np.ndarray) -> float:
    """Each p counts once. Where little has changed, nearly all genes share one adjusted p."""
    medians = pd.Series(values).groupby(p).median()
    return _correlation(medians.to_numpy(), medians.index.to_numpy())


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Spearman's; NaN if there are too few different values to tell."""
    pairs = pd.DataFrame({"first": first, "second": second}).dropna()
    if pairs.nunique().min() < FEWEST_TO_CORRELATE:
        return np.nan
    return float(np.corrcoef(pairs.rank().to_numpy().T)[0, 1])
