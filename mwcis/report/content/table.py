"""A table as every output shows it."""

from collections.abc import Container, Mapping
from typing import NamedTuple, Self


class Table(NamedTuple):
    # For each column, "<" if it holds words and ">" if numbers.
    alignments: str
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of_columns(cls, columns: Mapping[str, list[str]], words: Container[str]) -> Self:
        alignments = "".join("<" if name in words else ">" for name in columns)
        return cls(alignments, list(columns), list(map(list, zip(*columns.values(), strict=True))))
