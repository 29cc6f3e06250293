"""Tree decompositions against their definitions, and the `treewidth` command."""

from itertools import combinations

import naive
import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import mwcis
from mwcis.cli import main
from mwcis.runtime.stop import UNLIMITED, Stop
from mwcis.treewidth._treedec import MinFill


def check_decomposes(G, found):
    tree = nx.empty_graph(len(found.bags))
    tree.add_edges_from((t, up) for t, up in enumerate(found.parent) if up is not None)
    assert nx.is_tree(tree)
    assert found.parent.count(None) == 1
    assert set().union(*found.bags) == set(G)
    assert all(any({u, v} <= bag for bag in found.bags) for u, v in G.edges())
    for v in G:
        assert nx.is_connected(tree.subgraph(t for t, bag in enumerate(found.bags) if v in bag))


def kind(bag, children):
    if len(children) == 1 and len(bag ^ children[0]) == 1:
        return "introduce" if bag > children[0] else "forget"
    return "join" if children == [bag, bag] else "leaf" if not children and len(bag) == 1 else None


def naive_min_fill(G):
    G, order = G.copy(), []

    def missing(v):
        return [pair for pair in combinations(G[v], 2) if not G.has_edge(*pair)]

    while G:
        order.append(min(G, key=lambda v: (len(missing(v)), G.degree(v), v)))
        G.add_edges_from(missing(order[-1]))
        G.remove_node(order[-1])
    return order


@given(st.integers(0, 10**6), st.integers(0, 90), st.booleans())
def test_updated_fill_counts_give_the_order_of_recounted_ones(seed, m, hub):
    G = nx.gnm_random_graph(30, m, seed)
    G.add_edges_from((7, v) for v in range(8, 30 * hub))
    eliminator = MinFill(30, *np.array(G.edges, np.int32).reshape(-1, 2).T.copy(), Stop().counter)
    assert eliminator.run(30, UNLIMITED)
    assert eliminator.order.tolist() == naive_min_fill(G)


@given(naive.graphs(most=12))
def test_plain_and_nice_decompositions_meet_their_definitions(G):
    found = mwcis.tree_decomposition(G)
    check_decomposes(G, found)
    check_nice_form(G, found)


@given(st.data(), st.integers(1, 9))
def test_the_nice_form_of_any_decomposition_meets_its_definition(data, count):
    """Bags may be empty, equal or nested, and a parent may come before or after its child."""
    bags, parent = [{"r"}], [None]
    for t in range(1, count):
        parent.append(data.draw(st.integers(0, t - 1)))
        offered = [*sorted(bags[parent[t]], key=repr), t, (t,), str(t)]
        bags.append(data.draw(st.sets(st.sampled_from(offered))))
    order = data.draw(st.permutations(range(count)))
    parent = [order.index(parent[t]) if t else None for t in order]
    G = nx.compose_all(map(nx.complete_graph, bags))
    check_nice_form(G, mwcis.TreeDecomposition([bags[t] for t in order], parent))


def check_nice_form(G, found):
    nice = found.nice()
    check_decomposes(G, nice)
    assert nice.width == found.width
    assert all(up > t for t, up in enumerate(nice.parent[:-1]))
    for t, bag in enumerate(nice.bags):
        children = [child for child, up in zip(nice.bags, nice.parent, strict=True) if up == t]
        assert nice.kinds[t] == kind(bag, children)


@pytest.mark.parametrize("build", [nx.path_graph, nx.star_graph])
def test_a_long_path_and_a_large_star(build):
    nice = mwcis.tree_decomposition(build(50_000)).nice()
    assert nice.width == 1
    assert nice.kinds.count("forget") >= 49_998


@pytest.mark.parametrize(
    ("bags", "parent", "message"),
    [
        (["ab", "bc"], [None, 0], "node coverage: 'd'"),
        (["ab", "bc", "d"], [None, 0, 1], "edge coverage: no bag holds both 'c' and 'd'"),
        (["ab", "cd", "bc"], [None, 0, 1], "coherence: node 'b'"),
        (["ab", "bc", "cd"], [None, 2, 1], "not a tree: the parents of bag 1 run in a cycle"),
        (["ab", "bc", "cd"], [None, None, 1], "not a tree: 2 bags have the parent None"),
        (["ab", "bc", "cd"], [None, 0, -1], "not a tree: the parent of bag 2 is -1"),
        (["ab", "bc", "cd"], [None, 0], "not a tree: it has 3 bags and 2 parents"),
        (["abcdx"], [None], "holds 'x', which is not a node"),
        (None, None, "decomposition needs .bags"),
    ],
)
def test_a_faulty_decomposition_is_refused_by_its_property(bags, parent, message):
    own = mwcis.TreeDecomposition(bags, parent)
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.solve(nx.path_graph("abcd"), 2, weight=1, method="dp", decomposition=own)


def treewidth_command(tmp_path, text):
    (tmp_path / "graph").write_text(text)
    return CliRunner().invoke(main, ["treewidth", str(tmp_path / "graph")])


def test_the_command_prints_a_td_for_a_gr(tmp_path):
    done = treewidth_command(
        tmp_path, "c a triangle and one more\np tw 4 4\n1 2\n2 3\nc\n3 1\n1 1\n"
    )
    assert (done.exit_code, done.stdout) == (0, "s td 2 3 4\nb 1 4\nb 2 1 2 3\n1 2\n")


def test_the_command_names_the_nodes_of_an_edge_list(tmp_path):
    done = treewidth_command(tmp_path, "x y\n")
    assert done.stdout == "c vertex 1 is 'x'\nc vertex 2 is 'y'\ns td 1 2 2\nb 1 1 2\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p tw 3 2\n1 2\n", "announces 2 edges but holds 1"),
        ("p tw 3 1\n1 4\n", "line 2: '1 4' is not two vertices from 1 to 3"),
        ("p tw three 1\n", "line 1: 'p tw three 1' is not 'p tw', the number"),
    ],
)
def test_the_command_refuses_a_faulty_gr(tmp_path, text, message):
    done = treewidth_command(tmp_path, text)
    assert done.exit_code == 2
    assert message in done.stderr
