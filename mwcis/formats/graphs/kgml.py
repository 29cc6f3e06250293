"""KGML, the pathway maps of KEGG."""

from itertools import product

from mwcis.formats.decode import Document
from mwcis.formats.graphs.markup import Element, read_xml, root_signature
from mwcis.formats.graphs.records import Edge, Node, Records, graph_of
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)

SIGNATURE = root_signature("pathway")
# In a relation between a regulator and a gene, "expression" is the opposite of "repression".
SIGNS = {"activation": 1, "expression": 1, "inhibition": -1, "repression": -1}
UNDIRECTED = frozenset({"binding/association", "dissociation", "compound", "hidden compound"})
# The maps of diseases draw the interactions that a mutation has ended.
MISSING = "missing interaction"


def read_kgml(document: Document) -> Records:
    """A box of the map stands for its first gene, and a group for each of its boxes."""
    root = read_xml(document)
    entries = {entry.required("id"): entry for entry in root.all("entry")}
    genes = {name: found for name, entry in entries.items() if (found := _gene(entry))}
    nodes = {name: Node(name, {"kegg": kegg}, root.error) for name, kegg in genes.values()}
    if others := sum(len(entries[name].attributes["name"].split()) - 1 for name in genes):
        log.info(
            "%s: left out %s that the map does not name, behind the first of a box",
            *(document.name, count(others, "gene")),
        )

    def genes_of(relation: Element, side: str) -> list[str]:
        if (entry := entries.get(name := relation.required(side))) is None:
            raise relation.error(f"no entry has the id {name!r}. Add it, or remove the relation.")
        boxes = [name, *(part.required("id") for part in entry.all("component"))]
        return [genes[box][0] for box in boxes if box in genes]

    edges, missing = [], 0
    for relation in root.all("relation"):
        kinds = {subtype.required("name") for subtype in relation.all("subtype")}
        if MISSING in kinds:
            missing += 1
            continue
        signs = sorted({SIGNS[kind] for kind in kinds & SIGNS.keys()}) or [0]
        is_directed = not kinds <= UNDIRECTED
        for u, v, sign in product(
            genes_of(relation, "entry1"), genes_of(relation, "entry2"), signs
        ):
            edges.append(Edge(u, v, is_directed, {"sign": sign}, relation.error))
    if missing:
        log.info("%s: skipped %s", document.name, count(missing, MISSING))
    return graph_of(nodes.values(), edges)


def _gene(entry: Element) -> tuple[str, str] | None:
    """Its symbol, which is the first of the names on its box, and its KEGG identifier."""
    if entry.attributes.get("type") != "gene" or not (names := entry.required("name").split()):
        return None
    drawn = next((found.attributes.get("name", "") for found in entry.all("graphics")), "")
    identifier = names[0].rpartition(":")[2]
    return drawn.partition(",")[0].removesuffix("...").strip() or identifier, identifier
