"""The test of several modules in turn, by stepping down (Westfall and Young, 1993).

Once a module is significant, its genes leave the graph and the shuffle. Otherwise its strong
genes, dealt into every shuffle, would hide a real second module.
"""

import time
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np

from mwcis.bio.stats.nulls import ALPHA, NULLS, distinct_shuffles, lacks_hits
from mwcis.bio.stats.resampling import Resampling
from mwcis.bio.stats.significance import PermutationTest, Test
from mwcis.bio.stats.statistic import statistic_of
from mwcis.bio.study.solution import Solution
from mwcis.bio.study.study import Study
from mwcis.runtime.deadlines import share_of
from mwcis.runtime.limits import LEAST_SHARE
from mwcis.runtime.workers import Workers


class StepDown:
    def __init__(self, study: Study, null: str, permutations: int, seed: int) -> None:
        self.study, self.null, self.seed = study, null, seed
        self.permutations = distinct_shuffles(study, null, permutations)
        self.taken = np.zeros(0, np.int32)
        self.first = self._test_without_taken(study)
        self.steps: list[tuple[Solution, PermutationTest]] = []

    def decide_each(self, modules: list[Solution], workers: Workers, deadline: float) -> None:
        testable = _testable(modules)
        for done, i in enumerate(testable):
            if done and time.time() >= deadline:
                break
            left = min(len(testable) - done, round(1 / LEAST_SHARE))
            self.decide(modules[i], workers, share_of(deadline, left))

    def decide(self, module: Solution, workers: Workers, deadline: float) -> Test:
        """Test the next module, which shares no gene with an earlier one."""
        test = self.steps[-1][1] if self.steps else self.first
        if self.steps and list(self.results())[-1].verdict == "significant":
            self.taken = np.r_[self.taken, self.steps[-1][0].own_vertices]
            test = self._test_without_taken(self.study)
        if self.steps and module.study.evidence is not None:
            test = self._test_without_taken(module.study)  # It lacks the earlier leaders' targets.
        self.steps.append((module, test))
        test.decide([statistic_of(module, self.null)], workers, deadline)
        return list(self.results())[-1]

    def outcomes(self, modules: list[Solution]) -> dict[int, Test]:
        """By their places among `modules`. The time limit may have left some no shuffle."""
        untried = PermutationTest(self.first.resampling, self.permutations).result(0, False)
        return dict(zip(_testable(modules), chain(self.results(), repeat(untried)), strict=False))

    def results(self) -> Iterator[Test]:
        """No module has a smaller p-value, or a better verdict, than the one before it."""
        before = None
        for module, test in self.steps:
            result = test.result(statistic_of(module, self.null), module.result.status == "optimal")
            if before is not None:
                result = result._replace(p_value=max(result.p_value, before.p_value))
                if result.verdict == "significant" or before.verdict == "not significant":
                    result = result._replace(verdict=before.verdict)
            yield self._doubted(before := result)

    def _doubted(self, result: Test) -> Test:
        samples = self.study.samples
        if self.null != "labels":
            if result.verdict == "significant" and lacks_hits(self.study):
                return result._replace(verdict="inconclusive", doubt="no hits")
        elif samples and samples.least_p_value > ALPHA:
            return result._replace(verdict="inconclusive", doubt="few arrangements")
        return result

    def _test_without_taken(self, study: Study) -> PermutationTest:
        problem = study.problem.apart_from(self.taken, 0)
        sources = {"null": NULLS[self.null].source(study, problem, self.seed)}
        return PermutationTest(
            Resampling(study, problem, self.null, sources, self.seed), self.permutations
        )


def _testable(modules: list[Solution]) -> list[int]:
    """A module that overlaps an earlier one would be significant for that one's genes."""
    testable, seen = [], set[int]()
    for i, module in enumerate(modules):
        if seen.isdisjoint(own := module.own_vertices.tolist()):
            testable.append(i)
        seen.update(own)
    return testable
