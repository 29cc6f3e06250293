"""The history of a run: its value and bound over time, and its best set so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from mwcis.model.arrays import Indices

Lift = Callable[[Indices], Indices]


class Point(NamedTuple):
    steps: int
    seconds: float
    value: float
    bound: float


class Record:
    """Values are in the user's unit. `show` gets each better set with the bound at that time."""

    def __init__(self) -> None:
        self.history: list[Point] = []
        self.show: Callable[[Indices, float], None] | None = None
        self._lifts: tuple[Lift, ...] = ()
        self._best: tuple[Indices, tuple[Lift, ...]] | None = None

    def best(self) -> Indices | None:
        """The best set that was noted, as one of the whole problem."""
        return None if self._best is None else _lifted(*self._best)

    def note(self, point: Point, vertices: Callable[[], Indices | None]) -> None:
        last = self.history[-1] if self.history else Point(0, 0, -float("inf"), float("inf"))
        value = max(point.value, last.value)
        bound = max(min(point.bound, last.bound), value)
        if value == -float("inf") or (value, bound) == (last.value, last.bound):
            return
        if (found := vertices() if value > last.value else None) is not None:
            self._best = found, self._lifts
        self.history.append(point._replace(value=value, bound=bound))
        if self.show is not None and found is not None:
            self.show(_lifted(found, self._lifts), bound)

    @contextmanager
    def lifting(self, lift: Lift) -> Iterator[None]:
        """Meanwhile the sets are those of a smaller problem, and `lift` maps them back."""
        outer, self._lifts = self._lifts, (lift, *self._lifts)
        try:
            yield
        finally:
            self._lifts = outer


def _lifted(vertices: Indices, lifts: tuple[Lift, ...]) -> Indices:
    for lift in lifts:
        vertices = lift(vertices)
    return vertices
