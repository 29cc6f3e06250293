"""Regulators and pathways as bars, and a module's terms as a dot plot."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mwcis.bio.analysis import NAMING_LEVEL, Analysis, Module
from mwcis.bio.study.scoring.evidence import SUPPORT
from mwcis.report.content import pathways, regulators, terms
from mwcis.report.figures.modules import ACTIVITY_MARKS
from mwcis.report.figures.plot import canvas

ROW, AXIS_ROOM, TOP = 14.0, 32.0, 8.0
BARS_WIDTH, DOTS_WIDTH, KEY_WIDTH = 220.0, 130.0, 52.0
# In points, the diameter of the dot of the term with the most genes.
WIDEST_DOT = 11.0
BY_DIRECTION = {1: canvas.RED, -1: canvas.BLUE, 0: canvas.PALE}


def regulators_figure(analysis: Analysis) -> canvas.Picture | None:
    if analysis.regulators is None or analysis.regulators.empty:
        return None
    top = regulators.likeliest(analysis)
    labels = [
        regulators.family_name([gene, *regulators.relatives(analysis.regulators, gene)])
        + ACTIVITY_MARKS[direction]
        for gene, direction in zip(top.index, top["direction"], strict=True)
    ]
    with canvas.fixed_style():
        figure, ax, rows = _bars(labels, top["evidence"], top["direction"], regulators.DIRECTIONS)
        for gene, drawn in zip(top.index, rows, strict=True):
            figure.mark(drawn, genes=[gene])
        ax.set_xlabel("Evidence")
        if regulators.is_by_targets(analysis):
            ax.set_xlabel("Evidence from the targets")
            _draw_support(ax)
    return figure


def pathways_figure(analysis: Analysis) -> canvas.Picture | None:
    if (top := pathways.strongest(analysis)).empty:
        return None
    names = top["name"].tolist()
    with canvas.fixed_style():
        figure, ax, _ = _bars(
            names, top["activity"], top["direction"], pathways.DIRECTIONS, DOTS_WIDTH
        )
        ax.set_xlabel("Activity (t)")
    return figure


def _bars(
    names: list[str],
    lengths: pd.Series,
    directions: pd.Series,
    meanings: Mapping[int, str],
    width: float = BARS_WIDTH,
) -> tuple[canvas.Picture, Axes, list[list[Artist]]]:
    """Bars coloured by direction, with each row's bar and name."""
    is_signed = directions.any()
    figure, ax = _rows(names, width, 26, TOP + ROW * (1 + is_signed))
    colours = [BY_DIRECTION[way] if is_signed else canvas.PURPLE for way in directions]
    bars = ax.barh(range(len(names)), lengths.to_numpy(), 0.7, color=colours)
    ax.axvline(0, color=canvas.INK, linewidth=0.6)
    if is_signed:
        key = [
            Patch(color=colour, label=meanings[way] or "no direction")
            for way, colour in BY_DIRECTION.items()
            if way in directions.to_numpy()
        ]
        style = {"fontsize": canvas.NAME_SIZE, "handlelength": 1, "columnspacing": 1.2}
        figure.legend(handles=key, loc="upper center", ncols=3, borderaxespad=0.2, **style)
    return figure, ax, [[bar, canvas.name_row(ax, row, names[row])] for row, bar in enumerate(bars)]


def _draw_support(ax: Axes) -> None:
    """Each level is named on the side of its line that has room, however long the bars are."""
    for level, side in ("moderate", "right"), ("strong", "left"):
        ax.axvline(SUPPORT[level], color=canvas.GREY, linewidth=0.6, linestyle="--")
        label = canvas.Label(SUPPORT[level], 1, level, size=canvas.NAME_SIZE, color=canvas.GREY)
        is_tight = ax.get_xlim()[1] > 2 * SUPPORT["strong"]
        label.set(
            ha=side if is_tight else "center", va="bottom", transform=ax.get_xaxis_transform()
        )
        ax.add_artist(label)


def terms_figure(module: Module) -> canvas.Picture | None:
    if module.enrichment is None or module.enrichment.empty:
        return None
    shown = terms.leading_terms(module, terms.SHOWN_ON_A_PAGE)
    shared = shown["genes"].map(len).to_numpy()
    strength = -np.log10(shown["padj"].clip(1e-300, 1).to_numpy())
    most, threshold = max(shared.max(), 1), -np.log10(NAMING_LEVEL)

    def dot(genes: int, colour: str) -> dict[str, Any]:
        diameter = WIDEST_DOT * np.sqrt(genes / most)
        return {"marker": "o", "linestyle": "", "markersize": diameter, "color": colour}

    with canvas.fixed_style():
        figure, ax = _rows(shown["name"].tolist(), DOTS_WIDTH, KEY_WIDTH)
        for row, (name, genes) in enumerate(zip(shown["name"], shown["genes"], strict=True)):
            ax.axhline(row, color="#e6e6e6", linewidth=0.5, zorder=0)
            colour = canvas.BLUE if strength[row] >= threshold else canvas.PALE
            point = ax.plot(strength[row], row, **dot(len(genes), colour))
            figure.mark([*point, canvas.name_row(ax, row, name)], genes=genes, term=name)
        ax.axvline(threshold, color=canvas.GREY, linewidth=0.6, linestyle="--", zorder=1)
        ax.set(
            xlabel="\N{MINUS SIGN}log₁₀ adjusted p", xlim=np.array([-0.06, 1.1]) * max(*strength, 2)
        )
        for genes in sorted({shared.min(), most}):
            ax.plot([], [], label=str(genes), **dot(genes, canvas.GREY))
        ax.legend(title="Genes", loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.9)
    return figure


def _rows(
    names: list[str], width: float, right: float, top: float = TOP
) -> tuple[canvas.Picture, Axes]:
    """Axes with a row for each name, from the top."""
    left, rows = max(canvas.names_width(names), 24), max(len(names), 3)
    figure = canvas.blank_figure(left + width + right, AXIS_ROOM + ROW * rows + top)
    ax = canvas.add_axes(figure, left, AXIS_ROOM, width, ROW * rows)
    ax.set(ylim=(rows - 0.4, -0.6), yticks=[])
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5]))
    ax.spines["left"].set_visible(False)
    return figure, ax
