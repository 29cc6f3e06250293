"""What an open subproblem keeps, in branch and reduce and in branch and cut."""

from typing import NamedTuple

from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.search.steiner._cut_bound import CutSolution


class CutStart(NamedTuple):
    """Where a linear program has left off, and how it is to go on."""

    solution: CutSolution
    # The graph's size when the program was new, and the least bound that it has given.
    size: int
    bound: float
    # The bound that it began with, until its subproblem is split.
    ascent_bound: float | None
    step: float
    patience: int
    violation: float


class Branch(NamedTuple):
    """An open subproblem: its parent's graph, and the decision on one vertex."""

    bound: float
    parent: ShrinkingGraph
    vertex: int = -1
    chosen: bool = False
    start: CutStart | None = None

    @property
    def memory(self) -> int:
        return self.parent.memory + (self.start.solution.memory if self.start else 0)


def split(branch: Branch, vertex: int) -> list[Branch]:
    """Without a free vertex it stays whole, and the reductions will end it."""
    sides = (False, True) if vertex >= 0 else (False,)
    return [branch._replace(vertex=vertex, chosen=side) for side in sides]


def count_terminals(graph: ShrinkingGraph) -> int:
    """The vertices of a tidy graph that are included or have a prize."""
    scores, included, *_ = graph.arrays()
    return int((included | (scores > 0)).sum())
