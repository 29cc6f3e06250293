"""The search's rules, alone and together, with no local search to hide a lost optimum."""

import gc
import math
import random
from dataclasses import replace

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mwcis
from mwcis._heur import LocalSearch
from mwcis.model._graph import Graph
from mwcis.model.arguments import sizes
from mwcis.model.problem import Overlap, Problem
from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.stop import Stop
from mwcis.search.bounds._subproblem import Rule
from mwcis.search.cutoffs import below_every_set
from mwcis.search.reach import reaches
from mwcis.search.tree._tree import Tree

EVERYTHING = ~Rule(0)
# Paths are found by the ascent, and the rounding uses them.
ALONE = [
    rule | Rule.DUAL_ASCENT if rule in Rule.PATH_FIXING | Rule.ROUNDING else rule for rule in Rule
]
RULE_SETS = [Rule(0), *ALONE, ~Rule.ROUNDING, EVERYTHING]
each_rule_set = pytest.mark.parametrize("rules", RULE_SETS, ids=lambda rules: str(rules.name))


def prepare(G, k, **variant):
    return Problem.from_networkx(G, **variant).sized(*sizes(k))


def bare_search(problem, above=None, **settings):
    """A search that starts with no set. Just under the optimum, every rule is at its sharpest."""
    local_search = LocalSearch(Graph(problem), WorkCounter(math.inf), np.zeros(1, np.int32), 0)
    cutoff = below_every_set(problem) if above is None else above / problem.unit.size - 1e-3
    return Tree(local_search, cutoff, **settings), local_search.best


def found_value(problem, above=None, **settings):
    tree, best = bare_search(problem, above, **settings)
    tree.run(10**15)
    assert tree.finished
    return None if best.vertices is None else best.value * problem.unit.size


def random_graph(seed, n, m, weight, score, directed=False):
    rng = random.Random(seed)
    G = nx.gnm_random_graph(n, m, seed, directed)
    nx.set_edge_attributes(G, {edge: weight(rng) for edge in G.edges}, "weight")
    nx.set_node_attributes(G, {v: score(rng) for v in G}, "score")
    return G


def nothing(rng):
    return 0


def normal(rng):
    return rng.gauss(0, 1)


def signs(rng):
    return rng.choice([-1, 1, 1])


def few_prizes(rng):
    return rng.choice([-2, -1, -1, 5])


# For each rule, a kind of graph on which it is sure to fire: edges, weights, scores and k.
BUILT_FOR = {
    Rule.DEGREE_ROWS: (60, signs, nothing, 4),
    Rule.TRIANGLE_ROWS: (60, signs, nothing, 6),
    Rule.NEIGHBOUR_FIXING: (35, normal, nothing, 5),
    Rule.DISTANCE_FIXING: (15, nothing, few_prizes, 4),
    Rule.DUAL_ASCENT: (17, nothing, few_prizes, 6),
    Rule.PATH_FIXING: (17, normal, few_prizes, 6),
}


@each_rule_set
@given(naive.problems(), st.booleans(), st.sampled_from([0, 1500, 1 << 20]))
def test_rules_keep_the_optimum_in_every_variant(rules, case, sharp, memory_limit):
    G, k, variant = case
    optimum = naive.optimum(G, k, **variant)
    try:
        problem = prepare(G, k, **variant)
    except mwcis.InfeasibleError:
        assert optimum is None
        return
    found = found_value(problem, optimum if sharp else None, rules=rules, memory_limit=memory_limit)
    assert found == pytest.approx(optimum, abs=1e-7)


@pytest.mark.parametrize("rule", BUILT_FOR, ids=lambda rule: rule.name)
def test_a_rule_fires_and_keeps_the_optimum(rule):
    m, weight, score, k = BUILT_FOR[rule]
    needs = Rule.DUAL_ASCENT if rule is Rule.PATH_FIXING else Rule(0)
    branches = dict.fromkeys([needs, needs | rule, ~Rule.ROUNDING], 0)
    for seed in range(12):
        G = random_graph(seed, 13, m, weight, score)
        optimum, problem = naive.optimum(G, k), prepare(G, k)
        for rules in branches:
            tree, best = bare_search(problem, optimum, rules=rules)
            tree.run(10**15)
            assert best.value * problem.unit.size == pytest.approx(optimum)
            branches[rules] += tree.branches
    assert branches[needs | rule] < branches[needs]


@pytest.mark.parametrize("rooted", [False, True])
@given(
    st.integers(0, 10**6),
    st.sampled_from([35, 50, 90]),
    st.sampled_from([nothing, normal, signs]),
    st.sampled_from([nothing, normal, few_prizes]),
    st.sampled_from([4, 8, (3, 9)]),
)
def test_all_rules_agree_with_few_on_graphs_too_large_to_enumerate(rooted, seed, m, w, score, k):
    G = random_graph(seed, 24, m + 20 * rooted, w, score, directed=rooted)
    try:
        problem = prepare(G, k, rooted=rooted)
    except mwcis.InfeasibleError:
        assume(False)
    optimum = found_value(problem, rules=Rule.DISTANCE_FIXING)
    assert found_value(problem, optimum, rules=~Rule.ROUNDING) == pytest.approx(optimum, abs=1e-7)


@given(naive.problems(), st.data())
def test_overlap_limits_keep_the_optimum(case, data):
    G, k, variant = case
    groups = st.lists(st.integers(0, len(G) - 1), min_size=1, unique=True)
    limits = data.draw(st.lists(st.tuples(groups, st.integers(1, 3)), min_size=1, max_size=3))
    labels, sets = list(G), naive.feasible_sets(G, k, **variant)
    assume(sets)
    values = [
        naive.value(G, nodes, variant["objective"])
        for nodes in sets
        if all(sum(labels[v] in nodes for v in group) <= limit for group, limit in limits)
    ]
    overlaps = tuple(Overlap(np.array(group, np.int32), limit) for group, limit in limits)
    problem = replace(prepare(G, k, **variant), overlaps=overlaps)
    optimum = max(values, default=None)
    assert found_value(problem, optimum, rules=~Rule.ROUNDING) == pytest.approx(optimum, abs=1e-7)


@given(naive.problems())
def test_the_bound_is_valid_after_every_branch(case):
    G, k, variant = case
    optimum = naive.optimum(G, k, **variant)
    assume(optimum is not None)
    problem = prepare(G, k, **variant)
    tree, best = bare_search(problem, rules=~Rule.ROUNDING)
    while not tree.finished:
        tree.run(1)
        assert problem.unit.round_down(tree.bound) * problem.unit.size >= optimum - 1e-7
    assert tree.bound <= problem.unit.tolerance.cutoff_above(best.value)


@given(naive.problems())
def test_survivors_hold_every_set_that_is_better_than_the_best_found(case):
    G, k, variant = case
    sets = naive.feasible_sets(G, k, **variant)
    assume(sets)
    problem = prepare(G, k, **variant)
    values = {nodes: naive.value(G, nodes, variant["objective"]) for nodes in sets}
    above = sorted(values.values())[-3:][0]
    tree, best = bare_search(problem, above, rules=~Rule.ROUNDING)
    alive = {v for v, flag in zip(G, tree.survivors(), strict=True) if flag}
    for nodes, value in values.items():
        assert value <= tree.bound * problem.unit.size + 1e-7
        assert nodes <= alive or value < above or value <= best.value * problem.unit.size + 1e-7


@given(naive.problems(), st.sampled_from([-1, -1e-4, 0, 1e-4, 1]))
def test_reaches_agrees_with_enumeration(case, margin):
    G, k, variant = case
    optimum = naive.optimum(G, k, **variant)
    assume(optimum is not None)
    answer = reaches(prepare(G, k, **variant), optimum + margin, 10**12, Stop())
    assert answer.reached is (margin <= 0)


def test_reaches_is_undecided_within_a_small_budget_whatever_the_clock():
    problem = prepare(random_graph(0, 80, 400, lambda rng: 1, nothing), 9)
    optimum = mwcis.solve(problem.source.graph, 9).value
    stops = [Stop(), Stop()]
    assert [reaches(problem, optimum + 1, 50_000, stop).reached for stop in stops] == [
        None,
        None,
    ]
    assert stops[0].counter.steps == stops[1].counter.steps < 1_000_000


def test_reaches_stops_at_the_first_set_that_will_do():
    problem = prepare(random_graph(0, 80, 400, lambda rng: 1, nothing), 9)
    stop = Stop()
    assert reaches(problem, 9, 10**12, stop).reached
    assert stop.counter.steps < 10_000


def test_a_reweighted_problem_shares_its_arrays_and_answers_for_the_new_weights():
    G, H = (random_graph(3, 12, 25, weight, normal) for weight in (signs, normal))
    problem, other = prepare(G, 5), prepare(H, 5)
    changed = problem.reweighted(other.weights * other.unit.size, other.scores * other.unit.size)
    assert changed.heads is problem.heads
    optimum = naive.optimum(H, 5)
    assert reaches(changed, optimum, 10**12, Stop()).reached is True
    assert reaches(changed, optimum + 1e-6, 10**12, Stop()).reached is False


def test_an_unfinished_search_in_a_reference_cycle_is_collected():
    problem = prepare(random_graph(0, 80, 400, lambda rng: 1, nothing), 9)
    for _ in range(4):
        tree, _ = bare_search(problem)
        tree.run(300_000)
        assert not tree.finished
        cycle = [tree]
        cycle.append(cycle)
        del tree, cycle
        assert gc.collect()
