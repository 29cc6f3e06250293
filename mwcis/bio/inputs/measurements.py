"""The user's data, read once: a result table, a list of genes or a matrix of samples."""

from collections.abc import Callable, Mapping
from functools import partial

from mwcis.bio.inputs.expression.columns import ROLES
from mwcis.bio.inputs.expression.comparisons import MOST_COMPARISONS, SeveralComparisons
from mwcis.bio.inputs.expression.gene_lists import (
    COLLECTIONS,
    GeneList,
    Genes,
    is_list,
    is_ranking,
    names_in,
)
from mwcis.bio.inputs.expression.matrix_comparisons import matrix_readers
from mwcis.bio.inputs.expression.results import (
    ExpressionSource,
    Results,
    as_table,
    read_results,
    result_table,
)
from mwcis.bio.inputs.expression.samples import Matrix
from mwcis.bio.inputs.options import ReadOptions
from mwcis.errors import InputError, keyword
from mwcis.formats.tables.table import Table

StudySource = ExpressionSource | Genes
Measured = Results | Matrix | GeneList
# By name, each comparison of a file, or why it cannot be had.
Comparisons = Mapping[str, Measured | InputError]

# The name of the comparison in a file that has only one, and does not name it.
THE_ONLY_ONE = "comparison"


def read_comparisons(source: StudySource, options: ReadOptions, every: bool) -> Comparisons:
    """The comparison that the options name, or `every` one."""
    if options.groups is None:
        return _read_genes(source, options, every)
    if isinstance(source, COLLECTIONS):
        raise InputError(f"A list of genes has no samples. Leave out {keyword('groups')}.")
    return _each(matrix_readers(source, options, every))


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
