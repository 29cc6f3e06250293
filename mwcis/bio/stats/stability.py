"""How often each gene comes back: on disturbed data, and under the null."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mwcis.bio.inputs.expression.matrices.samples import Samples
from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values, is_ranked_list
from mwcis.bio.stats.nulls import NULLS, Data, Source
from mwcis.bio.stats.resampling import Draw, Resampling
from mwcis.bio.study.scoring.base import z_scores
from mwcis.bio.study.study import Study
from mwcis.notes import logger
from mwcis.runtime.workers import Workers

log = logger(__name__)


@dataclass
class Bootstrap:
    samples: Samples

    def draw(self, study: Study, rng: np.random.Generator, number: int) -> Data:
        return study.change_by(self.samples.resampled(rng).table()), study.edges


class Noise:
    """Moves each gene by its own standard error, as a repeat of the experiment would."""

    def draw(self, study: Study, rng: np.random.Generator, number: int) -> Data:
        table = study.table
        z = z_scores(table).to_numpy()
        moved = z + rng.normal(size=len(z))
        if is_ranked_list(table):
            return study.change_by(table.assign(log2fc=moved, stat=moved)), study.edges
        errors = np.abs(table["log2fc"].to_numpy() / np.where(z == 0, np.nan, z))
        errors = np.where(np.isfinite(errors), errors, 1.0)
        p = 2 * ndtr(-np.abs(moved))
        other = table.assign(log2fc=moved * errors, p=p, padj=adjusted_p_values(p), stat=moved)
        return study.change_by(other), study.edges


class Stability:
    """The two kinds of re-solve take turns, so that a time limit cuts both alike."""

    def __init__(self, study: Study, null: str | None, resolves: int, seed: int) -> None:
        sources: dict[str, Source] = (
            {"null": NULLS[null].source(study, study.problem, seed)} if null else {}
        )
        sources["disturbed"] = Noise() if study.samples is None else Bootstrap(study.samples)
        self.resampling, self.resolves = (
            Resampling(study, study.problem, null, sources, seed),
            resolves,
        )
        self.returns = {source: np.zeros(len(study.genes)) for source in sources}
        self.done = dict.fromkeys(sources, 0)

    def measure(self, modules: int, max_overlap: int, workers: Workers, deadline: float) -> None:
        under_way: deque[str] = deque()

        def jobs() -> Iterator[tuple[Draw, int, int]]:
            for number in range(self.resolves):
                for source in self.done:
                    if time.time() >= deadline:
                        return
                    under_way.append(source)
                    yield Draw(source, number, deadline), modules, max_overlap

        total = self.resolves * len(self.done)
        for members in workers.map(
            Resampling.members, self.resampling, jobs(), total=total, description="re-solves"
        ):
            source = under_way.popleft()
            if members is not None:
                self.returns[source][members] += 1
                self.done[source] += 1
        if (done := self.done["disturbed"]) < self.resolves:
            log.warning("The time limit allowed %d of %d re-solves.", done, self.resolves)

    def shares(self, source: str) -> np.ndarray:
        if not self.done.get(source):
            return np.full(self.resampling.problem.n, np.nan)
        return self.returns[source] / self.done[source]
