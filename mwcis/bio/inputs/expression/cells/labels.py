"""The cells' groups, donors and the like, from the columns of obs."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.cells.source import Cells
from mwcis.bio.inputs.expression.matrices.groups import NO_LABEL, name_among
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import count, sample
from mwcis.model.arguments import suggestion
from mwcis.notes import logger

log = logger(__name__)

# Labels by column, or texts of the form COLUMN=LABEL.
Subset: TypeAlias = Mapping[str, Any] | Sequence[str] | str

MOST_NUMBERED = 200
# The control of a group that is compared with all other cells.
THE_REST = "the rest"


def column(cells: Cells, option: str, title: object) -> pd.Series:
    titles = list(map(str, cells.obs.columns))
    if isinstance(title, str) and title in titles:
        return cells.obs.iloc[:, titles.index(title)]
    if isinstance(title, str):
        fault = f"has no column {title!r} in obs.{suggestion(title, titles)}"
    else:
        fault = f"keeps its cells' labels in obs, so {keyword(option)} names a column there."
    choices = f"one of {sample(titles, 30)}" if titles else "a column, once you have added it"
    raise InputError(f"{cells.name} {fault} Give {keyword(option)} {choices}.")


def labels(cells: Cells, option: str, title: object) -> pd.Categorical:
    """As text, in the order of the column's categories, or else sorted."""
    values = column(cells, option, title)
    found = pd.Categorical(values)
    names = pd.Series(found.categories)
    if names.dtype.kind == "f" and (names % 1 == 0).all():
        names = names.astype(int)
    is_many = len(names) > MOST_NUMBERED and option == "groups" and values.dtype != "category"
    if names.dtype.kind in "fi" and values.dtype != "category" and (is_many or any(names % 1)):
        raise InputError(
            f"{cells.name} has measurements in {title!r}, with {count(len(names), 'value')}. Give "
            f"{keyword(option)} a column of labels, or make one, as with pandas.cut."
        )
    texts = [None if str(name).strip().lower() in NO_LABEL else str(name) for name in names]
    codes, distinct = pd.factorize(np.array([*texts, None], dtype=object))
    return pd.Categorical.from_codes(codes[found.codes], pd.Index(distinct))


def label_table(cells: Cells, titles: Mapping[str, Any], subset: Subset | None) -> pd.DataFrame:
    """By option, the labels of the cells that take part. The index has their places."""
    table = pd.DataFrame({option: labels(cells, option, t) for option, t in titles.items()})
    for title, wanted in _wanted(subset).items():
        found = labels(cells, "subset", title)
        names = found.remove_unused_categories().categories.tolist()
        if unknown := [name for name in wanted if name_among(name, names) is None]:
            raise InputError(
                f"{cells.name} has no cell with {unknown[0]!r} in {title!r}. Give "
                f"{keyword('subset')} one of {sample(names, 50)}."
            )
        table = table[found.isin([name_among(name, names) for name in wanted])[table.index]]
        log.info("  kept the %s with %s in %r", count(len(table), "cell"), sample(wanted), title)
    for option, title in titles.items():
        if missing := int(table[option].isna().sum()):
            log.warning(
                "Left out %s without a label in %r. To keep them, give them one.",
                *(count(missing, "cell"), title),
            )
            table = table.dropna(subset=option)
    return pd.DataFrame({name: table[name].cat.remove_unused_categories() for name in titles})


def _wanted(subset: Subset | None) -> dict[str, list[str]]:
    if isinstance(subset, Mapping):
        return {
            title: list(map(str, names if pd.api.types.is_list_like(names) else [names]))
            for title, names in subset.items()
        }
    wanted: dict[str, list[str]] = {}
    for text in subset if isinstance(subset, list | tuple) else () if subset is None else [subset]:
        if not isinstance(text, str) or not (found := re.fullmatch("(.+?)=(.+)", text)):
            raise InputError(
                f"{keyword('subset')} takes a column of obs and a label, as in "
                f"{keyword('subset', 'cell_type=B cell')}."
            )
        wanted.setdefault(found[1], []).append(found[2])
    return wanted
