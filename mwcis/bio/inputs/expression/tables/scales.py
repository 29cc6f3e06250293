"""A table's numbers on the scales that mwcis works in. The values have to fit their role."""

import math

import numpy as np

from mwcis.bio.inputs.expression.tables.consistency import reconciled
from mwcis.bio.inputs.expression.tables.selection import P_ROLES, Found, Selection
from mwcis.formats.tables.table import Table

# Old versions of Cuffdiff write the largest double for an infinite fold change.
ALMOST_INFINITE = 1e300


def numbers_by_role(selection: Selection) -> tuple[dict[str, np.ndarray], list[str]]:
    """And what the log says of their conversion."""
    table, found, layout = selection.table, selection.numbers, selection.layout
    notes: list[str] = []
    numbers = {"log2fc": np.full(len(table), np.nan)}
    if "log2fc" in found:
        numbers["log2fc"] = _log2_fold_changes(table, found["log2fc"], notes, not layout.note)
        if layout.is_one_sided and found["log2fc"] == found.get("stat"):
            numbers["log2fc"] = np.maximum(numbers["log2fc"], 0)
    for role in found.keys() & P_ROLES:
        numbers[role] = _p_values(table, found[role], notes)
    if selection.rising:
        numbers |= _two_sided(selection, numbers, notes)
    for role in found.keys() & {"stat", "mean"}:
        is_ranking = found[role] == found.get("log2fc")
        numbers[role] = numbers["log2fc"] if is_ranking else table.numbers(found[role].column)
    numbers = reconciled(selection, {role: numbers[role] for role in found}, notes)
    if layout.note and "log2fc" in found and found["log2fc"].meaning:
        notes.insert(0, layout.note)
    return numbers, sorted(notes)


def _two_sided(
    selection: Selection, falling: dict[str, np.ndarray], notes: list[str]
) -> dict[str, np.ndarray]:
    """Of two one-sided tests, the one in each gene's direction."""
    table, found, fold = selection.table, selection.rising, falling["log2fc"]
    roles: list[str] = [role for role in ("p", "padj") if role in found and role in falling]
    rising = {role: _p_values(table, found[role], notes) for role in roles}
    rises = fold > 0
    if "log2fc" in found and roles:
        # Where each test has a fold change of its own, the smaller p decides.
        other = table.numbers(found["log2fc"].column)
        is_open = (fold != other) | (fold == 0)
        rises = np.where(is_open, rising[roles[0]] < falling[roles[0]], rises)
        fold = np.where(rises, other, fold)
        fold = np.where(fold == 0, np.where(rises, 0.0, -0.0), fold)
    doubled = {r: np.minimum(2 * np.where(rises, rising[r], falling[r]), 1) for r in roles}
    return {"log2fc": fold, **doubled}


def _log2_fold_changes(table: Table, found: Found, notes: list[str], tell: bool) -> np.ndarray:
    values, title = table.numbers(found.column), table.title(found.column)
    values = np.where(np.abs(values) > ALMOST_INFINITE, np.copysign(np.inf, values), values)
    if (meaning := found.meaning) is None or meaning.role not in ("log2fc", "size"):
        return values
    if meaning.negated:
        notes.append(f"negated {title}")
        values = -values
    if meaning.scale == "ratio":
        return _from_ratios(values, title, notes)
    if meaning.scale != 2 and tell:
        notes.append(f"converted {title} to base 2")
    elif not meaning.is_logarithm and tell:
        notes.append(f"took {title} for a log2 fold change")
    return (
        values / math.log(2)
        if meaning.scale == math.e
        else values * math.log2(float(meaning.scale or 2))
    )


def _from_ratios(values: np.ndarray, title: str, notes: list[str]) -> np.ndarray:
    """A heading such as "fold change" is given to three scales, which the values tell apart."""
    sizes = np.abs(values[np.isfinite(values)])
    with np.errstate(divide="ignore"):
        if not (values < 0).any():
            notes.append(f"took the logarithm of {title}, which is never negative")
            return np.log2(values)
        if 100 * ((sizes < 1) & (sizes > 0)).sum() <= len(sizes):
            notes.append(f"took the logarithm of {title}, in which -2 stands for a half")
            return np.sign(values) * np.log2(np.maximum(np.abs(values), 1))
    notes.append(f"took {title} for a log2 fold change, since it has both signs and values below 1")
    return values


def _p_values(table: Table, found: Found, notes: list[str]) -> np.ndarray:
    written = values = table.numbers(found.column)
    title, fault = table.title(found.column), "a p-value lies between 0 and 1"
    if found.meaning and found.meaning.scale:
        base = float(found.meaning.scale)
        # A table often says "log10 p" of the negated logarithm, whose sign shows which it is.
        is_negated = (written > 0).sum() >= (written < 0).sum()
        with np.errstate(over="ignore", under="ignore"):
            values = base ** (-written if is_negated else written)
        name = "ln" if base == math.e else f"log{base:g}"
        notes.append(f"took {title} for {'-' * int(is_negated)}{name} of a p-value")
        fault = "the logarithms of p-values all have one sign"
    if (outside := np.flatnonzero((values < 0) | (values > 1))).size:
        raise table.error(
            int(outside[0]),
            f"{title} is {table.cells(found.column).cell(int(outside[0]))}, but {fault}. Give the "
            "p-values themselves, not percentages; or head their logarithms '-log10(p)'.",
        )
    return values
