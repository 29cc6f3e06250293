"""Which column of a result table holds what."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwcis.bio.inputs.expression import comparisons
from mwcis.bio.inputs.expression.gene_columns import (
    GENE_KEYS,
    LARGEST_ROW_NUMBER,
    gene_columns,
    holds_row_numbers,
)
from mwcis.bio.inputs.expression.headings import Meaning, meaning_of
from mwcis.bio.inputs.expression.layouts import LAYOUTS, PLAIN, Layout
from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.tables.numerals import is_missing, is_number
from mwcis.formats.tables.roles import holds_sample_labels
from mwcis.formats.tables.rows import trimmed
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns, Table, key, keys_of
from mwcis.formats.wording import column_keyword, count, sample

NUMBER_ROLES = ("log2fc", "p", "padj", "stat", "mean")
ROLES = ("gene", *NUMBER_ROLES, "contrast")
RANKING_KEYS = ("score", "metric", "rankmetric")
FEWEST_SAMPLES = 4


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
            "log2fc" in labelled and bool(labelled & {"p", "padj"})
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
    numbers = {
        role: _best(table, role, found) for role, found in group.items() if role not in chosen
    }
    numbers |= {
        role: Found(chosen[role], _if_logged(header[chosen[role]], role))
        for role in NUMBER_ROLES
        if role in chosen
    }
    if not numbers.keys() & {"p", "padj"}:
        numbers = _ranking(table, numbers, chosen, layout)
    taken = {found.column for found in (*numbers.values(), *rising.values())}
    genes = [chosen["gene"]] if "gene" in chosen else _genes(table, header, taken, label)
    if "log2fc" not in numbers:
        unused = {i for i, heading in enumerate(table.header) if heading and not header[i]}
        _refuse_unknown_signed_column(table, taken | unused)
        numbers.pop("stat", None)
    if label is None:
        known = {
            found.column
            for group in candidates.values()
            for each in group.values()
            for found in each
        }
        free = [i for i in range(len(header)) if i not in {*known, *taken, *genes}]
        stacked = [table.column(name) for name in layout.comparison]
        stacked = [chosen["contrast"]] if "contrast" in chosen else stacked
        stacked = stacked or comparisons.comparison_columns(table, genes[0], free, contrast)
        table, label = comparisons.one_comparison(table, stacked, contrast)
    numbers = {role: numbers[role] for role in NUMBER_ROLES if role in numbers}
    return Selection(table, numbers, genes, label, layout, rising)


def _refuse_unknown_signed_column(table: Table, taken: set[int]) -> None:
    """P-values alone are enough, but a fold change under an unknown heading must not be lost."""
    for column in sorted(set(table.filled_columns()) - taken):
        if _is_numeric(table, column) and (table.cells(column).words.plain_numbers < 0).any():
            more = f" If the test has no direction, remove {table.title(column)}."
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
        # Under a heading that is beyond doubt, a column of text is an error to be told of.
        is_sure = not meaning.label and (meaning.is_logarithm or meaning.role in ("p", "padj"))
        if is_sure or table.cells(column).numeric_share() > 0.5:
            label = spellings.setdefault(key(meaning.label), meaning.label)
            candidates[label].setdefault(meaning.role, []).append(Found(column, meaning))
    return dict(candidates)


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
            {r: rising[r][0] for r in ("p", "padj") if r in rising and r not in chosen},
        )
    complete = [
        label
        for label, group in candidates.items()
        if label and "log2fc" in group and group.keys() & {"p", "padj"}
    ]
    has_own = "log2fc" in chosen or (
        "log2fc" in plain and (plain.keys() | chosen.keys()) & {"p", "padj"}
    )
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
                if meaning and (meaning.is_logarithm or role != "log2fc"):
                    group[role] = found[0]
    return None, group, {}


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
    filled = table.filled_columns()
    if len(filled) == 3 and holds_row_numbers(table, filled[0], LARGEST_ROW_NUMBER):
        del filled[0]
    numeric = [i for i in filled if _is_numeric(table, i) and i != chosen.get("gene")]
    if len(filled) == 2 and "mean" not in numbers and numeric and not named_ends(table.header):
        found = numbers.get("log2fc", numbers.get("stat", Found(numeric[-1])))
        is_named = found in numbers.values() or key(table.header[found.column]) in RANKING_KEYS
        if is_named or (table.numbers(found.column) < 0).any():
            return {"log2fc": found, "stat": found}
        raise InputError(
            f"{table.name} looks like a ranked list, but {table.title(found.column)} is never "
            "negative, so it may hold ranks, ratios or p-values. If it is a signed statistic, add "
            f"{column_keyword(stat=str(table.number_of(found.column)))}."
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
