"""Raw counts to log2 counts per million, by the steps of edgeR (Chen, Lun and Smyth, 2016).

None of them looks at which sample is in which group, so a shuffle of the labels stays exact.
Here a matrix has a row for each gene.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mwcis.errors import InputError, keyword
from mwcis.formats.tables.numerals import OTHER_MARK, is_missing
from mwcis.formats.tables.table import Table
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

# The defaults of filterByExpr: reads in a sample of median depth, and in all samples together.
FEWEST_READS, FEWEST_IN_ALL = 10, 15
# Of a group larger than this, only a share of the further samples has to express a gene.
LARGE_GROUP, SHARE_BEYOND = 10, 0.7
# TMM trims these shares from each end: of the log ratios, and of the mean abundances.
RATIO_TRIM, ABUNDANCE_TRIM = 0.3, 0.05
# Added to each count before the logarithm, to damp the variance of small ones.
PRIOR_COUNT = 3
# Beyond this ratio of library sizes, limma's guide prefers voom to a trend.
WIDEST_DEPTHS = 3
MILLION = 1e6
# No assay spans more than a factor of 2 to this power.
WIDEST_LOGARITHMS = 30
# TPM and FPKM add up to less than this, and the reads of a library to more.
SMALLEST_LIBRARY = 3 * MILLION
# HTSeq and STAR list the reads that they could not assign among the genes.
UNASSIGNED = r"__[a-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)"


def are_counts(values: np.ndarray) -> bool:
    positive = values[values > 0]
    if not positive.size or (values < 0).any():
        return False
    is_whole = positive % 1 == 0
    if is_whole.all() or not (values == 0).any():
        return bool(is_whole.all())
    # Salmon and RSEM share ambiguous reads among genes, and tximport scales all of them.
    is_library = np.median(np.nansum(values, axis=0)) > SMALLEST_LIBRARY
    has_rare_genes = np.quantile(positive, 0.05) < FEWEST_READS
    return bool(is_whole.mean() > 0.5 or (is_library and has_rare_genes))


def with_thousands(table: Table, columns: Sequence[int]) -> Table:
    """With its decimal mark settled, if the samples hold nothing but the likes of 987 and 1.312."""
    if table.decimal is not None or any(table.cells(i).words.is_typed for i in columns):
        return table
    for mark, decimal in OTHER_MARK.items():
        form, shapes = re.compile(rf"(\d{{1,3}})|[1-9]\d{{0,2}}([{mark}]\d{{3}})+"), set()
        for cell in _distinct_cells(table, columns):
            if found := form.fullmatch(cell):
                shapes.add(len(found[1]) if found[1] else mark * cell.count(mark))
            elif not is_missing(cell):
                break
        else:
            # No logarithm has three digits, and no decimal number two marks.
            if {3, mark} <= shapes or 2 * mark in shapes:
                log.info("%s: took %r for the mark of thousands", table.name, mark)
                return replace(table, decimal=decimal)
            if "." in shapes:
                _refuse_wide_decimals(table, columns)
    return table


def _distinct_cells(table: Table, columns: Sequence[int]) -> Iterator[str]:
    seen: set[str] = set()
    for column in columns:
        yield from (new := table.cells(column).counts().keys() - seen)
        seen |= new


def _refuse_wide_decimals(table: Table, columns: Sequence[int]) -> None:
    """Numbers that all look like 1.312 are logarithms, unless they lie too far apart for that."""
    values = np.concatenate([table.numbers(i) for i in columns])
    if np.nanmax(values) - np.nanmin(values) > WIDEST_LOGARITHMS:
        raise InputError(
            f"{table.name} has only numbers with three digits after the mark, from "
            f"{np.nanmin(values):.3f} to {np.nanmax(values):.3f}. If the point marks the thousands "
            f"of counts, give {keyword('decimal', 'comma')}; if it marks decimals, give "
            f"{keyword('decimal', 'point')}."
        )


def refuse_lost_thousands(values: np.ndarray, table: Table) -> None:
    """A program that has read 1.310 as 1.31 leaves counts a thousand times apart within a row."""
    if (values >= 1000).any() or (values < 0).any():
        return
    is_fraction = values % 1 > 0
    is_high = (values >= 500) & ~is_fraction
    beside = is_fraction & is_high.any(axis=1, keepdims=True)
    if beside.any() and not (values[is_fraction] < 1).any() and np.median(values[beside]) < 5:
        row = int(beside.any(axis=1).argmax())
        raise table.error(
            row,
            f"{values[row][beside[row]][0]:g} stands beside {np.nanmax(values[row]):g}, so a mark "
            "of thousands seems to have been read as a decimal mark. Export the counts without "
            f"such marks. If these are decimals in a file, give {keyword('decimal', 'point')}.",
        )


def log_counts(counts: pd.DataFrame, smallest_group: int, name: str) -> pd.DataFrame:
    """The expressed genes, normalised."""
    log.info("  the values were taken for raw counts")
    if (is_unassigned := counts.index.str.fullmatch(UNASSIGNED)).any():
        log.info("  dropped %s, which are no genes", sample(counts.index[is_unassigned]))
    if (has_gap := counts.isna().to_numpy().any(axis=1)).any():
        log.info("  dropped %s with a missing count", count(int(has_gap.sum()), "row"))
    counts = counts[~is_unassigned & ~has_gap]
    _check_depths(counts, name)
    kept = counts[is_expressed(counts.to_numpy(), smallest_group)]
    log.info("  dropped %s with too few reads", count(len(counts) - len(kept), "row"))
    _check_depths(kept, name)
    values = kept.to_numpy()
    depths = values.sum(axis=0) * tmm_factors(values)
    log.info("  normalised by TMM, and took log2 counts per million")
    if depths.max() > WIDEST_DEPTHS * depths.min():
        log.warning(
            "The samples' depths differ %.1f-fold, from %r to %r. The test takes them for equally "
            "precise; DESeq2, edgeR and voom do not, so their table may be the better input.",
            *(depths.max() / depths.min(), *kept.columns[[depths.argmin(), depths.argmax()]]),
        )
    return pd.DataFrame(log_cpm(values, depths), kept.index, kept.columns)


def _check_depths(counts: pd.DataFrame, name: str) -> None:
    if len(empty := counts.columns[counts.sum() == 0]):
        raise InputError(
            f"{name} seems to hold raw counts, but too few reads in {sample(empty)}. Leave out "
            "such samples. If these are rounded intensities, give their logarithms."
        )


def is_expressed(counts: np.ndarray, smallest_group: int) -> np.ndarray:
    depths = counts.sum(axis=0)
    needed = min(smallest_group, LARGE_GROUP + SHARE_BEYOND * (smallest_group - LARGE_GROUP))
    is_enough = counts / depths >= FEWEST_READS / np.median(depths)
    return (is_enough.sum(axis=1) >= needed - 1e-9) & (counts.sum(axis=1) >= FEWEST_IN_ALL)


def tmm_factors(counts: np.ndarray) -> np.ndarray:
    """The trimmed mean of log ratios to a typical sample (Robinson and Oshlack, 2010)."""
    quartiles = np.quantile(counts / counts.sum(axis=0), 0.75, axis=0)
    typical = np.abs(quartiles - quartiles.mean()).argmin()
    if np.median(quartiles) == 0:
        typical = np.sqrt(counts).sum(axis=0).argmax()
    ratios = np.array([_trimmed_ratio(column, counts[:, typical]) for column in counts.T])
    return 2 ** (ratios - ratios.mean())


def _trimmed_ratio(own: np.ndarray, typical: np.ndarray) -> float:
    from scipy.stats import rankdata

    in_both = (own > 0) & (typical > 0)
    shares = own[in_both] / own.sum(), typical[in_both] / typical.sum()
    ratio = np.log2(shares[0] / shares[1])
    abundance = (np.log2(shares[0]) + np.log2(shares[1])) / 2
    variance = (1 - shares[0]) / own[in_both] + (1 - shares[1]) / typical[in_both]
    kept = variance > 0
    for values, trim in (ratio, RATIO_TRIM), (abundance, ABUNDANCE_TRIM):
        ranks, cut = rankdata(values), np.floor(len(values) * trim)
        kept &= (ranks >= cut + 1) & (ranks <= len(values) - cut)
    return float(np.average(ratio[kept], weights=1 / variance[kept])) if kept.any() else 0.0


def log_cpm(counts: np.ndarray, depths: np.ndarray) -> np.ndarray:
    prior = PRIOR_COUNT * depths / depths.mean()
    return np.log2((counts + prior) / (depths + 2 * prior) * MILLION)
