"""What all formulations share: y for the vertices, z for the induced edges, and the objective."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Expr, Model, Variable, quicksum

from mwcis.errors import InputError
from mwcis.model import tolerances
from mwcis.model._graph import Graph, spanning_tree
from mwcis.model._spanning import Spanner
from mwcis.model.arrays import OUT, Costs, Flags, Floats, Indices
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop

Reader = Callable[[Sequence[Variable]], Floats]
Values = Iterator[tuple[Variable, float]]


class OutOfTime(Exception):
    """The stop came while the model was being built."""


class Start(NamedTuple):
    """A feasible set, and the edges (by index) of a tree that spans it from `root`."""

    vertices: Indices
    root: int
    edges: Flags


class Part:
    """Some rows of a formulation. A subclass adds them to the model when it is made."""

    # The variables that its cuts may hold. A part without cuts has none.
    cut_variables: Sequence[Variable] = ()

    def start_values(self, start: Start) -> Values:
        """The part's own variables that are not 0 at the start."""
        return iter(())

    def cuts(self, read: Reader, tolerance: float, exact: bool) -> list[Expr]:
        """Expressions that are at most 0 on feasible sets, and above `tolerance` at this point.

        If `exact`, an empty list says that there is none.
        """
        return []


class SharedModel:
    """Section 3 of the paper. Alone, it is the program for sets that need not be connected.

    The problem's costs go on the spanning edges, which a formulation adds. With `relaxed`, every
    variable is continuous. `scale` turns the problem's unit into that of the objective.
    """

    def __init__(
        self,
        problem: Problem,
        stop: Stop,
        *,
        relaxed: bool = False,
        scale: float | None = None,
    ) -> None:
        self.problem, self.stop, self.relaxed = problem, stop, relaxed
        self.scale = _scale(problem) if scale is None else scale
        self.tails, self.heads, self.weights = problem.edges()
        self.edges: list[tuple[int, int]] = list(
            zip(self.tails.tolist(), self.heads.tolist(), strict=True)
        )
        forward, free = problem.tails < problem.heads, np.zeros(len(self.edges))
        self.ways = problem.ways[forward]
        self.costs = problem.costs.at(forward) if problem.costs else Costs(free, free)
        self.y: list[Variable] = []
        self.z: dict[int, Variable] = {}
        self.scip: Any = Model()
        self.scip.hideOutput()
        self.scip.setMaximize()

    def add_vertices_and_edges(self) -> None:
        problem, y = self.problem, self.y
        for v, score in enumerate(problem.scores.tolist()):
            low, high = int(problem.included[v]), int(not problem.excluded[v])
            y.append(self.binary(score, low, high, f"y_{v}"))
            self.scip.chgVarBranchPriority(y[v], 1)
        self.add(problem.low <= (quicksum(y) <= problem.high))
        for overlap in problem.overlaps:
            self.add(quicksum(y[v] for v in overlap.vertices) <= overlap.limit)
        for e, weight in enumerate(self.weights.tolist()):
            # The objective presses z against the rows of one side, so the others are left out.
            u, v = self.edges[e]
            if weight > 0:
                z = self.z[e] = self.binary(weight, name=f"z_{u}_{v}")
                self.add(z <= y[u])
                self.add(z <= y[v])
            elif weight < 0:
                z = self.z[e] = self.binary(weight, name=f"z_{u}_{v}")
                self.add(z >= y[u] + y[v] - 1)

    def binary(self, weight: float = 0.0, low: int = 0, high: int = 1, name: str = "") -> Variable:
        kind = "C" if self.relaxed else "B"
        return self.scip.addVar(name, vtype=kind, lb=low, ub=high, obj=weight * self.scale)

    def fraction(self, name: str = "") -> Variable:
        return self.scip.addVar(name, lb=0, ub=1)

    def add(self, row: Any) -> None:
        if self.stop.due():
            raise OutOfTime
        self.scip.addCons(row)

    def spanning_variable(self, e: int, way: int = OUT) -> Variable:
        u, v = self.edges[e]
        costs = self.costs.outward if way == OUT else self.costs.inward
        return self.binary(-costs[e], name=f"b_{u}_{v}")

    def tie_to_ends(self, e: int, b: Expr) -> None:
        """Row (4), for each edge in turn. Also b <= z, which binds only at a negative weight."""
        for end in self.edges[e]:
            self.add(b <= self.y[end])
        if e in self.z and self.weights[e] < 0:
            self.add(b <= self.z[e])

    def neighbours(self, vertices: Iterable[int], way: int) -> list[int]:
        """The vertices outside the set that an arc joins to it along `way`."""
        problem, inside = self.problem, list(vertices)
        arcs = np.concatenate([self._arcs[v] for v in inside])
        return np.setdiff1d(problem.heads[arcs[problem.ways[arcs] & way > 0]], inside).tolist()

    @cached_property
    def _arcs(self) -> list[Any]:
        return np.split(np.arange(len(self.problem.heads)), self.problem.indptr[1:-1])

    def start_from(self, vertices: Indices) -> Start:
        problem = self.problem
        if not problem.connected:
            return Start(vertices, int(vertices[0]), np.zeros(len(self.edges), bool))
        if problem.costs is None:
            root = int(problem.roots_among(vertices)[0])
            outside = problem.outside(vertices).view(np.uint8)
            parent = spanning_tree(problem.indptr, problem.heads, problem.ways, outside, root)
        else:
            order, parents, _ = Spanner(Graph(problem)).tree(vertices)
            root, parent = int(order[0]), np.full(problem.n, -1, np.int32)
            parent[order] = parents
        edges = (parent[self.heads] == self.tails) | (parent[self.tails] == self.heads)
        return Start(vertices, root, edges)

    def descents(self, start: Start, root: int) -> list[tuple[int, int, int]]:
        """The start's tree as (edge, parent, child), with each parent before its children."""
        around: dict[int, list[tuple[int, int]]] = {v: [] for v in start.vertices.tolist()}
        for e in np.flatnonzero(start.edges).tolist():
            u, v = self.edges[e]
            around[u].append((e, v))
            around[v].append((e, u))
        steps = [(-1, -1, root)]
        for _, parent, v in steps:
            steps += [(e, v, child) for e, child in around[v] if child != parent]
        return steps[1:]

    def start_values(self, start: Start) -> Values:
        chosen = set(start.vertices.tolist())
        yield from ((self.y[v], 1) for v in start.vertices)
        yield from ((z, 1) for e, z in self.z.items() if chosen.issuperset(self.edges[e]))


def coefficient_sizes(problem: Problem) -> Floats:
    return np.abs(np.concatenate([problem.scores, problem.weights, *(problem.costs or ())]))


def _scale(problem: Problem) -> float:
    """The factor from the problem's unit to SCIP's. Modest whole numbers stay as they are."""
    unit, largest = problem.unit, coefficient_sizes(problem).max()
    is_modest = unit.integral and unit.typical <= tolerances.LARGEST_NEAR_MULTIPLE
    scale = 1.0 if is_modest else tolerances.SCIP_TYPICAL_WEIGHT / unit.typical
    if largest * scale > tolerances.SCIP_LARGEST_COEFFICIENT:
        typical = unit.typical * unit.size
        raise InputError(
            f"A weight or score of size {largest * unit.size:.3g} is too far above the typical "
            f"one, {typical:.3g}, for SCIP's tolerances. Remove that edge or node, or keep its "
            f"size below {1e6 * typical:.0e}."
        )
    return scale
