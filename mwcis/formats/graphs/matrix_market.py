"""Matrix Market files as adjacency matrices.

SciPy's reader stops silently where it no longer understands a number: it takes 1,5 for 1, Fortran's
1.5D+02 for 1.5, and a weight in a file that is headed "pattern" for 1.
"""

import numpy as np

from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.graphs.listing import Listing, numbered_nodes
from mwcis.formats.graphs.words import check_announced, lines_of, read_entries
from mwcis.formats.limits import check_announced_nodes
from mwcis.formats.wording import sample
from mwcis.notes import logger

log = logger(__name__)

SIGNATURE = r"\s*%%?MatrixMarket"

BANNER_CHOICES = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "pattern"),
    ("general", "symmetric"),
)


def read_matrix_market(document: Document) -> Listing:
    """The nodes are 1 to n. A matrix that equals its transpose lists each edge once."""
    name = document.name
    layout, field, symmetry = _banner(document)
    size = next(lines_of(document, "%"), None)
    if size is None:
        raise InputError(f"{name} ends before its size line. Check that the file is complete.")
    expected = "the numbers of rows and columns" + ", and of entries" * (layout == "coordinate")
    if len(size.words) != (3 if layout == "coordinate" else 2):
        raise size.error(expected)
    n, columns, *announced = size.counts(size.words, expected)
    if n != columns:
        raise InputError(
            f"{name} has {n:,} rows and {columns:,} columns, so it is not the matrix of a graph. "
            "Give a square matrix, or an edge list with a name for each row and column."
        )
    check_announced_nodes(n, document.text, name)
    vertices, has_value = 2 * (layout == "coordinate"), field != "pattern"
    ends, values = read_entries(document, size, "%", n, vertices=vertices, has_value=has_value)
    if layout == "coordinate":
        check_announced(name, announced[0], len(ends), "entries", "size")
        values = values if has_value else np.ones(len(ends))
    else:  # The values run down the columns, and a 0 is no edge.
        is_triangle = symmetry == "symmetric"
        cells = n * (n + 1) // 2 if is_triangle else n * n
        check_announced(name, cells, len(values), "values", "size")
        j, i = np.triu_indices(n, 0 if is_triangle else -n)
        ends, values = np.c_[i, j].astype(np.int32)[values != 0], values[values != 0]
    log.info("Graph %s: Matrix Market, %s %s, %s entries", name, field, symmetry, f"{len(ends):,}")
    (i, j), is_general = ends.T, symmetry == "general"
    if i.sum() == j.sum():  # Most files hold one triangle, and this spares them the sorting.
        by_row, by_column = np.lexsort((values, j, i)), np.lexsort((values, i, j))
        if np.array_equal(np.c_[i, j, values][by_row], np.c_[j, i, values][by_column]):
            log.info("  the two triangles are equal, so only one is read")
            ends, values, is_general = ends[i >= j], values[i >= j], False
    weights = values if has_value else None
    return Listing(name, numbered_nodes(n), ends, weights, has_directions=is_general)


def _banner(document: Document) -> list[str]:
    words = document.text.lstrip().partition("\n")[0].lower().split()[1:]
    is_known = len(words) == len(BANNER_CHOICES) and all(
        word in choices for word, choices in zip(words, BANNER_CHOICES, strict=True)
    )
    if not is_known or words[1:3] == ["array", "pattern"]:
        raise InputError(
            f"{document.name} is a Matrix Market file of the kind {sample(words)}, which does not "
            "give a graph's weights. Save it as a real, integer or pattern matrix, general or "
            "symmetric."
        )
    return words[1:]
