import shutil
from pathlib import Path

import pytest
from small_run import FIND, NETWORK, TABLE, run


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("finished"))
        Path("network.tsv").write_text(NETWORK)
        Path("table.csv").write_text(TABLE)
        done = run(f"{FIND} --modules 2 --sweep 2:4 --stability 3 --seed 7 --out out")
    assert done.exit_code == 0
    return folder


@pytest.fixture
def in_a_copy(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished, tmp_path / "study"))
