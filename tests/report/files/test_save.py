"""`Analysis.save` and `bio.load`."""

import logging
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from small_run import contents

from mwcis import bio
from mwcis.cli import main
from mwcis.report.figures.plot.canvas import fixed_style
from mwcis.report.files.folder import MANIFEST

GENES = [f"G{i}" for i in range(30)]
NETWORK = pd.DataFrame({"source": GENES[:19], "target": GENES[1:20], "sign": 1})
TABLE = pd.DataFrame(
    {"gene": GENES, "logFC": np.linspace(3, -1, 30), "pvalue": np.geomspace(1e-9, 0.9, 30)}
)
QUICK = {"k": 4, "permutations": 9, "jobs": 1}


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
    assert {name for name in first if first[name] != second[name]} <= {"report.html", MANIFEST}
    bio.load("python").save("again")
    assert contents("again") == contents("python")


def test_saving_leaves_the_settings_of_the_process_alone():
    def settings():
        handlers = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
        return dict(matplotlib.rcParams.copy()), list(warnings.filters), handlers

    analysis = bio.find_modules(NETWORK, TABLE, **QUICK)
    analysis.save("first")
    with matplotlib.rc_context({"font.size": 17}), ThreadPoolExecutor(3) as pool:
        before = settings()
        saves = pool.map(analysis.save, "abc")
        analysis.save("d")
        list(saves)
        assert settings() == before
    assert all(contents(folder) == contents("first") for folder in "abcd")


def test_a_setting_that_is_made_during_a_drawing_stays():
    with matplotlib.rc_context({"font.size": 17}):
        with fixed_style():
            matplotlib.rcParams["lines.linewidth"] = 9
        assert [matplotlib.rcParams[key] for key in ("font.size", "lines.linewidth")] == [17, 9]


def test_the_log_is_kept_without_being_shown(caplog):
    caplog.set_level(logging.WARNING)
    caplog.handler.setLevel(0)
    bio.find_modules(NETWORK, TABLE, **QUICK).save("out")
    assert caplog.records == []
    assert "Matched 20 of" in Path("out/report.html").read_text("utf-8")


def test_a_loaded_analysis_has_every_number():
    table = TABLE.assign(
        logFC=[np.inf, -np.inf, 1e300, *TABLE["logFC"][3:]], pvalue=[0, *TABLE["pvalue"][1:]]
    )
    analysis = bio.find_modules(NETWORK, table, **QUICK)
    analysis.save("out")
    loaded = bio.load("out/result.json")
    pd.testing.assert_frame_equal(loaded.table, analysis.table, check_index_type=False)
    assert set(loaded.table.index[~loaded.table["in_network"]]) == set(GENES[20:])
    assert repr(loaded) == repr(analysis)


def test_format_1_loads_and_saves():
    old = bio.load(Path(__file__).parents[2] / "released" / "0.1_table.json")
    old.save("out")
    assert repr(bio.load("out")) == repr(old)
    assert "volcano" not in old.figures()
    assert "against each shuffle&#39;s best" in Path("out/report.html").read_text("utf-8")


SCRIPT = """
import sys
from mwcis import bio
from mwcis.cli.flags import as_flag
from mwcis.errors import spelling_keywords
from mwcis.report.files import processes

print("started")
processes.REPORTS_PER_PROCESS = 1
analyses = bio.load("found")
with spelling_keywords(as_flag):
    analyses.save("one", jobs=1)
    assert "joblib.parallel" not in sys.modules
    analyses.save("two", jobs=2, progress=True)
    assert "joblib.parallel" in sys.modules
"""


def test_processes_draw_the_same_files_for_a_script_without_a_main_guard():
    tables = pd.concat({"a": TABLE, "b": TABLE.assign(logFC=1.0)}, names=["contrast"])
    bio.find_all(NETWORK, tables.reset_index(level=0), **QUICK).save("found")
    Path("script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert done.stdout == "started\n"
    assert "Reports: 100%" in done.stderr
    assert contents("two") == contents("one")
    assert "--shuffle signs" in Path("two/comparison2-b/report.html").read_text("utf-8")
