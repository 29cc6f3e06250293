"""rooted=True beside the undirected problem on the real networks: seconds to a proof."""

from dataclasses import replace
from functools import partial

from benchmarks import graphs
from benchmarks.cases import Case
from benchmarks.measure import Settings, check_at_most, measure
from benchmarks.table import Table, gap, time_ratio, time_to_proof

QUESTIONS = (
    ("omnipath/mov10", "consistent", 10),
    ("omnipath/mov10", "consistent", 25),
    ("omnipath/mov10", "nodes", 25),
    ("omnipath/panc1", "ggea", 25),
    ("trrust/mov10", "consistent", 25),
    ("collectri/mov10", "consistent", 25),
)


def run(settings: Settings) -> None:
    if not settings.data:
        print("Skipped: MWCIS_DATA is not set.")
        return
    cases = [
        Case(f"{study} {scoring}", partial(graphs.directed_study, settings.data, study, scoring), k)
        for study, scoring, k in QUESTIONS
    ]
    table = Table("Undirected", "Rooted", "Ratio", "Rooted gap")
    for case in settings.select(cases):
        undirected = measure(case, settings.time_limit)
        rooted = measure(replace(case, rooted=True), settings.time_limit)
        check_at_most(case, rooted.value, undirected.bound)
        times = time_to_proof(undirected), time_to_proof(rooted)
        table.row(case, *times, time_ratio(rooted, undirected), gap(rooted))
