"""The semidefinite bound and its branching, against enumeration and against the tree."""

import math
from fractions import Fraction
from itertools import combinations, product
from random import Random

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from provers import Bare, check_alone, prove
from threadpoolctl import threadpool_info, threadpool_limits

import mwcis
from mwcis.model.problem import Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop
from mwcis.search.semidefinite import _triangles, blas, branching
from mwcis.search.semidefinite.branching import Semidefinite
from mwcis.search.semidefinite.certificate import Lagrangian, penalties
from mwcis.search.semidefinite.relaxation import Relaxation
from mwcis.search.semidefinite.remainder import Remainder, peel

WEIGHTS = {
    "unit": lambda rng: 1,
    "zero": lambda rng: 0,
    "signs": lambda rng: rng.choice((-1, 0, 1)),
    "normal": lambda rng: rng.gauss(0, 1),
    "negative": lambda rng: -rng.random(),
    "nearly equal": lambda rng: 1e11 + rng.randint(0, 3),
    "wide": lambda rng: rng.gauss(0, 1) * 10 ** rng.uniform(-6, 6),
}
SEEDS = st.integers(0, 10**6)


def dense(n, kind, seed=0, density=0.5):
    G, rng = nx.gnp_random_graph(n, density, seed), Random(seed)
    nx.set_edge_attributes(G, {edge: WEIGHTS[kind](rng) for edge in G.edges}, "weight")
    return G


def exact(values, vertices):
    return sum(map(Fraction, values[np.ix_(vertices, vertices)].flat))


def slack(Z, row):
    i, j, m, s, t = row
    return 1 + s * Z[i, j] + t * Z[i, m] + s * t * Z[j, m]


def random_symmetric(n, seed):
    Z = np.random.default_rng(seed).integers(-2, 3, (n, n)) / 4
    return Z + Z.T


@given(st.integers(2, 7), SEEDS)
def test_each_pair_gets_its_most_violated_row(n, seed):
    Z = random_symmetric(n, seed)
    rows, slacks = _triangles.most_violated(Z)
    least = [
        min(slack(Z, (i, j, m, s, t)) for i, s, t in product(range(j), (-1, 1), (-1, 1)))
        for j, m in combinations(range(1, n), 2)
    ]
    assert slacks.tolist() == [slack(Z, row) for row in rows] == least


@given(st.integers(3, 6), SEEDS, st.sampled_from([1.0, 9.0]))
def test_sweeps_end_at_the_nearest_matrix_that_meets_the_rows(n, seed, first_weight):
    start = random_symmetric(n, seed)
    rows, _ = _triangles.most_violated(start)
    Z, multipliers = start.copy(), np.zeros(len(rows))
    for _ in range(300):
        _triangles.project(Z, rows, multipliers, first_weight)
    weights = np.r_[first_weight, np.ones(n - 1)]
    moved = _triangles.weighted_sum(rows, multipliers, n) / np.outer(weights, weights)
    np.testing.assert_allclose(Z - start, moved, atol=1e-9)
    assert np.minimum([slack(Z, row) for row in rows], multipliers) == pytest.approx(0, abs=1e-6)


@given(st.integers(2, 6), SEEDS)
def test_any_factor_and_any_directions_give_valid_bounds(n, seed):
    rng, matrix, k = np.random.default_rng(seed), random_symmetric(n + 1, seed), 1 + seed % (n - 1)
    factor, multipliers = rng.normal(size=(n + 1, n)), rng.normal(size=n + 1)
    lagrangian = Lagrangian(0, matrix, np.r_[n - 2 * k, np.ones(n)], np.abs(matrix).sum())
    bound = lagrangian.bound(factor, multipliers)
    lost = penalties(factor, np.linalg.inv(factor[1:]) + rng.normal(0, seed % 3 / 10, (n, n)))
    for S in combinations(range(n), k):
        sides = np.isin(range(n), S).astype(int)
        z = np.r_[1, 2 * sides - 1]
        squared_length = np.square(z @ factor).sum()
        assert z @ matrix @ z <= bound - squared_length
        assert lost[sides, range(n)].max() <= squared_length


@given(
    st.integers(2, 8), st.sampled_from(list(WEIGHTS)), SEEDS, st.sampled_from([1, 1e-150, 1e200])
)
def test_each_round_bounds_each_set_in_exact_arithmetic(n, kind, seed, factor):
    rng = Random(seed)
    values = np.array([[WEIGHTS[kind](rng) * factor for _ in range(n)] for _ in range(n)], float)
    values += values.T
    vertices, k = np.arange(n, dtype=np.int32), rng.randint(1, n - 1)
    worth = {S: exact(values, S) for S in combinations(range(n), k)}
    node = Relaxation(values, vertices[:0], vertices, k)
    while node and len(node.free):
        for _ in range(rng.choice((1, 15))):
            cutoff = float(rng.choice(list(worth.values())))
            counter = WorkCounter(math.inf, rng.choice((1, 10**9)))
            bounds = node.improve(cutoff, counter)
            for S, value in worth.items():
                limits = bounds[np.isin(node.free, S).astype(int), range(len(node.free))]
                assert value <= float(min(node.bound, limits.min()))
        signs = np.zeros(len(node.free), np.int8)
        signs[place := rng.randrange(len(signs))] = rng.choice((-1, 1))
        worth = {S: worth[S] for S in worth if (node.free[place] in S) == (signs[place] > 0)}
        node = node.fixed(signs)
    assert list(worth) == [tuple(node.rounded())]


@given(naive.problems(), st.sampled_from([1, 1e-200, 1e200]))
def test_it_finds_the_optimum_alone(problem, factor):
    check_alone(Semidefinite, *problem, factor)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("k", [4, 11, (13, 15)])
def test_it_agrees_with_the_tree_on_dense_graphs(kind, k):
    G = dense(18, kind, density=0.7)
    problem = Problem.from_networkx(G).sized(*naive.bounds(G, k))
    best = mwcis.solve(G, k, method="search").value / problem.unit.size
    assert prove(Semidefinite, problem, best * (1 - math.copysign(1e-13, best)), 1000) == (
        pytest.approx(best, rel=1e-9)
    )


@given(st.sampled_from(list(WEIGHTS)), SEEDS, st.integers(1, 7), st.integers(0, 2))
def test_some_root_of_a_remainder_bounds_each_set(kind, seed, low, width):
    G, rng = dense(9, kind, seed, density=0.4), Random(seed)
    nx.set_node_attributes(G, {v: WEIGHTS[kind](rng) * (seed % 2) for v in G}, "score")
    problem = Problem.from_networkx(G, connected=False, include=range(seed % 3 // 2))
    problem = problem.sized(low, low + width)
    peeling = peel(problem, rng.choice(problem.potentials) * 1.5, WorkCounter(math.inf))
    highest = max(
        exact(root.values, [*root.chosen, *more])
        for root in Remainder(problem, peeling).roots()
        for more in combinations(root.free, root.room)
    )
    assert problem.value_of(best_set(problem)) <= float(highest)


def best_set(problem):
    sets = (S for k in range(problem.low, problem.high + 1) for S in combinations(range(9), k))
    sets = (np.array(S, np.int32) for S in sets)
    return max((S for S in sets if problem.fault_of(S) is None), key=problem.value_of)


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_optimum_beside_a_dense_part(seed, monkeypatch):
    monkeypatch.setattr(branching, "LEAST_DEGREE", 0)
    G, rng = dense(9, "unit", seed, density=0.8), Random(seed)
    G.add_weighted_edges_from((v, rng.randrange(v), rng.choice((1, 1, 2))) for v in range(9, 24))
    k = 5 + seed % 4
    best = mwcis.solve(G, k, method="search").value
    search = Bare(Problem.from_networkx(G).sized(k, k))
    search.value, prover = best - 1, Semidefinite(search)
    while prover.bound > search.cutoff:
        prover.advance(100_000)
        assert prover.bound >= best
    assert search.value == best


def test_it_begins_again_on_the_whole_graph_if_the_profits_are_too_high(monkeypatch):
    """The heavy leaves count as if they lay next to a clique."""
    monkeypatch.setattr(branching, "LEAST_DEGREE", 0)
    G = nx.barbell_graph(5, 10)
    nx.set_edge_attributes(G, {(u, v): 1 if v < 5 or u > 14 else 0.1 for u, v in G.edges}, "weight")
    G.add_weighted_edges_from((v, 20 + v, 1.2) for v in (8, 9, 10, 11))
    search = Bare(Problem.from_networkx(G).sized(7, 7))
    search.adopt(np.arange(7, dtype=np.int32), 0)
    prover, kept = Semidefinite(search), set()
    while prover.bound > search.cutoff:
        prover.advance(100_000)
        assert prover.bound >= search.value
        kept.add(prover.remainder and prover.remainder.part.n)
    assert kept == {10, None, 24}


def test_the_default_proves_a_dense_part_of_a_large_graph():
    G = nx.compose(nx.gnm_random_graph(1000, 2000, 0), nx.gnp_random_graph(60, 0.5, 0))
    assert mwcis.solve(G, 20, weight=1, step_limit=400_000_000).status == "optimal"


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_optimum_where_edges_cost(seed, monkeypatch):
    monkeypatch.setattr(branching, "LEAST_DEGREE", 0)
    G = dense(11, "normal", seed, density=0.4)
    problem = Problem.from_networkx(G, objective="chosen").sized(7, 7)
    best = mwcis.solve(G, 7, objective="chosen", method="search").value / problem.unit.size
    assert prove(Semidefinite, problem, best, 1000) == pytest.approx(best)


def test_it_goes_depth_first_once_its_memory_is_full(monkeypatch):
    monkeypatch.setattr(branching, "MOST_ENTRIES", 0)
    check_alone(Semidefinite, dense(11, "negative", density=0.3), 5, {})


@given(st.integers(1, 2_000_000))
def test_its_bound_holds_after_a_stop(steps):
    G = dense(8, "signs")
    search = Bare(Problem.from_networkx(G).sized(4, 6))
    search.stop = Stop(steps=steps)
    prover = Semidefinite(search)
    for _ in range(2):
        prover.advance(10**9)
    assert prover.bound >= naive.optimum(G, (4, 6))


def test_the_default_proves_a_dense_graph_in_the_same_steps_on_any_threads():
    G = dense(60, "unit")
    one, two = (mwcis.solve(G, 20, step_limit=400_000_000, jobs=jobs) for jobs in (1, 2))
    assert one.status == "optimal"
    assert (one.nodes, one.statistics) == (two.nodes, two.statistics)


def test_a_dual_matrix_that_fades_does_not_underflow():
    vertices = np.arange(6, dtype=np.int32)
    node = Relaxation(np.zeros((6, 6)), vertices[:0], vertices, 2)
    for _ in range(100):
        assert (node.improve(-1, WorkCounter(math.inf)) >= 0).all()


def test_blas_has_one_thread_until_the_last_of_two_solves_ends():
    def threads():
        return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]

    with threadpool_limits(2):
        before, first, second = threads(), blas.one_thread(), blas.one_thread()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert 1 in threads() or not before  # Apple's Accelerate cannot be limited.
        assert threads() == before
