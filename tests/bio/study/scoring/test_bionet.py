import json
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from mwcis import InputError, bio
from mwcis.cli import main

P = np.r_[(np.arange(1000) + 0.5) / 1000, ((np.arange(250) + 0.5) / 250) ** 6]
TABLE = pd.DataFrame({"gene": [f"G{i}" for i in range(len(P))], "pvalue": P})
CHAIN = ["G0", "G499", "G1000", "G20", "G1010", "G900", "G800", "G1080"]
NETWORK = pd.DataFrame({"source": CHAIN[:-1], "target": CHAIN[1:]})


def test_the_values_are_bionets():
    """From fitBumModel, fdrThreshold and scoreFunction of BioNet 1.49.1."""
    fit = bio.find_modules(NETWORK, TABLE, None, scoring="bionet", permutations=0).fit
    expected = 0.799597855839, 0.167178401016, 0.005253391307
    assert (fit.uniform, fit.shape, fit.threshold) == pytest.approx(expected, rel=1e-5)
    scores = bio.score_network(NETWORK, TABLE, "bionet", fdr=0.05).nodes(data="score")
    expected = [1.958813900011, -3.793280658536, 26.682577281466]
    assert [scores[gene] for gene in CHAIN[:3]] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("fdr", [1e-9, 0.01, 0.3, 0.99])
def test_any_size_is_the_best_of_all_connected_sets(fdr):
    graph = bio.score_network(NETWORK, TABLE, fdr=fdr)
    sets = (s for k in range(1, 9) for s in combinations(graph, k))
    best = max(
        sum(graph.nodes[v]["score"] for v in s) for s in sets if nx.is_connected(graph.subgraph(s))
    )
    (module,) = bio.find_modules(NETWORK, TABLE, None, fdr=fdr, permutations=0).modules
    assert (module.value, module.status) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize(
    "p", [np.linspace(0.001, 1, 300), np.ones(300), np.r_[np.zeros(9), P[:1000]]]
)
def test_noise_and_zeros_give_finite_scores(p):
    table = pd.DataFrame({"gene": [f"G{i}" for i in range(len(p))], "pvalue": p})
    network = pd.DataFrame({"source": ["G0"], "target": ["G99"]})
    (module,) = bio.find_modules(network, table, None, fdr=0.05, permutations=19).modules
    assert (np.isfinite(module.value), module.value > 0) == (True, p[0] == 0)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (["G0"], {"scoring": "bionet"}, "raw p-values"),
        (TABLE[TABLE["pvalue"] < 0.05], {"scoring": "bionet"}, "only significant"),
        (TABLE, {"scoring": "nodes", "fdr": 0.1}, "has no FDR"),
        (TABLE, {"fdr": 5}, "between 0 and 1"),
    ],
)
def test_what_cannot_be_fitted_is_explained(table, options, message):
    with pytest.raises(InputError, match=message):
        bio.find_modules(NETWORK, table, None, **options)


def test_the_command_lets_the_fdr_set_the_size_and_shows_the_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    NETWORK.to_csv("network.csv", index=False)
    TABLE.to_csv("table.csv", index=False)
    done = CliRunner().invoke(main, ["find", "network.csv", "table.csv", "--fdr=0.05", "--out=out"])
    assert "lambda = 0.800 and a = 0.167" in done.stdout
    stored = json.loads((tmp_path / "out" / "result.json").read_text())
    assert stored["modules"][0]["genes"] == ["G1000", "G1010", "G20"]
    assert (tmp_path / "out" / "fit.svg").exists()
