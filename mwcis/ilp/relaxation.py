"""The LP bounds of the paper's formulations, for comparing their strength."""

import math
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import networkx as nx

from mwcis.errors import InputError, Interrupted, interruptible
from mwcis.ilp import FORMULATIONS
from mwcis.model import arguments
from mwcis.model.constraints import index_of
from mwcis.model.convert import Weight
from mwcis.model.labelled import node_flags
from mwcis.model.problem import Problem
from mwcis.model.stated import stated_problem
from mwcis.runtime.stop import Stop


def relaxation_bound(
    G: nx.Graph,
    k: int | tuple[int, int] | None,
    formulation: str,
    *,
    fixed: Mapping[Hashable, float] | None = None,
    strong: bool = True,
    objective: str | None = None,
    weight: Weight = "weight",
    score: Hashable | None = "score",
    components: int = 1,
    budget: float | None = None,
    cost: Any = "cost",
) -> float:
    """The optimum of a formulation's LP relaxation with all its cuts, or -inf if it is infeasible.

    There is no presolve, no symmetry breaking and no check of the components, so the value is the
    formulation's alone.

    Parameters
    ----------
    G, k, objective, weight, score
        As in `solve`.
    formulation : "backes", "gsec", "dcut", "cohen" or "cohen+gsec"
    fixed : dict, optional
        A value of y, from 0 to 1, for some nodes.
    strong : bool
        Whether Cohen's formulation has rows (6a) and (7) in place of (6).
    components, budget, cost
        The formulations have no rows for these, and refuse them.

    Examples
    --------
    >>> triangles = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    >>> [round(relaxation_bound(triangles, 6, f, weight=1), 6) for f in ("cohen", "gsec")]
    [6.0, -inf]
    """
    from mwcis.ilp.model import OutOfTime, SharedModel
    from mwcis.ilp.program import Program

    arguments.check_choice("formulation", formulation, FORMULATIONS)
    arguments.check_flag("strong", strong)
    arguments.refuse_side_limits("relaxation_bound", components, budget, cost)
    if not strong and "cohen" not in formulation:
        raise InputError(f"{formulation!r} has no weak form. Drop strong=False, or use 'cohen'.")
    if (formulation, stated_problem(G, objective)[0]) == ("backes", "chosen"):
        raise InputError(
            "'backes' does not cover objective='chosen': it has no variables for the edges that "
            "connect. Use another formulation, such as 'dcut'."
        )
    low, high = arguments.sizes(k)
    with interruptible():
        problem = Problem.from_networkx(G, objective=objective, weight=weight, score=score)
        levels, stop = _levels(fixed, problem.source.labels), Stop()
        high = problem.n if k is None else high
        model = SharedModel(replace(problem, low=low, high=high), stop, relaxed=True)
        with Program(model) as program:
            with stop.watching(program.progress), suppress(OutOfTime):
                program.build(formulation, strong)
                for v, level in levels.items():
                    model.add(model.y[v] == level)
                program.solve()
            if not program.finished:
                raise Interrupted
            if program.status == "infeasible":
                return -math.inf
            return program.bound() * problem.unit.size


def _levels(fixed: Any, labels: Sequence[Hashable]) -> dict[int, float]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed={fixed!r} is not a dict. Pass {{node: y}}, with y from 0 to 1.")
    index = index_of(labels)
    node_flags("fixed", list(fixed), index)
    for node, level in fixed.items():
        if not (isinstance(level, Real) and 0 <= float(level) <= 1):
            raise InputError(f"fixed[{node!r}] is {level!r}. Pass a number from 0 to 1.")
    return {index[node]: float(level) for node, level in fixed.items()}
