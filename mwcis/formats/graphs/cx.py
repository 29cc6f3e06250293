"""CX and CX2, the JSON formats of Cytoscape and NDEx."""

import json
import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from mwcis.errors import InputError
from mwcis.formats.decode import SIGNATURES, Document
from mwcis.formats.graphs.records import Records
from mwcis.formats.limits import DEEPEST_NESTING
from mwcis.formats.wording import sample

# The closing quote is optional so that an unclosed string is scanned once, not from every quote.
STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|(?P<open>[\[{])|(?P<close>[\]}])')
SIGNATURE = SIGNATURES["json"]
ASPECTS = ("attributeDeclarations", "nodes", "edges", "nodeAttributes", "edgeAttributes", "status")
REMEDY = "Export the network again as CX2."

Item = dict[str, Any]


def read_cx(document: Document) -> Records:
    """Read the nodes, under their ids, and the edges. Aliases and defaults are applied."""
    name = document.name
    aspects, is_first_version = _aspects(_parse(document), name)
    if is_first_version:
        aspects["nodes"] = _as_in_cx2(aspects, "node", {"n": "name", "r": "represents"}, name)
        aspects["edges"] = _as_in_cx2(aspects, "edge", {"i": "interaction"}, name)
    graph = Records({}, [], is_directed=True)
    declared = _Declarations(aspects, "nodes", name)
    for node in aspects["nodes"]:
        node_id = node.get("id")
        if not isinstance(node_id, int) or node_id in graph.nodes:
            raise InputError(f"{name}: the node {_quote(node)} has no id of its own. {REMEDY}")
        graph.nodes[node_id] = declared.values(node)
    declared = _Declarations(aspects, "edges", name)
    for edge in aspects["edges"]:
        u, v = edge.get("s"), edge.get("t")
        if not all(isinstance(end, int) and end in graph.nodes for end in (u, v)):
            raise InputError(
                f"{name}: the edge {_quote(edge)} does not join two of the nodes. {REMEDY}"
            )
        graph.edges.append((u, v, declared.values(edge)))
    return graph


def _parse(document: Document) -> object:
    depth = 0
    for token in STRING_OR_BRACKET.finditer(document.text):
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if depth > DEEPEST_NESTING:
            raise InputError(
                f"{document.name} is nested over {DEEPEST_NESTING} levels deep at character "
                f"{token.end():,}. {REMEDY}"
            )
    try:
        return json.loads(document.text)
    except ValueError as error:
        raise InputError(
            f"{document.name} is not valid JSON ({error}). "
            "Check that the file is complete, or export it again."
        ) from None


def _aspects(content: object, name: str) -> tuple[dict[str, list[Item]], bool]:
    """The items of each aspect, gathered from all its fragments; and whether it is version 1."""
    head = content[0] if isinstance(content, list) and content else None
    starts = {"CXVersion", "numberVerification", "metaData", "nodes"}
    if not isinstance(content, list) or not isinstance(head, dict) or starts.isdisjoint(head):
        raise InputError(
            f"{name} is JSON but not CX2 or CX, which are lists of aspects. "
            "Export the network as CX2, as GraphML or as a table of edges."
        )
    aspects: dict[str, list[Item]] = defaultdict(list)
    for fragment in content:
        for aspect, items in _object(fragment, name).items():
            if aspect in ASPECTS:
                if not isinstance(items, list):
                    raise InputError(f"{name}: {aspect!r} is not a list. {REMEDY}")
                aspects[aspect] += [_object(item, name) for item in items]
    if any(status.get("success") is False for status in aspects["status"]):
        raise InputError(f"{name}: its 'status' says that the export failed. {REMEDY}")
    return aspects, "CXVersion" not in head


def _as_in_cx2(
    aspects: dict[str, list[Item]], kind: str, own: dict[str, str], name: str
) -> list[Item]:
    """The first version lists the attributes apart, each with the ids that it is a property of."""
    values: dict[int, Item] = defaultdict(dict)
    for attribute in aspects[f"{kind}Attributes"]:
        owners, value = attribute.get("po"), attribute.get("v")
        if attribute.get("d") in ("double", "float", "integer", "long") and isinstance(value, str):
            with suppress(ValueError):
                value = float(value)
        for owner in owners if isinstance(owners, list) else [owners]:
            if not isinstance(owner, int):
                raise InputError(
                    f"{name}: the attribute {_quote(attribute)} has no owner. {REMEDY}"
                )
            values[owner][str(attribute.get("n"))] = value
    items = []
    for item in aspects[f"{kind}s"]:
        found = values[item["@id"]] if isinstance(item.get("@id"), int) else {}
        named = {full: item[short] for short, full in own.items() if short in item}
        items.append(item | {"id": item.get("@id"), "v": found | named})
    return items


class _Declarations:
    """The aliases and defaults of the attributes of either nodes or edges."""

    def __init__(self, aspects: dict[str, list[Item]], aspect: str, name: str) -> None:
        self.name = name
        self.full_names: dict[str, str] = {}
        self.defaults: Item = {}
        for declarations in aspects["attributeDeclarations"]:
            for attribute, declaration in _object(declarations.get(aspect, {}), name).items():
                if "a" in _object(declaration, name):
                    self.full_names[str(declaration["a"])] = attribute
                if declaration.get("v") is not None:
                    self.defaults[attribute] = declaration["v"]

    def values(self, item: Item) -> Item:
        given = _object(item.get("v") or {}, self.name)
        return self.defaults | {
            self.full_names.get(alias, alias): value
            for alias, value in given.items()
            if value is not None
        }


def _object(value: object, name: str) -> Item:
    if not isinstance(value, dict):
        raise InputError(f"{name}: found {_quote(value)} where CX2 has an object. {REMEDY}")
    return value


def _quote(value: object) -> str:
    return sample([json.dumps(value)])
