"""Each bound and each fixing rule on one subproblem, against the enumeration of its sets."""

import math
from dataclasses import replace
from random import Random

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mwcis
from mwcis.model.arguments import sizes
from mwcis.model.problem import Overlap, Problem
from mwcis.search.bounds._stepwise import Stepwise
from mwcis.search.bounds._subproblem import Rule

ROWS = [Rule(0), Rule.DEGREE_ROWS, Rule.TRIANGLE_ROWS, Rule.DEGREE_ROWS | Rule.TRIANGLE_ROWS]
ERROR = 1e-7


class Case:
    """A subproblem, beside the value of every set that meets its decisions."""

    def __init__(self, G, k, variant, rows=ROWS[-1], overlap=()):
        self.G, self.labels = G, list(G)
        self.problem = Problem.from_networkx(G, **variant).sized(*sizes(k))
        if overlap:
            limit = Overlap(np.array(sorted(overlap), np.int32), 1)
            self.problem = replace(self.problem, overlaps=(limit,))
        self.sub = Stepwise(self.problem, rows)
        objective, unit = variant.get("objective", "induced"), self.problem.unit.size
        self.values = {
            frozenset(map(self.labels.index, nodes)): naive.value(G, nodes, objective) / unit
            for nodes in naive.feasible_sets(G, k, **variant)
        }
        self.keep(lambda vertices: len(vertices.intersection(overlap)) <= 1)

    def keep(self, condition):
        self.values = {S: value for S, value in self.values.items() if condition(S)}

    def decide(self, v, choice):
        if choice == "root" and self.problem.rooted and self.problem.roots[v]:
            try:
                self.sub.fix_root(v)
            except ValueError:
                return
            self.keep(lambda S: v in S and self.is_root(v, S))
        else:
            (self.sub.fix_out if choice == "out" else self.sub.fix_in)(v)
            self.keep(lambda S: (v in S) != (choice == "out"))

    def is_root(self, v, vertices):
        nodes = {self.labels[u] for u in vertices}
        return naive.reached(self.G, nodes, self.labels[v], True) == nodes

    @property
    def optimum(self):
        return max(self.values.values(), default=-math.inf)

    def check_kept(self, above=-math.inf):
        """Every set worth more is still possible."""
        chosen, free = self.sub.chosen, self.sub.free
        for vertices, value in self.values.items():
            if value > above + ERROR:
                assert not self.sub.infeasible
                assert chosen <= vertices <= chosen | free


@st.composite
def cases(draw, disconnected=True):
    """A subproblem some decisions down, whose multipliers are inherited, tuned or arbitrary."""
    G, k, variant = draw(naive.problems(disconnected=disconnected))
    overlap = draw(st.sets(st.integers(0, len(G) - 1))) if draw(st.integers(0, 3)) == 3 else ()
    try:
        case = Case(G, k, variant, draw(st.sampled_from(ROWS)), overlap)
    except mwcis.InfeasibleError:
        assume(False)
    for _ in range(draw(st.integers(0, 2))):
        assume(case.sub.propagate())
        if draw(st.booleans()):
            case.sub.lagrangian_bound(target=-1e6)
        v = draw(st.sampled_from(sorted(case.sub.free)))
        case.decide(v, draw(st.sampled_from(["in", "out", "root"])))
    assume(case.sub.propagate() and case.values)
    if draw(st.integers(0, 2)) == 2:
        case.sub.scatter_multipliers(Random(draw(st.integers(0, 99))), draw(st.floats(0, 5)))
    case.bound = case.sub.lagrangian_bound(draw(st.sampled_from([math.inf, case.optimum])))
    return case


def cutoff_for(case, data):
    """Just under one of the best values, where a rule is at its sharpest."""
    return data.draw(st.sampled_from(sorted(case.values.values())[-4:])) - 10 * ERROR


@given(naive.problems(), st.data())
def test_propagation_keeps_every_set(problem, data):
    overlap = data.draw(st.sets(st.integers(0, len(problem[0]) - 1)))
    try:
        case = Case(*problem, overlap=overlap)
    except mwcis.InfeasibleError:
        assume(False)
    while case.sub.propagate():
        case.check_kept()
        assert not (case.sub.chosen & overlap and case.sub.free & overlap)
        v = data.draw(st.sampled_from(sorted(case.sub.free)))
        case.decide(v, data.draw(st.sampled_from(["in", "out", "root"])))
    case.check_kept()


@given(cases())
def test_the_lagrangian_bound_holds_for_each_set(case):
    profits, chosen = case.sub.profits, case.sub.chosen
    ranked = sorted(profits.values(), reverse=True)
    low, high = max(case.problem.low - len(chosen), 0), case.problem.high - len(chosen)
    constant = case.bound - max(sum(ranked[:size]) for size in range(low, high + 1))
    for vertices, value in case.values.items():
        assert value <= constant + sum(profits[v] for v in vertices - chosen) + ERROR


@given(cases(disconnected=False), st.floats(-6, 6), st.booleans())
def test_the_dual_ascent_is_a_bound_for_any_size_multiplier(case, offset, to_the_end):
    cutoff = case.optimum - (1e6 if to_the_end else 0)
    multiplier = case.sub.size_multiplier + offset * case.problem.unit.typical
    assert case.sub.dual_ascent(multiplier, cutoff) >= case.optimum - ERROR
    assert case.sub.dual_ascent(case.sub.size_multiplier, cutoff) <= case.bound + ERROR


@given(cases(disconnected=False))
def test_fixing_by_distance_keeps_every_set(case):
    case.sub.fix_by_distance()
    case.check_kept()


@given(cases(), st.data())
def test_fixing_by_neighbours_keeps_the_sets_above_the_cutoff(case, data):
    cutoff = cutoff_for(case, data)
    case.sub.fix_by_neighbours(cutoff)
    case.check_kept(above=cutoff)


@given(cases(disconnected=False), st.floats(-2, 0), st.data())
def test_fixing_by_paths_keeps_the_sets_above_the_cutoff(case, offset, data):
    cutoff = cutoff_for(case, data)
    case.sub.dual_ascent(case.sub.size_multiplier + offset * case.problem.unit.typical, cutoff)
    case.sub.fix_by_paths(cutoff)
    case.check_kept(above=cutoff)


def scored_path(*scores, k, **variant):
    G = nx.path_graph(len(scores))
    nx.set_edge_attributes(G, 0, "weight")
    nx.set_node_attributes(G, dict(enumerate(scores)), "score")
    case = Case(G, k, variant)
    assert case.sub.propagate()
    return case


def test_degree_rows_prove_a_clique():
    G = nx.complete_graph(8)
    nx.set_edge_attributes(G, 1, "weight")
    bounds = []
    for rows in ROWS[:2]:
        case = Case(G, 3, {}, rows)
        case.sub.propagate()
        bounds.append(case.sub.lagrangian_bound(target=case.optimum))
    assert bounds == pytest.approx([10.5, 3], abs=0.1)


def test_triangle_rows_see_that_the_leaves_of_a_star_repel_each_other():
    G = nx.complete_graph(7)
    nx.set_edge_attributes(G, {edge: 1 if 0 in edge else -1 for edge in G.edges}, "weight")
    bounds = []
    for rows in Rule(0), Rule.TRIANGLE_ROWS:
        case = Case(G, 3, {}, rows)
        case.sub.propagate()
        bounds.append(case.sub.lagrangian_bound(target=case.optimum))
    assert case.optimum - ERROR <= bounds[1] < bounds[0] - 0.1


def test_the_dual_ascent_charges_for_the_way_between_two_prizes():
    case = scored_path(5, -1, -9, -1, 5, k=(1, 5))
    assert case.sub.lagrangian_bound() == 10
    assert case.sub.dual_ascent(0, -100) == case.optimum == 5


def test_fixing_by_distance_removes_what_is_too_far():
    case = scored_path(*[1] * 7, k=3, include=[3])
    case.sub.fix_by_distance()
    assert case.sub.free == {1, 2, 4, 5}


def test_fixing_by_neighbours_fixes_both_ways():
    case = scored_path(9, 1, 2, -9, k=2)
    assert case.sub.lagrangian_bound() == 11
    case.sub.fix_by_neighbours(cutoff=9.5)
    assert (case.sub.chosen, case.sub.free) == ({0}, {1, 2})


def test_fixing_by_paths_removes_what_lies_behind_a_barrier():
    case = scored_path(1, 1, -9, 0, 1, k=(1, 5), include=[0])
    case.sub.lagrangian_bound()
    case.sub.dual_ascent(0, 1.5)
    case.sub.fix_by_paths(cutoff=1.5)
    assert (case.sub.chosen, case.sub.free) == ({0, 1}, set())


def test_a_step_out_of_order_is_refused():
    with pytest.raises(ValueError, match="needs dual_ascent"):
        scored_path(1, 2, k=1).sub.fix_by_paths(0)
