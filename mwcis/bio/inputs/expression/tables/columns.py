"""Which column of a result table holds what."""

import numpy as np

from mwcis.bio.inputs.expression.clusters import name_a_control
from mwcis.bio.inputs.expression.tables import comparisons
from mwcis.bio.inputs.expression.tables.candidates import comparison_in_columns, find_candidates
from mwcis.bio.inputs.expression.tables.directions import (
    direction_column,
    directions,
    has_direction_heading,
)
from mwcis.bio.inputs.expression.tables.gene_columns import GENE_KEYS, gene_columns
from mwcis.bio.inputs.expression.tables.header_row import (
    layout_of,
    refuse_sample_labels,
    with_header,
    with_unknown_header,
)
from mwcis.bio.inputs.expression.tables.headings import Meaning, meaning_of
from mwcis.bio.inputs.expression.tables.rivals import of_one_test, plainest
from mwcis.bio.inputs.expression.tables.selection import NUMBER_ROLES, P_ROLES, Found, Selection
from mwcis.bio.inputs.expression.tables.stand_ins import (
    as_ranking,
    refuse_unused_change,
    with_stand_in,
)
from mwcis.errors import InputError
from mwcis.formats.tables.table import Columns, Table, key
from mwcis.formats.wording import column_keyword


def select(table: Table, columns: Columns, contrast: str | None) -> Selection:
    table = with_header(table, columns)
    if not table.header:
        refuse_sample_labels(table)
        table = with_unknown_header(table, columns)
    chosen = {role: table.column(name) for role, name in columns.items()}
    if len(set(chosen.values())) < len(chosen):
        raise InputError(
            f"{column_keyword()} gives one column of {table.name} two roles. Name one for each."
        )
    layout = layout_of(table.header)
    header = list(map(layout.plain, table.header))
    candidates = find_candidates(table, header, chosen)
    label, group, rising = comparison_in_columns(table, candidates, chosen, contrast, layout)
    group = of_one_test(table, header, group, chosen)
    numbers = {
        role: plainest(table, role, found)
        for role, found in group.items()
        if role in NUMBER_ROLES and role not in chosen
    }
    numbers |= {
        role: Found(chosen[role], _if_logged(header[chosen[role]], role))
        for role in NUMBER_ROLES
        if role in chosen
    }
    if numbers.keys().isdisjoint(P_ROLES):
        numbers = as_ranking(table, numbers, chosen, layout)
    taken = {found.column for found in (*numbers.values(), *rising.values())}
    # A first column of text is taken for names, unless it says up and down.
    first = {0} if has_direction_heading(table, 0) or _says_up_or_down(table, 0) else set()
    genes = [chosen["gene"]] if "gene" in chosen else _genes(table, header, taken | first, label)
    known = {found.column for roles in candidates.values() for f in roles.values() for found in f}
    free = [i for i in range(len(header)) if i not in {*known, *taken, *genes}]
    # A layout gives an empty heading to a column that is of no use.
    unused = [i for i in table.filled_columns() if i in free and (header[i] or not table.header[i])]
    is_one_of_several = sum(not P_ROLES.isdisjoint(roles) for roles in candidates.values()) > 1
    direction = chosen.get("direction")
    if direction is None:
        direction = direction_column(table, unused, label if is_one_of_several else None)
    if "log2fc" not in numbers:
        numbers = with_stand_in(table, numbers, group, direction)
        ignored = {i for i, heading in enumerate(table.header) if heading and not header[i]}
        others = known if label is not None else {f.column for f in numbers.values()}
        refuse_unused_change(table, {*taken, *ignored, *others, direction}, header, chosen)
    is_cluster = label is not None and layout.name.startswith("Scanpy")
    is_cluster = is_cluster and not name_a_control(list(filter(None, candidates)))
    if label is None:
        is_cluster = comparisons.holds_markers(table, genes[0], numbers)
        free = [i for i in free if i != direction or comparisons.names_comparisons(header[i])]
        stacked = [table.column(name) for name in layout.comparison]
        stacked = [chosen["contrast"]] if "contrast" in chosen else stacked
        stacked = stacked or comparisons.comparison_columns(table, genes[0], free, contrast)
        if direction in stacked and "direction" not in chosen:  # A cluster may be called "down".
            direction = None
        table, label = comparisons.one_comparison(table, stacked, contrast)
    numbers = {role: numbers[role] for role in NUMBER_ROLES if role in numbers}
    return Selection(
        table,
        numbers,
        genes,
        label,
        layout,
        rising,
        direction,
        unused,
        frozenset(chosen),
        is_cluster,
    )


def _says_up_or_down(table: Table, column: int) -> bool:
    return direction_column(table, [column], None) is not None and bool(
        2 * np.count_nonzero(directions(table, column)) > len(table)
    )


def _if_logged(heading: str, role: str) -> Meaning | None:
    """A column of -log10(p) is no p-value as it stands, even where the user names it."""
    meaning = meaning_of(heading)
    return meaning if meaning and {role, meaning.role} <= P_ROLES else None


def _genes(table: Table, header: list[str], taken: set[int], label: str | None) -> list[int]:
    """Side by side, each comparison may list the genes in an order of its own."""
    if label is not None:
        own = {key(label) + name for name in GENE_KEYS} | {name + key(label) for name in GENE_KEYS}
        if found := [i for i, heading in enumerate(header) if key(heading) in own]:
            return found
    return gene_columns(table, header, taken)
