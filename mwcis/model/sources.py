"""What a problem was made from. An answer is valued on that, never on the folded arrays."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from mwcis.model._arcs import copy_induced
from mwcis.model.arrays import Floats, Indices
from mwcis.model.convert import Weight, adjacency_of, constant_weight, is_plain, records_of
from mwcis.model.matrices import Listed

# Two ends, the key in a multigraph, and the attributes.
Edge = tuple[Any, ...]


class Choice(NamedTuple):
    """Under the objective "chosen": the pairs of vertices whose edges are looked at.

    Every positive edge of those pairs is taken. A pair of the `tree` that is not joined by one
    also gets its heaviest edge; if `rooted`, that has to lead from its first vertex.
    """

    tree: list[tuple[int, int]]
    positive: list[tuple[int, int]]
    rooted: bool


@dataclass(frozen=True)
class FlatEdges:
    """As `copy_induced` lists them. A tuple and a dict for each can cost more than the solve."""

    flat: list[Any]

    def __iter__(self) -> Iterator[Edge]:
        items = iter(self.flat)
        for u, v, count in zip(items, items, items, strict=True):
            yield u, v, {next(items): next(items) for _ in range(count)}


class Appraisal(NamedTuple):
    """A set's value, correctly rounded, and a copy of its part of the graph."""

    value: float
    empty: nx.Graph
    nodes: dict[Hashable, dict[Any, Any]]
    edges: Iterable[Edge]
    # The edges that count although they leave the set, without attributes.
    crossing: list[Edge]
    weight: Weight
    score: Hashable | None

    def subgraph(self) -> nx.Graph:
        """Unlike `G.subgraph(nodes).copy()`, this keeps G's order and not that of a set."""
        subgraph = self.empty.copy()
        subgraph.add_nodes_from(self.nodes.items())
        subgraph.add_edges_from(self.edges)
        return subgraph


class GraphSource(NamedTuple):
    graph: Any
    labels: Sequence[Hashable]
    objective: str
    weight: Weight
    score: Hashable | None
    # Scores that came beside the graph, and not as its attributes.
    scores: Floats | None = None

    def appraise(self, vertices: Indices, choice: Choice | None = None) -> Appraisal:
        G, labels = self.graph, self.labels
        records = records_of(G)
        nodes = {v: dict(records[v]) for v in map(labels.__getitem__, vertices.tolist())}
        if self.scores is not None:
            for data, score in zip(nodes.values(), self.scores[vertices].tolist(), strict=True):
                data[self.score] = score
        edges, weights = self._edges(nodes, choice)
        crossing = self._crossing(nodes) if self.objective == "incident" else []
        if (constant := constant_weight(self.weight)) is None:
            terms = weights + self._weights(crossing)
        else:
            terms = [constant] * (len(weights) + len(crossing)) if constant else []
        if self.score is not None:
            terms += [data.get(self.score, 0.0) for data in nodes.values()]
        empty, value = _empty_like(G), math.fsum(map(float, terms))
        empty.graph.update(G.graph)
        leaving = [edge[:-1] for edge in crossing]
        return Appraisal(value, empty, nodes, edges, leaving, self.weight, self.score)

    def _edges(
        self, nodes: dict[Hashable, Any], choice: Choice | None
    ) -> tuple[Iterable[Edge], list[Any]]:
        """Those among the nodes that count, and each one's attribute `weight`, if it has that."""
        G = self.graph
        if choice is None and is_plain(G):
            with suppress(TypeError):  # A row or its attributes are no dict after all.
                flat, weights = copy_induced(adjacency_of(G), nodes, self.weight)
                return FlatEdges(flat), weights
        if choice is None:
            found = G.edges(nodes, **self._form)
            edges = [(*edge[:-1], dict(edge[-1])) for edge in found if edge[1] in nodes]
        elif is_plain(G) and constant_weight(self.weight) is None:
            edges = self._chosen_simple(nodes, choice)
        else:
            edges = self._chosen(nodes, choice)
        return edges, self._weights(edges)

    def _weights(self, edges: list[Edge]) -> list[Any]:
        if constant_weight(self.weight) is not None:
            return [None] * len(edges)
        return [edge[-1][self.weight] for edge in edges]

    def _chosen_simple(self, nodes: dict[Hashable, Any], choice: Choice) -> list[Edge]:
        """`_chosen` where a pair has one edge, in a third of the time."""
        rows, labels, weight = adjacency_of(self.graph), self.labels, self.weight
        loops = [(v, v) for v in nodes if v in rows[v]]
        free = loops + [(labels[i], labels[j]) for i, j in choice.positive]
        tree = [(labels[i], labels[j]) for i, j in choice.tree]
        edges = [(u, v, dict(data)) for u, v in free if (data := rows[u][v])[weight] > 0]
        return edges + [(u, v, dict(data)) for u, v in tree if (data := rows[u][v])[weight] <= 0]

    def _crossing(self, nodes: dict[Hashable, Any]) -> list[Edge]:
        G = self.graph
        edges = [edge for edge in G.edges(nodes, **self._form) if edge[1] not in nodes]
        if G.is_directed():
            edges += [edge for edge in G.in_edges(nodes, **self._form) if edge[0] not in nodes]
        return edges

    def _chosen(self, nodes: dict[Hashable, Any], choice: Choice) -> list[Edge]:
        G, labels, constant = self.graph, self.labels, constant_weight(self.weight)
        is_multigraph, is_directed = G.is_multigraph(), G.is_directed()

        def weight(edge: Edge) -> Any:
            return edge[-1][self.weight] if constant is None else constant

        def leading(u: Hashable, v: Hashable) -> list[Edge]:
            if (found := G.get_edge_data(u, v)) is None:
                return []
            if is_multigraph:
                return [(u, v, key, dict(data)) for key, data in found.items()]
            return [(u, v, dict(found))]

        edges = [edge for v in nodes for edge in leading(v, v) if weight(edge) > 0]
        for i, j in choice.positive:
            u, v = labels[i], labels[j]
            edges += [e for e in leading(u, v) + leading(v, u) * is_directed if weight(e) > 0]
        for i, j in choice.tree:
            u, v = labels[i], labels[j]
            backward = leading(v, u) if is_directed and not choice.rooted else []
            if weight(best := max(leading(u, v) + backward, key=weight)) <= 0:
                edges.append(best)
        return edges

    @property
    def _form(self) -> dict[str, bool]:
        return {"data": True, "keys": True} if self.graph.is_multigraph() else {"data": True}


class ArraySource(NamedTuple):
    graph: Listed
    labels: Sequence[Hashable]
    objective: str = "induced"

    def appraise(self, vertices: Indices, choice: Choice | None = None) -> Appraisal:
        part = self.around(vertices, choice)
        source = GraphSource(part, self.labels, self.objective, "weight", "score")
        return source.appraise(vertices, choice)

    def around(self, vertices: NDArray[np.integer], choice: Choice | None = None) -> nx.Graph:
        """These vertices, and the edges that can count. A key is the edge's number."""
        listed, labels = self.graph, self.labels
        chosen = np.zeros(len(labels), bool)
        chosen[vertices] = True
        tails, heads, weights = listed.edges
        if self.objective == "incident":
            near = np.flatnonzero(chosen[tails] | chosen[heads])
        else:
            near = np.flatnonzero(chosen[tails])
            near = near[chosen[heads[near]]]
        if listed.both_ways:
            near = near[tails[near] <= heads[near]]
        if choice is not None and len(near) > 2 * len(vertices):  # Most would be built in vain.
            u, v = np.array(choice.tree + choice.positive, np.int64).reshape(-1, 2).T
            n, ends = len(labels), (tails[near].astype(np.int64), heads[near])
            is_looked_at = np.isin(ends[0] * n + ends[1], np.r_[u * n + v, v * n + u])
            near = near[is_looked_at | (ends[0] == ends[1])]
        kinds = (nx.Graph, nx.DiGraph), (nx.MultiGraph, nx.MultiDiGraph)
        part: Any = kinds[listed.is_multigraph][listed.is_directed]()
        scores = zip(vertices.tolist(), listed.scores[vertices].tolist(), strict=True)
        part.add_nodes_from((labels[v], {"score": score}) for v, score in scores)
        rows = (column.tolist() for column in (tails[near], heads[near], near, weights[near]))
        part.add_edges_from(
            (labels[u], labels[v], *[key] * listed.is_multigraph, {"weight": weight})
            for u, v, key, weight in zip(*rows, strict=True)
        )
        return part


Source = GraphSource | ArraySource


def _empty_like(G: nx.Graph) -> nx.Graph:
    """Of G's class, unless that has a constructor of its own that gives no empty graph."""
    with suppress(Exception):
        empty = type(G)()
        if not len(empty) and not nx.is_frozen(empty):
            return empty
    if G.is_multigraph():
        return nx.MultiDiGraph() if G.is_directed() else nx.MultiGraph()
    return nx.DiGraph() if G.is_directed() else nx.Graph()
