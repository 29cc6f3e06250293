"""The rows of a network's table that state no interaction, or one of another kind or organism."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mwcis.bio.inputs.network.flags import is_flag_column, is_nearly_flag_column, true_rows
from mwcis.errors import InputError, keyword
from mwcis.formats.graphs.edge_table import NO_COLUMN, SIGN_KEYS, EdgeTable, is_switched_off
from mwcis.formats.graphs.ends import heading_key
from mwcis.formats.graphs.relations import is_denial
from mwcis.formats.tables.column import Column, combinations
from mwcis.formats.tables.table import Columns
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.notes import logger

log = logger(__name__)

# Headings of flags: those that deny their row, and those that affirm it.
NEGATION = re.compile(
    r"(is)?(negat(ive|ed|ion)(interaction|result|evidence)?|absent|refuted|retracted|decoy|not"
    r"|no[nt]?(edge|interact\w*))"
)
PRESENCE = re.compile(
    r"(is|has|true)?(edge|link(ed)?|label|exists?|presen(t|ce)|interact(s|ing|ion)|connected"
    r"|regulat(es|ed)|binds|bound|gold(standard)?|(ground)?truth|true|weight|edgeweight)"
)
# These flags are about the sign, the direction or the display.
OTHER_FLAG = re.compile(
    "direct|(?<!inter)act(s|or|ing)|revers|(for|back)ward|swapped|flipped|upstream|regulator"
    "|inhibit|activat|stimulat|repress|positive|placeholder|selected"
)
# These say how an interaction is known or what kind it is, and leave it one either way.
REMARK = re.compile(
    "curat|literature|chip|motif|tfbs|inferred|coexpr|conserved|shared|novel|physical|self|loop"
)
TAXON = re.compile(r"(organism|(ncbi)?tax(on)?)(id)?(interactor)?([ab12]|source|target)")
# A column with more distinct cells holds names or notes.
MOST_KINDS = 50
# A table that has this share of the possible pairs lists candidates, not interactions.
NEARLY_ALL = 0.9
# Fewer genes than this may all interact, as those of one complex do.
LARGEST_CLIQUE = 30


class Dropped(NamedTuple):
    rows: np.ndarray
    reason: str
    columns: Sequence[int]


def stated_interactions(edges: EdgeTable, columns: Columns, has_minimum: bool) -> EdgeTable:
    """Without the rows that are no part of the network."""
    if is_switched_off(columns, "filter"):
        return edges
    if "filter" in columns:
        edges = _without(edges, _false_rows(edges, edges.roles["filter"]))
    elif not edges.layout.is_curated:
        edges = _without_zeros(_without_false_flags(edges, columns), columns)
    for find in (_denied, _genetic, _foreign):
        for dropped in find(edges):
            edges = _without(edges, dropped)
    if not (has_minimum or edges.layout.is_curated):
        _refuse_ranking_of_all_pairs(edges)
    return edges


def _every_row() -> str:
    return f"To read every row, give {column_keyword(filter=NO_COLUMN)}."


def _without(edges: EdgeTable, dropped: Dropped) -> EdgeTable:
    table, (rows, reason, columns) = edges.table, dropped
    if rows.all():
        raise InputError(f"{table.name} has only rows {reason}. {_every_row()}")
    if not rows.any():
        return edges
    skipped = count(int(rows.sum()), "row")
    log.warning("%s: skipped %s %s. %s", table.name, skipped, reason, _every_row())
    return replace(edges, table=table.at(~rows), filters=(*edges.filters, *columns))


def _false_rows(edges: EdgeTable, column: int) -> Dropped:
    reason = f"that {edges.table.title(column)} marks as no interaction"
    return Dropped(~true_rows(edges.table, column), reason, [column])


def _unnamed_columns(edges: EdgeTable, columns: Columns) -> list[int]:
    """Those that the user gave no role, though their place may have given them one."""
    placed = (edges.roles[r] for r in ("sign", "weight") if r in edges.roles and r not in columns)
    return [*placed, *edges.others()]


def _without_false_flags(edges: EdgeTable, columns: Columns) -> EdgeTable:
    """A gold standard also lists pairs that do not interact."""
    table, unnamed = edges.table, _unnamed_columns(edges, columns)
    headings = {column: heading_key(table.header[column]) for column in unnamed}
    flags = [
        column
        for column, heading in headings.items()
        if not (heading in SIGN_KEYS or NEGATION.fullmatch(heading) or OTHER_FLAG.search(heading))
        and _holds_flags(table.cells(column), heading)
        and 0 < true_rows(table, column).mean() < 1
    ]
    known = [column for column in flags if PRESENCE.fullmatch(headings[column])]
    if known or (len(flags) == 1 and _holds_every_pair(edges)):
        column = (known or flags)[0]
        return _without(_with_filter(edges, column), _false_rows(edges, column))
    doubtful = [i for i in flags if len(unnamed) == 1 or not REMARK.search(headings[i])]
    # Flags of which each row has one are kinds of evidence.
    if not doubtful or np.any([true_rows(table, i) for i in flags], axis=0).all():
        return edges
    column = doubtful[0]
    raise InputError(
        f"{table.name}: {table.title(column)} holds {sample(sorted(table.cells(column).given()))}, "
        "so some rows may mean that there is no interaction. To keep the true rows, give "
        f"{column_keyword(filter=table.header[column] or table.number_of(column))}. {_every_row()}"
    )


def _holds_flags(cells: Column, heading: str) -> bool:
    """Under a heading that promises flags, a stray cell is an error, lest denials pass unseen."""
    is_promised = PRESENCE.fullmatch(heading) or NEGATION.fullmatch(heading)
    if is_promised and "weight" not in heading:
        return is_nearly_flag_column(cells)
    return is_flag_column(cells)


def _without_zeros(edges: EdgeTable, columns: Columns) -> EdgeTable:
    """A matrix in long form has a 0 for each pair that does not interact."""
    table, unnamed = edges.table, _unnamed_columns(edges, columns)
    if len(unnamed) != 1:
        return edges
    cells, heading = table.cells(unnamed[0]), heading_key(table.header[unnamed[0]])
    if NEGATION.fullmatch(heading) or OTHER_FLAG.search(heading):
        return edges
    is_zero = cells.plain_numbers() == 0
    # A sign of 0 is unknown, but not for most pairs of a full grid.
    if not (0.5 if heading in SIGN_KEYS else 0) < is_zero.mean() < 1:
        return edges
    reason = f"with 0 in {table.title(unnamed[0])}, since the table lists every pair"
    return _without(edges, Dropped(is_zero, reason, unnamed)) if _holds_every_pair(edges) else edges


def _with_filter(edges: EdgeTable, column: int) -> EdgeTable:
    """The ones that remain are no activations. They keep the order of their ends."""
    roles = {role: other for role, other in edges.roles.items() if other != column}
    is_ordered = not heading_key(edges.table.header[edges.ends[0].source]).endswith(("1", "a"))
    ends = [pair._replace(directed=pair.directed or is_ordered) for pair in edges.ends]
    return replace(edges, roles=roles | {"filter": column}, ends=ends)


def _holds_every_pair(edges: EdgeTable, fewest_genes: int = 4) -> bool:
    """Each source with each target, or each two genes in one order. A star does not count."""
    sources, targets = map(edges.table.cells, edges.ends[0][:2])
    tails, heads = sources.counts().keys(), targets.counts().keys()
    genes, shared = len(tails | heads), len(tails & heads)
    possible = len(tails) * len(heads) - shared * (shared + 1) // 2
    if min(len(tails), len(heads)) < 2 or genes < fewest_genes:
        return False
    if len(edges.table) < max(NEARLY_ALL * possible, 6):
        return False
    place = {name: i for i, name in enumerate(tails | heads | {""})}
    u, v = (end.map(place.__getitem__, np.int64) for end in (sources, targets))
    pairs = (np.minimum(u, v) * len(place) + np.maximum(u, v))[u != v]
    return len(np.unique(pairs)) >= NEARLY_ALL * possible


def _refuse_ranking_of_all_pairs(edges: EdgeTable) -> None:
    """GENIE3 and its kin score every pair, and leave the threshold to the user."""
    table = edges.table
    for column in _unnamed_columns(edges, {}):
        if (np.nan_to_num(table.cells(column).words.plain_numbers, posinf=0, neginf=0) % 1).any():
            if not _holds_every_pair(edges, LARGEST_CLIQUE + 1):
                return
            name = table.header[column] or table.number_of(column)
            raise InputError(
                f"{table.name} scores every pair of its genes in {table.title(column)}, so it "
                f"does not say which interact. Give {keyword('min_confidence')}, with "
                f"{column_keyword(confidence=name)}, or keep only the best rows. {_every_row()}"
            )


def _denied(edges: EdgeTable) -> Iterator[Dropped]:
    table, ends = edges.table, {column for pair in edges.ends for column in pair[:2]}
    keys = list(map(heading_key, table.header))
    # Beside a flag for the positive effects, "negative" is a sign.
    has_positive = any(key in ("positive", "ispositive") for key in keys)
    rows, denying = np.zeros(len(table), bool), []
    for column, cells in enumerate(table.columns):
        if column in ends or column == edges.roles.get("filter") or cells.words.size > MOST_KINDS:
            continue
        if (
            NEGATION.fullmatch(keys[column])
            and _holds_flags(cells, keys[column])
            and not has_positive
        ):
            found = true_rows(table, column) & (column != edges.roles.get("sign"))
        else:
            found = cells.map(is_denial)
        if found.any():
            rows |= found
            denying.append(column)
    titles = " or ".join(map(table.title, denying))
    yield Dropped(rows, f"that {titles} marks as no interaction", denying)


def _genetic(edges: EdgeTable) -> Iterator[Dropped]:
    """Two genes whose mutations add up need not touch, or lie in one pathway."""
    if (column := edges.column("system", ["experimentalsystemtype"])) is not None:
        rows = edges.table.cells(column).map(lambda cell: cell.lower() == "genetic")
        if not rows.all():
            yield Dropped(rows, "of genetic interactions, and kept the physical ones", [column])


def _foreign(edges: EdgeTable) -> Iterator[Dropped]:
    """Organisms share symbols. The commonest pair stays, which may be a host and its virus."""
    table = edges.table
    found = [i for i, name in enumerate(table.header) if TAXON.fullmatch(heading_key(name))]
    if len(found) < 2:
        return
    codes, pairs = combinations(*map(table.cells, found[:2]))
    # A chemical has "-" or a negative number.
    taxa = [tuple(sorted({taxon for taxon in pair if taxon[:1].isalnum()})) for pair in pairs]
    rows: Counter[tuple[str, ...]] = Counter()
    for pair, times in zip(taxa, np.bincount(codes).tolist(), strict=True):
        rows[pair] += times * bool(pair)
    main = set(max(sorted(rows), key=rows.__getitem__))
    others = sorted(set().union(*taxa) - main)
    yield Dropped(
        np.array([not main.issuperset(pair) for pair in taxa])[codes],
        f"with other organisms ({sample(others)}) than the commonest, {sample(sorted(main))}",
        found[:2],
    )
