"""What else the samples differ in, such as age or batch: a sheet's column as numbers or levels."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from mwcis.errors import InputError, keyword
from mwcis.formats.tables.numerals import is_missing, is_number
from mwcis.formats.tables.table import Table
from mwcis.formats.wording import sample

STATED_KIND = re.compile(r"(factor|numeric)\((.+)\)")
# A heading's words that show whether whole numbers are codes or amounts.
CODES = re.compile(
    r"(batch|block|pair|plate|run|lane|flowcell|chip|slide|pool|plex|site|cent(er|re)|lab|cohort"
    r"|study|experiment|rep(licate)?|patient|subject|donor|individual|animal|mouse|litter|cage"
    r"|family|line|clone|group|type|cluster|race|ethnicity|date|\bid)( ?(id|no|nr|number|code))?$"
)
AMOUNTS = re.compile(r"\b(age|years|bmi|weight|height|rin|pmi|ph|dose|percent|pct|count|size)\b")
MOST_CODES = 10


class Covariate(NamedTuple):
    """Each sample's level, or its number. A sample without a value is left out."""

    name: str
    of_sample: Mapping[str, str | float]
    has_levels: bool

    def columns(self, samples: list[str]) -> np.ndarray:
        """Its part of the model matrix: an indicator for each level, or the numbers from 0 to 1."""
        values = np.array([self.of_sample[name] for name in samples])
        if self.has_levels:
            return (values[:, None] == np.unique(values)).astype(float)
        return (values[:, None] - values.min()) / np.ptp(values)


def checked_headings(given: object) -> tuple[str, ...]:
    if given is None or isinstance(given, str):
        return () if given is None else (given,)
    if isinstance(given, Collection) and not isinstance(given, Mapping | pd.Series | pd.DataFrame):
        headings = sorted(given, key=str) if isinstance(given, set | frozenset) else list(given)
        if all(isinstance(heading, str) for heading in headings):
            return tuple(dict.fromkeys(headings))
    raise InputError(
        f"{keyword('covariates')} takes the headings of columns, such as ['age', 'batch']. Put "
        f"the values into the sample sheet, and give that as {keyword('groups')}."
    )


def heading_and_kind(given: str) -> tuple[str, str | None]:
    """`factor(batch)` and `numeric(dose)` say how the column is meant."""
    stated = STATED_KIND.fullmatch(given.strip())
    return (stated[2].strip(), stated[1]) if stated else (given.strip(), None)


def read_covariate(
    table: Table, column: int, rows: Mapping[str, int], labels: Mapping[str, str], kind: str | None
) -> Covariate:
    """`labels` are the samples' cells, without the missing ones."""
    name = table.header[column]
    words = " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)).lower()
    cells = {cell for cell in labels.values() if not is_missing(cell)}
    if kind == "factor":
        return Covariate(name, labels, has_levels=True)
    if kind is None and not all(map(is_number, cells)):
        if not CODES.search(words):
            _refuse_spoilt_numbers(table, column, cells, len(labels))
        return Covariate(name, labels, has_levels=True)
    by_row = table.numbers(column)
    numbers = {each: float(by_row[row]) for each, row in rows.items() if np.isfinite(by_row[row])}
    return Covariate(name, numbers, kind is None and _are_codes(words, list(numbers.values())))


def _are_codes(heading: str, numbers: list[float]) -> bool:
    """In doubt, a few repeated whole numbers are levels, which can fit a slope too."""
    distinct = np.unique(numbers)
    if len(distinct) < 3 or (distinct % 1).any():  # Two values give one model either way.
        return False
    if CODES.search(heading) or AMOUNTS.search(heading):
        return bool(CODES.search(heading))
    is_numbering = distinct[0] in (0, 1) and np.ptp(distinct) == len(distinct) - 1
    return 2 * len(distinct) <= len(numbers) and bool(is_numbering or len(distinct) <= MOST_CODES)


def _refuse_spoilt_numbers(table: Table, column: int, cells: set[str], samples: int) -> None:
    """One "90+" among ages, or a unit after each, must not make a level of every age."""
    texts = sorted(cell for cell in cells if not is_number(cell))
    have_units = 2 * len(cells) > samples and all(text[0].isdigit() for text in texts)
    if 2 * len(texts) < len(cells) or have_units:
        raise InputError(
            f"{table.name}: the covariate {table.title(column)} seems to hold numbers, but has "
            f"{sample(texts)}. Write plain numbers. If these are the names of levels, give "
            f"{keyword('covariates', f'factor({table.header[column]})')}."
        )
