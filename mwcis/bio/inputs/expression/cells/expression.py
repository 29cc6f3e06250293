"""Which of an AnnData's matrices holds counts or logarithms, and its values by blocks of cells."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from mwcis.bio.inputs.expression.cells.blocks import cell_blocks, sampled
from mwcis.bio.inputs.expression.cells.source import Cells, reading
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import sample

Scale = Literal["counts", "logarithms", "linear values", "scaled values"]

# As in Seurat, and in Scanpy's tutorials.
COUNTS_PER_CELL = 10_000
# Half the limit for a matrix of samples, since a cell has few reads.
LARGEST_LOGARITHM = 25
# Logarithms may be negative too, but then a tenth of the genes have a mean above this.
HIGHEST_CENTRED_MEAN = 2
# Scaling without centring leaves the middle half of the common genes with such deviations.
COMMON_SHARE, UNIT_DEVIATIONS = 0.05, (0.8, 1.15)
# The layers of RNA velocity, and the like, hold only a part of the expression.
PARTIAL_LAYER = re.compile(r"spliced|ambiguous|velocity|nascent|mature|ambient|^M[su]$|^fit_")
NAME_COLUMN = re.compile(
    r"(gene|feature|hgnc|mgi)?[ _.]?(symbol|name)s?|genes?|features?|(gene|ensembl)[ _.]?ids?", re.I
)
ACCESSION = r"ENS[A-Z]*G\d+(\.\d+)?|\d+"


@dataclass(frozen=True, eq=False)
class Expression:
    """One matrix of cells by genes. It can be read for as long as its `cells` are open."""

    cells: Cells
    layer: str
    matrix: Any
    scale: Scale

    @property
    def namings(self) -> dict[str, list[str]]:
        """The genes' names by the title of their column, symbols first. A name may repeat."""
        var = self.cells.layers[self.layer].var
        index = var.index.to_series().astype(str)
        namings = {"var_names": index} | {
            f"var[{title!r}]": var[title].astype("string").replace({"": pd.NA}).fillna(index)
            for title in var.columns
            if NAME_COLUMN.fullmatch(str(title))
        }
        titles = sorted(namings, key=lambda t: namings[t].str.fullmatch(ACCESSION).mean() > 0.5)
        return {title: namings[title].tolist() for title in titles}

    def blocks(self) -> Iterator[sparse.csr_array]:
        """The values as they are stored."""
        with reading(self.cells.name):
            for block in cell_blocks(self.matrix):
                if not np.isfinite(block.data).all():
                    raise InputError(
                        f"{self.cells.name} has missing or infinite values in {self.layer}. Drop "
                        f"those genes or cells, or choose another matrix with {keyword('layer')}."
                    )
                yield block

    def log_blocks(self, names: Sequence[str] | None = None) -> Iterator[sparse.csr_array]:
        """Logarithms as they are stored, and other values as log(1 + counts per 10,000).

        With a name for each gene, the columns are `pd.unique(names)`, and namesakes are added up.
        """
        codes, distinct = pd.factorize(np.array([] if names is None else names, dtype=object))
        for block in self.blocks():
            if self.scale != "logarithms":
                factors = COUNTS_PER_CELL / np.maximum(block.sum(axis=1), np.finfo(float).eps)
                block.data = np.log1p(block.data * np.repeat(factors, np.diff(block.indptr)))
            if len(distinct) < len(codes):
                parts = np.expm1(block.data * self.log_unit), codes[block.indices], block.indptr
                block = sparse.csr_array(parts, shape=(block.shape[0], len(distinct)))
                block.sum_duplicates()
                block.data = np.log1p(np.maximum(block.data, -1 + 1e-12)) / self.log_unit
            yield block

    @property
    def log_unit(self) -> float:
        """The natural logarithm of the base of `log_blocks`."""
        base = self.cells.log_base
        return math.log(base) if base and self.scale == "logarithms" else 1.0

    def describe(self) -> str:
        return f"the {self.scale} in {self.layer}"


def choose_expression(
    cells: Cells, layer: str | None = None, *, prefer_counts: bool = False
) -> Expression:
    """The named matrix, or else the one with the most genes: X, raw or a layer, in that order."""
    scaled, usable = [], []
    for name in _candidates(cells, layer):
        with reading(cells.name):
            if (matrix := cells.layers[name].matrix()) is None or 0 in matrix.shape:
                continue
            found = Expression(cells, name, matrix, _scale_of(sampled(matrix)))
        if found.scale == "scaled values":
            scaled.append(name)
        elif found.scale == "counts" or not prefer_counts:
            return found
        else:
            usable.append(found)
    if usable:
        return usable[0]
    if not scaled:
        raise InputError(f"{cells.name} has no values. Check that it has cells, genes and X.")
    raise InputError(
        f"{cells.name} has scaled values in {sample(scaled)}, which no longer show how much of a "
        "gene a cell has. Give counts or their logarithms: keep them in raw or in a layer before "
        f"scaling. {keyword('layer')} chooses among the matrices."
    )


def _candidates(cells: Cells, layer: str | None) -> list[str]:
    if layer is None:
        names = [name for name in cells.layers if not PARTIAL_LAYER.search(name)]
        return sorted(
            names,
            key=lambda name: (
                -len(cells.layers[name].var),
                name not in ("X", "raw"),
                name not in ("X", "raw", "counts"),
            ),
        )
    if not isinstance(layer, str) or layer not in cells.layers:
        raise InputError(
            f"{cells.name} has no matrix {layer!r}. Give {keyword('layer')} one of "
            f"{sample(list(cells.layers), 20)}."
        )
    return [layer]


def _scale_of(block: sparse.csr_array) -> Scale:
    block.data[~np.isfinite(block.data)] = 0
    values, cells = block.data, block.shape[0]
    means = block.sum(axis=0) / cells
    if (values < 0).any():
        is_centred = np.quantile(means, 0.9) < HIGHEST_CENTRED_MEAN
        return "scaled values" if is_centred else "logarithms"
    if (values == np.round(values)).all():
        return "counts"
    is_common = np.bincount(block.indices, minlength=len(means)) >= COMMON_SHARE * cells
    variances = np.maximum(block.power(2).sum(axis=0) / cells - means**2, 0)
    if is_common.any():
        low, high = np.sqrt(np.quantile(variances[is_common], [0.25, 0.75]))
        if UNIT_DEVIATIONS[0] < low and high < UNIT_DEVIATIONS[1]:
            return "scaled values"
    return "logarithms" if values.max() <= LARGEST_LOGARITHM else "linear values"
