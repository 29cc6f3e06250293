"""Where the boxes of a network go, in points, with y upwards.

Stress majorisation gives the shape. Then one box at a time moves to the best of some free
places, so that fewer edges cross or pass under a box. No move makes two boxes overlap.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from mwcis.report.figures.plot.canvas import text_width

BOX_HEIGHT = 15.0
BOX_PADDING = 5.0
# Between any two boxes; and between joined ones, whose edge needs room for two heads.
GAP, JOINED_GAP = 6.0, 20.0
EDGE_CLEARANCE = 3.0
# In units of stress, which is 1 for a pair at twice its ideal distance.
HIDDEN_EDGE_COST, CROSSING_COST, NARROW_ANGLE_COST = 4.0, 0.2, 1.0
# In radians. Two edges that reach a box closer than this hide each other's heads.
NARROW_ANGLE = 0.3
# Beyond this, edges cross wherever the boxes go, and counting takes most of the time.
MOST_EDGES_TO_UNCROSS = 130
MOST_BOXES_TO_RESTART = 300
STARTS, MAJORISATIONS, SWEEPS, CANDIDATES = 4, 80, 30, 48
# Pairs of an edge and a box that all sweeps may test for each candidate.
WORK_LIMIT = 600_000


def box_size(label: str) -> tuple[float, float]:
    return max(text_width(label) + 2 * BOX_PADDING, BOX_HEIGHT), BOX_HEIGHT


def place(labels: Sequence[str], pairs: Iterable[tuple[int, int]]) -> list[tuple[float, float]]:
    """The centres of boxes with these labels, of which the pairs of indices are joined."""
    edges = sorted({(min(u, v), max(u, v)) for u, v in pairs if u != v})
    return list(_place(tuple(labels), tuple(edges)))


@lru_cache(maxsize=32)
def _place(
    labels: tuple[str, ...], edges: tuple[tuple[int, int], ...]
) -> tuple[tuple[float, float], ...]:
    if len(labels) == 1:
        return ((0.0, 0.0),)
    halves = np.array([box_size(label) for label in labels]) / 2
    centres = _Arrangement(halves, np.array(edges, int).reshape(-1, 2)).solve()
    return tuple((x, y) for x, y in centres.round(2).tolist())


class _Arrangement:
    def __init__(self, halves: np.ndarray, edges: np.ndarray) -> None:
        n = len(halves)
        self.halves, self.edges = halves, edges
        self.random = np.random.default_rng(0)
        self.joined = np.zeros((n, n), bool)
        self.joined[edges[:, 0], edges[:, 1]] = self.joined[edges[:, 1], edges[:, 0]] = True
        width = 2 * halves[:, 0].mean()
        crowding = np.clip(len(edges) / n, 1, 4) ** 0.6
        area = (n + 3) * (width + 32) * (BOX_HEIGHT + 38) * crowding
        # Half the sides of the rectangle that keeps a chain from being drawn as one long line.
        self.frame = np.sqrt(area * np.array([1.3, 1 / 1.3])) / 2
        self.ideal = self._ideal_distances(width)
        self.stiffness = (1 - np.eye(n)) / (self.ideal + np.eye(n)) ** 2
        self.centres = np.zeros((n, 2))

    def solve(self) -> np.ndarray:
        self._separate(self._shape())
        n = len(self.halves)
        sweeps = min(SWEEPS, WORK_LIMIT // (n * max(n, len(self.edges))))
        for reach in np.geomspace(self.frame[1] / 2, 6, sweeps):
            for v in range(n):
                self._improve(v, reach)
        return self.centres

    def _ideal_distances(self, width: float) -> np.ndarray:
        degrees = self.joined.sum(axis=1)
        # A hub's neighbours need a longer circle to stand on, and joined hubs need room between.
        lengths = 24 + width / 2 + 2.6 * np.maximum.outer(degrees, degrees)
        lengths += 7 * np.minimum.outer(degrees - 1, degrees - 1).clip(0, 12)
        distances = shortest_path(lengths * self.joined, directed=False)
        apart = np.isinf(distances)
        distances[apart] = distances[~apart].max() + 24 + width
        return np.minimum(distances, 2.2 * self.frame[0])

    def _shape(self) -> np.ndarray:
        """The least stressed of a few layouts of points, lying on its long side in the frame."""
        n = len(self.halves)
        inverse = np.linalg.inv(np.diag(self.stiffness.sum(axis=1)) - self.stiffness + 1 / n)
        tried = []
        springs = self.stiffness * self.ideal
        for _ in range(STARTS if n <= MOST_BOXES_TO_RESTART else 1):
            points = self.random.normal(size=(n, 2))
            for _ in range(MAJORISATIONS):
                distances = cdist(points, points)
                pull = springs / np.maximum(distances, 1e-9)
                points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
            tried.append(((self.stiffness * (distances - self.ideal) ** 2).sum(), points))
        points = min(tried, key=lambda layout: round(layout[0], 6))[1]
        flat = points @ np.array([1, 1j])
        flat *= np.exp(-0.5j * np.angle((flat**2).sum()))
        points = np.column_stack([flat.real, flat.imag])
        points -= (points.max(axis=0) + points.min(axis=0)) / 2
        return points * self.frame / np.maximum(points.max(axis=0), self.frame)

    def _separate(self, wanted: np.ndarray) -> None:
        """Put each box, hubs first, at the first free place on a spiral around its point."""
        order = np.argsort(-self.joined.sum(axis=1), kind="stable")
        golden_angle = np.pi * (3 - np.sqrt(5))
        for count, v in enumerate(order):
            steps, free = np.arange(200), np.zeros(0, bool)
            while not free.any():
                turn = np.column_stack([np.cos(steps * golden_angle), np.sin(steps * golden_angle)])
                places = wanted[v] + 5 * np.sqrt(steps)[:, None] * turn
                free = self._free(v, places, order[:count])
                steps += len(steps)
            self.centres[v] = places[free.argmax()]

    def _free(self, v: int, places: np.ndarray, others: np.ndarray) -> np.ndarray:
        gaps = np.where(self.joined[v, others], JOINED_GAP, GAP)[:, None]
        needed = self.halves[v] + self.halves[others] + gaps
        centres = self.centres[others]
        is_near = (centres + needed > places.min(axis=0)) & (centres - needed < places.max(axis=0))
        (x, y), (across, up) = (rows[is_near.all(axis=1)].T for rows in (centres, needed))
        return ((abs(places[:, :1] - x) >= across) | (abs(places[:, 1:] - y) >= up)).all(axis=1)

    def _improve(self, v: int, reach: float) -> None:
        others = np.flatnonzero(np.arange(len(self.halves)) != v)
        reaches = np.where(np.arange(CANDIDATES) % 4, reach, self.frame[1] / 2)[:, None]
        places = self.centres[v] + reaches * self.random.normal(size=(CANDIDATES, 2))
        places = np.vstack([self.centres[v], places[self._free(v, places, others)]])
        self.centres[v] = places[self._costs(v, places, others).argmin()]

    def _costs(self, v: int, places: np.ndarray, others: np.ndarray) -> np.ndarray:
        """The part of the layout's cost that depends on v, for each of its places."""
        costs = (cdist(places, self.centres) - self.ideal[v]) ** 2 @ self.stiffness[v]
        costs += ((np.maximum(np.abs(places) - self.frame, 0) / 25) ** 2).sum(axis=1)
        neighbours = np.flatnonzero(self.joined[v])
        here, there = places[:, None, None], self.centres[neighbours][:, None]
        hidden = _passes_under(here, there, self.centres[others], self.halves[others])
        costs += HIDDEN_EDGE_COST * (hidden & (neighbours[:, None] != others)).sum(axis=(1, 2))
        rest = self.edges[(self.edges != v).all(axis=1)]
        tails, heads = self.centres[rest[:, 0]], self.centres[rest[:, 1]]
        hiding = _passes_under(tails, heads, places[:, None], self.halves[v])
        costs += HIDDEN_EDGE_COST * hiding.sum(axis=1)
        if len(self.edges) <= MOST_EDGES_TO_UNCROSS:
            crossing = _parts(here, there, tails, heads) & _parts(tails, heads, here, there)
            costs += CROSSING_COST * crossing.sum(axis=(1, 2))
        return costs + NARROW_ANGLE_COST * self._narrow_angles(v, places, neighbours)

    def _narrow_angles(self, v: int, places: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
        """How narrow the angles are that v's edges make with others, at either end."""
        bearings = _bearings(self.centres[neighbours], places[:, None])
        first, second = np.nonzero(neighbours[:, None] < neighbours)
        at_v = _narrowness(bearings[:, first] - bearings[:, second])
        via, beyond = np.nonzero(self.joined[neighbours] & (np.arange(len(self.halves)) != v))
        onward = _bearings(self.centres[neighbours[via]], self.centres[beyond])
        return at_v + _narrowness(bearings[:, via] - onward)


def _bearings(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return np.arctan2(end[..., 1] - start[..., 1], end[..., 0] - start[..., 0])


def _narrowness(angles: np.ndarray) -> np.ndarray:
    sizes = np.abs(angles)
    return np.maximum(0, 1 - np.minimum(sizes, 2 * np.pi - sizes) / NARROW_ANGLE).sum(axis=1)


def _passes_under(a: np.ndarray, b: np.ndarray, centre: np.ndarray, half: np.ndarray) -> np.ndarray:
    """Whether the segment ab meets a box: neither axis, nor its own normal, separates them."""
    step, middle = (b - a) / 2, (a + b) / 2
    dx, dy = step[..., 0], step[..., 1]
    x, y = centre[..., 0] - middle[..., 0], centre[..., 1] - middle[..., 1]
    across, up = half[..., 0] + EDGE_CLEARANCE, half[..., 1] + EDGE_CLEARANCE
    wide, high = np.abs(dx), np.abs(dy)
    near = (np.abs(x) < across + wide) & (np.abs(y) < up + high)
    return near & (np.abs(dx * y - dy * x) < across * high + up * wide)


def _parts(a: np.ndarray, b: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Whether p and q lie strictly on opposite sides of the line through a and b."""
    x, y = a[..., 0], a[..., 1]
    dx, dy = b[..., 0] - x, b[..., 1] - y
    first, second = (dx * (r[..., 1] - y) - dy * (r[..., 0] - x) for r in (p, q))
    return first * second < 0
