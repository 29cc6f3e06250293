"""The folder of downloads. Beside each file, `parsed/` holds its table and a record of its origin.

Everything is written under a name of its own and then renamed, so two runs at once are safe.
"""

import hashlib
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import msgspec
import platformdirs
import pyarrow as pa

from mwcis.bio.inputs.resources.catalog import Resource
from mwcis.bio.inputs.resources.download import (
    DownloadFailed,
    address_of,
    download,
    without_password,
)
from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.unpack import open_chunks
from mwcis.notes import logger

log = logger(__name__)

# Raise this when a parser's output changes, so that the stored tables are made again.
PARSERS_VERSION = 2

Source = dict[str, str]
"""Where a resource came from: name, file, url, sha256, date, licence and citation."""


def cache_folder() -> Path:
    named = os.environ.get("MWCIS_CACHE", "").strip()
    return Path(named).expanduser() if named else platformdirs.user_cache_path("mwcis", False)


class Cache:
    """`sources` notes each resource that was loaded through it."""

    def __init__(self, progress: bool = False) -> None:
        self.folder, self.progress = cache_folder(), progress
        self.sources: dict[str, Source] = {}
        self._tables: dict[str, pa.Table] = {}

    def path(self, resource: Resource) -> Path:
        return self.folder / resource.file

    def load(self, resource: Resource) -> pa.Table:
        if resource.file not in self._tables:
            if self.path(resource).is_file() and (opened := self._opened(resource)):
                self._keep(resource, *opened)
            else:
                self.fetch(resource)
        return self._tables[resource.file]

    def fetch(self, resource: Resource) -> None:
        """Download it, whether or not it is there. A failure leaves the cache as it was."""
        address = address_of(resource)
        shown = without_password(address)
        log.info("Downloading %s from %s", resource.name, shown)
        log.info("  licence: %s; please cite %s", resource.licence, resource.citation)
        try:
            with _replacing(self.path(resource)) as arriving:
                if not download(address, arriving, resource.timeout_seconds, self.progress):
                    _check_not_cut(arriving, self.path(resource))
                try:
                    table = _parsed(resource, arriving)
                except InputError as error:
                    raise DownloadFailed(f"it is not the expected file. {_gist(error)}") from None
                origin = _origin(arriving, shown) | {"by": "download"}
                self._store(resource, table, origin)
        except DownloadFailed as failure:
            if not self.path(resource).exists():
                with suppress(OSError):  # A file that turns up now is the user's.
                    self._record(resource).unlink()
            raise InputError(
                f"Cannot get {resource.name} from {shown}: {failure}. {failure.remedy}. To work "
                f"offline, save that file as {self.path(resource)}, or set MWCIS_MIRROR to a "
                "folder or an address that has it."
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot keep {resource.name} in {self.folder}: {error.strerror or error}. "
                "Set MWCIS_CACHE to a folder that you can write to."
            ) from None
        self._keep(resource, table, origin)

    def _opened(self, resource: Resource) -> tuple[pa.Table, dict[str, str]] | None:
        """None if the file is no longer the one that was downloaded."""
        path, origin = self.path(resource), {}
        with suppress(OSError, ValueError, msgspec.DecodeError):
            origin = msgspec.json.decode(self._record(resource).read_bytes(), type=dict[str, str])
            stored = self._stored(resource).read_bytes()
            is_sound = origin.pop("seal", None) == _seal(stored, origin)
            if is_sound and origin["stamp"] == _stamp(path):
                return pa.ipc.open_file(stored).read_all(), origin
        # The file was put here by hand, copied or changed, or its table is damaged or out of date.
        found = _origin(path, resource.url)
        if found["sha256"] == origin.get("sha256"):
            found |= origin | {"stamp": found["stamp"]}
        elif origin.get("by") == "download":
            self._set_aside(resource)
            return None
        try:
            table = _parsed(resource, path)
        except InputError as error:
            raise InputError(
                f"{path} is not the file of {resource.name}. {_gist(error)}. Delete it, and it "
                "will be downloaded again."
            ) from None
        self._store(resource, table, found)
        return table, found

    def _set_aside(self, resource: Resource) -> None:
        """It is kept, since the change may be the user's own."""
        path = self.path(resource)
        aside = path.with_name(f"{path.name}.changed")
        # Another run may have been first, and a cache that is read-only fails at the download.
        with suppress(OSError):
            path.replace(aside)
        log.warning(
            "%s was cut or changed after its download, so it is fetched again. To use the changed "
            "file, delete %s and give %s its name back.",
            *(path, self._record(resource), aside.name),
        )

    def _record(self, resource: Resource) -> Path:
        return self._stored(resource).with_suffix(".json")

    def _stored(self, resource: Resource) -> Path:
        return self.folder / "parsed" / f"{resource.file}.arrow"

    def _store(self, resource: Resource, table: pa.Table, origin: dict[str, str]) -> None:
        """A cache that cannot be written to still works, only slower."""
        stored = pa.BufferOutputStream()
        with pa.ipc.new_file(stored, table.schema) as writer:
            writer.write_table(table)
        content = stored.getvalue().to_pybytes()
        record = msgspec.json.encode(origin | {"seal": _seal(content, origin)})
        for target, data in (self._record(resource), record), (self._stored(resource), content):
            with suppress(OSError), _replacing(target) as path:
                path.write_bytes(data)

    def _keep(self, resource: Resource, table: pa.Table, origin: dict[str, str]) -> None:
        self._tables[resource.file] = table.replace_schema_metadata()
        self.sources[resource.file] = {
            "name": resource.name,
            "file": resource.file,
            **{key: origin[key] for key in ("url", "sha256", "date")},
            "licence": resource.licence,
            "citation": resource.citation,
        }


def _parsed(resource: Resource, path: Path) -> pa.Table:
    return resource.parse(Document(resource.file, open_chunks(str(path), resource.file)))


def _check_not_cut(arrived: Path, earlier: Path) -> None:
    """For a reply that gave no length. A packed file shows a cut when it is unpacked."""
    content = arrived.read_bytes()
    before = earlier.read_bytes() if earlier.is_file() else b""
    is_open = earlier.suffix not in (".gz", ".zip") and not content.endswith(b"\n")
    if content != before and (is_open or before.startswith(content)):
        raise DownloadFailed("the reply ended early")


def _seal(stored: bytes, origin: dict[str, str]) -> str:
    """A checksum of a stored table and its record, quick enough for every run."""
    return str(zlib.crc32(stored, zlib.crc32(msgspec.json.encode(origin))))


def _gist(error: InputError) -> str:
    """A reader's first sentence. Its remedy is for the user's own files."""
    return str(error).partition(". ")[0].removesuffix(".")


def _origin(path: Path, url: str) -> dict[str, str]:
    with path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    date = datetime.fromtimestamp(path.stat().st_mtime, UTC).date().isoformat()
    return {"url": url, "sha256": sha256, "date": date, "stamp": _stamp(path)}


def _stamp(path: Path) -> str:
    status = path.stat()
    return f"{PARSERS_VERSION} {status.st_size} {status.st_mtime_ns}"


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".unfinished-{secrets.token_hex(8)}")
    try:
        yield unfinished
        with unfinished.open("rb+") as file:
            os.fsync(file.fileno())
        os.replace(unfinished, path)
    finally:
        unfinished.unlink(missing_ok=True)
