"""GraphML, as NetworkX, igraph, Cytoscape and yEd write it.

NetworkX's own reader loses nested graphs, leaves edges without their keys' defaults, and refuses
a graph with both directed and undirected edges.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mwcis.formats.decode import Document
from mwcis.formats.graphs.markup import Element, read_xml, root_signature
from mwcis.formats.graphs.records import Attributes, Edge, Node, Records, graph_of
from mwcis.formats.wording import sample

SIGNATURE = root_signature("graphml")
TRUTH = {"true": True, "1": True, "false": False, "0": False}
CONVERTERS: dict[str, Callable[[str], object]] = {
    "boolean": lambda text: TRUTH[text.lower()],
    **dict.fromkeys(["int", "integer", "long"], int),
    **dict.fromkeys(["float", "double", "real"], float),
}


class Key(NamedTuple):
    name: str
    type: str

    def value(self, element: Element, text: str) -> object:
        try:
            return CONVERTERS.get(self.type, str)(text)
        except (KeyError, ValueError):
            raise element.error(
                f"{self.name!r} is {sample([text])}, which is not of its type {self.type!r}. "
                "Correct the value or its declared type."
            ) from None


def read_graphml(document: Document) -> Records:
    """The file's one graph, with typed attributes and with nested graphs flattened."""
    root = read_xml(document)
    for second in list(root.all("graph"))[1:]:
        raise second.error("a second graph starts. Save each graph in its own file.")
    keys = _Keys(root)
    nodes, edges = [], []
    for element, default in _members(root):
        if element.tag == "node":
            values = _drawn_label(element) | keys.values(element)
            nodes.append(Node(element.required("id"), values, element.error))
        else:
            stated = element.attributes.get("directed", str(default == "directed"))
            is_directed = bool(Key("directed", "boolean").value(element, stated))
            ends = element.required("source"), element.required("target")
            edges.append(Edge(*ends, is_directed, keys.values(element), element.error))
    return graph_of(nodes, edges)


def _members(parent: Element) -> Iterator[tuple[Element, str]]:
    """Each node and edge, with the `edgedefault` of its graph."""
    for graph in parent.all("graph"):
        for element in graph.children:
            if element.tag == "hyperedge":
                raise element.error("mwcis does not read hyperedges. Write them as plain edges.")
            if element.tag in ("node", "edge"):
                yield element, graph.attributes.get("edgedefault", "undirected")
                yield from _members(element)


def _drawn_label(node: Element) -> Attributes:
    """yEd keeps a node's name only in its drawing."""
    inside = (element for data in node.all("data") for element in data.descendants())
    label = next((found.text for found in inside if found.tag == "NodeLabel" and found.text), "")
    return {"label": label} if label else {}


class _Keys:
    """The declared attributes. They may follow the graph."""

    def __init__(self, root: Element) -> None:
        self.keys: dict[tuple[str, str], Key] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        for element in root.all("key"):
            key_id, given = element.required("id"), element.attributes
            key = Key(given.get("attr.name", key_id), given.get("attr.type", "string"))
            domain = given.get("for", "all")
            if self.keys.setdefault((domain, key_id), key) != key:
                raise element.error(f"two different keys have the id {key_id!r}. Rename one.")
            # Old versions of Cytoscape declare their edge keys for nodes.
            self.keys.setdefault(("any", key_id), key)
            for default in filter(lambda default: default.text, element.all("default")):
                for tag, values in self.defaults.items():
                    if domain in (tag, "all"):
                        values[key.name] = key.value(element, default.text)

    def values(self, element: Element) -> Attributes:
        values = dict(self.defaults[element.tag])
        for data in filter(lambda data: data.text, element.all("data")):
            key_id = data.required("key")
            key = self.keys.get((element.tag, key_id)) or self.keys.get(("any", key_id))
            if key is None:
                raise element.error(
                    f"the key {key_id!r} is not declared. Add a <key> with that id."
                )
            values[key.name] = key.value(element, data.text)
        return values
