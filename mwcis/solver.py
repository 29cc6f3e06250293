"""The `Solver`, which runs a method on a `Problem` under the limits of one call."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from mwcis.errors import InfeasibleError, InputError, Interrupted, NoSolutionFound, keyword
from mwcis.methods import METHODS
from mwcis.model import arguments
from mwcis.model.arrays import Indices
from mwcis.model.constraints import index_of
from mwcis.model.labelled import node_flags
from mwcis.model.problem import Problem
from mwcis.presolve.reduction import removal_statistics
from mwcis.result import Answer, Result, build_result
from mwcis.runtime.limits import Limits
from mwcis.runtime.stop import UNLIMITED, Stop
from mwcis.watcher import Callback, Watcher


class Solver:
    """A method with its checked settings, for one call. The limits count from its creation.

    Its problems are not yet `sized`, and its sizes are pairs (low, high).
    """

    def __init__(
        self,
        method: str = "auto",
        options: Mapping[str, Any] | None = None,
        *,
        time_limit: float | None = None,
        step_limit: int | None = None,
        gap: float = 0.0,
        seed: int = 0,
        progress: bool = False,
        start: Iterable[Hashable] | None = None,
        callback: Callback | None = None,
        jobs: int | None = 1,
    ) -> None:
        arguments.check_choice("method", method, METHODS)
        arguments.check_flag("progress", progress)
        self.name, self.method, self.options = method, METHODS[method], dict(options or {})
        self.presolve = self.options.pop("presolve", True) if self.method.exact else True
        arguments.check_flag("presolve", self.presolve)
        self.seed = arguments.seed(seed)
        steps = UNLIMITED
        if step_limit is not None:
            steps = arguments.whole_number("step_limit", step_limit, 0)
        seconds, gap = arguments.seconds(time_limit), arguments.relative_gap(gap)
        self.limits = Limits(seconds, steps, gap, progress, arguments.jobs(jobs))
        if callback is not None and not callable(callback):
            raise InputError(f"callback={callback!r} is no function. Pass one that takes a Result.")
        self.start, self.callback, self.cancelled = start, callback, False
        if self.options:
            self._check_options()

    def solve(self, problem: Problem, sizes: tuple[int, int]) -> Result:
        self._check_covers(problem)
        sized = problem.sized(*sizes)
        return self._run(sized, start=self._start_in(sized, problem))

    def sweep(self, problem: Problem, sizes: Sequence[int]) -> Iterator[tuple[int, Result]]:
        """Each feasible size of the rising `sizes`, with its result."""
        sizes = arguments.sizes_up_to(problem.n, sizes)
        self._check_covers(problem)
        if self.method.sweep and self.start is None and self.callback is None:
            yield from self._sweep_in_one_run(problem, sizes)
            return
        hint, start = None, self._start_in(replace(problem, low=1, high=problem.n), problem)
        if start is not None and len(start) not in sizes:
            raise InputError(f"start has {len(start)} nodes, which is none of the sizes in ks.")
        for done, k in enumerate(sizes):
            with suppress(InfeasibleError):
                own = start if start is not None and len(start) == k else None
                result = self._run(problem.sized(k, k), hint, len(sizes) - done, own)
                hint = result._vertices
                yield k, result
            if self.cancelled:
                return

    def top(
        self, problem: Problem, sizes: tuple[int, int], n: int, max_overlap: int
    ) -> list[Result]:
        self._check_covers(problem)
        sized = problem.sized(*sizes)
        results = [self._run(sized, None, n, self._start_in(sized, problem))]
        try:
            while len(results) < n and not (self.limits.is_spent or self.cancelled):
                if problem.included[last := results[-1]._vertices].all():
                    break
                problem = problem.apart_from(last, max_overlap)
                results.append(self._run(problem.sized(*sizes), None, n - len(results)))
        except KeyboardInterrupt:
            raise Interrupted(results[0]) from None
        except (InfeasibleError, NoSolutionFound):
            pass
        return results

    def _run(
        self,
        problem: Problem,
        hint: Indices | None = None,
        runs_left: int = 1,
        start: Indices | None = None,
    ) -> Result:
        stop = self.limits.stop_for(runs_left)
        watcher = Watcher(problem, stop, self.name, self.callback)
        posed = problem if self.presolve else replace(problem, presolve=False)
        answer = None
        try:
            if start is not None:
                hint = start
                watcher.begin_with(start)
            answer = self.method.run(posed, stop, self.seed, hint, **self.options)
            result = self._finish(problem, watcher.settled(answer), stop)
            watcher.show_last(result)
            return result
        except Interrupted:
            raise
        except KeyboardInterrupt:  # It came outside the method's `watching`.
            stop.interrupt()
            answer = answer or Answer(None, problem.simple_bound(), False, {})
            return self._finish(problem, watcher.settled(answer), stop)
        finally:
            self.cancelled = stop.cancelled
            self.limits.settle(stop)

    def _start_in(self, problem: Problem, given: Problem) -> Indices | None:
        """Sizing may turn the `given` budget into a size, which would misname the fault."""
        if self.start is None:
            return None
        flags = node_flags("start", self.start, index_of(problem.source.labels))
        vertices = np.flatnonzero(flags).astype(np.int32)
        if fault := replace(problem, budget=given.budget).fault_of(vertices):
            raise InputError(f"start is not feasible: it {fault}. Correct it, or leave it out.")
        return vertices

    def _check_covers(self, problem: Problem) -> None:
        asked = {
            "chosen": ("objective", "chosen") * (problem.source.objective == "chosen"),
            "components": ("components",) * (problem.components > 1),
            "budget": ("budget",) * (problem.budget is not None),
            "start": ("start",) * (self.start is not None),
            "callback": ("callback",) * (self.callback is not None),
        }
        for feature, argument in asked.items():
            if argument and feature not in self.method.covers:
                able = [repr(name) for name in METHODS if feature in METHODS[name].covers]
                raise InputError(
                    f"Method {self.name!r} does not cover {keyword(*argument)}. "
                    f"Use one of {', '.join(able)}."
                )

    def _sweep_in_one_run(
        self, problem: Problem, sizes: Sequence[int]
    ) -> Iterator[tuple[int, Result]]:
        assert self.method.sweep
        problems = []
        for k in sizes:
            with suppress(InfeasibleError):
                problems.append(problem.sized(k, k))
        stop = self.limits.stop_for()
        answers = self.method.sweep(problems, stop, self.seed, **self.options) if problems else []
        for sized, answer in zip(problems, answers, strict=True):
            with suppress(InfeasibleError):
                yield sized.low, self._finish(sized, answer, stop)

    def _finish(self, problem: Problem, answer: Answer, stop: Stop) -> Result:
        if answer.vertices is None:
            raise Interrupted if stop.interrupted else self._no_set(problem, answer)
        if not self.presolve:
            answer = answer._replace(statistics=removal_statistics() | answer.statistics)
        result = build_result(problem, answer, stop, self.name, self.method.exact)
        if stop.interrupted:
            raise Interrupted(result)
        return result

    def _no_set(self, problem: Problem, answer: Answer) -> Exception:
        remedy = "Allow more time" if self.method.exact else "Use method='auto'"
        if problem.has_side_limits:
            limits = ["components"] * (problem.components > 1) + ["budget"] * bool(problem.budget)
            named = " and ".join(map(keyword, limits))
            wanted = f"of an allowed size keeps to {named}"
            wanted += " and holds all the included nodes" * bool(problem.included.any())
            if answer.proved:
                return InfeasibleError(f"No set {wanted}. Raise {named}, or allow other sizes.")
            return NoSolutionFound(
                f"Method {self.name!r} ended before it found whether a set {wanted}. "
                f"{remedy}, raise {named}, or allow other sizes."
            )
        if answer.proved:
            return InfeasibleError(
                "No connected set of an allowed size holds all the included nodes: "
                "they lie too far apart. Choose a larger k, or include fewer nodes."
            )
        return NoSolutionFound(
            f"Method {self.name!r} ended without a set that holds all the included nodes, "
            f"although one may exist. {remedy}, choose a larger k, or include fewer nodes."
        )

    def _check_options(self) -> None:
        own = ["presolve"] * self.method.exact + list(keywords_of(self.method.run))
        for name in sorted(self.options.keys() - set(own)):
            known = [*own, "method", *keywords_of(Problem.from_networkx), *keywords_of(Solver)]
            raise InputError(
                f"Unknown option {name!r} for method {self.name!r}."
                f"{arguments.suggestion(name, known)} "
                f"Its own options are: {', '.join(own) or 'none'}."
            )


def keywords_of(function: Callable[..., Any]) -> dict[str, Any]:
    """Its keyword-only parameters, with their defaults."""
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
