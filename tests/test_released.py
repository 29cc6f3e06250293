"""Each result.json in released/ was written by the release in its name, from invented data."""

import json
from importlib import metadata
from pathlib import Path

import pytest

import mwcis
from mwcis import bio

RELEASED = sorted(Path(__file__).with_name("released").glob("*.json"))


def holds(new, old):
    """Whether `new` has all that `old` has. It may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_result_opens_whole(path, tmp_path):
    bio.load(path).save(tmp_path)
    assert holds(json.loads((tmp_path / "result.json").read_bytes()), json.loads(path.read_bytes()))


def test_the_version_is_that_of_the_package():
    assert mwcis.__version__ == metadata.version("mwcis")
