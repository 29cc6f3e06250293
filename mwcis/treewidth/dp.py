"""The exact dynamic program on a tree decomposition (section 4 of the paper)."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mwcis.errors import InputError
from mwcis.heuristics.methods import start_local_search
from mwcis.model import arguments, precision, tolerances
from mwcis.model._graph import Graph
from mwcis.model.arrays import Flags, Floats, Indices
from mwcis.model.problem import Problem
from mwcis.presolve.reduction import with_presolve
from mwcis.result import Answer
from mwcis.runtime.stop import UNLIMITED, Stop
from mwcis.search.bounds._multipliers import edge_multipliers
from mwcis.treewidth._bags import Bags
from mwcis.treewidth._dp import Tables
from mwcis.treewidth._tables import Store
from mwcis.treewidth._treedec import MinFill
from mwcis.treewidth.decomposition import elimination_order

# A partition of a bag has to fit in 64 bits.
WIDEST = 14
MEMORY_LIMIT = 2_000_000_000
# The start's steps, for each vertex and arc.
_START_STEPS = 60
_STEPS_TO_NAME_THE_WIDTH = 60_000_000


class Plan(NamedTuple):
    """What `Tables` needs. Vertices go by rank, and an edge belongs to its earlier end."""

    connected: bool
    # By size: a set has to be worth more than this. With `one_answer`, the sizes compete.
    cutoffs: Floats
    one_answer: bool
    # Whether the last cutoff is for all larger sizes too. The size multiplier is then 0.
    any_size: bool
    scores: Floats
    included: Flags
    first: Indices
    heads: Indices
    weights: Floats
    costs: Floats
    # The Lagrangian bound. An edge adds at most its limit beyond the multipliers at its chosen
    # ends. `excess` is a vertex's reduced profit less the size multiplier and its entry cost.
    own_multipliers: Floats
    head_multipliers: Floats
    edge_limits: Floats
    size_multiplier: float
    excess: Floats
    # A tree pays at least a vertex's cheapest edge to enter it, unless that is its root.
    entry_costs: Floats
    root_refund: float
    # The rounding error that the bound may have.
    margin: float


def dp(
    problem: Problem,
    stop: Stop,
    seed: int,
    hint: Indices | None,
    *,
    decomposition: Any = None,
    memory_limit: int = MEMORY_LIMIT,
) -> Answer:
    def solve(rest: Problem, hint: Indices | None) -> Answer:
        return _answers([rest], stop, seed, hint, decomposition, memory_limit)[0]

    check_variant("dp", problem, memory_limit)
    # The user's decomposition is one of the whole graph.
    return (
        with_presolve(solve, problem, stop, hint) if decomposition is None else solve(problem, hint)
    )


def dp_sweep(
    problems: Sequence[Problem],
    stop: Stop,
    seed: int,
    *,
    decomposition: Any = None,
    memory_limit: int = MEMORY_LIMIT,
) -> list[Answer]:
    """One run for problems that differ only in their size, which rises."""
    check_variant("dp", problems[0], memory_limit)
    return _answers(problems, stop, seed, None, decomposition, memory_limit)


def _answers(
    problems: Sequence[Problem],
    stop: Stop,
    seed: int,
    hint: Indices | None,
    decomposition: Any,
    memory_limit: int,
) -> list[Answer]:
    whole, run = problems[0], Run(problems, stop, seed)
    if hint is not None and whole.fault_of(hint) is None:
        run.offer(0, whole.value_of(hint), hint)

    def note() -> None:
        if len(problems) == 1:
            stop.note(run.standing(), lambda: run.sets[0])

    with stop.watching(run.standing):
        note()
        if decomposition is None:
            order = _min_fill_order(whole, stop)
        else:
            order, width = elimination_order(decomposition, whole)
            if width > WIDEST:
                raise _too_wide(f"The decomposition has width {width}")
        if order is not None:
            run.improve_starts()
            note()
            run.prepare(order, memory_limit)
            note()
            run.fill()
    return run.answers()


def check_variant(method: str, problem: Problem, memory_limit: Any) -> None:
    arguments.whole_number("memory_limit", memory_limit, 1)
    if problem.rooted or problem.overlaps:
        variant = "rooted=True" if problem.rooted else "max_overlap above 0"
        raise InputError(f"Method {method!r} does not cover {variant}. Use 'search' or 'backes'.")


def usable_edges(problem: Problem) -> tuple[Indices, Indices, Floats]:
    tails, heads, weights = problem.edges()
    usable = ~(problem.excluded[tails] | problem.excluded[heads])
    return tails[usable], heads[usable], weights[usable]


class Run:
    """The best set of each problem so far: first the local search's, then the tables'."""

    def __init__(self, problems: Sequence[Problem], stop: Stop, seed: int) -> None:
        self.problems, self.stop, self.seed = problems, stop, seed
        self.bounds = [problem.simple_bound() for problem in problems]
        self.values = [-math.inf] * len(problems)
        self.sets: list[Indices | None] = [None] * len(problems)
        self.finished = False
        self.statistics: dict[str, Any] = {}
        self.tables: Tables | None = None
        self.improve_starts(steps=0)

    def standing(self) -> tuple[float, float]:
        return self.problems[-1].in_user_unit(self.values[-1], self.bounds[-1])

    def answers(self) -> list[Answer]:
        return [self._answer(i) for i in range(len(self.problems))]

    def _answer(self, i: int) -> Answer:
        problem, vertices, bound, proved = self.problems[i], self.sets[i], self.bounds[i], False
        if self.finished:
            assert self.tables is not None
            value = self.values[i]
            error = tolerances.rounding_error(precision.additions(problem), self.tables.largest_sum)
            doubt = 0 if vertices is None else precision.doubt(problem, value, sum_error=error)
            bound, proved = min(bound, value + doubt), not doubt
        return Answer(vertices, problem.unit.round_down(bound), proved, dict(self.statistics))

    def improve_starts(self, steps: int = _START_STEPS) -> None:
        hint = None
        for i, problem in enumerate(self.problems):
            if steps and self.stop.due():
                return
            local_search = start_local_search(problem, self.stop, self.seed, hint)
            local_search.run(steps * (problem.n + len(problem.heads)) // len(self.problems))
            self.offer(i, local_search.best.value, local_search.best.vertices)
            hint = self.sets[i] if steps else None

    def offer(self, i: int, value: float, vertices: Indices | None) -> None:
        if value > self.values[i]:
            self.values[i], self.sets[i] = value, vertices

    def prepare(self, order: Indices, memory_limit: int) -> None:
        """`order` eliminates all vertices within the width that the tables can hold."""
        kept = ~self.problems[0].excluded
        rest = replace(self.problems[0], high=self.problems[-1].high).restricted(kept)
        self.origin = order[kept[order]]
        renamed = (np.cumsum(kept) - 1)[self.origin].astype(np.int32)
        bags = Bags(renamed, WIDEST, self.stop.counter)
        bags.add_edges(*rest.edges()[:2])
        plan = self._plan(rest, renamed)
        if self.stop.due():
            return
        self.memory_limit, self.statistics["width"] = int(memory_limit), bags.width
        self.store = Store(min(self.memory_limit, UNLIMITED))
        with self._within_memory():
            self.tables = Tables(bags, self.store, plan)

    def fill(self, steps: int = UNLIMITED) -> None:
        if self.tables is None:
            return
        with self._within_memory():
            self.finished = self.tables.run(steps)
        if self.finished or self.stop.counter.stopped:
            for size, (value, ranks) in self.tables.found().items():
                i = next(i for i, problem in enumerate(self.problems) if size <= problem.high)
                self.offer(i, value, self.origin[ranks])
        self.statistics["largest_table"] = self.store.largest_table
        self.statistics["table_bytes"] = self.store.peak_memory

    @contextmanager
    def _within_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            used, self.tables = self.store.memory, None
            del self.store
            raise TablesTooLarge(
                f"At width {self.statistics['width']} and k={self.problems[-1].high}, the tables "
                f"outgrew {used:,} bytes, with memory_limit={self.memory_limit:,}. "
                "Allow more memory, choose a smaller width or k, or use method='search'."
            ) from None

    def _plan(self, rest: Problem, order: Indices) -> Plan:
        middle = len(self.problems) // 2
        low, high = self.problems[middle].low, self.problems[middle].high
        nobody = np.zeros(rest.n, bool)
        entry_costs = rest.entry_costs()
        free = replace(rest, low=low, high=high, connected=False, included=nobody)
        free = replace(free, scores=rest.scores - entry_costs, costs=None)
        multipliers, size_multiplier = edge_multipliers(
            Graph(free), self.stop.counter, self.values[middle]
        )
        if any_size := len(self.problems) == 1 and _allows_any_size(rest):
            size_multiplier = 0.0
        tails, heads, weights = rest.edges()
        costs = rest.costs.outward[rest.tails < rest.heads] if rest.costs else 0 * weights
        excess = free.scores - size_multiplier
        excess += np.bincount(np.r_[tails, heads], multipliers.ravel(), rest.n)
        limits = np.max([0 * weights, *-multipliers, weights - multipliers.sum(axis=0)], axis=0)
        root_refund = float((entry_costs + np.minimum(excess, 0)).max(initial=0))
        constant = np.maximum(excess, 0).sum() + limits.sum() + root_refund
        positive = np.maximum(rest.scores, 0).sum() + np.abs(multipliers).sum() + constant
        positive += entry_costs.sum()
        margin = tolerances.rounding_error(
            rest.n + len(weights), 2 * (positive + abs(size_multiplier) * rest.high)
        )

        cutoffs = np.full(rest.high + 1, math.inf)
        for i, problem in enumerate(self.problems):
            size_term = max(size_multiplier * problem.low, size_multiplier * problem.high)
            self.bounds[i] = min(self.bounds[i], float(constant + size_term + margin))
            cutoff = problem.unit.tolerance.cutoff_above(self.values[i])
            cutoffs[problem.low : problem.high + 1] = cutoff
        if any_size:  # Only without connectivity can the empty set reach the last table.
            cutoffs = np.array([cutoff] if rest.connected else [math.inf, cutoff])

        rank = np.argsort(order).astype(np.int32)
        ends = np.array([rank[tails], rank[heads]])
        earlier = ends.argmin(axis=0)
        edges = np.argsort(ends.min(axis=0), kind="stable")
        return Plan(
            connected=rest.connected,
            cutoffs=cutoffs,
            one_answer=len(self.problems) == 1,
            any_size=any_size,
            scores=rest.scores[order],
            included=rest.included[order],
            first=np.searchsorted(ends.min(axis=0)[edges], np.arange(rest.n + 1)).astype(np.int32),
            heads=ends.max(axis=0)[edges],
            weights=weights[edges],
            costs=costs[edges],
            own_multipliers=multipliers[earlier[edges], edges],
            head_multipliers=multipliers[1 - earlier[edges], edges],
            edge_limits=limits[edges],
            size_multiplier=size_multiplier,
            excess=excess[order],
            entry_costs=entry_costs[order],
            root_refund=root_refund,
            margin=margin,
        )


def _allows_any_size(problem: Problem) -> bool:
    """For a problem without excluded vertices."""
    return problem.any_size or (problem.high >= problem.n and not problem.has_smallest_size)


class TablesTooLarge(InputError):
    """The tables outgrew the memory limit, or the memory of the machine."""


def narrow_order(problem: Problem, widest: int, stop: Stop) -> Indices | None:
    """The min-fill order, unless it is too wide or the stop comes first."""
    eliminator = MinFill(problem.n, *usable_edges(problem)[:2], stop.counter)
    return eliminator.order if eliminator.run(widest, UNLIMITED) else None


def _min_fill_order(problem: Problem, stop: Stop) -> Indices | None:
    """None if the stop comes first."""
    eliminator = MinFill(problem.n, *usable_edges(problem)[:2], stop.counter)
    if eliminator.run(WIDEST, UNLIMITED):
        return eliminator.order
    if eliminator.width <= WIDEST:
        return None
    exact = eliminator.run(problem.n, _STEPS_TO_NAME_THE_WIDTH)
    at_least = "" if exact else "at least "
    raise _too_wide(f"The graph's min-fill decomposition has width {at_least}{eliminator.width}")


def _too_wide(finding: str) -> InputError:
    return InputError(
        f"{finding}, and method 'dp' takes at most {WIDEST}. "
        "Use 'search' for a proof, or the heuristic 'treewidth'."
    )
