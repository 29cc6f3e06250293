"""Values that are not counts, as log2 values of samples with the same middle.

Nothing here looks at the samples' groups. A matrix has a row for each gene.
"""

import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from mwcis.errors import InputError
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

LARGEST_LOGARITHM = 50
# Intensities exceed the largest logarithm in more than this share of the rows.
FEWEST_LARGE = 0.01
MEDIAN_OF_HALF_NORMAL = 0.6745
# The middle of fewer genes may itself be what changed.
FEWEST_TO_NORMALISE = 50
# Samples differ in their middle if one is off by this many standard errors, and this much in log2.
SHIFT_IN_ERRORS, SMALLEST_SHIFT = 3, 0.01
INTENSITY_HEADING = re.compile(r"intensity|lfq|ibaq", re.IGNORECASE)
# The median gene has far fewer reads than this in the deepest library.
LARGEST_MEDIAN_COUNT = 100_000
# Values that reach down to 0 have more than this share below the gap.
GAP_ABOVE_ZERO, SHARE_IN_GAP = 16, 0.005


def are_intensities(rows: pd.DataFrame) -> bool:
    """Whether the headings or the sizes are those of a mass spectrometer."""
    positive = rows.to_numpy()[rows.to_numpy() > 0]
    is_vast = bool(positive.size and np.median(positive) > LARGEST_MEDIAN_COUNT)
    return is_vast or all(map(INTENSITY_HEADING.search, rows.columns))


def without_false_zeros(rows: pd.DataFrame) -> pd.DataFrame:
    """A zero far below all measurements stands for one that is missing."""
    values = rows.to_numpy()
    positive, zeros = values[values > 0], int((values == 0).sum())
    if not zeros or not positive.size or (values < 0).any():
        return rows
    gap = GAP_ABOVE_ZERO if positive.max() > LARGEST_LOGARITHM else math.log2(GAP_ABOVE_ZERO)
    if np.quantile(positive, SHARE_IN_GAP) < gap and not are_intensities(rows):
        return rows
    log.info("  took %s for missing, since no other value is near 0", count(zeros, "zero"))
    return rows.mask(values == 0)


def normalised_logs(rows: pd.DataFrame, genes: int, name: str) -> pd.DataFrame:
    """`genes` is how many rows the matrix had before any was dropped."""
    values = rows.to_numpy()
    lowest, highest = np.nanmin(values), np.nanmax(values)
    span = f"the values run from {lowest:,.6g} to {highest:,.6g}"
    # The logarithms, once each sample is lowered by its shift.
    lowered: Callable[[np.ndarray], np.ndarray]
    if is_logged := max(-lowest, highest) <= LARGEST_LOGARITHM:
        log.info("  %s, and were taken for log2 values", span)
        lowered = partial(_lowered_log1p if lowest == 0 else np.subtract, values)
    else:
        _refuse_mixed_scales(rows, name)
        if lowest > 0:
            how, lowered = "log2(x)", partial(np.subtract, np.log2(values))
        else:
            noise = _noise(values)
            how = f"an arcsinh, which is log2(x) well above {noise:,g} and damps the values below"
            lowered = partial(_lowered_arcsinh, values, noise)
        log.info("  %s, so are not logarithms: took %s", span, how)
    logs = lowered(np.zeros(values.shape[1]))
    if genes >= FEWEST_TO_NORMALISE:
        has_floor = lowest == 0 if is_logged else lowest <= 0
        if (shifts := _shifts(_well_measured(logs, values) if has_floor else logs)).any():
            log.info(
                "  normalised the samples, whose middles differed %.2f-fold", 2 ** np.ptp(shifts)
            )
            logs = lowered(shifts)
    return pd.DataFrame(logs, index=rows.index)


def _lowered_log1p(logs: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Of log2(x + 1) only x depends on the depth, so a zero stays one."""
    return np.log2((2**logs - 1) / 2**shifts + 1) if shifts.any() else logs


def _lowered_arcsinh(values: np.ndarray, noise: float, shifts: np.ndarray) -> np.ndarray:
    return np.arcsinh(values / 2**shifts / (2 * noise)) / math.log(2) + math.log2(noise)


def _noise(values: np.ndarray) -> float:
    """Only noise makes an intensity negative, so those values show how large it is."""
    negative = -values[values < 0]
    noise = float(np.median(negative)) / MEDIAN_OF_HALF_NORMAL if negative.size else 1.0
    return max(float(f"{noise:.2g}"), 1.0)


def _well_measured(logs: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The higher half of the detected genes. Near the floor, a sample's depth does not show."""
    means = np.nanmean(logs, axis=1)
    is_detected = (values > 0).mean(axis=1) > 0.5
    if not is_detected.any():
        return logs
    return logs[is_detected & (means >= np.median(means[is_detected]))]


def _shifts(logs: np.ndarray) -> np.ndarray:
    """Each sample's median log ratio to the genes' means (Anders and Huber, 2010), or all 0."""
    ratios = pd.DataFrame(logs - np.nanmean(logs, axis=1, keepdims=True))
    shifts = ratios.median().fillna(0)
    deviation = (ratios - shifts).abs().median() / MEDIAN_OF_HALF_NORMAL
    error = deviation * math.sqrt(math.pi / 2 / len(logs))
    shifts -= shifts.mean()
    differ = (shifts.abs() > (SHIFT_IN_ERRORS * error).clip(lower=SMALLEST_SHIFT)).any()
    return shifts.to_numpy() * differ


def _refuse_mixed_scales(rows: pd.DataFrame, name: str) -> None:
    """One stray cell must not have logarithms taken twice, nor one sample be on its own scale."""
    values = rows.to_numpy()
    is_large = np.abs(values) > LARGEST_LOGARITHM
    if len(np.unique(values[is_large])) == 1:
        row, column = np.argwhere(is_large)[0]
        raise InputError(
            f"{name} seems to hold logarithms, apart from the value {values[row, column]:g}, first "
            f"for {rows.index[row]!r} in {rows.columns[column]!r}. Correct it, or write NA if it "
            "stands for a missing value."
        )
    strays = rows.index[is_large.any(axis=1)]
    if len(strays) <= max(FEWEST_LARGE * len(rows), 1) < len(rows):
        raise InputError(
            f"{name} seems to hold logarithms, apart from {count(len(strays), 'row')} with values "
            f"above {LARGEST_LOGARITHM}: {sample(strays)}. Remove what is no gene. If the values "
            "are not logarithms, give their log2."
        )
    largest = rows.abs().max()
    small = largest.index[largest <= LARGEST_LOGARITHM]
    if len(small) and largest.max() > 10 * largest[small].max():
        highest = str(largest.idxmax())
        gene = rows[highest].abs().idxmax()
        raise InputError(
            f"{name} seems to mix scales: {sample(small)} could be logarithms, but {highest!r} "
            f"has a value of size {largest.max():,.6g} for {gene!r}. Put all samples on one "
            "scale, and write NA for a missing value."
        )
