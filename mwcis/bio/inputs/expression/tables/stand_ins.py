"""What stands in for a missing fold change or p-value, or else why the table is refused."""

import numpy as np

from mwcis.bio.inputs.expression.tables.candidates import is_blank
from mwcis.bio.inputs.expression.tables.gene_columns import LARGEST_ROW_NUMBER, holds_row_numbers
from mwcis.bio.inputs.expression.tables.headings import meaning_of
from mwcis.bio.inputs.expression.tables.layouts import Layout
from mwcis.bio.inputs.expression.tables.rivals import several_fold_changes
from mwcis.bio.inputs.expression.tables.selection import P_ROLES, Found, Group
from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.tables.table import Table
from mwcis.formats.wording import column_keyword, count, sample

FEWEST_SAMPLES = 4


def with_stand_in(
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


def refuse_unused_change(
    table: Table, used: set[int | None], header: list[str], chosen: dict[str, int]
) -> None:
    """P-values alone are enough, but a fold change under an unknown heading must not be lost."""
    if "stat" in chosen:
        return
    unused = [i for i in table.filled_columns() if i not in used and table.cells(i).is_numeric()]
    folds = [i for i in unused if (m := meaning_of(header[i])) and m.role == "log2fc"]
    if len(folds) > 1:
        raise several_fold_changes(table, folds)
    for column in unused:
        is_signed = (table.cells(column).words.plain_numbers < 0).any()
        if is_signed or (column in folds and P_ROLES.isdisjoint(chosen)):
            more = f" If {table.title(column)} is no measure of the change, remove it."
            raise _missing(table, "log2 fold change", "log2fc", more)


def as_ranking(table: Table, numbers: Group, chosen: dict[str, int], layout: Layout) -> Group:
    """Without p-values, the table must be a ranked list: a gene and one signed number."""
    if "stat" in chosen:
        return {"log2fc": Found(chosen["stat"]), **numbers}
    if layout.is_one_sided and "stat" in numbers:
        return {"log2fc": numbers["stat"], **numbers}
    if "log2fc" in numbers and "stat" in numbers:  # As `read_expression` returns a ranked list.
        fold, stat = (table.numbers(numbers[role].column) for role in ("log2fc", "stat"))
        if np.array_equal(fold, stat, equal_nan=True):
            return {"log2fc": numbers["stat"], "stat": numbers["stat"]}
    filled = [i for i in table.filled_columns() if not is_blank(table, i)]
    if len(filled) == 3 and holds_row_numbers(table, filled[0], LARGEST_ROW_NUMBER):
        del filled[0]
    numeric = [i for i in filled if table.cells(i).is_numeric() and i != chosen.get("gene")]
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


def _missing(table: Table, what: str, role: str, more: str = "") -> InputError:
    if named_ends(table.header):
        return InputError(
            f"{table.name} looks like a network, not an expression table. "
            "Give the network first and the expression table second."
        )
    start = table.header if any(table.header) else table.row(0).cells
    if not any(table.cells(i).is_numeric() for i in range(len(start))):
        more += " If this is the network, give it first."
    if not any(table.header):
        more += " Or give the file a header."
    return InputError(
        f"{table.name} has no {what} column that mwcis knows: it starts with {sample(start, 12)}. "
        f"Add {column_keyword(**{role: 'NAME'})}, with the column's name or number.{more}"
    )
