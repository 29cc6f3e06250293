"""The columns that the user named, and the header that goes with them."""

import re
from collections.abc import Mapping, Sequence

from mwcis.errors import InputError
from mwcis.formats.tables.numerals import is_missing, is_number
from mwcis.formats.tables.table import Columns, Table, keys_of
from mwcis.formats.wording import column_keyword


def checked_roles(columns: Columns | None, roles: Sequence[str]) -> Columns:
    if columns is None:
        return {}
    if not hasattr(columns, "items"):
        raise InputError(f"columns is {columns!r}. Pass a mapping such as {{{roles[0]!r}: 1}}.")
    if unknown := [str(role) for role in columns if role not in roles]:
        raise InputError(
            f"No column has the role {unknown[0]!r} here. Give {column_keyword()} one of "
            f"{', '.join(roles)}."
        )
    return columns


def only(columns: Columns, *roles: str) -> Columns:
    return {role: columns[role] for role in roles if role in columns}


def named_keys(columns: Columns) -> set[str]:
    """The keys of the headings that the user gave. A column's number is none."""
    return keys_of(str(name) for name in columns.values() if not str(name).isdigit())


def starts_with_text(table: Table, column: int) -> bool:
    """Whether the first row has words in a column of numbers, as a header would."""
    cell = table.cells(column).cell(0)
    return not (is_missing(cell) or is_number(cell))


def with_first_row_as_header(table: Table) -> Table:
    return table.with_header(table.row(0).cells.__eq__)


def check_distinct(table: Table, found: Mapping[str, int | None]) -> None:
    roles: dict[int, str] = {}
    for role, column in found.items():
        if column is not None and roles.setdefault(column, role) != role:
            raise InputError(
                f"{table.name}: {table.title(column)} cannot be both the {roles[column]} and the "
                f"{role}. Name a column for each with {column_keyword()}."
            )


def holds_sample_labels(table: Table) -> bool:
    """Whether it is GSEA's .cls: the numbers of samples and classes, a comment, and the labels."""
    counts = " ".join(table.row(0).cells)
    return bool(len(table) == 2 and table.comments and re.fullmatch(r"\d+ \d+ 1\s*", counts))
