"""Graphs with a `cost` on each edge, and terminals or prizes for them. The nodes are 0 to n - 1."""

import math
import random

import networkx as nx
import numpy as np

from benchmarks import graphs


def uniform(nodes: int = 3000) -> nx.Graph:
    return _with_random_costs(graphs.uniform(nodes, nodes * 10 // 3))


def hubs(nodes: int = 6270) -> nx.Graph:
    return _with_random_costs(graphs.hubs(nodes, nodes * 8650 // 6270))


def grid(nodes: int = 2500) -> nx.Graph:
    return _with_random_costs(nx.grid_2d_graph(math.isqrt(nodes), math.isqrt(nodes)))


def geometric(nodes: int = 3000) -> nx.Graph:
    """Random points in a square, with 8 neighbours on average. An edge costs its length."""
    radius = math.sqrt(8 / math.pi / nodes)
    graph = _largest_component(nx.random_geometric_graph(nodes, radius, seed=1))
    for u, v, data in graph.edges(data=True):
        length = math.dist(graph.nodes[u]["pos"], graph.nodes[v]["pos"])
        data["cost"] = math.ceil(100 * length / radius)
    return graph


FAMILIES = uniform, hubs, grid, geometric


def terminals(graph: nx.Graph, share: float) -> list[int]:
    return random.Random(1).sample(range(len(graph)), max(round(share * len(graph)), 2))


def prizes(graph: nx.Graph, share: float) -> np.ndarray:
    """For the `terminals`. Rare prizes are larger, or no two would be worth joining."""
    rng, found = random.Random(2), np.zeros(len(graph))
    largest = round(max(cost for *_, cost in graph.edges(data="cost")) / math.sqrt(share))
    for v in terminals(graph, share):
        found[v] = rng.randint(1, largest)
    return found


def _with_random_costs(graph: nx.Graph) -> nx.Graph:
    rng, graph = random.Random(1), _largest_component(graph)
    for *_, data in graph.edges(data=True):
        data["cost"] = rng.randint(1, 10)
    return graph


def _largest_component(graph: nx.Graph) -> nx.Graph:
    """NetworkX's `steiner_tree` takes only a connected graph."""
    kept = max(nx.connected_components(graph), key=len)
    graph.remove_nodes_from(set(graph) - kept)
    return nx.convert_node_labels_to_integers(graph)
