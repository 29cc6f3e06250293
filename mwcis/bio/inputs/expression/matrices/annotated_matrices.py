"""Files that hold notes on the samples as well as their values: GEO's, and GCT 1.3."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.tables.rows import Row, trimmed
from mwcis.formats.tables.table import Table

GEO_START = re.compile(r'\s*"?(!Series_|!Sample_|!series_matrix_|\^(DATABASE|DATASET|SERIES) =)')
GEO_TABLE = re.compile(r'^"?!(?:series_matrix|dataset)_table_begin.*\n', re.MULTILINE)
GEO_TABLE_END = re.compile(r'^"?!\w+_table_end', re.MULTILINE)
GEO_NOTE = re.compile(r'^"?!Sample_(\w+)"?\t(.*)', re.MULTILINE)


def is_geo(document: Document) -> bool:
    return document.kind == "text" and GEO_START.match(document.start) is not None


def geo_values(document: Document) -> Document:
    """The table of a series matrix or a DataSet, with each row on the line where it was."""
    text, name = document.text, document.name
    if not (begin := GEO_TABLE.search(text)):
        raise InputError(
            f"{name} is a file of GEO without a table of all samples. Give the series matrix, or "
            "the matrix among the series' supplementary files."
        )
    if not (end := GEO_TABLE_END.search(text, begin.end())):
        raise InputError(f"{name} ends inside its table. Download it again.")
    if "\n" not in (rows := text[begin.end() : end.start()]).strip():
        raise InputError(
            f"{name} describes the samples but has no values, as is usual for sequencing. "
            "Give the counts from the series' supplementary files."
        )
    content = "\n" * text.count("\n", 0, begin.end()) + rows
    return Document(name, content.encode(), replace(document.dialect, encoding="utf-8"))


def geo_notes(document: Document) -> list[Row]:
    """A row for each note on the samples. A characteristic, `tissue: liver`, gives its heading."""
    rows = []
    for number, (heading, line) in enumerate(GEO_NOTE.findall(document.text), 1):
        cells = [cell.strip('" ') for cell in line.rstrip("\t").split("\t")]
        if len(kinds := {cell.partition(": ")[0] for cell in cells if cell}) == 1 and ": " in line:
            heading, cells = kinds.pop(), [cell.partition(": ")[2] for cell in cells]
        rows.append(Row(number, [heading, *cells]))
    return rows


def geo_titles(document: Document) -> dict[str, str]:
    """Each sample's accession by its title."""
    notes = {row.cells[0]: row.cells[1:] for row in geo_notes(document)}
    return dict(zip(notes.get("title", ()), notes.get("geo_accession", ()), strict=False))


class Gct(NamedTuple):
    """`values` starts with its header. Its first `gene_notes` columns are no samples."""

    values: Table
    gene_notes: int
    sample_notes: list[Row]


def as_gct(table: Table) -> Gct | None:
    """Version 1.3 announces its genes, its samples, and the notes on each, above the header."""
    top = [] if table.header else [trimmed(row.cells) for row in table.top(3)]
    for place, (sizes, header) in enumerate(pairwise(top), 1):
        if len(sizes) != 4 or not all(re.fullmatch("[0-9]{1,9}", size) for size in sizes):
            continue
        _, samples, gene_notes, sample_notes = map(int, sizes)
        if len(header) == 1 + gene_notes + samples and place + sample_notes < len(table):
            first = place + 1 + sample_notes
            notes = [table.row(i) for i in range(place, first)]
            return Gct(
                table.at(np.r_[place, first : len(table)]),
                1 + gene_notes,
                [Row(n, [cells[0], *cells[1 + gene_notes :]]) for n, cells in notes],
            )
    return None
