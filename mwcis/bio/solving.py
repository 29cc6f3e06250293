"""The solver's runs on the real data. Each yields its sets, so Ctrl-C loses none of them."""

import time
from collections.abc import Iterator

from mwcis.bio.options import Options
from mwcis.bio.stats.step_down import StepDown
from mwcis.bio.study.solution import Solution
from mwcis.bio.study.study import Study
from mwcis.errors import InfeasibleError, Interrupted, NoSolutionFound, keyword
from mwcis.formats.wording import count
from mwcis.model import arguments
from mwcis.notes import logger
from mwcis.runtime.deadlines import share_of
from mwcis.runtime.limits import GRACE_SECONDS, LEAST_SHARE
from mwcis.runtime.workers import Workers
from mwcis.solver import Solver

log = logger(__name__)

# On real data, a shuffle of the genes can find one module after another significant.
MOST_BY_AUTO = 20
LARGEST_READABLE = 200


def best_sets(study: Study, options: Options, until: float) -> Iterator[Solution]:
    wanted = 1 if options.modules == "auto" else options.modules

    def deadline(done: int) -> float:
        return share_of(until, min(wanted - done, round(1 / LEAST_SHARE)))

    try:
        yield (last := _best_set(study, options, deadline(0)))
    except Interrupted as stop:
        if stop.result is not None:
            yield Solution(study, stop.result)
        raise
    _warn_of_size(last, options)
    for done in range(1, wanted):
        is_late = time.time() > until + GRACE_SECONDS
        if is_late or not (later := _next_set(last, options, deadline(done))):
            why = "within the time limit" if is_late else "that keep apart"
            log.warning("Found only %d of %d modules %s.", done, wanted, why)
            return
        yield (last := later)


def further_sets(
    first: Solution, test: StepDown, options: Options, workers: Workers, until: float
) -> Iterator[Solution]:
    """One set after another, while they are significant."""
    last, (outcome,) = first, test.results()
    for done in range(1, MOST_BY_AUTO + 1):
        if outcome.verdict != "significant":
            return
        if done == MOST_BY_AUTO or time.time() >= until:
            log.warning("Stopped after %s, and more may follow.", count(done, "module"))
            return
        if not (later := _next_set(last, options, share_of(until, 2))):
            return
        if (outcome := test.decide(later, workers, until)).verdict == "significant":
            yield (last := later)
        else:
            log.info("Left out module %d, which is %s", done + 1, outcome.verdict)


def swept_sets(first: Solution, options: Options, until: float) -> Iterator[Solution]:
    study, solver = first.study, _solver(options, until)
    sizes = arguments.sizes_up_to(len(study.genes), options.sweep)
    for k, result in solver.sweep(
        study.problem if first.leader is None else study.led_problem, sizes
    ):
        yield Solution(study, result)
        if solver.limits.is_spent and k < sizes[-1]:
            log.warning("The time limit ended the sweep at size %d.", k)
            return


def _best_set(study: Study, options: Options, until: float) -> Solution:
    if study.evidence is None:
        return Solution(study, _solver(options, until).solve(study.problem, study.sizes))
    leader = study.genes[study.evidence.leader]
    try:
        result = _solver(options, until).solve(study.led_problem, study.sizes)
    except InfeasibleError:
        result = _solver(options, until).solve(study.problem, study.sizes)
        log.warning(
            "No module that meets the constraints can hold the likeliest regulator, %s. "
            "Choose a larger %s, or include fewer genes.",
            *(leader, keyword("k")),
        )
    if (size := len(result.nodes)) < study.asked_sizes[0]:
        log.warning("The network joins %s to so few genes that its module has %d.", leader, size)
    return Solution(study, result)


def _next_set(last: Solution, options: Options, until: float) -> Solution | None:
    try:
        return _best_set(last.study.after(last.vertices, options.max_overlap), options, until)
    except (InfeasibleError, NoSolutionFound):
        return None


def _warn_of_size(best: Solution, options: Options) -> None:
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
