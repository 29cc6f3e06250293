"""A matrix of cells by genes in blocks of cells, however and wherever it is stored."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

# A block spans this many pairs of a cell and a gene, zeros included.
BLOCK_SIZE = 2**24
# A matrix stored by gene is read once for each band of cells.
BAND_SIZE, MOST_BANDS = 2**28, 8
SAMPLE_SIZE, SAMPLE_PIECES = 2**21, 16


def cell_blocks(matrix: Any) -> Iterator[sparse.csr_array]:
    """Copies of consecutive cells, as doubles."""
    cells, genes = matrix.shape
    if not _is_by_gene(matrix):
        for rows in _slices(cells, BLOCK_SIZE // genes):
            yield _tidy(matrix[rows])
        return
    for rows in _slices(cells, max(BAND_SIZE // genes, -(-cells // MOST_BANDS))):
        pieces = [matrix[:, columns][rows] for columns in _slices(genes, BLOCK_SIZE // cells)]
        yield from cell_blocks(sparse.hstack(pieces, format="csc").tocsr())


def sampled(matrix: Any) -> sparse.csr_array:
    """Some cells with all genes, or some genes in all cells, from all over the matrix."""
    is_by_gene = _is_by_gene(matrix)
    length, width = matrix.shape[:: -1 if is_by_gene else 1]
    pieces = _slices(length, SAMPLE_SIZE // SAMPLE_PIECES // width)
    pieces = pieces[:: max(len(pieces) // SAMPLE_PIECES, 1)]
    if is_by_gene:
        return _tidy(sparse.hstack([matrix[:, columns] for columns in pieces]))
    return _tidy(sparse.vstack([_tidy(matrix[rows]) for rows in pieces]))


def _is_by_gene(matrix: Any) -> bool:
    return getattr(matrix, "format", None) == "csc"


def _slices(length: int, step: int) -> list[slice]:
    step = max(step, 1)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def _tidy(piece: Any) -> sparse.csr_array:
    values: Any = piece if sparse.issparse(piece) else np.asarray(piece, dtype=float)
    block = sparse.csr_array(values, dtype=float, copy=True)
    block.sum_duplicates()
    block.eliminate_zeros()
    return block
