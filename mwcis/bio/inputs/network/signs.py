"""The sign and direction of each row of a network's table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwcis.bio.inputs.network.directions import (
    Direction,
    Directions,
    arrow_directions,
    read_directions,
)
from mwcis.bio.inputs.network.flags import is_flag_column, true_rows
from mwcis.errors import InputError
from mwcis.formats.graphs.edge_table import (
    NO_COLUMN,
    REFERENCE_KEYS,
    SIGN_KEYS,
    TYPE_KEYS,
    EdgeTable,
    is_switched_off,
)
from mwcis.formats.graphs.ends import heading_key
from mwcis.formats.graphs.relations import (
    ACTIVATES,
    BOTH,
    INHIBITS,
    UNDIRECTED,
    UNSIGNED,
    Effects,
    arrow_effects,
    effects_of,
    is_arrow,
    word_effects,
)
from mwcis.formats.tables.column import Column, combinations
from mwcis.formats.tables.numerals import NUMBER, bare, is_number
from mwcis.formats.tables.table import Columns, Table
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.notes import logger

log = logger(__name__)

FLAG_KEYS = ("isstimulation", "isinhibition")
CONSENSUS_KEYS = ("consensusstimulation", "consensusinhibition")
# Under these headings, "+" and "-" are signs. Under another they could be strands.
MARK_KEYS = ("function", "mode", "regulation", "modeofregulation", "action", "direction")
# Under these, a number of any size counts by its sign, if some are negative.
WEIGHT_KEYS = (
    *("weight", "edgeweight", "moa", "modeofaction", "tfmode", "cor", "corr", "correlation"),
    *("r", "rho", "pearson", "spearman", "coef", "coefficient", "coefmean"),
)
# Where the ends have these headings, weights of 1 throughout are no activations.
SYMMETRIC_ENDS = re.compile(r".*(protein|interactor|node|partner).*[12ab]")
FEW_WORDS = 3
# Initials and stumps that may be signs.
ABBREVIATIONS = re.compile(r"[airpn]|act|rep|inh|stim", re.IGNORECASE)
# In Reactome's annotation, for the forward and the backward head: the term that has no sign, and
# the terms that do make the head an activation.
UNSIGNED_HEADS = {
    False: (
        "expression regulates",
        re.compile(r"\b(activat(e|ion)|catalyze|GErel: expression)\b(?! by)"),
    ),
    True: ("expression regulated by", re.compile(r"\b(activated|catalyzed by|expression by)\b")),
}


class Signs(NamedTuple):
    """Row i has `effects[codes[i]]`. `columns` are those that the signs came from."""

    codes: np.ndarray
    effects: list[Effects]
    description: str
    columns: Sequence[int] = ()
    direction_columns: Sequence[int] = ()


def read_signs(edges: EdgeTable, columns: Columns) -> Signs:
    table, directions = edges.table, read_directions(edges)
    is_unsigned = is_switched_off(columns, "sign")
    if "sign" not in columns and (flags := _pair(table, FLAG_KEYS)):
        signs = _from_flags(table, flags)
    elif is_unsigned or (column := _sign_column(edges, directions)) is None:
        is_directed = (edges.layout.is_directed or edges.ends[0].directed) and not is_unsigned
        effects = (UNSIGNED if is_directed or directions else UNDIRECTED,)
        signs = Signs(np.zeros(len(table), np.int8), [effects], "no signs")
    else:
        signs = _from_column(edges, column, is_named="sign" in columns)
    if directions is None and signs.columns:
        directions = arrow_directions(edges, signs.columns)
    if directions is None:
        return signs
    return signs._replace(
        codes=signs.codes + len(signs.effects) * directions.codes.astype(np.int32),
        effects=[way.applied_to(effects) for way in Direction for effects in signs.effects],
        direction_columns=directions.columns,
    )


def _remedy() -> str:
    return (
        f"Name the column of signs with {column_keyword(sign='NAME')}, or give "
        f"{column_keyword(sign=NO_COLUMN)} for an unsigned network."
    )


def _pair(table: Table, keys: Sequence[str]) -> list[int]:
    found = [column for name in keys if (column := table.find([name])) is not None]
    return found if len(found) == len(keys) else []


def _from_flags(table: Table, flags: list[int]) -> Signs:
    """OmniPath's consensus only settles conflicts: many plainly signed rows have none."""
    stated = np.array([true_rows(table, column) for column in flags])
    description = f"sign in {table.title(flags[0])} and {table.title(flags[1])}"
    if consensus := _pair(table, CONSENSUS_KEYS):
        agreed = np.array([true_rows(table, column) for column in consensus])
        conflicts = int(stated.all(axis=0).sum())
        stated = np.where(stated.all(axis=0) & agreed.any(axis=0), agreed, stated)
        if conflicts:
            settled = conflicts - int(stated.all(axis=0).sum())
            description += f" (the consensus settles {settled:,} of {count(conflicts, 'conflict')})"
    effects: list[Effects] = [(UNSIGNED,), (INHIBITS,), (ACTIVATES,), BOTH]
    return Signs(2 * stated[0] + stated[1], effects, description, flags)


def _sign_column(edges: EdgeTable, directions: Directions | None) -> int | None:
    table = edges.table
    if "sign" not in edges.roles and not edges.layout.has_signs:
        return None
    if (column := edges.column("sign", SIGN_KEYS)) is not None:
        return column
    types = edges.column("sign", TYPE_KEYS)
    if types is not None and _has_signs(table, types):
        return types
    if "suffix" in edges.roles:
        return edges.roles["suffix"]
    known = {types, edges.column("references", REFERENCE_KEYS)}
    known.update(directions.columns if directions else ())
    others = [column for column in edges.others() if column not in known]
    spelled = [column for column in others if _spells_signs(table, column)]
    if len(spelled) == 1 or (spelled and _agree(table, spelled)):
        return spelled[0]
    weight = edges.column("weight", WEIGHT_KEYS)
    # To ignore a column that may hold the signs would misread the network.
    doubtful = spelled or [c for c in others if c != weight and _looks_signed(table, c)]
    if weight is not None and not spelled:
        is_explained = edges.is_graph or types is not None or directions is not None
        if _weights_are_signs(edges, weight, is_explained or bool(doubtful)):
            return weight
    if doubtful:
        raise InputError(
            f"{table.name} has no sign column that mwcis is sure of, among "
            f"{', '.join(map(table.title, doubtful[:8]))}. {_remedy()}"
        )
    is_relation = types is not None and any(map(effects_of, _commonest(table, types)))
    return types if is_relation else None


def _commonest(table: Table, column: int) -> list[str]:
    """These cells are enough to tell what kind of column it is."""
    return [cell for cell, _ in table.cells(column).given().most_common(500)]


def _is_signed(effects: Effects | None) -> bool:
    return any(effect.sign for effect in effects or ())


def _has_signs(table: Table, column: int) -> bool:
    cells = _commonest(table, column)
    if all(map(NUMBER.fullmatch, cells)):  # They could be the codes of kinds of edge.
        return bool(cells) and all(map(effects_of, cells))
    return any(_is_signed(effects_of(cell)) for cell in cells)


def _spells_signs(table: Table, column: int) -> bool:
    """Arrows and words mean the same under any heading, if they are the bulk of the column."""
    cells, heading = table.cells(column), heading_key(table.header[column])
    if cells.is_numeric():
        return heading in MARK_KEYS and _has_signs(table, column)
    counts = dict(cells.given().most_common(500))
    if counts and all(map(arrow_effects, counts)):
        return any(map(is_arrow, counts)) or heading in MARK_KEYS
    read = effects_of if heading in MARK_KEYS else word_effects
    meanings = {cell: read(cell) for cell in counts}
    known = sum(counts[cell] for cell in counts if meanings[cell])
    is_annotation = heading == "annotation"  # Reactome's restates its arrows.
    return (
        not is_annotation
        and 2 * known > sum(counts.values())
        and any(map(_is_signed, meanings.values()))
    )


def _agree(table: Table, columns: list[int]) -> bool:
    _, rows = combinations(*map(table.cells, columns))
    return all(len(set(map(effects_of, cells))) == 1 for cells in rows)


def _weights_are_signs(edges: EdgeTable, column: int, is_explained: bool) -> bool:
    """Weights that are never negative are confidences, unless each is 0 or 1."""
    table = edges.table
    if not table.cells(column).is_numeric():
        return _has_signs(table, column)
    weights = table.numbers(column)
    if (weights < 0).any():
        return True
    # Graph libraries give every edge a weight, and an edge of a known type needs no other sign.
    is_symmetric = SYMMETRIC_ENDS.fullmatch(heading_key(table.header[edges.ends[0].source]))
    if is_explained or is_symmetric:
        return False
    is_plain = heading_key(table.header[column]) == "weight"
    return is_plain and bool(np.isin(weights[~np.isnan(weights)], (0, 1)).all())


def _looks_signed(table: Table, column: int) -> bool:
    cells, heading = _commonest(table, column), heading_key(table.header[column])
    if is_flag_column(table.cells(column)):
        return bool(re.search("inhibit|activat|stimulat|repress|positive", heading))
    if not heading.endswith("id") and _has_numbers_of_both_signs(table.cells(column)):
        return True
    is_few = 1 < len(cells) <= FEW_WORDS and not any(map(effects_of, cells))
    if is_few and (heading in MARK_KEYS or all(map(ABBREVIATIONS.fullmatch, cells))):
        return True
    meanings = {effects_of(cell) for cell in cells}
    has_words = any(word_effects(cell) in ((ACTIVATES,), (INHIBITS,)) for cell in cells)
    # A column of "-" alone is an empty one.
    return has_words or (None not in meanings and (INHIBITS,) in meanings and cells != ["-"])


def _has_numbers_of_both_signs(cells: Column) -> bool:
    if not cells.is_numeric():
        return False
    plain = cells.words.plain_numbers[cells.tally() > 0]
    others = [bare(cell) for cell in cells.untyped().values() if is_number(cell)]
    are_negative = {*np.unique(plain[~np.isnan(plain)] < 0).tolist()}
    return len(are_negative | {cell.startswith("-") for cell in others}) == 2


def _from_column(edges: EdgeTable, column: int, is_named: bool) -> Signs:
    table = edges.table
    cells, heading = table.cells(column), heading_key(table.header[column])
    counts = cells.given()
    has_arrows = any(map(is_arrow, counts)) or (heading == "direction" and counts.keys() == {"-"})
    if has_arrows and "+" in counts and "-" in counts:
        raise InputError(
            f"{table.name}: {table.title(column)} holds both arrows and '+', so '-' could mean "
            "inhibition or no sign. Write all its signs in one notation."
        )
    is_weight = heading == "mor" or any(
        effects_of(c, any_number=True) == (INHIBITS,) for c in counts
    )
    meanings = {
        cell: (has_arrows and arrow_effects(cell))
        or effects_of(cell, any_number=is_named or is_weight)
        for cell in counts
    }
    if unknown := [cell for cell in counts if meanings[cell] is None]:
        _report_unknown(table, column, unknown, sum(counts[cell] for cell in unknown))
    is_uniform = len(set(meanings.values())) == 1 and all(map(NUMBER.fullmatch, counts))
    if is_uniform and heading not in SIGN_KEYS and len(table) > 1:
        log.warning(
            "%s: %s gives every interaction the same sign. If it holds no signs, give %s.",
            *(table.name, table.title(column), column_keyword(sign=NO_COLUMN)),
        )
    description = f"sign in {table.title(column)}"
    is_annotated = has_arrows and edges.layout.annotation
    annotation = table.find([edges.layout.annotation]) if is_annotated else None
    if annotation is None:
        effects = [meanings.get(cell) or (UNSIGNED,) for cell in cells.words.texts]
        return Signs(cells.codes, effects, description, [column])
    codes, pairs = combinations(cells, table.cells(annotation))
    effects = [_annotated(meanings.get(arrow) or (UNSIGNED,), words) for arrow, words in pairs]
    is_changed = np.array(
        [new != meanings.get(pair[0], new) for new, pair in zip(effects, pairs, strict=True)]
    )
    if changed := int(is_changed[codes].sum()):
        description += f" (none in {count(changed, 'row')} of 'expression regulates')"
    return Signs(codes, effects, description, [column, annotation])


def _annotated(effects: Effects, annotation: str) -> Effects:
    """Reactome draws a head for each regulator of a gene's expression, whatever its effect."""

    def is_unsigned(backward: bool) -> bool:
        term, activation = UNSIGNED_HEADS[backward]
        return term in annotation and not activation.search(annotation)

    return tuple(
        e._replace(sign=0) if e.sign > 0 and is_unsigned(e.backward) else e for e in effects
    )


def _report_unknown(table: Table, column: int, unknown: list[str], rows: int) -> None:
    if numbers := [cell for cell in unknown if NUMBER.fullmatch(cell.strip("()-"))]:
        raise table.cell_error(
            column,
            numbers[0],
            f"which is not a sign. Write 1, -1 or 0. {_remedy()} In a column so named, any number "
            "counts by its sign.",
        )
    log.warning(
        "%s: %s unsigned, since mwcis does not know %s in %s. For a sign, write 'activates' or "
        "'inhibits'.",
        *(table.name, f"{count(rows, 'row')} left", sample(sorted(unknown)), table.title(column)),
    )
