"""A file as a document: its bytes, its text, and the format that its content shows."""

import codecs
import hashlib
import io
import os
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, dropwhile, islice

from mwcis.errors import InputError, keyword
from mwcis.formats import limits
from mwcis.formats.unpack import ZIP_SIGNATURE, Chunks, open_chunks, pieces
from mwcis.notes import logger

log = logger(__name__)

FilePath = str | os.PathLike[str]

DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
DECIMAL_NAMES = {"point": ".", "comma": ","}
# Past these, UnicodeDammit goes on to guess, and a wrong guess would garble names silently.
ENCODINGS = ("utf-8", "cp1252", "utf-16le", "utf-16be", "utf-32le", "utf-32be")
ENCODING_SAMPLE_CHUNKS = 64
OLD_WORKBOOK_SIGNATURE = b"\xd0\xcf\x11\xe0"
# So much of a file shows its format and its dialect.
START_BYTES = 1 << 20
BLOCK_BYTES = 1 << 22
# Each of these splits into cells well enough to pass for a table, and would then be misread.
SIGNATURES = {
    "binary": r"%PDF-",
    "xml": r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|html|gexf|graph\b|pathway\b)",
    "json": r'\s*(\[\s*[\[{]|\{\s*")',
}
KIND_NAMES = {
    "text": "a text file",
    "workbook": "a workbook",
    "xls": "an old .xls workbook or a workbook with a password",
    "binary": "a binary or damaged file",
    "xml": "an XML or HTML file",
    "json": "a JSON file",
}


@dataclass(frozen=True)
class Dialect:
    """What the user said about how a file is written. The content settles whatever is None."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.delimiter is not None:
            delimiter = DELIMITER_NAMES.get(str(self.delimiter).lower(), str(self.delimiter))
            if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n':
                raise InputError(
                    f"{self.delimiter!r} cannot separate cells. Give {keyword('delimiter')} as "
                    "'tab', 'comma', 'semicolon', 'space', or one character such as '|'."
                )
            object.__setattr__(self, "delimiter", delimiter)
        if self.decimal is not None:
            decimal = DECIMAL_NAMES.get(str(self.decimal).lower(), self.decimal)
            if decimal not in (".", ","):
                raise InputError(
                    f"{self.decimal!r} is not a decimal mark. Give {keyword('decimal', 'point')} "
                    f"or {keyword('decimal', 'comma')}."
                )
            object.__setattr__(self, "decimal", decimal)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"{self.encoding!r} is not a text encoding. Give {keyword('encoding')} a name "
                    "such as utf-8, utf-16, cp1252 or mac-roman."
                ) from None


DETECTED = Dialect()

_checksums: ContextVar[dict[str, str] | None] = ContextVar("checksums", default=None)


class Document:
    """A file, which can be gone through in blocks, or be had whole."""

    def __init__(
        self, name: str, content: bytes | Callable[[], Chunks], dialect: Dialect = DETECTED
    ) -> None:
        """`content` is the bytes, or a function that gives them in pieces at each call."""
        self.name, self.dialect = name, dialect
        self._chunks = (lambda: iter([content])) if isinstance(content, bytes) else content
        self._head = next(self._chunks(), b"")
        self._is_checked = False

    @cached_property
    def content(self) -> bytes:
        kept = io.BytesIO()
        for chunk in self._chunks():
            if kept.write(chunk) and kept.tell() > limits.KEPT_WHILE_CHECKING:
                self.check_limits()
        return kept.getvalue()

    @cached_property
    def text(self) -> str:
        """The content with "\\n" for every line end, and without byte order marks."""
        return b"".join(self._blocks(pieces(io.BytesIO(self.content)))).decode()

    @cached_property
    def start(self) -> str:
        """The first lines of `text`."""
        return next(self._blocks(self._chunks(), START_BYTES), b"").decode()

    @cached_property
    def kind(self) -> str:
        """One of the keys of `KIND_NAMES`."""
        if self._head.startswith(ZIP_SIGNATURE):
            return "workbook"
        if self._head.startswith(OLD_WORKBOOK_SIGNATURE):
            return "xls"
        matching = (kind for kind, mark in SIGNATURES.items() if re.match(mark, self.start, re.I))
        return next(matching, "text")

    def blocks(self) -> Iterator[bytes]:
        """`text` as UTF-8, in blocks of whole lines."""
        return self._blocks(self._chunks(), BLOCK_BYTES)

    def check_limits(self) -> None:
        """Go through to the end before much is kept, so that a refusal costs no memory."""
        if not self._is_checked:
            deque(self._chunks(), maxlen=0)
            self._is_checked = True

    def _blocks(self, chunks: Chunks, size: int = 0) -> Iterator[bytes]:
        held: list[bytes] = []
        for chunk in self._as_utf8(chunks):
            held.append(chunk)
            # A carriage return at the very end may be half of a line end.
            cut = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
            if cut and sum(map(len, held)) >= size:
                yield self._tidied(b"".join([*held[:-1], memoryview(chunk)[:cut]]))
                held = [chunk[cut:]]
        # DOS ended a file with Ctrl-Z.
        if last := b"".join(held).removesuffix(b"\x1a"):
            yield self._tidied(last)

    def _as_utf8(self, chunks: Chunks) -> Chunks:
        for first in chunks:
            if self.dialect.encoding or not first.isascii():
                break
            yield first  # ASCII is UTF-8 already.
        else:
            return
        encoding = self.dialect.encoding or self._encoding
        try:
            yield from map(str.encode, codecs.iterdecode(chain([first], chunks), encoding))
        except UnicodeError as error:
            raise InputError(
                f"{self.name} is not {encoding} text ({error}). Check that the file is "
                f"complete, or name its encoding with {keyword('encoding')}."
            ) from None

    @cached_property
    def _encoding(self) -> str:
        from bs4 import UnicodeDammit

        chunks = dropwhile(bytes.isascii, self._chunks())
        sample = b"".join(islice(chunks, ENCODING_SAMPLE_CHUNKS))
        if next(chunks, None):
            # No character is cut in two before an ASCII byte at a multiple of four.
            sample = sample[: 4 * len(sample[::4].rstrip(bytes(range(128, 256)))) - 4]
        found = UnicodeDammit(sample, user_encodings=["utf-8", "cp1252"]).original_encoding
        if found not in ENCODINGS:
            raise self._not_text()
        if found == "cp1252":
            log.info(
                "%s is not UTF-8: read as Windows-1252, unless %s is given",
                *(self.name, keyword("encoding")),
            )
        return found

    def _tidied(self, block: bytes) -> bytes:
        if b"\x00" in block:
            raise self._not_text()
        if not block.isascii():
            block = block.replace(codecs.BOM_UTF8, b"")  # Joined files have marks in the middle.
        return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block

    def _not_text(self) -> InputError:
        return InputError(
            f"{self.name} is a binary or damaged file, or text in an unusual encoding. If it is "
            f"text, name that with {keyword('encoding')}, such as utf-16-le or shift-jis."
        )


def load(source: FilePath | Document, dialect: Dialect = DETECTED) -> Document:
    """Open a path, or standard input for "-". A document is returned as it is."""
    if isinstance(source, Document):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Cannot read a {type(source).__name__}. Pass a path or a DataFrame.")
    path = os.fspath(source)
    name = "Standard input" if path == "-" else path
    chunks, checksums = open_chunks(path, name), _checksums.get()

    def summed() -> Chunks:
        digest = hashlib.sha256()
        for chunk in chunks():
            digest.update(chunk)
            yield chunk
        assert checksums is not None
        checksums[path] = digest.hexdigest()

    return Document(name, chunks if checksums is None else summed, dialect)


def note_checksum(source: FilePath) -> None:
    """For a file that another library reads."""
    if (checksums := _checksums.get()) is not None:
        with open(os.path.expanduser(source), "rb") as file:
            checksums[os.fspath(source)] = hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def noting_checksums() -> Iterator[dict[str, str]]:
    """The SHA-256 of all that is read to its end meanwhile, by path: a pipe is read only once."""
    checksums: dict[str, str] = {}
    token = _checksums.set(checksums)
    try:
        yield checksums
    finally:
        _checksums.reset(token)
