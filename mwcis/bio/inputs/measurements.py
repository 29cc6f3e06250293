"""The user's data, read once: a result table, a list of genes or a matrix of samples."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from mwcis.bio.inputs.expression.columns import ROLES
from mwcis.bio.inputs.expression.comparisons import SeveralComparisons
from mwcis.bio.inputs.expression.gene_lists import (
    COLLECTIONS,
    GeneList,
    Genes,
    is_one_column,
    names_in,
)
from mwcis.bio.inputs.expression.groups import all_comparisons, design_of
from mwcis.bio.inputs.expression.results import (
    ExpressionSource,
    Results,
    as_table,
    read_results,
    result_table,
)
from mwcis.bio.inputs.expression.sample_sheets import ROLES as SHEET_ROLES
from mwcis.bio.inputs.expression.sample_sheets import SampleSheets
from mwcis.bio.inputs.expression.samples import Matrix, read_layout, read_matrix
from mwcis.bio.inputs.options import Reading
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Dialect
from mwcis.formats.tables.table import Table

StudySource = ExpressionSource | Genes
Measured = Results | Matrix | GeneList

# The name of the comparison in a file that has only one, and does not name it.
THE_ONLY_ONE = "comparison"


class Comparisons(NamedTuple):
    """By name, each comparison of a file, or why it cannot be had."""

    measured: Mapping[str, Measured | InputError]

    def usable(self) -> Iterator[Measured]:
        return (each for each in self.measured.values() if not isinstance(each, InputError))


def read_measured(source: StudySource, reading: Reading, every: bool) -> Comparisons:
    """The comparison that `reading` names, or `every` one."""
    if reading.groups is None:
        return reading.in_dialect(source, partial(_read_genes, source, reading, every))
    if isinstance(source, COLLECTIONS):
        raise InputError(f"A list of genes has no samples. Leave out {keyword('groups')}.")
    return _read_samples(source, reading, every)


def _read_genes(
    source: StudySource, reading: Reading, every: bool, dialect: Dialect
) -> Comparisons:
    listed: Table | Genes
    columns = reading.columns_for(ROLES)
    if isinstance(source, COLLECTIONS):
        name, listed = "The list", source
    else:
        listed = result_table(source, columns, reading.sheet, dialect)
        if columns or reading.contrast is not None or not is_one_column(listed):
            return _results(listed, reading, every, dialect)
        name = listed.name
    genes = GeneList(name, names_in(listed, name), _background(reading, dialect))
    return Comparisons({THE_ONLY_ONE: genes})


def _results(table: Table, reading: Reading, every: bool, dialect: Dialect) -> Comparisons:
    if reading.background is not None:
        raise InputError(
            f"{table.name} is a table, and so its own background. Leave out "
            f"{keyword('background')}, which is for a plain list of genes."
        )
    read = partial(read_results, table, reading.columns_for(ROLES), None, dialect=dialect)
    try:
        results = read(reading.contrast)
    except SeveralComparisons as several:
        if not every:
            raise
        return _each({label: partial(read, label) for label in several.labels})
    return Comparisons({results.selection.contrast or THE_ONLY_ONE: results})


def _background(reading: Reading, dialect: Dialect) -> list[str] | None:
    source = reading.background
    if source is None or isinstance(source, COLLECTIONS):
        return None if source is None else names_in(source, "The background")
    table = as_table(source, "The background", None, dialect, len)
    if not is_one_column(table):
        raise InputError(f"{table.name} has several columns. Give one gene on each line.")
    return names_in(table, table.name)


def _read_samples(source: ExpressionSource, reading: Reading, every: bool) -> Comparisons:
    columns, compare = reading.columns_for(ROLES), reading.compare
    layout = reading.in_dialect(source, partial(read_layout, source, columns, reading.sheet))
    matrix = layout.table.name.replace("The matrix", "the matrix")
    sheets = SampleSheets(list(layout.samples), matrix, reading.columns_for(SHEET_ROLES))
    groups = reading.in_dialect(reading.groups, partial(sheets.groups, reading.groups, compare))
    blocks = None
    if reading.blocks is None:
        sheets.suggest_blocks(groups)
    else:
        blocks = reading.in_dialect(reading.blocks, partial(sheets.blocks, reading.blocks, groups))

    def read(compare: object) -> Matrix:
        return read_matrix(layout, design_of(groups, compare, blocks))

    if every and compare is None:
        return _each({" vs ".join(pair): partial(read, pair) for pair in all_comparisons(groups)})
    samples = read(compare)
    return Comparisons({f"{samples.design.case} vs {samples.design.control}": samples})


def _each(readers: Mapping[str, Callable[[], Measured]]) -> Comparisons:
    found: dict[str, Measured | InputError] = {}
    for name, read in readers.items():
        try:
            found[name] = read()
        except InputError as error:
            found[name] = error
    return Comparisons(found)
