import hashlib
import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from mwcis import InputError, bio
from mwcis.cli import main

GENES = [f"G{i}" for i in range(40)]
NETWORK = pd.DataFrame({"source": ["A"] * 20 + ["B"] * 21, "target": [*GENES, "A"], "sign": 1})
QUICK = {"k": 5, "scoring": "regulators", "permutations": 0}
FIND = "find tables/network.csv tables --scoring regulators -k 5 --permutations 0 --json"


def table(up):
    rows = [(g, 2.0, 1e-6) if g in up else (g, 0.1 * (-1) ** i, 0.8) for i, g in enumerate(GENES)]
    return pd.DataFrame(rows, columns=["gene", "log2fc", "p"])


OF_A, OF_B = table(GENES[:8]), table(GENES[30:])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tables").mkdir()
    NETWORK.to_csv("tables/network.csv", index=False)
    OF_A.to_csv("tables/day10.csv", index=False)
    OF_B.to_csv("tables/Day2.csv.gz", index=False)
    return Path("tables")


def found_in(folder):
    return bio.find_all(folder / "network.csv", folder, **QUICK)


def log_of(analysis):
    return "\n".join(line["message"] for line in analysis.provenance.account)


def test_each_table_of_a_dict_is_analysed_as_it_would_be_alone(folder):
    ranking = dict(zip(GENES, OF_B["log2fc"], strict=True))
    tables = {"z": OF_A, 10: "tables/Day2.csv.gz", "list": GENES[:8], "ranks": ranking}
    analyses = bio.find_all(NETWORK, tables, **QUICK)
    assert list(analyses) == list(analyses.regulators) == ["z", "10", "list", "ranks"]
    for analysis, source in zip(analyses.values(), tables.values(), strict=True):
        assert repr(analysis) == repr(bio.find_modules(NETWORK, source, **QUICK))
    assert len(bio.find_all(NETWORK, ranking, **QUICK)) == 1


def test_a_folder_gives_its_tables_in_natural_order(folder):
    for name in ".hidden.csv", "~$day1.xlsx", "README.txt", "plot.R", "day0.5.tsv", "day0.25":
        OF_A.to_csv(folder / name, index=False)
    (folder / "old").mkdir()
    analyses = found_in(folder)
    assert analyses.names == list(analyses) == ["day0.25", "day0.5", "Day2", "day10"]


def test_files_with_one_stem_keep_their_endings(folder):
    OF_B.to_csv(folder / "day10.tsv", sep="\t", index=False)
    assert list(found_in(folder)) == ["Day2", "day10.csv", "day10.tsv"]


def test_each_comparison_has_its_own_file_and_log_and_the_network_is_read_once(folder, caplog):
    caplog.set_level("INFO", "mwcis")
    analysis = found_in(folder)["day10"]
    checksum = hashlib.sha256((folder / "day10.csv").read_bytes()).hexdigest()
    own = {"role": "expression", "path": str(folder / "day10.csv"), "sha256": checksum}
    assert analysis.provenance.inputs[1:] == [own]
    assert "Day2" not in log_of(analysis)
    assert log_of(analysis).count("network.csv: ") == caplog.text.count("network.csv: ") > 0


def test_a_table_may_hold_several_comparisons_or_be_unreadable(folder):
    pd.concat([OF_A.assign(cluster="y"), OF_B.assign(cluster="x")]).to_csv(
        folder / "day3.csv", index=False
    )
    (folder / "day1.csv").write_bytes(b"\x00\x01")
    analyses = found_in(folder)
    assert analyses.names == ["day1", "Day2", "day3: y", "day3: x", "day10"]
    assert list(analyses.errors) == ["day1"]


@pytest.mark.parametrize("out", ["tables", "tables/out"])
def test_a_second_run_does_not_read_the_first_ones_results(folder, out):
    for _ in range(2):
        run = CliRunner().invoke(main, [*FIND.split(), "--out", out], catch_exceptions=False)
        assert list(json.loads(run.stdout)["contrasts"]) == ["Day2", "day10"]
    assert "<h1>Comparisons in 2 tables" in Path(out, "report.html").read_text("utf-8")
    assert list(bio.load(out)) == ["Day2", "day10"]


def test_a_table_with_the_name_of_a_result_is_not_replaced(folder):
    OF_A.to_csv(folder / "regulators.tsv", sep="\t", index=False)
    before = (folder / "regulators.tsv").read_bytes()
    assert CliRunner().invoke(main, [*FIND.split(), "--out", "tables"]).exit_code
    assert (folder / "regulators.tsv").read_bytes() == before


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({1: OF_A, "1": OF_B}, "Two comparisons are called '1'"),
        (OF_A.to_dict("list"), "pass it as a DataFrame"),
        ({"a": "absent.csv"}, "No table can be read. a: Cannot read absent.csv"),
        (dict.fromkeys(range(201), OF_A), "at most 200"),
        (".", "has no tables, only 'tables'"),
    ],
)
def test_what_cannot_be_analysed_is_refused(folder, tables, message):
    with pytest.raises(InputError, match=message):
        bio.find_all(NETWORK, tables, **QUICK)


def test_one_analysis_takes_one_table(folder):
    with pytest.raises(InputError, match="Call find_all"):
        bio.find_modules(NETWORK, folder)
