"""Charts of the null distribution, the fit of the p-values, and a sweep."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mwcis.bio.analysis import Analysis, Module, tested_value
from mwcis.bio.study.scoring.base import Mixture
from mwcis.formats.wording import count
from mwcis.report.content.significance import p_text
from mwcis.report.content.sweep import sizes_by_gene
from mwcis.report.figures.plot import canvas

BLUE, LIGHT_BLUE = canvas.BLUE, "#a3c1dd"
GENE_ROW = 9.5
PLOT_WIDTH, VALUES_HEIGHT, AXIS_ROOM = 280.0, 90.0, 32.0


def null_figure(module: Module, axis: str) -> canvas.Picture:
    """A histogram of the best value seen in each shuffle, with the observed value."""
    values = np.array(module.null_values, float)
    values = values[np.isfinite(values)]
    own = tested_value(module)
    low, high = values.min(initial=own), values.max(initial=own)
    room = 0.02 * max(high - low, 0.01 * abs(high)) or 0.5
    bins = np.linspace(low - room, high + room, 41 if len(values) > 50 else 21)
    test = "" if module.p_value is None else f", {p_text(module)}"
    with canvas.fixed_style():
        figure = canvas.blank_figure(PLOT_WIDTH + 56, 180)
        ax = canvas.add_axes(figure, 44, AXIS_ROOM, PLOT_WIDTH, 124)
        shuffles = count(len(values), "shuffle")
        ax.stairs(*np.histogram(values, bins), fill=True, color=LIGHT_BLUE, label=shuffles)
        observed = f"observed: {own:.4g}{test}"
        ax.axvline(own, color=canvas.ORANGE, linewidth=1.6, label=observed)
        ax.set(xlabel=axis, ylabel="Shuffles")
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0.2)
    return figure


def fit_figure(fit: Mixture) -> canvas.Picture:
    """The histogram of the p-values, beside what the mixture expects in each bin."""
    edges, total = np.linspace(0, 1, len(fit.histogram) + 1), sum(fit.histogram)
    expected = total * np.diff(fit.uniform * edges + (1 - fit.uniform) * edges**fit.shape)
    with canvas.fixed_style():
        figure = canvas.blank_figure(PLOT_WIDTH + 62, 180)
        ax = canvas.add_axes(figure, 50, AXIS_ROOM, PLOT_WIDTH, 140)
        ax.stairs(fit.histogram, edges, fill=True, color=LIGHT_BLUE, label="observed")
        middles = (edges[1:] + edges[:-1]) / 2
        ax.plot(middles, expected, "o-", color=canvas.ORANGE, lw=1.2, ms=2.5, label="fitted")
        noise = total * fit.noise / len(fit.histogram)
        ax.axhline(noise, color=canvas.GREY, lw=0.8, ls="--", label="noise, at most")
        ax.set(xlabel="p-value", ylabel="Genes", xlim=(0, 1))
        ax.legend(loc="upper right")
    return figure


def sweep_figure(analysis: Analysis) -> canvas.Picture:
    """The best value of each size, above the sizes at which each gene is in."""
    sizes = sizes_by_gene(analysis)
    left = max(48, canvas.names_width(sizes))
    rows_height = GENE_ROW * len(sizes)
    values_bottom = AXIS_ROOM + rows_height + 22
    with canvas.fixed_style():
        figure = canvas.blank_figure(left + PLOT_WIDTH + 12, values_bottom + VALUES_HEIGHT + 14)
        above = canvas.add_axes(figure, left, values_bottom, PLOT_WIDTH, VALUES_HEIGHT)
        below = canvas.add_axes(figure, left, AXIS_ROOM, PLOT_WIDTH, rows_height)
        _draw_values(above, analysis.sweep)
        _draw_members(figure, below, sizes)
        for ax in (above, below):
            ax.set_xlim(min(analysis.sweep) - 0.6, max(analysis.sweep) + 0.6)
            ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5]))
    return figure


def _draw_values(ax: Axes, sweep: dict[int, Module]) -> None:
    sizes = sorted(sweep)
    ax.plot(sizes, [sweep[k].value for k in sizes], "o-", color=BLUE, linewidth=1, markersize=3.5)
    if unproved := [k for k in sizes if sweep[k].status != "optimal"]:
        values = [sweep[k].value for k in unproved]
        ax.plot(unproved, values, "o", color=BLUE, mfc="white", ms=4, label="not proved optimal")
        ax.legend(loc="best")
    ax.set_ylabel("Value")
    ax.yaxis.set_major_locator(MaxNLocator(4))


def _draw_members(figure: canvas.Picture, ax: Axes, sizes: dict[str, list[int]]) -> None:
    for row, (gene, held) in enumerate(sizes.items()):
        ax.axhline(row, color="#e6e6e6", linewidth=0.5, zorder=0)
        bars = ax.broken_barh([(k - 0.45, 0.9) for k in held], (row - 0.36, 0.72), facecolor=BLUE)
        figure.mark([bars, canvas.name_row(ax, row, gene)], genes=[gene])
    ax.set(ylim=(len(sizes) - 0.4, -0.6), yticks=[], xlabel="Module size (genes)")
    ax.spines["left"].set_visible(False)
