"""Whether any set reaches a value, which is all that a permutation test asks."""

import math
from typing import NamedTuple

from mwcis.heuristics.methods import start_local_search
from mwcis.model import tolerances
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.cutoffs import below_every_set
from mwcis.search.run import LOCAL_TURN, SHORT_TREE_TURN
from mwcis.search.steiner.branch_and_reduce import SteinerRun, is_steiner
from mwcis.search.tree._tree import Tree


class Reach(NamedTuple):
    """`reached` is None if the search ended undecided. `best` is the value of the best set seen."""

    reached: bool | None
    best: float


def reaches(problem: Problem, value: float, steps: int, stop: Stop, seed: int = 0) -> Reach:
    """Whether some feasible set is worth `value`, in the user's unit, up to the tolerance.

    The search ends at the first such set, after about `steps` steps, or at the stop.
    `Problem.reweighted` makes problems for it.
    """
    unit = problem.unit
    target = cutoff = value / unit.size - tolerances.OPTIMALITY * max(abs(value / unit.size), 1)
    if unit.integral:
        cutoff = unit.tolerance.cutoff_above(math.ceil(target) - 1)
    until = stop.counter.steps + steps
    if is_steiner(problem):
        run = SteinerRun(problem, stop, floor=cutoff, seed=seed)
        while run.value < target and run.is_open() and stop.counter.steps < until:
            run.turn()
        is_settled = run.value >= target or not (run.is_open() or stop.counter.stopped)
        return Reach(run.value >= target if is_settled else None, run.value * unit.size)
    local_search = start_local_search(problem, stop, seed, None)
    best, tree = local_search.best, Tree(local_search, max(cutoff, below_every_set(problem)))
    tree.limit(problem.simple_bound())
    size = problem.n + len(problem.heads)
    with stop.watching(lambda: problem.in_user_unit(best.value, tree.bound)):
        while best.value < target and not tree.finished:
            if stop.counter.steps >= until or stop.due():
                break
            # The first bound decides most cases, so the local search begins with one round.
            local_steps = LOCAL_TURN * size if tree.branches else 1
            local_search.run(min(local_steps, until - stop.counter.steps), target)
            tree.run(min(SHORT_TREE_TURN * size, until - stop.counter.steps), target)
    reached = True if best.value >= target else False if tree.finished else None
    return Reach(reached, best.value * unit.size)
