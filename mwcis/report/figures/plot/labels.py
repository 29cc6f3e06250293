"""Where the names of scattered points go, so that none covers another name or a point."""

from collections.abc import Sequence

import numpy as np

from mwcis.report.figures.plot.canvas import FONT_SIZE, NAME_SIZE, text_width

# In points: how far a name may stand from its point, and how far it keeps from the rest.
DISTANCES, CLEARANCE, DOT = (4, 9, 16, 25, 36, 50), 1.0, 2.5
DIRECTIONS = np.linspace(0, 2 * np.pi, 16, endpoint=False)


def label_places(
    points: np.ndarray, names: Sequence[str], size: tuple[float, float]
) -> list[np.ndarray | None]:
    """For the first points in turn: the centre of the name, and where a line to it ends.

    A name without a free place within `size` gets None.
    """
    centres, halves = list(points), [np.array([DOT, DOT])] * len(points)
    ways = np.column_stack([np.cos(DIRECTIONS), np.sin(DIRECTIONS)])
    steps = np.concatenate([distance * ways for distance in DISTANCES])
    sides = np.tile(np.clip(2 * ways, -1, 1), (len(DISTANCES), 1))
    places: list[np.ndarray | None] = []
    for point, name in zip(points, names, strict=False):
        half = np.array([text_width(name) * NAME_SIZE / FONT_SIZE, NAME_SIZE]) / 2
        tried = point + steps + sides * half
        apart = np.abs(tried[:, None] - centres) >= half + halves + CLEARANCE
        is_free = apart.any(axis=2).all(axis=1)
        is_free &= ((tried >= half) & (tried + half <= size)).all(axis=1)
        if not is_free.any():
            places.append(None)
            continue
        best = is_free.argmax()
        centres.append(tried[best])
        halves.append(half)
        places.append(np.array([tried[best], point + steps[best]]))
    return places
