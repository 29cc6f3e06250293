"""A file's bytes in pieces: out of their archive, and within the limits."""

import bz2
import io
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import IO, Any

from xopen import xopen

from mwcis.errors import InputError
from mwcis.formats.limits import within_expansion, within_limits
from mwcis.formats.wording import sample

CHUNK_BYTES = 1 << 20
MOST_LAYERS = 3
ZIP_SIGNATURE = b"PK\x03\x04"
TAR_SIGNATURE = re.compile(rb".{256}\x00ustar", re.DOTALL)

Chunks = Iterator[bytes]


def open_chunks(path: str, name: str) -> Callable[[], Chunks]:
    """A function that gives the content of a file, or of standard input for "-", at each call."""
    if path == "-" and sys.stdin is None:
        raise InputError("Standard input is closed. Give a path in place of '-'.")
    path, held = os.path.expanduser(path), None
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            if path == "-" or not os.path.isfile(path):  # A pipe can be read only once.
                held = _whole(pieces(file), name)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name}: {cause}. Check the path.") from None

    def chunks() -> Chunks:
        with damage_reported(name, "a damaged or incomplete archive"):
            raw = io.FileIO(path) if held is None else io.BytesIO(held)
            packed = os.path.getsize(path) if held is None else len(held)
            with _nameless(raw) as file:
                yield from within_limits(_unpacked(file, name, MOST_LAYERS, packed), name)

    return chunks


def pieces(stream: IO[bytes]) -> Chunks:
    return iter(partial(stream.read, CHUNK_BYTES), b"")


@contextmanager
def damage_reported(name: str, what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each decompressor has error classes of its own.
        raise InputError(f"{name} is {what} ({error}). Get a new copy.") from None


def _unpacked(stream: io.BufferedReader, name: str, layers: int, packed: int) -> Chunks:
    """`packed` is the size of the outermost file."""
    content = within_expansion(pieces(stream), packed, name)
    if layers < 0:
        raise InputError(f"{name} has over {MOST_LAYERS} layers of compression. Unpack it first.")
    plain: Any = xopen(stream, "rb", threads=0)
    if plain is not stream:
        with plain:
            yield from _unpacked(plain, name, layers - 1, packed)
            if stream.read(1) or _stopped_at_a_damaged_stream(plain):
                raise EOFError("a part of it cannot be unpacked")
    elif stream.peek(4).startswith(ZIP_SIGNATURE):
        yield from _unzipped(_whole(content, name), name, layers, packed)
    elif TAR_SIGNATURE.match(stream.peek(512)):
        raise InputError(f"{name} is a tar archive. Unpack it, and give the file inside.")
    else:
        yield from content


def _stopped_at_a_damaged_stream(plain: Any) -> bool:
    """bz2 and lzma take a later stream that starts badly for the end, and do not tell."""
    is_lenient = isinstance(plain, bz2.BZ2File | lzma.LZMAFile)
    return is_lenient and not plain._buffer.raw._decompressor.eof


def _unzipped(content: bytes, name: str, layers: int, packed: int) -> Chunks:
    """The archive's only file. A workbook is a zip archive too, and stays as it is."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # macOS adds a folder of its own to every archive.
        members = [m for m in archive.namelist() if not re.search(r"^__MACOSX/|/$", m)]
        if "[Content_Types].xml" in members or "mimetype" in members:
            yield from pieces(io.BytesIO(content))
        elif len(members) == 1:
            with _nameless(archive.open(members[0])) as member:
                yield from _unpacked(member, name, layers - 1, packed)
        else:
            raise InputError(
                f"{name} is a zip archive of {len(members)} files ({sample(members)}). "
                "Unpack it, and give the one to read."
            )


def _nameless(raw: Any) -> io.BufferedReader:
    """xopen trusts a name over the content, but a browser may unpack a file and leave its .gz."""
    raw.name = ""
    return io.BufferedReader(raw)


def _whole(chunks: Chunks, name: str) -> bytes:
    return b"".join(within_limits(chunks, name))
