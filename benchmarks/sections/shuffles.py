"""The default analysis, with its shuffles, beside one solve: seconds on one core and on two."""

import logging
import multiprocessing
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import mwcis
from benchmarks.cases import WrongAnswer
from benchmarks.measure import Settings, T, with_cost
from benchmarks.table import Table
from mwcis import bio
from mwcis.bio.demo import write_study

# The defaults of `mwcis find`, which this section measures whatever --time-limit says.
SIZE = 15
TIME_LIMIT = 60.0

NETWORK = "omnipath_carnival.tsv"
TABLES = {
    "omnipath/mov10": "deseq2_Mov10oe.csv",
    "omnipath/breast": "geo2r_GSE15852.top.table.tsv",
}


class Verdict(NamedTuple):
    p_value: float | None
    shuffles: int
    undecided: int


def run(settings: Settings) -> None:
    table = Table(
        "One solve", "One core", "In solves", "Two cores", "Speed-up", "Shuffles", "Undecided", "p"
    )
    for name, *files in _studies(settings.data):
        if settings.only not in name:
            continue
        solve = _in_new_process(_solve, *files)
        one_core, alone = _in_new_process(_analyse, *files, 1)
        two_cores, shared = _in_new_process(_analyse, *files, 2)
        if max(one_core, two_cores) < TIME_LIMIT and alone != shared:
            raise WrongAnswer(f"{name}: one core gives {alone}, and two give {shared}")
        table.row(
            name,
            f"{solve:.3f}",
            f"{one_core:.2f}",
            f"{one_core / solve:,.0f}",
            f"{two_cores:.2f}",
            f"{one_core / two_cores:.2f}",
            str(shared.shuffles),
            str(max(alone.undecided, shared.undecided)),
            "none" if shared.p_value is None else f"{shared.p_value:.3f}",
        )


def _in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    """`measure.in_own_process` kills its process, which would leak the thread pool's semaphores."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def _studies(data: Path | None) -> Iterator[tuple[str, Path, Path]]:
    if data:
        for name, table in TABLES.items():
            yield name, data / "networks" / NETWORK, data / "expression" / table
    else:
        with tempfile.TemporaryDirectory() as folder:
            study = write_study(Path(folder))
            yield "simulated", study.network, study.expression


def _solve(network: Path, expression: Path) -> float:
    logging.disable()
    graph = bio.score_network(network, expression)
    _, cost = with_cost(lambda: mwcis.solve(graph, SIZE, time_limit=TIME_LIMIT))
    return cost.seconds


def _analyse(network_file: Path, expression_file: Path, jobs: int) -> tuple[float, Verdict]:
    """The time leaves out reading the files."""
    logging.disable()
    network, table = bio.read_network(network_file), bio.read_expression(expression_file)
    analysis, cost = with_cost(
        lambda: bio.find_modules(network, table, SIZE, time_limit=TIME_LIMIT, jobs=jobs)
    )
    best = analysis.modules[0]
    return cost.seconds, Verdict(best.p_value, best.shuffles, best.undecided)
