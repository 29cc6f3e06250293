"""The job that a worker runs: draw other data, and search it as the real data was searched."""

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mwcis.bio.stats.nulls import Data, Source
from mwcis.bio.stats.statistic import by_regulator
from mwcis.bio.study.study import Study, has_room
from mwcis.errors import InfeasibleError
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.model.tolerances import OPTIMALITY
from mwcis.runtime.stop import Stop
from mwcis.search.method import start_run
from mwcis.search.reach import Reach, reaches

# A re-solve keeps its best set after this many steps. Nearly all end long before.
RESOLVE_STEPS = 100_000_000


class Draw(NamedTuple):
    """The same source, seed and number give the same data, wherever the job runs."""

    source: str
    number: int
    # By the wall clock, which the machines of a cluster share.
    deadline: float


class Resampling:
    """The study, its problem, and the sources of other data for it: what all jobs share."""

    def __init__(
        self,
        study: Study,
        problem: Problem,
        null: str | None,
        sources: Mapping[str, Source],
        seed: int,
    ) -> None:
        self.study, self.null, self.sources, self.seed = study, null, sources, seed
        self.problem = problem.sized(*study.sizes)
        n, tails, heads = problem.n, problem.tails.astype(np.int64), problem.heads
        codes = study.edges.tails.astype(np.int64) * n + study.edges.heads
        arcs = np.minimum(tails, heads) * np.int64(n) + np.maximum(tails, heads)
        self.edge_of_arc = np.searchsorted(codes, arcs)
        self.running: set[Stop] = set()
        self.cancelled = False

    def cancel(self) -> None:
        self.cancelled = True
        for stop in list(self.running):
            stop.counter.stopped = True

    def reaches(self, job: tuple[Draw, float, int]) -> Reach:
        """Whether the drawn data have a module of this value, within so many steps."""
        draw, value, steps = job
        stop = self._begin(draw)
        try:
            if stop.due():
                return Reach(None, -np.inf)
            if self.study.edges.regulons is not None:
                best = self._best_regulator(draw)
                return Reach(best >= value - abs(value) * OPTIMALITY, best)
            problem = self._drawn(draw)
            reach = reaches(problem, value, steps, stop, self.seed)
            if reach.reached:  # The first set that will do says little about the best.
                run = start_run(problem, stop, self.seed, None)
                run.turn()
                reach = reach._replace(best=max(reach.best, run.standing()[0]))
            return reach
        finally:
            self.running.discard(stop)

    def members(self, job: tuple[Draw, int, int]) -> Indices | None:
        """The genes of so many modules with this overlap, or None if the time ran out."""
        draw, modules, max_overlap = job
        stop, found = self._begin(draw), [np.zeros(0, np.int32)]
        try:
            study = None if stop.due() else self.study.with_data(*self._data(draw))
            with suppress(InfeasibleError):
                while study is not None and len(found) <= modules:
                    if (vertices := self._best_set(study, stop)) is None:
                        break
                    found.append(vertices)
                    study = study.after(vertices, max_overlap)
            return None if stop.counter.stopped else np.unique(np.concatenate(found))
        finally:
            self.running.discard(stop)

    def _data(self, draw: Draw) -> Data:
        rng = np.random.default_rng([self.seed, draw.number, *draw.source.encode()])
        return self.sources[draw.source].draw(self.study, rng, draw.number)

    def _best_set(self, study: Study, stop: Stop) -> Indices | None:
        problem = study.led_problem if has_room(study.led_problem, study.sizes) else study.problem
        run = start_run(problem.sized(*study.sizes), stop, self.seed, None)
        until = stop.counter.steps + RESOLVE_STEPS
        while run.is_open() and stop.counter.steps < until:
            run.turn()
        return run.vertices()

    def _best_regulator(self, draw: Draw) -> float:
        """No module of the drawn data can have a higher statistic, so no search is needed."""
        change, edges = self._data(draw)
        assert edges.regulons is not None
        change = self.study.with_stated(change)[0] if self.study.stated.any() else change
        return float(
            by_regulator(change, edges.regulons, self.null)[edges.regulons.candidates].max()
        )

    def _drawn(self, draw: Draw) -> Problem:
        sizes, zero, weights = self.study.with_data(*self._data(draw)).weights
        return self.problem.reweighted(weights[self.edge_of_arc], sizes - zero)

    def _begin(self, draw: Draw) -> Stop:
        stop = Stop(max(draw.deadline - time.time(), 0))
        self.running.add(stop)
        stop.counter.stopped = self.cancelled
        return stop

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"running": set()}
