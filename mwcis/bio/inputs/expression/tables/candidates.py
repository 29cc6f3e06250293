"""The columns that may hold each role, by the comparison that their headings name."""

from collections import defaultdict

from mwcis.bio.inputs.expression.tables import comparisons
from mwcis.bio.inputs.expression.tables.headings import has_words, meaning_of, words_of
from mwcis.bio.inputs.expression.tables.layouts import Layout
from mwcis.bio.inputs.expression.tables.rivals import are_rivals, several_fold_changes
from mwcis.bio.inputs.expression.tables.selection import CHANGE_ROLES, P_ROLES, Found, Group
from mwcis.formats.tables.table import Table, key

Candidates = dict[str, dict[str, list[Found]]]


def find_candidates(table: Table, header: list[str], chosen: dict[str, int]) -> Candidates:
    """By label and role, the columns whose heading has that meaning and whose values allow it."""
    candidates: Candidates = defaultdict(dict)
    spellings: dict[str, str] = {}
    for column, heading in enumerate(header):
        if column in chosen.values() or not (meaning := meaning_of(heading)):
            continue
        if is_blank(table, column):
            continue
        # Under a heading that is beyond doubt, a column of text is an error to be told of.
        is_sure = not meaning.label and (meaning.is_logarithm or meaning.role in P_ROLES)
        if is_sure or table.cells(column).is_numeric():
            label = spellings.setdefault(key(meaning.label), meaning.label)
            candidates[label].setdefault(meaning.role, []).append(Found(column, meaning))
    return _with_like_labels_joined(candidates)


def is_blank(table: Table, column: int) -> bool:
    cells = table.cells(column)
    return not cells.numeric_share() and not cells.given()


def _with_like_labels_joined(candidates: Candidates) -> Candidates:
    """A p-value's label may add words to that of its fold change: "KO logFC", "KO Wilcoxon p"."""
    joined = dict(candidates)
    lone = [label for label, group in candidates.items() if label and "log2fc" in group]
    lone = [label for label in lone if P_ROLES.isdisjoint(candidates[label])]
    tests = [
        label
        for label, group in candidates.items()
        if "log2fc" not in group and not P_ROLES.isdisjoint(group)
    ]
    for label in lone if len(lone) <= comparisons.MOST_COMPARISONS else ():
        own = [test for test in tests if has_words(test, label)]
        if len(own) == 1 and own[0] in joined:
            joined[label] = joined.pop(own[0]) | joined[label]
    return joined


def comparison_in_columns(
    table: Table,
    candidates: Candidates,
    chosen: dict[str, int],
    contrast: str | None,
    layout: Layout,
) -> tuple[str | None, dict[str, list[Found]], Group]:
    """Of comparisons side by side, the wanted one's label and columns. Else the plain columns."""
    plain = candidates.get("", {})
    shared = {"mean": plain["mean"]} if "mean" in plain else {}
    if layout.sides and "log2fc" not in chosen and all(side in candidates for side in layout.sides):
        falling, rising = (candidates[side] for side in layout.sides)
        open_roles = [r for r in ("log2fc", *P_ROLES) if r in rising and r not in chosen]
        return None, falling, {role: rising[role][0] for role in open_roles}
    complete = [
        label
        for label, group in candidates.items()
        if label and "log2fc" in group and group.keys() & P_ROLES
    ]
    if "log2fc" not in chosen and not any("log2fc" in group for group in candidates.values()):
        complete = [
            label
            for label, group in candidates.items()
            if label
            and not P_ROLES.isdisjoint(group)
            and P_ROLES.isdisjoint({*plain, *chosen})
            and not CHANGE_ROLES.isdisjoint(group)
        ]
    has_own = "log2fc" in chosen or ("log2fc" in plain and (plain.keys() | chosen.keys()) & P_ROLES)
    # R and pandas number a repeated heading, so "logFC.1" is no part of "logFC" but its equal.
    is_open = len(complete) == 1 and (not has_own or complete[0].isdigit())
    if is_open and contrast is None and "log2fc" not in chosen:
        _refuse_rivals(table, candidates, complete[0])
    if complete and (contrast in complete or not has_own):
        label = comparisons.choose(table, complete, contrast, "its column names have")
        return label, shared | candidates[label], {}
    # A label that only one column of its role has tells nothing apart, as in "wilcoxon_p".
    group = dict(plain)
    for roles in (("log2fc",), ("p", "padj")):
        if (group.keys() | chosen.keys()).isdisjoint(roles):
            for role in roles:
                found = [each[role] for each in candidates.values() if role in each]
                meaning = found[0][0].meaning if len(found) == 1 else None
                if meaning and (role != "log2fc" or _is_fold_change(table, found[0][0])):
                    group[role] = found[0]
    return None, group, {}


def _refuse_rivals(table: Table, candidates: Candidates, label: str) -> None:
    folds = [each for group in candidates.values() for each in group.get("log2fc", ())]
    logarithms = [each for each in folds if each.meaning and each.meaning.is_logarithm]
    for own in candidates[label].get("log2fc", [])[:1]:
        if rivals := [each.column for each in logarithms if are_rivals(table, own, each)]:
            raise several_fold_changes(table, sorted([own.column, *rivals]))


def _is_fold_change(table: Table, found: Found) -> bool:
    """By its heading. With a label, a ratio or a difference may be one of anything."""
    words = set(words_of(table.header[found.column]).split())
    is_said = not words.isdisjoint({"fc", "fold", "foldchange", "vs"})
    return is_said or bool(found.meaning and found.meaning.is_logarithm)
