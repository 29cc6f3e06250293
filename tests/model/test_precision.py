"""Proofs over many orders of magnitude, against exact fractions."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse

import mwcis
from mwcis.model import tolerances
from mwcis.model.folding import sums_by
from mwcis.model.problem import Problem
from mwcis.model.units import find_unit
from mwcis.presolve.reduction import Presolve
from mwcis.runtime.stop import Stop

OWN_PROOFS = ["search", "dp"]


def exactly(G):
    H = G.copy()
    for *_, data in H.edges(data=True):
        data["weight"] = Fraction(data["weight"])
    for _, data in H.nodes(data=True):
        data["score"] = Fraction(data.get("score", 0))
    return H


def promised(G, k, value):
    """How much better than an `optimal` set another may be, as the manual states it."""
    numbers = [w for *_, w in G.edges(data="weight")] + [s for _, s in G.nodes("score", 0)]
    sizes = sorted(abs(number) for number in numbers if number)
    if not sizes or (all(size % 1 == 0 for size in sizes) and sizes[-1] <= 10**12 > abs(value)):
        return 0
    # The median is that of the arcs, where most edges count twice.
    typical = min(sizes[3 * len(sizes) // 4], max(0, *numbers))
    return Fraction(1e-9) * max(abs(value), Fraction(int(np.max(k)) * typical))


def check_proof(G, k, variant, **settings):
    """Return the status, or None for a refusal."""
    H = exactly(G)
    best = naive.optimum(H, k, **variant)
    assume(best is not None)
    try:
        result = mwcis.solve(G, k, **variant, **settings)
    except mwcis.InputError as error:
        assume("does not cover" not in str(error))
        assert "drown" in str(error)  # noqa: PT017
        return None
    value = naive.value(H, result.nodes, variant.get("objective", "induced"))
    assert result.value == float(value)
    assert best <= max(Fraction(result.bound), value) + promised(G, k, value)
    assert result.status in ("optimal", "precision_limit", "heuristic")
    assert result.status != "optimal" or result.bound == result.value
    return result.status


def renumbered(G, draw):
    for *_, data in G.edges(data=True):
        data["weight"] = draw()
    for _, data in G.nodes(data=True):
        data["score"] = draw()
    return G


def with_noise(rng, spread):
    return rng.gauss(0, 1) * 10.0 ** rng.uniform(0, spread)


@pytest.mark.parametrize("method", [*OWN_PROOFS, "greedy"])
@given(naive.problems(), st.integers(-250, 250), st.integers(0, 11), st.integers(0, 999))
def test_weights_that_span_many_magnitudes(method, problem, exponent, spread, seed):
    G, k, variant = problem
    rng = random.Random(seed)
    renumbered(G, lambda: with_noise(rng, spread) * 10.0**exponent)
    check_proof(G, k, variant, method=method)


@pytest.mark.parametrize("method", OWN_PROOFS)
@given(naive.problems(), st.integers(2, 11), st.integers(0, 999))
def test_large_whole_weights_that_differ_by_little_are_solved_exactly(
    method, problem, digits, seed
):
    G, k, variant = problem
    rng = random.Random(seed)
    large = [0, *(sign * rng.randrange(10**digits // 2, 10**digits) for sign in (1, 1, -1))]
    large.append(-large[1])
    renumbered(G, lambda: rng.choice(large) + rng.randint(-1, 1))
    assert check_proof(G, k, variant, method=method) == "optimal"


@pytest.mark.parametrize("method", OWN_PROOFS)
@given(naive.problems(), st.integers(0, 16), st.integers(0, 999))
def test_large_weights_that_cancel(method, problem, exponent, seed):
    G, k, variant = problem
    rng, large = random.Random(seed), 10.0**exponent
    renumbered(G, lambda: rng.gauss(0, 1e-3))
    G.add_edge(next(iter(G)), "big", weight=large + rng.gauss(0, 1e-3))
    G.nodes["big"]["score"] = -large + rng.gauss(0, 1e-3)
    check_proof(G, k, variant, method=method)


@pytest.mark.parametrize("method", OWN_PROOFS)
@given(naive.problems(), st.integers(3, 10), st.sampled_from([0.1, 0.7]), st.integers(0, 999))
def test_penalties_cost_no_precision_however_many(method, problem, exponent, share, seed):
    G, k, variant = problem
    rng = random.Random(seed)
    renumbered(G, lambda: -(10.0**exponent) if rng.random() < share else rng.gauss(0, 1))
    assert check_proof(G, k, variant, method=method) != "precision_limit"


@pytest.mark.parametrize("method", ["backes", "dcut"])
@settings(max_examples=40)
@given(naive.problems(), st.integers(0, 14), st.sampled_from([0.1, 0.7]), st.integers(0, 999))
def test_an_integer_program_claims_no_more_than_scip_sees(method, problem, exponent, share, seed):
    G, k, variant = problem
    rng = random.Random(seed)
    renumbered(G, lambda: -(10.0**exponent) if rng.random() < share else rng.gauss(0, 1))
    assume((best := naive.optimum(G, k, **variant)) is not None)
    try:
        result = mwcis.solve(G, k, method=method, presolve=False, **variant)
    except mwcis.InputError:
        assume(False)
    assert result.bound >= best - 1e-5 * max(abs(best), 1)


def two_paths(weights, rival):
    G = nx.Graph()
    for name, path in enumerate((weights, rival)):
        ends = pairwise((name, i) for i in range(len(path) + 1))
        G.add_weighted_edges_from((u, v, w) for (u, v), w in zip(ends, path, strict=True))
    return G


@pytest.mark.parametrize("method", [*OWN_PROOFS, "dcut"])
@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([1, 1e-3, 2.0**-20]))
def test_two_long_sums_that_differ_in_their_last_place(method, seed, unit):
    rng = random.Random(seed)
    weights = [rng.randrange(50_000_000, 99_000_000) for _ in range(30)]
    rival = rng.sample(weights, 30)
    rival[0] += 1
    assume(unit != 2.0**-20 or method != "dcut")
    result = mwcis.solve(
        two_paths([w * unit for w in weights], [w * unit for w in rival]), 31, method=method
    )
    assert ({path for path, _ in result.nodes}, result.status) == ({1}, "optimal")


def test_a_gain_of_one_counts_in_a_sum_beyond_a_trillion():
    weights = [10**11 - v % 7 for v in range(50)]
    result = mwcis.solve(two_paths(weights, [*weights[:-1], weights[-1] + 1]), 51)
    assert (result.value, result.status) == (sum(weights) + 1, "optimal")


@pytest.mark.parametrize("method", [*OWN_PROOFS, "backes", "dcut"])
def test_where_doubles_give_no_proof_the_status_says_so(method):
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 1e6 + 2**0.5 / 1e3), (1, 2, 0.001), (2, 3, 0.001 * math.e)])
    G.nodes[0]["score"] = -1e6
    nx.set_node_attributes(G, dict.fromkeys((1, 2, 3), -0.0001 * math.pi), "score")
    result = mwcis.solve(G, 3, method=method)
    assert result.status == "precision_limit"
    assert result.value < result.bound < result.value + 1e-6


def test_a_value_near_zero_in_a_large_ordinary_graph_is_proved():
    G = naive.random_graph(300, 1500, seed=0)
    nx.set_node_attributes(G, -mwcis.solve(G, 12).value / 12, "score")
    result = mwcis.solve(G, 12)
    assert (result.status, result.value) == ("optimal", pytest.approx(0, abs=1e-12))


@pytest.mark.parametrize("method", [*OWN_PROOFS, "backes", "dcut", "cohen"])
@settings(max_examples=60)
@given(naive.problems(), st.sampled_from([0, -1e-9, 1e-9]), st.integers(0, 999))
def test_an_optimum_at_or_near_zero_is_proved(method, problem, tiny, seed):
    G, k, variant = problem
    assume(not variant.get("rooted") or method != "cohen")
    rng = random.Random(seed)
    renumbered(G, lambda: rng.choice([0, 0, tiny, -1, -1]) * rng.random())
    options = {} if method in OWN_PROOFS else {"presolve": False}
    assume(status := check_proof(G, k, variant, method=method, **options))
    assert status == "optimal"


def test_the_search_closes_what_scip_leaves_of_an_optimum_of_zero():
    G = two_paths([-(0.5**0.5), -1 / math.e], [1e-9 * math.pi, -1])
    G.nodes[1, 0]["score"] = -1
    result = mwcis.solve(G, (1, 2), method="backes", presolve=False)
    assert (result.value, result.status) == (0, "optimal")
    assert "closing_branches" in result.statistics


def path_with(weights):
    n = len(weights) + 1
    return sparse.diags_array([weights], offsets=[1], shape=(n, n))


@pytest.mark.parametrize("objective", ["induced", "chosen"])
@pytest.mark.parametrize(("length", "score"), [(200_000, -0.1), (50_000, -1e-4)])
def test_a_long_path_is_proved(objective, length, score):
    weights = np.random.default_rng(1).normal(size=length)
    scores = np.full(len(weights) + 1, score)
    result = mwcis.solve(path_with(weights), None, score=scores, objective=objective)
    sums = np.r_[0, np.cumsum(weights + score)]
    best = score + (sums - np.minimum.accumulate(sums)).max()
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=1e-9))


def test_the_dynamic_program_proves_a_long_sum():
    k, weights = 40_000, np.random.default_rng(1).normal(size=40_010)
    scores = np.full(len(weights) + 1, -1e-4)
    result = mwcis.solve(path_with(weights), k, score=scores, method="dp")
    best = max(math.fsum(weights[i : i + k - 1]) for i in range(13)) - k * 1e-4
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=1e-9))


def test_the_unused_edges_of_a_dense_graph_cost_no_precision():
    n, rng = 800, np.random.default_rng(0)
    costs = sparse.coo_array(np.triu(1 + rng.random((n, n)), 1))
    result = mwcis.solve(-costs, None, score=rng.random(n), objective="chosen")
    assert (result.status, len(result.nodes)) == ("optimal", 1)


@given(st.integers(2, 60), st.integers(0, 12), st.integers(0, 999))
def test_the_reductions_know_the_error_of_their_sums(n, spread, seed):
    rng = random.Random(seed)
    G = renumbered(nx.gnm_random_graph(n, 2 * n, seed), lambda: abs(with_noise(rng, spread)))
    problem = Problem.from_networkx(G).sized(1, n)
    graph = Presolve(problem, Stop().counter).graph
    kept = np.isin(np.arange(problem.n), graph.spare_vertices())
    terms = [*problem.scores[kept], *problem.weights[kept[problem.tails]] / 2]
    assert abs(Fraction(graph.spare_value) - sum(map(Fraction, terms))) <= graph.sum_error


@given(
    st.lists(st.integers(-(10**8), 10**8), min_size=1, max_size=30),
    st.sampled_from([1, 7, 1e-4, 1e-9, 1e9, 1e-200]),
)
def test_a_common_unit_is_found_and_keeps_every_multiple(multiples, size):
    assume(divisor := math.gcd(*multiples))
    values = np.array(multiples, float) * size
    unit = find_unit(values)
    assert unit.integral
    assert unit.measure(values).tolist() == [multiple // divisor for multiple in multiples]


@given(st.lists(st.floats(-1e100, 1e100), min_size=1, max_size=20))
def test_measuring_errs_by_no_more_than_is_derived(values):
    unit = find_unit(np.array(values))
    assume(unit.size > 1e-200)
    for value, measured in zip(values, unit.measure(np.array(values)).tolist(), strict=True):
        exact = Fraction(value) / Fraction(unit.size)
        allowed = 2 * tolerances.NEAR_MULTIPLE * abs(exact)
        if not unit.integral:
            allowed += min(max(abs(exact), unit.floor), 1) * 2.0**-tolerances.KEPT_BITS
        assert abs(Fraction(measured) - exact) <= allowed


@given(st.lists(st.tuples(st.integers(0, 2), st.floats(-1e60, 1e60)), min_size=1))
def test_grouped_sums_are_correctly_rounded(rows):
    groups, terms = map(np.array, zip(*rows, strict=True))
    expected = [math.fsum(terms[groups == group]) for group in range(groups.max() + 1)]
    assert sums_by(groups, terms, 0).tolist() == expected
