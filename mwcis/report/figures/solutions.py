"""The pictures of a solver's `Result`: its subgraph, and the course of its search."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from mwcis.errors import InputError
from mwcis.model.arguments import check_choice
from mwcis.model.convert import constant_weight
from mwcis.report.figures.modules import HEADS, LINKS, plot
from mwcis.report.figures.plot import canvas, layout
from mwcis.report.figures.plot.diagram import Box, Diagram, Link, Scale
from mwcis.runtime.record import Point

Pair = tuple[int, int]

THINNEST, THICKEST = 0.5, 2.6
MOST_NODES = 500


def plot_result(graph: nx.Graph, weight: Any, score: Any, root: object, ax: Axes | None) -> Axes:
    return plot(result_diagram(graph, weight, score, root), ax)


def plot_history(history: Sequence[Point], ax: Axes | None, against: str) -> Axes:
    check_choice("against", against, ("seconds", "steps"))
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(5, 3), layout="constrained").add_subplot()
    x = [getattr(point, against) for point in history]
    for name, colour in ("bound", canvas.ORANGE), ("value", canvas.BLUE):
        y = [getattr(point, name) for point in history]
        ax.plot(x, y, ".-", drawstyle="steps-post", color=colour, label=name)
    ax.set(xlabel=against.capitalize(), ylabel="Objective")
    ax.legend(frameon=False)
    return ax


def result_diagram(graph: nx.Graph, weight: Any, score: Any, root: object) -> Diagram:
    """`weight` and `score` mean what they do in `solve`."""
    if len(graph) > MOST_NODES:
        raise InputError(
            f"{len(graph):,} nodes are too many to draw with labels; the most is {MOST_NODES}. "
            "Draw result.subgraph() with a tool for large graphs."
        )
    weights, arcs = _merged_edges(graph, weight)
    labels = [canvas.shown_name(node) for node in graph]
    records = graph.nodes.values()
    scores = np.array([0 if score is None else data.get(score, 0) for data in records], float)
    scale, centres = Scale.covering("score", scores), layout.place(labels, weights)
    boxes = [
        Box(labels[i], centres[i], scale.colour(scores[i]), root=node == root)
        for i, node in enumerate(graph)
    ]
    heaviest = max(map(abs, weights.values()), default=0.0)
    links = []
    for (u, v), total in weights.items():
        heads = HEADS[(v, u) in arcs], HEADS[(u, v) in arcs]
        links.append(replace(_weighted_link(total, heaviest), ends=(u, v), heads=heads))
    extremes = [max(weights.values()), min(weights.values())] if weights else []
    key: dict[str, Box | Link] = {
        f"weight {total:.3g}": _weighted_link(total, heaviest) for total in extremes
    }
    if root is not None:
        key["root"] = Box(root=True)
    return Diagram(boxes, links, key, scale if scores.any() else None)


def _merged_edges(graph: nx.Graph, weight: Any) -> tuple[dict[Pair, float], set[Pair]]:
    """By the nodes' indices: the total weight of each joined pair, and the arcs but for loops."""
    index = {node: i for i, node in enumerate(graph)}
    constant = constant_weight(weight)
    weights: dict[Pair, float] = defaultdict(float)
    for u, v, data in graph.edges(data=True):
        pair = min(index[u], index[v]), max(index[u], index[v])
        weights[pair] += float(data[weight] if constant is None else constant)
    arcs = {(index[u], index[v]) for u, v in graph.edges()} if graph.is_directed() else set()
    return weights, {(u, v) for u, v in arcs if u != v}


def _weighted_link(weight: float, heaviest: float) -> Link:
    share = abs(weight) / heaviest if heaviest else 0.0
    return replace(LINKS[int(np.sign(weight))], width=THINNEST + (THICKEST - THINNEST) * share)
