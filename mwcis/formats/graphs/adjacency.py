"""Networks with a row for each regulator: ARACNe's .adj, a GMT of regulons, or a plain list."""

from collections.abc import Sequence

from mwcis.errors import InputError
from mwcis.formats.graphs.edge_table import EdgeTable
from mwcis.formats.graphs.ends import Ends
from mwcis.formats.graphs.relations import effects_of
from mwcis.formats.tables.numerals import NUMBER, is_missing
from mwcis.formats.tables.rows import Row, trimmed
from mwcis.formats.tables.table import Table


def without_parameters(table: Table) -> Table:
    """ARACNe lists its parameters first, each after a ">"."""
    if table.header or not table.cells(0).cell(0).startswith("> "):
        return table
    is_parameter = table.cells(0).map(lambda cell: cell.startswith(">"))
    return table if is_parameter.all() else table.at(~is_parameter)


def by_regulator(table: Table) -> EdgeTable | None:
    """None for a table of another shape. Each regulator has one row, and some have many targets."""
    if len(table) < 2 or table.widths.max() <= 3 or table.cells(0).tally().max() > 1:
        return None
    rows = [Row(row.number, trimmed(row.cells)) for row in table.top(len(table))]
    if not (pairs := _with_values(rows) or _without_values(rows)):
        return None
    edges = Table.of_rows(table.name, pairs, delimiter=table.delimiter, decimal=table.decimal)
    width = len(pairs[0].cells)
    summary = f"{table.describe_rows()}, one for each regulator"
    roles = {"weight": 2} if width == 3 else {}
    return EdgeTable(edges.with_names([""] * width), [Ends(0, 1, directed=True)], summary, roles)


def refuse_matrix(rows: Table, header: Sequence[str]) -> None:
    is_numeric = len(header) > 3 and all(rows.cells(i).numeric_share() == 1 for i in (1, 2, 3))
    names = [name for name in header[1:] if not NUMBER.fullmatch(name)]
    if is_numeric and len(rows.cells(0).counts().keys() & names) > 1:
        raise InputError(
            f"{rows.name} looks like an adjacency matrix, which does not say whether its rows or "
            "its columns act. Give a table with a source and a target in each row."
        )


def _is_ragged(rows: list[Row]) -> bool:
    return len({len(row.cells) for row in rows}) > 1


def _with_values(rows: list[Row]) -> list[Row]:
    """Each target is followed by its mutual information."""
    if not all(len(cells) % 2 and all(map(NUMBER.fullmatch, cells[2::2])) for _, cells in rows):
        return []
    first = {name for _, cells in rows for name in cells[:2]}
    later = {name for _, cells in rows for name in cells[3::2]}
    names = first | later
    if any(effects_of(name) and not name.isdigit() for name in names) or not later:
        return []
    if not _is_ragged(rows) and first.isdisjoint(later):
        return []
    return [
        Row(number, [cells[0], *pair])
        for number, cells in rows
        for pair in zip(cells[1::2], cells[2::2], strict=True)
    ]


def _without_values(rows: list[Row]) -> list[Row]:
    """The second cell is a target if such cells are genes elsewhere, or else a description."""
    second = {cell for _, cells in rows for cell in cells[1:2]}
    later = {cell for _, cells in rows for cell in cells[2:]} - {""}
    third = {cell for _, cells in rows for cell in cells[2:3]}
    if any(map(NUMBER.fullmatch, later)) or any(map(effects_of, third)):
        return []
    if all(is_missing(cell) or "://" in cell for cell in second):
        start = 2
    elif _is_ragged(rows) and not any(map(effects_of, second)):
        if second.isdisjoint(later | {cells[0] for _, cells in rows if cells}):
            return []
        start = 1
    else:
        return []
    return [Row(n, [cells[0], target]) for n, cells in rows for target in cells[start:] if target]
