"""Differential expression tables, as limma, DESeq2, edgeR, Seurat, Scanpy and others write them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mwcis.bio.inputs.expression.tables.columns import select
from mwcis.bio.inputs.expression.tables.gene_columns import NO_NAME
from mwcis.bio.inputs.expression.tables.header_row import fit_as_results
from mwcis.bio.inputs.expression.tables.probes import has_directions, is_ranked_list, one_row_each
from mwcis.bio.inputs.expression.tables.scales import numbers_by_role
from mwcis.bio.inputs.expression.tables.selection import ROLES, Selection
from mwcis.bio.inputs.genes.identifiers import warn_of_dates
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import Dialect, Document, FilePath, load
from mwcis.formats.tables.read import frame_table, read_table
from mwcis.formats.tables.roles import checked_roles
from mwcis.formats.tables.rows import SUM_NAME
from mwcis.formats.tables.table import Columns, Table
from mwcis.formats.tables.workbook import read_sheet
from mwcis.formats.wording import column_keyword, count, sample
from mwcis.notes import logger

log = logger(__name__)

ExpressionSource = FilePath | pd.DataFrame
# Numbers by gene.
Ranks = pd.Series | Mapping[str, float]

# Fewer genes than this can all be significant, or all go up, by chance.
FEWEST_TO_JUDGE = 10
LOOSEST_CUTOFF = 0.1
FEWEST_TO_COUNT, FEWEST_ABOVE_HALF = 200, 0.02
LARGEST_LOG2FC = 50


@dataclass(frozen=True)
class Results:
    """The rows of one comparison, before it is settled which column names their genes."""

    selection: Selection
    summary: str
    numbers: pd.DataFrame
    namings: dict[str, list[str]]  # By the column's title, the preferred first.
    notes: list[str]
    # What the column "log2fc" holds: that; another signed "statistic"; or nothing, with "p".
    measure: str

    @property
    def name(self) -> str:
        return self.selection.table.name

    @property
    def is_cluster(self) -> bool:
        return self.selection.is_cluster

    def by_gene(self, naming: str) -> pd.DataFrame:
        """One row for each gene."""
        log.info("Expression %s; genes in %s, %s", self.summary, naming, self.notes[0])
        for note in self.notes[1:]:
            log.info("  %s", note)
        names = self.namings[naming]
        rows = _usable(without_sums(self.numbers.assign(gene=names), names), self.measure)
        if rows.empty:
            raise InputError(
                f"{self.name} has no row with a gene, a fold change and a p-value. "
                "Check that it is the complete result of the test."
            )
        genes = one_row_each(rows)
        log.info("  %s", count(len(genes), "gene"))
        is_doubled = len(genes) >= FEWEST_TO_JUDGE and rows["gene"].duplicated(keep=False).all()
        # Probes lie scattered or side by side. A second table starts once the first has all genes.
        is_stacked = is_doubled and rows["gene"].iloc[: len(genes)].is_unique
        starts_again = is_stacked or self.selection.table.header_repeats
        if starts_again and 2 * len(rows.drop_duplicates()) > 3 * len(genes):
            raise InputError(
                f"{self.name} lists its genes and then again with other numbers, so "
                "it holds several comparisons. Save each in its own file, or label them in a "
                f"column 'contrast' and add {keyword('contrast')}."
            )
        if is_doubled:
            log.warning(
                "Every gene of %s has several rows, which were taken for probes. If they are "
                "different comparisons, label them in a column 'contrast' and add "
                f"{keyword('contrast')}.",
                self.name,
            )
        warn_of_dates(genes.index.tolist(), self.name)
        _warn_of_doubtful_values(genes, self.selection)
        return genes


def read_expression(
    source: ExpressionSource | Ranks,
    *,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    contrast: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read the result of one differential expression test.

    Parameters
    ----------
    source : path, DataFrame, Series or dict
        A table with genes, log2 fold changes, and raw or adjusted p-values; or a ranked list of
        genes and signed numbers, which a Series or dict has by gene.
        With p-values alone, ``log2fc`` is NaN.
        A file is text or a workbook, and ``"-"`` is standard input.
    columns : dict, optional
        The name or the number (from 1) of the column for any of the roles ``gene``, ``log2fc``,
        ``p``, ``padj``, ``stat``, ``mean``, ``direction`` and ``contrast``.
    sheet : str or int, optional
        The name or the number (from 1) of a workbook's sheet, if several hold results.
    contrast : str or int, optional
        The comparison or cluster to read, if the table holds several.
    delimiter, decimal, encoding : str, optional
        How the text is written, if its content does not show that.

    Returns
    -------
    DataFrame
        One row for each tested gene, sorted by gene: ``log2fc``, ``p`` and ``padj`` (NaN where
        the table has none), and ``stat`` and ``mean`` if the table has them. A ranked list's
        numbers are in both ``log2fc`` and ``stat``.

    Raises
    ------
    InputError
        If a column is missing, a value cannot be used, or the table is ambiguous.
    """
    dialect = Dialect(delimiter, decimal, encoding)
    results = read_results(source, checked_roles(columns, ROLES), sheet, contrast, dialect)
    return results.by_gene(next(iter(results.namings)))


def read_results(
    source: ExpressionSource | Ranks | Document | Table,
    columns: Columns,
    sheet: str | int | None,
    contrast: str | int | None,
    dialect: Dialect,
) -> Results:
    whole = source if isinstance(source, Table) else result_table(source, columns, sheet, dialect)
    selection = select(whole, columns, None if contrast is None else str(contrast))
    table, label, found = selection.table, selection.contrast, selection.numbers
    numbers, notes = numbers_by_role(selection)
    measure = _measure(selection, numbers)
    shown = [r for r in found if r in numbers and (r != "log2fc" or measure == "log2fc")]
    used = ", ".join(f"{role} in {selection.title(role)}" for role in shown)
    summary = table.describe_rows() + (
        f" of {selection.layout.name}" if selection.layout.name else ""
    )
    return Results(
        selection,
        summary + ("" if label is None else f" for the comparison {label!r}"),
        pd.DataFrame(numbers).reindex(
            columns=list(dict.fromkeys(["log2fc", "p", "padj", *numbers]))
        ),
        {table.title(column): table.texts(column) for column in selection.genes},
        [used, *notes],
        measure,
    )


def result_table(
    source: ExpressionSource | Ranks | Document,
    columns: Columns,
    sheet: str | int | None,
    dialect: Dialect,
) -> Table:
    if isinstance(source, pd.Series | Mapping):
        ranks = pd.Series(source)
        heading = "value" if ranks.name in (None, "gene") else str(ranks.name)
        source = pd.DataFrame({"gene": ranks.index.to_flat_index(), heading: ranks.to_numpy()})
    fit = partial(fit_as_results, columns=columns)
    return as_table(source, "The expression table", sheet, dialect, fit)


def _measure(selection: Selection, numbers: dict[str, np.ndarray]) -> str:
    if "log2fc" not in numbers:
        return "p"
    fold, stat = selection.numbers.get("log2fc"), selection.numbers.get("stat")
    if fold and fold == stat and fold.meaning and fold.meaning.role == "log2fc":
        return selection.layout.measure
    if "stat" in numbers and np.array_equal(numbers["log2fc"], numbers["stat"], equal_nan=True):
        return "statistic"
    return selection.layout.measure if fold and fold.meaning else "log2fc"


def holds_only_significant(table: pd.DataFrame) -> bool:
    """Whether a table by gene was cut down to its changed genes."""
    p = _p_values(table).to_numpy()
    p = p[~np.isnan(p)]
    # Half of all unchanged genes have p above 0.5. A list cut by fold change has next to none.
    if len(p) >= FEWEST_TO_COUNT and (p > 0.5).mean() < FEWEST_ABOVE_HALF:
        return True
    # Not the largest, since the correction for several probes lifts a few past the cut-off.
    return len(p) >= FEWEST_TO_JUDGE and bool(np.quantile(p, 0.95) <= LOOSEST_CUTOFF)


def is_hit_list(table: pd.DataFrame) -> bool:
    """`holds_only_significant`, or too few genes to judge and each of them significant."""
    is_short = len(table) < FEWEST_TO_JUDGE and (_p_values(table) <= LOOSEST_CUTOFF).all()
    return bool(is_short) or holds_only_significant(table)


def as_table(
    source: ExpressionSource | Document,
    frame_name: str,
    sheet: str | int | None,
    dialect: Dialect,
    fit: Callable[[Table], int],
) -> Table:
    """`fit` picks a workbook's sheet by its top, if `sheet` does not name one."""
    if isinstance(source, pd.DataFrame):
        table = frame_table(source, frame_name)
    elif (document := load(source, dialect)).kind == "workbook":
        return read_sheet(document, sheet, fit)
    else:
        table = read_table(document)
    if sheet is not None:
        raise InputError(
            f"{table.name} is not a workbook, so has no sheets. Leave out {keyword('sheet')}."
        )
    return table


def _p_values(rows: pd.DataFrame) -> pd.Series:
    return rows["p"] if rows["p"].notna().any() else rows["padj"]


def _usable(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    if measure == "p":
        untested = "without a p-value", _p_values(rows).isna()
    elif is_ranked_list(rows):
        untested = "without a number", rows["stat"].isna() | rows["log2fc"].isna()
    else:
        is_untested = rows["log2fc"].isna() | _p_values(rows).isna()
        untested = "without a fold change or p-value", is_untested
    return usable_rows(rows, rows["gene"], untested)


def without_sums(rows: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    if sums := list(filter(SUM_NAME.fullmatch, names)):
        log.info("  dropped %s, which is no gene", sample(sums))
        return rows[~pd.Index(names).isin(sums)]
    return rows


def usable_rows(
    rows: pd.DataFrame, names: pd.Series | pd.Index, other_fault: tuple[str, ArrayLike]
) -> pd.DataFrame:
    """The rows that name one gene and lack the other fault. This logs what was dropped."""
    # R writes NA for every gene that an annotation lacks. One row alone can be a gene of that name.
    is_na = names == "NA"
    faults = (
        ("without a gene name", names.isin(NO_NAME) | is_na & (is_na.sum() > 1)),
        ("naming several genes (A///B)", names.str.contains("///", regex=False)),
        other_fault,
    )
    kept = np.ones(len(rows), dtype=bool)
    for reason, flags in faults:
        faulty = np.asarray(flags, dtype=bool)
        if dropped := int((kept & faulty).sum()):
            log.info("  dropped %s %s", count(dropped, "row"), reason)
        kept &= ~faulty
    return rows[kept]


def _warn_of_doubtful_values(genes: pd.DataFrame, selection: Selection) -> None:
    name = selection.table.name
    if is_ranked_list(genes):
        log.warning(
            "%s is a ranked list without p-values, so its numbers are used as z-scores. "
            "Give the test's whole result table if you have it.",
            name,
        )
        return
    if holds_only_significant(genes):
        log.warning(
            "%s seems to hold only significant genes. The others count too, so give all tested "
            "genes if you have them.",
            name,
        )
    if selection.layout.study:  # Its tool writes no fold changes, or none of expression.
        return
    if not has_directions(genes):
        log.warning(
            "%s has no log2 fold change column that mwcis knows, so its genes have no direction. "
            f"If it has one, add {column_keyword(log2fc='NAME')}.",
            name,
        )
    elif reason := _why_not_logarithms(genes, is_named="log2fc" in selection.named):
        log.warning(
            "The fold changes of %s do not look like logarithms: %s. Their signs give the "
            "directions, and 'ggea' uses their sizes. Give log2 fold changes, or name their "
            f"column with {column_keyword(log2fc='NAME')}.",
            name,
            reason,
        )


def _why_not_logarithms(genes: pd.DataFrame, is_named: bool) -> str:
    """Ratios are converted, unless the user has named their column."""
    fold = genes["log2fc"][np.isfinite(genes["log2fc"])]
    if (fold.abs() > LARGEST_LOG2FC).any():
        return f"they run from {fold.min():,.4g} to {fold.max():,.5g}"
    if not is_named or len(fold) < FEWEST_TO_JUDGE or holds_only_significant(genes):
        return ""
    if (fold > 0).all():
        return "none is negative"
    return "none lies between -1 and 1" if (fold.abs() >= 1).all() else ""
