"""The Steiner heuristics.

A *try* is a function of a `Task` alone. It changes nothing but the task's own graph and `best`.
"""

import math
from typing import NamedTuple

import numpy as np

from mwcis.model._graph import Graph
from mwcis.model.arrays import Flags, Floats, Indices
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._bound import SteinerBound
from mwcis.search.steiner._exchange import TreeSearch, perturb, restrict
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.brancher import Brancher

# Temperatures, in mean costs of a key path. A run begins between the first two.
WARM, HOT, COLD = 0.07, 0.18, 0.04
# An ascent's costs are raised by up to this share, and what it saturates gets this level.
NOISE, SATURATED_LEVEL = 0.05, 0.7


class Found(NamedTuple):
    value: float
    vertices: Indices


class Task(NamedTuple):
    """`graph` is tidy and counts on `counter`. `levels` in [0, 1] favour some of its vertices."""

    arrays: Graph
    graph: ShrinkingGraph
    counter: WorkCounter
    best: Best
    levels: Floats
    steps: int
    random: np.random.Generator

    def seed(self) -> int:
        return int(self.random.integers(2**63))


def anneal(task: Task) -> Found:
    """Construct a tree along the levels, and improve it by local search."""
    search = TreeSearch(task.graph, task.seed())
    search.construct(task.levels, 0.2 * task.random.random())
    search.anneal(task.steps, task.random.uniform(WARM, HOT), COLD)
    return Found(search.value, search.vertices())


def ascend_and_anneal(task: Task) -> Found:
    return anneal(task._replace(levels=np.where(_saturated(task), SATURATED_LEVEL, 0.0)))


def ascend_and_prune(task: Task) -> Found:
    """Search among what an ascent saturates and the vertices that have a level."""
    return _search_among(task, _saturated(task) | (task.levels > 0))


def recombine(task: Task) -> Found:
    """Search among the vertices that have a level."""
    return _search_among(task, task.levels > 0)


def _saturated(task: Task) -> Flags:
    """By an ascent from a random root, with perturbed costs."""
    graph = task.graph.copy(task.counter)
    perturb(graph, NOISE * task.random.random(), task.seed())
    relaxation = SteinerBound(task.arrays, graph)
    relaxation.ascend(graph, -math.inf, int(task.random.integers(1, 2**20)), task.best.holds)
    return relaxation.saturated()


def _search_among(task: Task, kept: Flags) -> Found:
    """Depth first, for the task's steps."""
    best = task.best
    restrict(task.graph, kept.view(np.uint8))
    Brancher(task.arrays, task.graph, task.counter, best).dive(task.graph, task.steps)
    return Found(best.value, np.empty(0, np.int32) if best.vertices is None else best.vertices)


def first_tree(graph: ShrinkingGraph, best: Best) -> None:
    """Offer a tree and the best vertex alone, even after a stop."""
    graph.tidy()
    best.offer(graph.spare_value, graph.spare_vertices())
    if graph.vertices_left and not graph.infeasible:
        search = TreeSearch(graph, 0)
        search.construct(np.zeros(graph.vertices_left), 0)
        best.offer(search.value, search.vertices())
