"""The problem that a graph from `read_graph` states in its attributes."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

# Of the graph. Without it a node's `TERMINAL` is the user's own attribute, and means nothing here.
OBJECTIVE = "mwcis_objective"
TERMINAL = "terminal"


def stated_problem(G: Any, objective: str | None) -> tuple[str, list[Hashable]]:
    """The objective, unless one is given, and the nodes that every set has to hold."""
    default, terminals = "induced", []
    if isinstance(G, nx.Graph) and OBJECTIVE in G.graph:
        default = G.graph[OBJECTIVE]
        terminals = [v for v, data in G.nodes(data=True) if data.get(TERMINAL)]
    return default if objective is None else objective, terminals
