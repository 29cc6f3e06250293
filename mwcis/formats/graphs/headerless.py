"""Tables of edges without a header: plain lists, Cytoscape's SIF, and SPRAS's weighted lists."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.edge_table import WEIGHT_KEYS, EdgeTable, is_switched_off, named_columns
from mwcis.formats.graphs.ends import Ends
from mwcis.formats.graphs.relations import effects_of, is_denial
from mwcis.formats.tables import roles
from mwcis.formats.tables.column import Column
from mwcis.formats.tables.numerals import NUMBER, is_measurement
from mwcis.formats.tables.rows import Row, trimmed
from mwcis.formats.tables.table import Columns, Table, key, keys_of
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.notes import logger

log = logger(__name__)

SWAPPED = "If this is the expression table, give the network first."
PUBMED_LIST = re.compile(r"\d{6,9}([;,| ]+\d+)*")
# Undirected or directed, in the fourth column of SPRAS (its spras/dataset.py).
DIRECTIONS = frozenset("UD")
# With fewer rows, a column of few words may as well hold nodes.
FEWEST_TO_TELL = 5
WIDEST_PLAIN = 5
YES_OR_NO = frozenset({"true", "false", "yes", "no"})


def starts_with_header(table: Table, columns: Columns, wanted: str) -> bool:
    """Whether the first row is unlike the others, though its words are no known headings."""
    first, below = trimmed(table.row(0).cells), table.at(slice(1, None))
    if not len(below) or table.widths[0] != table.widths[1]:
        return False
    is_numeric = [below.cells(i).numeric_share() == 1 for i in range(min(len(first), 20))]
    # pandas numbers the columns of a frame that has no names, and R calls them V1, V2...
    if len(first) > 2 and first in (
        ["", *map(str, range(len(first) - 1))],
        ["", *(f"V{i}" for i in range(1, len(first)))],
    ):
        return True
    if first == [str(i) for i in range(len(first))]:
        return len(first) > 1 and not any(below.cells(i).numeric_share() for i in (0, 1))
    if first == [f"V{i + 1}" for i in range(len(first))]:
        return below.cells(0).counts().keys().isdisjoint(first)
    above_numbers = [
        i for i, numeric in enumerate(is_numeric) if numeric and roles.starts_with_text(table, i)
    ]
    if columns.keys() >= {"source", "target"} and not {"source", "target"}.isdisjoint(
        keys_of(first)
    ):
        return True
    if (
        (named := named_columns(table, columns).get("sign")) is not None
        and named < len(first)
        and not effects_of(first[named], any_number=True)
        and _share(below.cells(named), _is_relation) > 0.5
    ):
        return True
    if len(first) == 3 and key(first[2]) in WEIGHT_KEYS:
        return True
    # One word in a column of numbers is a header's only if its neighbours are no nodes.
    nodes = below.cells(0).counts().keys() | below.cells(1).counts().keys()
    is_told = len(below) > 1 or bool(columns.keys() & {"source", "sign", "weight"})
    words = [i for i in above_numbers if not effects_of(first[i])]
    return is_told and bool(words) and nodes.isdisjoint(first[:2])


def by_position(table: Table, columns: Columns, wanted: str) -> EdgeTable:
    if not columns and roles.holds_sample_labels(table) and table.filled_widths()[1] > 3:
        raise InputError(f"{table.name} holds sample labels (.cls). Give a network in its place.")
    found = named_columns(table, columns)
    widths = table.filled_widths()
    width, is_ragged = int(widths.max()), len(set(np.unique(widths).tolist()) - {1}) > 1
    if "sign" not in found and (relation := _relation_position(table, found, wanted)) is not None:
        found["sign"] = relation
    has_target_lists = not found and is_switched_off(columns, "sign") and is_ragged
    if found == {"sign": 1} or (has_target_lists and 2 not in widths):
        return _sif(table, widths, wanted)

    ignored = _fill_roles(table, found, width, columns, wanted)
    if not _is_settled(table, found, ignored, columns, wanted):
        raise _unsettled(table, wanted)
    if wanted == "sign":
        _refuse_values_as_names(table, found["target"])
    else:
        log.info("%s has no header that mwcis knows, so its first row is an edge", table.name)
        _warn_of_size_line(table)
    roles.check_distinct(table, found)
    names = {column: role for role, column in found.items() if role != "references"}
    width = max(width, max(found.values()) + 1)
    table = table.with_names([names.get(column, "") for column in range(width)])
    if wanted == "sign":
        table = replace(table, header=[""] * width)
    summary = table.describe_rows() + (
        f", {count(len(ignored), 'column')} ignored" if ignored else ""
    )
    return EdgeTable(table, [Ends(found["source"], found["target"])], summary, found)


def holds_values(cells: Column) -> bool:
    """Whether it holds relations or measurements, and so no nodes."""
    return _share(cells, lambda cell: is_measurement(cell) or _is_relation(cell)) > 0.5


def _share(cells: Column, holds: Callable[[str], object]) -> float:
    """Of the filled cells. The commonest few decide it, in a column of any length."""
    counts = cells.counts().most_common(2000)
    return sum(n for cell, n in counts if holds(cell)) / max(sum(n for _, n in counts), 1)


def _is_relation(cell: str) -> bool:
    return effects_of(cell) is not None or is_denial(cell)


def _is_relation_in_words(cell: str) -> bool:
    return _is_relation(cell) and not NUMBER.fullmatch(cell)


def _relation_position(table: Table, found: Mapping[str, int], wanted: str) -> int | None:
    """The column that holds the relations tells SIF from an edge list."""
    # Tables of many columns fill their empty cells with "-".
    if table.cells(2).counts().keys() <= ({"-"} if table.widths.max() > WIDEST_PLAIN else set()):
        return None
    # Beside U or D stands a weight, which is 1 throughout an unweighted network.
    if _has_directions(table) and "-1" not in table.cells(2).counts():
        return None
    cells = {i: table.cells(i) for i in (1, 2) if i not in found.values()}
    numeric = {i: table.cells(i).is_numeric() for i in (0, 1, 2)}
    if 1 in cells and numeric == {0: False, 1: True, 2: False}:
        return 1
    # Numbers must fill most of their column: numbered genes give a few chance matches.
    is_relation = _is_relation if wanted == "sign" else _is_relation_in_words
    shares = {i: _share(cells[i], is_relation) for i in cells}
    second, third = shares.get(1, 0), shares.get(2, 0)
    if (
        second != third
        and max(second, third) >= 0.5
        and not (third > second and _has_measurements(table, 2))
    ):
        return 1 if second > third else 2
    if len(table) < FEWEST_TO_TELL or len(cells) < 2 or any(numeric.values()):
        return None
    # Relations that mwcis does not know are still few, and none of them is a node.
    words = [table.cells(i).counts().keys() for i in (0, 1, 2)]
    for own, other in ((1, 2), (2, 1)):
        is_few = 2 * len(words[own]) <= min(len(words[other]), len(table))
        if is_few and words[own].isdisjoint(words[0]) and not words[other].isdisjoint(words[0]):
            return own
    return None


def _has_directions(table: Table) -> bool:
    marks = table.cells(3).counts().keys()
    return bool(marks) and marks <= DIRECTIONS and table.cells(2).numeric_share() == 1


def _has_measurements(table: Table, column: int) -> bool:
    return any(
        is_measurement(cell) and not _is_relation(cell) for cell in table.cells(column).counts()
    )


def _fill_roles(
    table: Table, found: dict[str, int], width: int, columns: Columns, wanted: str
) -> list[int]:
    """Give the open roles to the first columns that fit, and return the columns left over."""
    free = [column for column in range(width) if column not in found.values()]
    for end in ("source", "target"):
        if end not in found and free:
            found[end] = free.pop(0)
    if 3 in free and table.cells(3).counts().keys() <= DIRECTIONS:
        found["directed"] = 3
    elif (
        "references" not in found
        and 3 in free
        and _share(table.cells(3), PUBMED_LIST.fullmatch) > 0.5
    ):
        found["references"] = 3
    is_alone = [column for column in free if column not in found.values()] == [2]
    if is_alone and "weight" not in found and not is_switched_off(columns, wanted):
        # Whole numbers beside numbered genes could be signs, genes or counts.
        is_clear = wanted == "weight" or "directed" in found or _has_measurements(table, 2)
        is_clear |= not any(table.cells(i).numeric_share() for i in (0, 1))
        is_flag = wanted == "sign" and keys_of(table.cells(2).counts()) <= YES_OR_NO
        if is_flag or (is_clear and not roles.starts_with_text(table, 2)):
            found["weight"] = 2
    return [column for column in free if column not in found.values()]


def _is_settled(
    table: Table, found: Mapping[str, int], ignored: list[int], columns: Columns, wanted: str
) -> bool:
    if not found.keys() >= {"source", "target"}:
        return False
    has_partial_header = not {"source", "target"}.isdisjoint(keys_of(table.row(0).cells))
    if has_partial_header and wanted == "sign" and not columns.keys() >= {"source", "target"}:
        return False
    if not ignored or "sign" in found or wanted in found:
        return True
    # Of three columns of text, the targets are as likely to be in the third as in the second.
    may_be_sif = 2 in ignored and "target" not in columns and table.cells(2).numeric_share() < 1
    return is_switched_off(columns, wanted) and not (may_be_sif and wanted == "sign")


def _unsettled(table: Table, wanted: str) -> InputError:
    cells, places = sample(trimmed(table.row(0).cells)), {"source": 1, "target": 2, wanted: 3}
    return table.error(
        0,
        f"cannot tell the source, target and {wanted} from {cells}, which is neither a known "
        "header nor a plain edge. If there is a row for each regulator, write a row for each "
        "target instead. Start a title with #, name the separator with "
        f"{keyword('delimiter')}, or name the columns, as in {column_keyword(**places)}. To do "
        "without, give "
        f"{column_keyword(**{wanted: 'none'})}. {SWAPPED * (wanted == 'sign')}".strip(),
    )


def _refuse_values_as_names(table: Table, column: int) -> None:
    """A ranked list of genes has the shape of a network with two columns."""
    cells = table.cells(column).counts()
    values = list(filter(is_measurement, cells))
    if 2 * len(values) > len(cells):
        raise InputError(
            f"{table.name} looks like an expression table, not a network: column {column + 1} "
            f"holds values such as {sample(values, 3)}. Give the network first, then the table."
        )


def _warn_of_size_line(table: Table) -> None:
    cells = trimmed(table.row(0).cells)
    if len(cells) < 2 or cells[-1] != str(len(table) - 1) or len(set(cells[:-1])) > 1:
        return
    rest = table.at(slice(1, None))
    numerals = [cells[0], *rest.cells(0).counts(), *rest.cells(1).counts()]
    is_whole = re.compile(r"[0-9]{1,18}").fullmatch
    if all(map(is_whole, numerals)) and max(map(int, numerals)) == int(cells[0]):
        log.warning(
            "%s, line %d is read as an edge, but may give the numbers of nodes and edges. "
            "If so, start it with #.",
            *(table.name, table.lines[0]),
        )


def _sif(table: Table, widths: np.ndarray, wanted: str) -> EdgeTable:
    # CausalPath and Pathway Commons go on with a column of addresses, which may be empty.
    fourth = table.cells(3)
    if (
        _share(fourth, lambda cell: "://" in cell) > 0.5
        or (~fourth.is_filled() & (widths > 4)).any()
    ):
        table = replace(table, columns=table.columns[:3], widths=np.minimum(widths, 3), overflow={})
        widths = table.filled_widths()
    if table.cells(3).numeric_share() == 1 and table.cells(2).numeric_share() < 1:
        raise InputError(
            f"{table.name} looks like SIF, but column 4 holds numbers such as "
            f"{sample(table.cells(3).counts(), 3)} where SIF has more targets. To ignore it, give "
            f"{column_keyword(source=1, target=3, **{wanted: 2 if wanted == 'sign' else 'none'})}."
        )
    if (is_short := widths == 2).any():
        row = table.row(int(is_short.argmax()))
        raise table.error(
            row, f"{sample(row.cells)} lacks a gene. Write a source, a type and the targets."
        )
    if lone := int((widths == 1).sum()):
        log.info("%s: skipped %s with a name but no interaction", table.name, count(lone, "line"))
    summary, linked = f"{table.describe_rows()} of SIF", table.at(widths > 1)
    if widths.max() > 3:
        rows = (linked.row(i) for i in range(len(linked)))
        pairs = [Row(r.number, [*r.cells[:2], end]) for r in rows for end in r.cells[2:] if end]
        linked = Table.of_rows(table.name, pairs, delimiter=table.delimiter, decimal=table.decimal)
    edges = replace(linked, header=[""] * 3, columns=list(map(linked.cells, range(3))), overflow={})
    # GRNsight writes a signed weight in place of the type.
    is_weighted = edges.cells(1).numeric_share() == 1
    role = (
        "weight" if is_weighted and (wanted == "weight" or _has_measurements(edges, 1)) else "sign"
    )
    return EdgeTable(edges, [Ends(0, 2, directed=True)], summary, {role: 1})
