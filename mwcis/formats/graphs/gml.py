"""GML, as NetworkX, igraph, Cytoscape and yEd write it.

NetworkX's own reader refuses repeated edges and any letter beyond ASCII, which the others write.
It also reads 1e-3 as 1.
"""

import html
import re
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.graphs.records import Edge, Node, Records, graph_of
from mwcis.formats.limits import DEEPEST_NESTING
from mwcis.formats.wording import sample

SIGNATURE = r'(\s*+(#.*\n|(?!graph\b)[A-Za-z]\w*+[ \t]++("[^"\n]*+"|[\d.]++)))*+\s*+graph\s*+\['
TOKEN = re.compile(r'#.*|(?P<token>"[^"]*+"?|[\[\]]|[^\s\[\]"]+)')
KEY = re.compile(r"[A-Za-z_][\w.-]*")

# Each key, its value, and its place in the text.
Items = list[tuple[str, Any, int]]


def read_gml(document: Document) -> Records:
    def error(place: int, message: str) -> InputError:
        line = document.text.count("\n", 0, place) + 1
        return InputError(f"{document.name}, line {line}: {message}")

    graphs = [(value, at) for name, value, at in _parse(document.text, error) if name == "graph"]
    if len(graphs) != 1 or not isinstance(items := graphs[0][0], list):
        raise error(
            graphs[-1][1] if graphs else 0, "expected one graph. Save each in its own file."
        )
    is_directed = any(name == "directed" and value == 1 for name, value, _ in items)
    nodes, edges = [], []
    for name, inner, place in items:
        if name in ("node", "edge") and isinstance(inner, list):
            values = {key: value for key, value, _ in inner if not isinstance(value, list)}
            needed = ["id"] if name == "node" else ["source", "target"]
            if lacking := [key for key in needed if key not in values]:
                raise error(
                    place, f"this {name} has no {lacking[0]!r}. Add it, or remove the {name}."
                )
            ids: list[Hashable] = [values.pop(key) for key in needed]
            if name == "node":
                nodes.append(Node(ids[0], values, partial(error, place)))
            else:
                edges.append(Edge(ids[0], ids[1], is_directed, values, partial(error, place)))
    return graph_of(nodes, edges)


def _parse(text: str, error: Callable[[int, str], InputError]) -> Items:
    path: list[Items] = [[]]
    key: re.Match[str] | None = None
    for found in filter(lambda found: found["token"], TOKEN.finditer(text)):
        token = found["token"]
        if key is None and token == "]" and len(path) > 1:
            path.pop()
        elif key is None and KEY.fullmatch(token):
            key = found
        elif key is None or token == "]" or token.count('"') == 1:
            raise error(
                found.start(), f"{sample([token])} is out of place. Export the graph again."
            )
        elif len(path) > DEEPEST_NESTING:
            raise error(
                found.start(), f"it is nested over {DEEPEST_NESTING} levels deep. Flatten it."
            )
        else:
            value = [] if token == "[" else _value(token)
            path[-1].append((key[0], value, key.start()))
            path += [value] if isinstance(value, list) else []
            key = None
    if key is not None or len(path) > 1:
        raise error(len(text), "a bracket is not closed. Check that the file is complete.")
    return path[0]


def _value(token: str) -> Any:
    if token.startswith('"'):
        return html.unescape(token[1:-1])
    for kind in (int, float):
        try:
            return kind(token)
        except ValueError:
            continue
    return token
