"""The Steiner tree, with the arguments of NetworkX's `steiner_tree`."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import networkx as nx

from mwcis.errors import InfeasibleError, InputError, interruptible
from mwcis.model import arguments
from mwcis.model.arrays import OUT
from mwcis.model.constraints import LazyIndex
from mwcis.model.convert import Weight, constant_weight
from mwcis.model.labelled import node_flags
from mwcis.notes import logger
from mwcis.result import TreeResult
from mwcis.trees import TreeCallback, TreeProblem, TreeSolver

log = logger(__name__)

NETWORKX_METHODS = (None, "kou", "mehlhorn")


def steiner_tree(
    G: Any,
    terminal_nodes: Iterable[Hashable],
    weight: Weight = "weight",
    method: str | None = None,
    *,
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
    """Find the lightest tree that holds the terminals. It is NetworkX's `steiner_tree`, but exact.

    Parameters
    ----------
    G : undirected graph
        As in `solve`. Loops and scores play no part, and of parallel edges the lightest counts.
    terminal_nodes : collection of nodes
    weight : str, number or None
        The edge attribute that holds the cost, which is at least 0. As in NetworkX, an edge
        without it costs 1.
    method : str, optional
        Any method of `solve` that covers the objective "chosen". NetworkX's "kou" and "mehlhorn"
        stand for the default, "auto", since the optimum keeps their guarantee.
    exclude, time_limit, step_limit, gap, seed, progress, start, jobs, options
        As in `solve`.
    callback : function, optional
        As in `solve`, but it gets a `TreeResult` for each lighter tree.

    Returns
    -------
    TreeResult
        Its `value` is the cost, and its `subgraph()` is what NetworkX returns.

    Raises
    ------
    InfeasibleError
        If no path joins two of the terminals.

    Examples
    --------
    >>> G = nx.star_graph(3)
    >>> G.add_edges_from([(1, 2), (2, 3), (3, 1)], weight=1.9)
    >>> tree = steiner_tree(G, [1, 2, 3])
    >>> tree.value, tree.edges
    (3.0, [(0, 1), (0, 2), (0, 3)])
    """
    with interruptible():
        solver = TreeSolver(
            "auto" if method in NETWORKX_METHODS else str(method),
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
        if hasattr(G, "is_directed") and G.is_directed():
            raise InputError(
                "A Steiner tree needs an undirected graph. Pass G.to_undirected(), or use solve "
                "with objective='chosen' and rooted=True."
            )
        problem = TreeProblem.from_graph(*_with_unit_costs(G, weight), (), exclude)
        _check_costs(problem)
        return solver.lightest(_with_terminals(problem, terminal_nodes), arguments.ANY_SIZE)


def _with_unit_costs(G: Any, weight: Any) -> tuple[Any, Weight]:
    """The graph and the weight under which an edge without a cost has 1."""
    if not isinstance(G, nx.Graph) or constant_weight(weight) is not None:
        return G, weight
    has_cost = [weight in data for _, _, data in G.edges(data=True)]
    if all(has_cost):
        return G, weight
    if not any(has_cost):
        if weight != "weight":
            log.warning("No edge has the attribute %r, so each costs 1.", weight)
        return G, 1
    G = G.copy()
    for *_, data in G.edges(data=True):
        data.setdefault(weight, 1)
    return G, weight


def _check_costs(problem: TreeProblem) -> None:
    assert problem.costs is not None
    if (costs := problem.costs.outward).min(initial=0) < 0:
        arc, labels = int(costs.argmin()), problem.source.labels
        edge = labels[problem.tails[arc]], labels[problem.heads[arc]]
        raise InputError(
            f"Edge {edge!r} has a negative cost. Name the attribute that holds the costs, as with "
            "weight='cost', or use solve with objective='chosen', which takes either sign."
        )


def _with_terminals(problem: TreeProblem, terminals: Iterable[Hashable]) -> TreeProblem:
    labels = problem.source.labels
    included = node_flags("terminal_nodes", terminals, LazyIndex(labels))
    if not included.any():
        raise InputError("terminal_nodes is empty. Name the nodes that the tree has to join.")
    vertices = included.nonzero()[0]
    if (barred := vertices[problem.excluded[vertices]]).size:
        raise InputError(f"The terminal {labels[barred[0]]!r} is in exclude. Remove it from one.")
    origins = problem.reached_from(vertices[:1], OUT, problem.excluded)
    if (apart := vertices[origins[vertices] < 0]).size:
        raise InfeasibleError(
            f"No path joins the terminals {labels[vertices[0]]!r} and {labels[apart[0]]!r}. "
            "Solve each component on its own, or check that the edge list is complete."
        )
    return replace(problem, included=included)
