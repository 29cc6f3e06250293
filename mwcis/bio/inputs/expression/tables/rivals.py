"""Several columns for one role: which to take, and when to ask."""

import re

import numpy as np

from mwcis.bio.inputs.expression.tables.headings import meaning_of
from mwcis.bio.inputs.expression.tables.selection import P_ROLES, Found
from mwcis.errors import InputError
from mwcis.formats.tables.table import Table, key
from mwcis.formats.wording import column_keyword, sample

SHRUNKEN = re.compile(r"shr[iu]nk|apeglm|ashr|mle", re.IGNORECASE)


def plainest(table: Table, role: str, found: list[Found]) -> Found:
    """The column whose heading is the plainest. Two that are as plain have to agree."""
    ranks = [each.meaning.rank for each in found if each.meaning]
    best, *rivals = (each for each, rank in zip(found, ranks, strict=True) if rank == min(ranks))
    names = [key(table.header[each.column]) for each in (best, *rivals)]
    numbers = ", ".join(str(table.number_of(each.column)) for each in (best, *rivals[:9]))
    remedy = f"Choose with {column_keyword(**{role: 'NUMBER'})} among {numbers}."
    if rivals and len(set(names)) == 1:
        title = table.title(best.column)
        raise InputError(f"{table.name} has {len(names)} columns named {title}. {remedy}")
    for rival in rivals if role in ("log2fc", "p") else ():
        if _differ(table, best, rival):
            titles = f"{table.title(best.column)} and {table.title(rival.column)}"
            raise InputError(
                f"{table.name} has two columns for {role} that differ: {titles}. {remedy}"
            )
    return best


def of_one_test(
    table: Table, header: list[str], group: dict[str, list[Found]], chosen: dict[str, int]
) -> dict[str, list[Found]]:
    """Two fold changes that differ may be two tools', and only the user knows whose p is whose."""
    folds = group.get("log2fc", [])
    if "log2fc" in chosen:
        meaning = meaning_of(header[chosen["log2fc"]])
        is_plain = meaning and meaning.role == "log2fc" and not meaning.label
        folds = [Found(chosen["log2fc"], meaning), *folds] if is_plain else []
    else:
        folds = sorted(folds, key=lambda found: found.meaning.rank if found.meaning else 0)
    rivals = [found for found in folds[1:] if are_rivals(table, folds[0], found)]
    if not rivals:
        return group
    if "log2fc" in chosen and not P_ROLES.isdisjoint(chosen):
        return {role: found for role, found in group.items() if role not in P_ROLES}
    if "log2fc" in chosen and sum(len(group.get(role, ())) for role in P_ROLES) <= 1:
        return group
    raise several_fold_changes(table, [found.column for found in (folds[0], *rivals)])


def are_rivals(table: Table, first: Found, second: Found) -> bool:
    """One test may give its fold change on several scales, or shrunken, but with the same signs."""
    meanings = [found.meaning for found in (first, second) if found.meaning]
    if any(meaning.negated for meaning in meanings):
        return False
    is_shrunken = any(SHRUNKEN.search(table.header[found.column]) for found in (first, second))
    if all(meaning.is_logarithm for meaning in meanings) and not is_shrunken:
        return _differ(table, first, second)
    signs = []
    for found, meaning in zip((first, second), meanings, strict=True):
        values = table.numbers(found.column)
        is_ratio = meaning.scale == "ratio" and not (values < 0).any()
        signs.append(np.sign(values - is_ratio))
    opposite = int((signs[0] * signs[1] < 0).sum())
    return all((each < 0).any() for each in signs) and 4 * opposite > len(table)


def several_fold_changes(table: Table, columns: list[int]) -> InputError:
    return InputError(
        f"{table.name} has several fold changes that differ: "
        f"{sample(table.header[i] for i in columns)}. Name one and the p-value of its test, with "
        f"{column_keyword(log2fc='NAME', p='NAME')}. The role is padj for an adjusted one."
    )


def _differ(table: Table, first: Found, second: Found) -> bool:
    """A ratio and a fold change are two ways to write one number, and differ only below 1."""
    one, other = table.numbers(first.column), table.numbers(second.column)
    if first.meaning and second.meaning and first.meaning.role == "log2fc":
        bases = first.meaning.scale, second.meaning.scale
        if isinstance(bases[0], int | float) and isinstance(bases[1], int | float):
            other = other * np.log(bases[1]) / np.log(bases[0])
    compared = np.isfinite(one) & np.isfinite(other)
    if first.meaning and first.meaning.scale == "ratio":
        compared &= (one > 1) | (other > 1)
    return (
        10 * int((~np.isclose(one, other, rtol=0.05, atol=0.01) & compared).sum()) > compared.sum()
    )
