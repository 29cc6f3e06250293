"""Half of a long path, which would overflow a recursive search."""

from functools import partial

import numpy as np

from benchmarks import graphs
from benchmarks.cases import Case
from benchmarks.measure import Settings, check_at_most, measure
from benchmarks.table import Table, gap, memory, time_to_proof

CASE = Case("path, 200,000 nodes", partial(graphs.path, 200_000), 100_000)


def run(settings: Settings) -> None:
    table = Table("Seconds", "Value", "Optimum", "Gap", "MB")
    for case in settings.select([CASE]):
        own = measure(case, settings.time_limit)
        optimum = best_stretch(case)
        check_at_most(case, optimum, own.bound)
        values = f"{own.value:.4f}", f"{optimum:.4f}"
        table.row(case, time_to_proof(own), *values, gap(own), memory(own))


def best_stretch(case: Case) -> float:
    totals = np.cumsum([0, *(weight for *_, weight in case.build().edges(data="weight"))])
    edges = case.k - 1
    return float(np.max(totals[edges:] - totals[:-edges]))
