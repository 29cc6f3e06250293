"""One call from its keywords to its analyses, of one comparison or of all."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import mwcis
from mwcis.bio.analysis import Analyses, Analysis
from mwcis.bio.inputs.options import Reading
from mwcis.bio.inputs.read import Reader
from mwcis.bio.knowledge import Knowledge
from mwcis.bio.options import Checks, Question, Running
from mwcis.bio.pipeline import Finder
from mwcis.bio.results.provenance import Provenance, input_records, recorded_settings
from mwcis.errors import InfeasibleError, InputError, Interrupted, NoSolutionFound
from mwcis.formats.decode import noting_checksums
from mwcis.model import arguments
from mwcis.notes import LogLines, logger, recording_log
from mwcis.runtime.workers import Workers

log = logger(__name__)

Failure = InputError | InfeasibleError | NoSolutionFound


class Analyst:
    """It checks and sorts the keywords of `find_modules` before it reads anything."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.given = given
        self.question = Question.checked(given)
        self.checks = Checks.checked(given, self.question.scoring)
        self.question.check_with(self.checks)
        self.knowledge = Knowledge.checked(given["include"], given["exclude"], given["roots"])
        seconds, seed = arguments.seconds(given["time_limit"]), arguments.seed(given["seed"])
        self.running = Running(seconds, seed, given["progress"])
        self.reading = Reading.checked(given)
        self.workers = Workers(given["jobs"], given["scheduler"], given["progress"])

    def read(self, every: bool = False) -> Reader:
        network, table = self.given["network"], self.given["table"]
        with noting_checksums() as self.checksums, recording_log() as self.account:
            return Reader(network, table, self.reading, every, self.running.progress)

    def analyse(self, reader: Reader, comparison: str) -> Analysis:
        with recording_log() as account:
            try:
                inputs = reader.inputs(comparison)
                knowledge = self.knowledge.matched_to(inputs)
                finder = Finder(inputs, knowledge, self.question, self.checks, self.running)
                analysis = finder.run(self.workers)
            except Interrupted as stop:
                if stop.result is None:
                    raise
                raise Interrupted(self._signed(stop.result, reader, comparison, account)) from None
        return self._signed(analysis, reader, comparison, account)

    def _signed(
        self, analysis: Analysis, reader: Reader, comparison: str, account: LogLines
    ) -> Analysis:
        given, reading, checksums = self.given, self.reading, self.checksums
        provenance = Provenance(
            version=mwcis.__version__,
            seed=self.running.seed,
            settings=recorded_settings(given, self.question, self.knowledge, reading, checksums),
            inputs=input_records(given, reading, checksums),
            account=self.account + account,
            contrast=comparison if len(reader.comparisons) > 1 else None,
        )
        return replace(analysis, provenance=provenance)

    def each(self, reader: Reader) -> Iterator[tuple[str, Analysis | Failure]]:
        """A comparison that fails does not stop the rest."""
        for comparison in reader.comparisons:
            log.info("Comparison %s", comparison)
            try:
                outcome: Analysis | Failure = self.analyse(reader, comparison)
            except (InputError, InfeasibleError, NoSolutionFound) as failure:
                log.warning("The comparison %r has no answer. %s", comparison, failure)
                outcome = failure
            yield comparison, outcome


def gathered(outcomes: Iterator[tuple[str, Analysis | Failure]]) -> Analyses:
    """If no comparison has an answer, this raises the first failure."""
    analyses, failures = Analyses(), []
    try:
        for name, outcome in outcomes:
            analyses.names.append(name)
            if isinstance(outcome, Analysis):
                analyses[name] = outcome
            else:
                analyses.errors[name] = str(outcome)
                failures.append(outcome)
    except KeyboardInterrupt:
        raise Interrupted(analyses or None) from None
    if not analyses:
        raise failures[0]
    return analyses
