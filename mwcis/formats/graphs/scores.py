"""Node scores in a table of their own, such as the node list of heinz and BioNet."""

from dataclasses import replace

import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.listing import Listing
from mwcis.formats.graphs.orientation import check_prizes_have_costs, check_scores, heading_of
from mwcis.formats.tables import roles
from mwcis.formats.tables.numerals import NUMBER
from mwcis.formats.tables.rows import SUM_NAME, trimmed
from mwcis.formats.tables.table import Columns, Table, key, keys_of
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.model.arrays import Floats
from mwcis.model.meanings import P_VALUE_REMEDY, PRIZE, words_of
from mwcis.notes import logger

log = logger(__name__)

NODE_KEYS = ("node", "vertex", "gene", "name", "label", "id", "nodeid")
SCORE_KEYS = ("score", "weight", "score1", "prize", "prizes", "nodescore", "nodeweight", "profit")
COST_KEYS = ("cost", "nodecost")


def with_scores(listing: Listing, table: Table, columns: Columns, *, with_costs: bool) -> Listing:
    known, is_heinz = set(listing.nodes), _has_heinz_header(table)
    table = _with_header(table, columns, SCORE_KEYS + COST_KEYS * with_costs)
    if with_costs and (cost_column := _column(table, columns, "node_cost", COST_KEYS)) is not None:
        node_column = _column(table, columns, "node", NODE_KEYS) or 0
        rows = _without_sums(table, node_column, known)
        costs = _by_node(rows, node_column, rows.finite_numbers(cost_column), "cost")
        listing = replace(listing, node_costs=costs)
        if table.header and _column(table, columns, "score", SCORE_KEYS) is None:
            return listing
    if listing.scores:
        raise InputError(
            f"{listing.name} has node scores of its own. Leave out {keyword('scores')}, or remove "
            "those."
        )
    scores, heading = _read_scores(table, columns, known)
    check_prizes_have_costs(listing, heading, columns)
    unknown, unscored = sorted(scores.keys() - known), sorted(known - scores.keys())
    if len(unknown) == len(scores):
        raise InputError(
            f"{table.name} scores {sample(unknown)}, but none is in the graph, whose nodes are "
            f"{sample(listing.nodes)}. Use the same names in both files, or choose the column of "
            f"names with {column_keyword(node='NAME')}."
        )
    if unknown:
        log.warning(
            "%s scores %s that the graph lacks (%s), kept without edges. Check their spelling.",
            *(table.name, count(len(unknown), "node"), sample(unknown)),
        )
    listing = replace(listing, nodes=[*listing.nodes, *unknown], scores=scores)
    if listing.has_weights and not listing.has_costs:
        log.info(
            "  edge weights count too; to ignore them as heinz does, give "
            f"{column_keyword(weight='none')}"
        )
    elif unscored and not listing.has_weights and is_heinz:
        log.warning(
            "Dropped %s that %s does not list (%s), as heinz does. To score them 0 instead, remove "
            "the # before its header.",
            *(count(len(unscored), "node"), table.name, sample(unscored)),
        )
        return _scored_part(listing)
    if unscored:
        # A list of prizes leaves out the nodes that have none.
        (log.info if listing.has_costs else log.warning)(
            "Scored %s as 0, for lack of a row: %s.", count(len(unscored), "node"), sample(unscored)
        )
    return listing


def _with_header(table: Table, columns: Columns, known: tuple[str, ...]) -> Table:
    """Start at a row with the names that the user gave, or else at one with a known name."""

    def is_header(cells: list[str]) -> bool:
        keys = keys_of(cells)
        # "score 5" is the score of a node.
        is_row = len(keys - {""}) <= 3 and any(map(NUMBER.fullmatch, keys))
        return not keys.isdisjoint(known) and not is_row

    if named := roles.named_keys(roles.only(columns, "node", "score", "node_cost")):
        table = table.with_header(lambda cells: named <= keys_of(cells), named_rows=True)
    return table.with_header(is_header, named_rows=True)


def _read_scores(table: Table, columns: Columns, known: set[str]) -> tuple[dict[str, float], str]:
    """The scores by node, and their heading."""
    has_header = bool(table.header)
    if not has_header:
        table = _by_position(table, columns)
    score_column = _column(table, columns, "score", SCORE_KEYS)
    if score_column is None:
        raise InputError(
            f"{table.name} has no score column, among {sample(table.header, 12)}. "
            f"Choose it with {column_keyword(score='NAME')}."
        )
    node_column = _column(table, columns, "node", NODE_KEYS) or 0
    roles.check_distinct(table, {"node": node_column, "score": score_column})
    table = _without_sums(table, node_column, known)
    heading, is_filled = heading_of(table, score_column), table.cells(score_column).is_filled()
    if PRIZE.search(words_of(heading)) and is_filled.any():
        table = table.at(is_filled)  # SPRAS lists its sources and targets with an empty prize.
    numbers = table.finite_numbers(score_column)
    check_scores(table.name, heading, numbers, is_named="score" in columns)
    if not has_header and "score" not in columns and _look_like_p_values(numbers):
        raise InputError(
            f"{table.name} has no header, and its numbers look like p-values, whose largest sum "
            f"would be the least significant. {P_VALUE_REMEDY}. If they are scores, give "
            f"{column_keyword(score=2)}."
        )
    scores = _by_node(table, node_column, numbers, "score")
    log.info(
        "Scores %s; nodes in %s, scores in %s",
        *(table.describe_rows(), table.title(node_column), table.title(score_column)),
    )
    if repeats := len(numbers) - len(scores):
        log.info("  merged %s", count(repeats, "repeated row"))
    return scores, heading


def _by_node(table: Table, column: int, numbers: Floats, meaning: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for row, (node, number) in enumerate(zip(table.names(column), numbers.tolist(), strict=True)):
        if found.setdefault(node, number) != number:
            raise table.error(
                row, f"{sample([node])} has a second {meaning}. Keep one row for each node."
            )
    return found


def _without_sums(table: Table, column: int, nodes: set[str]) -> Table:
    is_sum = table.cells(column).map(
        lambda name: name not in nodes and bool(SUM_NAME.fullmatch(name))
    )
    if is_sum.all() or not is_sum.any():
        return table
    log.info("%s: dropped %s, which is no node", table.name, sample(table.at(is_sum).texts(column)))
    return table.at(~is_sum)


def _look_like_p_values(numbers: Floats) -> bool:
    """They lie from 0 to 1, and the least would be rare among as many uniform numbers."""
    least = numbers[numbers > 0].min(initial=1)
    return bool(numbers.min() >= 0 and 0.01 < numbers.max() <= 1 and least * len(numbers) < 1e-3)


def _column(table: Table, columns: Columns, role: str, keys: tuple[str, ...]) -> int | None:
    return table.column(columns[role]) if role in columns else table.find(keys)


def _by_position(table: Table, columns: Columns) -> Table:
    first = table.row(0)
    if "score" in columns:
        if roles.starts_with_text(table, table.column(columns["score"])):
            return roles.with_first_row_as_header(table)
        return table.with_names([""] * len(first.cells))
    if len(trimmed(first.cells)) == 2 and roles.starts_with_text(table, 1):
        check_scores(table.name, first.cells[1], np.ones(1), is_named=False)
    if len(trimmed(first.cells)) > 2 or roles.starts_with_text(table, 1):
        raise table.error(
            first,
            f"{sample(first.cells)} is neither a known header nor a node and its score. Choose the "
            f"columns with {column_keyword(node=1, score=2)}. If this is the edge list, give it "
            f"first, and the node list after {keyword('scores')}.",
        )
    return table.with_names(["node", "score"])


def is_score_header(cells: list[str]) -> bool:
    return len(cells) > 1 and key(cells[0]) in NODE_KEYS and key(cells[1]) in SCORE_KEYS


def _has_heinz_header(table: Table) -> bool:
    """Whether the header is a comment, such as "#label score"."""
    leading = [row for row in table.comments if row.number < table.row(0).number]
    return bool(leading) and is_score_header(leading[-1].cells)


def _scored_part(listing: Listing) -> Listing:
    is_scored = np.array([node in listing.scores for node in listing.nodes])
    kept = listing.ends[is_scored[listing.ends].all(axis=1)]
    nodes = [node for node in listing.nodes if node in listing.scores]
    ends = is_scored.cumsum(dtype=np.int32)[kept] - 1
    return replace(listing, nodes=nodes, ends=ends, weights=None, statement=None)
