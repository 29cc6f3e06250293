"""The benchmark's graphs. Each has a `weight` on every edge, and may have a `score` on nodes."""

import random
from pathlib import Path

import networkx as nx

from mwcis import bio

STUDIES = {
    "omnipath/mov10": ("omnipath_carnival.tsv", "deseq2_Mov10oe.csv"),
    "omnipath/panc1": ("omnipath_carnival.tsv", "limma_PANC1_FOXA2KO_vs_WT.csv"),
    "collectri/mov10": ("collectri_decoupler.csv", "deseq2_Mov10oe.csv"),
    "trrust/mov10": ("trrust_rawdata.human.tsv", "deseq2_Mov10oe.csv"),
}


def uniform(nodes: int = 3000, edges: int = 10_000, seed: int = 1) -> nx.Graph:
    """Random edges with N(0, 1) weights; by default of the size of the paper's random graph."""
    rng = random.Random(seed)
    graph = nx.empty_graph(nodes)
    missing = edges
    while missing:
        u, v = rng.randrange(nodes), rng.randrange(nodes)
        if u != v and not graph.has_edge(u, v):
            graph.add_edge(u, v, weight=_normal(rng))
            missing -= 1
    return graph


def hubs(nodes: int = 6270, edges: int = 8650, seed: int = 1) -> nx.Graph:
    """Preferential attachment with N(0, 1) weights, of the size of the paper's real network."""
    rng = random.Random(seed)
    graph = nx.empty_graph(nodes)
    ends = [0]

    def add(u: int, v: int) -> None:
        graph.add_edge(u, v, weight=_normal(rng))
        ends.extend((u, v))

    for v in range(1, nodes):
        add(v, rng.choice(ends))
    while len(ends) // 2 < edges:
        u, v = rng.choices(ends, k=2)
        if u != v and not graph.has_edge(u, v):
            add(u, v)
    return graph


def vertex_scores(seed: int = 1) -> nx.Graph:
    """`hubs` with N(0, 1) scores on the nodes and no weight on the edges."""
    graph = hubs(seed=seed)
    rng = random.Random(f"scores {seed}")
    nx.set_edge_attributes(graph, 0.0, "weight")
    nx.set_node_attributes(graph, {v: _normal(rng) for v in graph}, "score")
    return graph


def ties(seed: int = 1) -> nx.Graph:
    """`hubs` with each weight rounded to 1 or -1."""
    graph = hubs(seed=seed)
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = 1.0 if attributes["weight"] > 0 else -1.0
    return graph


def dense(seed: int = 1) -> nx.Graph:
    """100 nodes, with N(0, 1) weights on 30 % of the pairs."""
    return uniform(100, 1485, seed)


def dense_ties(seed: int = 1) -> nx.Graph:
    """`dense` with all weights 1: the densest connected subgraph."""
    graph = dense(seed)
    nx.set_edge_attributes(graph, 1.0, "weight")
    return graph


def path(nodes: int, seed: int = 1) -> nx.Graph:
    rng = random.Random(seed)
    return nx.Graph((v, v + 1, {"weight": _normal(rng)}) for v in range(nodes - 1))


def study(data: Path, name: str, scoring: str) -> nx.Graph:
    return bio.score_network(*_files(data, name), scoring)


def directed_study(data: Path, name: str, scoring: str) -> nx.DiGraph:
    """`study` with the network's directions. Every set has the same value in both."""
    network_file, expression_file = _files(data, name)
    network = bio.read_network(network_file)
    scored = bio.score_network(network, expression_file, scoring)
    graph = nx.DiGraph()
    graph.add_nodes_from(scored.nodes(data=True))
    for source, target, directed in network[["source", "target", "directed"]].to_numpy():
        if scored.has_edge(source, target):
            graph.add_edge(source, target)
            if not directed:
                graph.add_edge(target, source)
    for u, v, attributes in graph.edges(data=True):
        attributes["weight"] = scored[u][v]["weight"] / (2 if graph.has_edge(v, u) else 1)
    return graph


def _files(data: Path, name: str) -> tuple[Path, Path]:
    network, expression = STUDIES[name]
    return data / "networks" / network, data / "expression" / expression


def _normal(rng: random.Random) -> float:
    return round(rng.gauss(0, 1), 4)
