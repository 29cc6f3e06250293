"""The search, the dynamic program and auto on graphs of small width: seconds to a proof."""

import random
from functools import partial

import networkx as nx

from benchmarks.cases import Case
from benchmarks.measure import Settings, check_at_most, measure, with_mwcis
from benchmarks.table import Table, time_to_proof

METHODS = ("search", "dp", "auto")


def tree(extra_edges: int) -> nx.Graph:
    rng = random.Random(1)
    graph = nx.from_prufer_sequence([rng.randrange(3000) for _ in range(2998)])
    graph.add_edges_from(rng.sample(range(3000), 2) for _ in range(extra_edges))
    return _weighted(graph)


def strip() -> nx.Graph:
    return _weighted(nx.grid_2d_graph(4, 500))


def _weighted(graph: nx.Graph) -> nx.Graph:
    rng = random.Random(2)
    nx.set_edge_attributes(graph, {e: round(rng.gauss(0, 1), 4) for e in graph.edges}, "weight")
    return graph


def run(settings: Settings) -> None:
    builds = {
        "tree of 3,000": partial(tree, 0),
        "tree and 10 edges": partial(tree, 10),
        "grid of 4 by 500": strip,
    }
    cases = [Case(name, build, k) for name, build in builds.items() for k in (25, 100, 300)]
    table = Table(*METHODS)
    for case in settings.select(cases):
        runs = [measure(case, settings.time_limit, partial(with_mwcis, method=m)) for m in METHODS]
        check_at_most(case, max(run.value for run in runs), min(run.bound for run in runs))
        table.row(case, *map(time_to_proof, runs))
