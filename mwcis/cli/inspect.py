"""mwcis inspect"""

from typing import Any

import click

from mwcis.bio.inputs.expression.cells.source import is_cells
from mwcis.bio.inputs.inspection import KINDS, inspect_cells, inspect_file
from mwcis.bio.inputs.options import ReadOptions
from mwcis.cli import console, options
from mwcis.formats.decode import load
from mwcis.report.inspection import inspection_text


@click.command()
@click.argument("file")
@click.option("--as", "kind", type=click.Choice(list(KINDS)), help="What to read it as.")
@options.selection_options
@options.reading_options("those of find and solve")
def inspect(file: str, kind: str | None, **settings: Any) -> None:
    """Show how a file is read, before running anything.

    Prints what FILE is taken for, each column's role, and its first rows as they are understood.
    For a .h5ad file, it prints the matrices and the columns of obs.
    """
    reading = ReadOptions(**settings)
    if is_cells(file):
        console.show(inspection_text(file, inspect_cells(file)))
        return
    document = load(file, reading.dialect)
    console.show(inspection_text(document.name, inspect_file(document, reading, kind)))
