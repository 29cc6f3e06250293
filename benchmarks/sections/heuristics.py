"""Each heuristic's mean and worst shortfall from the optimum, and its time, at k = 10 and 25."""

from functools import partial
from statistics import mean

from benchmarks import graphs
from benchmarks.cases import generated, real
from benchmarks.measure import Settings, check_at_most, measure, with_mwcis
from benchmarks.table import Table

HEURISTICS = {
    "local-search": {},
    "greedy": {},
    "annealing": {},
    "treewidth, width 5": {"width": 5},
    "treewidth, width 10": {"width": 10},
    "vertex-score": {},
}
# A shortfall is a share of the optimum, so it needs scorings whose values are positive.
REAL = (("omnipath/mov10", "nodes"), ("omnipath/panc1", "ggea"))


def run(settings: Settings) -> None:
    families = graphs.uniform, graphs.hubs, graphs.vertex_scores
    cases = [generated(family, k) for family in families for k in (10, 25)]
    if settings.data:
        cases += [real(settings.data, *study, k) for study in REAL for k in (10, 25)]
    if not (exact := {case: measure(case, 60) for case in settings.select(cases)}):
        return
    table = Table("Mean short", "Worst", "Seconds")
    table.row("auto (exact)", "", "", f"{mean(run.seconds for run in exact.values()):.2f}")
    for name, options in HEURISTICS.items():
        solver = partial(with_mwcis, method=name.split(",")[0], **options)
        runs = {case: measure(case, settings.time_limit, solver) for case in exact}
        for case, found in runs.items():
            check_at_most(case, found.value, exact[case].bound)
        short = [max(1 - found.value / exact[case].value, 0) for case, found in runs.items()]
        seconds = mean(found.seconds for found in runs.values())
        table.row(name, f"{mean(short):.1%}", f"{max(short):.1%}", f"{seconds:.2f}")
