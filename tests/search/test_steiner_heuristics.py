"""The local search on Steiner trees against enumeration, and the heuristics built on it."""

import math
import random
from itertools import combinations

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mwcis
from mwcis.model._graph import Graph
from mwcis.model.problem import Problem
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner import primal, tries
from mwcis.search.steiner._exchange import TreeSearch
from mwcis.search.steiner.best import Best


@st.composite
def cases(draw, scales=(1,)):
    n, scale = draw(st.integers(1, 8)), st.sampled_from(scales)
    G = nx.Graph()
    G.add_nodes_from((v, {"score": draw(st.integers(-3, 4)) * draw(scale)}) for v in range(n))
    for u, v in combinations(range(n), 2):
        if v == u + 1 or draw(st.integers(0, n)) < 3:
            G.add_edge(u, v, weight=draw(st.integers(-3, 0)) * draw(scale))
    return G, draw(st.lists(st.sampled_from(range(n)), max_size=4, unique=True))


def unreduced(G, include):
    problem = Problem.from_networkx(G, objective="chosen", include=include).sized(1, len(G))
    return problem, ShrinkingGraph(Graph(problem), WorkCounter(math.inf))


def with_costs(G, terminals, most_cost=100):
    G, rng = nx.convert_node_labels_to_integers(G), random.Random(1)
    for u, v in G.edges:
        G.edges[u, v]["cost"] = cost = rng.randint(1, most_cost)
        G.edges[u, v]["weight"] = -cost
    return G, rng.sample(sorted(max(nx.connected_components(G), key=len)), terminals)


@given(cases(scales=(1, 1, 0.1, 1e-4, 1e6)), st.integers(0, 99), st.sampled_from([0, 0.1, 5]))
def test_annealing_keeps_a_feasible_tree_and_never_ends_worse(case, seed, temperature):
    problem, graph = unreduced(*case)
    search = TreeSearch(graph, seed)
    search.construct(np.zeros(problem.n), 0.5)
    before = search.value
    search.anneal(20_000, temperature, temperature)
    assert problem.fault_of(search.vertices()) is None
    assert search.value == pytest.approx(problem.value_of(search.vertices()), abs=1e-3)
    assert search.value >= before - 1e-3


@given(cases())
def test_a_few_runs_find_the_optimum_of_a_small_graph(case):
    G, include = case
    problem, graph = unreduced(G, include)
    assume(include or problem.scores.max() > 0)
    values = []
    for seed in range(8):
        search = TreeSearch(graph, seed)
        search.construct(np.zeros(problem.n), 1)
        search.anneal(50_000, 1, 0)
        values.append(search.value * problem.unit.size)
    assert max(values) == naive.optimum(G, None, objective="chosen", include=include)


def test_insertion_finds_the_star_that_shortest_paths_miss():
    G = nx.complete_graph(6)
    nx.set_edge_attributes(G, {e: -3 if 0 in e else -5 for e in G.edges}, "weight")
    problem, graph = unreduced(G, range(1, 6))
    search = TreeSearch(graph, 0)
    search.construct(np.zeros(6), 0)
    assert search.value * problem.unit.size == -20
    search.anneal(10_000, 0, 0)
    assert search.value * problem.unit.size == -15


def test_levels_guide_the_construction():
    G, terminals = with_costs(nx.grid_2d_graph(12, 12), 20)
    optimum = mwcis.solve(G, None, objective="chosen", include=terminals)
    problem, graph = unreduced(G, terminals)
    search, values = TreeSearch(graph, 0), []
    for level in 0, 1:
        search.construct(level * np.isin(range(len(G)), list(optimum.nodes)).astype(float), 0)
        values.append(search.value * problem.unit.size)
    assert values[0] < values[1] == optimum.value


@pytest.mark.parametrize(
    "run", [tries.anneal, tries.ascend_and_anneal, tries.ascend_and_prune, tries.recombine]
)
def test_a_try_depends_on_its_task_alone(run):
    problem, graph = unreduced(*with_costs(nx.hypercube_graph(6), 25, 3))
    found = []
    for _ in range(2):
        shared, own, best = WorkCounter(math.inf), WorkCounter(math.inf), Best(problem)
        task = primal.Primal(Graph(problem), graph, shared, best, 7).task(own, np.ones(64), 50_000)
        before = shared.steps
        value, vertices = run(task)
        assert (shared.steps, best.vertices) == (before, None)
        assert problem.fault_of(vertices) is None
        assert problem.value_of(vertices) >= value
        found.append((vertices.tolist(), own.steps))
    assert found[0] == found[1]


GRAPHS = {
    "grid": (nx.grid_2d_graph(25, 25), 40),
    "hubs": (nx.barabasi_albert_graph(600, 3, seed=1), 100, 2),
    "geometric": (nx.random_geometric_graph(500, 0.08, seed=1), 12),
    "cube": (nx.hypercube_graph(8), 80, 1),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_local_search_beats_the_2_approximation_and_a_stop_at_once_comes_near(name):
    G, terminals = with_costs(*GRAPHS[name])
    part = G.subgraph(nx.node_connected_component(G, terminals[0]))
    costs = nx.Graph()  # Older NetworkX reads "weight" here, whatever it is told.
    costs.add_weighted_edges_from(part.edges(data="cost"))
    theirs = nx.approximation.steiner_tree(costs, terminals, method="mehlhorn").size("weight")
    asked = {"objective": "chosen", "include": terminals}
    assert -mwcis.solve(G, None, method="local-search", **asked).value <= theirs
    for method in "auto", "local-search":
        assert -mwcis.solve(G, None, method=method, time_limit=0, **asked).value <= 1.05 * theirs
