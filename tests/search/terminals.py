"""Small Steiner problems, and their optima by the dynamic program without any pruning."""

import math

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from mwcis.model._graph import Graph
from mwcis.model.problem import Problem
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter

COSTS = {
    "ties": lambda random: random.integers(0, 3),
    "ones": lambda _: 1,
    "whole": lambda random: random.integers(10, 20),
    "tenths": lambda random: random.integers(1, 4) / 10 + 1e-7 * math.pi,
    "wide": lambda random: 10 ** random.uniform(-3, 3),
    "huge": lambda random: 1e200 * random.random(),
}


def instance(seed, kind="whole", included=7, prized=0, side=6):
    """A grid with holes and chords, in which a few vertices have a cost."""
    random, cost = np.random.default_rng(seed), COSTS[kind]
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    G.remove_edges_from([edge for edge in G.edges if random.random() < 0.1 * (seed % 2)])
    G.add_edges_from(random.choice(len(G), 2, replace=False) for _ in range(seed % 3 * side))
    for edge in G.edges.values():
        edge["weight"] = -cost(random)
    for node in G.nodes.values():
        node["score"] = -cost(random) * (random.random() < 0.2)
    terminals = random.permutation(len(G)).tolist()
    for v in terminals[included : included + prized]:
        G.nodes[v]["score"] = sum(cost(random) for _ in range(random.integers(1, 6)))
    return G, terminals[:included]


def dreyfus_wagner(G, include):
    """The value of the best set that holds a terminal."""
    score = np.array([G.nodes[v]["score"] for v in G], float)
    price = np.maximum(-score, 0)
    arcs = -nx.to_numpy_array(G, nonedge=-np.inf) + price
    distance = floyd_warshall(csgraph_from_dense(arcs, null_value=np.inf))
    terminals = include + [v for v in G if score[v] > 0 and v not in include]
    cost, best = {}, -math.inf
    for S in range(1, 2 ** len(terminals)):
        held = [t for i, t in enumerate(terminals) if S >> i & 1]
        merged = [cost[A] + cost[S - A] for A in range(1, S) if A & S == A]
        cost[S] = (distance + np.min(merged, 0)).min(1) if merged else distance[:, held[0]]
        if set(include) <= set(held):
            best = max(best, (score + price)[held].sum() - (cost[S] + price).min())
    return best


def prepared(G, include, step_limit=2**60):
    problem = Problem.from_networkx(G, objective="chosen", include=include).sized(1, len(G))
    arrays, counter = Graph(problem), WorkCounter(math.inf, step_limit)
    return problem, arrays, ShrinkingGraph(arrays, counter), counter
