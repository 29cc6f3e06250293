"""How late a call returns on a million edges, when its time limit stops it."""

from functools import partial

from benchmarks import graphs
from benchmarks.cases import Case
from benchmarks.measure import Settings, measure
from benchmarks.table import Table, gap

CASE = Case("uniform, 1,000,000 edges", partial(graphs.uniform, 300_000, 10**6), 50, "incident")
EXTRA_SECONDS = (0.25, 1.0, 4.0)


def run(settings: Settings) -> None:
    table = Table("Limit", "Seconds", "Overshoot", "Gap")
    for case in settings.select([CASE]):
        # No limit can cut short the conversion of the graph, so the others are set beyond it.
        shortest = measure(case, time_limit=0)
        table.row(case, "0", f"{shortest.seconds:.3f}", "", gap(shortest))
        for extra in EXTRA_SECONDS:
            limit = shortest.seconds + extra
            own = measure(case, limit)
            times = f"{limit:.3f}", f"{own.seconds:.3f}", f"{own.seconds - limit:+.3f}"
            table.row(case, *times, gap(own))
