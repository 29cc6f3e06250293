"""The picture of a module."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb

from mwcis.bio.analysis import Module
from mwcis.report.content import genes, regulators
from mwcis.report.content.genes import MEASURES, UNDIRECTED
from mwcis.report.figures.plot import canvas, layout
from mwcis.report.figures.plot.diagram import Box, Diagram, Head, Link, Scale

UNMEASURED = "#d4d4d4"
# Without directions, neither red nor blue.
CHANGED, UNCHANGED = "#c2a5cf", "#f7f7f7"
LARGEST_LOG2FC = 10
CONNECTOR_OPACITY = 0.4
HEADS: dict[int, Head] = {1: "arrow", -1: "bar", 0: None}
# By an edge's agreement with the data, or by the sign of its weight.
LINKS = {
    1: Link(colour="#4a4a4a"),
    -1: Link(colour=canvas.ORANGE, width=1.5, dashed=True),
    0: Link(colour=canvas.PALE),
}
# Around a regulator, the edges that add nothing to the module's value.
UNSCORED = {
    1: Link(colour="#c9c9c9", width=0.45),
    -1: Link(colour="#efcb94", width=0.6, dashed=True),
    0: Link(colour="#c9c9c9", width=0.45),
}
ACTIVITY_MARKS = {1: " ▲", -1: " ▼", 0: ""}
CROWDED_EDGES = 60


def positions(module: Module) -> dict[str, tuple[float, float]]:
    """The centre of each gene's box."""
    labels = gene_labels(module)
    index = {gene: i for i, gene in enumerate(labels)}
    pairs = [(index[u], index[v]) for u, v in module.edges[["source", "target"]].to_numpy()]
    return dict(zip(labels, layout.place(list(labels.values()), pairs), strict=True))


def gene_labels(module: Module) -> dict[str, str]:
    """The text in each gene's box, sorted by gene."""
    stated = module.changes["activity"]
    activity = stated.where(stated != 0, module.changes.get("direction", 0))
    return {g: canvas.shown_name(g) + ACTIVITY_MARKS[activity[g]] for g in sorted(module.genes)}


def colours(module: Module) -> dict[str, str]:
    """Each gene's colour by its fold change, as "#rrggbb"; grey if it was not measured."""
    if module.measure in UNDIRECTED:
        has_changed = module.changes.get("listed", _p_values(module) < 0.05)
        return {gene: CHANGED if has_changed[gene] else UNCHANGED for gene in sorted(module.genes)}
    scale, changes = _fold_change_scale(module), module.changes["log2fc"]
    return {
        gene: UNMEASURED if np.isnan(changes[gene]) else scale.colour(changes[gene])
        for gene in sorted(module.genes)
    }


def module_figure(module: Module) -> canvas.Picture:
    diagram = module_diagram(module)
    with canvas.fixed_style():
        figure = canvas.blank_figure(*diagram.size)
        diagram.draw(figure.add_axes((0, 0, 1, 1)))
    ends = module.edges[["source", "target"]].itertuples(index=False)
    for gene, drawn in zip(sorted(module.genes), diagram.drawn_boxes, strict=True):
        figure.mark(drawn, genes=[gene], movable=True)
    for pair, link, drawn in zip(ends, diagram.links, diagram.drawn_links, strict=True):
        figure.mark(drawn, genes=list(pair), heads=link.heads, width=link.width)
    return figure


def plot_module(module: Module, ax: Axes | None) -> Axes:
    return plot(module_diagram(module), ax)


def plot(diagram: Diagram, ax: Axes | None) -> Axes:
    """Without axes, draw on a new pyplot figure, which notebooks and `plt.show` find."""
    if ax is None:
        from matplotlib import pyplot

        inches = np.divide(diagram.size, canvas.POINTS_PER_INCH)
        ax = pyplot.figure(figsize=tuple(inches), layout="none").add_axes((0, 0, 1, 1))
    return diagram.draw(ax)


def module_diagram(module: Module) -> Diagram:
    labels, centres, fills = gene_labels(module), positions(module), colours(module)
    changes = module.changes
    measured, connector = changes["log2fc"].notna(), changes["connector"]
    outlined = _outlined(module)
    boxes = [
        Box(
            label,
            centres[gene],
            _paled(fills[gene]) if connector[gene] and measured[gene] else fills[gene],
            faint=bool(connector[gene]),
            root=gene in outlined,
        )
        for gene, label in labels.items()
    ]
    index = {gene: i for i, gene in enumerate(labels)}
    columns = ["source", "target", "sign", "directed"]
    thinning = 0.7 if len(module.edges) > CROWDED_EDGES else 1
    links = []
    rows = module.edges[columns].itertuples(index=False)
    for (u, v, sign, directed), look in zip(rows, _looks(module), strict=True):
        heads = (None if directed else HEADS[sign], HEADS[sign])
        receding = 0.6 if connector[u] or connector[v] else 1
        # Contradictions stand out, unless they would bury the rest.
        stands_out = look.dashed and len(module.edges) <= 2 * CROWDED_EDGES
        width = look.width if stands_out else min(look.width, LINKS[1].width * receding * thinning)
        links.append(replace(look, ends=(index[u], index[v]), heads=heads, width=width))
    scale = None if module.measure in UNDIRECTED else _fold_change_scale(module)
    return Diagram(
        boxes, links, _module_key(module), scale, canvas.shown_name(regulators.title(module))
    )


def _looks(module: Module) -> list[Link]:
    """Of each edge. The regulators' arcs are dark even in data without directions."""
    edges = module.edges[["agreement", "weight"]].itertuples(index=False)
    if module.support is None:
        return [LINKS[agreement] for agreement, _ in edges]
    return [LINKS[agreement or 1] if weight else UNSCORED[agreement] for agreement, weight in edges]


def _outlined(module: Module) -> frozenset[str]:
    """The regulators, or the candidate roots where no regulator leads by its targets."""
    changes = module.changes
    if module.roots and not module.support:
        return module.roots
    return frozenset(changes.index[changes["regulator"]] if "regulator" in changes else ())


def _p_values(module: Module) -> pd.Series:
    return module.changes["p"].fillna(module.changes["padj"])


def _module_key(module: Module) -> dict[str, Box | Link]:
    """Only what the picture holds."""
    changes, signs, agreements = module.changes, module.edges["sign"], module.edges["agreement"]
    unknown = "agreement unknown" if signs[agreements == 0].any() else "unsigned"
    looks = _looks(module)
    contradiction = LINKS[-1] if LINKS[-1] in looks else UNSCORED[-1]
    entries: list[tuple[str, Box | Link, object]] = [
        ("activates", replace(LINKS[1], heads=(None, "arrow")), (signs > 0).any()),
        ("inhibits", replace(LINKS[1], heads=(None, "bar")), (signs < 0).any()),
        ("contradicts the data", contradiction, (agreements < 0).any()),
        (unknown, LINKS[0], LINKS[0] in looks),
        ("no known sign", LINKS[1], (0, LINKS[1]) in zip(signs, looks, strict=True)),
        ("not scored", UNSCORED[0], UNSCORED[0] in looks),
        (UNDIRECTED.get(module.measure, ""), Box(fill=CHANGED), module.measure in UNDIRECTED),
        (genes.connector(module), Box(faint=True), changes["connector"].any()),
        ("not in the data", Box(fill=UNMEASURED), UNMEASURED in colours(module).values()),
        (
            "regulator" if module.support or not module.roots else "candidate root",
            Box(root=True),
            _outlined(module),
        ),
        ("more active", Box("▲"), np.any(changes.get("direction", 0) > 0)),
        ("less active", Box("▼"), np.any(changes.get("direction", 0) < 0)),
        ("stated active", Box("▲"), (changes["activity"] > 0).any()),
        ("stated inactive", Box("▼"), (changes["activity"] < 0).any()),
    ]
    return {meaning: sample for meaning, sample, present in entries if present}


def _fold_change_scale(module: Module) -> Scale:
    changes = module.changes["log2fc"].to_numpy(float)
    most = LARGEST_LOG2FC if module.measure == "log2fc" else np.inf
    return Scale.covering(MEASURES[module.measure], changes, most=most)


def _paled(colour: str) -> str:
    red, green, blue = (1 - CONNECTOR_OPACITY * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))
