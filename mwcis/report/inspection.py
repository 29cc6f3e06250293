"""How a file was understood, for a terminal."""

import math
from itertools import groupby

from mwcis.bio.inputs.inspection import Inspection
from mwcis.formats.tables.table import Table
from mwcis.formats.wording import LONGEST_QUOTE, printable
from mwcis.report.terminal import columns, paragraphs

SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}
# A longer run of columns with one role takes one line.
LONGEST_RUN = 12


def inspection_text(name: str, found: Inspection) -> str:
    table, rows = found.table, found.rows
    separator = "" if table is None else SEPARATORS.get(table.delimiter, table.delimiter)
    split = f", separated by {separator}" if separator else ""
    alignments = "".join(">" if rows[name].dtype.kind in "if" else "<" for name in rows)
    cells = [list(map(_cell, row)) for row in rows.itertuples(index=False)]
    return paragraphs(
        printable(f"{name} is taken for {found.kind}{split}."),
        ""
        if table is None
        else columns(
            "><<<", ["column", "heading", "role", "first cell"], _roles(table, found.roles)
        ),
        f"{found.caption}:\n" + columns(alignments, list(map(str, rows)), cells),
    )


def _roles(table: Table, roles: dict[int, str]) -> list[list[str]]:
    lines = []
    for role, found in groupby(range(len(table.header)), lambda i: roles.get(i, "not used")):
        run = list(found)
        if len(run) > LONGEST_RUN:
            numbers = f"{table.number_of(run[0])}-{table.number_of(run[-1])}"
            lines.append(
                [
                    numbers,
                    f"{_cell(table.header[run[0]])} to {_cell(table.header[run[-1]])}",
                    role,
                    "",
                ]
            )
        else:
            lines += [
                [
                    str(table.number_of(i)),
                    _cell(table.header[i]),
                    role,
                    _cell(table.cells(i).cell(0)),
                ]
                for i in run
            ]
    return lines


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "NA" if math.isnan(value) else f"{value:.4g}"
    text = str(value)
    return text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "..."
