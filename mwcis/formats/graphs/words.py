"""Lines of words, as the formats with numbered vertices write them."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.tables import numerals
from mwcis.formats.wording import sample
from mwcis.model.arrays import Floats, Indices


class Line(NamedTuple):
    file: str
    number: int
    words: list[str]

    def error(self, expected: str) -> InputError:
        return InputError(
            f"{self.file}, line {self.number}: {sample([' '.join(self.words)])} is not {expected}. "
            "Correct or remove that line."
        )

    def counts(self, words: list[str], expected: str) -> list[int]:
        if not all(word.isascii() and word.isdigit() and len(word) < 19 for word in words):
            raise self.error(expected)
        return [int(word) for word in words]

    def vertices(self, words: list[str], n: int) -> list[int]:
        expected = f"{'two vertices' if len(words) == 2 else 'a vertex'} from 1 to {n}"
        vertices = self.counts(words, expected)
        if not all(1 <= vertex <= n for vertex in vertices):
            raise self.error(expected)
        return vertices

    def weight(self) -> float:
        """The last word. These formats prescribe a decimal point and no thousands separator."""
        word = self.words[-1]
        if "," in word or not numerals.fits(word, ".") or not math.isfinite(float(word)):
            raise self.error("a line that ends in a finite number such as -1.5")
        return float(word)


def lines_of(document: Document, comment_mark: str = "") -> Iterator[Line]:
    """A letter marks a comment only at the start of a line, and any other mark anywhere."""
    pattern = r"(.*)\n?" if comment_mark.isalpha() else rf"([^\n{comment_mark}]*).*\n?"
    for number, line in enumerate(re.finditer(pattern, document.text), start=1):
        words = line[1].split()
        if words and not (comment_mark and words[0].startswith(comment_mark)):
            yield Line(document.name, number, words)


def read_entries(
    document: Document, header: Line, comment_mark: str, n: int, *, vertices: int, has_value: bool
) -> tuple[Indices, Floats]:
    """From each line below `header`: so many vertices, which become 0 to n - 1, and any value."""
    text, lines = io.StringIO(document.text), lines_of(document, comment_mark)
    fields = [("ends", np.int32, (vertices,)), ("value", float, (int(has_value),))]
    parts = [f"two vertices from 1 to {n}"] * bool(vertices) + ["a finite number"] * has_value
    try:
        with warnings.catch_warnings(action="ignore"):  # Of a file with no entries.
            # Older versions of NumPy only warn when they cut 2.5 down to the vertex 2.
            warnings.simplefilter("error", DeprecationWarning)
            rows = np.loadtxt(text, fields, comment_mark, skiprows=header.number, ndmin=1)
    except ValueError:
        read = document.text[: text.tell()].rstrip().split("\n")
        raise Line(document.name, len(read), read[-1].split()).error(" and ".join(parts)) from None
    ends, values = rows["ends"], rows["value"]
    if not (fits := ((ends >= 1) & (ends <= n)).all(1) & np.isfinite(values).all(1)).all():
        below = (line for line in lines if line.number > header.number)
        raise next(islice(below, int(fits.argmin()), None)).error(" and ".join(parts))
    return ends - 1, values.ravel()


def check_announced(name: str, announced: int, found: int, things: str, place: str) -> None:
    if announced != found:
        raise InputError(
            f"{name} announces {announced:,} {things} but holds {found:,}. "
            f"Check that the file is complete, or correct its {place} line."
        )
