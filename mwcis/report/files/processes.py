"""Drawing many reports at once. It takes processes, since matplotlib holds the interpreter's lock.

joblib's processes do not import the caller's script, which therefore needs no main guard.
"""

import signal
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from tqdm import tqdm

from mwcis.bio.analysis import Analysis
from mwcis.errors import spelling, spelling_keywords
from mwcis.model import arguments

Report = TypeVar("Report")

# Starting a process takes about as long as drawing half as many reports.
REPORTS_PER_PROCESS = 6
IDLE_SECONDS = 5


def drawn(
    draw: Callable[[Analysis], Report],
    analyses: Sequence[Analysis],
    jobs: int | None,
    progress: bool,
) -> list[Report]:
    spell = spelling()  # Here, since joblib reads its jobs in a thread of its own.
    processes = min(arguments.jobs(jobs), len(analyses) // REPORTS_PER_PROCESS)
    reports = map(draw, analyses)
    if processes > 1:
        from joblib import Parallel, delayed

        # Ctrl-C reaches every process of a terminal. The caller's takes it, and ends the others.
        reports = Parallel(
            processes,
            backend="loky",
            return_as="generator",
            batch_size=1,
            max_nbytes=None,
            idle_worker_timeout=IDLE_SECONDS,
            initializer=signal.signal,
            initargs=(signal.SIGINT, signal.SIG_IGN),
        )(delayed(_in_spelling)(spell, draw, analysis) for analysis in analyses)
    return list(tqdm(reports, "Reports", len(analyses), disable=not progress))


def _in_spelling(
    spell: Callable[[str, Any], str], draw: Callable[[Analysis], Report], analysis: Analysis
) -> Report:
    with spelling_keywords(spell):
        return draw(analysis)
