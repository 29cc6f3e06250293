"""A table of edges in any layout: where it starts, and which columns hold the ends."""

import re
from collections.abc import Mapping

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats.graphs import adjacency, headerless
from mwcis.formats.graphs.edge_table import NO_COLUMN, WEIGHT_KEYS, EdgeTable, named_columns
from mwcis.formats.graphs.ends import Ends, has_opposite_sides, is_heading, named_ends, oriented
from mwcis.formats.graphs.layouts import LAYOUTS, PLAIN, Layout
from mwcis.formats.graphs.relations import effects_of
from mwcis.formats.graphs.scores import is_score_header
from mwcis.formats.tables import roles
from mwcis.formats.tables.numerals import NUMBER
from mwcis.formats.tables.rows import Row, trimmed
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns, Table, key, keys_of
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.notes import logger

log = logger(__name__)

FOLD_CHANGE = re.compile(r"(avg)?log2?(fc|foldchanges?)")
NODE_TABLE_START = ["PARTICIPANT", "PARTICIPANT_TYPE"]


def read_edge_list(table: Table, columns: Columns, wanted: str) -> EdgeTable:
    """`wanted` is "sign" or "weight": the role that a column of bare numbers is taken for."""
    if "node" in columns:
        raise InputError(
            f"{table.name} is a table, and the role 'node' is for a graph's nodes. {_remedy()}"
        )
    table = adjacency.without_parameters(_without_node_table(table))
    table = _with_header(table, columns, wanted)
    may_list_targets = wanted == "sign" and columns.keys() <= {"filter"}
    if not table.header and may_list_targets and (edges := adjacency.by_regulator(table)):
        return edges
    if not table.header:
        table = _with_header(_without_titles(table), columns, wanted)
    if not table.header:
        if not headerless.starts_with_header(table, columns, wanted):
            if may_list_targets:
                adjacency.refuse_matrix(table.at(slice(1, None)), table.row(0).cells)
            return headerless.by_position(table, columns, wanted)
        table = roles.with_first_row_as_header(table)
    layout = next((layout for layout in LAYOUTS if layout.fits(table.header)), PLAIN)
    summary = table.describe_rows() + (f" of {layout.name}" if layout.name else "")
    if layout.rewrite and columns.keys().isdisjoint({"source", "target"}):
        table = layout.rewrite(table)
    chosen = named_columns(table, columns)
    ends = _ends(table, chosen, wanted)
    roles.check_distinct(table, {"source": ends[0].source, "target": ends[0].target} | chosen)
    return EdgeTable(table, ends, summary, chosen, layout)


def _remedy() -> str:
    return f"Name the two ends with {column_keyword(source='NAME', target='NAME')}."


def _without_node_table(table: Table) -> Table:
    """Pathway Commons appends a table of nodes to the edges."""
    if table.row(0).cells[0] != "PARTICIPANT_A":
        return table
    starts = np.flatnonzero(table.cells(0).map(NODE_TABLE_START[0].__eq__)).tolist()
    start = next((i for i in starts if table.row(i).cells[:2] == NODE_TABLE_START), None)
    if start is None:
        return table
    nodes = count(len(table) - start - 1, "node")
    log.info("%s: skipped the table of %s after the edges", table.name, nodes)
    return table.at(slice(start))


def _without_titles(table: Table) -> Table:
    """Skip the lines above a header that looks like a comment, or else leading lone cells."""
    header = next(
        (row for row in table.comments[:HEADER_SEARCH_ROWS] if named_ends(row.cells)), None
    )

    def is_title(row: Row) -> bool:
        filled = sum(map(bool, row.cells))
        if header is None or row.number > header.number:
            return filled == 1 and bool(row.cells[0])
        return filled < len(header.cells) and not any(map(effects_of, row.cells))

    titles = next((i for i in range(len(table)) if not is_title(table.row(i))), 0)
    if titles:
        log.info("%s: skipped %s above the edges", table.name, count(titles, "line"))
    return table.at(slice(titles, None))


def _with_header(table: Table, columns: Columns, wanted: str) -> Table:
    if table.header:
        return table
    first = table.row(0).cells
    if is_score_header(trimmed(first)) and len(trimmed(first)) == 2 and wanted == "weight":
        raise InputError(
            f"{table.name} looks like a list of node scores. "
            f"Give the edge list first, and this file as {keyword('scores')}."
        )
    named = roles.named_keys(columns) - {NO_COLUMN}

    def is_known(cells: list[str]) -> bool:
        has_weight = wanted == "weight" and "weight" in keys_of(cells)
        is_layout = any(layout.fits(cells) for layout in LAYOUTS)
        return is_layout or ((has_weight or bool(named_ends(cells))) and not _is_edge(cells, table))

    def is_unknown(cells: list[str]) -> bool:
        """A header that mwcis does not know must not pass for an edge."""
        has_fold_change = any(map(FOLD_CHANGE.fullmatch, keys_of(cells)))
        # Lower rows may well name a "growth factor" and a "stress response".
        has_sides = cells == first and has_opposite_sides(cells[:2])
        has_ends = has_sides or sum(map(is_heading, cells)) >= 2
        return has_fold_change or (has_ends and not _is_edge(cells, table))

    table = table.with_header(lambda cells: bool(named) and named <= keys_of(cells))
    table = table.with_header(lambda cells: bool(named & keys_of(cells)) or is_known(cells))
    if not table.header and (layout := _headerless_layout(table)):
        return table.with_names(layout.header(int(table.widths.max())))
    return table.with_header(is_unknown)


def _headerless_layout(table: Table) -> Layout | None:
    return next(
        (found for found in LAYOUTS if found.is_row and found.is_row(table.row(0).cells)), None
    )


def _is_edge(cells: list[str], table: Table) -> bool:
    """`gene1 activates gene2` and `source target 5` are edges, though they hold two headings.

    So is `node1 node2`, where another row has one of them beside a third node.
    """
    cells = trimmed(cells)
    if len(cells) == 2:
        rows = (trimmed(row.cells) for row in table.top(HEADER_SEARCH_ROWS * 10))
        return any(row != cells and not set(row).isdisjoint(cells) for row in rows)
    relations = [cell for cell in cells if effects_of(cell, any_number=True)]
    if len(cells) == 3 and any(map(NUMBER.fullmatch, cells)):
        return True
    # "interaction", "direct" and "expression" are headings as often as relations.
    verbs = [
        cell for cell in relations if cell.endswith("s") or not cell.isalpha() or len(cell) < 4
    ]
    return len(cells) <= 4 and bool(verbs) and "target" not in keys_of(cells)


def _ends(table: Table, chosen: Mapping[str, int], wanted: str) -> list[Ends]:
    source, target = chosen.get("source"), chosen.get("target")
    if source is not None and target is not None:
        return [Ends(source, target)]
    # Of several pairs, the other end must come from the one with the same kind of name.
    pairs = [
        ends
        for ends in named_ends(table.header)
        if source in (None, ends.source) and target in (None, ends.target)
    ]
    if pairs:
        for column in pairs[0][:2]:
            table.find([key(table.header[column])])  # This refuses a heading that occurs twice.
        return pairs
    if found := [name for name in table.header if FOLD_CHANGE.fullmatch(key(name))]:
        raise InputError(
            f"{table.name} looks like an expression table, not a network: it has the column "
            f"{found[0]!r} but no source and target. Give the network first, then the table."
        )
    source = table.find(["source"]) if source is None else source
    target = table.find(["target"]) if target is None else target
    if source is not None and target is not None:
        return [Ends(source, target)]
    free = _possible_ends(table, {source, target, *chosen.values()}, wanted)
    if len(free) == 2 and source is None and target is None:
        return [oriented(table.header, *free)]
    if len(free) == (source, target).count(None):
        source = free.pop(0) if source is None else source
        return [Ends(source, free[0] if target is None else target)]
    adjacency.refuse_matrix(table, table.header)
    lacking = "source" if source is None else "target"
    raise InputError(
        f"{table.name} has no {lacking} column that mwcis knows: it starts with "
        f"{sample(table.header, 12)}. {_remedy()} {headerless.SWAPPED * (wanted == 'sign')}".strip()
    )


def _possible_ends(table: Table, taken: set[int | None], wanted: str) -> list[int]:
    """The columns that hold neither row names, nor relations, nor measurements."""
    edges = EdgeTable(table, [], "")
    free = [i for i in edges.others() if i not in taken and key(table.header[i]) not in WEIGHT_KEYS]
    names = [i for i in free if not headerless.holds_values(table.cells(i))]
    is_positional = wanted == "weight" and len(free) == 3 and len(names) != 2
    return free[:2] if is_positional and table.cells(free[2]).is_numeric() else names
