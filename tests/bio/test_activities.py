"""The activities, beside a regression for each pair of a sample and a source."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.stats import linregress, norm

from mwcis import InputError, bio
from mwcis.bio.inputs.expression.matrices.counts import log_cpm, tmm_factors
from mwcis.bio.stats.linear_model import regress_blocks, regress_rows
from mwcis.cli.commands import main

RNG = np.random.default_rng(0)
GENES = [f"g{i:02}" for i in range(40)]
LOGS = pd.DataFrame(RNG.normal(6, 1, (40, 5)), GENES, list("vwxyz"))
NET = pd.DataFrame(
    {
        "source": ["g00"] * 8 + ["B"] * 6 + ["few"] * 5,
        "target": [*GENES[:8], *GENES[5:11], *GENES[20:24], "absent"],
        "weight": RNG.normal(0, 3, 19),
    }
)
SETS = {"g00": GENES[:8], "B": GENES[5:11]}


def naive(values, net):
    def t_value(column, source):
        column = column.dropna()
        weights = net[net["source"] == source].set_index("target")["weight"]
        line = linregress(weights.reindex(column.index).fillna(0), column)
        return line.slope / line.stderr

    return pd.DataFrame({source: values.apply(t_value, source=source) for source in ("B", "g00")})


def assert_same(found, expected):
    assert (list(found.index), list(found)) == (list(expected.index), list(expected))
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5, nan_ok=True)


@given(st.data(), st.sampled_from([1e-9, 1, 1e9]), st.integers(1, 3))
def test_blocks_and_rows_give_the_regression_of_scipy(data, scale, size):
    def matrix(rows, numbers):
        row = st.lists(st.sampled_from(numbers), min_size=7, max_size=7)
        return np.array(data.draw(st.lists(row, min_size=rows, max_size=rows)), float)

    values, weights = scale * matrix(4, [0, 0, 0.1, 3]), matrix(2, [0, 1, -2.5])
    blocks = (sparse.csr_array(values[first : first + size]) for first in range(0, 4, size))
    is_kept, found = regress_blocks(blocks, 4, sparse.csr_array(weights), 2)
    values, weights = values[:, values.any(axis=0)], weights[:, values.any(axis=0)]
    assert is_kept.tolist() == (np.count_nonzero(weights, axis=1) >= 2).tolist()
    by_rows = regress_rows(values, sparse.csr_array(weights[is_kept]), 2)
    for (cell, source), t in np.ndenumerate(found):
        x, y, both = weights[is_kept][source], values[cell], np.r_[t, by_rows[cell, source]]
        if np.ptp(x) == 0 or np.ptp(y) == 0:
            assert np.isnan(both).all()
        elif abs((line := linregress(x, y)).rvalue) < 0.9999:
            assert both == pytest.approx(line.slope / line.stderr, abs=1e-6)


@pytest.mark.parametrize("weight", [NET["weight"], NET["weight"].abs(), np.sign(NET["weight"]), 1])
@pytest.mark.parametrize("data", [LOGS, LOGS.T, LOGS.reset_index(names="gene")])
def test_a_matrix_either_way_round_with_any_weights(data, weight):
    net = NET.assign(weight=weight)
    assert_same(bio.activities(net, data), naive(LOGS, net))


def test_each_form_of_gene_sets_gives_the_same(tmp_path):
    long = NET[["source", "target"]].set_axis(["geneset", "genesymbol"], axis=1)
    long.to_csv(tmp_path / "long.csv", index=False)
    lines = ("\t".join([name, "about", *genes]) + "\n" for name, genes in SETS.items())
    (tmp_path / "sets.txt").write_text("".join(lines))
    forms = SETS, NET[["source", "target"]], long, tmp_path / "long.csv", tmp_path / "sets.txt"
    for form in forms:
        assert_same(bio.activities(form, LOGS), naive(LOGS, NET.assign(weight=1)))


def test_each_form_of_weights_gives_the_same():
    by_set = {name: dict(rows[["target", "weight"]].values) for name, rows in NET.groupby("source")}
    graph = nx.from_pandas_edgelist(NET, edge_attr="weight", create_using=nx.DiGraph)
    for form in by_set, graph, NET.set_axis(["pathway", "gene", "weight"], axis=1):
        assert_same(bio.activities(form, LOGS), naive(LOGS, NET))


def test_gaps_empty_genes_and_constant_samples(caplog):
    values = LOGS.copy()
    values.loc[["g01", "g30"], "v"] = np.nan
    expected = naive(values, NET)
    values.loc["silent"], values["flat"], expected.loc["flat"] = 0.0, 0.0, np.nan
    assert_same(bio.activities(NET, values), expected)
    assert "'flat'" in caplog.text


def test_counts_are_normalised_and_logged():
    counts = (2**LOGS * [100, 200, 300, 400, 500]).round()
    depths = counts.sum().to_numpy() * tmm_factors(counts.to_numpy())
    logs = pd.DataFrame(log_cpm(counts.to_numpy(), depths), GENES, counts.columns)
    assert_same(bio.activities(NET, counts), naive(logs, NET))


def test_a_table_has_a_row_for_each_comparison():
    z = (LOGS - 6)[["w", "v"]]
    rows = z.melt(var_name="contrast", value_name="log2fc", ignore_index=False)
    table = rows.assign(p=2 * norm.sf(rows["log2fc"].abs())).reset_index(names="gene")
    assert_same(bio.activities(NET, table), naive(z, NET))
    assert_same(bio.activities(NET, dict(z.items())), naive(z, NET))


def test_hits_are_set_against_the_other_targets():
    hits = pd.DataFrame({"log2fc": 1.0, "p": 1e-6}, [*GENES[:4], *GENES[25:]])
    targets = pd.Index(NET["target"].unique())
    listed = pd.DataFrame({"comparison": targets.isin(hits.index)}, targets, dtype=float)
    assert_same(bio.activities(NET, hits)[["B", "g00"]], naive(listed, NET))


def test_a_file_may_have_two_samples(tmp_path):
    LOGS[["v", "w"]].to_csv(tmp_path / "two.csv")
    assert_same(bio.activities(NET, tmp_path / "two.csv"), naive(LOGS[["v", "w"]], NET))


@pytest.mark.parametrize(
    ("network", "data", "keywords", "message"),
    [
        (NET, LOGS, {"min_targets": 9}, "lower `min_targets`"),
        (NET, LOGS, {"min_targets": 0}, "whole number"),
        (NET, LOGS, {"layer": "raw"}, "Only an AnnData"),
        (NET, {"day 1": LOGS}, {}, "'day 1'. It holds cells or samples"),
        (NET, {"day 1": "cells.h5ad"}, {}, "'day 1'. It holds cells or samples"),
        (NET, {"day 1": GENES}, {}, "'day 1'.*genes but no values"),
        (NET, "cells.h5ad", {"contrast": "B"}, "`contrast` is for a table"),
        (NET, "cells.h5ad", {"columns": {"gene": "id"}}, "'id'} is for a table"),
        (NET, GENES, {}, "genes but no values"),
        (NET, LOGS.replace(LOGS.iloc[0, 0], np.inf), {}, "infinite"),
        (["hallmark"], LOGS, {}, "cannot be a list"),
        (nx.path_graph(GENES), LOGS, {}, "no directions"),
        ("halmark", LOGS, {}, "hallmark"),
        ({"A": {"g00": "high"}}, LOGS, {}, "no finite weight"),
        (NET.iloc[:, :2].set_axis(["protein1", "protein2"], axis=1), LOGS, {}, "no directions"),
    ],
)
def test_refusals(network, data, keywords, message):
    with pytest.raises(InputError, match=message):
        bio.activities(network, data, **keywords)


def test_the_command_keeps_text_as_text_and_replaces_only_its_own_file(tmp_path, monkeypatch):
    def run(*more):
        return CliRunner().invoke(main, ["activities", "net.csv", "logs.csv", *more])

    monkeypatch.chdir(tmp_path)
    NET.to_csv("net.csv", index=False)
    LOGS.rename(columns={"v": "=1+1"}).to_csv("logs.csv")
    printed = run().stdout
    found = pd.read_csv(io.StringIO(printed), sep="\t", index_col=0)
    assert_same(found, naive(LOGS, NET).rename(index={"v": "'=1+1"}))
    codes = [run("--out", name).exit_code for name in ("a.tsv", "a.tsv", "logs.csv", "no/a.tsv")]
    assert codes == [0, 0, 2, 2]
    assert (tmp_path / "a.tsv").read_text() == printed
