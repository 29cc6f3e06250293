"""Which columns of a matrix hold samples, and which name its genes."""

from typing import NamedTuple

from mwcis.bio.inputs.expression.matrices.annotated_matrices import as_gct
from mwcis.bio.inputs.expression.tables.gene_columns import GENE_KEYS, gene_columns, is_unnamed
from mwcis.bio.inputs.expression.tables.header_row import fit_as_results, refuse_sample_labels
from mwcis.bio.inputs.expression.tables.stand_ins import FEWEST_SAMPLES
from mwcis.errors import InputError, keyword
from mwcis.formats.tables.numerals import is_number
from mwcis.formats.tables.rows import trimmed
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns, Table, key
from mwcis.formats.wording import column_keyword, count, sample

MOST_SAMPLES = 20_000
# Columns of a matrix that can hold numbers, or nothing, and yet are not samples.
ANNOTATION_KEYS = (
    *("description", "probe", "probeid", "probeset", "probesetid", "idref", "chr", "chrom"),
    *("chromosome", "start", "end", "strand", "length", "genelength", "width", "gweight"),
)


class MatrixLayout(NamedTuple):
    """The columns of a sample matrix: those that name genes, the samples, and all the others."""

    table: Table
    genes: list[int]
    samples: dict[str, int]
    annotations: list[int]


def has_samples(table: Table) -> bool:
    """Whether the top of a sheet looks like a matrix of samples."""
    numbers = sum(map(is_number, table.row(len(table) - 1).cells))
    return numbers >= FEWEST_SAMPLES and not fit_as_results(table, {})


def check_width(columns: int, name: str) -> None:
    """`columns` does not count the one that names the genes."""
    if columns > MOST_SAMPLES:
        raise InputError(
            f"{name} has more than {MOST_SAMPLES:,} samples, which is the limit. Keep those that "
            "are compared. If the matrix has a column for each gene, transpose it."
        )


def find_matrix_layout(table: Table, columns: Columns, fewest: int) -> MatrixLayout:
    check_width(int(table.widths.max()) - 1, table.name)
    table, gene_notes, _ = as_gct(table) or (table, 0, None)
    if fit_as_results(table, {}):
        raise InputError(
            f"{table.name} has fold changes, so it is the result of a test and not a matrix of "
            f"samples. Leave out {keyword('groups')}, or give the matrix."
        )
    if others := [role for role in columns if role != "gene"]:
        raise InputError(
            f"A matrix of samples has no column for {others[0]!r}. Leave that out of "
            f"{column_keyword()}, or leave out {keyword('groups')} if {table.name} is a result "
            "table."
        )
    table = _with_sample_names(table)
    chosen = [table.column(columns["gene"])] if columns else []
    filled = set(table.filled_columns())
    known = {*GENE_KEYS, *ANNOTATION_KEYS}
    samples = [
        i
        for i, name in enumerate(table.header)
        if i not in chosen
        and i >= gene_notes
        and key(name) not in known
        and (i > 0 or not is_unnamed(table, i))
        and (_holds_values(table, i) if i in filled else name)
    ]
    if len(samples) < fewest:
        raise InputError(
            f"{table.name} has {count(len(samples), 'column')} of numbers, too few for a matrix "
            "of samples. Give a row for each gene and a column for each sample, after the "
            f"network; or leave out {keyword('groups')} if it is a result table."
        )
    genes = chosen or gene_columns(table, table.header, samples)
    by_name: dict[str, int] = {}
    for column in samples:
        name = table.header[column]
        if not name or name in by_name:
            fault = f"repeats the name {name!r}" if name else "has no name"
            raise InputError(
                f"{table.name}: column {table.number_of(column)} {fault}. "
                "Give each sample a name of its own."
            )
        by_name[name] = column
    return MatrixLayout(table, genes, by_name, sorted(filled - set(samples)))


def _holds_values(table: Table, column: int) -> bool:
    cells = table.cells(column)
    return cells.numeric_share() >= 0.5 or not cells.given()


def _with_sample_names(table: Table) -> Table:
    """The header is the first full row; a title, or the sizes in a .gct, are shorter."""
    if table.header:
        return table
    refuse_sample_labels(table)
    top = table.top(HEADER_SEARCH_ROWS - 1)
    width = max(len(trimmed(row.cells)) for row in top)
    header = next(row for row in top if 2 * len(trimmed(row.cells)) > width)
    numbers = [cell for cell in header.cells[1:] if is_number(cell)]
    has_title = key(header.cells[0]) in ("", *GENE_KEYS, *ANNOTATION_KEYS)
    if 2 * len(numbers) >= width and not has_title:
        raise table.error(
            header,
            f"expected the names of the samples, but found {sample(header.cells)}. Add a header "
            "that does not start with #. If this is the header, name its first column 'gene'.",
        )
    return table.with_header(header.cells.__eq__, named_rows=True)
