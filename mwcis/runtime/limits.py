"""The time and the steps of one call, shared out among the runs that it makes."""

import math
import time

from mwcis.runtime.stop import UNLIMITED, Stop

# A run gets at least this fraction of what is left, however many are to follow. Otherwise a call
# for more sets than can be had would leave the first ones, which matter most, nothing.
LEAST_SHARE = 0.1
# Past the time limit a run only grows a first set. That is worth doing for so many seconds.
GRACE_SECONDS = 1.0


class Limits:
    def __init__(
        self,
        seconds: float = math.inf,
        steps: int = UNLIMITED,
        gap: float = 0,
        progress: bool = False,
        jobs: int = 1,
    ) -> None:
        self.gap, self.progress, self.jobs = gap, progress, jobs
        self.sign = 1  # As in `Stop`.
        self._last_run_ended = time.perf_counter()
        self._deadline, self._steps = self._last_run_ended + seconds, min(steps, UNLIMITED)

    def stop_for(self, runs_left: int = 1) -> Stop:
        """The next run's stop. Its clock began when the run before it ended."""
        shares = min(runs_left, round(1 / LEAST_SHARE))
        seconds = max(self._deadline - time.perf_counter(), 0) / shares
        steps = UNLIMITED if self._steps == UNLIMITED else max(self._steps, 0) // shares
        stop = Stop(seconds, self.gap, self.progress, steps=steps, sign=self.sign, jobs=self.jobs)
        stop.began = self._last_run_ended
        return stop

    def settle(self, stop: Stop) -> None:
        """Take off what the run under this stop has used."""
        self._last_run_ended = time.perf_counter()
        if self._steps < UNLIMITED:
            self._steps -= stop.counter.steps

    @property
    def is_spent(self) -> bool:
        return self._steps <= 0 or time.perf_counter() > self._deadline + GRACE_SECONDS
