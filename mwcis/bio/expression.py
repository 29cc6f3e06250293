"""Differential expression tables, as limma, DESeq2 and edgeR write them."""

import logging

import numpy as np
import pandas as pd

from mwcis.errors import InputError
from mwcis.formats.edges import names_both_ends
from mwcis.formats.table import NUMBER, FilePath, Table, frame_table, key, read_table
from mwcis.formats.wording import count, sample

log = logging.getLogger(__name__)

ExpressionSource = FilePath | pd.DataFrame

# Symbols come first, because networks mostly use them.
GENE_KEYS = (
    *("genesymbol", "symbol", "hgncsymbol", "genename", "externalgenename"),
    *("gene", "genes", "geneid", "id", "identifier"),
)
NUMBER_KEYS = {
    "log2fc": ("log2fc", "log2foldchange", "logfc"),
    "p": ("p", "pvalue", "pval"),
    "padj": ("padj", "adjpval", "adjpvalue", "adjustedpvalue", "fdr", "fdradjustedpvalue"),
    "stat": ("stat", "t"),
    "mean": ("mean", "basemean", "aveexpr", "logcpm"),
}
COMPARISON_KEYS = ("contrast", "comparison", "cluster", "group", "coef")


def read_expression(source: ExpressionSource) -> pd.DataFrame:
    """Read the result of one differential expression test.

    Parameters
    ----------
    source : path or DataFrame
        A table with genes, log2 fold changes, and raw or adjusted p-values.

    Returns
    -------
    DataFrame
        One row for each tested gene, sorted by gene: ``log2fc``, ``p`` and ``padj`` (NaN where
        the table has none), and ``stat`` and ``mean`` if the table has them.

    Raises
    ------
    InputError
        If a column is missing or a value cannot be used.
    """
    if isinstance(source, pd.DataFrame):
        table = frame_table(source, "The expression table")
    else:
        table = read_table(source).with_header(_is_header, named_rows=True)
    columns = _number_columns(table)
    gene = _gene_column(table)
    _check_one_comparison(table, table.texts(gene))
    rows = pd.DataFrame({role: table.numbers(column) for role, column in columns.items()})
    for role in ("p", "padj"):
        if role in columns:
            _check_probabilities(table, columns[role], rows[role])
    if "stat" in rows and (rows["log2fc"] < 0).any() and not (rows["stat"] < 0).any():
        # DESeq2's likelihood-ratio test puts a chi-square here, which is not on the scale of z.
        del rows["stat"], columns["stat"]
    log.info(
        "Expression %s; genes in %s, %s",
        table.describe_rows(),
        table.title(gene),
        ", ".join(f"{role} in {table.title(column)}" for role, column in columns.items()),
    )
    rows = rows.reindex(columns=list(dict.fromkeys(["log2fc", "p", "padj", *columns])))
    rows.insert(0, "gene", table.texts(gene))
    rows = _usable(rows)
    if rows.empty:
        raise InputError(
            f"{table.name} has no row with a gene, a fold change and a p-value. "
            "Check that it is the complete result of the test."
        )
    genes = _one_row_each(rows)
    log.info("  %s", count(len(genes), "gene"))
    return genes


def _is_header(keys: set[str]) -> bool:
    return sum(not keys.isdisjoint(names) for names in (GENE_KEYS, *NUMBER_KEYS.values())) >= 2


def _number_columns(table: Table) -> dict[str, int]:
    if names_both_ends(set(map(key, table.header or table.rows[0].cells))):
        raise InputError(
            f"{table.name} looks like a network, not an expression table. "
            "Give the network first and the expression table second."
        )
    table.require(NUMBER_KEYS["log2fc"], "log2 fold change", "log2fc, logFC or log2FoldChange")
    table.require(NUMBER_KEYS["p"] + NUMBER_KEYS["padj"], "p-value", "pvalue, or padj if adjusted")
    found = {role: table.find(keys) for role, keys in NUMBER_KEYS.items()}
    return {role: column for role, column in found.items() if column is not None}


def _gene_column(table: Table) -> int:
    """A column with a known name, or else row names, or else a first or unnamed column of text."""
    if table.find(GENE_KEYS) is None:
        if not table.header[0]:
            return 0
        for column in table.filled_columns():
            is_candidate = column == 0 or not table.header[column]
            if is_candidate and not any(map(NUMBER.fullmatch, table.texts(column))):
                return column
    return table.require(GENE_KEYS, "gene", "gene")


def _check_one_comparison(table: Table, genes: list[str]) -> None:
    for name in COMPARISON_KEYS:
        column = table.find([name])
        if column is None:
            continue
        comparisons = sorted(set(table.texts(column)))
        # A column of this name may only annotate the genes; then no gene has two of its values.
        if len(set(zip(genes, table.texts(column), strict=True))) > len(set(genes)):
            raise InputError(
                f"{table.name} holds several comparisons: {table.title(column)} has "
                f"{sample(comparisons)}. Keep the rows of one."
            )


def _check_probabilities(table: Table, column: int, values: pd.Series) -> None:
    outside = np.flatnonzero((values < 0) | (values > 1))
    if outside.size:
        row = table.rows[outside[0]]
        raise table.error(
            row,
            f"{table.title(column)} is {row.cells[column]}, but a p-value lies between 0 and 1. "
            "Give the p-values themselves, not their logarithms or percentages.",
        )


def _usable(rows: pd.DataFrame) -> pd.DataFrame:
    p = rows["p"] if rows["p"].notna().any() else rows["padj"]
    faults = {
        "without a gene name": rows["gene"] == "",
        "naming several genes (A///B)": rows["gene"].str.contains("///", regex=False),
        "without a fold change or p-value": rows["log2fc"].isna() | p.isna(),
    }
    kept = pd.Series(True, index=rows.index)
    for reason, faulty in faults.items():
        if dropped := int((kept & faulty).sum()):
            log.info("  dropped %s %s", count(dropped, "row"), reason)
        kept &= ~faulty
    return rows[kept]


def _one_row_each(rows: pd.DataFrame) -> pd.DataFrame:
    """Choose among each gene's rows, without favouring the genes that have many probes."""
    total = len(rows)
    if "mean" in rows:
        mean = rows["mean"].fillna(-np.inf)
        rows = rows[mean == mean.groupby(rows["gene"]).transform("max")]
    # Sorting by every column leaves nothing to the order of the file.
    order = list(dict.fromkeys(["gene", "p", "padj", *rows.columns]))
    rows = rows.drop_duplicates().sort_values(order)
    chosen = rows.drop_duplicates("gene").set_index("gene")
    tries = rows.groupby("gene").size()
    for name in ("p", "padj"):
        # Sidak's 1 - (1 - p)^n, in a form that keeps a tiny p from rounding to 0.
        with np.errstate(divide="ignore"):
            corrected = -np.expm1(tries * np.log1p(-chosen[name]))
        chosen[name] = chosen[name].where(tries == 1, corrected + 0.0)
    if len(chosen) < total:
        log.info(
            "  dropped %s of genes with several, keeping the %s",
            count(total - len(chosen), "row"),
            "highest mean" if "mean" in rows else "lowest p, corrected for their number",
        )
    return chosen
