"""Sharing out the time of an analysis, by the wall clock, which a cluster's machines share."""

import time


class Deadlines:
    """Each of so many stages may use an even share of the time that is left."""

    def __init__(self, seconds: float, stages: int) -> None:
        self.end, self.stages_left = time.time() + seconds, stages

    def next(self) -> float:
        self.stages_left -= 1
        return share_of(self.end, self.stages_left + 1)


def share_of(deadline: float, parts: int) -> float:
    """The end of the first of so many equal parts of the time that is left."""
    return time.time() + (deadline - time.time()) / parts
