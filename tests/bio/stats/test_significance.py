"""The permutation test, the nulls, and the other answers of `find_modules`."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import mwcis
from mwcis import bio
from mwcis.bio.inputs.read import ReadOptions, read_inputs
from mwcis.bio.options import Options
from mwcis.bio.pipeline import weigh
from mwcis.bio.stats import nulls, significance
from mwcis.bio.stats.resampling import Draw
from mwcis.bio.stats.significance import judge
from mwcis.bio.stats.step_down import StepDown
from mwcis.runtime.stop import Stop
from mwcis.search.run import Run

GENES = [f"g{i:03}" for i in range(150)]
FIRST, SECOND = GENES[40:46], GENES[100:106]


def network():
    """A chain of activations, with shortcuts."""
    shortcuts = nx.gnm_random_graph(150, 40, 0).edges
    rows = [(GENES[i], GENES[i + 1], 1) for i in range(149)]
    rows += [(GENES[u], GENES[v], (-1) ** (u + v)) for u, v in shortcuts]
    return pd.DataFrame(rows, columns=["source", "target", "sign"])


def table(seed=0, *planted):
    z = pd.Series(np.random.default_rng(seed).normal(size=150), GENES)
    for genes in planted:
        z[genes] += 5
    return pd.DataFrame({"log2fc": z / 2, "p": 2 * norm.sf(z.abs())})


def find(*planted, k=6, **settings):
    return bio.find_modules(network(), table(0, *planted), k, **{"permutations": 39} | settings)


@given(st.lists(st.sampled_from([True, False, False, None]), min_size=1, max_size=80))
def test_the_p_value_follows_besag_and_clifford_with_undecided_as_hits(outcomes):
    def by_definition(hits):
        for used in range(1, len(hits) + 1):
            if sum(hits[:used]) == 10:
                return 10 / used
        return (sum(hits) + 1) / (len(hits) + 1)

    p, used, undecided, _ = judge(outcomes, True)
    assert undecided == outcomes[:used].count(None)
    assert 1 >= p >= by_definition([outcome is not False for outcome in outcomes])
    assert undecided or p == by_definition([bool(outcome) for outcome in outcomes])


@pytest.mark.parametrize(
    ("outcomes", "is_optimal", "verdict"),
    [
        ([False] * 19, True, "significant"),
        ([None] + [False] * 98, False, "significant"),
        ([None] * 9 + [False] * 90, True, "inconclusive"),
        ([False] * 18, True, "inconclusive"),
        ([True] * 10 + [None] * 89, False, "inconclusive"),
        ([True] * 9 + [None] * 90, True, "not significant"),
    ],
)
def test_verdicts(outcomes, is_optimal, verdict):
    assert judge(outcomes, is_optimal)[3] == verdict


@pytest.mark.parametrize("scoring", ["consistent", "nodes", "ggea"])
@pytest.mark.parametrize("variant", [{}, {"include": ["g010"]}, {"rooted": True}, {"k": (3, 7)}])
def test_the_p_value_is_that_of_shuffles_solved_to_the_end(scoring, variant):
    settings = {"k": 5, "include": [], "rooted": False} | variant
    module = bio.find_modules(
        network(), table(3), scoring=scoring, permutations=25, **settings
    ).modules[0]
    inputs = read_inputs(network(), table(3), ReadOptions())
    study = weigh(inputs, Options(scoring=scoring, **settings))
    resampling = StepDown(study, "genes", 25, seed=0).first.resampling
    hits = []
    for number in range(25):
        problem = resampling._drawn(Draw("null", number, math.inf))
        run = Run(problem, Stop(), 0, None)
        while run.is_open():
            run.turn()
        hits.append(run.standing()[0] >= module.value - 1e-9)
    assert (module.p_value, module.shuffles) == significance.p_value(hits)


@pytest.mark.parametrize("rooted", [False, True])
def test_a_draw_that_changes_nothing_gives_the_real_problem(rooted, monkeypatch):
    monkeypatch.setattr(
        nulls.GeneShuffle, "draw", lambda self, study, rng, number: (study.change, study.edges)
    )
    module = find(FIRST, rooted=rooted).modules[0]
    assert (module.p_value, module.shuffles) == (1, 10)
    assert max(module.null_values) == pytest.approx(module.value)


def test_noise_raises_alarms_at_about_the_stated_rate():
    found = (bio.find_modules(network(), table(seed), 5, permutations=19) for seed in range(60))
    p = np.array([analysis.modules[0].p_value for analysis in found])
    assert (p <= 0.05).sum() <= 7
    assert 0.35 < np.median(p) < 0.7


def test_two_planted_modules_are_significant_and_a_third_is_not():
    modules = find(FIRST, SECOND, modules=3).modules
    assert {module.genes for module in modules[:2]} == {frozenset(FIRST), frozenset(SECOND)}
    assert [module.verdict for module in modules] == ["significant"] * 2 + ["not significant"]
    assert (modules[0].p_value, modules[0].shuffles, modules[0].undecided) == (1 / 40, 39, 0)
    assert modules[2].shuffles < 39


def test_an_overlapping_module_and_a_sweep_get_no_p_value():
    analysis = find(FIRST, modules=2, max_overlap=5, sweep=range(5, 8))
    assert [module.p_value is None for module in analysis.modules] == [False, True]
    assert [(len(m.genes), m.p_value) for m in analysis.sweep.values()] == [
        (k, None) for k in (5, 6, 7)
    ]


def test_a_table_of_significant_genes_gets_no_p_value(caplog):
    analysis = bio.find_modules(network(), table().assign(p=lambda t: t["p"] / 100), 4)
    assert (analysis.modules[0].p_value, analysis.shuffle) == (None, None)
    assert "No p-value" in caplog.text


def test_with_no_time_every_shuffle_is_undecided():
    module = find(FIRST, time_limit=0).modules[0]
    assert (module.p_value, module.undecided, module.verdict) == (1, 39, "inconclusive")


def test_undecided_shuffles_are_tried_again_with_more_steps(monkeypatch):
    plain = find().modules[0]
    monkeypatch.setattr(significance, "FIRST_STEPS", 10)
    again = find().modules[0]
    assert (again.p_value, again.shuffles, again.undecided) == (plain.p_value, plain.shuffles, 0)


def test_ctrl_c_among_the_shuffles_keeps_the_module(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(significance.PermutationTest, "_round", interrupt)
    with pytest.raises(mwcis.Interrupted) as caught:
        find(FIRST)
    module = caught.value.result.modules[0]
    assert (module.genes, module.status, module.verdict) == (set(FIRST), "optimal", "inconclusive")


def test_row_order_changes_no_number():
    tied = table().round(1).clip(lower={"log2fc": -9, "p": 0.1}, axis=1)
    outcomes = set()
    for seed in range(3):
        inputs = (rows.sample(frac=1, random_state=seed) for rows in (network(), tied))
        module = bio.find_modules(*inputs, 5, permutations=30).modules[0]
        outcomes.add((module.genes, module.p_value, module.null_values))
    assert len(outcomes) == 1


def test_the_gene_shuffle_keeps_to_strata_and_leaves_fixed_genes():
    inputs = read_inputs(network(), table().assign(mean=np.arange(150.0)), ReadOptions())
    study = weigh(inputs, Options(scoring="nodes", include=["g007"], exclude=["g090"]))
    fixed = study.genes.isin(["g007", "g090"])
    shuffle, real = nulls.GeneShuffle(study, study.problem, 0), study.change
    drawn, _ = shuffle.draw(study, np.random.default_rng(0), 0)
    assert (drawn[fixed] == real[fixed]).all()
    assert (drawn != real).sum() > 120
    assert len(set(shuffle.strata)) > 3
    for stratum in set(shuffle.strata):
        genes = shuffle.genes[shuffle.strata == stratum]
        assert len(genes) >= 20
        assert sorted(drawn[genes]) == sorted(real[genes])


def test_hubs_and_highly_expressed_genes_are_strata_of_their_own():
    degree, mean = np.r_[np.arange(100, 140), np.ones(200, int)], np.arange(240.0)
    strata = nulls.stratify(degree, mean)
    assert set(strata[:40]).isdisjoint(strata[40:])
    assert set(strata[40:140]).isdisjoint(strata[140:])


def test_the_sign_shuffle_tells_agreement_from_mere_change():
    rng, long = np.random.default_rng(1), GENES[40:55]
    edges = network().assign(sign=lambda t: rng.choice([1, -1], len(t)))
    changed = table(0, long)
    scattered = bio.find_modules(edges, changed, 15, shuffle="signs", permutations=39)
    edges.loc[edges["source"].isin(long) & edges["target"].isin(long), "sign"] = 1
    agreeing = bio.find_modules(edges, changed, 15, shuffle="signs", permutations=39)
    assert (agreeing.modules[0].verdict, agreeing.modules[0].agreement) == ("significant", 1)
    assert scattered.modules[0].verdict == "not significant"
    assert 0.4 < agreeing.agreement < 0.7


@pytest.mark.parametrize("scoring", ["consistent", "ggea"])
def test_stability_tells_planted_genes_from_fillers(scoring):
    analysis = find(FIRST, k=9, stability=30, permutations=0, scoring=scoring)
    changes = analysis.modules[0].changes
    assert analysis.resolves == 30
    assert changes.loc[FIRST, "stability"].min() > 0.8
    assert changes.drop(FIRST)["stability"].mean() < changes.loc[FIRST, "stability"].mean() - 0.1
    assert changes["null_stability"].mean() < 0.4


def test_a_range_picks_its_size_and_warns_at_an_end(caplog):
    assert find(GENES[40:52], k=(5, 20), permutations=0).modules[0].genes >= set(GENES[40:52])
    assert "size allowed" not in caplog.text
    find(GENES[40:52], k=(3, 6), permutations=0)
    assert "largest size allowed, 6" in caplog.text


def test_an_unchanged_or_unmeasured_gene_is_a_connector():
    gapped = table(0, GENES[40:43], GENES[44:47])
    gapped.loc["g043", "p"] = 0.9
    for given_table, options in (gapped, {}), (gapped.drop("g043"), {"keep_unmeasured": True}):
        module = bio.find_modules(network(), given_table, 7, permutations=19, **options).modules[0]
        assert module.changes.query("connector").index.tolist() == ["g043"]
    assert "g043" not in bio.find_modules(network(), gapped.drop("g043"), 7).modules[0].genes


def test_constraints_go_by_any_spelling():
    module = find(FIRST, include=["G010"], exclude=["g011 "], permutations=0).modules[0]
    assert ("g010" in module.genes, "g011" in module.genes) == (True, False)


def test_a_rooted_module_lists_every_candidate():
    loop = pd.concat(
        [network(), pd.DataFrame({"source": ["g041"], "target": ["g040"], "sign": [1]})]
    )
    module = bio.find_modules(loop, table(0, FIRST), 6, rooted=True, permutations=0).modules[0]
    assert (module.genes, module.roots) == (set(FIRST), {"g040", "g041"})


@pytest.mark.parametrize("roots", [["TF:down"], {"TF": "down"}])
def test_a_stated_activity_stands_in_for_the_mrna(roots):
    edges = pd.DataFrame({"source": "TF", "target": list("abcd"), "sign": 1})
    changes = pd.DataFrame({"log2fc": [1, 1, 1, -1, -1], "p": 0.001}, ["TF", *"abcd"])
    assert bio.find_modules(edges, changes, 3, roots=["TF"]).modules[0].genes == {"TF", "a", "b"}
    for rows in (changes, changes.drop("TF")):
        module = bio.find_modules(edges, rows, 3, roots=roots).modules[0]
        assert (module.genes, module.agreement) == ({"TF", "c", "d"}, 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"include": ["g0100"]}, "`include` names 'g0100'.*Did you mean"),
        ({"exclude": "g001"}, "not a collection"),
        ({"roots": ["g001:off"]}, "Write g001:up"),
        ({"roots": ["g001:up", "g001:down"]}, "two activities"),
        ({"shuffle": "labels"}, "needs a sample matrix"),
        ({"shuffle": "signs", "scoring": "nodes"}, "ignores the signs"),
        ({"permutations": -1}, "permutations=-1"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(mwcis.InputError, match=message):
        find(**settings)


def correlated_matrix(seed, effect=0):
    """Neighbouring genes move together in each sample, as co-expressed genes do."""
    rng = np.random.default_rng(seed)
    values = 8 + rng.normal(size=(15, 16)).repeat(10, axis=0) + 0.3 * rng.normal(size=(150, 16))
    values[40:46, :8] += effect
    matrix = pd.DataFrame(values, GENES, [f"s{i:02}" for i in range(16)])
    return matrix, dict(zip(matrix, ["patient"] * 8 + ["control"] * 8, strict=True))


def test_only_the_label_shuffle_respects_correlated_genes():
    alarms = dict.fromkeys(["labels", "genes"], 0)
    for seed in range(40):
        matrix, groups = correlated_matrix(seed)
        for shuffle in alarms:
            settings = {"groups": groups, "shuffle": shuffle, "permutations": 19}
            alarms[shuffle] += (
                bio.find_modules(network(), matrix, 6, **settings).modules[0].p_value <= 0.05
            )
    assert alarms["labels"] <= 6  # At a level of 5 %, seven or more come once in 300 tries.
    assert alarms["genes"] >= 14


def test_a_matrix_with_a_module_is_significant_and_stable():
    matrix, groups = correlated_matrix(0, effect=4)
    analysis = bio.find_modules(network(), matrix, 6, groups=groups, permutations=39, stability=10)
    module = analysis.modules[0]
    assert (analysis.shuffle, module.genes, module.verdict) == ("labels", set(FIRST), "significant")
    assert module.changes["stability"].min() >= 0.7


def test_the_leukemia_matrix_has_a_significant_module(data):
    matrix, groups = (data / "expression" / f"matrix_leukemia_ALL_AML.{e}" for e in ("txt", "cls"))
    edges = data / "networks" / "omnipath_carnival.tsv"
    module = bio.find_modules(edges, matrix, groups=groups, permutations=39).modules[0]
    assert (module.verdict, module.undecided) == ("significant", 0)


@pytest.mark.parametrize("directed", [True, False])
def test_a_root_follows_every_interaction_of_a_pair(directed):
    rows = [("a", "b", 1, True), ("b", "a", 0, directed)]
    edges = pd.DataFrame(rows, columns=["source", "target", "sign", "directed"])
    changes = pd.DataFrame({"log2fc": 1, "p": 0.01}, ["a", "b"])
    module = bio.find_modules(edges, changes, 2, rooted=True, permutations=0).modules[0]
    assert module.roots == {"a", "b"}
    assert module.edges[["source", "target", "directed"]].to_numpy().tolist() == [["a", "b", True]]


@pytest.mark.parametrize(
    ("outcomes", "expected"),
    [
        ([False] * 500, (11 / 511, 510, 10, "significant")),
        ([False] * 50, (11 / 61, 60, 10, "inconclusive")),
        ([True] * 9 + [False] * 20, (0.5, 39, 10, "inconclusive")),
        ([True] * 10 + [False] * 20, (1, 10, 0, "not significant")),
    ],
)
def test_shuffles_that_were_never_begun_count_as_the_ten_hits_that_end_the_test(outcomes, expected):
    assert judge(outcomes, True, untried=10**15) == pytest.approx(expected)


def test_the_horizon_changes_no_number(monkeypatch):
    def numbers():
        return [(m.p_value, m.shuffles) for m in find(FIRST, modules=3).modules]

    plain = numbers()
    monkeypatch.setattr(significance, "FIRST_HORIZON", 3)
    assert numbers() == plain


def test_a_weaker_second_module_is_tested_without_the_first():
    z = pd.Series(np.random.default_rng(0).normal(size=150), GENES)
    z[FIRST] += 30
    z[SECOND] += 4
    genes = pd.DataFrame({"log2fc": z / 2, "p": 2 * norm.sf(z.abs())})
    first, second, third = bio.find_modules(network(), genes, 6, scoring="nodes", modules=3).modules
    assert (first.genes, second.genes) == (set(FIRST), set(SECOND))
    # Any shuffle that held one gene of the first would reach the second.
    assert second.value < z[FIRST].min()
    assert (second.verdict, third.verdict) == ("significant", "not significant")
    assert first.p_value <= second.p_value <= third.p_value


@pytest.mark.parametrize(("planted", "found"), [((), 1), ((FIRST,), 1), ((FIRST, SECOND), 2)])
def test_auto_goes_on_while_the_modules_are_significant(planted, found):
    modules = find(*planted, modules="auto", permutations=99).modules
    verdict = "significant" if planted else "not significant"
    assert [module.verdict for module in modules] == [verdict] * found


@pytest.mark.parametrize("scoring", ["consistent", "nodes"])
def test_correlated_noise_in_a_table_is_never_significant(scoring):
    doubts = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        z = 0.9 * rng.normal(size=15).repeat(10) + 0.2 * rng.normal(size=150)
        noise = pd.DataFrame({"log2fc": z, "p": 2 * norm.sf(abs(z))}, GENES)
        (module,) = bio.find_modules(network(), noise, 6, scoring=scoring, permutations=19).modules
        assert module.verdict != "significant"
        assert (module.doubt == "no hits") == (module.p_value <= 0.05)
        doubts.append(module.doubt)
    assert doubts.count("no hits") >= 4


def overwhelming(cases, controls, **settings):
    rng, n = np.random.default_rng(0), cases + controls
    values = rng.normal(8, 0.1, size=(150, n))
    values[:, :cases] += rng.normal(size=(150, 1))
    values[40:46, :cases] += 9
    matrix = pd.DataFrame(values, GENES, [f"s{i}" for i in range(n)])
    groups = dict(zip(matrix, ["patient"] * cases + ["control"] * controls, strict=True))
    return bio.find_modules(network(), matrix, 6, groups=groups, **settings)


@pytest.mark.parametrize(("cases", "controls", "p"), [(4, 4, 2 / 70), (3, 4, 1 / 35)])
def test_few_arrangements_are_each_tried_once(cases, controls, p):
    for seed in range(3):
        (module,) = overwhelming(cases, controls, seed=seed).modules
        assert (module.p_value, module.verdict) == (pytest.approx(p), "significant")


def test_too_few_arrangements_are_no_evidence_against_an_effect():
    analysis = overwhelming(3, 3)
    assert (analysis.shuffle, analysis.modules[0].verdict) == ("genes", "significant")
    (module,) = overwhelming(3, 3, shuffle="labels").modules
    assert (module.p_value, module.verdict, module.doubt) == (
        0.1,
        "inconclusive",
        "few arrangements",
    )
