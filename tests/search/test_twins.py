"""A rooted problem whose directions make no difference is solved without them."""

import naive
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mwcis
from mwcis.model.problem import Problem


@given(naive.problems(rooted=False, disconnected=False), st.booleans(), st.data())
def test_arcs_both_ways_give_the_optimum_for_any_roots(problem, chosen, data):
    G, k, variant = problem
    roots = data.draw(st.none() | st.sets(st.sampled_from(list(G)), min_size=1, max_size=3))
    variant = (
        variant | {"rooted": True, "roots": roots} | ({"objective": "chosen"} if chosen else {})
    )
    naive.check_exact(G.to_undirected().to_directed(), k, variant)


@pytest.mark.parametrize("roots", [None, [0], [5, 20]])
def test_a_steiner_problem_is_reduced_like_its_twin(roots):
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))
    nx.set_edge_attributes(G, {(u, v): -1 - u * v % 7 for u, v in G.edges}, "weight")
    terminals = list(range(5, 144, 9))
    rooted = mwcis.solve(
        G.to_directed(), None, objective="chosen", include=terminals, rooted=True, roots=roots
    )
    twin = mwcis.solve(G, None, objective="chosen", include=terminals + [0] * (roots == [0]))
    assert rooted.value == twin.value
    assert rooted.statistics["removed_vertices"] > 0
    assert rooted.statistics["steps"] < 1.5 * twin.statistics["steps"]
    assert rooted.root in (roots or G)


def test_a_dearer_way_back_keeps_the_directions():
    G = nx.DiGraph([(0, 1, {"weight": -1}), (1, 0, {"weight": -2})])
    problem = Problem.from_networkx(G, objective="chosen", rooted=True).sized(2, 2)
    assert problem.undirected_twin() is None
