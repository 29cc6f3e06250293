"""The compact models as files, for another solver."""

import os
import shutil
import tempfile
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

from mwcis.errors import InputError, interruptible
from mwcis.ilp import FORMULATIONS
from mwcis.model import arguments
from mwcis.model.arrays import Floats
from mwcis.model.convert import Weight
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop

# SCIP writes a coefficient outside this range as 0 or as infinity.
_SMALLEST, _LARGEST = 1e-20, 1e20


def write_model(
    G: Any,
    k: int | tuple[int, int] | None,
    path: str | os.PathLike[str],
    formulation: str = "cohen",
    *,
    strong: bool = True,
    objective: str | None = None,
    connected: bool = True,
    weight: Weight = "weight",
    score: Any = "score",
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    components: int = 1,
    budget: float | None = None,
    cost: Any = "cost",
) -> dict[str, Hashable]:
    """Write the integer program as an LP or MPS file, whose optimum is that of `solve`.

    Parameters
    ----------
    G, k, objective, connected, weight, score, include, exclude
        As in `solve`.
    path : str or path
        Its ending, ``.lp`` or ``.mps``, chooses the format.
    formulation : "cohen"
        The others have exponentially many rows.
    strong : bool
        Whether it has rows (6a) and (7) in place of (6).
    components, budget, cost
        The formulations have no rows for these, and refuse them.

    Returns
    -------
    dict
        The node of each variable ``y_i``, which is 1 if that node is chosen. The others are named
        by their letter in the paper and their ends, as in ``z_0_1``. Under "chosen", the edges that
        count are the positive ones among the nodes, and those of the tree, whose ``b`` is 1.

    Examples
    --------
    >>> write_model(nx.path_graph("abc"), 2, "model.lp", weight=1)
    {'y_0': 'a', 'y_1': 'b', 'y_2': 'c'}
    """
    from mwcis.ilp.model import SharedModel, coefficient_sizes
    from mwcis.ilp.program import Program

    arguments.check_choice("formulation", formulation, FORMULATIONS)
    arguments.check_flag("strong", strong)
    arguments.refuse_side_limits("write_model", components, budget, cost)
    if formulation != "cohen":
        raise InputError(
            f"{formulation!r} has exponentially many rows, which a solver adds as it needs them. "
            "Write 'cohen', which is compact."
        )
    if (suffix := Path(path).suffix.lower()) not in (".lp", ".mps"):
        raise InputError(f"{os.fspath(path)!r} names no format. End it with .lp or .mps.")
    with interruptible():
        problem = Problem.from_networkx(
            G,
            objective=objective,
            connected=connected,
            weight=weight,
            score=score,
            include=include,
            exclude=exclude,
        ).sized(*arguments.sizes(k))
        _check_range(coefficient_sizes(problem) * problem.unit.size)
        model = SharedModel(problem, Stop(), scale=problem.unit.size)
        with Program(model) as program, tempfile.TemporaryDirectory() as folder:
            program.scip.setParam("numerics/epsilon", _SMALLEST)
            program.build(formulation, strong)
            # SCIP would report a path that it cannot open on its own console.
            draft = os.path.join(folder, f"model{suffix}")
            program.scip.writeProblem(draft, verbose=False)
            shutil.copyfile(draft, path)
            return {y.name: node for y, node in zip(model.y, problem.source.labels, strict=True)}


def _check_range(sizes: Floats) -> None:
    if (beyond := sizes[(sizes > 0) & ((sizes <= _SMALLEST) | (sizes >= _LARGEST))]).size:
        raise InputError(
            f"A weight or score of size {beyond[0]:.3g} does not fit a model file. "
            f"Scale them all to between {_SMALLEST:.0e} and {_LARGEST:.0e}."
        )
