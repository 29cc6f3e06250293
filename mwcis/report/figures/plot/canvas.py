"""What all pictures share: a fixed style, text that stays text, and sizes in points."""

import io
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from mwcis.formats.wording import printable

POINTS_PER_INCH = 72
FONT_SIZE = 8.0
# The first ships with matplotlib, so text measures the same on every machine.
FONTS = ["DejaVu Sans", "sans-serif"]
LONGEST_NAME = 60
MISSING_GLYPH_EMS = 1.2

INK = "#222222"
GREY = "#6b6b6b"
PALE = "#b4b4b4"
BLUE = "#2f6fad"
ORANGE = "#e08600"
RED, PURPLE = "#c43c3c", "#8a5fa8"
# A list of names, one under the other.
NAME_SIZE = 7.0

STYLE = {
    "font.family": FONTS,
    "font.size": FONT_SIZE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mwcis",
}
# The rcParams and the filters of warnings belong to the process. Two threads that set them aside
# at once would put back each other's.
_SETTINGS_LOCK = threading.RLock()


@contextmanager
def fixed_style() -> Iterator[None]:
    """Set the user's rcParams aside, and put them back afterwards."""
    with _SETTINGS_LOCK:
        users = matplotlib.rcParams.copy()
        try:
            matplotlib.style.use(["default", STYLE])
            ours = matplotlib.rcParams.copy()
            yield
            # What another thread of the user's has set meanwhile stays.
            users.update(_changes(ours, matplotlib.rcParams.copy()))
        finally:
            matplotlib.rcParams.update(_changes(matplotlib.rcParams.copy(), users))


def _changes(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> dict[Any, Any]:
    return {key: value for key, value in new.items() if value != old[key]}


class Picture(Figure):
    """A figure that knows what its parts stand for, so that a page can bring them to life."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.marks: list[dict[str, Any]] = []

    def mark(self, artists: Iterable[Artist], **facts: Any) -> None:
        """In the SVG, the id of part j of mark i ends in "mark{i}.{j}"."""
        for part, artist in enumerate(artists):
            artist.set_gid(f"mark{len(self.marks)}.{part}")
        self.marks.append(facts)

    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain figure only once pyplot is in use."""
        self.savefig(buffer := io.BytesIO(), format="png", dpi=130)
        return buffer.getvalue()


def blank_figure(width: float, height: float) -> Picture:
    figure = Picture(figsize=(width / POINTS_PER_INCH, height / POINTS_PER_INCH))
    FigureCanvasAgg(figure)
    return figure


def add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Place axes by points. A layout engine would move them a little at every save."""
    across, up = figure.get_size_inches() * POINTS_PER_INCH
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def shown_name(name: object) -> str:
    """A name on one line, without its middle if it is very long."""
    text, half = printable(str(name)), LONGEST_NAME // 2
    return text if len(text) <= LONGEST_NAME else f"{text[:half]}…{text[1 - half :]}"


def names_width(names: Iterable[str]) -> float:
    """The room that `name_row` needs to the left of the axes."""
    return max(map(text_width, map(shown_name, names))) * NAME_SIZE / FONT_SIZE + 12


def name_row(ax: Axes, row: int, name: str) -> "Label":
    label = Label(-0.012, row, shown_name(name), size=NAME_SIZE, ha="right")
    label.set_transform(ax.get_yaxis_transform())
    ax.add_artist(label)
    return label


def text_width(text: str) -> float:
    """In points, at `FONT_SIZE`."""
    return sum(map(_character_width, text))


@cache
def _character_width(character: str) -> float:
    upright: dict[str, Any] = dict.fromkeys(["style", "variant", "weight", "stretch"], "normal")
    font = FontProperties(family=FONTS[:1], size=FONT_SIZE, **upright)
    if not get_font(findfont(font)).get_char_index(ord(character)):
        return MISSING_GLYPH_EMS * FONT_SIZE
    with _without_glyph_warnings():
        return text_to_path.get_text_width_height_descent(character, font, ismath=False)[0]


@contextmanager
def _without_glyph_warnings() -> Iterator[None]:
    with _SETTINGS_LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


class Label(Text):
    """Text that is never read as TeX, and is quiet about glyphs that the font lacks."""

    def __init__(self, x: float, y: float, text: str, **style: Any) -> None:
        super().__init__(x, y, text, usetex=False, parse_math=False, family=FONTS)
        self.set(size=FONT_SIZE, color=INK, va="center_baseline", clip_on=False)
        self.set(**style)

    def draw(self, renderer: Any) -> None:
        with _without_glyph_warnings():
            super().draw(renderer)

    def get_window_extent(self, *args: Any, **kwargs: Any) -> Bbox:
        with _without_glyph_warnings():
            return super().get_window_extent(*args, **kwargs)
