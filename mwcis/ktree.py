"""The k-cardinality tree: the lightest tree on k nodes."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from mwcis.errors import interruptible
from mwcis.model import arguments
from mwcis.model.arrays import Costs
from mwcis.model.convert import Weight
from mwcis.result import TreeResult
from mwcis.trees import TreeCallback, TreeProblem, TreeSolver


def k_cardinality_tree(
    G: Any,
    k: int,
    *,
    method: str = "auto",
    weight: Weight = "weight",
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    time_limit: float | None = None,
    step_limit: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    progress: bool = False,
    start: Iterable[Hashable] | None = None,
    callback: TreeCallback | None = None,
    jobs: int | None = 1,
    **options: Any,
) -> TreeResult:
    """Find the lightest tree on `k` nodes, which has k - 1 edges.

    Weights may be negative. Directions, loops and node scores play no part, and of parallel edges
    the lightest counts.

    Parameters
    ----------
    G, weight, include, exclude, time_limit, step_limit, gap, seed, progress, start, jobs, options
        As in `solve`.
    k : int
        The number of nodes.
    method : str
        Any method of `solve` that covers the objective "chosen".
    callback : function, optional
        As in `solve`, but it gets a `TreeResult` for each lighter tree.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 5), ("c", "d", 2), ("d", "e", 3)])
    >>> tree = k_cardinality_tree(G, 3)
    >>> tree.edges, tree.value
    ([('c', 'd'), ('d', 'e')], 5.0)
    >>> k_cardinality_tree(G, 3, include=["a"]).value
    6.0
    """
    with interruptible():
        solver = TreeSolver(
            method,
            options,
            time_limit=time_limit,
            step_limit=step_limit,
            gap=gap,
            seed=seed,
            progress=progress,
            start=start,
            callback=callback,
            jobs=jobs,
        )
        k = arguments.whole_number("k", k, 1)
        problem = TreeProblem.from_graph(G, weight, include, exclude)
        return solver.lightest(_without_negative_costs(problem, k), (k, k))


def _without_negative_costs(problem: TreeProblem, k: int) -> TreeProblem:
    """Each tree keeps its value if its k nodes gain as much as its k - 1 edges cost more."""
    assert problem.costs is not None
    if (costs := problem.costs.outward).min(initial=0) >= 0:
        return problem
    usable = ~problem.sized(k, k).excluded
    share = -costs[usable[problem.tails] & usable[problem.heads]].min(initial=0) / k
    if problem.unit.integral:
        share = math.ceil(share)
    costs = np.maximum(costs + k * share, 0)
    return replace(problem, scores=np.full(problem.n, (k - 1.0) * share), costs=Costs(costs, costs))
