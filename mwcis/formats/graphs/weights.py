"""The weights in a table of edges."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mwcis.errors import InputError
from mwcis.formats.graphs.edge_table import (
    DIRECTED_KEYS,
    REFERENCE_KEYS,
    TYPE_KEYS,
    WEIGHT_KEYS,
    EdgeTable,
    is_switched_off,
)
from mwcis.formats.graphs.listing import Listing
from mwcis.formats.graphs.orientation import heading_of, with_costs_negated
from mwcis.formats.graphs.relations import effects_of
from mwcis.formats.tables import arrow
from mwcis.formats.tables.column import Column
from mwcis.formats.tables.table import Columns, Table, key
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.model.arrays import Indices
from mwcis.model.meanings import COST, DISTANCE, words_of
from mwcis.notes import logger

log = logger(__name__)

FORWARD = frozenset(("true", "t", "yes", "y", "1", "1.0", "d", "directed", "forward", "->"))


def weighted_listing(edges: EdgeTable, columns: Columns) -> Listing:
    table = edges.table
    weight = None if is_switched_off(columns, "weight") else _weight_column(edges)
    usable = [e for e in edges.ends if all(table.cells(end).is_filled().any() for end in e[:2])]
    source, target, _ = (usable or edges.ends)[0]
    log.info(
        "Graph %s; from %s to %s, %s",
        *(edges.summary, table.title(source), table.title(target)),
        "no weights" if weight is None else f"weights in {table.title(weight)}",
    )
    if not (is_named := table.cells(source).is_filled() & table.cells(target).is_filled()).all():
        if not is_named.any():
            raise table.error(
                0, "no edge has a name at both ends. Check that it is the right file."
            )
        log.warning(
            "%s: dropped %s with an empty name, first on %s %d.",
            *(table.name, count(int((~is_named).sum()), "row")),
            *(table.row_word, table.lines[is_named.argmin()]),
        )
        table = table.at(is_named)
    nodes, ends = _numbered(table.cells(source), table.cells(target))
    weights = None if weight is None else table.finite_numbers(weight)
    _warn_of_twins(nodes, table.name)
    heading = "" if weight is None else heading_of(edges.table, weight)
    listing = Listing(table.name, nodes, ends, weights, has_directions=_leads_forward(edges))
    return with_costs_negated(listing, heading, columns)


def _leads_forward(edges: EdgeTable) -> bool:
    """Whether no column says that a row has no direction, or the opposite one."""
    table, roles = edges.table, edges.roles
    for column, heading in enumerate(map(key, table.header)):
        if heading in (*DIRECTED_KEYS, "direction") or column == roles.get("directed"):
            if not FORWARD.issuperset(map(str.lower, table.cells(column).counts())):
                return False
        elif heading in TYPE_KEYS or column == roles.get("sign"):
            effects = (x for cell in table.cells(column).counts() for x in effects_of(cell) or ())
            if any(effect.backward or not effect.directed for effect in effects):
                return False
    return True


def _numbered(sources: Column, targets: Column) -> tuple[list[str], Indices]:
    """The sorted names that occur, and each cell's place among them."""
    columns = sources, targets
    used = [column.tally() > 0 for column in columns]
    words = [c.words.array.filter(arrow.flags(u)) for c, u in zip(columns, used, strict=True)]
    joined = pa.concat_arrays([w.cast(pa.large_string()) for w in words]).dictionary_encode()
    order = pc.sort_indices(joined.dictionary)
    ranks = np.empty(len(order), np.int32)
    ranks[arrow.to_numpy(order)] = np.arange(len(order))
    # Each word's place among the names, the words of the sources first.
    places = np.zeros(sources.words.size + targets.words.size, np.int32)
    places[np.concatenate(used)] = ranks[arrow.to_numpy(joined.indices)]
    ends = np.c_[places[sources.codes], places[sources.words.size :][targets.codes]]
    return joined.dictionary.take(order).to_pylist(), ends


def _weight_column(edges: EdgeTable) -> int | None:
    """One with a known heading, or else the only other column of numbers."""
    table, layout = edges.table, edges.layout
    if "weight" in edges.roles or not layout.has_weights:
        return edges.roles.get("weight")
    if (column := edges.column("weight", WEIGHT_KEYS)) is not None:
        return column
    known = edges.column("directed", DIRECTED_KEYS), edges.column("references", REFERENCE_KEYS)
    others = [i for i in edges.others() if i not in known and _holds_numbers(table, i)]
    if layout.name or not others or not any(table.header):
        return None
    if len(others) > 1:
        raise InputError(
            f"{table.name} has no weight column that mwcis knows, among "
            f"{', '.join(map(table.title, others[:12]))}. Choose it with "
            f"{column_keyword(weight='NAME')} or {column_keyword(cost='NAME')}, or do without by "
            f"{column_keyword(weight='none')}."
        )
    return others[0]


def _holds_numbers(table: Table, column: int) -> bool:
    """A column of costs counts even with units in its cells, so that those get an error."""
    words = words_of(table.header[column])
    is_cost = bool(COST.fullmatch(words) or DISTANCE.fullmatch(words))
    return is_cost or table.cells(column).is_numeric()


def _warn_of_twins(nodes: list[str], name: str) -> None:
    """Spreadsheets and data frames change the case of a name, and turn 7 into 7.0."""
    text = "\n".join([*nodes, ""])
    if text == text.casefold() and ".0\n" not in text:
        return
    spellings: dict[str, str] = {}
    for node in nodes:
        twin = spellings.setdefault(node.casefold().removesuffix(".0"), node)
        if twin != node:
            log.warning(
                "%s: %s are read as two nodes. If they are one, spell them alike.",
                *(name, sample([twin, node])),
            )
            return
