"""One analysis from top to bottom: weigh, solve, test, describe."""

from functools import partial

from mwcis.bio.analysis import Analysis
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.options import Options
from mwcis.bio.results.describe import describe
from mwcis.bio.solving import best_sets, further_sets, swept_sets
from mwcis.bio.stats.nulls import choose_null
from mwcis.bio.stats.stability import Stability
from mwcis.bio.stats.step_down import StepDown
from mwcis.bio.study.join import join_study
from mwcis.bio.study.log import log_study
from mwcis.bio.study.priors import match_priors
from mwcis.bio.study.solution import Solution
from mwcis.bio.study.study import Study, has_room
from mwcis.errors import Interrupted
from mwcis.runtime.deadlines import Deadlines
from mwcis.runtime.workers import Workers


def analyse(inputs: Inputs, options: Options, workers: Workers) -> Analysis:
    """On Ctrl-C, `Interrupted` carries what the stages have found so far."""
    study = weigh(inputs, options)

    null = test = stability = None
    if options.permutations or options.stability:
        null = choose_null(study, options.shuffle)
    if null and options.permutations:
        test = StepDown(study, null, options.permutations, options.seed)
    if options.stability:
        stability = Stability(study, null, options.stability, options.seed)
    stages = True, test, test and options.modules == "auto", options.sweep, stability
    deadlines = Deadlines(options.seconds, sum(map(bool, stages)))

    found: list[Solution] = []
    swept: list[Solution] = []
    try:
        found += best_sets(study, options, deadlines.next())
        if test:
            test.decide_each(found, workers, deadlines.next())
        if test and options.modules == "auto":
            found += further_sets(found[0], test, options, workers, deadlines.next())
        if options.sweep:
            swept += swept_sets(found[0], options, deadlines.next())
        if stability:
            count = len(found) if options.modules == "auto" else options.modules
            stability.measure(count, options.max_overlap, workers, deadlines.next())
    except KeyboardInterrupt:
        so_far = describe(inputs, found, swept, null, test, stability) if found else None
        raise Interrupted(so_far) from None
    return describe(inputs, found, swept, null, test, stability)


def weigh(inputs: Inputs, options: Options) -> Study:
    """The study as arrays, with the problem whose optimum is its best module."""
    priors = match_priors(inputs, options.include, options.exclude, options.roots)
    join = partial(
        join_study,
        *(inputs, options.scoring, options.fdr, priors, options.sizes),
        rooted=options.rooted,
        keep_unmeasured=options.keep_unmeasured,
    )
    study = join()
    if inputs.has_only_hits and not study.lists_hits and not has_room(study.problem, study.sizes):
        study = join(is_too_short=True)
    log_study(study, inputs.network)
    return study
