"""Random graphs of 10,000 to a million edges: the growth of the time, and peak MB."""

from functools import partial

from benchmarks import graphs
from benchmarks.cases import Case
from benchmarks.measure import Settings, measure
from benchmarks.table import Table, memory, time_ratio, time_to_proof

EDGES = (10_000, 100_000, 1_000_000)


def run(settings: Settings) -> None:
    cases = [
        Case(f"uniform, {edges:,} edges", partial(graphs.uniform, edges * 3 // 10, edges), 10)
        for edges in EDGES
    ]
    table = Table("Seconds", "Growth", "MB")
    previous = None
    for case in settings.select(cases):
        own = measure(case, settings.time_limit)
        growth = time_ratio(own, previous) if previous else ""
        table.row(case, time_to_proof(own), growth, memory(own))
        previous = own
