"""Whether more is better in a file's weights and scores. The solver maximises their sum."""

from dataclasses import replace

from mwcis.errors import InputError
from mwcis.formats.graphs.listing import Listing, Statement
from mwcis.formats.tables.table import Columns, Table
from mwcis.formats.wording import column_keyword
from mwcis.model import meanings
from mwcis.model.arrays import Floats
from mwcis.notes import logger

log = logger(__name__)

# Words that tell a remark, such as "sorted by length", from a header.
PROSE = frozenset(("by", "of", "with", "without", "on", "at", "for", "per", "no", "not", "the"))


def heading_of(table: Table, column: int) -> str:
    """From a comment just above the rows, if that has a word for each column, or the header."""
    above = [row.cells for row in table.comments if row.number == table.lines[0] - 1]
    for cells in above:
        for words in (cells, " ".join(cells).split()):
            if len(words) == len(table.header) and PROSE.isdisjoint(words):
                return words[column]
    return table.header[column]


def with_costs_negated(listing: Listing, heading: str, columns: Columns) -> Listing:
    """`heading` is that of the weights, which are refused if they are p-values."""
    if listing.weights is None:
        return listing
    is_named = "weight" in columns
    if "cost" in columns or meanings.are_costs(heading, listing.weights, is_named=is_named):
        statement = Statement("the cheapest tree", "chosen", has_costs=True)
        return replace(listing, weights=0.0 - listing.weights, statement=statement)
    if meanings.are_p_values(heading, listing.weights, is_named=is_named):
        raise InputError(
            f"{listing.name}: {heading!r} holds p-values, and the largest sum would be the least "
            f"significant. {meanings.P_VALUE_REMEDY}, choose other weights with "
            f"{column_keyword(weight='NAME')}, or do without by {column_keyword(weight='none')}."
        )
    return listing


def check_scores(name: str, heading: str, scores: Floats, *, is_named: bool) -> None:
    if meanings.are_p_values(heading, scores, is_named=is_named):
        raise InputError(
            f"{name}: {heading!r} holds p-values, and the largest sum would be the least "
            f"significant. {meanings.P_VALUE_REMEDY}, or let 'mwcis find' score them."
        )
    if meanings.are_costs(heading, scores, is_named=is_named):
        raise InputError(
            f"{name}: {heading!r} holds the nodes' costs, and the largest sum would be the "
            "dearest. Negate them, and name them 'score'."
        )


def check_prizes_have_costs(listing: Listing, heading: str, columns: Columns) -> None:
    """Beside prizes, some tools write an edge's cost and others its confidence."""
    if listing.weights is None or "weight" in columns or listing.has_costs:
        return
    are_prizes = meanings.PRIZE.search(meanings.words_of(heading))
    if are_prizes and listing.has_weights and listing.weights.min() >= 0:
        raise InputError(
            f"The nodes have a {heading!r}, but {listing.name} does not say that its edges' "
            f"numbers are costs. Give their column's name or number: {column_keyword(cost='NAME')} "
            f"to pay them, or {column_keyword(weight='NAME')} to gain them. Turn a confidence c "
            "into a cost such as 1 - c first."
        )
