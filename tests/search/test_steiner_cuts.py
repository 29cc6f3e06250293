"""Branch and cut for Steiner problems, against a linear program in full and a dynamic program."""

import math
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from terminals import COSTS, dreyfus_wagner, instance, prepared

import mwcis
from mwcis.presolve.reduction import reduce
from mwcis.runtime.stop import Stop
from mwcis.search.method import finish
from mwcis.search.steiner import members, subsets, team
from mwcis.search.steiner._cut_bound import CutBound
from mwcis.search.steiner.best import Best
from mwcis.search.steiner.branch_and_reduce import SteinerRun
from mwcis.search.steiner.cutting import CutBrancher
from mwcis.search.steiner.frontier import MEMORY_LIMIT, Frontier
from mwcis.search.steiner.subproblems import Branch


def hypercube(dimension, seed, prized=False):
    """Every other corner is a terminal. The linear program leaves a gap there."""
    G, random = nx.hypercube_graph(dimension), np.random.default_rng(seed)
    G = nx.convert_node_labels_to_integers(G, label_attribute="corner")
    nx.set_edge_attributes(G, {e: -int(random.integers(100, 111)) for e in G.edges}, "weight")
    terminals = [v for v, corner in G.nodes(data="corner") if sum(corner) % 2]
    nx.set_node_attributes(G, {v: 200 * (prized and v in terminals) for v in G}, "score")
    return G, [] if prized else terminals


def full_program(G, include, root):
    """The optimum with every cut and every balance row written out."""
    arcs = [(u, v) for u, v in G.to_directed().edges if v != root]
    tails, heads = np.array(arcs).T
    score = np.array([G.nodes[v]["score"] for v in G], float)
    others = [v for v in G if v != root]
    rows = [(heads == v) * 1.0 - (tails == v) for v in others if v not in include and score[v] <= 0]
    for size in range(2, len(G)):
        for region in combinations(others, size):
            entering = np.isin(heads, region) & ~np.isin(tails, region)
            rows += [(heads == t) * 1.0 - entering for t in region]
    sides = [0] * len(rows) + [1] * len(others) + [-(v in include) for v in others]
    rows += [heads == v for v in others] + [-1.0 * (heads == v) for v in others]
    profits = [G.edges[arc]["weight"] + score[arc[1]] for arc in arcs]
    return score[root] - linprog(-np.array(profits), rows, sides).fun


@pytest.mark.parametrize("prized", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_falls_to_that_of_the_full_program(seed, prized):
    G, include = hypercube(3, seed, prized)
    include = include or [1]
    problem, arrays, graph, _ = prepared(G, include)
    relaxation, nothing = CutBound(arrays, graph), np.zeros(len(G), np.uint8)
    optimum = full_program(G, include, include[0]) / problem.unit.size
    bound, solution = relaxation.first_solution(graph, 0, nothing)
    for stage in range(40):
        assert bound >= optimum - 1e-6
        bound, solution = relaxation.solve(graph, solution, -math.inf, nothing, 3, 0.1, 0.01, stage)
    assert bound == pytest.approx(optimum, abs=0.01)


@given(
    seed=st.integers(0, 10**6),
    kind=st.sampled_from(sorted(COSTS)),
    terminals=st.sampled_from([(2, 0), (8, 0), (4, 4), (1, 6)]),
    step=st.sampled_from([1e-3, 1, 1e4]),
)
def test_any_step_gives_valid_bounds_and_fixing_on_a_shrinking_graph(seed, kind, terminals, step):
    G, include = instance(seed, kind, *terminals)
    assume(nx.is_connected(G))
    problem, arrays, graph, counter = prepared(G, include)
    best = dreyfus_wagner(G, include) / problem.unit.size
    cutoff, nothing = best - 1e-6 * (1 + abs(best)), np.zeros(len(G), np.uint8)
    relaxation = CutBound(arrays, graph)
    _, solution = relaxation.first_solution(graph, seed % 5, nothing)
    for stage in range(4):
        bound, solution = relaxation.solve(graph, solution, cutoff, nothing, 2, step, 0.05, stage)
        assert bound >= best - 1e-9 * (1 + abs(best))
        relaxation.fix(cutoff)
        assert not graph.infeasible
        reduce(graph, counter, Counter())


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), prized=st.booleans(), room=st.sampled_from([0, 10**9]))
def test_branch_and_cut_alone_proves_the_optimum(seed, prized, room):
    G, include = hypercube(5, seed, prized)
    problem, arrays, graph, counter = prepared(G, include)
    optimum = solve(G, include, presolve=False).value / problem.unit.size
    best, frontier = Best(problem), Frontier([Branch(math.inf, graph)], room)
    brancher = CutBrancher(arrays, graph, counter, best, seed)
    while frontier.bound > best.cutoff:
        frontier.advance(brancher)
        assert max(frontier.bound, best.value) >= optimum
    assert best.value == problem.value_of(best.vertices) == optimum


def solve(G, include, **keywords):
    return mwcis.solve(G, None, objective="chosen", include=include, **keywords)


@pytest.fixture
def small_rounds(monkeypatch):
    monkeypatch.setattr(team, "CUTS_AFTER_ANY", 0)
    monkeypatch.setattr(team, "STEPS_BEFORE_THREADS", 0)
    monkeypatch.setattr(members, "LEAST_TASK", 1000)


@pytest.mark.parametrize("prized", [False, True])
@pytest.mark.parametrize("step_limit", [2_000_000, 12_000_000])
def test_any_number_of_threads_gives_the_same_run(small_rounds, prized, step_limit):
    G, include = hypercube(7, 0, prized)
    one, three = (solve(G, include, jobs=jobs, step_limit=step_limit) for jobs in (1, 3))
    assert (one.status, one.statistics["branches"] > 1) == ("step_limit", True)
    assert (one.nodes, one.bound, one.statistics) == (three.nodes, three.bound, three.statistics)


def test_the_seed_changes_the_run_and_not_the_optimum(small_rounds):
    first, second = (solve(*hypercube(5, 1), seed=seed) for seed in (0, 1))
    assert first.statistics["steps"] != second.statistics["steps"]
    assert (first.value, first.status) == (second.value, "optimal")


@pytest.mark.parametrize("prized", [False, True])
def test_the_bound_holds_wherever_the_team_stops(small_rounds, monkeypatch, prized):
    monkeypatch.setattr(subsets, "suits", lambda graph: False)
    G, include = hypercube(5, 2, prized)
    optimum = solve(G, include, presolve=False).value
    for step_limit in np.geomspace(1000, 3_000_000, 25).astype(int):
        result = solve(G, include, step_limit=step_limit)
        assert result.value <= optimum <= result.bound


def test_a_grid_on_which_the_ascent_stalls_is_proved():
    G, random = nx.grid_2d_graph(40, 40), np.random.default_rng(0)
    nx.set_edge_attributes(G, {e: -int(random.integers(50, 100)) for e in G.edges}, "weight")
    include = [v for v in G if random.random() < 0.15]
    assert solve(G, include, step_limit=300_000_000).status == "optimal"


@pytest.fixture
def huge_subproblems(small_rounds, monkeypatch):
    """Four of them fill a frontier's room, as on a grid of 100,000 vertices."""
    monkeypatch.setattr(Branch, "memory", MEMORY_LIMIT // 4)
    monkeypatch.setattr(subsets, "suits", lambda graph: False)


def test_a_dive_that_shows_no_end_waits_once_the_memory_is_full(huge_subproblems):
    problem, *_ = prepared(*hypercube(9, 0))
    run = SteinerRun(problem, Stop(steps=40_000_000))
    finish(run)
    assert run.team.ascent.is_stuck
    assert len(run.team.ascent.frontier) <= 16


@pytest.mark.parametrize("prized", [False, True])
def test_branch_and_cut_ends_the_proof_while_the_ascent_waits(
    huge_subproblems, monkeypatch, prized
):
    monkeypatch.setattr(members.Tree, "is_stuck", True)
    G, include = hypercube(5, 2, prized)
    result = solve(G, include)
    assert (result.value, result.status) == (solve(G, include, presolve=False).value, "optimal")


def test_no_linear_program_is_begun_after_a_stop():
    problem, arrays, graph, counter = prepared(*hypercube(6, 0), step_limit=1)
    best = Best(problem, floor=-1e6)
    brancher = CutBrancher(arrays, graph, counter, best, 0)
    brancher._new_start = lambda *_: pytest.fail("It would delay the stop.")
    [child] = brancher.children(Branch(math.inf, graph))
    assert (child.bound, child.start) == (math.inf, None)
