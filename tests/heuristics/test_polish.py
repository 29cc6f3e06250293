"""Sets of any size: none with a vertex to spare, and none worse than a vertex alone."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mwcis
from mwcis.heuristics.polish import polished
from mwcis.methods import METHODS
from mwcis.model.problem import Problem
from mwcis.result import Answer
from mwcis.runtime.stop import Stop


@st.composite
def problems(draw):
    n, rooted = draw(st.integers(2, 9)), draw(st.booleans())
    weights = draw(st.sampled_from([[0], [-1], [-2, -1, -1, 0], [-1, 0, 0, 1], [-(10**9), -1, 0]]))
    G = nx.DiGraph() if rooted else nx.Graph()
    G.add_nodes_from((v, {"score": draw(st.sampled_from([-1, 0, 0, 0, 1, 5]))}) for v in range(n))
    for u, v in combinations(range(n), 2):
        for arc in (u, v), (v, u):
            if arc == (v - 1, v) or draw(st.integers(0, n)) < 2:
                G.add_edge(*arc, weight=draw(st.sampled_from(weights)))
    some = st.sets(st.sampled_from(range(n)), max_size=3)
    connected = rooted or draw(st.integers(0, 5)) < 5
    return Problem.from_networkx(
        G,
        objective=draw(st.sampled_from(["induced", "incident", "chosen", "chosen"])),
        connected=connected,
        components=draw(st.sampled_from([1, 1, 2, 3])) if connected and not rooted else 1,
        include=draw(some),
        rooted=rooted,
        roots={0} | draw(some) if rooted and draw(st.booleans()) else None,
    ).sized(1, n)


@settings(max_examples=500)
@given(problems())
def test_a_polished_set_is_no_worse_and_has_nothing_to_drop(problem):
    given = np.flatnonzero(~problem.excluded).astype(np.int32)
    assume(problem.fault_of(given) is None)
    kept = polished(problem, Answer(given, np.inf, True, {}), Stop()).vertices
    assert problem.fault_of(kept) is None
    assert problem.value_of(kept) >= problem.value_of(given)
    for rest in (kept[kept != v] for v in kept):
        assert problem.fault_of(rest) or problem.value_of(rest) < problem.value_of(kept)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_pads_its_set(method):
    G, prized = nx.grid_2d_graph(3, 4), {(0, 0), (2, 1), (1, 3)}
    result = mwcis.solve(G, None, weight=0, score=dict.fromkeys(prized, 1), method=method)
    assert set(result.nodes) - set(nx.articulation_points(G.subgraph(result.nodes))) <= prized


def test_a_padded_start_is_trimmed_for_the_callback_and_the_answer_alike():
    G, shown = nx.cycle_graph(9), []
    result = mwcis.solve(G, None, weight=0, score={0: 1, 2: 1}, start=G, callback=shown.append)
    assert [each.nodes for each in shown] == [result.nodes] == [{0, 1, 2}]


@pytest.mark.parametrize(
    ("method", "objective", "rooted"),
    [
        *product(METHODS, ["induced", "incident"], [False]),
        *product([m for m in METHODS if "chosen" in METHODS[m].covers], ["chosen"], [False]),
        *product(["auto", "local-search"], ["induced", "chosen"], [True]),
    ],
)
def test_a_stop_at_once_is_no_worse_than_the_best_node_alone(method, objective, rooted):
    G = nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)])
    nx.set_edge_attributes(G, {e: 2 if e == (0, 1) else -9 for e in G.edges}, "weight")
    nx.set_node_attributes(G, {0: -3, 1: -3, 2: 30, 3: 1, 4: 25}, "score")
    asked = {"objective": objective, "rooted": rooted}
    value = mwcis.solve(G, None, method=method, time_limit=0, **asked).value
    assert value >= mwcis.solve(G, 1, **asked).value


@pytest.mark.parametrize("objective", ["induced", "chosen"])
@pytest.mark.parametrize("include", [[], [5, 50]])
def test_a_start_reaches_the_search_behind_the_reductions(objective, include):
    G, rng = nx.connected_watts_strogatz_graph(150, 4, 0.5, seed=1), np.random.default_rng(1)
    nx.set_edge_attributes(G, {e: int(rng.integers(-9, 5)) for e in G.edges}, "weight")
    asked = {
        "objective": objective,
        "include": include,
        "score": dict(enumerate(rng.integers(-6, 4, 150))),
    }
    best = mwcis.solve(G, None, **asked)
    problem = Problem.from_networkx(G, **asked).sized(1, len(G))
    hint = np.array(sorted(best.nodes), np.int32)
    stop = Stop()
    METHODS["search"].run(problem, stop, 0, hint)
    assert stop.record.history[0].value == best.value
