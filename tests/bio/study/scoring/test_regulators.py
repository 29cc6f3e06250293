"""The scoring "regulators", its test and its outputs; and evidence without directions."""

import json
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import fisher_exact, linregress, norm

import mwcis
from mwcis import InputError, bio
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.cli import main
from mwcis.report import summary

TARGETS = [f"g{i:03}" for i in range(300)]


def regulons():
    """30 regulators with 15 targets each, of which every third is repressed."""
    rng = np.random.default_rng(0)
    rows = [
        (f"R{r:02}", target, -1 if i % 3 == 2 else 1)
        for r in range(30)
        for i, target in enumerate(rng.choice(TARGETS, 15, replace=False))
    ]
    return pd.DataFrame(rows, columns=["source", "target", "sign"])


NETWORK = regulons()


def study(seed=0, **activities):
    """No regulator is measured."""
    z = pd.Series(np.random.default_rng(seed).normal(size=300), TARGETS)
    for regulator, activity in activities.items():
        own = NETWORK[NETWORK["source"] == regulator]
        z[own["target"]] += activity * own["sign"].to_numpy()
    return pd.DataFrame({"log2fc": z / 2, "p": 2 * norm.sf(z.abs())})


def find(table, k=8, **settings):
    return bio.find_modules(NETWORK, table, k, **{"scoring": "regulators"} | settings)


def test_the_activity_is_that_of_decoupler():
    """The expected values are from the function `ulm` of decoupler 2.2.0."""
    z = pd.Series([3.1, 2.4, -2.8, 1.9, 0.2, -0.7, 1.1, -1.6, 0.4, -0.3, 2.2, -0.9], TARGETS[:12])
    edges = pd.DataFrame(
        {
            "source": ["A"] * 6 + ["B"] * 6,
            "target": TARGETS[:6] + TARGETS[3:9],
            "sign": [1, 1, -1, 1, 1, -1, -1, 1, 1, -1, 1, 1],
        }
    )
    table = pd.DataFrame({"log2fc": z, "p": 2 * norm.sf(z.abs())})
    found = bio.find_modules(edges, table, 2, scoring="regulators", permutations=0).regulators
    assert found["activity"].to_dict() == pytest.approx({"A": 3.374382654, "B": -1.352587360})
    assert found["p_value"].to_dict() == pytest.approx({"A": 0.007069098089, "B": 0.2059786327})


@given(
    st.lists(st.tuples(st.integers(-3, 3), st.sampled_from([-1, 0, 1])), min_size=6, max_size=20),
    st.sampled_from([1e-9, 1, 1e9]),
)
def test_the_regression_is_that_of_scipy(genes, scale):
    change, slopes = (np.array(column) for column in zip(*genes, strict=True))
    everyone, flags = np.arange(len(genes)), np.ones(len(genes), bool)
    single = Regulons(0 * everyone, everyone, slopes, everyone, flags, flags)
    t = single.activity(scale * change, scale * change)[0]
    if np.count_nonzero(slopes) < 5 or np.ptp(slopes) == 0 or np.ptp(change) == 0:
        assert t == 0
    elif (fit := linregress(slopes, change)).stderr > 1e-5:
        assert t == pytest.approx(fit.slope / fit.stderr, abs=1e-6)
    else:
        assert t * np.sign(fit.slope) > 1000


@pytest.mark.parametrize(("activity", "state"), [(3, "more"), (-3, "less")])
def test_an_unmeasured_regulator_leads_a_significant_module(activity, state):
    table = study(R07=activity)
    analysis = find(table)
    (module,) = analysis.modules
    assert (module.regulator, analysis.regulators.index[0]) == ("R07", "R07")
    assert (module.status, module.verdict) == ("optimal", "significant")
    own = NETWORK[NETWORK["source"] == "R07"].join(table, "target").query("p < 0.05")
    agreeing = (own["sign"] * own["log2fc"] * activity > 0).sum()
    said = summary.analysis_text(analysis)
    assert said.startswith(f"R07 is {state} active: {agreeing} of its {len(own)} changed targets")
    assert "p ≤ 0.005" in said


def test_the_module_is_the_optimum_of_the_scored_network():
    edges = NETWORK[NETWORK["source"] == "R07"].head(6)
    edges = pd.concat([edges, edges.assign(source="R08", sign=1)])
    graph = bio.score_network(edges, study(R07=2), "regulators")
    parts = (graph.subgraph(genes) for genes in combinations(graph, 4))
    best = max(
        part.size("weight") + sum(score for _, score in part.nodes(data="score"))
        for part in filter(nx.is_connected, parts)
    )
    found = bio.find_modules(edges, study(R07=2), 4, scoring="regulators", permutations=0)
    assert found.modules[0].value == pytest.approx(best) == mwcis.solve(graph, 4).value


def test_noise_raises_alarms_at_about_the_stated_rate():
    p = [find(study(seed), 3, permutations=19, jobs=1).modules[0].p_value for seed in range(40)]
    assert sum(value <= 0.05 for value in p) <= 5
    assert np.median(p) > 0.25


def test_a_regulator_in_noise_is_called_a_guess():
    assert summary.analysis_text(find(study())).startswith("Only a guess")


def test_an_excluded_regulator_makes_way_for_the_next():
    analysis = find(study(R07=5, R11=3), exclude=["R07"], permutations=0)
    assert analysis.modules[0].regulator == "R11"
    assert "R07" not in analysis.regulators.index


@pytest.mark.parametrize("shuffle", ["labels", "signs"])
def test_activities_are_computed_anew_under_each_null(shuffle):
    groups = {f"s{i}": "case" if i < 6 else "control" for i in range(12)}
    matrix = pd.DataFrame(np.random.default_rng(0).normal(8, 1, (300, 12)), TARGETS, list(groups))
    own = NETWORK[NETWORK["source"] == "R07"]
    matrix.loc[own["target"], list(groups)[:6]] += 3 * own[["sign"]].to_numpy()
    (module,) = find(matrix, groups=groups, shuffle=shuffle, permutations=39, stability=2).modules
    assert (module.regulator, module.verdict) == ("R07", "significant")
    assert len(set(module.null_values)) > 20


def test_a_network_without_directions_is_refused():
    with pytest.raises(InputError, match=r"no directions.*'nodes'"):
        bio.find_modules(nx.path_graph(TARGETS), study(), scoring="regulators")


CHANGED = study(R07=4).query("p < 0.01").index.tolist()
WITHOUT_DIRECTIONS = {"list": CHANGED, "set": set(CHANGED), "p": study(R07=4)[["p"]]}


@pytest.mark.parametrize("kind", WITHOUT_DIRECTIONS)
def test_no_direction_is_made_up(kind):
    analysis = find(WITHOUT_DIRECTIONS[kind], permutations=39)
    (module,) = analysis.modules
    assert (module.regulator, module.verdict) == ("R07", "significant")
    assert module.changes["log2fc"].isna().all()
    assert not analysis.regulators["direction"].any()
    assert not module.edges["agreement"].any()
    assert "in no known direction" in summary.analysis_text(analysis)
    assert (
        find(WITHOUT_DIRECTIONS[kind], scoring="nodes", keep_unmeasured=True, permutations=0)
        .modules[0]
        .value
        > 0
    )
    for scoring in ("consistent", "ggea"):
        with pytest.raises(InputError, match=r"needs each gene's direction.*'regulators'"):
            find(WITHOUT_DIRECTIONS[kind], scoring=scoring)


def test_a_lists_p_values_are_fishers():
    analysis = bio.find_modules(NETWORK, CHANGED, 5, scoring="regulators", permutations=0)
    genes, listed = len(analysis.background), len(analysis.background.intersection(CHANGED))
    for row in analysis.regulators.head(5).itertuples():
        hits, misses = row.changed, row.targets - row.changed
        table = [[hits, misses], [listed - hits, genes - listed - misses]]
        assert row.p_value == pytest.approx(fisher_exact(table, "greater").pvalue)


def test_a_background_limits_the_genes_of_a_list():
    background = TARGETS[:250]
    analysis = find(CHANGED, background=background, permutations=0)
    assert analysis.background == {*background, *CHANGED} & set(NETWORK["target"])


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        ([], {}, "no gene names"),
        ([0.5, 1.5], {}, "no gene names"),
        ([("g001", 2.0)], {}, "more than names"),
        (CHANGED, {"background": CHANGED}, "every gene of its background"),
        (study(), {"background": TARGETS}, "its own background"),
        (CHANGED, {"groups": {"a": "b"}}, "no samples"),
        (study().rename(columns={"log2fc": "outcome"}), {}, "no log2 fold change.*'outcome'"),
        (study(), {"modules": "auto", "permutations": 0}, "needs a p-value"),
    ],
)
def test_what_does_not_fit_is_refused(table, settings, message):
    with pytest.raises(InputError, match=message):
        find(table, **settings)


@pytest.mark.parametrize(
    "write",
    [
        lambda path: study(R07=4).to_csv(path),
        lambda path: study(R07=4)[["p"]].to_csv(path, index_label="gene"),
        lambda path: Path(path).write_text("\n".join(["Gene symbol", *CHANGED])),
    ],
    ids=["table", "p", "list"],
)
def test_the_outputs_name_the_regulator_and_open_again(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    NETWORK.to_csv("network.csv", index=False)
    write("study")
    for command in (
        "find network.csv study --scoring regulators -k 5 --out a",
        "report a/result.json --out b",
    ):
        done = CliRunner().invoke(main, command.split())
        assert done.exit_code == 0, done.output
    record = json.loads(Path("a/result.json").read_text("utf-8"))
    assert record["modules"][0]["regulator"] == record["regulators"][0]["gene"] == "R07"
    assert pd.read_table("a/regulators.tsv")["gene"][0] == "R07"
    assert pd.read_table("a/genes.tsv", index_col="gene")["regulator"]["R07"]
    assert "R07 is " in Path("a/report.html").read_text("utf-8")
    assert ">regulator<" in Path("a/module1.svg").read_text("utf-8")
    assert Path("a/report.html").read_bytes() == Path("b/report.html").read_bytes()


def test_a_glucocorticoid_activates_its_receptor(data):
    analysis = bio.find_modules(
        data / "networks/collectri_decoupler.csv",
        data / "studies/airway_deseq2.csv.gz",
        scoring="regulators",
        id_map=data / "resources/hgnc_complete_set.txt.gz",
    )
    assert analysis.regulators["direction"].head(3).get("NR3C1") == 1
    assert "NR3C1" in analysis.modules[0].genes
    assert analysis.modules[0].verdict == "significant"


def test_magmas_signed_statistic_is_no_direction(data):
    table = bio.read_expression(data / "studies/schizophrenia_magma.txt.gz")
    assert table["log2fc"].isna().all()
    assert table.loc["ENSG00000131591", "p"] == 0.53083
