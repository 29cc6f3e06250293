"""The prize-collecting Steiner forest, with the arguments and the arrays of `pcst_fast`."""

import math
import warnings
from typing import Any, Self

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from mwcis.errors import InfeasibleError, InputError, Interrupted, interruptible
from mwcis.model import arguments
from mwcis.model._graph import Graph
from mwcis.model._spanning import Spanner
from mwcis.model.arrays import Arcs, Flags, Floats, Indices
from mwcis.model.constraints import Constraints
from mwcis.model.matrices import Listed, Numbering, listed
from mwcis.model.sources import Appraisal, ArraySource, Edge
from mwcis.result import Result
from mwcis.solver import Solver
from mwcis.trees import TreeProblem

PRUNINGS = ("none", "simple", "gw", "strong")

Forest = tuple[NDArray[np.int64], NDArray[np.int64]]


def pcst(
    edges: ArrayLike,
    prizes: ArrayLike,
    costs: ArrayLike,
    root: int = -1,
    num_clusters: int = 1,
    pruning: str = "gw",
    verbosity_level: int = 0,
    *,
    time_limit: float | None = None,
    step_limit: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    jobs: int | None = 1,
) -> Forest:
    """Find the forest whose prizes exceed its costs by most. It is `pcst_fast`, but exact.

    Parameters
    ----------
    edges : array of shape (m, 2)
        The ends of each edge, from 0 to n - 1. Directions and loops play no part, and of parallel
        edges the cheapest counts.
    prizes : array of shape (n,)
        None is negative. A node of infinite prize is always chosen.
    costs : array of shape (m,)
        None is negative. An edge of infinite cost is never chosen.
    root : int
        A node that the tree must hold, or -1 for none.
    num_clusters : int
        The most trees. With a root it has to be 1.
    pruning : "none", "simple", "gw" or "strong"
        It has no effect, since the optimum leaves nothing to prune.
    verbosity_level : int
        Above 0, show the progress.
    time_limit, step_limit, gap, seed, jobs
        As in `solve`. The problem is NP-hard, so give a limit where an answer is due in time.

    Returns
    -------
    nodes, edges : arrays of int64
        The chosen nodes, and the chosen rows of `edges`, both sorted.

    Raises
    ------
    Interrupted
        On Ctrl-C. Its `result` is the two arrays of the best forest so far, or None.

    Warns
    -----
    RuntimeWarning
        If the forest is not proved best, or within `gap` of that. The message gives the gap.

    Examples
    --------
    >>> nodes, edges = pcst([[0, 1], [1, 2], [2, 3]], [4, 0, 3, 2], [1, 1, 9], -1, 1, "gw", 0)
    >>> nodes.tolist(), edges.tolist()
    ([0, 1, 2], [0, 1])
    """
    prizes, costs = _amounts("prizes", prizes), _amounts("costs", costs)
    tails, heads = _ends(edges, len(prizes), len(costs))
    num_clusters = arguments.whole_number("num_clusters", num_clusters, 0)
    is_root = _root_among(root, len(prizes), num_clusters)
    arguments.check_choice("pruning", str(pruning).lower(), PRUNINGS)
    if not (num_clusters and len(prizes)):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    solver = Solver(
        time_limit=time_limit,
        step_limit=step_limit,
        gap=gap,
        seed=seed,
        progress=bool(verbosity_level > 0),
        jobs=jobs,
    )
    if (is_barred := costs == np.inf).any():  # A loop is never chosen.
        heads[is_barred], costs[is_barred] = tails[is_barred], 0

    def best_with(sure: Flags) -> Result:
        links, rest = Arcs(tails, heads, costs), np.where(sure, 0.0, prizes)
        problem = PrizeProblem.from_arrays(links, rest, sure | is_root, num_clusters)
        try:
            return solver.solve(problem, arguments.ANY_SIZE)
        except Interrupted as stop:
            raise Interrupted(stop.result and _as_arrays(stop.result)) from None

    with interruptible():
        try:
            result = best_with(_dominant(prizes, costs))
        except InfeasibleError:
            result = best_with(prizes == np.inf)
    if result.status not in ("optimal", "within_gap"):
        warnings.warn(
            f"The forest is not proved optimal ({result.status}): another may be worth up to "
            f"{result.bound - result.value:.6g} more.",
            RuntimeWarning,
            stacklevel=2,
        )
    return _as_arrays(result)


class PrizeProblem(TreeProblem):
    """It values a forest on the arrays. A NetworkX graph of that costs more than a small solve."""

    @classmethod
    def from_arrays(cls, edges: Arcs, prizes: Floats, included: Flags, trees: int) -> Self:
        labels = range(len(prizes))
        graph = listed(Listed(labels, edges, prizes, False, is_multigraph=True), None, None)
        assert graph is not None
        rules = Constraints.checked(Numbering(len(prizes)), components=trees)
        source = ArraySource(graph, labels, "chosen")
        return cls.from_costs(source, edges, prizes, rules._replace(included=included))

    def appraise(self, vertices: Indices) -> tuple[Appraisal, int]:
        """An edge goes by its row alone, and nothing has attributes."""
        order, parents, _ = Spanner(Graph(self)).tree(vertices)
        parent, graph = np.full(self.n, -1, np.int32), self.source.graph
        parent[order] = parents
        rows = self.rows[parent.repeat(self.indptr[1:] - self.indptr[:-1]) == self.heads]
        terms = graph.scores[vertices].tolist() + (-graph.edges.weights[rows]).tolist()
        nodes: dict[Any, Any] = {v: {} for v in vertices.tolist()}
        edges: list[Edge] = [(row, {}) for row in sorted(rows.tolist())]
        return Appraisal(math.fsum(terms), nx.Graph(), nodes, edges, [], None, None), int(order[0])


def _as_arrays(result: Result) -> Forest:
    return result._vertices.astype(np.int64), np.array(result.edges, np.int64).reshape(-1)


def _dominant(prizes: Floats, costs: Floats) -> Flags:
    """The prizes that each far exceed all costs and smaller prizes together.

    If a forest can hold them all, the best one does. Left in the sum, they would widen the
    tolerance of the proof, which is relative, until it covered whole edges.
    """
    if prizes.max() <= 2 * (total := costs.sum()):
        return np.zeros(len(prizes), bool)
    rising = np.sort(prizes[prizes < np.inf])
    others = total + np.r_[0, rising.cumsum()[:-1]]
    return prizes >= rising[rising > 2 * others].min(initial=np.inf)


def _as_array(name: str, values: Any, kinds: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length. Pass an array.") from None
    if array.dtype.kind not in kinds:
        raise InputError(f"{name} holds {array.dtype}. Pass an array of numbers.")
    return array


def _amounts(name: str, values: ArrayLike) -> Floats:
    amounts = _as_array(name, values, "biuf").astype(float)
    if amounts.ndim != 1:
        raise InputError(f"{name} has the shape {amounts.shape}. Pass a one-dimensional array.")
    if not amounts.min(initial=0) >= 0:
        i = int(np.argmin(amounts >= 0))
        raise InputError(
            f"{name}[{i}] is {amounts[i]}. Pass numbers that are at least 0, or use solve with "
            "objective='chosen', which takes either sign."
        )
    return amounts


def _ends(edges: ArrayLike, n: int, m: int) -> tuple[Indices, Indices]:
    ends = _as_array("edges", edges, "iuf")
    if ends.shape != (m, 2) and (m or ends.size):
        turn = ", such as edges.T" * (ends.shape == (2, m))
        raise InputError(
            f"edges has the shape {ends.shape}, and there are {m:,} costs. "
            f"Pass a row of two nodes for each cost{turn}."
        )
    ends = ends.reshape(m, 2)
    is_whole = ends.dtype.kind != "f" or (ends == np.floor(ends)).all()
    if m and not (is_whole and ends.min() >= 0 and ends.max() < n):
        row = int(np.isin(ends, np.arange(n)).all(axis=1).argmin())
        raise InputError(
            f"edges[{row}] is {ends[row].tolist()}, but the {n:,} prizes make the nodes 0 to "
            f"{n - 1}. Number the nodes from 0, and give each a prize."
        )
    return ends[:, 0].astype(np.int32), ends[:, 1].astype(np.int32)


def _root_among(root: int, n: int, num_clusters: int) -> Flags:
    if arguments.whole_number("root", root, -1) == -1:
        return np.zeros(n, bool)
    if root >= n:
        raise InputError(f"root={root} is none of the {n:,} nodes. Pass one of them, or -1.")
    if num_clusters != 1:
        raise InputError(f"num_clusters={num_clusters} contradicts a root. Pass 1, or root=-1.")
    return np.arange(n) == root
