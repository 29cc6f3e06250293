"""`Analysis.save`, `bio.load`, and the pictures of each kind of data."""

import io
import json
import logging
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import mwcis
from mwcis import bio
from mwcis.cli import main
from mwcis.report.figures.plot import export
from mwcis.report.figures.plot.labels import label_places
from mwcis.report.files.folder import LEDGER

GENES = [f"G{i}" for i in range(30)]
NETWORK = pd.DataFrame({"source": GENES[:19], "target": GENES[1:20], "sign": 1})
TABLE = pd.DataFrame(
    {"gene": GENES, "logFC": np.linspace(3, -1, 30), "pvalue": np.geomspace(1e-9, 0.9, 30)}
)
QUICK = {"k": 4, "permutations": 9, "jobs": 1}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_save_writes_what_the_command_writes():
    NETWORK.to_csv("network.csv", index=False)
    TABLE.to_csv("table.csv", index=False)
    command = "find network.csv table.csv -k 4 --permutations 9 --include G3 --out command"
    assert CliRunner().invoke(main, command).exit_code == 0
    given = {"include": iter(["G3"]), "time_limit": 60.0}
    bio.find_modules("network.csv", Path("table.csv"), **given, **QUICK).save("python")
    first, second = contents("command"), contents("python")
    # The page names options as their user would write them.
    assert {name for name in first if first[name] != second[name]} <= {"report.html", LEDGER}
    bio.load("python").save("again")
    assert contents("again") == contents("python")


def test_the_account_is_kept_without_being_shown(caplog):
    caplog.set_level(logging.WARNING)
    caplog.handler.setLevel(0)
    bio.find_modules(NETWORK, TABLE, **QUICK).save("out")
    assert caplog.records == []
    assert "Matched 20 of" in Path("out/report.html").read_text("utf-8")


def test_a_loaded_analysis_has_every_number():
    table = TABLE.assign(
        logFC=[np.inf, -np.inf, *TABLE["logFC"][2:]], pvalue=[0, *TABLE["pvalue"][1:]]
    )
    analysis = bio.find_modules(NETWORK, table, **QUICK)
    analysis.save("out")
    loaded = bio.load("out/result.json")
    pd.testing.assert_frame_equal(loaded.table, analysis.table, check_index_type=False)
    assert set(loaded.table.index[~loaded.table["in_network"]]) == set(GENES[20:])
    assert repr(loaded) == repr(analysis)


def test_format_1_loads_and_saves():
    old = bio.load(Path(__file__).parents[1] / "released" / "0.1_table.json")
    old.save("out")
    assert repr(bio.load("out")) == repr(old)
    assert "volcano" not in old.figures()
    assert "against each shuffle&#39;s best" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("data", "titles"),
    [
        (TABLE, {"log₂ fold change", "\N{MINUS SIGN}log₁₀ p"}),
        (TABLE.rename(columns={"pvalue": "padj"}), {"\N{MINUS SIGN}log₁₀ adjusted p"}),
        (TABLE[["gene", "pvalue"]], {"log₁₀ rank", "\N{MINUS SIGN}log₁₀ p"}),
        (TABLE[["gene", "logFC"]].rename(columns={"logFC": "stat"}), {"Rank", "ranking statistic"}),
        (TABLE.assign(logFC=1e300, pvalue=0.0), {"log₂ fold change"}),
    ],
)
def test_the_volcano_suits_the_data(data, titles):
    analysis = bio.find_modules(NETWORK, data, 4, scoring="nodes", permutations=0)
    svg = export.as_svg(analysis.figures()["volcano"])
    shown = set(ElementTree.parse(io.StringIO(svg)).getroot().itertext())
    assert shown >= titles | {"not in the network", *analysis.modules[0].genes}


def test_a_list_has_no_volcano():
    analysis = bio.find_modules(NETWORK, GENES[:4], scoring="nodes", **QUICK)
    analysis.save("out")
    assert set(analysis.figures()) == {"module1", "module1-null"}


def test_names_keep_apart():
    points = np.random.default_rng(0).normal(100, 4, (12, 2))
    centres = [place[0] for place in label_places(points, ["ABC"] * 12, (200, 200))]
    for i, centre in enumerate(centres):
        assert (np.abs(points - centre) > (7, 3.5)).any(axis=1).all()
        assert all((np.abs(other - centre) > (14, 7)).any() for other in centres[:i])


def test_a_users_own_volcano_stays(caplog):
    """Release 0.1 wrote no file of that name, so a user's may be there."""
    Path("out").mkdir()
    Path("out/volcano.png").write_text("mine")
    for _ in range(2):
        bio.find_modules(NETWORK, TABLE, **QUICK).save("out")
    assert Path("out/volcano.png").read_text() == "mine"
    assert "Kept your own" in caplog.text


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: r["table"]["p"].pop(), "uneven columns"),
        (lambda r: r["table"]["gene"].__setitem__(0, "G1"), "repeats a gene"),
        (lambda r: r["table"]["p"].__setitem__(0, -1), "negative p-value"),
        (
            lambda r: r.update(samples={"genes": ["G1"], "names": [], "groups": [], "values": []}),
            "no matrix",
        ),
    ],
)
def test_damaged_pictures_are_refused(damage, message):
    bio.find_modules(NETWORK, TABLE, 2, permutations=0).save("out")
    record = json.loads(Path("out/result.json").read_text())
    damage(record)
    Path("bad.json").write_text(json.dumps(record))
    with pytest.raises(mwcis.InputError, match=message):
        bio.load("bad.json")
