"""What the rules may spend."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from mwcis.model._graph import Graph
from mwcis.model.problem import Problem
from mwcis.presolve import _rules
from mwcis.presolve._shrinking import ShrinkingGraph
from mwcis.presolve.budget import Budget
from mwcis.presolve.reduction import reduce
from mwcis.runtime._counter import WorkCounter


def steiner(G, terminals, costs):
    G, random = nx.convert_node_labels_to_integers(G), np.random.default_rng(0)
    nx.set_edge_attributes(G, {e: -int(random.integers(*costs)) for e in G.edges}, "weight")
    include = random.choice(len(G), terminals, replace=False).tolist()
    problem = Problem.from_networkx(G, objective="chosen", include=include).sized(1, len(G))
    return ShrinkingGraph(Graph(problem), counter := WorkCounter(math.inf)), counter


def test_a_pass_that_removes_nothing_ends_after_a_sample():
    graph, counter = steiner(nx.complete_graph(80), 20, (10, 12))
    _rules.bypass_by_walks(graph.copy(unlimited := WorkCounter(math.inf)))
    Budget(graph, counter).run(_rules.bypass_by_walks)
    assert 3 * counter.steps < unlimited.steps


def test_a_rule_that_does_not_pay_sits_out_ever_longer():
    graph, counter = steiner(nx.complete_graph(5), 2, (10, 12))
    rounds = []

    def useless(_):
        counter.add(10)
        rounds.append(budget.round)

    for _ in range(100):
        budget = Budget(graph, counter)
        budget.run(useless)
        graph.history = budget.history()
    assert np.diff(rounds).tolist() == [2, 4, 8, 16, 32, 32]


@pytest.mark.parametrize(("rounds", "worth", "extends"), [(1, None, 0), (5, None, 0), (1, 1e5, 1)])
def test_the_extension_waits_until_a_caller_offers_more(rounds, worth, extends):
    graph, counter = steiner(nx.grid_2d_graph(20, 20), 30, (1, 100))
    removed = Counter()
    for _ in range(rounds):
        reduce(graph, counter, removed, worth)
    assert (removed["bypass_by_extension"] > 0) == extends


def test_a_copy_is_reduced_alike_whatever_was_done_to_other_copies():
    graph, counter = steiner(nx.grid_2d_graph(20, 20), 30, (1, 100))
    reduce(graph, counter, Counter())
    outcomes = []
    for head_start in (0, 12345):
        counter, removed = WorkCounter(math.inf), Counter()
        counter.add(head_start)
        copy = graph.copy(counter)
        for _ in range(4):
            reduce(copy, counter, removed)
        outcomes.append((counter.steps - head_start, removed))
    assert outcomes[0] == outcomes[1]
