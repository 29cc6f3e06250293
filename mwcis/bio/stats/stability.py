"""How often each gene comes back: on disturbed data, and under the null."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mwcis.bio.inputs.expression.probes import adjusted_p_values, is_ranked_list
from mwcis.bio.inputs.expression.samples import Samples
from mwcis.bio.stats.nulls import Data
from mwcis.bio.stats.trials import Draw, Trials
from mwcis.bio.study.scoring.base import z_scores
from mwcis.bio.study.study import Study
from mwcis.runtime.workers import Workers


@dataclass
class Bootstrap:
    samples: Samples

    def draw(self, study: Study, rng: np.random.Generator) -> Data:
        return study.change_by(self.samples.resampled(rng).table()), study.edges


class Noise:
    """Moves each gene by its own standard error, as a repeat of the experiment would."""

    def draw(self, study: Study, rng: np.random.Generator) -> Data:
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

    def __init__(self, trials: Trials, resolves: int, modules: int, max_overlap: int) -> None:
        self.trials, self.resolves, self.question = trials, resolves, (modules, max_overlap)
        self.returns = {source: np.zeros(trials.problem.n) for source in trials.sources}
        self.done = dict.fromkeys(trials.sources, 0)

    def measure(self, workers: Workers, deadline: float) -> None:
        under_way: deque[str] = deque()

        def jobs() -> Iterator[tuple[Draw, int, int]]:
            for number in range(self.resolves):
                for source in self.done:
                    if time.time() >= deadline:
                        return
                    under_way.append(source)
                    yield Draw(source, number, deadline), *self.question

        total = self.resolves * len(self.done)
        for members in workers.map(
            Trials.members, self.trials, jobs(), total=total, description="re-solves"
        ):
            source = under_way.popleft()
            if members is not None:
                self.returns[source][members] += 1
                self.done[source] += 1

    def shares(self, source: str) -> np.ndarray:
        if not self.done.get(source):
            return np.full(self.trials.problem.n, np.nan)
        return self.returns[source] / self.done[source]
