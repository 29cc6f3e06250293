"""The spanning edges b, which the GSEC and Cohen formulations share."""

import numpy as np
from pyscipopt import quicksum

from mwcis.ilp.model import Part, SharedModel, Start, Values


class SpanningEdges(Part):
    """Rows (3) and (4). With no cycle among them, these edges connect the set."""

    def __init__(self, model: SharedModel) -> None:
        self.b = [model.spanning_variable(e) for e in range(len(model.edges))]
        model.add(quicksum(self.b) == quicksum(model.y) - 1)
        for e, b in enumerate(self.b):
            model.tie_to_ends(e, b)

    def start_values(self, start: Start) -> Values:
        return ((self.b[e], 1) for e in np.flatnonzero(start.edges))
