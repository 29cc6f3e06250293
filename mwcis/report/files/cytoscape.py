"""A module for Cytoscape: CX2, which carries the look, and GraphML, which carries only data."""

import io
import json
import math
from collections.abc import Mapping
from typing import Any

import networkx as nx

from mwcis.bio.analysis import Module
from mwcis.formats.wording import printable
from mwcis.report.content.genes import BOTH_WAYS, ONE_WAY, effect
from mwcis.report.content.regulators import title
from mwcis.report.figures.modules import colours, positions
from mwcis.report.figures.plot.canvas import ORANGE
from mwcis.report.figures.plot.diagram import lightness
from mwcis.report.files.tables import gene_rows

Attributes = dict[str, Any]

# Cytoscape's labels are larger than the figure's, so its drawing is too.
PIXELS_PER_POINT = 1.6
LABEL_SIZE = 12
CX2_TYPES = {str: "string", float: "double", int: "integer", bool: "boolean"}
ARROWS = {1: "triangle", -1: "tee"}
DEFAULT_STYLE = {
    "network": {"NETWORK_BACKGROUND_COLOR": "#FFFFFF"},
    "node": {
        "NODE_SHAPE": "round-rectangle",
        "NODE_HEIGHT": 24.0,
        "NODE_BORDER_COLOR": "#555555",
        "NODE_BORDER_WIDTH": 1.0,
        "NODE_LABEL_FONT_SIZE": LABEL_SIZE,
    },
    "edge": {
        "EDGE_WIDTH": 1.5,
        "EDGE_LINE_COLOR": "#666666",
        "EDGE_LINE_STYLE": "solid",
        "EDGE_SOURCE_ARROW_SHAPE": "none",
        "EDGE_TARGET_ARROW_SHAPE": "none",
    },
}


def cx2(module: Module, name: str) -> str:
    genes, edges = _genes(module), _edges(module)
    ids = {gene: i for i, gene in enumerate(genes)}
    nodes = [
        {"id": ids[gene], "x": values.pop("x"), "y": values.pop("y"), "v": values}
        for gene, values in genes.items()
    ]
    aspects: dict[str, list[Any]] = {
        "attributeDeclarations": [
            {
                "networkAttributes": _declared([{"name": name}]),
                "nodes": _declared(list(genes.values())),
                "edges": _declared(list(edges.values())),
            }
        ],
        "networkAttributes": [{"name": name}],
        "nodes": nodes,
        "edges": [
            {"id": i, "s": ids[source], "t": ids[target], "v": values}
            for i, ((source, target), values) in enumerate(edges.items())
        ],
        "visualProperties": [_style()],
        "visualEditorProperties": [
            {"properties": {"nodeSizeLocked": False, "arrowColorMatchesEdge": True}}
        ],
    }
    document = [
        {"CXVersion": "2.0", "hasFragments": False},
        {"metaData": [{"name": key, "elementCount": len(aspects[key])} for key in aspects]},
        *({key: elements} for key, elements in aspects.items()),
        {"status": [{"error": "", "success": True}]},
    ]
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def graphml(module: Module) -> str:
    graph: nx.DiGraph = nx.DiGraph()
    if module.regulator is not None:
        graph.name = title(module)
    graph.add_nodes_from((printable(gene), values) for gene, values in _genes(module).items())
    for (source, target), values in _edges(module).items():
        graph.add_edge(printable(source), printable(target), **values)
    content = io.BytesIO()
    nx.write_graphml_xml(graph, content)  # write_graphml's bytes depend on whether lxml is there.
    return content.getvalue().decode()


def _genes(module: Module) -> dict[str, Attributes]:
    places, fills = positions(module), colours(module)
    genes = {}
    for row in gene_rows(module):
        values = dict(row)
        gene = values.pop("gene")
        x, y = places[gene]
        look = {
            "colour": fills[gene].upper(),
            "label_colour": "#FFFFFF" if lightness(fills[gene]) < 0.5 else "#000000",
            "width": round(LABEL_SIZE * (1 + 0.65 * len(printable(gene))), 1),
            "x": round(float(x) * PIXELS_PER_POINT, 1),
            "y": round(float(-y) * PIXELS_PER_POINT, 1),  # Cytoscape's y grows downward.
        }
        genes[gene] = _writable({"name": gene, **values, **look})
    return genes


def _edges(module: Module) -> dict[tuple[str, str], Attributes]:
    edges = {}
    for values in module.edges.to_dict("records"):
        ends = values.pop("source"), values.pop("target")
        edges[ends] = _writable({"interaction": effect(values), **values})
    return edges


def _writable(values: Mapping[Any, Any]) -> Attributes:
    """XML has no control characters, and JSON has neither NaN nor infinity."""
    return {
        key: printable(value) if isinstance(value, str) else value
        for key, value in values.items()
        if not isinstance(value, float) or math.isfinite(value)
    }


def _declared(items: list[Attributes]) -> dict[str, dict[str, str]]:
    return {key: {"d": CX2_TYPES[type(value)]} for item in items for key, value in item.items()}


def _style() -> dict[str, Any]:
    one_way = {ONE_WAY[sign]: shape for sign, shape in ARROWS.items()}
    both_ways = {BOTH_WAYS[sign]: shape for sign, shape in ARROWS.items()}
    return {
        "default": DEFAULT_STYLE,
        "nodeMapping": {
            "NODE_LABEL": _passthrough("name", str),
            "NODE_BACKGROUND_COLOR": _passthrough("colour", str),
            "NODE_LABEL_COLOR": _passthrough("label_colour", str),
            "NODE_WIDTH": _passthrough("width", float),
            "NODE_BORDER_STYLE": _discrete("connector", {True: "dashed", False: "solid"}),
        },
        "edgeMapping": {
            "EDGE_TARGET_ARROW_SHAPE": _discrete("interaction", one_way | both_ways),
            "EDGE_SOURCE_ARROW_SHAPE": _discrete("interaction", both_ways),
            "EDGE_LINE_COLOR": _discrete("agreement", {-1: ORANGE.upper()}),
            "EDGE_LINE_STYLE": _discrete("agreement", {-1: "dashed"}),
        },
    }


def _passthrough(attribute: str, kind: type) -> dict[str, Any]:
    return {"type": "PASSTHROUGH", "definition": {"attribute": attribute, "type": CX2_TYPES[kind]}}


def _discrete(attribute: str, looks: Mapping[Any, str]) -> dict[str, Any]:
    definition = {
        "attribute": attribute,
        "type": CX2_TYPES[type(next(iter(looks)))],
        "map": [{"v": value, "vp": look} for value, look in looks.items()],
    }
    return {"type": "DISCRETE", "definition": definition}
