"""Forests and budgets, against the enumeration of all sets."""

import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import hasty
import networkx as nx
import numpy as np
import pytest
from pyscipopt import Model, quicksum

import mwcis
from mwcis.heuristics.methods import start_local_search
from mwcis.methods import METHODS
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search.pricing.branching import Pricing


def worth(G, nodes, objective, components=1, rooted=False, connected=True):
    part = G.subgraph(nodes)
    total = sum(score for _, score in part.nodes(data="score"))
    if rooted:
        if not any(len(nx.descendants(part, v)) == len(nodes) - 1 for v in nodes):
            return -math.inf
    elif connected and (spare := components - nx.number_connected_components(part)) < 0:
        return -math.inf
    if objective == "incident":
        return total + sum(w for u, v, w in G.edges(data="weight") if u in nodes or v in nodes)
    weights = [w for *_, w in part.edges(data="weight")]
    if objective == "induced":
        return total + sum(weights)
    if connected:
        tree = sorted(w for *_, w in nx.maximum_spanning_tree(part).edges(data="weight"))
        total += sum(min(w, 0) for w in tree[spare:])
    return total + sum(max(w, 0) for w in weights)


def random_case(seed):
    """A graph, a size and the other keywords. Costs are fractions, so the twin's sums are exact."""
    rng = random.Random(seed)
    n, rooted = rng.randint(2, 9), rng.random() < 0.15
    G = nx.gnm_random_graph(n, rng.randint(1, 2 * n), seed, directed=rooted)
    scale, low, high = rng.choice([1, 1, 0.37, 1e9]), *rng.choice([(-6, 0), (0, 0), (-5, 5)])
    noise = rng.choice([0, 0, 1])
    for *_, data in G.edges(data=True):
        data["weight"] = scale * rng.randint(low, high) * (1 + noise * rng.random())
    unit = rng.choice([1, 1, Fraction(1, 10), Fraction(1, 3), 10**14, Fraction(1, 10**200)])
    for _, data in G.nodes(data=True):
        exact = unit * rng.choice(
            [rng.randint(0, 5), Fraction(rng.randrange(5 << 30), 1 << 30)][: 1 + noise]
        )
        data.update(score=scale * rng.randint(-6, 8), cost=float(exact), exact=exact)
    keywords = {"objective": rng.choice(["induced", "incident", "chosen"][: 3 - rooted])}
    if rooted:
        keywords["rooted"] = True
    elif rng.random() < 0.1:
        keywords["connected"] = False
    else:
        keywords["components"] = rng.choice([1, 2, 2, 3, 4])
    if keywords.get("components", 1) == 1 or rng.random() < 0.4:
        keywords["budget"] = unit * rng.randint(0, 14)
    fixed = rng.sample(list(G), min(n, rng.choice([0, 0, 1, 2, 4])))
    keywords |= {
        "include": fixed[: (len(fixed) + 2) // 2],
        "exclude": fixed[(len(fixed) + 2) // 2 :],
    }
    size = rng.randint(1, n)
    return G, rng.choice([None, None, size, (size, size + 2), (1, size)]), keywords


def feasible_sets(G, k, *, include, exclude, budget=math.inf, **kind):
    low, high = (1, len(G)) if k is None else k if isinstance(k, tuple) else (k, k)
    sets = (frozenset(c) for size in range(low, high + 1) for c in combinations(G, size))
    values = {
        nodes: worth(G, nodes, **kind)
        for nodes in sets
        if nodes >= set(include)
        and nodes.isdisjoint(exclude)
        and sum(G.nodes[v]["exact"] for v in nodes) <= budget
    }
    return {nodes: value for nodes, value in values.items() if value > -math.inf}


def close_to(value):
    return pytest.approx(value, rel=1e-8, abs=1e-8)


def is_whole(G):
    numbers = [
        *nx.get_node_attributes(G, "score").values(),
        *nx.get_edge_attributes(G, "weight").values(),
    ]
    return all(float(number).is_integer() for number in numbers)


def check_against_enumeration(seed):
    G, k, keywords = random_case(seed)
    values = feasible_sets(G, k, **keywords)
    if not values:
        with pytest.raises(mwcis.InfeasibleError):
            mwcis.solve(G, k, **keywords)
        return
    result, best = mwcis.solve(G, k, **keywords), max(values.values())
    assert (result.status, result.value) == ("optimal", close_to(best))
    assert values[result.nodes] == close_to(best)
    if keywords["objective"] == "chosen" and keywords.get("connected", True):
        assert nx.number_connected_components(result.subgraph()) <= keywords["components"]
    if k is None:
        assert all(
            values.get(result.nodes - {v}, -math.inf) < best or not is_whole(G)
            for v in result.nodes
        )
    start = min(values, key=values.get)
    for steps in 0, 300, 3000:
        early = mwcis.solve(G, k, step_limit=steps, start=start, **keywords)
        assert values[early.nodes] == close_to(early.value)
        assert early.bound >= best - 1e-8 * max(abs(best), 1)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_optimum_and_bounds_match_enumeration(first):
    for seed in range(first, first + 100):
        check_against_enumeration(seed)


def test_the_long_search_matches_enumeration(monkeypatch):
    hasty.hasten(monkeypatch)
    for seed in range(400, 550):
        check_against_enumeration(seed)


def check_pricing(seed):
    """Alone, it has to end at the optimum, with no bound below that on the way."""
    rng = random.Random(seed)
    G = nx.gnm_random_graph(40, rng.randint(35, 70), seed)
    dearest = rng.choice([0, 9])
    nx.set_edge_attributes(G, {edge: -rng.randint(0, dearest) for edge in G.edges}, "weight")
    for _, data in G.nodes(data=True):
        data.update(score=rng.choice([-7, -4, -1, rng.randint(1, 15)]), cost=rng.randint(0, 9))
    limit = rng.choice([{"components": rng.randint(2, 4)}, {"budget": rng.randint(10, 40)}])
    keywords = {"objective": "chosen", "include": rng.choice([[], [0]]), **limit}
    problem, stop = Problem.from_networkx(G, **keywords).sized(1, 40), Stop()
    if not problem.has_side_limits:
        return
    best = mwcis.solve(G, None, **keywords).value / problem.unit.size
    local_search = start_local_search(problem, stop, 0, None)
    pricing = Pricing(problem, stop, local_search)
    while pricing.open or pricing.present > -math.inf:
        pricing.run_until(pricing.steps + 1)
        assert pricing.bound >= best
    assert local_search.best.value == best


def test_pricing_alone_is_exact():
    for seed in (*range(60), 20281, 20419):  # In the last two, a rough solution ends the search.
        check_pricing(seed)


@pytest.mark.parametrize("seed", range(40))
def test_top_and_sweep_match_enumeration(seed):
    G, k, keywords = random_case(seed)
    sizes = range(1, len(G) + 1)
    by_size = {size: feasible_sets(G, size, **keywords).values() for size in sizes}
    results = mwcis.sweep(G, sizes, **keywords)
    assert {size: result.value for size, result in results.items()} == {
        size: close_to(max(values)) for size, values in by_size.items() if values
    }
    left = feasible_sets(G, k, **keywords)
    for result in mwcis.top(G, k, 3, max_overlap=1, **keywords) if left else ():
        assert result.value == close_to(max(left.values())) == left[result.nodes]
        own = result.nodes - set(keywords["include"])
        left = {nodes: x for nodes, x in left.items() if len(nodes & own) <= min(1, len(own) - 1)}


def path(costs):
    G = nx.path_graph(len(costs))
    nx.set_node_attributes(G, dict(enumerate(costs)), "cost")
    nx.set_node_attributes(G, 1, "score")
    return G


@pytest.mark.parametrize(
    ("costs", "budget", "size"),
    [
        ([0.1, 0.2, 0.7], 0.3, 2),
        ([0.1 + 0.2, 0.7], 0.3, 1),
        ([0.1, 0.2, 0.7], 0.2999999999, 1),
        ([0.1] * 31, 3, 30),
        ([1, 2, 4], 0.3 / 0.1, 2),
        ([math.pi, math.e, 9], math.pi + math.e, 2),
        ([math.pi, math.e, 9], math.pi + math.e - 1e-13, 1),
        ([0, 0, 1e-300, 0], 0, 2),
        ([5e-324, 5e-324, 1], 5e-324, 1),
        ([1e290, 1, 2, 1], 3, 2),
        ([2**52, 1, 1, 7], 2**52 + 1, 3),
        ([2**52, 2, 2**52], 2**52 + 1, 1),
        ([1e200, 2e200, 4e200], 3e200, 2),
        ([1, 2, 3], math.inf, 3),
        ([1, 2, 3], 10**400, 3),
        ([Decimal("0.1"), Decimal("0.2"), 1], Decimal("0.3"), 2),
        (np.float32([0.1, 0.2, 0.7]), 0.3, 2),
        ([0.3, 0.4, 0.7], np.float32(0.7), 2),
    ],
)
def test_costs_add_up_as_written(costs, budget, size):
    assert mwcis.solve(path(costs), None, weight=0, budget=budget).value == size


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        *(({"components": c}, "components=.* whole number") for c in (0, 1.5, "2", None, True)),
        *(({"budget": b}, "budget=.* at least 0") for b in (-1, math.nan, "3", True, [1])),
        ({"components": 2, "connected": False}, "contradicts connected=False"),
        ({"components": 2, "rooted": True}, "contradicts rooted=True"),
        ({"cost": "price"}, "without `budget`"),
        ({"budget": 3, "cost": "price"}, "no node has the attribute 'price'"),
        ({"budget": 3, "cost": None}, "nothing to limit"),
        ({"budget": 3, "cost": [1, 2, 3]}, "cost must name"),
        ({"budget": 3, "cost": {0: -1}}, "cost of node 0 is -1"),
        ({"budget": 3, "cost": {0: math.nan}}, "cost of node 0 is nan"),
        ({"budget": 3, "cost": {"a": 1}}, "cost is matched by its index"),
        ({"budget": 2**60, "cost": {0: 2**60, 1: 1}}, "common factor"),
        ({"budget": 3, "start": [0, 1, 2]}, "costs more than the budget"),
        ({"budget": 2, "cost": dict.fromkeys(range(5), 1), "start": [0, 1, 2]}, "the budget"),
        ({"components": 2, "start": [0, 2, 4]}, "more than 2 components"),
    ],
)
def test_bad_arguments_are_refused(keywords, message):
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.solve(path([1, 2, 3, 1, 1]).to_directed(), None, weight=0, **keywords)


@pytest.mark.parametrize("limit", [{"components": 2}, {"budget": 3}])
def test_each_method_covers_a_limit_or_names_it(limit, tmp_path):
    G, (name,) = path([1, 2, 3, 1]), limit
    for method in METHODS:
        if name in METHODS[method].covers:
            assert mwcis.solve(G, 2, weight=0, method=method, **limit).value == 2
        else:
            with pytest.raises(mwcis.InputError, match=f"does not cover `{name}`"):
                mwcis.solve(G, 2, weight=0, method=method, **limit)
    with pytest.raises(mwcis.InputError, match=f"write_model does not cover `{name}`"):
        mwcis.write_model(G, 2, tmp_path / "model.lp", weight=0, **limit)
    with pytest.raises(mwcis.InputError, match=f"relaxation_bound does not cover `{name}`"):
        mwcis.relaxation_bound(G, 2, "dcut", weight=0, **limit)


def test_costs_of_arrays_and_igraph():
    costs = [3, 1, 1, 3]
    array = nx.to_scipy_sparse_array(nx.path_graph(4))
    assert mwcis.solve(array, None, cost=costs, budget=2).nodes == {1, 2}
    with pytest.raises(mwcis.InputError, match="no costs"):
        mwcis.solve(array, None, budget=2)
    graph = pytest.importorskip("igraph").Graph([(0, 1), (1, 2), (2, 3)])
    graph.vs["cost"] = costs
    assert mwcis.solve(graph, None, weight=1, budget=2).nodes == {1, 2}


def test_costs_are_no_overlooked_scores(caplog):
    G = nx.path_graph(3)
    nx.set_node_attributes(G, 1, "cost")
    assert mwcis.solve(G, None, weight=1, budget=2).value == 1
    assert not caplog.records


@pytest.mark.parametrize("method", ["auto", "local-search"])
def test_a_stop_at_once_gives_a_set(method):
    apart = nx.disjoint_union_all(map(nx.path_graph, [2, 9, 3, 8, 4, 7]))
    result = mwcis.solve(apart, 24, weight=1, components=3, step_limit=0, method=method)
    assert result.value == 21
    G = path([1] * 10 + [8] * 10)
    G.nodes[15]["score"] = 100
    assert mwcis.solve(G, 9, weight=0, budget=17, step_limit=0, method=method).value == 9


def test_the_least_budget_for_a_size_is_told_from_a_smaller_one():
    G, rng = nx.gnm_random_graph(400, 800, 1), random.Random(0)
    for _, data in G.nodes(data=True):
        data.update(score=rng.randint(-9, 9), cost=rng.randint(1, 10))
    negated = {v: -cost for v, cost in G.nodes(data="cost")}
    least = -mwcis.solve(G, 30, weight=0, score=negated).value
    assert len(mwcis.solve(G, 30, weight=0, budget=least, step_limit=30_000_000).nodes) == 30
    with pytest.raises(mwcis.InfeasibleError, match="budget"):
        mwcis.solve(G, 30, weight=0, budget=least - 1, step_limit=30_000_000)


def test_a_callback_sees_feasible_sets():
    G, seen = nx.grid_2d_graph(8, 8), []
    rng = random.Random(0)
    for _, data in G.nodes(data=True):
        data.update(score=rng.gauss(-1, 3), cost=rng.randint(1, 9))
    result = mwcis.solve(G, None, weight=0, components=3, budget=40, callback=seen.append)
    assert seen[-1].value == result.value
    for shown in seen:
        assert nx.number_connected_components(shown.subgraph()) <= 3
        assert sum(G.nodes[v]["cost"] for v in shown.nodes) <= 40
        assert shown.bound >= result.value


def optimum_by_flows(G, k, objective, components, budget):
    """A compact integer program: each chosen vertex takes one unit of flow from some root."""
    model = Model()
    model.hideOutput()
    y, is_root = ({v: model.addVar(vtype="B") for v in G} for _ in range(2))
    arcs = G.to_directed()
    in_tree = {arc: model.addVar(vtype="B") for arc in arcs.edges}
    flow = {arc: model.addVar() for arc in arcs.edges}
    terms = [score * y[v] for v, score in G.nodes(data="score")]
    for v in G:
        model.addCons(is_root[v] + quicksum(in_tree[u, v] for u in G[v]) == y[v])
        model.addCons(quicksum(flow[u, v] - flow[v, u] for u in G[v]) >= y[v] - len(G) * is_root[v])
    for u, v, weight in G.edges(data="weight"):
        for end, other in (u, v), (v, u):
            model.addCons(flow[end, other] <= len(G) * in_tree[end, other])
            model.addCons(in_tree[u, v] + in_tree[v, u] <= y[end])
        counts = in_tree[u, v] + in_tree[v, u]
        if objective == "induced" or weight > 0:
            counts = model.addVar(vtype="B")
            model.addCons(counts >= y[u] + y[v] - 1)
            model.addCons(2 * counts <= y[u] + y[v])
        terms.append(weight * counts)
    model.addCons(quicksum(y.values()) == k if k else quicksum(y.values()) >= 1)
    model.addCons(quicksum(is_root.values()) <= components)
    model.addCons(quicksum(cost * y[v] for v, cost in G.nodes(data="cost")) <= budget)
    model.setObjective(quicksum(terms), "maximize")
    model.optimize()
    return round(model.getObjVal()) if model.getNSols() else None


@pytest.mark.parametrize("seed", range(12))
def test_middle_sizes_match_an_integer_program(seed):
    rng = random.Random(seed)
    G = nx.gnm_random_graph(20, rng.randint(18, 30), seed)
    objective, span = rng.choice([("chosen", (-9, 0)), ("induced", (0, 0)), ("induced", (-6, 4))])
    for *_, data in G.edges(data=True):
        data["weight"] = rng.randint(*span)
    for _, data in G.nodes(data=True):
        data.update(score=rng.choice([-4, -2, -1, rng.randint(1, 15)]), cost=rng.randint(0, 9))
    k, budget = rng.choice([None, None, 6, 11]), rng.choice([25, 45, 1000])
    limits = {"objective": objective, "components": rng.randint(1, 4), "budget": budget}
    try:
        value = mwcis.solve(G, k, **limits).value
    except mwcis.InfeasibleError:
        value = None
    assert value == optimum_by_flows(G, k, **limits)
