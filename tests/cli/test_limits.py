"""The commands under a lack of time, of memory and of room for their output."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from mwcis.bio import api
from mwcis.cli import main
from mwcis.runtime import limits
from mwcis.runtime.stop import Stop

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and RLIMIT_AS")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    pairs = [(i, i + 1) for i in range(79)] + rng.integers(0, 80, (150, 2)).tolist()
    Path("graph.txt").write_text("".join(f"G{u} G{v} {rng.normal()}\n" for u, v in pairs))
    Path("network.txt").write_text("".join(f"G{u} activates G{v}\n" for u, v in pairs))
    p = np.r_[np.full(6, 1e-12), rng.random(74)]
    rows = (f"G{i},{1 if i < 6 else rng.normal()},{p[i]}\n" for i in range(80))
    Path("table.csv").write_text("gene,logFC,p\n" + "".join(rows))


def run(command):
    return CliRunner().invoke(main, command, catch_exceptions=False)


def process(command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.run([sys.executable, "-m", "mwcis", *command.split()], **options)


def test_the_time_of_reading_is_not_taken_from_the_search(monkeypatch):
    clock, read = time.time, api.match_inputs

    def for_a_day(*arguments):
        monkeypatch.setattr(time, "time", lambda: clock() + 86_400)
        return read(*arguments)

    monkeypatch.setattr(api, "match_inputs", for_a_day)
    (module,) = json.loads(run("find network.txt table.csv -k 6 --json").stdout)["modules"]
    assert (module["status"], module["verdict"]) == ("optimal", "significant")


@pytest.mark.parametrize(
    ("command", "first_line"),
    [
        ("find network.txt table.csv --time-limit 0", "This module is not proved optimal within"),
        ("find network.txt table.csv --time-limit 0 --modules 2", "Modules 1-2 are not proved"),
        ("solve graph.txt -k 9 --step-limit 10", "This set is not proved optimal within the step"),
        ("solve graph.txt -k 9 --method greedy", "This set is not proved optimal."),
    ],
)
def test_an_answer_without_a_proof_says_so_first(command, first_line):
    assert run(command).stdout.startswith(first_line)


@pytest.mark.parametrize("option", ["--permutations", "--stability", "--modules"])
@pytest.mark.parametrize("number", [10**15, 10**400], ids=["1e15", "1e400"])
def test_a_huge_number_ends_with_the_time_limit(option, number, monkeypatch):
    monkeypatch.setattr(limits, "GRACE_SECONDS", 0)
    done = run(f"find network.txt table.csv -k 6 --time-limit 0.3 {option} {number} --json")
    assert done.exit_code == 0
    assert json.loads(done.stdout)["modules"]


def test_a_huge_sweep_ends_with_the_time_limit(monkeypatch):
    monkeypatch.setattr(limits, "GRACE_SECONDS", 0)
    done = run(f"find network.txt table.csv --time-limit 0 --sweep 1:{10**15} --json")
    assert len(json.loads(done.stdout)["sweep"]) == 1
    assert "The time limit ended the sweep at size 1." in done.stderr


def test_sigterm_prints_the_best_answer_so_far_even_if_it_comes_twice(monkeypatch):
    note, before = Stop.note, signal.getsignal(signal.SIGTERM)

    def note_and_end(stop, *arguments):
        note(stop, *arguments)
        if stop.record.history:
            try:
                signal.raise_signal(signal.SIGTERM)
            finally:
                signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(Stop, "note", note_and_end)
    monkeypatch.setattr("mwcis.runtime.signals.REPEAT_SECONDS", 1e9)
    done = run("solve graph.txt -k 20 --jobs 1 --json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["status"], len(answer["nodes"])) == (130, "interrupted", 20)
    assert signal.getsignal(signal.SIGTERM) == before


@posix_only
@pytest.mark.parametrize("command", ["solve graph.txt -k 3", "treewidth graph.txt", "--version"])
def test_a_full_output_gets_a_message(command):
    with open("/dev/full", "w") as full:
        done = process(command, stdout=full)
    assert done.returncode == 1
    assert done.stderr.endswith("No space left on device. Redirect it elsewhere.\n")


@posix_only
def test_a_closed_output_gets_a_message():
    done = process("solve graph.txt -k 3", stdout=None, preexec_fn=lambda: os.close(1))
    assert done.returncode == 1
    assert done.stderr.endswith("it is closed. Redirect it elsewhere.\n")


@posix_only
def test_messages_that_cannot_be_written_do_not_cost_the_answer():
    with open("/dev/full", "w") as full:
        for options in {"stderr": full}, {"stderr": None, "preexec_fn": lambda: os.close(2)}:
            done = process("solve graph.txt -k 3", **options)
            assert (done.returncode, done.stdout[-16:]) == (0, "proved optimal.\n")


def test_a_lack_of_memory_gets_a_message(monkeypatch):
    monkeypatch.setattr("mwcis.solve", lambda *_, **__: np.empty(2**60, np.uint8))
    done = run("solve graph.txt -k 3")
    assert done.exit_code == 1
    assert "Error: Out of memory." in done.stderr
