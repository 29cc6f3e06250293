"""The permutation test: how often shuffled data hold a module that is as good."""

import bisect
import math
import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mwcis.bio.stats.nulls import ALPHA
from mwcis.bio.stats.resampling import Draw, Resampling
from mwcis.runtime.workers import Workers

# Besag and Clifford (1991): the test ends once this many shuffles have reached the value.
ENOUGH_HITS = 10
FIRST_STEPS, STEPS_GROWTH = 200_000_000, 4
# The modules take turns: at so many shuffles, and then at twice as many each time.
FIRST_HORIZON = 1000


class Test(NamedTuple):
    p_value: float
    shuffles: int
    undecided: int
    verdict: str
    null_values: tuple[float, ...]
    doubt: str | None = None


def p_value(hits: Sequence[bool]) -> tuple[float, int]:
    """The sequential p-value of the shuffles in their order, and how many of them it needs."""
    places = np.flatnonzero(hits)
    if len(places) >= ENOUGH_HITS:
        used = int(places[ENOUGH_HITS - 1]) + 1
        return ENOUGH_HITS / used, used
    return (len(places) + 1) / (len(hits) + 1), len(hits)


def judge(
    outcomes: Sequence[bool | None], is_optimal: bool, untried: int = 0
) -> tuple[float, int, int, str]:
    """Returns the fields of `Test` up to the verdict. Undecided shuffles count as hits.

    So do the `untried` ones that were to follow. Ten of those would end the test.
    """
    planned = len(outcomes) + untried
    outcomes = [*outcomes, *[None] * min(untried, ENOUGH_HITS)]
    lowest, used = p_value([outcome is True for outcome in outcomes])
    highest, _ = p_value([outcome is not False for outcome in outcomes])
    undecided = sum(outcome is None for outcome in outcomes[:used])
    if undecided:
        highest = max(highest, min(lowest + undecided / (used + 1), 1))
    if highest <= ALPHA:
        return highest, used, undecided, "significant"
    if (hits := outcomes.count(True)) < ENOUGH_HITS:
        lowest = (hits + 1) / (planned + 1)
    # A better module may exist, or there were too few shuffles for any module to pass.
    is_open = lowest <= ALPHA or not is_optimal or 1 / (planned + 1) > ALPHA
    return highest, used, undecided, "inconclusive" if is_open else "not significant"


@dataclass(slots=True)
class Shuffle:
    """What is known of a shuffle's optimum: it is at least `reached`, and below `missed`."""

    reached: float = -math.inf
    missed: float = math.inf
    best_seen: float = -math.inf

    def reaches(self, value: float) -> bool | None:
        return True if self.reached >= value else False if self.missed <= value else None


class PermutationTest:
    """Each shuffle's optimum is narrowed down only as far as the modules' values need."""

    def __init__(self, resampling: Resampling, permutations: int) -> None:
        self.resampling, self.permutations = resampling, permutations
        self.tried: list[Shuffle] = []

    def decide(self, values: Sequence[float], workers: Workers, deadline: float) -> None:
        """Try the shuffles that matter, then the undecided ones with more steps, while in time."""
        steps, horizon = FIRST_STEPS, min(FIRST_HORIZON, self.permutations)
        while time.time() < deadline and any(map(self._is_open, values)):
            for value in values:
                self._round(value, steps, horizon, workers, deadline)
            if horizon == self.permutations:
                steps = min(steps * STEPS_GROWTH, 2**60)
            horizon = min(2 * horizon, self.permutations)

    def result(self, value: float, is_optimal: bool) -> Test:
        if not self.tried:
            return Test(1.0, self.permutations, self.permutations, "inconclusive", ())
        outcomes = [shuffle.reaches(value) for shuffle in self.tried]
        p, used, undecided, verdict = judge(outcomes, is_optimal, self.permutations - len(outcomes))
        seen = (shuffle.best_seen for shuffle in self.tried[:used])
        return Test(p, used, undecided, verdict, tuple(filter(math.isfinite, seen)))

    def _round(
        self, value: float, steps: int, horizon: int, workers: Workers, deadline: float
    ) -> None:
        hits, under_way = self._hits(value), deque[int]()

        def jobs() -> Iterator[tuple[Draw, float, int]]:
            for number in self._undecided(value, hits, horizon):
                if time.time() >= deadline:
                    return
                under_way.append(number)
                yield Draw("null", number, deadline), value, steps

        total = sum(1 for _ in self._undecided(value, hits, horizon))
        for reached, best in workers.map(
            Resampling.reaches, self.resampling, jobs(), total=total, description="shuffles"
        ):
            number = under_way.popleft()
            # How far the workers ran ahead depends on their number, so that part is not kept.
            if not _is_needed(number, hits):
                continue
            if number == len(self.tried):
                self.tried.append(Shuffle())
            shuffle = self.tried[number]
            shuffle.best_seen = max(shuffle.best_seen, best)
            if reached:
                shuffle.reached = max(shuffle.reached, value)
                bisect.insort(hits, number)
            elif reached is not None:
                shuffle.missed = min(shuffle.missed, value)

    def _hits(self, value: float) -> list[int]:
        return [number for number, shuffle in enumerate(self.tried) if shuffle.reaches(value)]

    def _is_open(self, value: float) -> bool:
        undecided = self._undecided(value, self._hits(value), self.permutations)
        return next(undecided, None) is not None

    def _undecided(self, value: float, hits: list[int], horizon: int) -> Iterator[int]:
        """Those that the test needs, by the hits that are known at each moment."""
        for number in range(horizon):
            if not _is_needed(number, hits):
                return
            if number >= len(self.tried) or self.tried[number].reaches(value) is None:
                yield number


def _is_needed(number: int, hits: list[int]) -> bool:
    return len(hits) < ENOUGH_HITS or number < hits[ENOUGH_HITS - 1]
