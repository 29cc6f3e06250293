"""Nodes and edges with attributes, as most graph formats list them."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

from mwcis.errors import InputError

Attributes = dict[str, Any]


class Records(NamedTuple):
    """The attributes of each node by its id, and the two ids and the attributes of each edge."""

    nodes: dict[Hashable, Attributes]
    edges: list[tuple[Hashable, Hashable, Attributes]]
    is_directed: bool = False


class Node(NamedTuple):
    id: Hashable
    values: Attributes
    # Makes an error that names its place in the file.
    error: Callable[[str], InputError]


class Edge(NamedTuple):
    source: Hashable
    target: Hashable
    is_directed: bool
    values: Attributes
    error: Callable[[str], InputError]


def graph_of(nodes: Iterable[Node], edges: list[Edge]) -> Records:
    """One directed edge makes the graph directed. Undirected edges then have `directed=False`."""
    graph = Records({}, [], any(edge.is_directed for edge in edges))
    for node in nodes:
        if node.id in graph.nodes:
            raise node.error(f"a second node has the id {node.id!r}. Remove one.")
        graph.nodes[node.id] = node.values
    for u, v, is_directed, values, error in edges:
        if unknown := [end for end in (u, v) if end not in graph.nodes]:
            raise error(f"no node has the id {unknown[0]!r}. Add it, or remove the edge.")
        is_exception = graph.is_directed and not is_directed
        graph.edges.append((u, v, values | {"directed": False} if is_exception else values))
    return graph
