"""The problem that a graph from `read_graph` states in its attributes."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

from mwcis.errors import InputError

# Of the graph. Without it a node's `TERMINAL` is the user's own attribute, and means nothing here.
OBJECTIVE = "mwcis_objective"
TERMINAL = "terminal"
# Of an edge, whose "weight" is then the negated cost.
COST = "cost"


def stated_problem(G: Any, objective: str | None) -> tuple[str, list[Hashable]]:
    """The objective, unless one is given, and the nodes that every set has to hold."""
    default, terminals = "induced", []
    if isinstance(G, nx.Graph) and OBJECTIVE in G.graph:
        default = G.graph[OBJECTIVE]
        terminals = [v for v, data in G.nodes(data=True) if data.get(TERMINAL)]
    return default if objective is None else objective, terminals


def check_weights_are_not_negated(G: Any, weight: Any) -> None:
    """For a function that minimises. The graph's "weight" is meant for those that maximise."""
    if not (isinstance(G, nx.Graph) and OBJECTIVE in G.graph and weight == "weight"):
        return
    pairs = ((data.get(weight), data.get(COST)) for *_, data in G.edges(data=True))
    if any(isinstance(cost, float) and -cost == given != 0 for given, cost in pairs):
        raise InputError(
            "In a graph from read_graph, 'weight' is the negative cost, so the lightest tree "
            f"would be the dearest. Pass weight={COST!r}."
        )
