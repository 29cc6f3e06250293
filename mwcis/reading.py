"""A graph file as a NetworkX graph."""

import os
from collections.abc import Mapping

import networkx as nx
import numpy as np

from mwcis.model import arguments, stated
from mwcis.model.sources import ArraySource


def read_graph(
    path: str | os.PathLike[str],
    scores: str | os.PathLike[str] | None = None,
    *,
    directed: bool = False,
    columns: Mapping[str, str | int] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Read any file that ``mwcis solve`` reads, so that ``solve(G, None)`` solves its problem.

    Parameters
    ----------
    path : path
    scores : path, optional
        A file of node scores, as for ``--scores``.
    directed : bool
        Read each edge as an arc from its source to its target, as ``--rooted`` does.
    columns, delimiter, decimal, encoding
        The command's reading options, with ``columns={"ROLE": "NAME"}``.

    Returns
    -------
    networkx.Graph
        A multigraph if a pair has several weighted edges. The nodes are strings, with a "score"
        and any "cost". The edges have a "weight". Where the file has costs, that is the negated
        cost, and "cost" is the cost itself: pass ``weight="cost"`` to the functions for trees.

        If the file states a problem, ``G.graph["mwcis_objective"]`` is the default objective of
        `solve`, and the nodes that are marked "terminal", a root among them, are in every set.
        ``G.graph["fixed_cost"]`` is what the command subtracts from the value.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("edges.csv").write_text("source,target,weight\\na,b,3\\nb,c,-1\\n")
    >>> list(read_graph("edges.csv").edges(data="weight"))
    [('a', 'b', 3.0), ('b', 'c', -1.0)]
    """
    # These load pyarrow.
    from mwcis.formats.decode import Dialect
    from mwcis.formats.graphs.listing import directed_graph, weighted_graph
    from mwcis.formats.graphs.read import read_scored

    arguments.check_flag("directed", directed)
    dialect = Dialect(delimiter, decimal, encoding)
    listing = read_scored(path, scores, columns=columns, dialect=dialect, with_costs=True)
    graph = directed_graph(listing) if directed else weighted_graph(listing, keep_parallel=True)
    G = ArraySource(graph, graph.labels).around(np.arange(len(graph.labels)))
    nx.set_node_attributes(G, listing.node_costs, "cost")
    if statement := listing.statement:
        G.graph.update({stated.OBJECTIVE: statement.objective, "fixed_cost": statement.fixed})
        nx.set_node_attributes(G, dict.fromkeys(statement.required, True), stated.TERMINAL)
    if listing.has_costs:
        for *_, data in G.edges(data=True):
            data[stated.COST] = 0.0 - data["weight"]
    return G
