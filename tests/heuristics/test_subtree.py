"""The best subtree, which the local search finds in one descent where the graph is a tree."""

import math

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwcis.heuristics.methods import start_local_search
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop


def tree_of(parents, scores):
    G = nx.DiGraph()
    G.add_nodes_from((v, {"score": score}) for v, score in enumerate(scores))
    G.add_edges_from((parent, v) for v, parent in enumerate(parents, 1))
    return G


def best_by_size(G, v):
    best = {1: G.nodes[v]["score"]}
    for child in G[v]:
        below, above = best_by_size(G, child), dict(best)
        for i, j in ((i, j) for i in above for j in below):
            best[i + j] = max(best.get(i + j, -math.inf), above[i] + below[j])
    return best


def descent(G, low, high):
    """The values of the greedy set, and of the set that one descent makes of it."""
    problem = Problem.from_networkx(G, weight=0, rooted=True, roots=[0]).sized(low, high)
    search = start_local_search(problem, Stop(), 0, None)
    greedy = search.best.value
    search.adopt(search.best.vertices, 0)
    assert problem.fault_of(search.best.vertices) is None
    return greedy * problem.unit.size, search.best.value * problem.unit.size


@given(st.data(), st.sampled_from(naive.WEIGHT_KINDS), st.integers(1, 40))
def test_the_best_subtree_matches_a_plain_recursion(data, weights, n):
    parents = [data.draw(st.integers(max(i - 4, 0), i)) for i in range(n - 1)]
    G = tree_of(parents, [data.draw(weights) for _ in range(n)])
    low = data.draw(st.integers(1, n))
    high = data.draw(st.integers(low, n + 1))
    best = max(value for size, value in best_by_size(G, 0).items() if low <= size <= high)
    assert descent(G, low, high)[1] == pytest.approx(best, abs=1e-7)


def test_a_tree_too_large_for_the_table_comes_close_to_the_best():
    rng = np.random.default_rng(0)
    parents = (rng.random(2999) * np.arange(1, 3000)).astype(int).tolist()
    G = tree_of(parents, rng.normal(size=3000).tolist())
    greedy, found = descent(G, 600, 600)
    assert found > 0.99 * best_by_size(G, 0)[600] > greedy
