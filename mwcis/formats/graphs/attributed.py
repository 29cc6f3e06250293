"""The weights and scores in a graph whose nodes and edges have attributes."""

import math
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from mwcis.errors import InputError
from mwcis.formats.graphs.edge_table import is_switched_off
from mwcis.formats.graphs.listing import Listing, as_ends
from mwcis.formats.graphs.naming import NAME_KEYS
from mwcis.formats.graphs.records import Attributes, Records
from mwcis.formats.tables.table import Columns, key
from mwcis.formats.wording import column_keyword, sample
from mwcis.notes import logger

log = logger(__name__)

# Numbers that edges have and that weigh nothing.
NO_WEIGHT_KEYS = ("id", "suid", "key", "sign")


def attributed_listing(
    graph: Records, name: str, kind: str, columns: Columns, by_id: bool
) -> Listing:
    """`columns` names the attributes for the roles weight, score, node and node_cost."""
    node_records, edge_records = graph.nodes.values(), [record for *_, record in graph.edges]
    labels = _labels(graph, name, columns, by_id)
    weight = None if is_switched_off(columns, "weight") else _weight(edge_records, columns, name)
    score = _attribute(node_records, "score", columns, name)
    used = (
        f"{role} in {found!r}" if found else f"no {role}"
        for role, found in (("weights", weight), ("scores", score))
    )
    log.info("Graph %s: %s; %s", name, kind, ", ".join(used))
    if score is None and (others := _numeric(node_records)):
        log.info(
            f"  to score the nodes by one of %s, give {column_keyword(score='NAME')}",
            sample(others),
        )
    weights = None
    if weight is not None:
        edges = (((labels[u], labels[v]), record.get(weight)) for u, v, record in graph.edges)
        weights = np.array([_number(x, f"{name}: {weight!r} of the edge {e}") for e, x in edges])

    def numbers_in(attribute: str | None) -> dict[str, float]:
        return {
            node: _number(record[attribute], f"{name}: {attribute!r} of the node {node!r}")
            for node, record in zip(labels.values(), node_records, strict=True)
            if attribute is not None and attribute in record
        }

    costs = numbers_in(_attribute(node_records, "node_cost", columns, name))
    ids = sorted(labels, key=labels.__getitem__)
    place = {node: i for i, node in enumerate(ids)}
    ends = as_ends((place[u], place[v]) for u, v, _ in graph.edges)
    nodes = [labels[node] for node in ids]
    is_directed = graph.is_directed and all(x.get("directed", True) for x in edge_records)
    return Listing(name, nodes, ends, weights, numbers_in(score), None, is_directed, costs)


def _weight(records: Collection[Attributes], columns: Columns, name: str) -> str | None:
    weight = _attribute(records, "weight", columns, name)
    others = [other for other in _numeric(records) if key(other) not in NO_WEIGHT_KEYS]
    if weight is None and others:
        raise InputError(
            f"{name}: the edges have {sample(others)} but no 'weight'. Choose one with "
            f"{column_keyword(weight='NAME')}, or do without by {column_keyword(weight='none')}."
        )
    return weight


def _labels(graph: Records, name: str, columns: Columns, by_id: bool) -> dict[Any, str]:
    if "node" not in columns:
        for wanted in () if by_id else NAME_KEYS:
            named = {
                v: str(x)
                for v, row in graph.nodes.items()
                for a, x in row.items()
                if key(a) == wanted
            }
            if len(set(named.values())) == len(graph.nodes):
                return named
        return {node: str(node) for node in graph.nodes}
    attribute = _attribute(graph.nodes.values(), "node", columns, name)
    labels = {node: str(record.get(attribute or "", node)) for node, record in graph.nodes.items()}
    if shared := [label for label, times in Counter(labels.values()).items() if times > 1]:
        raise InputError(
            f"{name}: several nodes have the {attribute!r} {sample(shared)}. Give "
            f"{column_keyword(node='NAME')}, with an attribute that tells them apart, or leave it "
            "out."
        )
    return labels


def _attribute(
    records: Collection[Attributes], role: str, columns: Columns, name: str
) -> str | None:
    present = sorted({attribute for record in records for attribute in record})
    wanted = str(columns.get(role, role))
    if wanted in present:
        return wanted
    matches = [attribute for attribute in present if key(attribute) == key(wanted)]
    if len(matches) > 1 or (not matches and role in columns):
        raise InputError(
            f"{name} has no single attribute {wanted!r}, among {sample(present, 12) or 'none'}. "
            f"Name one exactly with {column_keyword(**{role: 'NAME'})}."
        )
    return matches[0] if matches else None


def _numeric(records: Collection[Attributes]) -> list[str]:
    return sorted(
        {name for record in records for name, v in record.items() if type(v) in (int, float)}
    )


def _number(value: Any, place: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        found = "missing" if value is None else sample([str(value)])
        raise InputError(f"{place} is {found}. Give it a finite number.")
    return number
