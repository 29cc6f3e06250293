"""The user's data, read once: a result table, a list of genes, a matrix of samples or cells."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from mwcis.bio.inputs.cell_comparisons import CellComparison, cell_readers
from mwcis.bio.inputs.expression.cells.source import is_cells
from mwcis.bio.inputs.expression.gene_lists import (
    COLLECTIONS,
    GeneList,
    Genes,
    is_list,
    is_ranking,
    names_in,
)
from mwcis.bio.inputs.expression.matrices.annotated_matrices import geo_titles, is_geo
from mwcis.bio.inputs.expression.matrices.groups import all_comparisons, compared, design_of
from mwcis.bio.inputs.expression.matrices.matrix import Matrix, read_layout, read_matrix
from mwcis.bio.inputs.expression.matrices.sample_sheets import ROLES as SHEET_ROLES
from mwcis.bio.inputs.expression.matrices.sample_sheets import SampleSheets
from mwcis.bio.inputs.expression.tables.comparisons import MOST_COMPARISONS, SeveralComparisons
from mwcis.bio.inputs.expression.tables.results import (
    ExpressionSource,
    Results,
    as_table,
    read_results,
    result_table,
)
from mwcis.bio.inputs.expression.tables.selection import ROLES
from mwcis.bio.inputs.options import ReadOptions
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Document, load
from mwcis.formats.tables.table import Table

StudySource = ExpressionSource | Genes
Measured = Results | Matrix | GeneList | CellComparison
# By name, each comparison of a file, or why it cannot be had.
Comparisons = Mapping[str, Measured | InputError]

# The name of the comparison in a file that has only one, and does not name it.
THE_ONLY_ONE = "comparison"


def read_comparisons(source: StudySource, options: ReadOptions, every: bool) -> Comparisons:
    """The comparison that the options name, or `every` one."""
    if is_cells(source):
        return _each(cell_readers(source, options, every))
    for name in "replicates", "subset", "layer":
        if getattr(options, name):
            raise InputError(
                f"{keyword(name)} is for the cells of an AnnData object or a .h5ad file. Leave it "
                "out: each column of a matrix is a replicate already."
            )
    if options.groups is None:
        return _read_genes(source, options, every)
    if options.contrast is not None:
        raise InputError(
            f"{keyword('contrast')} is for a result table, and {keyword('groups')} for a "
            "matrix of samples. Choose two groups of a matrix with "
            f"{keyword('compare', 'CASE:CONTROL')}."
        )
    if isinstance(source, COLLECTIONS):
        raise InputError(f"A list of genes has no samples. Leave out {keyword('groups')}.")
    return _each(_matrix_readers(source, options, every))


def _read_genes(source: StudySource, options: ReadOptions, every: bool) -> Comparisons:
    listed: Table | Genes
    columns = options.columns_for(ROLES)
    if is_ranking(source):
        return _results(result_table(source, columns, None, options.dialect), options, every)
    if isinstance(source, COLLECTIONS):
        name, listed = "The list", source
    else:
        listed = result_table(source, columns, options.sheet, options.dialect)
        if columns or options.contrast is not None or not is_list(listed):
            return _results(listed, options, every)
        name = listed.name
    return {THE_ONLY_ONE: GeneList(name, names_in(listed, name), _background(options))}


def _results(table: Table, options: ReadOptions, every: bool) -> Comparisons:
    if options.background is not None:
        raise InputError(
            f"{table.name} is a table, and so its own background. Leave out "
            f"{keyword('background')}, which is for a plain list of genes."
        )
    read = partial(read_results, table, options.columns_for(ROLES), None, dialect=options.dialect)
    try:
        results = read(options.contrast)
    except SeveralComparisons as several:
        if not every:
            raise
        return _each({label: partial(read, label) for label in several.labels})
    return {results.selection.contrast or THE_ONLY_ONE: results}


def _matrix_readers(
    source: ExpressionSource, options: ReadOptions, every: bool
) -> dict[str, Callable[[], Matrix]]:
    """By name, what reads the comparison that the options name, or `every` one."""
    dialect = options.dialect
    loaded = source if isinstance(source, pd.DataFrame) else load(source, dialect)
    layout = read_layout(loaded, options.columns_for(ROLES), options.sheet, dialect)
    titles = geo_titles(loaded) if isinstance(loaded, Document) and is_geo(loaded) else {}
    matrix = layout.table.name.replace("The matrix", "the matrix")
    sheets = SampleSheets(
        list(layout.samples), matrix, options.columns_for(SHEET_ROLES), titles, options.covariates
    )
    groups, blocks = sheets.groups(options.groups, options.compare, dialect), None
    if options.blocks is None:
        sheets.suggest_blocks(groups)
    else:
        blocks = sheets.blocks(options.blocks, groups, dialect)
    covariates = sheets.covariates()

    def read(pair: tuple[str, str]) -> Matrix:
        return read_matrix(layout, design_of(groups, pair, blocks, covariates))

    if every:
        pairs = all_comparisons(groups, options.compare)
    else:
        pairs = [compared(groups, options.compare)]
    return {" vs ".join(pair): partial(read, pair) for pair in pairs}


def _background(options: ReadOptions) -> list[str] | None:
    source = options.background
    if source is None or isinstance(source, COLLECTIONS):
        return None if source is None else names_in(source, "The background")
    table = as_table(source, "The background", None, options.dialect, len)
    if not is_list(table):
        raise InputError(f"{table.name} has several columns. Give one gene on each line.")
    return names_in(table, table.name)


def _each(readers: Mapping[str, Callable[[], Measured]]) -> Comparisons:
    """If none can be read, this raises the first one's error."""
    if len(readers) > MOST_COMPARISONS:
        raise InputError(
            f"The data hold {len(readers):,} comparisons, and one run takes at most "
            f"{MOST_COMPARISONS}. Choose one with {keyword('contrast')} or {keyword('compare')}, "
            "or split the file."
        )
    found: dict[str, Measured | InputError] = {}
    errors = []
    for name, read in readers.items():
        try:
            found[name] = read()
        except InputError as error:
            found[name] = error
            errors.append(error)
    if len(errors) == len(found):
        raise errors[0]
    return found
