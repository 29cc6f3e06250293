import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from mwcis import InputError, bio

# From EnrichmentBrowser 2.33.1: fold change and adjusted p of two genes, sign, score.
GGEA_REFERENCE = [
    (2, 0.001, 1.5, 0.01, 1, 1.0),
    (2, 0.001, 1.5, 0.01, -1, -1.0),
    (2, 0.001, -1.5, 0.01, 1, -1.0),
    (2, 0.001, -1.5, 0.01, -1, 1.0),
    (-0.5, 0.2, -0.25, 0.5, 1, 0.379655),
    (0.8, 0.03, -0.3, 0.4, -1, 0.601466),
    (1, 0.05, 0.1, 0.9, -1, -0.533793),
    (0, 0.001, 2, 0.001, 1, 0.5),
    (0, 0.001, -0.6, 0.1, -1, -0.342155),
    (0, 0.5, 0, 0.5, 1, 0.0),
    (0.4, 0, 0.7, 0.3, 1, 0.625474),
    (0.4, 1, -3, 1, 1, -0.35),
    (0.01, 1, 3, 1e-10, 1, 0.5025),
    (-0.01, 1, 3, 1e-10, 1, -0.5025),
    (0.8, 0.03, -0.3, 0.4, 0, 0.601466),
]


def network(*edges):
    return pd.DataFrame(edges, columns=["source", "target", "sign"])


def table(**columns):
    frame = pd.DataFrame(columns)
    return frame.set_axis(list("ABCD")[: len(frame)])


def with_z(*z):
    return table(log2fc=z, p=2 * norm.sf(np.abs(z)))


def scores(graph):
    return dict(graph.nodes(data="score"))


@pytest.mark.parametrize("row", GGEA_REFERENCE)
def test_ggea_matches_the_original_program(row):
    f1, p1, f2, p2, sign, expected = row
    genes = table(log2fc=[f1, f2], p=[p1 / 9, p2 / 9], padj=[p1, p2])
    graph = bio.score_network(network(("A", "B", sign)), genes, "ggea")
    assert graph.edges["A", "B"]["weight"] == pytest.approx(expected, abs=1e-6)
    assert scores(graph) == {"A": 0, "B": 0}


def test_ggea_leaves_out_genes_without_an_adjusted_p():
    genes = table(log2fc=[1, 1, 5], p=[0.01, 0.01, 0.01], padj=[0.02, 0.02, None])
    graph = bio.score_network(network(("A", "B", 1), ("B", "C", 1)), genes, "ggea")
    assert list(graph) == ["A", "B"]


def test_ggea_adjusts_raw_p_over_the_whole_table():
    raw = table(log2fc=[1, 1, 1], p=[0.04, 0.2, 0.9])
    computed, given = (
        bio.score_network(network(("A", "B", 1)), genes, "ggea").edges["A", "B"]["weight"]
        for genes in (raw, raw.assign(padj=[0.12, 0.3, 0.9]))
    )
    assert computed == pytest.approx(given)


@settings(max_examples=25)
@given(st.lists(st.floats(0, 1), min_size=1, max_size=20))
def test_ggea_adjusts_raw_p_values_by_benjamini_and_hochberg(p):
    genes = [f"g{i}" for i in range(len(p) + 1)]
    edges = pd.DataFrame({"source": genes[:-1], "target": genes[1:], "sign": 1})
    raw = pd.DataFrame({"log2fc": 1, "p": [*p, 0.9]}, genes)
    ranks = raw["p"].rank(method="max")
    padj = [(raw["p"] * len(raw) / ranks)[raw["p"] >= own].min() for own in raw["p"]]
    found, expected = (
        nx.get_edge_attributes(bio.score_network(edges, table, "ggea"), "weight")
        for table in (raw, raw.assign(padj=padj))
    )
    assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("z", "signs", "weight"),
    [
        ((3, 2), [1], 2),
        ((3, -2), [-1], 2),
        ((-3, -2), [1], 2),
        ((3, -2), [1], -2),
        ((3, 2), [-1], -2),
        ((3, 0), [-1], 0),
        ((3, 2), [0], 0),
        ((3, 2), [1, 1], 2),
        ((3, 2), [0, -1], -2),
        ((3, 2), [1, -1], 0),
    ],
)
def test_consistent_and_nodes(z, signs, weight):
    edges = network(*((*ends, sign) for ends, sign in zip(["AB", "BA"], signs, strict=False)))
    for scoring, expected in ("consistent", weight), ("nodes", 0):
        graph = bio.score_network(edges, with_z(*z), scoring)
        assert graph.size("weight") == pytest.approx(expected)
    assert scores(graph) == pytest.approx({"A": abs(z[0]), "B": abs(z[1])})


def star(leaves, sign=1):
    return network(*(("hub", f"g{i}", sign) for i in range(leaves)))


def star_table(z):
    names = ["hub", *(f"g{i}" for i in range(len(z) - 1))]
    return pd.DataFrame({"log2fc": z, "p": 2 * norm.sf(np.abs(z)), "stat": z}, index=names)


def test_consistent_follows_its_formula():
    z = np.r_[3, 2, -1, 12, np.full(13, 4)]  # A quarter of these genes lie at or above 4.
    graph = bio.score_network(star(16), star_table(z))
    reward, zero = 0.5, 4 * 1.5
    expected = {"hub": 3 - zero, "g0": 2 - zero, "g2": 4 * (2 - 4 / 12) - zero}
    assert {gene: scores(graph)[gene] for gene in expected} == pytest.approx(expected)
    weights = [graph["hub"][gene]["weight"] for gene in ("g0", "g1", "g2")]
    assert weights == pytest.approx([reward * 2, -1, reward * 3])


def test_one_extreme_gene_does_not_outweigh_a_module():
    genes = [f"g{i:03}" for i in range(200)]
    z = np.random.default_rng(0).normal(size=200)
    z[20:25], z[150] = 4, 37
    table = pd.DataFrame({"log2fc": z, "p": 2 * norm.sf(np.abs(z))}, index=genes)
    edges = pd.DataFrame({"source": genes[:-1], "target": genes[1:], "sign": 1})
    found = {
        s: bio.find_modules(edges, table, 5, scoring=s, permutations=0)
        for s in ("consistent", "nodes")
    }
    assert found["consistent"].modules[0].genes == set(genes[20:25])
    assert "g150" in found["nodes"].modules[0].genes


def test_a_study_of_many_significant_genes_has_no_ties():
    score = scores(bio.score_network(star(499), star_table(np.linspace(6, 90, 500))))
    assert len(set(score.values())) > 450


def test_ggea_does_not_reward_a_pair_with_both_signs():
    graph = bio.score_network(network(("A", "B", 1), ("A", "B", -1)), with_z(3, 2), "ggea")
    assert graph.edges["A", "B"] == {"weight": 0, "sign": 0}


def test_a_p_of_zero_uses_the_statistic_and_ranks_first_without_it():
    edges = network(("A", "B", 1), ("B", "C", 1))
    genes = table(log2fc=[-2, 2, 2], p=[0, 1e-300, 0], stat=[-80, 37, 20])
    score = scores(bio.score_network(edges, genes, "nodes"))
    assert score == pytest.approx({"A": 80, "B": norm.isf(0.5e-300), "C": 38.485}, abs=1e-3)
    assert scores(bio.score_network(edges, genes.drop(columns="stat"), "nodes"))["A"] == score["C"]
    chi_square = genes.assign(stat=[6400, 37**2, 400])
    assert scores(bio.score_network(edges, chi_square, "nodes"))["A"] == score["C"]


def test_adjusted_p_alone_is_used_with_a_warning(caplog):
    genes = with_z(3, 2).rename(columns={"p": "padj"})
    assert scores(bio.score_network(network(("A", "B", 1)), genes, "nodes"))["A"] == pytest.approx(
        3
    )
    assert "only adjusted p-values" in caplog.text


def test_only_genes_in_both_inputs_are_kept():
    graph = bio.score_network(network(("A", "X", 1), ("X", "B", 1)), with_z(1, 2, 3))
    assert (list(graph), list(graph.edges)) == (["A", "B"], [])


def test_no_gene_in_common_shows_names_from_each_side():
    with pytest.raises(InputError, match=r"no gene in common.*'TP53'.*'A', 'B'"):
        bio.score_network(network(("TP53", "MDM2", 1)), with_z(1, 2))


def test_a_poor_match_gets_a_warning(caplog):
    edges = network(*(("C3", f"GENE{i}", 1) for i in range(20)))
    genes = pd.DataFrame({"gene": ["C3", *(f"OTHER{i}" for i in range(20))], "logFC": 1, "p": 0.1})
    assert list(bio.score_network(edges, genes)) == ["C3"]
    assert "Only 1 gene in common" in caplog.text


def test_an_unknown_scoring_lists_the_known_ones():
    with pytest.raises(InputError, match=r"'best'.*'consistent', 'ggea', 'nodes'"):
        bio.score_network(network(("A", "B", 1)), with_z(1, 2), "best")
