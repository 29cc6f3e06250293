"""The notebooks run, and are stored with the outputs of a clean run."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

FOLDER = Path(__file__).parent.parent / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]


def outputs(path):
    return [output for cell in code_cells(path) for output in cell.outputs]


def assert_ran_cleanly(path):
    counts = [cell.execution_count for cell in code_cells(path)]
    assert counts == list(range(1, len(counts) + 1))
    assert [output for output in outputs(path) if output.output_type == "error"] == []
    assert any("image/png" in output.get("data", {}) for output in outputs(path))


def test_the_notebooks_are_found():
    assert {"cells", "paper", "study", "table", "tour"} <= {path.stem for path in NOTEBOOKS}


@each_notebook
def test_a_notebook_is_stored_with_clean_outputs(path):
    nbformat.validate(nbformat.read(path, as_version=4))
    assert_ran_cleanly(path)
    assert [output.text for output in outputs(path) if output.get("name") == "stderr"] == []
    assert not re.search(r"(?<![\w+/])/(home|root|tmp|Users)/", json.dumps(outputs(path)))
    assert path.stat().st_size < 600_000


@each_notebook
def test_a_notebook_runs_at_a_reduced_size(path, tmp_path, users_files, request):
    if "import scanpy" in path.read_text("utf-8"):
        request.getfixturevalue("blood_cells")
    copy = shutil.copy(path, tmp_path)
    execute = [sys.executable, "-c", "from nbclient.cli import main; main()"]
    run = subprocess.run(
        [*execute, "--timeout=120", "--output=fresh", copy],
        cwd=tmp_path,
        env=os.environ | {"MWCIS_NOTEBOOKS": "quick"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert_ran_cleanly(tmp_path / "fresh.ipynb")
