"""Gene sets in a file: a line for each (GMT), a column for each (GMX), or a row for each gene."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import dropwhile

from mwcis.bio.inputs.genes.identifiers import KINDS, likely_kind, plain, spread
from mwcis.errors import InputError
from mwcis.formats.decode import KIND_NAMES, Document
from mwcis.formats.tables.numerals import MISSING
from mwcis.formats.tables.rows import trimmed
from mwcis.formats.wording import sample
from mwcis.notes import logger

log = logger(__name__)

GeneSets = dict[str, frozenset[str]]
# The cells of each line or column, under its place for messages.
Lines = dict[str, list[str]]
IsGene = Callable[[str], bool]

# All of MSigDB has about 35,000 sets and 4 million members.
LIMITS = {"sets": 100_000, "lines": 1_000_000, "cells": 10_000_000}
SET_HEADING = re.compile(r"gs_name|(gene.?)?set(.?name)?|term|pathway|source|module|cluster", re.I)
GENE_HEADING = re.compile(r"(gene.?)?symbol|gene(.?name|.?id)?|target", re.I)
# Enrichr's libraries can give each gene a weight.
WEIGHT = re.compile(r",\d\.\d+$")
# The data's genes tell a gene from a word if they are this share of the file's cells.
LEAST_KNOWN = 0.3


def read_gmt(document: Document) -> GeneSets:
    """Strictly a name, a description and the genes on each line."""
    return _collected(_lines(document, "\t"), lambda _: False, document.name)


def read_gene_sets(document: Document, genes: Collection[str] = ()) -> GeneSets:
    """In any layout. `genes` are those of the network and the data, which tell genes from names."""
    is_tabbed = document.kind != "text" or "\t" in re.sub('"[^"]*"', "", document.start)
    lines = _lines(document, "\t" if is_tabbed else max(",;", key=document.start.count))
    # A title above the sets is a cell on its own.
    lines = dict(dropwhile(lambda line: len(line[1]) == 1, lines.items())) or lines
    rows = list(lines.values())
    is_gene = _gene_test(rows, genes)
    if columns := _set_and_gene_columns(rows, is_gene):
        log.info("%s has a row for each gene of each set", document.name)
        lines = _grouped(rows, *columns)
    elif _is_in_columns(rows, is_gene):
        log.info("%s has a column for each set", document.name)
        lines = _transposed(rows)
    return _collected(lines, _first_gene_test(lines.values(), is_gene), document.name)


def check_limit(number: int, noun: str, place: str) -> None:
    if number > LIMITS[noun]:
        raise InputError(
            f"{place} has more than {LIMITS[noun]:,} {noun}, which is the limit for gene sets. "
            "Keep only the sets that you need."
        )


def _lines(document: Document, delimiter: str) -> Lines:
    if document.kind != "text":
        raise InputError(
            f"{document.name} is {KIND_NAMES[document.kind]}, not gene sets. Give a GMT file, or "
            "save the sets as text with tabs."
        )
    breaks = marks = 0
    for block in document.blocks():
        breaks, marks = breaks + block.count(b"\n"), marks + block.count(delimiter.encode())
        check_limit(breaks, "lines", document.name)
        check_limit(breaks + marks, "cells", document.name)
    lines, text = {}, document.text
    if '"' in text:
        # A description in quotes may hold tabs and line breaks. A stray quote is left alone.
        quoted = rf'(?<![^{delimiter}\n])"[^"]{{0,1000}}"(?![^{delimiter}\n])'
        text = re.sub(quoted, lambda cell: re.sub("[\t\n]", " ", cell[0]), text)
    for number, line in enumerate(text.split("\n"), 1):
        if not line.startswith(("#", "sep=")) and any(cells := _cells(line, delimiter)):
            if delimiter not in line and len(re.split("[ ,;]+", cells[0], maxsplit=2)) > 2:
                raise InputError(
                    f"{document.name}, line {number}: {sample([line])} is not a gene set. Give "
                    "its name, a description and its genes, separated by tabs."
                )
            lines[f"line {number}"] = cells
    return lines


def _cells(line: str, delimiter: str) -> list[str]:
    """A spreadsheet pads the short rows, and quotes a name that holds a comma."""
    is_quoted = delimiter != "\t" and '"' in line and len(line) < csv.field_size_limit()
    cells = next(csv.reader([line], delimiter=delimiter)) if is_quoted else line.split(delimiter)
    return trimmed([cell.strip().strip('"') for cell in cells])


def _gene_test(rows: list[list[str]], genes: Collection[str]) -> IsGene:
    """By the data's genes or, if the file has another kind of identifier, by that kind's form."""
    known = set(map(plain, genes))
    # A line's first cell is a name or a number, unless the line is a pair.
    cells = {cell for row in rows[:: len(rows) // 200 + 1] for cell in row[len(row) > 2 :]}
    some = spread(cells - {""}, 500)
    is_telling = sum(plain(cell) in known for cell in some) > LEAST_KNOWN * len(some)
    form = re.compile("(?!)" if is_telling else KINDS.get(likely_kind(some), "(?!)"))
    return lambda cell: (
        cell.lower() not in MISSING and (plain(cell) in known or bool(form.fullmatch(cell)))
    )


def _share(cells: Sequence[str], is_gene: IsGene) -> float:
    return sum(map(is_gene, cells[:1000])) / len(cells[:1000]) if cells else 0


def _set_and_gene_columns(rows: list[list[str]], is_gene: IsGene) -> tuple[int, int, bool] | None:
    """Of a table with a row for each member, and whether it has a header."""
    if len(rows) < 2:
        return None
    named = [
        [i for i, cell in enumerate(rows[0]) if heading.fullmatch(cell)]
        for heading in (SET_HEADING, GENE_HEADING)
    ]
    if all(named):
        # R's write.table has no heading for its row names.
        shift = int(all(len(row) == len(rows[0]) + 1 for row in rows[1:]))
        return named[0][0] + shift, named[1][0] + shift, True
    if all(len(row) == 2 for row in rows):
        distinct = [len({row[i] for row in rows}) for i in (0, 1)]
        shares = [_share([row[i] for row in rows], is_gene) for i in (0, 1)]
        sets = int(shares[0] > 2 * shares[1])
        if distinct[sets] <= 0.75 * len(rows) and shares[1 - sets]:
            return sets, 1 - sets, False
    return None


def _grouped(rows: list[list[str]], sets: int, genes: int, has_header: bool) -> Lines:
    members = defaultdict(list)
    for row in rows[has_header:]:
        if len(row) > max(sets, genes) and row[sets]:
            members[row[sets]].append(row[genes])
    return {name: [name, "", *each] for name, each in members.items()}


def _is_in_columns(rows: list[list[str]], is_gene: IsGene) -> bool:
    """Then genes run down the first column, below a row of names or of descriptions."""
    if len(rows) < 2 or max(map(len, rows)) > len(rows[0]):
        return False
    down = _share([row[0] for row in rows[2:] or rows[1:] if row[0]], is_gene)
    across = [_share(row[2:] or row[1:] or row, is_gene) for row in rows[:2]]
    # Sets may be named for genes. Columns of unequal length still leave gaps in the rows.
    has_gaps = any(not row[0] or "" in row[2:] for row in rows[2:])
    is_numbered = not rows[0][0]
    return is_numbered or down > 3 * min(across) or (has_gaps and down > 0)


def _transposed(rows: list[list[str]]) -> Lines:
    """A first column without a heading holds row numbers."""
    columns: list[list[str]] = [[] for _ in rows[0]]
    for row in rows:
        for column, cell in zip(columns, row, strict=False):
            column.append("" if column and cell.lower() in MISSING else cell)
    return {f"column {i}": cells for i, cells in enumerate(columns, 1) if cells[0] or i > 1}


def _first_gene_test(lines: Iterable[list[str]], is_gene: IsGene) -> Callable[[list[str]], bool]:
    """Whether a set's second cell is a gene. A description may be its name or its size."""

    def is_member(cells: list[str]) -> bool:
        return cells[1] not in (cells[0], str(len(cells) - 2)) and is_gene(cells[1])

    votes = [is_member(cells) for cells in lines if len(cells) > 1]
    return (lambda _: True) if 2 * sum(votes) > len(votes) else is_member


def _collected(lines: Lines, starts_with_gene: Callable[[list[str]], bool], name: str) -> GeneSets:
    check_limit(len(lines), "sets", name)
    sets: GeneSets = {}
    for place, cells in lines.items():
        if not cells[0]:
            raise InputError(f"{name}, {place}: the set of {sample(cells[1:])} has no name.")
        first = 1 if len(cells) > 1 and starts_with_gene(cells) else 2
        genes = frozenset(_members(cells[first:]))
        if sets.setdefault(cells[0], genes) != genes:
            raise InputError(
                f"{name}, {place}: the set {sample(cells[:1])} comes again with other genes. Give "
                "each set a name of its own, or head a table's columns with 'set' and 'gene'."
            )
    if not any(sets.values()):
        raise InputError(
            f"{name} has no gene set. Give each a line with its name, a description and its "
            "genes, separated by tabs."
        )
    return sets


def _members(cells: list[str]) -> Iterator[str]:
    return (WEIGHT.sub("", cell) if "," in cell else cell for cell in cells if cell)
