"""Time and peak memory of one call, in a process of its own."""

import gc
import math
import multiprocessing
import time
from collections.abc import Callable, Hashable, Iterable, Set
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import networkx as nx

import mwcis
from benchmarks.cases import Case, WrongAnswer

T = TypeVar("T")

# Covers building the graph and checking the answer, besides a solver's overshoot.
GRACE_SECONDS = 120
# The general solvers accept rows that are violated by this much.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Settings:
    time_limit: float
    only: str
    data: Path | None

    def select(self, cases: Iterable[Case]) -> list[Case]:
        return [case for case in cases if self.only in str(case)]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Answer(NamedTuple):
    nodes: Set[Hashable]
    proved: bool
    bound: float = math.inf


class Run(NamedTuple):
    value: float
    bound: float
    proved: bool
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        if self.bound == self.value:
            return 0.0
        return (self.bound - self.value) / max(abs(self.bound), abs(self.value))


Solver = Callable[[nx.Graph, Case, float], Answer]


def with_mwcis(graph: nx.Graph, case: Case, time_limit: float, **options: Any) -> Answer:
    result = mwcis.solve(
        graph,
        case.k,
        objective=case.objective,
        rooted=case.rooted,
        time_limit=time_limit,
        **options,
    )
    return Answer(result.nodes, result.status == "optimal", result.bound)


def measure(case: Case, time_limit: float, solver: Solver = with_mwcis) -> Run:
    """Solve the case in a new process, and check the answer."""
    return in_own_process(_solve, case, time_limit, solver, timeout=time_limit + GRACE_SECONDS)


def check_at_most(case: Case, value: float, bound: float) -> None:
    if value > bound + TOLERANCE * max(1, abs(bound)):
        raise WrongAnswer(f"{case}: a set is worth {value}, above the bound {bound}")


def in_own_process(function: Callable[..., T], *arguments: Any, timeout: float) -> T:
    # A fork would inherit free heap, which hides memory, and would pay for copied pages in time.
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send_outcome, args=(sender, function, arguments))
    process.start()
    sender.close()
    try:
        if not receiver.poll(timeout):
            raise SystemExit(f"A measurement did not end within {timeout:g} s: {arguments}")
        return receiver.recv()
    except EOFError:
        process.join()
        raise SystemExit(f"A measurement ended with code {process.exitcode}: {arguments}") from None
    finally:
        process.kill()
        process.join()


def with_cost(function: Callable[..., T], *arguments: Any) -> tuple[T, Cost]:
    """Call the function. Its memory is the peak above the level before it: NaN except on Linux."""
    gc.collect()
    reset_peak = Path("/proc/self/clear_refs")
    if reset_peak.exists():
        reset_peak.write_text("5")
    before = _megabytes("VmRSS")
    began = time.perf_counter()
    outcome = function(*arguments)
    seconds = time.perf_counter() - began
    return outcome, Cost(seconds, _megabytes("VmHWM") - before)


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status")
    if not status.exists():
        return math.nan
    return int(status.read_text().split(f"{field}:")[1].split()[0]) / 1024


def _send_outcome(sender: Connection, function: Callable[..., Any], arguments: tuple) -> None:
    sender.send(function(*arguments))


def _solve(case: Case, time_limit: float, solver: Solver) -> Run:
    graph = case.build()
    answer, cost = with_cost(solver, graph, case, time_limit)
    case.check_feasible(graph, answer.nodes)
    value = case.value(graph, answer.nodes)
    check_at_most(case, value, answer.bound)
    return Run(value, value if answer.proved else answer.bound, answer.proved, *cost)
