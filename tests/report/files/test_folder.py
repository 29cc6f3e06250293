"""A run replaces the earlier one's files, all or none, and never the user's."""

import errno
import hashlib
import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from small_run import FIND, TABLE, contents, run

from mwcis import InputError, Interrupted, bio
from mwcis.bio import pipeline
from mwcis.report.files.folder import MANIFEST, write_folder
from mwcis.runtime.signals import sigterm_as_ctrl_c

pytestmark = pytest.mark.usefixtures("in_a_copy")


def test_a_rerun_removes_its_stale_files_and_no_others():
    Path("out/notes.txt").write_text("mine")
    assert run(f"{FIND} --permutations 0 --out out").exit_code == 0
    assert run(f"{FIND} --permutations 0 --out fresh").exit_code == 0
    assert contents("out") == contents("fresh") | {"notes.txt": b"mine"}


@pytest.mark.parametrize(
    "name", ["genes.tsv", "module2.svg", "module9.png", "volcano.png", "regulators.tsv", MANIFEST]
)
def test_an_edited_or_foreign_file_stops_the_run_before_it_starts(name):
    Path("out", name).write_text("mine")
    before = contents("out")
    done = run(f"{FIND} --out out")
    assert (done.exit_code, done.stdout, contents("out")) == (2, "", before)
    assert done.stderr.startswith(f"Error: {Path('out', name)} is in the way")


@pytest.mark.parametrize("folder", ["out", "table.csv"])
def test_the_errors_of_save_name_no_option(folder):
    analysis = bio.load("out")
    Path("out/volcano.png").write_text("mine")
    with pytest.raises(InputError, match=r"hoose another folder\.$"):
        analysis.save(folder)
    assert Path("out/volcano.png").read_text() == "mine"


def test_a_copied_result_stays_the_users():
    os.mkdir("copy")
    shutil.copy("out/result.json", "copy")
    assert run("report copy/result.json").exit_code == 0
    assert "result.json is in the way" in run(f"{FIND} --out copy").stderr


def refusal(command):
    before = contents("out")
    done = run(command)
    assert (done.exit_code, done.stdout, contents("out")) == (2, "", before)
    return done.stderr


@pytest.mark.parametrize(
    "inputs",
    [
        "out/edges.tsv table.csv",
        "network.tsv out/../out/genes.tsv",
        "network.tsv table.csv --gene-sets out/modules.gmt",
        "network.tsv table.csv --background out/background.txt",
    ],
)
def test_a_run_does_not_replace_its_inputs(inputs):
    assert "is an input of this run" in refusal(f"find {inputs} --out out")


def test_save_knows_the_inputs_from_another_working_folder(monkeypatch):
    analysis = bio.find_modules("out/edges.tsv", "table.csv", 2, permutations=0)
    shutil.copy("out/edges.tsv", "copy.tsv")
    of_a_copy = bio.find_modules("copy.tsv", "table.csv", 2, permutations=0)
    monkeypatch.chdir("out")
    with pytest.raises(InputError, match=r"edges\.tsv is an input"):
        analysis.save(".")
    of_a_copy.save(".")
    assert len(bio.load(".").modules) == 1


def test_one_analysis_and_several_do_not_replace_each_other():
    assert "result of one analysis" in refusal(f"{FIND} --contrast all --out out")
    several = bio.Analyses()
    several["KO"], several.names = bio.load("out"), ["KO"]
    several.save("all")
    several.save("all")
    with pytest.raises(InputError, match="result of several comparisons"):
        several["KO"].save("all")
    assert list(bio.load("all")) == ["KO"]


def test_neither_a_report_nor_the_demo_replaces_another_result():
    Path("other.json").write_text(Path("out/result.json").read_text().replace("D", "Z"))
    assert "another result" in refusal("report other.json --out out")
    assert "a real study" in refusal("demo --out out")


def test_the_manifest_cannot_claim_other_files():
    Path("out/notes.txt").write_text(TABLE)
    checksum = hashlib.sha256(Path("table.csv").read_bytes()).hexdigest()
    manifest = json.loads(Path("out", MANIFEST).read_text())
    Path("out", MANIFEST).write_text(
        json.dumps(manifest | {"notes.txt": checksum, "../table.csv": checksum})
    )
    write_folder(Path("out"), {"report.html": b"new"})
    assert set(contents("out")) == {MANIFEST, "notes.txt", "report.html"}
    assert Path("table.csv").exists()


@pytest.mark.parametrize("folder", ["table.csv", "table.csv/out", "x" * 300], ids=range(3))
def test_an_unwritable_folder_is_found_before_the_solve(folder):
    done = run(f"{FIND} --out {folder}")
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: Cannot write to")


def test_bad_input_leaves_no_folder():
    before = contents(".")
    assert run("find absent.tsv table.csv --out new").exit_code == 2
    assert contents(".") == before


def fail_at(monkeypatch, function, calls, failure):
    real, counter = getattr(os, function), iter(range(1000))

    def failing(*arguments):
        if next(counter) in calls:
            failure()
        return real(*arguments)

    monkeypatch.setattr(os, function, failing)


def disk_full():
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(("function", "call"), [("fsync", 4), ("replace", 3), ("replace", 26)])
def test_a_full_disk_harms_no_earlier_result(monkeypatch, function, call):
    before = contents("out")
    fail_at(monkeypatch, function, [call], disk_full)
    done = run(f"{FIND} --permutations 0 --out out")
    assert (done.exit_code, contents("out")) == (2, before)
    assert "No space left" in done.stderr
    assert "proved optimal" in done.stdout


def test_files_that_cannot_be_put_back_are_kept(monkeypatch):
    before = set(contents("out").values())
    fail_at(monkeypatch, "replace", range(3, 1000), disk_full)
    with pytest.raises(ValueError, match="cannot be moved back"):
        write_folder(Path("out"), {"report.html": b"new"})
    assert before <= {path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("function", ["fsync", "replace"])
def test_a_signal_lets_the_writing_finish(monkeypatch, function, stop):
    files = {"report.html": b"new", "genes.tsv": b"new"}
    write_folder(Path("fresh"), files)
    fail_at(monkeypatch, function, [1, 2], lambda: signal.raise_signal(stop))
    with pytest.raises(KeyboardInterrupt), sigterm_as_ctrl_c():
        write_folder(Path("out"), files)
    assert contents("out") == contents("fresh")


def test_an_interrupted_analysis_harms_no_earlier_result(monkeypatch):
    before, run_all = contents("out"), pipeline.analyse

    def interrupted(*arguments, **keywords):
        raise Interrupted(run_all(*arguments, **keywords))

    monkeypatch.setattr(pipeline, "analyse", interrupted)
    done = run(f"{FIND} --out out")
    assert (done.exit_code, contents("out")) == (130, before)
    assert "=1+1" in done.stdout
