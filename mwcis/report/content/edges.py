"""The edges of a solver's `Result`, in the order in which they are printed."""

from typing import Any

from mwcis.result import Result


def weighted_edges(result: Result) -> list[tuple[str, str, float]]:
    graph: Any = result.subgraph()
    if graph.is_directed():
        return sorted(graph.edges(data="weight"))
    return sorted((min(u, v), max(u, v), weight) for u, v, weight in graph.edges(data="weight"))
