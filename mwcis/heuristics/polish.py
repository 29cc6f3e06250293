"""What every set gets before a user sees it, if the problem has no lower limit on the size."""

import numpy as np

from mwcis.heuristics._trimming import Trimmer
from mwcis.model._graph import Graph
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.result import Answer
from mwcis.runtime.stop import Stop

# The trimming gets so many steps even after a stop.
TRIMMING_STEPS = 5_000_000


def polished(problem: Problem, answer: Answer, stop: Stop) -> Answer:
    """Its set is no worse than the best vertex alone, and has no vertex that can be dropped."""
    if problem.low == problem.high > 1 or problem.has_smallest_size:
        return answer
    vertices = answer.vertices
    if vertices is not None and len(vertices) > 1:
        trimmer = Trimmer(Graph(problem), vertices.astype(np.int32))
        while not trimmer.advance(TRIMMING_STEPS) and stop.remaining and not stop.counter.stopped:
            pass
        vertices = trimmer.vertices()
    if answer.proved or problem.low > 1 or (alone := _best_alone(problem)) is None:
        return answer._replace(vertices=vertices)
    is_better = vertices is None or problem.scores[alone[0]] > problem.value_of(vertices)
    return answer._replace(vertices=alone if is_better else vertices)


def _best_alone(problem: Problem) -> Indices | None:
    allowed = problem.included if problem.included.any() else problem.roots & ~problem.excluded
    alone = np.array([np.where(allowed, problem.scores, -np.inf).argmax()], np.int32)
    return None if problem.fault_of(alone) else alone
