"""Section 3.2: the directed cuts of Chimani et al., on an arborescence below an extra root."""

import numpy as np
from pyscipopt import Expr, Variable, quicksum

from mwcis.ilp.model import Part, Reader, SharedModel, Start, Values
from mwcis.model.arrays import IN, OUT, Flags
from mwcis.search.cuts._flow import starved_sets


class Dcut(Part):
    """`x` holds the arcs of the graph, and `r` those from the extra root.

    The arcs into any set S add up to at least y(t), for t in S.
    """

    def __init__(self, model: SharedModel) -> None:
        self.model = model
        problem, y = model.problem, model.y
        self.r = [model.binary(high=int(allowed)) for allowed in problem.roots]
        self.x: dict[tuple[int, int], Variable] = {}
        into = [[r] for r in self.r]
        for e, (u, v) in enumerate(model.edges):
            arcs = {arc: way for arc, way in (((u, v), OUT), ((v, u), IN)) if model.ways[e] & way}
            for arc, way in arcs.items():
                self.x[arc] = model.spanning_variable(e, way)
                into[arc[1]].append(self.x[arc])
            model.tie_to_ends(e, quicksum(self.x[arc] for arc in arcs))
        model.add(quicksum(self.r) == 1)
        for v, arriving in enumerate(into):
            model.add(quicksum(arriving) == y[v])

        self.order: list[int] = []
        self.rooted_so_far: list[Variable] = []
        if not (model.relaxed or problem.rooted):
            self._break_symmetry()
        self.tails, self.heads = np.array(list(self.x), np.int32).reshape(-1, 2).T.copy()
        self.arcs = list(self.x.values())
        self.cut_variables = [*y, *self.r, *self.arcs]

    def _break_symmetry(self) -> None:
        """A tree could hang from any vertex. Make that its first, in order of falling promise."""
        model, problem = self.model, self.model.problem
        promise = problem.potentials - problem.entry_costs()
        self.order = np.lexsort((-promise, ~problem.included)).tolist()
        before: Variable | int = 0
        for v in self.order:
            so_far = model.fraction()
            model.add(so_far == before + self.r[v])
            model.add(so_far >= model.y[v])
            self.rooted_so_far.append(so_far)
            before = so_far

    def start_values(self, start: Start) -> Values:
        root = start.root
        if self.order:
            first = int(np.isin(self.order, start.vertices).argmax())
            root = self.order[first]
            yield from ((so_far, 1) for so_far in self.rooted_so_far[first:])
        yield self.r[root], 1
        yield from ((self.x[u, v], 1) for _, u, v in self.model.descents(start, root))

    def cuts(self, read: Reader, tolerance: float, exact: bool) -> list[Expr]:
        point = read(self.arcs), read(self.r), read(self.model.y)
        return [
            self._cut(*found) for found in starved_sets(self.tails, self.heads, *point, tolerance)
        ]

    def _cut(self, t: int, S: Flags) -> Expr:
        y, members = self.model.y, np.flatnonzero(S)
        entering = np.flatnonzero(S[self.heads] & ~S[self.tails])
        inner = np.flatnonzero(S[self.heads] & S[self.tails])
        if len(inner) < len(entering):
            # The arcs into a vertex add up to its y, so this is the same cut in fewer terms.
            return quicksum(self.arcs[a] for a in inner) - quicksum(y[v] for v in members if v != t)
        return (
            y[t] - quicksum(self.arcs[a] for a in entering) - quicksum(self.r[v] for v in members)
        )
