"""Pathways in every output, and what several comparisons have in common."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from mwcis import bio
from mwcis.bio.analysis import Analyses
from mwcis.bio.inputs.expression.cells.by_cell import STATISTIC
from mwcis.report import summary
from mwcis.report.content import overview
from mwcis.report.figures.plot.diagram import Scale
from mwcis.report.figures.plot.grid import heat_map

GENES = [f"g{i:02}" for i in range(60)]
NETWORK = pd.DataFrame({"source": GENES[:39], "target": GENES[1:40], "sign": 1})
SETS = {"flat": GENES[20:30], "=<b>rising": GENES[:8], "falling": GENES[50:]}
Z = pd.Series(np.random.default_rng(0).normal(0, 0.5, 60), pd.Index(GENES, name="gene"))
Z += 3 * Z.index.isin(GENES[:8]) - 5 * Z.index.isin(GENES[50:])
TABLE = pd.DataFrame({"log2fc": Z, "p": 2 * norm.sf(Z.abs())})
QUICK = {"k": 3, "scoring": "nodes", "permutations": 0, "gene_sets": SETS}


@pytest.fixture
def analyses() -> Analyses:
    tables = {"late": TABLE, "early": TABLE.assign(log2fc=-Z), "mid": TABLE}
    table = pd.concat(tables, names=["contrast"]).reset_index()
    return bio.find_all(NETWORK, table, **QUICK)


def test_pathways_have_their_direction_in_every_output(analyses, tmp_path):
    analysis = analyses["late"]
    activities = sorted(analysis.pathways["activity"], reverse=True)
    text = summary.analysis_text(analysis)
    assert f"whole table: =<b>rising up ({activities[0]:+.1f})" in text
    assert f"falling down ({activities[-1]:+.1f})" in text
    bars = analysis.figures()["pathways"].axes[0].patches
    assert [bar.get_width() for bar in bars] == pytest.approx(activities)
    analysis.save(tmp_path)
    table = pd.read_csv(tmp_path / "pathways.tsv", sep="\t")
    assert table["name"].tolist() == ["falling", "'=<b>rising", "flat"]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert 'data-name="pathways"' in page
    assert "<b>rising" not in page


def test_falling_sets_do_not_hide_a_rising_one():
    sets = {f"falling{i}": GENES[45 + i :] for i in range(11)} | {"rising": GENES[3:12]}
    analysis = bio.find_modules(NETWORK, TABLE, **QUICK | {"gene_sets": sets})
    assert analysis.pathways["name"].iloc[-1] == "rising"
    assert "whole table: rising up" in summary.analysis_text(analysis)


def test_without_directions_no_pathway_is_up_or_down():
    text = summary.analysis_text(bio.find_modules(NETWORK, TABLE[["p"]], **QUICK))
    assert "whole table: falling (+" in text


def test_sets_that_are_all_too_small_have_no_figure(tmp_path):
    analysis = bio.find_modules(NETWORK, TABLE, **QUICK | {"gene_sets": {"small": GENES[:3]}})
    analysis.save(tmp_path)
    assert "pathways" not in analysis.figures()


def test_pathways_by_comparison_keep_the_order(analyses, tmp_path):
    analyses.save(tmp_path)
    table = pd.read_csv(tmp_path / "pathways.tsv", sep="\t", index_col="name")
    assert table.columns.tolist()[-3:] == ["late", "early", "mid"]
    assert table["late"]["falling"] < 0 < table["early"]["falling"]
    assert (tmp_path / "pathways.svg").exists()


def test_the_overview_has_each_warning_once(analyses, tmp_path):
    for name, analysis in analyses.items():
        messages = ["Shared."] + ["Of <two>."] * 2 * (name != "early")
        analysis.provenance.account[:] = [{"level": "warning", "message": m} for m in messages]
    assert overview.warnings(analyses) == [
        ("every comparison", "Shared."),
        ("late, mid", "Of <two>."),
    ]
    assert "Warning, for late, mid: Of <two>." in summary.overview_text(analyses)
    analyses.save(tmp_path)
    assert (tmp_path / "report.html").read_text("utf-8").count("Of &lt;two&gt;.") == 1


@pytest.mark.parametrize("number", [2, 30, 70])
def test_every_comparison_is_named_inside_the_heat_map(number):
    names = [f"Treated with compound {i} for two days, against the vehicle" for i in range(number)]
    grid = heat_map(np.ones((2, number)), ["a", "b"], names, Scale("t", 1, False), has_band=False)
    assert len(grid.column_names) == number
    for label in grid.column_names:
        assert all(grid.figure.bbox.contains(*at) for at in label.get_window_extent().corners())


def test_an_overview_is_not_titled_by_its_first_file(tmp_path):
    (folder := tmp_path / "times").mkdir()
    for name in "6h", "12h":
        TABLE.to_csv(folder / f"{name}.csv")
    bio.find_all(NETWORK, folder, **QUICK).save(out := tmp_path / "out")
    assert "<h1>Comparisons in 2 tables</h1>" in (out / "report.html").read_text("utf-8")
    assert "<h1>Modules in 6h.csv</h1>" in (out / "comparison1-6h/report.html").read_text("utf-8")


def test_cells_are_not_worded_as_an_experiment(tmp_path):
    network = pd.DataFrame({"source": "g59", "target": GENES[:8], "sign": 1})
    network = pd.concat([network, NETWORK])
    found = bio.find_modules(network, TABLE, 3, scoring="regulators", permutations=9)
    module = replace(
        found.modules[0], changes=found.modules[0].changes.assign(p=np.nan, padj=np.nan)
    )
    replace(found, modules=[module], is_cluster=True, gene_test=STATISTIC).save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Does g59 drive this cluster?" in page
    assert "Cells are no replicates" in page
    assert "only its raised genes supported" in page
    assert "p and padj are" not in page
    assert "sample labels" not in page


def test_one_of_several_reports_is_the_same_when_it_is_made_again(analyses, tmp_path):
    analyses.save(tmp_path / "all")
    bio.load(tmp_path / "all/comparison1-late").save(tmp_path / "one")
    for path in (tmp_path / "all/comparison1-late").iterdir():
        assert path.read_bytes() == (tmp_path / "one" / path.name).read_bytes()
