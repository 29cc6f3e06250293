"""The public functions `solve`, `sweep` and `top`: the user's arguments in, and results out."""

from collections.abc import Hashable, Iterable
from typing import Any

from mwcis.errors import interruptible
from mwcis.model import arguments
from mwcis.model.convert import Weight
from mwcis.model.problem import Problem
from mwcis.result import Result
from mwcis.solver import Solver, keywords_of
from mwcis.watcher import Callback


def solve(
    G: Any,
    k: int | tuple[int, int] | None,
    *,
    method: str = "auto",
    objective: str | None = None,
    connected: bool = True,
    weight: Weight = "weight",
    score: Any = "score",
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    rooted: bool = False,
    roots: Iterable[Hashable] | None = None,
    components: int = 1,
    budget: float | None = None,
    cost: Any = "cost",
    time_limit: float | None = None,
    step_limit: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    progress: bool = False,
    start: Iterable[Hashable] | None = None,
    callback: Callback | None = None,
    jobs: int | None = 1,
    **options: Any,
) -> Result:
    """Find the connected set of `k` nodes whose induced edges and scores weigh most.

    This is the MWCIS problem of Althaus, Blumenstock, Disterhoft, Hildebrandt and Krupp,
    "Algorithms for the Maximum Weight Connected k-Induced Subgraph Problem".

    Parameters
    ----------
    G : NetworkX graph of any class, square SciPy sparse array, or igraph graph
        It is not modified. Parallel and opposite edges add up, and a loop counts once. In an
        array each stored entry is an edge, apart from the zeros that pad BSR and DIA, and a
        symmetric one is undirected.
    k : int, (int, int) or None
        The size of the set, the smallest and the largest size allowed, or None for any but 0.
    method : str
        "auto" picks an exact method. The manual lists the others and their `options`.
    objective : "induced", "incident" or "chosen"
        Count the edges with both ends in the set, or those with at least one; or choose the edges
        too, which have to connect the nodes. With costs as negative weights, that is the
        prize-collecting Steiner tree. The default is "induced", unless `read_graph` found another
        problem in G's file. That file's terminals are included too.
    connected : bool
        Whether the set has to be connected.
    weight : str, number or None
        The edge attribute that holds the weight, which every edge must have; or one weight for
        all edges, such as 0 for scores only. None means 1.
    score : str, Series, dict, array or None
        The node attribute that holds the score, or the scores by node. A node without one scores
        0. With a sparse array or an igraph graph, it may be an array of the scores. None means no
        scores. A name other than "score" that no node has is an error.
    include, exclude : collections of nodes, or masks of booleans
        Nodes that the set must hold, and nodes that it must not.
    rooted : bool
        Whether one chosen node has to reach all others along arcs inside the set.
    roots : collection of nodes, optional
        The nodes that may be that root. By default all.
    components : int
        The most connected parts that the set may have. Under "chosen" it is a forest of at most so
        many trees. It goes with neither `rooted` nor ``connected=False``.
    budget : float, optional
        The most that the nodes' costs may add up to. Whole numbers count exactly, and others up to
        their own rounding, so 0.1 and 0.2 fit a budget of 0.3.
    cost : str, Series, dict or array
        The nodes' costs, given as `score` is. No cost is negative, and a node without one is free.
    time_limit : float, optional
        Seconds from the call, after which the best set so far is returned. Converting the graph
        and growing a first set are never cut short, so 0 also gives an answer.
    step_limit : int, optional
        The same in steps of the method's work, which gives the same answer at any speed.
        The integer programs count no steps, and refuse it.
    gap : float
        Stop once the set is proved to be within this share of the optimum, from 0 to below 1.
    seed : int
        The same input and seed give the same answer, unless the clock stops the run. The order
        of the graph's nodes and edges is part of the input.
    progress : bool
        Show the best value, the bound and the gap on standard error.
    start : collection of nodes, optional
        A feasible set to begin from. The answer is never worse. In `sweep` it serves its own
        size, and in `top` the first set.
    callback : function, optional
        It gets a `Result` for each better set, the first and the last included. If it returns
        true, the run ends with that set. Its exceptions reach the caller.
    jobs : int or None
        The threads of a long search, or None for all cores. Any number gives the same answer.
        The methods release the GIL, so calls in separate threads run in parallel too.
    **options
        The method's own. Every exact method takes ``presolve=False``, which skips the reductions.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If an argument or a weight cannot be used.
    InfeasibleError
        If it is proved that no set is feasible.
    NoSolutionFound
        If a stop or a heuristic leaves no feasible set. Only `include`, or a smallest size beside
        `components` or `budget`, can cause that.
    Interrupted
        On Ctrl-C. Its `result` is the best answer so far, or None.

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 3), ("b", "c", -1), ("c", "d", 4), ("d", "e", -3)])
    >>> result = solve(G, 4)
    >>> sorted(result.nodes), result.value, result.status
    (['a', 'b', 'c', 'd'], 6.0, 'optimal')
    """
    with interruptible():
        solver = Solver(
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
        sizes = arguments.sizes(k)
        problem = Problem.from_networkx(
            G,
            objective=objective,
            connected=connected,
            weight=weight,
            score=score,
            include=include,
            exclude=exclude,
            rooted=rooted,
            roots=roots,
            components=components,
            budget=budget,
            cost=cost,
        )
        return solver.solve(problem, sizes)


def sweep(G: Any, ks: Iterable[int], **same: Any) -> dict[int, Result]:
    """Solve for each size in `ks`, starting each from the answer for the size before.

    `ks` is a collection, so ``(5, 10)`` means two sizes. The keywords are those of `solve`. The
    limits cover the whole call: each size gets an even share of what is left, and at least a tenth.

    Returns
    -------
    dict
        The result for each size, by rising size. Sizes that are infeasible are left out.

    Examples
    --------
    >>> results = sweep(nx.complete_graph(4), [2, 3, 5], weight=1)
    >>> {k: result.value for k, result in results.items()}
    {2: 1.0, 3: 3.0}
    """
    with interruptible():
        solver, variant = _split_keywords(same)
        sizes = arguments.size_list(ks)
        return dict(solver.sweep(Problem.from_networkx(G, **variant), sizes))


def top(
    G: Any, k: int | tuple[int, int] | None, n: int, *, max_overlap: int = 0, **same: Any
) -> list[Result]:
    """Find up to `n` sets, each the best that shares at most `max_overlap` nodes with each earlier.

    Included nodes do not count as shared. A result's bound and status hold among the sets that
    keep to those limits. The other keywords are those of `solve`. The limits cover the whole
    call: each set gets an even share of what is left, and at least a tenth.

    Returns
    -------
    list of Result
        In the order found, which is best first if each is optimal. The list ends early when no
        further set exists, when a stop or a heuristic finds none, or when a limit is used up.

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 3), ("b", "c", 5), ("c", "d", 1), ("d", "e", 2)])
    >>> [sorted(result.nodes) for result in top(G, 2, 3)]
    [['b', 'c'], ['d', 'e']]
    """
    with interruptible():
        solver, variant = _split_keywords(same)
        sizes = arguments.sizes(k)
        n = arguments.whole_number("n", n, 1)
        max_overlap = arguments.whole_number("max_overlap", max_overlap, 0)
        return solver.top(Problem.from_networkx(G, **variant), sizes, n, max_overlap)


def _split_keywords(same: dict[str, Any]) -> tuple[Solver, dict[str, Any]]:
    """Sort `solve`'s keywords into those of the run and those of the problem."""
    rest = keywords_of(solve) | same
    variant = {name: rest.pop(name) for name in keywords_of(Problem.from_networkx)}
    settings = {name: rest.pop(name) for name in keywords_of(Solver)}
    return Solver(rest.pop("method"), rest, **settings), variant
