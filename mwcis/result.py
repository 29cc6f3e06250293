"""What a method returns, and the checked `Result` that the user gets."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from mwcis.model import precision
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.model.sources import Appraisal
from mwcis.runtime.progress import relative_gap
from mwcis.runtime.record import Point
from mwcis.runtime.stop import Stop

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Of the JSON that the commands print and store.
FORMAT = 1

Status = Literal[
    "optimal",
    "within_gap",
    "time_limit",
    "step_limit",
    "precision_limit",
    "interrupted",
    "heuristic",
    "running",
]


class Answer(NamedTuple):
    """A method's best set, or None, and a bound in the problem's unit.

    `proved` says that no set is better, or, with no set, that none is feasible.
    """

    vertices: Indices | None
    bound: float
    proved: bool
    statistics: dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A feasible set, its value, and how far from the optimum it can be.

    Attributes
    ----------
    nodes : frozenset
        The chosen nodes, by the graph's own labels.
    value : float
        The objective, added up from the graph.
    bound : float
        No feasible set is worth more.
    status : str
        "optimal", "within_gap", "time_limit", "step_limit", "precision_limit", "interrupted" or
        "heuristic"; and "running" in a callback.
    method : str
        The method that was asked for: "auto" stays "auto".
    seconds : float
        The time from the call to the answer. In `sweep` and `top`, from the answer before.
    statistics : dict
        Counts of the method's work. The search gives "branches" and "steps".
    root : node or None
        With `rooted=True`, a chosen node that reaches all others.
    history : tuple of named tuples
        The ``steps``, ``seconds``, ``value`` and ``bound`` whenever one of the last two changed.
    """

    nodes: frozenset[Hashable]
    value: float
    bound: float
    status: Status
    method: str
    seconds: float
    statistics: dict[str, Any]
    root: Hashable | None
    history: tuple[Point, ...] = ()
    # The nodes by their sorted indices in the `Problem`.
    _vertices: Indices
    _appraisal: Appraisal

    @property
    def gap(self) -> float:
        """``(bound - value) / max(|bound|, |value|)``: 0 if they are equal, above 1 across 0."""
        return relative_gap(self.value, self.bound)

    @property
    def edges(self) -> list[tuple[Any, ...]]:
        """The edges that count, as `G.edge_subgraph` takes them: with a key in a multigraph."""
        return [edge[:-1] for edge in self._appraisal.edges] + self._appraisal.crossing

    @cached_property
    def _subgraph(self) -> nx.Graph:
        return self._appraisal.subgraph()

    def subgraph(self) -> nx.Graph:
        """A copy of the nodes and the edges among them that count, as they were at the call."""
        return self._subgraph.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the nodes, coloured by score, and their edges, by the sign and size of the weight.

        Parallel and opposite edges are drawn as one, with the sum of their weights.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The picture is scaled to fit. By default, a new pyplot figure of its natural size.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        InputError
            If there are more than 500 nodes.
        """
        from mwcis.report.figures import solutions

        weight, score = self._appraisal.weight, self._appraisal.score
        return solutions.plot_result(self._subgraph, weight, score, self.root, ax)

    def plot_history(self, ax: Axes | None = None, *, against: str = "seconds") -> Axes:
        """Draw the value and the bound against "seconds" or "steps", by default on a new figure."""
        from mwcis.report.figures import solutions

        return solutions.plot_history(self.history, ax, against)

    def _repr_html_(self) -> str:
        from mwcis.report.html import display

        return display.result_html(self)

    def __repr__(self) -> str:
        return (
            f"<Result: {len(self.nodes)} nodes, value {self.value:.6g}, bound {self.bound:.6g}, "
            f"{self.status} by {self.method}>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TreeResult:
    """A tree, its weight, and how much lighter another can be.

    Attributes
    ----------
    nodes : frozenset
    edges : list of tuples
        As `G.edge_subgraph` takes them: with a key in a multigraph.
    value : float
        The sum of the edges' weights.
    bound : float
        No feasible tree is lighter.
    status, method, seconds, statistics
        As in `Result`.
    """

    nodes: frozenset[Hashable]
    edges: list[tuple[Any, ...]]
    value: float
    bound: float
    status: Status
    method: str
    seconds: float
    statistics: dict[str, Any]
    _appraisal: Appraisal

    @property
    def gap(self) -> float:
        return relative_gap(-self.value, -self.bound)

    def subgraph(self) -> nx.Graph:
        """A copy of the tree, with the attributes that its nodes and edges had at the call."""
        return self._appraisal.subgraph()

    def __repr__(self) -> str:
        return (
            f"<TreeResult: {len(self.nodes)} nodes, value {self.value:.6g}, "
            f"bound {self.bound:.6g}, {self.status} by {self.method}>"
        )


def build_result(problem: Problem, answer: Answer, stop: Stop, method: str, exact: bool) -> Result:
    """Check the set against the constraints, and value it on the user's own numbers."""
    assert answer.vertices is not None
    vertices, size = np.sort(answer.vertices), problem.unit.size
    if fault := problem.fault_of(vertices):
        raise AssertionError(f"A bug in mwcis: the set from {method} {fault}.")
    appraisal, root = problem.appraise(vertices)
    value = appraisal.value
    if exact and not stop.interrupted:
        precision.refuse_drowning(problem, value / size)
    bound = value if answer.proved else max(value, answer.bound * size)
    bound += precision.doubt(problem, value / size) * size
    status = _exact_status(value, bound, stop) if exact else stop.reason or "heuristic"
    last = Point(stop.counter.steps, stop.elapsed, value, bound)
    # The methods' own sums differ from the user's by rounding.
    history = [
        point._replace(value=min(point.value, value), bound=max(point.bound, bound))
        for point in stop.record.history
    ]
    return Result(
        nodes=frozenset(appraisal.nodes),
        value=value,
        bound=bound,
        status=status,
        method=method,
        statistics=answer.statistics,
        root=problem.source.labels[root] if problem.rooted else None,
        history=(*history, last),
        _appraisal=appraisal,
        _vertices=vertices,
        seconds=last.seconds,
    )


def _exact_status(value: float, bound: float, stop: Stop) -> Status:
    if stop.interrupted:
        return "interrupted"
    if bound == value:
        return "optimal"
    if 0 < stop.gap >= relative_gap(value, bound):
        return "within_gap"
    return stop.reason or "precision_limit"
