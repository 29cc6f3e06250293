"""A module's genes by sample, and the regulators and the pathways by comparison."""

from itertools import groupby

import numpy as np
import pandas as pd

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.report.content import overview
from mwcis.report.content.names import pages
from mwcis.report.content.regulators import family_name
from mwcis.report.figures.plot import canvas
from mwcis.report.figures.plot.diagram import Scale
from mwcis.report.figures.plot.grid import ROW, Grid, heat_map

LARGEST_Z = 2.0


def samples_figure(analysis: Analysis, module: Module) -> canvas.Picture | None:
    """Each gene is centred and scaled over the samples. Those that rose most come first."""
    if (samples := analysis.samples) is None:
        return None
    by_change = module.changes.sort_values("log2fc", ascending=False, kind="stable").index
    if (shown := samples.loc[by_change[by_change.isin(samples.index)]]).empty:
        return None
    values = shown.to_numpy()
    spread = values.std(axis=1, keepdims=True)
    z = (values - values.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    groups, names = (shown.columns.get_level_values(level).tolist() for level in (0, 1))
    scale = Scale("z-score", LARGEST_Z, bool((np.abs(z) > LARGEST_Z).any()))
    with canvas.fixed_style():
        grid = heat_map(z, shown.index.tolist(), names, scale, has_band=True)
        _draw_groups(grid, groups)
    columns = [f"{name} ({group})" for name, group in zip(names, groups, strict=True)]
    return _marked(grid, shown, columns, "log2 expression")


def _draw_groups(grid: Grid, groups: list[str]) -> None:
    start = -0.5
    for number, (group, members) in enumerate(groupby(groups)):
        end = start + len(list(members))
        colour = canvas.ORANGE if number else canvas.GREY
        (line,) = grid.ax.plot([start, end], [-0.5 - 4 / ROW] * 2, scalex=False, scaley=False)
        line.set(color=colour, linewidth=3, solid_capstyle="butt", clip_on=False)
        # Two long names over few samples need a line each.
        is_long = canvas.text_width(group) > 0.9 * _points(grid, end - start)
        height = -0.5 - (12 + 9 * (is_long and not number)) / ROW
        name = canvas.shown_name(group)
        grid.ax.add_artist(canvas.Label(start, height, name, size=canvas.NAME_SIZE, color=colour))
        start = end


def _points(grid: Grid, columns: float) -> float:
    pixels = grid.ax.bbox.width * columns / abs(grid.ax.viewLim.width)
    return pixels * canvas.POINTS_PER_INCH / grid.figure.dpi


def comparisons_figure(analyses: Analyses) -> canvas.Picture | None:
    """A comparison's name leads to its report, and a dot marks the regulator of its module."""
    if (activities := analyses.regulators) is None or activities.empty:
        return None
    families = overview.leaders(analyses)
    shown = activities.loc[[family[0] for family in families]]
    names = shown.columns.tolist()
    with canvas.fixed_style():
        grid = _by_comparison(analyses, shown, list(map(family_name, families)))
        for column, name in enumerate(names):
            leader = analyses[name].modules[0].regulator
            for row in [row for row, family in enumerate(families) if leader in family][:1]:
                grid.ax.plot(column, row, "o", ms=3.5, color=canvas.INK, mec="white", mew=0.6)
    return _marked(grid, shown, names, "activity")


def pathways_figure(analyses: Analyses) -> canvas.Picture | None:
    if (shown := overview.leading_pathways(analyses)).empty:
        return None
    with canvas.fixed_style():
        return _by_comparison(analyses, shown, shown.index.get_level_values("name").tolist()).figure


def _by_comparison(analyses: Analyses, activities: pd.DataFrame, rows: list[str]) -> Grid:
    values, names, links = activities.to_numpy(float), activities.columns.tolist(), pages(analyses)
    grid = heat_map(values, rows, names, Scale.covering("activity (t)", values), has_band=False)
    for label, name in zip(grid.column_names, names, strict=True):
        label.set(url=links[name], color=canvas.BLUE)
    return grid


def _marked(grid: Grid, shown: pd.DataFrame, columns: list[str], unit: str) -> canvas.Picture:
    grid.figure.mark([], columns=columns, unit=unit)
    for gene, drawn, cells in zip(shown.index, grid.rows, shown.to_numpy(float), strict=True):
        grid.figure.mark(drawn, genes=[gene], cells=cells.round(2).tolist())
    return grid.figure
