"""Every comparison at once."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from mwcis import InputError, Interrupted, bio
from mwcis.cli import main
from mwcis.report.summary import overview_text

GENES = [f"G{i}" for i in range(40)]
NETWORK = pd.DataFrame({"source": ["A"] * 20 + ["B"] * 21, "target": [*GENES, "A"], "sign": 1})
FIND = "find network.csv - --scoring regulators -k 5 --permutations 19 --contrast all"


def markers(**clusters):
    rows = [(gene, name, 2.0, 1e-6, 1e-3) for name in clusters for gene in clusters[name]]
    return pd.DataFrame(rows, columns=["gene", "cluster", "avg_log2FC", "p_val", "p_val_adj"])


TABLE = markers(**{"=<b>": GENES[:8], "lost": ["x", "y"], "../B": GENES[30:]})


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    NETWORK.to_csv("network.csv", index=False)
    return lambda command, table=TABLE: CliRunner().invoke(
        main, command.split(), table.to_csv(index=False), catch_exceptions=False
    )


def contents(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_each_comparison_is_analysed_as_it_would_be_alone(caplog):
    options = {"scoring": "regulators", "permutations": 19}
    analyses = bio.find_all(NETWORK, TABLE, 5, **options)
    assert list(analyses) == ["=<b>", "../B"]
    assert "no gene in common" in analyses.errors["lost"]
    assert "'lost' has no answer" in caplog.text
    for name, analysis in analyses.items():
        alone = bio.find_modules(NETWORK, TABLE, 5, contrast=name, **options)
        assert repr(analysis) == repr(alone)
        assert analyses.regulators[name].to_dict() == alone.regulators["activity"].to_dict()
    assert analyses.regulators.idxmax().tolist() == ["A", "B"]


def test_with_no_answer_at_all_the_failure_is_raised():
    with pytest.raises(InputError, match="no gene in common"):
        bio.find_all(NETWORK, markers(a=["x"], b=["y"]))


def test_a_short_list_of_markers_gets_a_module():
    (module,) = bio.find_modules(NETWORK, markers(a=GENES[:3]), 4, permutations=19).modules
    assert module.genes == {"A", *GENES[:3]}
    assert module.changes["connector"].to_dict() == {g: g == "A" for g in module.genes}


@pytest.mark.parametrize(
    ("labels", "compare", "expected"),
    [
        (["a", "wt", "b"], None, ["a vs wt", "b vs wt"]),
        (["12h", "2h", "6h"], None, ["12h vs 2h", "6h vs 2h"]),
        ("abc", ":b", ["a vs b", "c vs b"]),
        ("abc", None, None),
    ],
)
def test_a_matrix_compares_each_group_with_the_control(labels, compare, expected):
    matrix = pd.DataFrame(np.random.default_rng(0).normal(size=(41, 9)), ["A", *GENES]).add_prefix(
        "s"
    )
    groups = dict(zip(matrix.columns, list(labels) * 3, strict=True))
    options = {"groups": groups, "compare": compare, "permutations": 0}
    if expected is None:
        with pytest.raises(InputError, match="compare=':a'"):
            bio.find_all(NETWORK, matrix, 2, **options)
    else:
        assert list(bio.find_all(NETWORK, matrix, 2, **options)) == expected


def test_the_command_reads_a_pipe_once_and_writes_a_folder_for_each(run):
    done = run(f"{FIND} --json --out out")
    found = json.loads(done.stdout)["contrasts"]
    assert [found[name].keys() == {"error"} for name in found] == [False, True, False]
    files = contents("out")
    assert {name.partition("/")[0] for name in files if "/" in name} == {
        "comparison1-b",
        "comparison3-B",
    }
    assert b'<a href="comparison1-b/report.html">=&lt;b&gt;</a>' in files["report.html"]
    assert files["regulators.tsv"].startswith(b"gene\t'=<b>\t../B\n")
    assert b"lost" not in files["comparison3-B/report.html"]
    run("report out/result.json --out again")
    assert contents("again") == files


def test_a_later_run_removes_the_earlier_comparisons_but_not_the_users_files(run):
    run(f"{FIND} --out out")
    Path("out/comparison3-B/notes.txt").write_text("mine")
    assert run(f"{FIND} --out out", markers(c=GENES[:9])).exit_code == 0
    assert {name for name in contents("out") if "-B" in name} == {"comparison3-B/notes.txt"}
    assert not Path("out/comparison1-b").exists()


def test_a_comparison_that_is_called_all_is_still_chosen(run):
    done = run(f"{FIND} --json", markers(some=GENES[:8], all=GENES[30:]))
    assert json.loads(done.stdout)["modules"][0]["regulator"] == "B"


def test_an_interrupted_comparison_keeps_its_answer(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("mwcis.bio.stats.step_down.StepDown.decide_each", interrupt)
    with pytest.raises(Interrupted) as caught:
        bio.find_all(NETWORK, markers(a=GENES[:8], b=GENES[30:]), 5, scoring="regulators")
    analyses = caught.value.result
    assert (analyses.names, analyses["a"].modules[0].regulator) == (["a"], "A")
    assert "A" in overview_text(analyses)
