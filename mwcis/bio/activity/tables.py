"""The activities in result tables, one row for each comparison."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from mwcis.bio.activity.scores import Naming, Profiles, of_frame
from mwcis.bio.inputs.expression.tables.probes import has_directions, one_row_each
from mwcis.bio.inputs.expression.tables.results import Results, is_hit_list
from mwcis.bio.inputs.measurements import Comparisons
from mwcis.bio.stats.linear_model import gene_statistic
from mwcis.errors import InputError
from mwcis.notes import logger

log = logger(__name__)


def table_profiles(comparisons: Comparisons) -> Iterator[Profiles]:
    for name, found in comparisons.items():
        if isinstance(found, InputError):
            log.warning("The comparison %r has no answer. %s", name, found)
        elif isinstance(found, Results):
            namings = found.namings.items()
            yield [Naming(genes, partial(_of_table, name, found, t)) for t, genes in namings]
        else:
            raise InputError(
                f"{found.name} has genes but no values, so it has no activities. Give the whole "
                "table. For a list of genes, use find, or find_modules in Python."
            )


def _of_table(
    name: str, found: Results, naming: str, new: Mapping[str, str], rows: pd.DataFrame, fewest: int
) -> pd.DataFrame:
    table = one_row_each(found.by_gene(naming).rename(index=new).reset_index())
    statistic = gene_statistic(table).dropna()
    statistic = statistic[statistic != 0]
    if is_hit_list(table):
        log.info("  the table has only hits, so they are set against the other targets")
        statistic = statistic.reindex(rows["target"].unique(), fill_value=0)
    if not has_directions(table):
        log.warning("%s has no directions, so the activities are of changes' sizes.", found.name)
        statistic, rows = statistic.abs(), rows.assign(weight=rows["weight"].abs())
    return of_frame(statistic.to_frame(name).T, rows, fewest)
