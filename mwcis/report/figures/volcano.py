"""All genes of the study, with those of the modules marked.

Data that lack either the changes or the p-values are drawn by rank.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mwcis.bio.analysis import Analysis, Module
from mwcis.report.content.genes import MEASURES
from mwcis.report.figures.plot import canvas
from mwcis.report.figures.plot.labels import label_places

LEFT, BOTTOM, WIDTH, HEIGHT = 42.0, 32.0, 290.0, 220.0
INSIDE, OUTSIDE = "#8d97a3", "#e3c9a0"
# The first modules, and then all later ones.
MODULE_STYLES = (canvas.RED, "o"), (canvas.BLUE, "s"), ("#1b8a6b", "D"), (canvas.PURPLE, "^")
MOST_NAMED, CROWDED = 20, 150
NAME_GROUND = {"facecolor": "white", "alpha": 0.65, "linewidth": 0, "pad": 0.4}
# The axis ends where so few genes lie beyond it, since estimates for silent genes can be huge.
SHARE_BEYOND = 0.001


class Cloud(NamedTuple):
    """`points` has each gene's x and y, which are finite."""

    points: pd.DataFrame
    x_title: str
    y_title: str


def volcano_figure(analysis: Analysis) -> canvas.Picture | None:
    if (table := analysis.table) is None or (cloud := _cloud(table, analysis.modules)) is None:
        return None
    points = cloud.points
    inside = table["in_network"].reindex(points.index).to_numpy(bool)
    with canvas.fixed_style():
        figure = canvas.blank_figure(LEFT + WIDTH + 10, BOTTOM + HEIGHT + 30)
        ax = canvas.add_axes(figure, LEFT, BOTTOM, WIDTH, HEIGHT)
        kinds = (~inside, OUTSIDE, "not in the network"), (inside, INSIDE, "in the network")
        for flags, colour, label in kinds:
            if flags.any():  # As one image, since tens of thousands of shapes stall an editor.
                x, y = points[flags].to_numpy().T
                size = 2.2 if len(points) > 1000 else 3.2
                ax.plot(x, y, "o", ms=size, mew=0, color=colour, label=label, rasterized=True)
        limits = [_padded(points[axis].to_numpy()) for axis in "xy"]
        ax.set(xlim=limits[0], ylim=limits[1], xlabel=cloud.x_title, ylabel=cloud.y_title)
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5]))
        low, high = np.transpose(limits)
        shares = (points - low) / (high - low)
        thousandths = (1000 * shares).round().astype(int).reindex(table.index, fill_value=-1)
        figure.mark([ax.patch], cloud=thousandths.T.to_numpy().tolist())
        _draw_modules(figure, ax, analysis.modules, points, shares)
        key = {"ncols": 3, "borderaxespad": 0.2, "handletextpad": 0, "columnspacing": 0.8}
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), fontsize=7, markerscale=1.4, **key)
    return figure


def _cloud(table: pd.DataFrame, modules: list[Module]) -> Cloud | None:
    measure, is_raw = modules[0].measure, table["p"].notna().any()
    with np.errstate(divide="ignore"):
        strength = _finite(-np.log10(table["p" if is_raw else "padj"]) + 0.0)
    change, y_title = (
        _finite(table["log2fc"]),
        f"\N{MINUS SIGN}log₁₀ {'p' if is_raw else 'adjusted p'}",
    )
    if strength.isna().all():
        x, y, titles = change.rank(ascending=False), change, ("Rank", MEASURES.get(measure, ""))
    elif change.isna().all():
        ranks = strength.rank(ascending=False, method="first")
        x, y, titles = ranks.map(np.log10), strength, ("log₁₀ rank", y_title)
    else:
        members = change.reindex([gene for module in modules for gene in module.genes])
        limit = np.nanmax([change.abs().quantile(1 - SHARE_BEYOND), *members.abs()])
        limit = np.inf if change.abs().max() <= 1.5 * limit else limit
        x, y, titles = change.clip(-limit, limit), strength, (MEASURES.get(measure, ""), y_title)
    points = pd.DataFrame({"x": x, "y": y}).dropna()
    return Cloud(points, *titles) if len(points) else None


def _finite(values: pd.Series) -> pd.Series:
    """An infinite value lies a little beyond all others."""
    limit = 1.05 * np.abs(values[np.isfinite(values)].to_numpy()).max(initial=1)
    return values.clip(-limit, limit)


def _padded(values: np.ndarray) -> tuple[float, float]:
    low, high = min(values.min(), 0), max(values.max(), 0)
    room = 0.04 * (high - low) if high - low > 1e-100 else 1
    return low - room, high + room


def _draw_modules(
    figure: canvas.Picture,
    ax: Axes,
    modules: list[Module],
    points: pd.DataFrame,
    shares: pd.DataFrame,
) -> None:
    """`shares` are the points as fractions of the axes."""
    kinds = _kinds(modules, points["y"].abs())
    for kind in sorted(set(kinds.values())):
        colour, shape = MODULE_STYLES[kind]
        is_shared = kind == len(MODULE_STYLES) - 1 and len(modules) > len(MODULE_STYLES)
        key = "later modules" if is_shared else f"module {kind + 1}"
        ax.plot([], [], shape, ms=3.5, mew=0, color=colour, label=key)
    size, genes = np.array([WIDTH, HEIGHT]), list(kinds)
    own, values = shares.loc[genes].to_numpy(), points.loc[genes].to_numpy()
    names = list(map(canvas.shown_name, genes[:MOST_NAMED]))
    places = label_places(own * size, names, (WIDTH, HEIGHT))
    for i, gene in enumerate(genes):
        colour, shape = MODULE_STYLES[kinds[gene]]
        rim: dict[str, Any] = (
            {"ms": 4.6, "mew": 0.5} if len(genes) <= CROWDED else {"ms": 2.6, "mew": 0}
        )
        dot = ax.plot(*values[i], shape, color=colour, mec="white", zorder=4, **rim)
        drawn: list[Artist] = [*dot]
        if i < len(places) and (place := places[i]) is not None:
            (x, y), foot = place / size
            label = canvas.Label(x, y, names[i], size=canvas.NAME_SIZE, ha="center", zorder=5)
            label.set(transform=ax.transAxes, bbox=NAME_GROUND)
            leader = np.transpose([own[i], foot])
            drawn.append(ax.add_artist(label))
            drawn += ax.plot(*leader, color=canvas.INK, lw=0.35, zorder=3, transform=ax.transAxes)
        figure.mark(drawn, genes=[gene])


def _kinds(modules: list[Module], heights: pd.Series) -> dict[str, int]:
    """The style of each gene that is drawn, in the order in which they get their names."""
    kinds: dict[str, int] = {}
    for i, module in enumerate(modules):
        own = heights.reindex(sorted(module.genes)).dropna()
        for gene in sorted(own.index, key=lambda g: (g != module.regulator, -own[g])):
            kinds.setdefault(gene, min(i, len(MODULE_STYLES) - 1))
    return kinds
