"""One thread beside all cores, and a simulation of 16 threads.

The simulation deals the tasks of each round to the first free thread, and counts steps as time.
Steps outside the rounds count in full. It leaves out the memory's bandwidth and the GIL.
"""

import heapq
import os
from functools import partial

from benchmarks import graphs
from benchmarks.cases import Case, WrongAnswer, generated, real
from benchmarks.measure import Settings, measure, with_mwcis
from benchmarks.table import Table, time_ratio, time_to_proof
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.method import finish
from mwcis.search.run import Run

SIMULATED = 16


def run(settings: Settings) -> None:
    cases = [
        generated(graphs.uniform, 85, "incident"),
        generated(graphs.hubs, 160, "incident"),
    ]
    if settings.data:
        cases.append(real(settings.data, "collectri/mov10", "ggea", 25))
    table = Table("One", f"All {os.cpu_count()}", "Speed-up", f"{SIMULATED}, simulated")
    for case in settings.select(cases):
        one = measure(case, settings.time_limit)
        many = measure(case, settings.time_limit, partial(with_mwcis, jobs=None))
        if one.proved and many.proved and one.value != many.value:
            raise WrongAnswer(f"{case}: {one.value} with one thread, {many.value} with all")
        times = time_to_proof(one), time_to_proof(many), time_ratio(one, many)
        table.row(case, *times, f"{_simulated(case, settings.time_limit):.1f}")


def _simulated(case: Case, time_limit: float) -> float:
    problem = Problem.from_networkx(case.build(), objective=case.objective)
    search = Run(problem.sized(case.k, case.k), stop := Stop(time_limit), 0, None)
    finish(search)
    rounds = search.rounds.work if search.rounds else []
    saved = sum(sum(tasks) - _span(tasks) for tasks in rounds)
    return stop.counter.steps / (stop.counter.steps - saved)


def _span(tasks: list[int]) -> int:
    free_at = [0] * SIMULATED
    for steps in tasks:
        heapq.heapreplace(free_at, free_at[0] + steps)
    return max(free_at)
