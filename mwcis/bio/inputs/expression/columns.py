"""Which column of a result table holds what."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwcis.bio.inputs.expression import comparisons
from mwcis.bio.inputs.expression.directions import (
    direction_column,
    directions,
    has_direction_heading,
)
from mwcis.bio.inputs.expression.gene_columns import (
    GENE_KEYS,
    LARGEST_ROW_NUMBER,
    gene_columns,
    holds_row_numbers,
)
from mwcis.bio.inputs.expression.headings import Meaning, meaning_of, words_of
from mwcis.bio.inputs.expression.layouts import LAYOUTS, PLAIN, Layout
from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.tables.numerals import is_missing, is_number
from mwcis.formats.tables.roles import holds_sample_labels
from mwcis.formats.tables.rows import trimmed
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns, Table, key, keys_of
from mwcis.formats.wording import column_keyword, count, sample

NUMBER_ROLES = ("log2fc", "p", "padj", "stat", "mean")
ROLES = ("gene", *NUMBER_ROLES, "contrast", "direction")
P_ROLES = frozenset({"p", "padj"})
CHANGE_ROLES = frozenset({"log2fc", "size", "stat", "score"})
FEWEST_SAMPLES = 4
SHRUNKEN = re.compile(r"shr[iu]nk|apeglm|ashr|mle", re.IGNORECASE)


class Found(NamedTuple):
    """A column of numbers. Its meaning is None where the user named it: it is taken as it is."""

    column: int
    meaning: Meaning | None = None


Group = dict[str, Found]


class Selection(NamedTuple):
    """The rows of one comparison; its numbers by role; and the columns that name its genes.

    With two one-sided tests, `numbers` has that for a fall, and `rising` that for a rise.
    """

    table: Table
    numbers: Group
    genes: list[int]
    contrast: str | None
    layout: Layout
    rising: Group
    # The column that says up or down, the filled ones without a role, and the roles the user named.
    direction: int | None
    unused: list[int]
    named: frozenset[str]

    def title(self, role: str) -> str:
        return self.table.title(self.numbers[role].column)


def with_header(table: Table, columns: Columns) -> Table:
    """The table from its header on. It stays without one if no row looks like it."""
    named = keys_of(str(name) for name in columns.values() if not str(name).isdigit()) - {""}

    def is_header(cells: list[str]) -> bool:
        if named and named <= keys_of(cells):
            return True
        words = [cell for cell in cells[:200] if not is_number(cell)]
        if 2 * len(words) <= len(cells[:200]):
            return False
        meanings = _meanings(words, _layout_of(words))
        plain = {found.role for found in meanings if found and not found.label}
        labelled = {found.role for found in meanings if found}
        has_genes = not keys_of(words).isdisjoint(GENE_KEYS)
        return has_genes + len(plain) >= 2 or (
            bool(labelled & CHANGE_ROLES) and bool(labelled & P_ROLES)
        )

    return table.with_header(is_header, named_rows=True)


def fit_as_results(table: Table, columns: Columns) -> int:
    """Fold changes set a result table apart from other files: 2 for a plain heading, 1 or 0."""
    try:
        header = with_header(table, columns).header
    except InputError:
        return 0
    if named := [str(name) for name in columns.values() if not str(name).isdigit()]:
        return keys_of(named) <= keys_of(header)
    meanings = [found for found in _meanings(header, _layout_of(header)) if found]
    has_p = not named_ends(header) and any(found.role in ("p", "padj") for found in meanings)
    # Without a p-value, a sample called "diff_1" or "FC3" must not count.
    folds = [m for m in meanings if m.role == "log2fc" and (has_p or m.is_logarithm)]
    return max((1 + (m.is_logarithm and not m.label) for m in folds), default=0)


def select(table: Table, columns: Columns, contrast: str | None) -> Selection:
    table = with_header(table, columns)
    if not table.header:
        refuse_sample_labels(table)
        table = _with_unknown_header(table, columns)
    chosen = {role: table.column(name) for role, name in columns.items()}
    if len(set(chosen.values())) < len(chosen):
        raise InputError(
            f"{column_keyword()} gives one column of {table.name} two roles. Name one for each."
        )
    layout = _layout_of(table.header)
    header = list(map(layout.plain, table.header))
    candidates = _candidates(table, header, chosen)
    label, group, rising = _comparison_in_columns(table, candidates, chosen, contrast, layout)
    group = _of_one_test(table, header, group, chosen)
    numbers = {
        role: _best(table, role, found)
        for role, found in group.items()
        if role in NUMBER_ROLES and role not in chosen
    }
    numbers |= {
        role: Found(chosen[role], _if_logged(header[chosen[role]], role))
        for role in NUMBER_ROLES
        if role in chosen
    }
    if numbers.keys().isdisjoint(P_ROLES):
        numbers = _ranking(table, numbers, chosen, layout)
    taken = {found.column for found in (*numbers.values(), *rising.values())}
    # A first column of text is taken for names, unless it says up and down.
    first = {0} if has_direction_heading(table, 0) or _says_up_or_down(table, 0) else set()
    genes = [chosen["gene"]] if "gene" in chosen else _genes(table, header, taken | first, label)
    known = {found.column for roles in candidates.values() for f in roles.values() for found in f}
    free = [i for i in range(len(header)) if i not in {*known, *taken, *genes}]
    # A layout gives an empty heading to a column that is of no use.
    unused = [i for i in table.filled_columns() if i in free and (header[i] or not table.header[i])]
    is_one_of_several = sum(not P_ROLES.isdisjoint(roles) for roles in candidates.values()) > 1
    direction = chosen.get("direction")
    if direction is None:
        direction = direction_column(table, unused, label if is_one_of_several else None)
    if "log2fc" not in numbers:
        numbers = _with_stand_in(table, numbers, group, direction)
        ignored = {i for i, heading in enumerate(table.header) if heading and not header[i]}
        others = known if label is not None else {f.column for f in numbers.values()}
        _refuse_unused_change(table, {*taken, *ignored, *others, direction}, header, chosen)
    if label is None:
        free = [i for i in free if i != direction or comparisons.names_comparisons(header[i])]
        stacked = [table.column(name) for name in layout.comparison]
        stacked = [chosen["contrast"]] if "contrast" in chosen else stacked
        stacked = stacked or comparisons.comparison_columns(table, genes[0], free, contrast)
        if direction in stacked and "direction" not in chosen:  # A cluster may be called "down".
            direction = None
        table, label = comparisons.one_comparison(table, stacked, contrast)
    numbers = {role: numbers[role] for role in NUMBER_ROLES if role in numbers}
    return Selection(
        table, numbers, genes, label, layout, rising, direction, unused, frozenset(chosen)
    )


def _says_up_or_down(table: Table, column: int) -> bool:
    return direction_column(table, [column], None) is not None and bool(
        2 * np.count_nonzero(directions(table, column)) > len(table)
    )


def _of_one_test(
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
    rivals = [found for found in folds[1:] if _are_rivals(table, folds[0], found)]
    if not rivals:
        return group
    if "log2fc" in chosen and not P_ROLES.isdisjoint(chosen):
        return {role: found for role, found in group.items() if role not in P_ROLES}
    if "log2fc" in chosen and sum(len(group.get(role, ())) for role in P_ROLES) <= 1:
        return group
    raise _several_fold_changes(table, [found.column for found in (folds[0], *rivals)])


def _are_rivals(table: Table, first: Found, second: Found) -> bool:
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


def _several_fold_changes(table: Table, columns: list[int]) -> InputError:
    return InputError(
        f"{table.name} has several fold changes that differ: "
        f"{sample(table.header[i] for i in columns)}. Name one and the p-value of its test, with "
        f"{column_keyword(log2fc='NAME', p='NAME')}. The role is padj for an adjusted one."
    )


def _with_stand_in(
    table: Table, numbers: Group, group: dict[str, list[Found]], direction: int | None
) -> Group:
    """For a missing fold change: its size if a column has the direction, or a signed statistic."""
    stats = [numbers["stat"]] if "stat" in numbers else []
    signed = [f for f in (*stats, *group.get("score", ())) if _is_signed(table, f.column)]
    if "size" in group and (direction is not None or (signed and signed[0] in stats)):
        return numbers | {"log2fc": group["size"][0]}
    if signed:
        return numbers | {"log2fc": signed[0], "stat": signed[0]}
    return {role: found for role, found in numbers.items() if role != "stat"}


def _is_signed(table: Table, column: int) -> bool:
    """Rounding leaves a chi-square just below 0."""
    values = table.numbers(column)
    return bool((values < -0.05).any())


def _refuse_unused_change(
    table: Table, used: set[int | None], header: list[str], chosen: dict[str, int]
) -> None:
    """P-values alone are enough, but a fold change under an unknown heading must not be lost."""
    if "stat" in chosen:
        return
    unused = [i for i in table.filled_columns() if i not in used and _is_numeric(table, i)]
    folds = [i for i in unused if (m := meaning_of(header[i])) and m.role == "log2fc"]
    if len(folds) > 1:
        raise _several_fold_changes(table, folds)
    for column in unused:
        is_signed = (table.cells(column).words.plain_numbers < 0).any()
        if is_signed or (column in folds and P_ROLES.isdisjoint(chosen)):
            more = f" If {table.title(column)} is no measure of the change, remove it."
            raise _missing(table, "log2 fold change", "log2fc", more)


def refuse_sample_labels(table: Table) -> None:
    if holds_sample_labels(table):
        raise InputError(
            f"{table.name} holds sample labels (.cls), not the result of a test. Give the matrix "
            f"of samples in its place, and add {keyword('groups')} with this file."
        )


def headerless_layout(table: Table) -> Layout | None:
    return next((each for each in LAYOUTS if each.is_table and each.is_table(table)), None)


def _layout_of(header: Sequence[str]) -> Layout:
    return next((layout for layout in LAYOUTS if layout.fits(header)), PLAIN)


def _meanings(header: Sequence[str], layout: Layout) -> list[Meaning | None]:
    return [meaning_of(layout.plain(heading)) for heading in header]


def _with_unknown_header(table: Table, columns: Columns) -> Table:
    """The row above the first numbers is the header. If there is none, the columns are unnamed."""
    top = table.top(HEADER_SEARCH_ROWS)
    first = next((i for i, row in enumerate(top) if any(map(is_number, row.cells))), 1)
    width = len(trimmed(top[min(first, len(top) - 1)].cells))
    if first and len(top) > 1 and (width > 2 or len(top[first - 1].cells) > 1):
        cells = top[first - 1].cells
        if not any(map(is_missing, filter(None, cells))):
            return table.with_header(cells.__eq__, named_rows=True)
    layout = None if columns else headerless_layout(table)
    return table.with_names(layout.headings if layout else [""] * width)


Candidates = dict[str, dict[str, list[Found]]]


def _candidates(table: Table, header: list[str], chosen: dict[str, int]) -> Candidates:
    """By label and role, the columns whose heading has that meaning and whose values allow it."""
    candidates: Candidates = defaultdict(dict)
    spellings: dict[str, str] = {}
    for column, heading in enumerate(header):
        if column in chosen.values() or not (meaning := meaning_of(heading)):
            continue
        if _is_blank(table, column):
            continue
        # Under a heading that is beyond doubt, a column of text is an error to be told of.
        is_sure = not meaning.label and (meaning.is_logarithm or meaning.role in ("p", "padj"))
        if is_sure or table.cells(column).numeric_share() > 0.5:
            label = spellings.setdefault(key(meaning.label), meaning.label)
            candidates[label].setdefault(meaning.role, []).append(Found(column, meaning))
    return _with_like_labels_joined(candidates)


def _is_blank(table: Table, column: int) -> bool:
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
        own = [test for test in tests if f" {words_of(label)} " in f" {words_of(test)} "]
        if len(own) == 1 and own[0] in joined:
            joined[label] = joined.pop(own[0]) | joined[label]
    return joined


def _comparison_in_columns(
    table: Table,
    candidates: Candidates,
    chosen: dict[str, int],
    contrast: str | None,
    layout: Layout,
) -> tuple[str | None, dict[str, list[Found]], Group]:
    """Of comparisons side by side, the wanted one's label and columns. Else the plain columns."""
    plain = candidates.get("", {})
    shared = {role: plain[role] for role in ("mean",) if role in plain}
    if layout.sides and "log2fc" not in chosen and all(side in candidates for side in layout.sides):
        falling, rising = (candidates[side] for side in layout.sides)
        return (
            None,
            falling,
            {r: rising[r][0] for r in ("log2fc", *P_ROLES) if r in rising and r not in chosen},
        )
    complete = [
        label
        for label, group in candidates.items()
        if label and "log2fc" in group and group.keys() & {"p", "padj"}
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
    has_own = "log2fc" in chosen or (
        "log2fc" in plain and (plain.keys() | chosen.keys()) & {"p", "padj"}
    )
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
        if rivals := [each.column for each in logarithms if _are_rivals(table, own, each)]:
            raise _several_fold_changes(table, sorted([own.column, *rivals]))


def _is_fold_change(table: Table, found: Found) -> bool:
    """By its heading. With a label, a ratio or a difference may be one of anything."""
    words = set(words_of(table.header[found.column]).split())
    is_said = not words.isdisjoint({"fc", "fold", "foldchange", "vs"})
    return is_said or bool(found.meaning and found.meaning.is_logarithm)


def _best(table: Table, role: str, found: list[Found]) -> Found:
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


def _if_logged(heading: str, role: str) -> Meaning | None:
    """A column of -log10(p) is no p-value as it stands, even where the user names it."""
    meaning = meaning_of(heading)
    return meaning if meaning and {role, meaning.role} <= {"p", "padj"} else None


def _genes(table: Table, header: list[str], taken: set[int], label: str | None) -> list[int]:
    """Side by side, each comparison may list the genes in an order of its own."""
    if label is not None:
        own = {key(label) + name for name in GENE_KEYS} | {name + key(label) for name in GENE_KEYS}
        if found := [i for i, heading in enumerate(header) if key(heading) in own]:
            return found
    return gene_columns(table, header, taken)


def _ranking(table: Table, numbers: Group, chosen: dict[str, int], layout: Layout) -> Group:
    """Without p-values, the table must be a ranked list: a gene and one signed number."""
    if "stat" in chosen:
        return {"log2fc": Found(chosen["stat"]), **numbers}
    if layout.is_one_sided and "stat" in numbers:
        return {"log2fc": numbers["stat"], **numbers}
    if "log2fc" in numbers and "stat" in numbers:  # As `read_expression` returns a ranked list.
        fold, stat = (table.numbers(numbers[role].column) for role in ("log2fc", "stat"))
        if np.array_equal(fold, stat, equal_nan=True):
            return {"log2fc": numbers["stat"], "stat": numbers["stat"]}
    filled = [i for i in table.filled_columns() if not _is_blank(table, i)]
    if len(filled) == 3 and holds_row_numbers(table, filled[0], LARGEST_ROW_NUMBER):
        del filled[0]
    numeric = [i for i in filled if _is_numeric(table, i) and i != chosen.get("gene")]
    is_alone = len(filled) == 2 or (len(numeric) == 1 and bool(numbers))
    if is_alone and "mean" not in numbers and numeric and not named_ends(table.header):
        found = numbers.get("log2fc", numbers.get("stat", Found(numeric[-1])))
        meaning = meaning_of(table.header[found.column])
        is_score = meaning and meaning.role == "score" and not meaning.label
        is_named = found in numbers.values() or is_score
        if is_named or (table.numbers(found.column) < 0).any():
            return {"log2fc": found, "stat": found}
        raise InputError(
            f"{table.name} looks like a ranked list, but {table.title(found.column)} is never "
            "negative, so it may hold ranks, ratios or p-values. If it is a signed statistic, add "
            f"{column_keyword(stat=str(table.number_of(found.column)))}."
        )
    if len(filled) == 1 and any(map(meaning_of, table.header)):
        raise InputError(
            f"{table.name} has no row with a gene and a number. Check that it is the complete "
            "result of the test."
        )
    if "log2fc" in numbers:
        raise _missing(
            table, "p-value", "p", " The role is padj for adjusted ones, or stat to rank by it."
        )
    if len(numeric) >= max(FEWEST_SAMPLES, len(filled) - 3) and not numbers:
        raise InputError(
            f"{table.name} looks like a matrix of {count(len(numeric), 'sample')} "
            f"({sample((table.header[i] for i in numeric), 3)}), not the result of a test. Add "
            f"{keyword('groups', 'FILE')}, with each sample's group. If it is a result table, add "
            f"{column_keyword(log2fc='NAME', p='NAME')}."
        )
    raise _missing(table, "log2 fold change", "log2fc")


def _is_numeric(table: Table, column: int) -> bool:
    return table.cells(column).numeric_share() > 0.5


def _missing(table: Table, what: str, role: str, more: str = "") -> InputError:
    if named_ends(table.header):
        return InputError(
            f"{table.name} looks like a network, not an expression table. "
            "Give the network first and the expression table second."
        )
    start = table.header if any(table.header) else table.row(0).cells
    if not any(_is_numeric(table, i) for i in range(len(start))):
        more += " If this is the network, give it first."
    if not any(table.header):
        more += " Or give the file a header."
    return InputError(
        f"{table.name} has no {what} column that mwcis knows: it starts with {sample(start, 12)}. "
        f"Add {column_keyword(**{role: 'NAME'})}, with the column's name or number.{more}"
    )
