"""From the rows of a table to one row for each gene, and what such a table holds."""

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)

SMALLEST_P = float(np.finfo(float).smallest_subnormal)


def one_row_each(rows: pd.DataFrame) -> pd.DataFrame:
    """Choose among each gene's rows, without favouring the genes that have many probes."""
    if is_ranked_list(rows):
        # The median of two opposite infinities is no number.
        with np.errstate(invalid="ignore"):
            genes, rule = rows.groupby("gene").median().dropna(subset="stat"), "median"
    else:
        genes = _best_probes(rows)
        rule = "highest mean" if "mean" in rows else "lowest p, corrected for their number"
    if len(genes) < len(rows):
        dropped = count(len(rows) - len(genes), "row")
        log.info("  dropped %s of genes with several, keeping the %s", dropped, rule)
    return genes


def has_directions(table: pd.DataFrame) -> bool:
    """False for a list of genes, and for p-values alone."""
    return not np.isnan(table["log2fc"].to_numpy()).all()


def is_ranked_list(table: pd.DataFrame) -> bool:
    return "stat" in table and bool(table["p"].isna().all() and table["padj"].isna().all())


def z_of_p(p: np.ndarray) -> np.ndarray:
    """The size of the z that has this two-sided p-value."""
    # Through logarithms, because half the smallest p-value is 0.
    return np.abs(ndtri_exp(np.log(np.maximum(p, SMALLEST_P)) - np.log(2)))


def adjusted_p_values(p: np.ndarray) -> np.ndarray:
    """By Benjamini and Hochberg's method."""
    from scipy import stats  # It takes long to import, and most analyses do without it.

    return stats.false_discovery_control(p)


def _best_probes(rows: pd.DataFrame) -> pd.DataFrame:
    if rows["gene"].is_unique:
        return rows.set_index("gene").sort_index()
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
    return chosen
