"""The history of a run: its value and bound over time, and each better set for a callback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from mwcis.model.arrays import Indices


class Point(NamedTuple):
    steps: int
    seconds: float
    value: float
    bound: float


class Record:
    """Values are in the user's unit. `show` gets each better set with the bound at that time."""

    def __init__(self, show: Callable[[Indices, float], None] | None = None) -> None:
        self.history: list[Point] = []
        self.show = show
        self._lifts: list[Callable[[Indices], Indices]] = []

    def note(self, point: Point, vertices: Callable[[], Indices | None]) -> None:
        last = self.history[-1] if self.history else Point(0, 0, -float("inf"), float("inf"))
        value = max(point.value, last.value)
        bound = max(min(point.bound, last.bound), value)
        if value == -float("inf") or (value, bound) == (last.value, last.bound):
            return
        self.history.append(point._replace(value=value, bound=bound))
        if self.show is not None and value > last.value and (found := vertices()) is not None:
            for lift in reversed(self._lifts):
                found = lift(found)
            self.show(found, bound)

    @contextmanager
    def lifting(self, lift: Callable[[Indices], Indices]) -> Iterator[None]:
        """Meanwhile the sets are those of a smaller problem, and `lift` maps them back."""
        self._lifts.append(lift)
        try:
            yield
        finally:
            self._lifts.pop()
