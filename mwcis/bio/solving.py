"""The solver's runs on the real data. Each yields its sets, so Ctrl-C loses none of them."""

import time
from collections.abc import Iterator

from mwcis.bio.options import Options
from mwcis.bio.stats.step_down import StepDown
from mwcis.bio.study.study import Solution, Study
from mwcis.errors import InfeasibleError, Interrupted, NoSolutionFound, keyword
from mwcis.formats.wording import count
from mwcis.model import arguments
from mwcis.notes import logger
from mwcis.runtime.deadlines import share_of
from mwcis.runtime.workers import Workers
from mwcis.solver import Solver

log = logger(__name__)

# On real data, a shuffle of the genes can find one module after another significant.
MOST_BY_AUTO = 20
LARGEST_READABLE = 200


def best_sets(study: Study, options: Options, until: float) -> Iterator[Solution]:
    solver = _solver(options, until)
    wanted = 1 if options.modules == "auto" else options.modules
    try:
        results = solver.top(study.problem, study.sizes, wanted, options.max_overlap)
    except Interrupted as stop:
        if stop.result is not None:
            yield Solution(study, stop.result)
        raise
    yield from (Solution(study, result) for result in results)
    if len(results) < wanted:
        why = "within the time limit" if solver.budget.is_spent else "that keep apart"
        log.warning("Found only %d of %d modules %s.", len(results), wanted, why)


def further_sets(
    first: Solution, test: StepDown, options: Options, workers: Workers, until: float
) -> Iterator[Solution]:
    """One set after another, while they are significant."""
    last, problem, (outcome,) = first, first.study.problem, test.results()
    for done in range(1, MOST_BY_AUTO + 1):
        if outcome.verdict != "significant" or not len(last.own_vertices):
            return
        if done == MOST_BY_AUTO or time.time() >= until:
            log.warning("Stopped after %s, and more may follow.", count(done, "module"))
            return
        problem = problem.apart_from(last.own_vertices, 0)
        try:
            result = _solver(options, share_of(until, 2)).solve(problem, first.study.sizes)
        except (InfeasibleError, NoSolutionFound):
            return
        last = first._replace(result=result)
        if (outcome := test.decide(last, workers, until)).verdict == "significant":
            yield last
        else:
            log.info("Left out module %d, which is %s", done + 1, outcome.verdict)


def swept_sets(study: Study, options: Options, until: float) -> Iterator[Solution]:
    solver, sizes = _solver(options, until), arguments.sizes_up_to(len(study.genes), options.sweep)
    for k, result in solver.sweep(study.problem, sizes):
        yield Solution(study, result)
        if solver.budget.is_spent and k < sizes[-1]:
            log.warning("The time limit ended the sweep at size %d.", k)
            return


def warn_of_size(best: Solution, options: Options) -> None:
    size, sizes = len(best.vertices), best.study.sizes
    if options.sizes == arguments.ANY_SIZE and best.study.entry.mixture is not None:
        if size > LARGEST_READABLE:
            log.warning("A lower %s gives fewer than these %d genes.", keyword("fdr"), size)
    elif sizes[0] < sizes[1] and size in sizes:
        log.warning(
            "The best module has the %s size allowed, %d, so the range chose it and not the "
            "data. Try a wider range.",
            *("smallest" if size == sizes[0] else "largest", size),
        )


def _solver(options: Options, until: float) -> Solver:
    seconds = max(until - time.time(), 0)
    return Solver(time_limit=seconds, seed=options.seed, progress=options.progress)
