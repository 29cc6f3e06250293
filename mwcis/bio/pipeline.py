"""The stages of one analysis."""

import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from itertools import chain, repeat

import numpy as np

from mwcis.bio.analysis import Analysis, Module, agreeing_share, tested_value
from mwcis.bio.inputs.expression.results import holds_only_significant, is_hit_list
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.knowledge import Knowledge
from mwcis.bio.options import Checks, Question, Running
from mwcis.bio.results.modules import Describer
from mwcis.bio.stats.nulls import NULLS, Setting, Source
from mwcis.bio.stats.stability import Bootstrap, Noise, Stability
from mwcis.bio.stats.step_down import Claim, StepDown
from mwcis.bio.stats.trials import Trials
from mwcis.bio.study.log import log_summary
from mwcis.bio.study.study import Study
from mwcis.errors import InfeasibleError, Interrupted, NoSolutionFound, keyword
from mwcis.formats.wording import count
from mwcis.model import arguments
from mwcis.model.arrays import Indices
from mwcis.model.problem import Constraints, Problem
from mwcis.notes import logger
from mwcis.result import Result
from mwcis.runtime.budget import LEAST_SHARE
from mwcis.runtime.workers import Workers
from mwcis.solver import Solver

log = logger(__name__)

# On real data, a shuffle of the genes can find one module after another significant.
MOST_BY_AUTO = 20
LARGEST_READABLE = 200


def _share_of(deadline: float, parts: int) -> float:
    """The end of the first of so many equal parts of the time that is left."""
    return time.time() + (deadline - time.time()) / parts


class Finder:
    """One analysis in the making. `analysis` gives what the stages have found so far."""

    def __init__(
        self,
        inputs: Inputs,
        knowledge: Knowledge,
        question: Question,
        checks: Checks,
        running: Running,
    ) -> None:
        self.knowledge, self.question, self.running = knowledge, question, running
        self.checks, self.samples = checks, inputs.samples
        self.inputs = inputs
        self._join(is_too_short=False)
        if not (self.samples or self.study.lists_hits) and is_hit_list(inputs.table):
            try:
                self.problem.sized(*question.sizes)
            except InfeasibleError:
                self._join(is_too_short=True)
        log_summary(self.study, inputs.network)
        self.describer = Describer(self.study, inputs)
        self.comparison = (self.samples.case, self.samples.control) if self.samples else None
        low, high = question.sizes
        self.sizes = low, min(high, max(low, self.problem.n))
        self.modules: list[Module] = []
        self.swept: dict[int, Module] = {}
        self.shuffle: str | None = None
        self.trials: Trials | None = None
        self.test: StepDown | None = None
        self.stability: Stability | None = None
        self._plan()

    def run(self, workers: Workers) -> Analysis:
        """The clock starts here. Each stage may use an even share of the time that is left."""
        deadline = time.time() + self.running.seconds
        stages: list[Callable[[float], None]] = [self._solve]
        if self.test:
            stages.append(partial(self._test, self.test, workers))
        if self.test and self.question.modules is None:
            stages.append(partial(self._go_on_while_significant, self.test, workers))
        if self.question.sweep:
            stages.append(self._sweep)
        if self.checks.resolves:
            stages.append(partial(self._measure_stability, workers))
        try:
            for done, stage in enumerate(stages):
                stage(_share_of(deadline, len(stages) - done))
        except KeyboardInterrupt:
            raise Interrupted(self.analysis() if self.modules else None) from None
        return self.analysis()

    def analysis(self) -> Analysis:
        modules = list(self.modules)
        if self.stability:
            shares = {"stability": "disturbed", "null_stability": "null"}
            for module in modules:
                members = self.study.genes.get_indexer(module.changes.index)
                for name, source in shares.items():
                    module.changes[name] = self.stability.shares(source)[members]
        if self.test:
            untried = repeat(self.test.untried())
            for i, test in zip(self._testable(), chain(self.test.results(), untried), strict=False):
                modules[i] = replace(modules[i], **test._asdict())
        return Analysis(
            modules=modules,
            scoring=self.study.scoring,
            shuffle=self.shuffle,
            agreement=agreeing_share(self.describer.agreements),
            background=self.describer.background,
            sweep=self.swept,
            comparison=self.comparison,
            resolves=self.stability.done["disturbed"] if self.stability else 0,
            regulators=self.describer.regulators,
            fit=self.study.entry.mixture,
            network=self.inputs.network_name,
            organism=self.inputs.organism and self.inputs.organism.name,
            gene_sets=tuple(collection.name for collection in self.inputs.gene_sets),
            sources=list(self.inputs.sources),
            table=self.describer.table(),
            samples=self.describer.samples(modules),
            targets=self.describer.targets(modules),
        )

    def _join(self, is_too_short: bool) -> None:
        inputs, knowledge, question = self.inputs, self.knowledge, self.question
        also = {*knowledge.include, *knowledge.roots}
        if question.keep_unmeasured:
            also = set(inputs.network.genes)
        self.study = Study.join(
            *(inputs, question.scoring, also, knowledge.activities, knowledge.exclude),
            *(question.fdr, is_too_short),
        )
        self.index: dict[Hashable, int] = {g: v for v, g in enumerate(self.study.genes.tolist())}
        self.problem = self.study.problem(self._constraints())

    def _constraints(self) -> Constraints:
        knowledge, index = self.knowledge, self.index
        return Constraints.checked(
            index,
            rooted=self.question.rooted or bool(knowledge.roots),
            include=knowledge.include,
            exclude=[gene for gene in knowledge.exclude if gene in index],
            roots=knowledge.roots or None,
        )

    def _plan(self) -> None:
        checks = self.checks
        self.problem.sized(*self.sizes)  # This refuses sizes that cannot be had.
        if not (self.samples or self.study.lists_hits) and holds_only_significant(self.study.table):
            if checks.permutations:
                log.warning("No p-value: a shuffle of significant genes alone would mean nothing.")
        elif checks.permutations or checks.resolves:
            self.shuffle = checks.shuffle
        self.trials = self._trials(self.problem) if self.shuffle or checks.resolves else None
        if checks.permutations and self.shuffle:
            self.test = StepDown(self._trials_without, checks.permutations)

    def _trials(self, problem: Problem) -> Trials:
        sources: dict[str, Source] = {}
        if self.shuffle:
            setting = Setting(self.study, self.samples, problem.included, problem.excluded)
            sources["null"] = NULLS[self.shuffle].source(setting)
        if self.checks.resolves:
            sources["disturbed"] = Noise() if self.samples is None else Bootstrap(self.samples)
        return Trials(self.study, problem.sized(*self.sizes), sources, self.running.seed)

    def _trials_without(self, taken: Indices) -> Trials:
        if self.trials is not None and not len(taken):
            return self.trials
        return self._trials(self.problem.apart_from(taken, 0))

    def _solver(self, until: float) -> Solver:
        seconds = max(until - time.time(), 0)
        return Solver(time_limit=seconds, seed=self.running.seed, progress=self.running.progress)

    def _solve(self, until: float) -> None:
        solver, wanted = self._solver(until), self.question.modules or 1
        try:
            results = solver.top(self.problem, self.sizes, wanted, self.question.max_overlap)
        except Interrupted as stop:
            self.modules = [] if stop.result is None else [self._module(stop.result)]
            raise
        self.modules = list(map(self._module, results))
        if len(results) < wanted:
            why = "within the time limit" if solver.budget.is_spent else "that keep apart"
            log.warning("Found only %d of %d modules %s.", len(results), wanted, why)
        size = len(results[0].nodes)
        if self.question.sizes == arguments.ANY_SIZE and self.study.entry.mixture is not None:
            if size > LARGEST_READABLE:
                log.warning("A lower %s gives fewer than these %d genes.", keyword("fdr"), size)
        elif self.sizes[0] < self.sizes[1] and size in self.sizes:
            end = "smallest" if size == self.sizes[0] else "largest"
            log.warning(
                "The best module has the %s size allowed, %d, so the range chose it and not the "
                "data. Try a wider range.",
                *(end, size),
            )

    def _test(self, test: StepDown, workers: Workers, until: float) -> None:
        testable = self._testable()
        for done, i in enumerate(testable):
            if done and time.time() >= until:
                break
            left = min(len(testable) - done, round(1 / LEAST_SHARE))
            test.decide(self._claim(self.modules[i]), workers, _share_of(until, left))

    def _go_on_while_significant(self, test: StepDown, workers: Workers, until: float) -> None:
        (result,), problem = test.results(), self.problem
        while result.verdict == "significant":
            taken = self._claim(self.modules[-1]).vertices
            if not len(taken):
                return
            if len(self.modules) == MOST_BY_AUTO or time.time() >= until:
                log.warning(
                    "Stopped after %s, and more may follow.", count(len(self.modules), "module")
                )
                return
            problem = problem.apart_from(taken, 0)
            try:
                module = self._module(self._solver(_share_of(until, 2)).solve(problem, self.sizes))
            except (InfeasibleError, NoSolutionFound):
                return
            result = test.decide(self._claim(module), workers, until)
            if result.verdict == "significant":
                self.modules.append(module)
            else:
                log.info("Left out module %d, which is %s", len(self.modules) + 1, result.verdict)

    def _claim(self, module: Module) -> Claim:
        own = sorted(self.index[gene] for gene in module.genes.difference(self.knowledge.include))
        return Claim(np.array(own, np.int32), tested_value(module), module.status == "optimal")

    def _sweep(self, until: float) -> None:
        solver = self._solver(until)
        sizes = arguments.sizes_up_to(self.problem.n, self.question.sweep)
        for k, result in solver.sweep(self.problem, sizes):
            self.swept[k] = self._module(result)
            if solver.budget.is_spent and k < sizes[-1]:
                log.warning("The time limit ended the sweep at size %d.", k)
                break

    def _measure_stability(self, workers: Workers, until: float) -> None:
        assert self.trials is not None
        question = self.question.modules or len(self.modules), self.question.max_overlap
        self.stability = stability = Stability(self.trials, self.checks.resolves, *question)
        stability.measure(workers, until)
        if (done := stability.done["disturbed"]) < stability.resolves:
            log.warning("The time limit allowed %d of %d re-solves.", done, stability.resolves)

    def _testable(self) -> list[int]:
        """A module that overlaps an earlier one would be significant for that one's genes."""
        testable, seen = [], set[object]()
        for i, module in enumerate(self.modules):
            own = module.genes.difference(self.knowledge.include)
            if seen.isdisjoint(own):
                testable.append(i)
            seen |= own
        return testable

    def _module(self, result: Result) -> Module:
        vertices = np.array(sorted(self.index[gene] for gene in result.nodes), np.int32)
        roots = self.problem.roots_among(vertices) if self.problem.rooted else vertices[:0]
        return self.describer.module(result, vertices, roots)
