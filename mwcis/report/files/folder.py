"""Replacing one run's files in a folder by another's: all of them or none, and no one else's."""

import hashlib
import json
import os
import re
import secrets
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from mwcis.errors import InputError
from mwcis.formats.folders import MANIFEST
from mwcis.runtime.signals import stops_deferred

# A file of someone else under one of these names stops a run. Some file systems ignore case.
OUTPUT_NAME = re.compile(
    r"report\.html|result\.json|modules\.gmt|background\.txt|module\d+\.(cx2|graphml)"
    r"|(modules|genes|edges|sweep|regulators|pathways|enrichment|comparisons)\.tsv"
    r"|(module\d+(-null|-terms|-samples)?|sweep|fit|volcano|regulators|pathways|comparisons)"
    r"\.(svg|png)",
    re.IGNORECASE,
)
# The folder of one comparison among several.
INNER_FOLDER = re.compile(r"comparison\d+(-[a-z0-9-]+)?", re.IGNORECASE)
SCRATCH_PREFIX = ".mwcis-unfinished-"
KINDS = {False: "one analysis", True: "several comparisons"}

Inputs = Mapping[str, str | None]
"""The paths that a run reads, each with the checksum of what it read, once that is known."""


class _RollbackError(InputError):
    """The earlier run's files could not be put back from the scratch folder."""


def check_folder(folder: Path, inputs: Inputs, *, is_several: bool) -> None:
    """Refuse now what `check_losses` and `write_folder` would refuse after the solve."""
    with _failure_explained(folder), stops_deferred():
        nearest = next(path for path in (folder, *folder.absolute().parents) if _exists(path))
        with _scratch_in(nearest) as scratch:
            _write(scratch / "probe", b"probe")
        if nearest == folder:
            _earlier_files(folder, {})
    check_losses(folder, inputs, is_several=is_several)


def check_losses(folder: Path, inputs: Inputs, *, is_several: bool) -> None:
    """Refuse to replace the run's own inputs, or a result of the other kind."""
    with _failure_explained(folder):
        earlier = [n for n in _read_manifest(folder / MANIFEST) if os.path.isfile(folder / n)]
        _check_inputs(folder, earlier, inputs)
        _check_kind(folder, earlier, is_several)


def _check_inputs(folder: Path, earlier: Collection[str], inputs: Inputs) -> None:
    for source, checksum in inputs.items():
        for path in (folder / name for name in earlier if os.path.isfile(source)):
            if path.samefile(source) and checksum in (None, _checksum(path.read_bytes())):
                raise InputError(
                    f"{path} is an input of this run, and its results would replace it. "
                    "Read a copy from elsewhere, or choose another folder."
                )


def _check_kind(folder: Path, earlier: Collection[str], is_several: bool) -> None:
    was_several = any("/" in name or name.startswith("comparisons.") for name in earlier)
    if earlier and was_several != is_several:
        raise InputError(
            f"{folder} holds the result of {KINDS[was_several]}, which that of "
            f"{KINDS[is_several]} would delete. Remove it yourself, or choose another folder."
        )


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Put `files` in the place of the earlier run's."""
    with _failure_explained(folder), stops_deferred():
        folder.mkdir(parents=True, exist_ok=True)
        earlier = _earlier_files(folder, files)
        # What is there without being ours has the right content already, and stays the user's.
        new = {name: files[name] for name in files if name in earlier or not _exists(folder / name)}
        manifest = json.dumps({name: _checksum(new[name]) for name in sorted(new)}, indent=2)
        new = {MANIFEST: manifest.encode(), **new}
        with _scratch_in(folder) as scratch:
            for name, content in new.items():
                _write(scratch / _flat(name), content)
                (folder / name).parent.mkdir(exist_ok=True)
            # The manifest leaves last and arrives first, so it is true even if we are killed.
            _move_all(
                [(folder / name, scratch / f"earlier-{_flat(name)}") for name in earlier]
                + [(scratch / _flat(name), folder / name) for name in new]
            )
        for inner in {(folder / name).parent for name in earlier} - {folder}:
            with suppress(OSError):  # It is still in use, or holds files of the user's.
                inner.rmdir()


def _flat(name: str) -> str:
    return name.replace("/", "+")


def _earlier_files(folder: Path, wanted: Mapping[str, bytes]) -> list[str]:
    """The names that mwcis wrote, with the manifest last. Any other file in the way is an error."""
    manifest = _read_manifest(folder / MANIFEST)
    earlier = []
    own = {name.partition("/")[0] for name in (*manifest, *wanted) if "/" in name}
    inner = [folder / name for name in own if INNER_FOLDER.fullmatch(name)]
    for path in inner:
        if _exists(path) and (path.is_symlink() or not path.is_dir()):
            raise _in_the_way(path)
    for path in sorted(
        path for each in (folder, *inner) if each.is_dir() for path in each.iterdir()
    ):
        name = path.relative_to(folder).as_posix()
        if not OUTPUT_NAME.fullmatch(path.name):
            continue
        content = path.read_bytes() if path.is_file() else None
        if (
            content is not None
            and manifest.get(name) == _checksum(content)
            and not path.is_symlink()
        ):
            earlier.append(name)
        elif content is None or content != wanted.get(name):
            raise _in_the_way(path)
    return [*earlier, MANIFEST] if _exists(folder / MANIFEST) else earlier


def _read_manifest(path: Path) -> dict[str, str]:
    try:
        return msgspec.json.decode(path.read_bytes(), type=dict[str, str]) if _exists(path) else {}
    except (msgspec.DecodeError, UnicodeError, IsADirectoryError):
        raise _in_the_way(path) from None


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is in the way: mwcis did not write it, or it was changed since. "
        "Move it, or choose another folder."
    )


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Take all moves back if one fails, as on Windows for a table that is open in Excel."""
    for done, (source, target) in enumerate(moves):
        try:
            os.replace(source, target)
        except OSError:
            _take_back(moves[:done])
            raise


def _take_back(moves: list[tuple[Path, Path]]) -> None:
    for source, target in reversed(moves):
        try:
            os.replace(target, source)
        except OSError as error:
            raise _RollbackError(
                f"Writing failed, and {target} cannot be moved back: {error.strerror}. "
                f"The earlier files that are missing are in the folder {SCRATCH_PREFIX}*."
            ) from None


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    """On the folder's own file system, where a move is atomic."""
    # On Windows, files made in a folder of `tempfile` would stay private after their move.
    scratch = folder / (SCRATCH_PREFIX + secrets.token_hex(8))
    scratch.mkdir()
    try:
        yield scratch
    finally:
        if not isinstance(sys.exception(), _RollbackError):
            shutil.rmtree(scratch, ignore_errors=True)


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # A network drive may report a full disk only now.


def _exists(path: Path) -> bool:
    """Unlike `Path.exists`, this sees a broken link, and raises for a path that cannot exist."""
    try:
        path.lstat()
    except FileNotFoundError:
        return False
    return True


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextmanager
def _failure_explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. No file there was changed. "
            "Choose another folder."
        ) from None
