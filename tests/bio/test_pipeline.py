from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mwcis
from mwcis import bio


def random_study(seed):
    rng = np.random.default_rng(seed)
    genes = list("ABCDEFGHI")
    network = pd.DataFrame({"source": genes[1:] * 2, "target": genes[:-1] + list("ACEGIBDF")})
    network["sign"] = rng.choice([1, -1, 0], len(network))
    return network, pd.DataFrame({"log2fc": rng.normal(size=9), "p": rng.random(9)}, index=genes)


@pytest.mark.parametrize("scoring", ["consistent", "ggea", "nodes"])
@pytest.mark.parametrize("seed", range(3))
def test_the_module_is_the_best_connected_set(scoring, seed):
    network, table = random_study(seed)
    graph = bio.score_network(network, table, scoring)
    best = max(
        part.size("weight") + sum(score for _, score in part.nodes(data="score"))
        for part in map(graph.subgraph, combinations(graph, 4))
        if nx.is_connected(part)
    )
    (module,) = bio.find_modules(network, table, 4, scoring=scoring).modules
    assert (len(module.genes), module.status) == (4, "optimal")
    assert module.value == pytest.approx(best)
    assert module.changes["score"].sum() + module.edges["weight"].sum() == pytest.approx(best)
    assert list(module.changes.index) == sorted(module.genes)


def test_ties_do_not_depend_on_row_order():
    network, table = random_study(0)
    table["p"] = 0.01
    answers = {
        bio.find_modules(
            network.sample(frac=1, random_state=seed),
            table.sample(frac=1, random_state=seed),
            3,
            scoring="nodes",
        )
        .modules[0]
        .genes
        for seed in range(5)
    }
    assert len(answers) == 1


def test_edges_keep_their_direction_and_say_whether_they_agree():
    rows = ["BA+", "AB0", "BC-", "CB-", "CD+", "CD-", "ED-"]
    network = pd.DataFrame(map(list, rows), columns=["source", "target", "sign"])
    table = pd.DataFrame({"log2fc": [1, 1, 1, 1, -1], "p": 0.01}, index=list("ABCDE"))
    edges = bio.find_modules(network, table, 5).modules[0].edges
    assert edges.drop(columns=["weight", "references"]).to_numpy().tolist() == [
        ["B", "A", 1, True, 1],
        ["B", "C", -1, False, -1],
        ["C", "D", 0, True, 0],
        ["E", "D", -1, True, 1],
    ]


def test_a_module_of_one_gene_has_no_edges():
    network, table = random_study(0)
    module = bio.find_modules(network, table, 1).modules[0]
    assert module.genes == {table["p"].idxmin()}
    assert module.edges.empty


def test_too_many_genes_is_infeasible():
    with pytest.raises(mwcis.InfeasibleError):
        bio.find_modules(*random_study(0), 10)


def test_the_reading_options_of_one_file_leave_the_other_alone(tmp_path):
    (network := tmp_path / "network.csv").write_text("source,target,weight\nA,B,1.0\nB,C,-1.0\n")
    (table := tmp_path / "table.csv").write_text("gene;logFC;pvalue\nA;1,234;0\nB;2,000;1\n")
    graph = bio.score_network(network, table, delimiter=";", decimal="comma")
    assert dict(graph.nodes(data="log2fc")) == {"A": 1.234, "B": 2}
    assert list(graph.edges(data="sign")) == [("A", "B", 1)]
