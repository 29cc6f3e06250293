"""Which character separates the cells of a table."""

import re
from collections import Counter
from itertools import islice

from mwcis.errors import InputError, keyword

SAMPLE_LINES = 200
SAMPLE_CHARACTERS = 100_000
# It may hold line ends.
QUOTED_CELL = r"""(?<![^\s,;|])"(?:[^"]++|"")*+"(?![^\s,;|])"""
ROW = re.compile(
    rf"""^(?![ \t]*+[#%])[^\S\n]*+(?=\S)(?:[^"\n]++|{QUOTED_CELL}|")++""", re.MULTILINE
)
QUOTED = re.compile(r'"[^"]*"')
DECIMAL_COMMA_CELL = re.compile(
    r"(?:^|(?<=[; |]))[<>]?[+\N{MINUS SIGN}-]?\d[\d.]*+,\d++([eE][+-]?\d+)?(?=[; |]|$)"
)
TABS_AS_PADDING = re.compile(r"(?<=[,;])\t++|(?<!\t)\t++(?=[,;])")


def sniff_delimiter(text: str, name: str) -> str:
    """A tab, a semicolon, a comma, a bar, or " " for any run of white space."""
    lines = [
        _without_text_marks(line[0][:SAMPLE_CHARACTERS])
        for line in islice(ROW.finditer(text), SAMPLE_LINES)
    ]
    # Text cells often hold commas and semicolons, but never tabs.
    if _runs_through("\t", lines):
        return "\t"
    regularity = {mark: _regularity(mark, lines) for mark in ";," if _runs_through(mark, lines)}
    if len(regularity) == 2 and regularity[";"] == regularity[","]:
        raise InputError(
            f"{name}: commas and semicolons both split {lines[-1][:60]!r} and the other rows "
            f"evenly. Give {keyword('delimiter', 'comma')} or {keyword('delimiter', 'semicolon')}."
        )
    if regularity:
        return max(regularity, key=regularity.__getitem__)
    if any("\t" in line for line in lines):
        return "\t"
    # Bars also occur in names and arrows, so they count only where spaces do not split the rows.
    return "|" if all("|" in line for line in lines) and not _all_spaced(lines) else " "


def _without_text_marks(line: str) -> str:
    """The line without the marks that quotes, numbers or alignment explain."""
    line = TABS_AS_PADDING.sub("", QUOTED.sub("x", line).strip())
    return DECIMAL_COMMA_CELL.sub("0", line) if re.search(r"[; |]", line) else line


def _runs_through(mark: str, lines: list[str]) -> bool:
    """Whether most lines have the mark, or else all below the titles of a short table."""
    counts = [line.count(mark) for line in lines]
    if 2 * sum(map(bool, counts)) >= len(lines):
        return any(counts)
    below_titles = counts[next((i for i, found in enumerate(counts) if found), 0) :]
    return len(lines) < SAMPLE_LINES and len(below_titles) > 1 and min(below_titles) > 1


def _regularity(mark: str, lines: list[str]) -> int:
    """The most lines that the mark splits into the same number of cells."""
    return max(Counter(line.count(mark) for line in lines if mark in line).values())


def _all_spaced(lines: list[str]) -> bool:
    return all(" " in line for line in lines)
