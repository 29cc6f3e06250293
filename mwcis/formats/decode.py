"""A file's bytes as lines of text."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path

from mwcis.errors import InputError

DECOMPRESSORS: dict[bytes, Callable[[bytes], bytes]] = {
    rb"\x1f\x8b": gzip.decompress,
    rb"BZh[1-9]1AY&SY": bz2.decompress,
    rb"\xfd7zXZ\x00": lzma.decompress,
}

# Each of these splits into cells well enough to pass for a table, and would then be misread.
OTHER_FORMATS = {
    r"PK\x03\x04": "a workbook or a zip archive",
    r"(?s:.{0,1000})\x00": "a binary file",
    r"\s*<(\?xml|!DOCTYPE|graphml|html)": "an XML or HTML file",
    r'\s*(\[\s*[\[{]|\{\s*")': "a JSON file",
    r"33D32945": "a DIMACS .stp file",
    r"%%?MatrixMarket": "a Matrix Market file",
    r"(c\b.*\n)*p [a-z]+ \d+ \d+": "a PACE or DIMACS graph",
}


def read_text(path: Path) -> str:
    """Read a text file, whatever its compression, encoding and line ends."""
    return _decode(_read_bytes(path)).replace("\r\n", "\n").replace("\r", "\n")


def read_lines(path: Path) -> list[str]:
    """Read the lines of a table."""
    text = read_text(path)
    for signature, kind in OTHER_FORMATS.items():
        if re.match(signature, text):
            raise InputError(
                f"{path} is {kind}, which mwcis does not read. "
                "Export the table as comma- or tab-separated text."
            )
    return text.split("\n")


def _read_bytes(path: Path) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    for signature, decompress in DECOMPRESSORS.items():
        if re.match(signature, content):
            try:
                return decompress(content)
            except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"{path} is a damaged or incomplete archive ({error}). Get a new copy."
                ) from None
    return content


def _decode(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
