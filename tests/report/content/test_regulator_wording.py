"""What the report claims about regulators, and how firmly."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from mwcis import bio
from mwcis.report import summary
from mwcis.report.content import findings, methods, regulators, significance
from mwcis.report.figures import modules, rankings

RELEASED = Path(__file__).parents[2] / "released"
GENES = [f"G{i}" for i in range(600)]
# TWIN has nearly the targets of LEAD. KO falls, and its targets stay as they are.
TARGETS = {"LEAD": GENES[:20], "TWIN": GENES[2:22], "KO": GENES[100:130]}
TARGETS |= {f"R{i}": GENES[200 + 20 * i : 220 + 20 * i] for i in range(12)} | {"G0": ["G1"]}
NETWORK = pd.DataFrame(
    [(source, target, 1) for source, of in TARGETS.items() for target in of],
    columns=["source", "target", "sign"],
)


def analyse(data=None, k=8, **keywords):
    if data is None:
        z = pd.Series(np.random.default_rng(0).normal(size=601), [*GENES, "KO"])
        z[GENES[:20]], z["KO"] = 7, -9
        data = pd.DataFrame({"log2FoldChange": z / 3, "pvalue": 2 * ndtr(-z.abs())}).rename_axis(
            "gene"
        )
    keywords = {"scoring": "regulators", "permutations": 19, "jobs": 1} | keywords
    return bio.find_modules(NETWORK, data, k, **keywords)


@pytest.fixture(scope="module")
def analysis():
    return analyse(gene_sets={"A TERM": GENES[:20], "other": GENES[300:400]})


@pytest.mark.parametrize("verdict", ["significant", "not significant"])
@pytest.mark.parametrize(
    ("support", "title"),
    [
        ("strong", "LEAD is more active"),
        ("moderate", "LEAD is probably more active"),
        ("weak", "LEAD may be more active (a guess)"),
    ],
)
def test_the_title_follows_the_support_and_not_the_verdict(analysis, support, title, verdict):
    module = replace(analysis.modules[0], support=support, verdict=verdict)
    assert findings.headline(module) == modules.module_diagram(module).title == title


def test_a_term_titles_nothing(analysis, tmp_path):
    assert analysis.modules[0].name is not None
    analysis.save(tmp_path)
    for name in ("module1.svg", "module1.cx2", "module1.graphml", "modules.gmt"):
        text = (tmp_path / name).read_text()
        assert findings.headline(analysis.modules[0]) in text
        assert analysis.modules[0].name not in text


def test_a_family_is_one_entry_and_its_bar_is_its_evidence(analysis):
    rows = regulators.regulator_table(analysis).rows
    assert rows[0][:2] == ["LEAD", "TWIN"]
    assert "TWIN" not in [row[0] for row in rows]
    assert "targets with TWIN" in regulators.lead_sentence(analysis, analysis.modules[0])
    bars = [bar.get_width() for bar in rankings.regulators_figure(analysis).axes[0].patches]
    assert bars == analysis.regulators["evidence"].drop("TWIN")[:10].tolist()


def test_a_knockout_is_told_and_noise_is_not(analysis):
    assert "changed most clearly is KO (log2fc -3.00)" in summary.analysis_text(analysis)
    faint = analysis.regulators.assign(own_z=analysis.regulators["own_z"] / 4)
    assert regulators.most_changed(replace(analysis, regulators=faint)) == ""


def test_edges_among_the_targets_recede():
    (module,) = analyse(include=["G0", "G1"]).modules
    links = modules.module_diagram(module).links
    is_faint = [link.colour == modules.UNSCORED[1].colour for link in links]
    assert any(is_faint)
    assert is_faint == (module.edges["weight"] == 0).tolist()


def test_the_users_candidate_is_shown_with_its_rank(analysis):
    last = analysis.regulators.index[-1]
    found = analyse(roots=[last])
    assert regulators.regulator_table(found).rows[-1][0] == last
    assert "is number 15 among 15" in regulators.lead_sentence(found, found.modules[0])
    assert "any candidate did as well" in methods.paragraph(found, found.provenance)


@pytest.mark.parametrize(
    ("shuffle", "asked", "compared"),
    [
        ("genes", "the changes gather", "evidence from a regulator's targets"),
        ("signs", "follow the signs", "evidence from a regulator's targets"),
        ("labels", "the groups differ", "mean |z| of a regulator's 10 most changed targets"),
    ],
)
def test_each_null_has_its_question_and_statistic(analysis, shuffle, asked, compared):
    analysis = replace(analysis, shuffle=shuffle)
    paragraph = methods.paragraph(analysis, analysis.provenance)
    assert asked in paragraph
    assert asked in significance.meaning(analysis, analysis.modules[0])
    assert compared in paragraph
    assert compared in significance.null_caption(analysis)
    assert "searched each shuffle" not in paragraph


@pytest.mark.parametrize(("doubt", "why"), [("no hits", "FDR"), ("few arrangements", "too few")])
def test_a_doubt_is_explained_and_asks_for_no_more_shuffles(analysis, doubt, why):
    module = replace(analysis.modules[0], verdict="inconclusive", doubt=doubt)
    text = summary.analysis_text(replace(analysis, modules=[module]))
    assert why in text
    assert "Use more" not in text


def test_a_list_shares_no_genes_with_the_network():
    found = analyse(GENES[:12])
    paragraph = methods.paragraph(found, found.provenance)
    assert f"a background of {len(found.background)} genes" in paragraph
    assert "in common" not in paragraph


def test_the_methods_name_the_test_of_the_genes(analysis):
    paired = replace(analysis, comparison=("a", "b"), gene_test="the paired t-test")
    assert "between a and b by the paired t-test" in methods.paragraph(paired, paired.provenance)


def test_an_earlier_ranking_is_not_said_to_rest_on_the_targets_alone(tmp_path):
    bio.load(RELEASED / "0.2_list.json").save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "Support not rated" in page
    assert "evidence includes a regulator&#39;s own change" in page
    assert "ranked by their targets alone" not in page
