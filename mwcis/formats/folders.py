"""The files of a folder that may be tables, by their stems and in natural order."""

import os
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import msgspec

from mwcis.errors import InputError
from mwcis.formats.decode import FilePath

# The checksum of each file that mwcis wrote. It tells them from the user's, and from edited ones.
MANIFEST = ".mwcis-files.json"
HIDDEN = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini|icon\r", re.IGNORECASE)
# Any other file is tried, so that a table with an unusual ending is not lost.
NO_TABLE = re.compile(
    r"(read_?me|licen[cs]e|notes|md5sums?|sessioninfo)(\.\w+)?|.*\.(md|rst|pdf|docx?|pptx?|html?"
    r"|png|jpe?g|svg|tiff?|eps|r|rmd|qmd|rproj|py|ipynb|sh|log|json|ya?ml|md5|bak|gm[tx])",
    re.IGNORECASE,
)
ENDINGS = re.compile(r"(?<=.)(\.[a-z][a-z0-9]{1,6})?(\.(gz|bgz|bz2|xz|zst|zip))*$", re.IGNORECASE)


def is_folder(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    return source != "-" and os.path.isdir(os.path.expanduser(source))


def tables_in(folder: FilePath, others: Collection[FilePath]) -> tuple[dict[str, str], list[str]]:
    """The path of each table, and the names that were skipped. `others` have another use."""
    path = Path(os.path.expanduser(folder))
    try:
        names = sorted((n for n in os.listdir(path) if not HIDDEN.fullmatch(n)), key=_by_stem)
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check the path.") from None
    taken = {os.path.realpath(os.path.expanduser(each)) for each in others}
    ours = _written_by_mwcis(path)
    skipped = [
        name
        for name in names
        if NO_TABLE.fullmatch(name)
        or name in ours
        or os.path.realpath(path / name) in taken
        or (os.path.exists(path / name) and not os.path.isfile(path / name))
    ]
    stems = {name: _stem(name) for name in names if name not in skipped}
    uses = Counter(stems.values())
    return {
        stem if uses[stem] == 1 and stem not in stems else name: os.path.join(folder, name)
        for name, stem in stems.items()
    }, skipped


def natural_key(name: str) -> list[str | float]:
    """It sorts "day2" before "Day10", and "dose0.25" before "dose0.5"."""
    parts = re.split(r"(\d+(?:\.\d+)?)", name.casefold())
    return [float(part) if place % 2 else part for place, part in enumerate(parts)]


def _by_stem(name: str) -> tuple[list[str | float], str]:
    return natural_key(_stem(name)), name


def _stem(name: str) -> str:
    return ENDINGS.sub("", name, count=1)


def _written_by_mwcis(folder: Path) -> Collection[str]:
    with suppress(OSError, ValueError, msgspec.DecodeError):
        return msgspec.json.decode((folder / MANIFEST).read_bytes(), type=dict[str, str])
    return ()
