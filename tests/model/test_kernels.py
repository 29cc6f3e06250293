"""The small kernels against twins that follow the definitions."""

import math

import naive
import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from mwcis.model import tolerances
from mwcis.model._arcs import equals_transpose, read_plain_arcs
from mwcis.model._divisor import common_divisor
from mwcis.model._graph import widest_source
from mwcis.model.arrays import OUT
from mwcis.model.problem import Problem


@given(naive.graphs(classes=[nx.DiGraph]), st.data())
def test_traversals_match_reachability(G, data):
    labels, problem = list(G), Problem.from_networkx(G, rooted=True)
    blocked = np.array([data.draw(st.integers(0, 3)) == 0 for _ in labels])
    sources = np.array(data.draw(st.permutations(range(len(G)))), np.int32)
    usable = {v for v, flag in zip(labels, blocked, strict=True) if not flag}
    reach = {s: naive.reached(G, usable, labels[s], True) for s in sources if not blocked[s]}
    first = [next((s for s in reach if v in reach[s]), -1) for v in labels]
    assert problem.reached_from(sources, OUT, blocked).tolist() == first

    arrays = problem.indptr, problem.heads, problem.ways, blocked.view(np.uint8)
    source, most = widest_source(*arrays, sources, len(G) + 1)
    assert most == max(map(len, reach.values()), default=0) == len(reach.get(source, ()))


@given(naive.graphs(classes=[nx.Graph]), st.sampled_from([None, -2, 0, 1, 2**70]), st.booleans())
def test_the_one_pass_conversion_lists_every_arc(G, first, has_other_type):
    if first is not None:
        G = nx.convert_node_labels_to_integers(G, first)
    if first == 1 and has_other_type:
        G.add_edge(np.int64(1), float(len(G)), weight=1)
    index = {v: i for i, v in enumerate(G)}
    rows = [row for _, row in G.adjacency()]
    tails, heads, weights = read_plain_arcs(rows, list(G), "weight", None, 1e9)
    arcs = [(index[u], index[v], G[u][v]["weight"]) for u in G for v in G[u]]
    assert sorted(zip(tails, heads, weights, strict=True)) == sorted(arcs)
    assert tails.tolist() == sorted(tails)


@given(st.integers(1, 5), st.data())
def test_symmetry_is_that_of_the_dense_array(n, data):
    dense = np.reshape(
        data.draw(st.lists(st.integers(0, 2), min_size=n * n, max_size=n * n)), (n, n)
    )
    dense = np.maximum(dense, dense.T)
    for _ in range(data.draw(st.integers(0, 2))):
        dense.flat[data.draw(st.integers(0, n * n - 1))] = data.draw(st.integers(0, 2))
    rows = sparse.csr_array(dense.astype(float))
    assert equals_transpose(rows.indptr, rows.indices, rows.data) == (dense == dense.T).all()


@given(
    multiples=st.lists(st.integers(1, 40) | st.integers(1, 2**40), min_size=1),
    factor=st.integers(1, 12),
    step=st.sampled_from([1, 0.1, 1e-200]),
)
def test_common_divisor(multiples, factor, step):
    sizes, near = np.array(multiples) * factor * float(step), tolerances.NEAR_MULTIPLE
    assert common_divisor(sizes, step, near) == factor * math.gcd(*multiples)
    assert common_divisor(np.r_[sizes, 2.5 * step], step, near) == 0
