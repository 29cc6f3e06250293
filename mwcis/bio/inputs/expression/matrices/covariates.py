"""What else the samples differ in, such as age or batch, as columns of a linear model."""

from collections.abc import Collection, Mapping

import pandas as pd

from mwcis.errors import InputError, keyword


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
