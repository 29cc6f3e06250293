"""Draws boxes, the links between them and a key. It knows neither genes nor results.

One data unit is one point at the natural size. On axes of another size everything scales
together, text included, so labels that were apart stay apart.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon

from mwcis.report.figures.plot.canvas import (
    FONT_SIZE,
    GREY,
    INK,
    POINTS_PER_INCH,
    Label,
    text_width,
)
from mwcis.report.figures.plot.layout import box_size

Head = Literal["arrow", "bar"] | None

# Red against blue stays distinct under the common kinds of colour blindness.
COLOURS = colormaps["RdBu_r"]
LARGEST_LIMIT_TO_TYPICAL = 2
BENDS = (0.0, 0.08, -0.08, 0.16, -0.16, 0.26, -0.26, 0.38, -0.38)
MOST_LINKS_TO_BEND = 400
LINK_GAP = 1.8
# In steps of a route.
BAR_SETBACK = 5
MARGIN = 8.0
KEY_SIZE, KEY_ROW, KEY_SAMPLE, KEY_SPACE = 7.0, 13.0, 20.0, 12.0
SCALE_WIDTH, SCALE_HEIGHT, SCALE_STEPS = 84.0, 7.0, 42
SCALE_BLOCK = (SCALE_WIDTH + 30, 3 * KEY_ROW)
NARROWEST = 330.0


@dataclass(frozen=True)
class Box:
    label: str = ""
    centre: tuple[float, float] = (0.0, 0.0)
    fill: str = "#ffffff"
    faint: bool = False
    root: bool = False


@dataclass(frozen=True)
class Link:
    """`ends` are indices of boxes, and `heads` what is drawn at each."""

    ends: tuple[int, int] = (0, 0)
    heads: tuple[Head, Head] = (None, None)
    colour: str = GREY
    width: float = 0.8
    dashed: bool = False


@dataclass(frozen=True)
class Scale:
    """Colours from -limit to limit. `clipped` says that some value lies beyond."""

    title: str
    limit: float
    clipped: bool

    @classmethod
    def covering(cls, title: str, values: np.ndarray, most: float = np.inf) -> "Scale":
        """The limit is a round number that a few extreme values do not stretch."""
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        limit = 1.0
        if len(sizes):
            typical = np.quantile(sizes, 0.75, method="lower")
            needed = min(sizes.max(), LARGEST_LIMIT_TO_TYPICAL * float(typical), most)
            power = int(np.floor(np.log10(needed)))
            rounds = [float(f"{step}e{power}") for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10)]
            limit = next((number for number in rounds if number >= needed), rounds[-1])
        return cls(title, limit, bool((np.abs(values) > limit).any()))

    def colour(self, value: float) -> str:
        return to_hex(tuple(self.rgb(value)))

    def rgb(self, values: np.ndarray | float) -> np.ndarray:
        # The map's ends are so dark that red and blue look alike.
        shares = 0.5 + 0.42 * (np.clip(values, -self.limit, self.limit) / self.limit)
        return np.array(COLOURS(shares))[..., :3]

    @property
    def ticks(self) -> tuple[str, str, str]:
        below, above = ("≤ ", "≥ ") if self.clipped else ("", "")
        return f"{below}\N{MINUS SIGN}{self.limit:g}", "0", f"{above}{self.limit:g}"


class Diagram:
    def __init__(
        self,
        boxes: list[Box],
        links: list[Link],
        key: dict[str, Box | Link],
        scale: Scale | None,
        title: str = "",
    ) -> None:
        self.boxes, self.links, self.key, self.scale = boxes, links, key, scale
        self.centres = np.array([box.centre for box in boxes])
        self.halves = np.array([box_size(box.label) for box in boxes]) / 2
        self.routes = [self._route(*link.ends) for link in links]
        drawn = np.vstack([self.centres - self.halves, self.centres + self.halves, *self.routes])
        low, high = drawn.min(axis=0), drawn.max(axis=0)
        width = max(high[0] - low[0], NARROWEST, text_width(title))
        self.title, self.title_place = title, ((low[0] + high[0]) / 2, high[1] + 1.5 * FONT_SIZE)
        self.key_corner = np.array([(low[0] + high[0] - width) / 2, low[1] - 2 * MARGIN])
        self.key_places, key_height = self._arrange_key(width)
        self.origin = self.key_corner - (MARGIN, key_height + MARGIN / 2)
        top = high[1] + 2 * FONT_SIZE * bool(title)
        self.size = (width + 2 * MARGIN, top + MARGIN - self.origin[1])

    def draw(self, ax: Axes) -> Axes:
        ax.set(xlim=(self.origin[0], self.origin[0] + self.size[0]), aspect="equal")
        ax.set(ylim=(self.origin[1], self.origin[1] + self.size[1]))
        ax.set_axis_off()
        pen = _Pen(ax)
        # A link's heads come before its line, and a box's outline before its label.
        self.drawn_links = list(map(pen.link, self.links, self.routes))
        self.drawn_boxes = list(map(pen.box, self.boxes, self.halves))
        if self.title:
            pen.text(*self.title_place, self.title, size=FONT_SIZE, ha="center")
        if self.scale:
            pen.colour_bar(self.scale, *self.key_corner)
        for (meaning, sample), (x, y) in zip(self.key.items(), self.key_places, strict=True):
            if isinstance(sample, Link):
                pen.link(sample, np.linspace((x, y), (x + KEY_SAMPLE, y), 41))
            else:
                pen.box(replace(sample, centre=(x + KEY_SAMPLE / 2, y)), np.array([9, 4.5]))
            pen.text(x + KEY_SAMPLE + 4, y, meaning, size=KEY_SIZE)
        return ax

    def _arrange_key(self, width: float) -> tuple[list[np.ndarray], float]:
        """Fill columns to the right of the colour bar, in as few rows as fit."""
        left, height = SCALE_BLOCK if self.scale else (0.0, 0.0)
        texts = [text_width(meaning) * KEY_SIZE / FONT_SIZE for meaning in self.key]
        for rows in range(3 if self.scale else 1, len(texts) + 4):
            columns = [max(texts[i : i + rows]) for i in range(0, len(texts), rows)]
            starts = left + np.cumsum([0, *(text + KEY_SAMPLE + 4 + KEY_SPACE for text in columns)])
            if starts[-1] - KEY_SPACE <= width:
                break
        offsets = [(starts[i // rows], -(i % rows + 0.5) * KEY_ROW) for i in range(len(texts))]
        return [self.key_corner + offset for offset in offsets], max(height, rows * KEY_ROW)

    def _route(self, u: int, v: int) -> np.ndarray:
        """Points half a point apart, on the flattest arc that passes under the fewest boxes."""
        start, end = self.centres[u], self.centres[v]
        if u == v:
            angles = np.linspace(-np.pi / 2, np.pi, 40)
            ring = 5 * np.column_stack([np.cos(angles), np.sin(angles)])
            return start + self.halves[u] - 1 + ring
        along = np.linspace(0, 1, int(2 * np.hypot(*(end - start))))[:, None]
        sideways = 2 * along * (1 - along) * (end - start)[::-1] * (-1, 1)
        tried = []
        for bend in BENDS:
            points = start + along * (end - start) + bend * sideways
            points = points[~self._inside(points, [u, v]).any(axis=1)]
            if len(self.links) > MOST_LINKS_TO_BEND:
                return points
            hidden = self._inside(points[::6], slice(None)).any(axis=0).sum()
            tried.append((hidden, points))
            if not hidden:
                break
        return min(tried, key=lambda route: route[0])[1]

    def _inside(self, points: np.ndarray, boxes: list[int] | slice) -> np.ndarray:
        (x, y), (across, up) = self.centres[boxes].T, self.halves[boxes].T + LINK_GAP
        return (abs(points[:, :1] - x) < across) & (abs(points[:, 1:] - y) < up)


def lightness(colour: str) -> float:
    return float(np.dot(to_rgb(colour), (0.299, 0.587, 0.114)))


class _Pen(Artist):
    """Adds marks to axes. It is drawn before them, and scales their text and lines then."""

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.ax = ax
        self.drawn: list[Artist] = []
        self.texts: list[tuple[Label, float]] = []
        self.strokes: list[tuple[Line2D | Patch, float]] = []
        self.set(zorder=-1, in_layout=False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        pixels = self.ax.bbox.width / abs(self.ax.viewLim.width)
        zoom = round(pixels * POINTS_PER_INCH / self.ax.figure.dpi, 4)
        for label, size in self.texts:
            label.set_fontsize(max(size * zoom, 1))
        for stroke, width in self.strokes:
            stroke.set_linewidth(width * zoom)

    def text(self, x: float, y: float, text: str, size: float = FONT_SIZE, **style: Any) -> None:
        label = Label(x, y, text, size=size, zorder=5, in_layout=False, clip_on=True, **style)
        self.ax.add_artist(label)
        self.texts.append((label, size))
        self.drawn.append(label)

    def box(self, box: Box, half: np.ndarray) -> list[Artist]:
        self.drawn = []
        outline = FancyBboxPatch(
            tuple(box.centre - half),
            2 * half[0],
            2 * half[1],
            boxstyle="round,pad=0,rounding_size=4",
            facecolor=box.fill,
            edgecolor="#000000" if box.root else "#8f8f8f" if box.faint else "#404040",
            linestyle=(0, (3, 2)) if box.faint and not box.root else "solid",
            zorder=4,
        )
        self._add(outline, 2.0 if box.root else 0.5)
        if box.label:
            dark = lightness(box.fill) < 0.5
            ink = "#ffffff" if dark else GREY if box.faint else INK
            self.text(*box.centre, box.label, color=ink, ha="center")
        return self.drawn.copy()

    def link(self, link: Link, route: np.ndarray) -> list[Artist]:
        self.drawn = []
        layer = 3.0 if link.dashed else 2 - lightness(link.colour)
        for head in link.heads:
            route = self._head(head, route, link, layer)[::-1]
        corners = route[np.linspace(0, len(route) - 1, 17).astype(int)]
        dashes = (0, (3, 1.3)) if link.dashed else "solid"
        self._line(corners, link.colour, link.width, linestyle=dashes, zorder=layer)
        return self.drawn.copy()

    def colour_bar(self, scale: Scale, left: float, top: float) -> None:
        left, middle = left + 8, top - 1.5 * KEY_ROW
        low, high = middle - SCALE_HEIGHT / 2, middle + SCALE_HEIGHT / 2
        right = left + SCALE_WIDTH
        # Each step reaches to the right end, so that no seam shows between two.
        starts = np.linspace(left, right, SCALE_STEPS, endpoint=False)
        steps = [[(x, low), (right, low), (right, high), (x, high)] for x in starts]
        colours = scale.rgb(scale.limit * np.linspace(-1, 1, SCALE_STEPS))
        self.ax.add_artist(
            PolyCollection(steps, facecolors=colours, linewidths=0, snap=False, in_layout=False)
        )
        for x, tick in zip(np.linspace(left, right, 3), scale.ticks, strict=True):
            self._line(np.array([(x, low), (x, low - 2)]), INK, 0.5)
            self.text(x, low - 7, tick, size=KEY_SIZE, ha="center")
        self.text((left + right) / 2, top - KEY_ROW / 2, scale.title, size=KEY_SIZE, ha="center")

    def _head(self, head: Head, route: np.ndarray, link: Link, layer: float) -> np.ndarray:
        """Draw a head at the route's start, and return what is left for the line."""
        tip, length = route[0], 4.2 + link.width
        base = int((np.hypot(*(route - tip).T) >= length).argmax()) or len(route) - 1
        back = (route[base] - tip) / np.hypot(*(route[base] - tip))
        side = back[::-1] * (-1, 1)
        if head == "arrow":
            wings = [tip + length * (back + turn * side) for turn in (0.42, -0.42)]
            self._add(Polygon([tip, *wings], facecolor=link.colour, zorder=layer), 0)
            return route[base - 1 :]
        if head == "bar":
            # Set back, or the box would hide a wing of a bar that comes in at a slant.
            middle = route[min(BAR_SETBACK, len(route) // 3)]
            bar = np.array([middle + 3.3 * side, middle - 3.3 * side])
            self._line(bar, link.colour, 0.6 + link.width, zorder=layer)
            return route[min(BAR_SETBACK, len(route) // 3) :]
        return route

    def _line(self, points: np.ndarray, colour: str, width: float, **style: Any) -> None:
        x, y = points.T
        self._add(Line2D(x, y, color=colour, solid_capstyle="butt", marker="", **style), width)

    def _add(self, stroke: Line2D | Patch, width: float) -> None:
        stroke.set(linewidth=width, snap=False, in_layout=False)
        self.ax.add_artist(stroke)
        self.strokes.append((stroke, width))
        self.drawn.append(stroke)
