"""The answer of `mwcis solve` in each of its forms."""

import math
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import PurePath
from typing import Any

import networkx as nx

import mwcis
from mwcis.errors import InputError
from mwcis.formats.graphs import solutions
from mwcis.formats.graphs.listing import Listing, Statement
from mwcis.formats.graphs.solutions import number_text
from mwcis.report import records, terminal

FORMS = ("text", "json", "pace", "dimacs")


@dataclass(frozen=True)
class AnswerWriter:
    form: str
    listing: Listing
    stated: Statement
    objective: str
    threads: int

    def check(self, components: int) -> None:
        """Before the search: whether the form can hold the answer."""
        is_tree = self._has_cost and not any(self.listing.scores.values()) and components == 1
        if self.form == "pace" and not is_tree:
            raise InputError(
                "PACE's form holds one Steiner tree, with costs on its edges and no prizes. "
                "Use --format dimacs."
            )
        if self.form in ("pace", "dimacs"):
            solutions.check_are_words(self.listing.nodes, self.form.upper())

    def text(self, result: mwcis.Result) -> str:
        fixed = self.stated.fixed
        lowered = replace(result, value=result.value - fixed, bound=result.bound - fixed)
        if self.form == "pace":
            return solutions.pace_text(self._standing(result)[0], _edges(result))
        if self.form == "dimacs":
            return self._dimacs(result)
        costs: dict[str, float] = {}
        if self._has_cost:
            costs["cost"], costs["cost_bound"] = self._standing(result)
        if self.form == "json":
            return records.result_json(lowered, self.objective, costs)
        return terminal.result_text(lowered) + self._cost_line(result) * self._has_cost

    @property
    def _has_cost(self) -> bool:
        return self.stated.has_costs and self.objective == "chosen"

    def _cost_parts(self, result: mwcis.Result) -> dict[str, float]:
        """Added up apart from the value, in which large prizes would drown a small cost."""
        scores = self.listing.scores
        weighted: Any = result.subgraph().edges(data="weight")
        return {
            "edges": 0.0 - math.fsum(weight for *_, weight in weighted),
            "nodes": math.fsum(max(-scores.get(str(v), 0.0), 0.0) for v in result.nodes),
            "missed prizes": math.fsum(max(scores[v], 0.0) for v in scores.keys() - result.nodes),
            "fixed": self.stated.fixed,
        }

    def _standing(self, result: mwcis.Result) -> tuple[float, float]:
        """The objective as the literature states it, and its bound."""
        if not self._has_cost:
            return result.value - self.stated.fixed, result.bound - self.stated.fixed
        cost = math.fsum(self._cost_parts(result).values())
        return cost, cost - (result.bound - result.value)

    def _cost_line(self, result: mwcis.Result) -> str:
        cost, bound = map(number_text, self._standing(result))
        parts = [f"{name} {number_text(x)}" for name, x in self._cost_parts(result).items() if x]
        split = f" ({', '.join(parts)})" * bool(self.listing.scores or self.stated.fixed)
        limit = "" if result.status == "optimal" else f"; the optimum is at least {bound}"
        return f"\nCost {cost}{split * bool(parts)}{limit}."

    def _dimacs(self, result: mwcis.Result) -> str:
        primal, dual = self._standing(result)
        comment = {"Name": PurePath(self.listing.name).name, "Problem": self._dimacs_problem()}
        comment |= {"Program": "mwcis", "Version": mwcis.__version__}
        sign, found = 1 if self._has_cost else -1, []
        # The search adds up a set with other rounding errors than the result does.
        for _, same in groupby(result.history, lambda point: f"{point.value:.12g}"):
            points = list(same)
            found.append((points[0].seconds, primal + sign * (result.value - points[-1].value)))
        run = {"Threads": self.threads, "Time": round(result.seconds, 6)}
        run |= {"Dual": dual, "Primal": primal}
        nodes = sorted(map(str, result.nodes), key=_in_order_of_numbers)
        return solutions.dimacs_text(comment, found, run, nodes, _edges(result))

    def _dimacs_problem(self) -> str:
        if not self._has_cost:
            return "GMWCS" if self.listing.has_weights else "MWCS"
        if not self.listing.scores:
            return "SPG"
        return "RPCST" if self.stated.required else "PCSPG"


def _edges(result: mwcis.Result) -> list[solutions.Pair]:
    """Where no edge has a weight, the challenge's solutions hold a spanning tree."""
    graph: Any = result.subgraph()
    if not (graph.is_directed() or any(weight for *_, weight in graph.edges(data="weight"))):
        graph = nx.minimum_spanning_tree(graph)
    return list(graph.edges())


def _in_order_of_numbers(name: str) -> tuple[int, str]:
    return len(name), name
