"""XGMML, as Cytoscape writes it."""

from mwcis.formats.decode import Document
from mwcis.formats.graphs.graphml import Key
from mwcis.formats.graphs.markup import Element, read_xml, root_signature
from mwcis.formats.graphs.records import Attributes, Edge, Node, Records, graph_of

SIGNATURE = root_signature("graph")


def read_xgmml(document: Document) -> Records:
    """Groups are flattened. An element that only links to another is passed over."""
    root = read_xml(document)
    default = root.attributes.get("directed", "1")
    nodes, edges = [], []
    for element in filter(lambda found: "xlink:href" not in found.attributes, root.descendants()):
        if element.tag == "node":
            name = element.attributes.get("id") or element.required("label")
            label = {"label": element.attributes["label"]} if "label" in element.attributes else {}
            nodes.append(Node(name, label | _values(element), element.error))
        elif element.tag == "edge":
            stated = element.attributes.get("cy:directed", default)
            is_directed = bool(Key("directed", "boolean").value(element, stated))
            ends = element.required("source"), element.required("target")
            weight = element.attributes.get("weight")
            own = {"weight": Key("weight", "real").value(element, weight)} if weight else {}
            edges.append(Edge(*ends, is_directed, own | _values(element), element.error))
    return graph_of(nodes, edges)


def _values(element: Element) -> Attributes:
    values: Attributes = {}
    for att in element.all("att"):
        key = Key(att.attributes.get("name", ""), att.attributes.get("type", "string"))
        if key.type == "list":
            values[key.name] = [item.attributes.get("value", "") for item in att.all("att")]
        elif key.name and (text := att.attributes.get("value")):
            values[key.name] = key.value(att, text)
    return values
