"""The stop rule that every method obeys: the limits of time and steps, the gap and Ctrl-C."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

from mwcis.model.arrays import Indices
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.progress import ProgressLine, Standing
from mwcis.runtime.record import Point, Record

# A count of steps that no run reaches.
UNLIMITED = 2**61


class Stop:
    """One run's limits. A method does its work inside `watching`."""

    def __init__(
        self,
        seconds: float = math.inf,
        gap: float = 0.0,
        progress: bool = False,
        *,
        steps: int = UNLIMITED,
        sign: int = 1,
        jobs: int = 1,
    ) -> None:
        """`sign` is -1 where the user minimises, and so sees the methods' values negated."""
        self.began = time.perf_counter()
        self.deadline = self.began + seconds
        self.gap = gap
        self.progress = progress
        self.jobs, self.record = jobs, Record()
        # By Ctrl-C, and by a callback.
        self.interrupted = self.cancelled = False
        self._line = ProgressLine(progress, sign)
        self.counter = WorkCounter(seconds, steps, self._line.refresh if progress else None)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        return max(self.deadline - time.perf_counter(), 0.0)

    @property
    def reason(self) -> Literal["interrupted", "step_limit", "time_limit"] | None:
        """What has stopped the run, if anything has."""
        if self.interrupted or self.cancelled:
            return "interrupted"
        if not self.counter.stopped:
            return None
        return "step_limit" if self.counter.stopped_at >= self.counter.step_limit else "time_limit"

    def due(self) -> bool:
        return self.counter.expired()

    def note(self, standing: tuple[float, float], vertices: Callable[[], Indices | None]) -> None:
        """Take the value and the bound for the record. `vertices` gives the set of that value."""
        if not self.cancelled:
            self.record.note(Point(self.counter.steps, self.elapsed, *standing), vertices)

    def refresh(self) -> None:
        self._line.refresh()

    def expire(self) -> None:
        """For a library that was given the time limit, and has reached it by its own clock."""
        self.counter.stopped = True

    def interrupt(self) -> None:
        self.interrupted = self.counter.stopped = True

    def cancel(self) -> None:
        self.cancelled = self.counter.stopped = True

    @contextmanager
    def watching(self, standing: Standing) -> Iterator[None]:
        """Turn Ctrl-C into a stop. `standing` gives the value and the bound, in the user's unit."""
        with self._line.showing(standing):
            try:
                yield
            except KeyboardInterrupt as interrupt:
                self.counter.stopped, self.counter.error = True, interrupt
        error, self.counter.error = self.counter.error, None
        if isinstance(error, KeyboardInterrupt):
            self.interrupt()
        elif error is not None:
            raise error
