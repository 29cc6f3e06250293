"""Graphs for `mwcis solve` and `mwcis treewidth`, from whichever format a file's content shows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from mwcis.errors import InputError
from mwcis.formats.decode import DETECTED, Dialect, Document, FilePath, load
from mwcis.formats.graphs.attributed import attributed_listing
from mwcis.formats.graphs.catalog import FORMATS, format_of, read_edges
from mwcis.formats.graphs.comments import without_end_comments
from mwcis.formats.graphs.edge_table import EdgeTable, is_switched_off
from mwcis.formats.graphs.listing import Listing
from mwcis.formats.graphs.orientation import (
    check_prizes_have_costs,
    check_scores,
    with_costs_negated,
)
from mwcis.formats.graphs.records import Records
from mwcis.formats.graphs.scores import COST_KEYS, with_scores
from mwcis.formats.graphs.weights import weighted_listing
from mwcis.formats.tables import roles
from mwcis.formats.tables.read import read_table
from mwcis.formats.tables.table import Columns, key
from mwcis.formats.wording import column_keyword, sample
from mwcis.model.arrays import Arcs
from mwcis.model.convert import unused_numbers
from mwcis.model.matrices import Listed
from mwcis.model.meanings import PRIZE, SCORE, are_costs, words_of

EDGE_ROLES = ("source", "target", "weight", "cost")
NODE_ROLES = ("node", "score", "node_cost")


def read_scored(
    path: FilePath,
    scores: FilePath | None = None,
    *,
    columns: Columns | None = None,
    dialect: Dialect = DETECTED,
    with_costs: bool = False,
) -> Listing:
    """A graph file, with the node scores of a second file if there is one.

    `with_costs` looks for the nodes' costs in both.
    """
    if path == scores == "-":
        raise InputError("Standard input can hold only one file. Give a path for the other.")
    columns = roles.checked_roles(columns, EDGE_ROLES + NODE_ROLES)
    if is_switched_off(columns, "node_cost"):
        columns, with_costs = _without(columns, "node_cost"), False
    if scores is None:
        listing = read_listing(load(path, dialect), columns, with_costs=with_costs)
    else:
        of_graph = _without(columns, *NODE_ROLES)
        listing = read_listing(
            load(path, dialect), of_graph, needs_scores=False, with_costs=with_costs
        )
        table = read_table(without_end_comments(load(scores, dialect)))
        listing = with_scores(listing, table, columns, with_costs=with_costs)
    # Arrow would keep what it has freed, several times the file's size, throughout the search.
    pa.default_memory_pool().release_unused()
    return listing


def read_structure(
    path: FilePath, *, columns: Columns | None = None, dialect: Dialect = DETECTED
) -> Listed:
    """The nodes and edges of any graph file, whatever its weights."""
    unweighted = {**(columns or {}), "weight": "none"}
    listing = read_listing(load(path, dialect), unweighted, needs_scores=False)
    tails, heads = listing.ends.T
    edges, scores = Arcs(tails, heads, np.zeros(len(tails))), np.zeros(len(listing.nodes))
    return Listed(listing.nodes, edges, scores, is_directed=False, is_multigraph=True)


def read_listing(
    document: Document, columns: Columns, *, needs_scores: bool = True, with_costs: bool = False
) -> Listing:
    """With `needs_scores`, nodes that seem to hold them under another name are refused."""
    is_weighted, name = not is_switched_off(columns, "weight"), format_of(document)
    named = {role: column for role, column in columns.items() if is_weighted or role != "weight"}
    if "cost" in columns:
        if "weight" in columns:
            raise InputError("An edge has a weight or a cost. Name a column for only one of them.")
        columns = {**columns, "weight": columns["cost"]}
    if name is None:
        _refuse_other_roles(named, EDGE_ROLES, f"{document.name}, a table")
        document = without_end_comments(document)
    found = read_edges(document, _without(columns, "cost"), "weight")
    if isinstance(found, EdgeTable):
        return weighted_listing(found, columns)
    known = ("weight", "cost", *NODE_ROLES) if isinstance(found, Records) else ()
    _refuse_other_roles(named, known, f"{document.name}, which is {name}")
    if isinstance(found, Records):
        if with_costs:
            present = (x for values in found.nodes.values() for x in values if key(x) in COST_KEYS)
            columns = dict(zip(["node_cost"], present, strict=False)) | dict(columns)
        return _attributed(found, document.name, str(name), columns, needs_scores)
    return found if is_weighted else replace(found, weights=None)


def _attributed(
    graph: Records, name: str, kind: str, columns: Columns, needs_scores: bool
) -> Listing:
    chosen = dict(_without(columns, "cost"))
    if is_switched_off(columns, "score"):
        del chosen["score"]
    elif needs_scores and "score" not in columns:
        chosen |= _prizes(graph, name)
    if "weight" not in columns:
        numbers = unused_numbers([values for *_, values in graph.edges])
        if len(numbers) == 1 and are_costs(numbers[0], np.ones(1), is_named=False):
            chosen["weight"] = numbers[0]
    listing = attributed_listing(graph, name, kind, chosen, FORMATS[kind].names_by_id)
    listing = with_costs_negated(listing, str(chosen.get("weight", "")), columns)
    if is_switched_off(columns, "score"):
        return replace(listing, scores={})
    heading, scores = str(chosen.get("score", "")), np.array(list(listing.scores.values()))
    check_scores(name, heading, scores, is_named="score" in columns)
    check_prizes_have_costs(listing, heading, columns)
    return listing


def _prizes(graph: Records, name: str) -> dict[str, str]:
    """The role score, if the nodes have prizes and no scores."""
    numbers = unused_numbers(graph.nodes.values())
    likely = [attribute for attribute in numbers if SCORE.search(words_of(attribute))]
    if not likely or "score" in map(key, likely):
        return {}
    if len(likely) == 1 and PRIZE.search(words_of(likely[0])):
        return {"score": likely[0]}
    raise InputError(
        f"{name}: the nodes have {sample(likely)} but no 'score'. Choose one with "
        f"{column_keyword(score='NAME')}, or do without by {column_keyword(score='none')}."
    )


def _refuse_other_roles(columns: Columns, known: tuple[str, ...], what: str) -> None:
    for role in columns:
        if role not in known:
            remedy = f"Its roles are {', '.join(known)}." if known else "Leave it out."
            raise InputError(
                f"{column_keyword(**{role: columns[role]})} does not apply to {what}. {remedy}"
            )


def _without(columns: Columns, *dropped: str) -> Columns:
    return {role: column for role, column in columns.items() if role not in dropped}
