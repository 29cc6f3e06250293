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
from scipy.stats import fisher_exact, norm

import mwcis
from mwcis import InputError, bio
from mwcis.bio.study.scoring.evidence import evidence
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.cli import main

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


def find(table, k=8, edges=NETWORK, **settings):
    return bio.find_modules(edges, table, k, **{"scoring": "regulators"} | settings)


def naive_strength(regulons, change, regulator, way):
    """By the manual's formulas, one arc at a time."""
    sizes = [abs(x) for x in change]
    if not any(sizes):
        return 0
    scale = max(np.percentile(sizes, 95), min(filter(None, sizes)))
    calls = [min(max((size / scale - 0.6) / 2.4, 0), 1) for size in sizes]
    calls = np.array(calls) * sum(calls) / sum(call**2 for call in calls)
    seen = expected = variance = explained = by_chance = 0
    for arc in np.flatnonzero(regulons.sources == regulator):
        predicted = calls * (way * regulons.sign[arc] * np.sign(change) >= 0)
        call, rate, trust = predicted[regulons.targets[arc]], predicted.mean(), regulons.trust[arc]
        seen, expected = seen + trust * call, expected + trust * rate
        variance, explained, by_chance = (
            variance + trust**2 * rate,
            explained + call,
            by_chance + rate,
        )
    unit = expected / variance if variance else 0
    pairs = [(unit * seen + 0.5, 1.2 * unit * expected + 0.5)]
    if (left := calls.sum() - explained) < calls.sum() - by_chance:
        pairs.append((max(left, 0), calls.sum() - by_chance))
    deviance = sum(2 * ((x * np.log(x / e) if x else 0) - x + e) for x, e in pairs)
    return np.sign(pairs[0][0] - pairs[0][1]) * np.sqrt(max(deviance, 0))


@given(
    st.lists(st.integers(-3, 3), min_size=12, max_size=12),
    st.dictionaries(
        st.tuples(st.integers(0, 2), st.integers(0, 11)),
        st.tuples(st.integers(-1, 1), st.sampled_from([0.01, 1, 1, 9])),
        min_size=1,
    ),
    st.sampled_from([1e-100, 1, 1e100]),
)
def test_the_evidence_follows_its_definition(change, arcs, scale):
    change, flags = scale * np.array(change), np.ones(12, bool)
    columns = zip(*(pair + arcs[pair] for pair in sorted(arcs)), strict=True)
    regulons = Regulons(*map(np.array, columns), None, flags, flags, flags, np.zeros(12, int))
    expected = [max(naive_strength(regulons, change, r, way) for way in (1, -1)) for r in range(3)]
    assert evidence(change, regulons).strength[:3] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("way", [1, -1])
def test_an_unmeasured_regulator_leads_a_significant_module_of_its_targets(way):
    analysis = find(study(R07=4 * way))
    (module,) = analysis.modules
    assert (module.regulator, analysis.regulators.index[0]) == ("R07", "R07")
    assert (module.status, module.verdict, module.p_value) == ("optimal", "significant", 0.005)
    assert (module.changes["direction"]["R07"], module.support) == (way, "strong")
    assert module.genes - {"R07"} <= set(analysis.targets["R07"])


def test_a_regulators_own_change_neither_ranks_nor_directs_it():
    table = study(R07=3)
    table.loc["R07"], table.loc["R11"] = (-9, 1e-200), (-20, 1e-300)
    ranked = find(table, permutations=0).regulators
    assert (ranked.index[0], ranked["direction"].iloc[0]) == ("R07", 1)
    assert (ranked["own_z"].idxmin(), ranked["direction"]["R11"]) == ("R11", 0)
    assert ranked["evidence"]["R11"] < 2


def with_twin(twin="TWIN"):
    return pd.concat([NETWORK, NETWORK[NETWORK["source"] == "R07"].assign(source=twin)])


@pytest.mark.parametrize("cited", ["R07", "TWIN"])
def test_a_paper_on_one_arc_counts_for_more_than_a_screen(cited):
    edges, table = with_twin().reset_index(drop=True).assign(references="1"), study()
    own = edges.query("source == @cited").head(5)
    edges.loc[own.index, "references"] = [str(100 + i) for i in range(5)]
    table.loc[own["target"]] = np.c_[own["sign"], np.full(5, 1e-9)]
    assert find(table, edges=edges, permutations=0).modules[0].regulator == cited


def test_regulators_of_the_same_targets_are_a_family_and_no_second_module():
    analysis = find(study(R07=6, R11=4), edges=with_twin(), modules=3, permutations=39)
    family = analysis.regulators["family"]
    assert family[family != family.index].to_dict() == {"TWIN": "R07"}
    first, second, third = analysis.modules
    assert (first.regulator, second.regulator, "TWIN" in first.genes) == ("R07", "R11", True)
    assert [m.verdict for m in (second, third)] == ["significant", "not significant"]


def test_the_users_candidate_leads_and_gets_its_own_test():
    analysis = find(study(R07=7, R11=5), roots=["R11", "R13"], permutations=39)
    (module,) = analysis.modules
    assert (analysis.regulators.index[0], module.regulator) == ("R07", "R11")
    assert (module.verdict, module.roots) == ("significant", {"R11"})
    assert module.statistic == analysis.regulators["evidence"]["R11"]


def test_a_stated_activity_is_tested_in_its_direction():
    (module,) = find(study(R07=4), roots=["R07:down"], permutations=39).modules
    assert (module.regulator, module.support, module.verdict) == ("R07", "weak", "not significant")


def test_a_leader_that_reaches_too_few_genes_still_leads(caplog):
    island = pd.DataFrame({"source": "X", "target": list("abcde"), "sign": 1})
    table = pd.concat([study(), pd.DataFrame({"log2fc": 3, "p": 1e-20}, list("abcde"))])
    edges = pd.concat([NETWORK, island])
    (module,) = find(table, edges=edges, stability=2).modules
    assert (module.regulator, module.genes) == ("X", {"X", *"abcde"})
    assert "its module has 6" in caplog.text
    (module,) = find(table, edges=edges, include=["R00"]).modules
    assert (module.regulator, len(module.genes)) == (None, 8)
    assert "can hold the likeliest regulator, X" in caplog.text


def test_groups_that_differ_in_every_gene_are_significant():
    groups = {f"s{i}": "case" if i < 5 else "control" for i in range(10)}
    rng = np.random.default_rng(0)
    matrix = pd.DataFrame(rng.normal(8, 0.1, (300, 10)), TARGETS, list(groups))
    matrix.iloc[:, :5] += rng.normal(size=(300, 1))
    (module,) = find(matrix, groups=groups).modules
    assert (module.verdict, module.support) == ("significant", "weak")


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


def test_a_regulator_in_noise_has_weak_support():
    assert {find(study(seed), permutations=0).modules[0].support for seed in range(9)} == {"weak"}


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


def test_a_fold_change_of_zero_supports_neither_direction():
    table = study(R03=4)
    own = NETWORK.loc[NETWORK["source"] == "R03", "target"]
    table.loc[own, "log2fc"] = 0.0
    module = bio.find_modules(NETWORK, table, 5, scoring="regulators", permutations=0).modules[0]
    assert (module.regulator, module.changes.loc["R03", "direction"]) == ("R03", 0)
