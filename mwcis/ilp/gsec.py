"""Section 3.2: the generalized subtour elimination constraints of Fischetti et al."""

import numpy as np
from pyscipopt import Expr, quicksum

from mwcis.ilp.model import Part, Reader, SharedModel
from mwcis.ilp.tree import SpanningEdges
from mwcis.search.cuts._flow import starved_sets


class Gsec(Part):
    """Row (1): b(E(S)) <= y(S) - y(t), for every set S and t in S."""

    def __init__(self, model: SharedModel, tree: SpanningEdges) -> None:
        self.model, self.b = model, tree.b
        self.cut_variables = [*model.y, *tree.b]
        self.arcs = np.r_[model.tails, model.heads], np.r_[model.heads, model.tails]

    def cuts(self, read: Reader, tolerance: float, exact: bool) -> list[Expr]:
        # Let each edge carry b / 2 either way, and each vertex supply y less half its b-degree.
        # Then the supply in S plus the capacity into S is y(S) - b(E(S)).
        model = self.model
        y, capacities = read(model.y), np.tile(read(self.b) / 2, 2)
        supplies = y - np.bincount(self.arcs[0], capacities, len(y))
        return [
            quicksum(self.b[e] for e in np.flatnonzero(S[model.tails] & S[model.heads]))
            - quicksum(model.y[v] for v in np.flatnonzero(S) if v != t)
            for t, S in starved_sets(*self.arcs, capacities, supplies, y, tolerance)
        ]
