"""A heat map with named rows and columns. It knows neither genes nor results."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle

from mwcis.report.figures.plot import canvas
from mwcis.report.figures.plot.diagram import Scale

ROW, WIDEST_CELL, WIDEST_GRID = 10.5, 24.0, 340.0
# A narrower column has no room for its name.
NARROWEST_NAMED = 7.0
BAR_WIDTH, BAR_HEIGHT, BAR_ROOM = 7.0, 52.0, 62.0
MARGIN, BAND = 8.0, 14.0
MISSING = "#d4d4d4"


class Grid(NamedTuple):
    figure: canvas.Picture
    ax: Axes
    # For each row, a clear frame over its cells, and its name.
    rows: list[list[Artist]]
    column_names: list[canvas.Label]


def heat_map(
    values: np.ndarray, rows: Sequence[str], columns: Sequence[str], scale: Scale, has_band: bool
) -> Grid:
    """NaN is grey. `has_band` leaves room above the cells. Call it in the fixed style."""
    cell = min(WIDEST_CELL, WIDEST_GRID / len(columns))
    width, height = cell * len(columns), ROW * len(rows)
    is_named = cell >= NARROWEST_NAMED
    left, top = canvas.names_width(rows), MARGIN + 2 * BAND * has_band
    is_level = max(map(canvas.text_width, columns)) < cell
    names_room = 2 * MARGIN if is_level else canvas.names_width(columns) * is_named
    bottom = max(names_room, MARGIN, BAR_HEIGHT + 24 - height)
    figure = canvas.blank_figure(left + width + BAR_ROOM, bottom + height + top)
    ax = canvas.add_axes(figure, left, bottom, width, height)
    # Each cell is one pixel of an image, which keeps a large matrix small.
    ax.imshow(_colours(values, scale), aspect="auto", interpolation="none")
    ax.set_axis_off()
    drawn: list[list[Artist]] = []
    for row, name in enumerate(rows):
        frame = Rectangle((-0.5, row - 0.5), len(columns), 1, facecolor="none", linewidth=0)
        drawn.append([ax.add_patch(frame), canvas.name_row(ax, row, name)])
    names = []
    for column, name in enumerate(columns if is_named else ()):
        label = canvas.Label(column, len(rows) - 0.2, canvas.shown_name(name))
        label.set(size=canvas.NAME_SIZE, ha="center", va="top", rotation=0 if is_level else 90)
        ax.add_artist(label)
        names.append(label)
    bar_place = left + width + 14, bottom + height - BAR_HEIGHT - 4
    _colour_bar(canvas.add_axes(figure, *bar_place, BAR_WIDTH, BAR_HEIGHT), scale)
    return Grid(figure, ax, drawn, names)


def _colours(values: np.ndarray, scale: Scale) -> np.ndarray:
    return np.where(np.isnan(values)[..., None], to_rgb(MISSING), scale.rgb(values))


def _colour_bar(ax: Axes, scale: Scale) -> None:
    limit = scale.limit
    steps = np.linspace(limit, -limit, 64)[:, None]
    ax.imshow(scale.rgb(steps), aspect="auto", interpolation="none", extent=(0, 1, -limit, limit))
    ax.set_yticks([-limit, 0, limit], scale.ticks, size=canvas.NAME_SIZE)
    ax.set(xticks=[], frame_on=False)
    ax.yaxis.set(ticks_position="right", label_position="right")
    ax.set_ylabel(scale.title, size=canvas.NAME_SIZE, labelpad=2)
