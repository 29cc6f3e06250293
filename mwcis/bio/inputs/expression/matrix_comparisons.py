"""A matrix and its sheets, as the comparisons that the options ask for."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from mwcis.bio.inputs.expression.annotated_matrices import geo_titles, is_geo
from mwcis.bio.inputs.expression.columns import ROLES
from mwcis.bio.inputs.expression.groups import all_comparisons, compared, design_of
from mwcis.bio.inputs.expression.results import ExpressionSource
from mwcis.bio.inputs.expression.sample_sheets import ROLES as SHEET_ROLES
from mwcis.bio.inputs.expression.sample_sheets import SampleSheets
from mwcis.bio.inputs.expression.samples import Matrix, read_layout, read_matrix
from mwcis.bio.inputs.options import ReadOptions
from mwcis.formats.decode import Document, load


def matrix_readers(
    source: ExpressionSource, options: ReadOptions, every: bool
) -> dict[str, Callable[[], Matrix]]:
    """By name, what reads the comparison that the options name, or `every` one."""
    dialect = options.dialect
    loaded = source if isinstance(source, pd.DataFrame) else load(source, dialect)
    layout = read_layout(loaded, options.columns_for(ROLES), options.sheet, dialect)
    titles = geo_titles(loaded) if isinstance(loaded, Document) and is_geo(loaded) else {}
    matrix = layout.table.name.replace("The matrix", "the matrix")
    sheets = SampleSheets(list(layout.samples), matrix, options.columns_for(SHEET_ROLES), titles)
    groups, blocks = sheets.groups(options.groups, options.compare, dialect), None
    if options.blocks is None:
        sheets.suggest_blocks(groups)
    else:
        blocks = sheets.blocks(options.blocks, groups, dialect)

    def read(pair: tuple[str, str]) -> Matrix:
        return read_matrix(layout, design_of(groups, pair, blocks))

    if every:
        pairs = all_comparisons(groups, options.compare)
    else:
        pairs = [compared(groups, options.compare)]
    return {" vs ".join(pair): partial(read, pair) for pair in pairs}
