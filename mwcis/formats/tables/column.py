"""A column as codes into its distinct cells, so that each distinct cell is looked at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mwcis.formats.tables import arrow, numerals

PLAIN_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
NUMBER_STARTS, NUMBER_ENDS = list(b"+-.0123456789"), list(b".0123456789")


class Words:
    """The distinct cells of a column of text."""

    is_typed = False

    def __init__(self, texts: Sequence[str] | pa.Array) -> None:
        if isinstance(texts, pa.Array):
            self.array = texts
        else:
            self.texts = list(texts)
        self.size = len(texts)

    @cached_property
    def texts(self) -> list[str]:
        return self.array.to_pylist()

    @cached_property
    def array(self) -> pa.Array:
        return arrow.strings(self.texts)

    @cached_property
    def is_empty(self) -> np.ndarray:
        return arrow.to_numpy(pc.binary_length(self.array)) == 0

    @cached_property
    def plain_numbers(self) -> np.ndarray:
        """The value of each word that is written as a program writes a number, and else NaN."""
        first, last = arrow.outer_bytes(self.array)
        is_plain = np.isin(first, NUMBER_STARTS) & np.isin(last, NUMBER_ENDS)
        texts = self.array.filter(arrow.flags(is_plain))
        try:
            values = texts.cast("f8")
        except pa.ArrowInvalid:  # The pattern takes three times as long as the cast.
            fits = pc.match_substring_regex(texts, PLAIN_NUMBER)
            is_plain[is_plain], values = arrow.to_numpy(fits), texts.filter(fits).cast("f8")
        numbers = np.full(self.size, np.nan)
        numbers[is_plain] = arrow.to_numpy(values)
        return numbers

    def text(self, code: int) -> str:
        return self.texts[code] if "texts" in self.__dict__ else self.array[code].as_py()


class Numbers(Words):
    """Those of a column that came as numbers. They are written out only if text is asked for."""

    is_typed = True

    def __init__(self, values: np.ndarray) -> None:
        self.values, self.size = values, len(values)
        self.plain_numbers = values.astype(float)
        self.is_empty = np.isnan(self.plain_numbers)

    @cached_property
    def texts(self) -> list[str]:
        return list(map(cell_text, self.values.tolist()))

    def text(self, code: int) -> str:
        return cell_text(self.values[code].item())


def cell_text(value: Any) -> str:
    # An array prints only its first and last items.
    if isinstance(value, list | set) or getattr(value, "ndim", 0) > 0:
        return ";".join(map(cell_text, value))
    if isinstance(value, bytes):  # As h5py gives names.
        return value.decode(errors="backslashreplace").strip()
    if isinstance(value, float):
        # pandas turns a column of integer identifiers into floats as soon as one is missing.
        return "" if value != value else str(value).removesuffix(".0")
    # pandas has a missing value of its own, and is not imported here.
    text = "" if value is None or type(value).__name__ == "NAType" else str(value).strip()
    # JSON and Python can hold half of a surrogate pair, which Arrow and UTF-8 cannot.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


class Column(NamedTuple):
    """`words` may hold some that no code refers to."""

    codes: np.ndarray
    words: Words

    @classmethod
    def of(cls, cells: Iterable[str]) -> Column:
        known: dict[str, int] = {}
        codes = np.array([known.setdefault(cell, len(known)) for cell in cells], np.int32)
        return cls(codes, Words(list(known)))

    @classmethod
    def of_numbers(cls, values: np.ndarray) -> Column:
        distinct, codes = np.unique(values, return_inverse=True)
        return cls(codes, Numbers(distinct))

    def at(self, rows: np.ndarray | slice) -> Column:
        return Column(self.codes[rows], self.words)

    def cell(self, row: int) -> str:
        return self.words.text(self.codes[row])

    def texts(self) -> list[str]:
        return np.array(self.words.texts, object)[self.codes].tolist()

    def plain_numbers(self) -> np.ndarray:
        """For each row, its number if it is written as a program writes one, and else NaN."""
        return self.words.plain_numbers[self.codes]

    def tally(self) -> np.ndarray:
        """How many rows hold each word."""
        return np.bincount(self.codes, minlength=self.words.size)

    def count_distinct(self) -> int:
        return int(np.count_nonzero(self.tally()))

    def is_constant(self) -> bool:
        return bool((self.codes == self.codes[0]).all())

    def counts(self) -> Counter[str]:
        """How many rows hold each cell that occurs and is not empty."""
        tally = self.tally() * ~self.words.is_empty
        used = np.flatnonzero(tally)
        return Counter(dict(zip(self._texts_of(used), tally[used].tolist(), strict=True)))

    def given(self) -> Counter[str]:
        """`counts` without the words for a missing value."""
        return Counter(
            {c: n for c, n in self.counts().items() if c.lower() not in numerals.MISSING}
        )

    def is_filled(self) -> np.ndarray:
        return ~self.words.is_empty[self.codes]

    def map(self, function: Callable[[str], Any], dtype: type = bool) -> np.ndarray:
        """The function's value for each row. It is called once for each distinct cell."""
        used = np.flatnonzero(self.tally())
        values: np.ndarray = np.zeros(self.words.size, dtype)
        values[used] = np.fromiter(map(function, self._texts_of(used)), dtype, len(used))
        return values[self.codes]

    def recoded(self, function: Callable[[str], str]) -> Column:
        """With each cell replaced by the function's value."""
        new = Column.of(map(function, self.words.texts))
        return Column(new.codes[self.codes], new.words)

    def untyped(self) -> dict[int, str]:
        """The cells that occur and that are no plain numbers, by their codes."""
        codes = np.flatnonzero((self.tally() > 0) & np.isnan(self.words.plain_numbers))
        return dict(zip(codes.tolist(), self._texts_of(codes), strict=True))

    def numeric_share(self) -> float:
        """The share of numbers among the cells that are not missing; 0 if all are."""
        tally = self.tally()
        numbers = int(tally[~np.isnan(self.words.plain_numbers)].sum())
        texts = 0
        for code, cell in self.untyped().items():
            if numerals.is_number(cell):
                numbers += tally[code]
            elif not numerals.is_missing(cell):
                texts += tally[code]
        return numbers / max(numbers + texts, 1)

    def is_numeric(self) -> bool:
        """Whether most of the cells that are not missing are numbers."""
        return self.numeric_share() > 0.5

    def _texts_of(self, codes: np.ndarray) -> list[str]:
        texts = (
            self.words.text if 20 * len(codes) < self.words.size else self.words.texts.__getitem__
        )
        return list(map(texts, codes.tolist()))


def combinations(*columns: Column) -> tuple[np.ndarray, list[tuple[str, ...]]]:
    """For each row a code, and for each code the cells that such rows have in these columns."""
    codes = np.zeros(len(columns[0].codes), np.int64)
    for column in columns:
        combined = codes * column.words.size + column.codes
        _, first, codes = np.unique(combined, return_index=True, return_inverse=True)
    return codes, list(zip(*(column.at(first).texts() for column in columns), strict=True))
