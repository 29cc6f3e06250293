"""Which row of a result table is its header, and which tool wrote it."""

from collections.abc import Sequence

from mwcis.bio.inputs.expression.tables.gene_columns import GENE_KEYS
from mwcis.bio.inputs.expression.tables.headings import Meaning, meaning_of
from mwcis.bio.inputs.expression.tables.layouts import LAYOUTS, PLAIN, Layout
from mwcis.bio.inputs.expression.tables.selection import CHANGE_ROLES, P_ROLES
from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.tables.numerals import is_missing, is_number
from mwcis.formats.tables.roles import holds_sample_labels, named_keys
from mwcis.formats.tables.rows import trimmed
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns, Table, keys_of


def with_header(table: Table, columns: Columns) -> Table:
    """The table from its header on. It stays without one if no row looks like it."""
    named = named_keys(columns) - {""}

    def is_header(cells: list[str]) -> bool:
        if named and named <= keys_of(cells):
            return True
        words = [cell for cell in cells[:200] if not is_number(cell)]
        if 2 * len(words) <= len(cells[:200]):
            return False
        meanings = _meanings(words, layout_of(words))
        plain = {found.role for found in meanings if found and not found.label}
        labelled = {found.role for found in meanings if found}
        has_genes = not keys_of(words).isdisjoint(GENE_KEYS)
        return has_genes + len(plain) >= 2 or (
            bool(labelled & CHANGE_ROLES) and bool(labelled & P_ROLES)
        )

    return table.with_header(is_header, named_rows=True)


def with_unknown_header(table: Table, columns: Columns) -> Table:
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


def fit_as_results(table: Table, columns: Columns) -> int:
    """Fold changes set a result table apart from other files: 2 for a plain heading, 1 or 0."""
    try:
        header = with_header(table, columns).header
    except InputError:
        return 0
    if named := named_keys(columns):
        return named <= keys_of(header)
    meanings = [found for found in _meanings(header, layout_of(header)) if found]
    has_p = not named_ends(header) and any(found.role in P_ROLES for found in meanings)
    # Without a p-value, a sample called "diff_1" or "FC3" must not count.
    folds = [m for m in meanings if m.role == "log2fc" and (has_p or m.is_logarithm)]
    return max((1 + (m.is_logarithm and not m.label) for m in folds), default=0)


def refuse_sample_labels(table: Table) -> None:
    if holds_sample_labels(table):
        raise InputError(
            f"{table.name} holds sample labels (.cls), not the result of a test. Give the matrix "
            f"of samples in its place, and add {keyword('groups')} with this file."
        )


def headerless_layout(table: Table) -> Layout | None:
    return next((each for each in LAYOUTS if each.is_table and each.is_table(table)), None)


def layout_of(header: Sequence[str]) -> Layout:
    return next((layout for layout in LAYOUTS if layout.fits(header)), PLAIN)


def _meanings(header: Sequence[str], layout: Layout) -> list[Meaning | None]:
    return [meaning_of(layout.plain(heading)) for heading in header]
