"""Each reduction alone, and the Steiner bound with its fixing, against enumeration."""

import math
from collections import Counter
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
from mwcis.presolve import reduction
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.runtime._counter import WorkCounter
from mwcis.search.steiner._bound import SteinerBound

STRONG_RULES = reduction.DISTANCE_RULES + reduction.EXTENDED_RULES
RULES = reduction.QUICK_RULES + reduction.SLOW_RULES + STRONG_RULES
COSTS = st.just(0), st.integers(-3, 0)
WEIGHTS = *COSTS, st.integers(-2, 2), st.sampled_from([0, 0, 0, -1, 1])


@st.composite
def cases(draw, weights=WEIGHTS):
    """Sparse enough for chains and leaves, with many ties and zeros."""
    n, weight = draw(st.integers(1, 8)), draw(st.sampled_from(weights))
    G = nx.Graph()
    G.add_nodes_from((v, {"score": draw(st.integers(-3, 4))}) for v in range(n))
    for u, v in combinations(range(n), 2):
        if draw(st.integers(0, n)) < 3:
            G.add_edge(u, v, weight=draw(weight))
    most = draw(st.sampled_from([0, 1, 3]))
    include = draw(st.lists(st.sampled_from(range(n)), max_size=most, unique=True))
    objective = "chosen" if weights is COSTS else draw(st.sampled_from(["chosen", "induced"]))
    return G, {"objective": objective, "include": include}


def shrinking(G, variant):
    assume((best := naive.optimum(G, None, **variant)) is not None)
    problem = Problem.from_networkx(G, **variant).sized(1, len(G))
    return problem, ShrinkingGraph(Graph(problem), WorkCounter(math.inf)), best / problem.unit.size


def values_in(problem):
    subsets = (S for k in range(problem.n) for S in combinations(range(problem.n), k + 1))
    sets = (np.array(S, np.int32) for S in subsets)
    return [(problem.value_of(S), S) for S in sets if problem.fault_of(S) is None]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.__name__)
@given(case=cases(), before=st.lists(st.sampled_from(RULES), max_size=2))
def test_a_reduction_keeps_the_optimum_and_every_set_has_a_way_back(rule, case, before):
    problem, graph, best = shrinking(*case)
    for each in (*before, rule):
        each(graph)
    graph.tidy()
    rest = reduction.Rest(problem, graph)
    found = values_in(rest.problem)
    assert max(value for value, _ in found) == best
    for value, vertices in found:
        assert problem.fault_of(lifted := rest.lift(vertices)) is None
        assert problem.value_of(lifted) >= value


@st.composite
def networks(draw):
    """Up to 14 vertices with few edges each, for long paths and deep extensions."""
    random = draw(st.randoms(use_true_random=True))
    n = random.randint(5, 14)
    G = random.choice(
        [
            nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, n // 3)),
            nx.connected_watts_strogatz_graph(n, 4, 0.3, seed=random),
            nx.compose(nx.cycle_graph(n), nx.gnm_random_graph(n, n // 2, seed=random)),
        ]
    )
    high, unit = random.choice([1, 3, 10, 10**9]), random.choice([1, 1, math.pi, 1e-200])
    low, prized, paying = random.choice([0, 1, high // 2]), *random.choices([0, 0.3, 0.8], k=2)
    for _, _, data in G.edges(data=True):
        data["weight"] = -random.randint(low, high) * unit
    for _, data in G.nodes(data=True):
        factor = 3 if random.random() < prized else -(random.random() < paying)
        data["score"] = factor * random.randint(0, high) * (1 if unit == math.pi else unit)
    include = random.sample(list(G), min(random.choice([0, 1, 3, 5]), len(G)))
    return Problem.from_networkx(G, objective="chosen", include=include).sized(1, len(G))


def best_of(problem):
    """Under `chosen`, by adding one leaf at a time to each set."""
    costs = np.full((problem.n, problem.n), np.inf)
    costs[problem.tails, problem.heads] = 0 if problem.costs is None else problem.costs.inward
    sets = np.arange(2**problem.n)
    holds = (sets[:, None] >> np.arange(problem.n)) & 1 == 1
    paid = np.where(holds.sum(1) == 1, 0, np.inf)
    for size in range(1, problem.n):
        level = sets[(holds.sum(1) == size) & (paid < np.inf)]
        for v in range(problem.n):
            without = level[~holds[level, v]]
            edge = np.where(holds[without], costs[v], np.inf).min(1)
            paid[without | 1 << v] = np.minimum(paid[without | 1 << v], paid[without] + edge)
    values = np.where(holds[:, problem.included].all(1), holds @ problem.scores - paid, -np.inf)
    return values.max(), np.flatnonzero(holds[values.argmax()]).astype(np.int32)


@pytest.mark.parametrize("rule", [*STRONG_RULES, None], ids=lambda r: r.__name__ if r else "all")
@given(problem=networks(), steps=st.sampled_from([10**9, 10**9, 100, 1000]))
def test_a_strong_reduction_keeps_the_optimum_wherever_it_stops(rule, problem, steps):
    graph = ShrinkingGraph(Graph(problem), counter := WorkCounter(math.inf, steps))
    if rule:
        rule(graph)
    else:
        reduction.reduce(graph, counter, Counter(), worth=100_000)
    graph.tidy()
    rest = reduction.Rest(problem, graph)
    value, vertices = best_of(rest.problem)
    assert problem.fault_of(lifted := rest.lift(vertices)) is None
    assert [value, problem.value_of(lifted)] == 2 * [
        pytest.approx(best_of(problem)[0], rel=1e-12, abs=0)
    ]


@pytest.mark.parametrize(
    ("rule", "edges", "scores", "left"),
    [
        ("fold_leaves", "ab:-1 bc:-1", [5, 0, 5], (0, 0)),
        ("contract_edges", "ab:-1 bc:-9 ca:-9", [5, 5, 0], (2, 1)),
        ("shorten_chains", "ab:-1 bc:-1 cd:-1", [5, 0, 1, 5], (2, 1)),
        ("bypass_by_wedges", "ab:-2 bc:-2 ca:-2", [-1, 2, -1], (3, 2)),
        ("bypass_by_walks", "ab:-1 bc:-1 cd:-1 da:-3", [0, 0, 0, 0], (4, 3)),
        ("bypass_by_regions", "ab:-2 bc:-2 cd:-2 da:-2", [2, 2, 2, 2], (4, 3)),
        ("bypass_by_terminals", "ab:-2 bc:-2 cd:-2 da:-3", [2, 3, 3, 2], (4, 3)),
        ("contract_short_links", "ab:-1 bc:-1 cd:-2 da:-2", [3, 0, 3, 0], (2, 1)),
        ("bypass_by_extension", "ab:-3 bc:-3 ca:-3 ad:-2 bd:-2 cd:-3", [9, 9, 9, 0], (4, 2)),
        ("drop_dominated", "ab:0 bc:0 cd:0 da:0", [-1, 1, -1, -1], (3, 2)),
    ],
)
def test_each_reduction_removes_something(rule, edges, scores, left):
    G = nx.Graph((edge[0], edge[1], {"weight": int(edge[3:])}) for edge in edges.split())
    nx.set_node_attributes(G, dict(zip("abcd", scores, strict=False)), "score")
    problem = Problem.from_networkx(G, objective="chosen").sized(1, len(G))
    graph = ShrinkingGraph(Graph(problem), WorkCounter(math.inf))
    next(each for each in RULES if each.__name__ == rule)(graph)
    assert (graph.vertices_left, graph.edges_left) == left


@given(cases(COSTS), st.integers(0, 3))
def test_the_bound_holds_and_its_fixing_keeps_the_optimum(case, turn):
    problem, graph, best = shrinking(*case)
    graph.tidy()
    assume(best > graph.spare_value)
    relaxation = SteinerBound(Graph(problem), graph)
    assert relaxation.ascend(graph, best - 0.5, turn, np.ones(problem.n, np.uint8)) >= best
    relaxation.grow_tree()
    assert relaxation.tree.value <= problem.value_of(relaxation.tree.vertices())
    relaxation.fix(best - 0.5)
    graph.tidy()
    assert not graph.infeasible
    assert max(value for value, _ in values_in(reduction.Rest(problem, graph).problem)) == best


@pytest.mark.parametrize("method", ["search", "dp", "backes"])
def test_the_statistics_say_what_was_removed(method):
    G = nx.path_graph(9)
    nx.set_node_attributes(G, {v: (-1) ** v * (2 - v % 2) for v in G}, "score")
    statistics = mwcis.solve(G, None, weight=0, method=method).statistics
    assert (statistics["removed_vertices"], statistics["removed_edges"]) == (9, 8)
    assert statistics["reductions"] == {"fold_leaves": 17}
