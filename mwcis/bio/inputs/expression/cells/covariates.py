"""Columns of obs as covariates of the samples that the cells are added up to."""

from collections.abc import Sequence

import pandas as pd

from mwcis.bio.inputs.expression.cells.labels import column
from mwcis.bio.inputs.expression.cells.source import Cells
from mwcis.bio.inputs.expression.matrices.covariates import (
    Covariate,
    heading_and_kind,
    read_covariate,
)
from mwcis.bio.inputs.expression.matrices.groups import NO_LABEL
from mwcis.errors import InputError, keyword
from mwcis.formats.tables.read import frame_table


class CellCovariates:
    """A number that varies among a sample's cells counts by its mean."""

    def __init__(self, cells: Cells, given: Sequence[str]) -> None:
        self.name, self.kinds = cells.name, dict(map(heading_and_kind, given))
        self.columns = {title: column(cells, "covariates", title) for title in self.kinds}

    def of_samples(self, sample_of_cell: pd.Series) -> list[Covariate]:
        """The index has the places of the cells."""
        return [self._covariate(title, sample_of_cell) for title in self.kinds]

    def _covariate(self, title: str, sample_of_cell: pd.Series) -> Covariate:
        values = self.columns[title].iloc[sample_of_cell.index]
        kind = self.kinds[title] or ("factor" if values.dtype == "category" else None)
        by_sample = values.groupby(sample_of_cell.to_numpy())
        if not (varies := by_sample.nunique() > 1).any():
            found = by_sample.first()
        elif kind != "factor" and values.dtype.kind in "fiu":
            found, kind = by_sample.mean(), "numeric"
        else:
            raise InputError(
                f"{self.name} has several values of the covariate {title!r} in the sample "
                f"{varies.idxmax()!r}. Leave it out of {keyword('covariates')}, or keep the cells "
                f"of one value with {keyword('subset')}."
            )
        table = frame_table(pd.DataFrame({title: found.to_numpy()}), self.name)
        rows, texts = {name: row for row, name in enumerate(found.index)}, table.texts(0)
        labels = {name: texts[i] for name, i in rows.items() if texts[i].lower() not in NO_LABEL}
        return read_covariate(table, 0, rows, labels, kind)
