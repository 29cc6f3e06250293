"""Forests and budgets, against the enumeration of all sets."""

import math
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from pyscipopt import Model, quicksum

import mwcis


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
    start = min(values, key=values.get)
    for steps in 0, 300, 3000:
        early = mwcis.solve(G, k, step_limit=steps, start=start, **keywords)
        assert values[early.nodes] == close_to(early.value)
        assert early.bound >= best - 1e-8 * max(abs(best), 1)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_optimum_and_bounds_match_enumeration(first):
    for seed in range(first, first + 100):
        check_against_enumeration(seed)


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
