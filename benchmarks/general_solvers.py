"""What a user would run instead of mwcis: the paper's models on HiGHS and SCIP.

They cover the induced objective on undirected graphs with k >= 2, and share no code with mwcis.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import highspy
import networkx as nx
import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Model, Variable, quicksum

from benchmarks.cases import Case
from benchmarks.measure import Answer

GREEDY_STARTS = 200
# SCIP reports "infeasible" if nothing beats its objective limit, so the start must stay above it.
OBJECTIVE_SLACK = 1e-4

Row = tuple[dict[int, int], int]


class Formulation:
    """The part that all models share: maximise `costs` subject to `rows` and the size.

    The columns are the nodes, then the weighted edges. A row is its coefficients and its upper
    limit. Each edge has only the rows that the sign of its weight needs.
    """

    def __init__(self, graph: nx.Graph, case: Case, time_limit: float) -> None:
        self.deadline = time.perf_counter() + time_limit
        self.labels = list(graph)
        self.graph = nx.convert_node_labels_to_integers(graph)
        self.case, self.k, self.n = case, case.k, len(graph)
        self.costs = [score for _, score in self.graph.nodes(data="score", default=0.0)]
        self.rows: list[Row] = []
        for u, v, weight in self.graph.edges(data="weight"):
            if weight:
                self._add_edge(u, v, weight)
        for v in self.graph:
            self.rows.extend(self.cuts_around({v}))
        self.start = self._greedy()

    def seconds_left(self) -> float:
        return max(self.deadline - time.perf_counter(), 0.0)

    def small_parts(self, chosen: set[int]) -> list[set[int]]:
        parts = nx.connected_components(self.graph.subgraph(chosen))
        return [part for part in parts if len(part) < self.k]

    def cuts_around(self, part: set[int]) -> Iterator[Row]:
        """Backes's rows: a chosen node in a set smaller than k needs a neighbour of that set."""
        neighbours = dict.fromkeys(nx.node_boundary(self.graph, part), -1)
        return (({v: 1} | neighbours, 0) for v in part)

    def answer(self, found: set[int], proved: bool) -> Answer:
        candidates = [nodes for nodes in (found, self.start) if nodes]
        best = max(candidates, key=lambda nodes: self.case.value(self.graph, nodes))
        return Answer({self.labels[v] for v in best}, proved)

    def _add_edge(self, u: int, v: int, weight: float) -> None:
        edge = len(self.costs)
        self.costs.append(weight)
        if weight > 0:
            self.rows += [({edge: 1, u: -1}, 0), ({edge: 1, v: -1}, 0)]
        else:
            self.rows.append(({u: 1, v: 1, edge: -1}, 1))

    def _greedy(self) -> set[int]:
        """The start that the paper gives every model, grown from the most promising nodes."""
        arcs = [[(u, edge["weight"]) for u, edge in self.graph[v].items()] for v in self.graph]
        scores = self.costs[: self.n]
        promise = [scores[v] + sum(max(weight, 0) for _, weight in arcs[v]) for v in self.graph]
        best, best_total = set(), -math.inf
        for first in sorted(self.graph, key=promise.__getitem__, reverse=True)[:GREEDY_STARTS]:
            chosen, gains, total = set(), {first: scores[first]}, 0.0
            while gains and len(chosen) < self.k:
                v = max(gains, key=gains.__getitem__)
                total += gains.pop(v)
                chosen.add(v)
                for u, weight in arcs[v]:
                    if u not in chosen:
                        gains[u] = gains.get(u, scores[u]) + weight
            if len(chosen) == self.k and total > best_total:
                best, best_total = chosen, total
        return best


def backes_highs(graph: nx.Graph, case: Case, time_limit: float) -> Answer:
    """Backes's model on HiGHS, solved again with new cuts until the answer is connected."""
    shared = Formulation(graph, case, time_limit)
    n, columns = shared.n, len(shared.costs)
    highs = highspy.Highs()
    for option, setting in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, setting)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    highs.changeColsCost(columns, np.arange(columns), -np.array(shared.costs))
    highs.changeColsIntegrality(n, np.arange(n), np.ones(n, np.uint8))
    highs.addRow(case.k, case.k, n, np.arange(n), np.ones(n))
    rows = shared.rows
    while shared.seconds_left():
        _add_highs_rows(highs, rows)
        highs.setOptionValue("time_limit", shared.seconds_left())
        highs.setSolution(n, np.arange(n), np.array([v in shared.start for v in range(n)], float))
        highs.run()
        chosen = {v for v, y in enumerate(highs.getSolution().col_value[:n]) if y > 0.5}
        rows = [row for part in shared.small_parts(chosen) for row in shared.cuts_around(part)]
        if not rows:
            proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            return shared.answer(chosen if len(chosen) == case.k else set(), proved)
    return shared.answer(set(), proved=False)


def backes_scip(graph: nx.Graph, case: Case, time_limit: float) -> Answer:
    """Backes's model on SCIP, with its cuts added lazily."""
    shared = Formulation(graph, case, time_limit)
    model, y = _scip_model(shared)
    handler = _LazyCuts(shared, y)
    model.includeConshdlr(handler, "cuts", "", enfopriority=-1, chckpriority=-1, needscons=False)
    # Both reason from the rows that SCIP can see, and so would cut off connected sets.
    model.setParam("misc/usesymmetry", 0)
    model.setParam("constraints/components/maxprerounds", 0)
    return _scip_solve(shared, model, y)


def cohen_scip(graph: nx.Graph, case: Case, time_limit: float) -> Answer:
    """The paper's own model, the strong form of Cohen's, on SCIP."""
    shared = Formulation(graph, case, time_limit)
    model, y = _scip_model(shared)
    absorbed: list[list[Variable]] = [[] for _ in y]
    for edge in shared.graph.edges:
        spanning, flows = model.addVar(vtype="B"), (model.addVar(), model.addVar())
        model.addCons(quicksum(flows) == spanning)
        for v, flow in zip(edge, flows, strict=True):
            model.addCons(spanning <= y[v])
            model.addCons(case.k * flow >= spanning)
            absorbed[v].append(flow)
    for chosen, flows in zip(y, absorbed, strict=True):
        model.addCons(case.k * quicksum(flows) == (case.k - 1) * chosen)
    return _scip_solve(shared, model, y)


def _add_highs_rows(highs: highspy.Highs, rows: list[Row]) -> None:
    starts = np.cumsum([0, *(len(terms) for terms, _ in rows)])
    columns = np.array([column for terms, _ in rows for column in terms])
    factors = np.array([factor for terms, _ in rows for factor in terms.values()], float)
    upper = np.array([limit for _, limit in rows], float)
    lower = np.full(len(rows), -np.inf)
    highs.addRows(len(rows), lower, upper, len(columns), starts[:-1], columns, factors)


def _add_scip_row(model: Model, variables: list[Variable], row: Row) -> None:
    terms, limit = row
    model.addCons(quicksum(factor * variables[column] for column, factor in terms.items()) <= limit)


def _scip_model(shared: Formulation) -> tuple[Model, list[Variable]]:
    model = Model()
    model.hideOutput()
    variables = [model.addVar(vtype="B", obj=cost) for cost in shared.costs]
    for row in shared.rows:
        _add_scip_row(model, variables, row)
    y = variables[: shared.n]
    model.addCons(quicksum(y) == shared.k)
    model.setMaximize()
    return model, y


def _scip_solve(shared: Formulation, model: Model, y: list[Variable]) -> Answer:
    model.setObjlimit(shared.case.value(shared.graph, shared.start) - OBJECTIVE_SLACK)
    model.setParam("limits/time", shared.seconds_left())
    model.optimize()
    found = _scip_chosen(model, y, model.getBestSol()) if model.getNSols() else set()
    return shared.answer(found, model.getStatus() == "optimal")


def _scip_chosen(model: Model, y: list[Variable], solution: Any) -> set[int]:
    return {v for v, variable in enumerate(y) if model.getSolVal(solution, variable) > 0.5}


class _LazyCuts(Conshdlr):
    def __init__(self, shared: Formulation, y: list[Variable]) -> None:
        self.shared, self.y = shared, y

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        broken = self.shared.small_parts(_scip_chosen(self.model, self.y, solution))
        return {"result": SCIP_RESULT.INFEASIBLE if broken else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        parts = self.shared.small_parts(_scip_chosen(self.model, self.y, None))
        for part in parts:
            for row in self.shared.cuts_around(part):
                _add_scip_row(self.model, self.y, row)
        return {"result": SCIP_RESULT.CONSADDED if parts else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self.conscheck(None, None)

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        both = positive + negative
        for variable in self.y:
            self.model.addVarLocksType(self.model.getTransformedVar(variable), kind, both, both)
