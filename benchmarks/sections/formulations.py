"""The paper's formulations for k from 5 to 40: seconds to a proof, root bound and peak memory."""

from functools import partial

import networkx as nx

import mwcis
from benchmarks import graphs
from benchmarks.cases import Case
from benchmarks.measure import GRACE_SECONDS, Settings, check_at_most, in_own_process, with_cost
from benchmarks.table import Table
from mwcis.ilp import FORMULATIONS

SIZES = (5, 10, 25, 40)
# Without the presolve, SCIP proves little at the paper's size. These graphs are a tenth of it.
WHOLE = {
    "uniform/10": partial(graphs.uniform, 300, 1000),
    "hubs/10": partial(graphs.hubs, 627, 865),
}


def run(settings: Settings) -> None:
    print("A cell is: seconds, root bound above the optimum, MB.\n\nWithout the presolve:\n")
    _compare(
        [Case(name, build, k) for name, build in WHOLE.items() for k in SIZES], settings, False
    )
    print("\nWith the presolve, at the paper's size:\n")
    _compare([Case("uniform", graphs.uniform, k) for k in SIZES], settings, True)


def _compare(cases: list[Case], settings: Settings, presolve: bool) -> None:
    table = Table("search", *(name.center(21) for name in FORMULATIONS))
    for case in settings.select(cases):
        best = mwcis.solve(case.build(), case.k)
        cells = []
        for method in FORMULATIONS:
            question = case, method, presolve, settings.time_limit, best.value
            timeout = settings.time_limit + GRACE_SECONDS
            cells.append(in_own_process(_cell, *question, timeout=timeout))
        table.row(case, f"{best.seconds:.3f}", *cells)


def _cell(case: Case, method: str, presolve: bool, time_limit: float, optimum: float) -> str:
    mwcis.solve(nx.path_graph(2), 2, weight=1, method=method)  # Loading SCIP is not measured.
    solve = partial(mwcis.solve, method=method, presolve=presolve, time_limit=time_limit)
    result, cost = with_cost(solve, case.build(), case.k)
    check_at_most(case, optimum, result.bound)
    check_at_most(case, result.value, optimum)
    stopped = "" if result.status == "optimal" else "> "
    excess = max(result.statistics["root_bound"] / optimum - 1, 0)
    return f"{stopped}{cost.seconds:.1f}, {excess:.1%}, {cost.megabytes:.0f}"
