"""A heat map with named rows and columns. It knows neither genes nor results."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle

from mwcis.report.figures.plot import canvas
from mwcis.report.figures.plot.diagram import Scale

ROW, WIDEST_CELL, WIDEST_GRID = 10.5, 24.0, 340.0
# A narrower column has no room for its name, upright or slanted.
NARROWEST_NAMED, NARROWEST_SLANTED = 7.0, 14.0
BAR_WIDTH, BAR_HEIGHT, BAR_ROOM = 7.0, 52.0, 62.0
MARGIN, BAND = 8.0, 14.0
# The height of a name at 45 degrees, as a share of its length.
SLANT = 0.71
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
    """NaN is grey. Call it in the fixed style.

    `has_band` leaves room above the cells, and the columns are named below them if they are few.
    Otherwise every column is named above, however wide the map then is.
    """
    cell = float(
        np.clip(WIDEST_GRID / len(columns), 0 if has_band else NARROWEST_SLANTED, WIDEST_CELL)
    )
    width, height = cell * len(columns), ROW * len(rows)
    is_named = cell >= NARROWEST_NAMED
    is_level = max(map(canvas.text_width, columns)) < cell
    names_room = 2 * MARGIN if is_level else canvas.names_width(columns) * is_named
    left, right, top, bottom = canvas.names_width(rows), BAR_ROOM, MARGIN + 2 * BAND, names_room
    style: dict[str, Any] = {"ha": "center", "va": "top", "rotation": 0 if is_level else 90}
    if not has_band:
        top, bottom, style = names_room, 0, {"ha": "center", "va": "bottom"}
        if not is_level:
            top = SLANT * names_room + MARGIN
            right, style = max(right, top), {"rotation": 45, "rotation_mode": "anchor"}
    bottom = max(bottom, MARGIN, BAR_HEIGHT + 24 - height)
    figure = canvas.blank_figure(left + width + right, bottom + height + top)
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
        label = canvas.Label(column, len(rows) - 0.2 if has_band else -0.9, canvas.shown_name(name))
        label.set(size=canvas.NAME_SIZE, **style)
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
