"""Which columns of a table name its genes."""

import re
from collections.abc import Iterable, Sequence

from mwcis.bio.inputs.expression.tables.comparisons import names_comparisons
from mwcis.errors import InputError
from mwcis.formats.tables.table import Table, key
from mwcis.formats.wording import column_keyword, sample

# Symbols come first, because networks mostly use them.
GENE_KEYS = (
    *("genesymbol", "symbol", "hgncsymbol", "mgisymbol", "genename", "genenames"),
    *("externalgenename", "geneshortname", "extgene", "gene", "genes", "hgnc", "featurename"),
    *("geneid", "names"),
    *("id", "identifier", "name", "feature", "rownames", "row", "ensembl", "ensemblid"),
    *("ensemblgeneid", "entrez", "entrezid", "entrezgeneid", "uniprot", "uniprotid", "protein"),
    *("orf", "locustag", "targetid", "primerid"),
)
# Any other heading of names ends like this, as "Majority protein IDs" does.
NAMES = re.compile(r".*(symbol|gene|(gene|protein|transcript|feature|ensembl|entrez)(name|id))s?")
# What tools and spreadsheets write where a row has no gene.
NO_NAME = ("", "-", "--", "---", ".", "#N/A", "N/A")
# Entrez numbers run into the hundreds of millions, and no table of genes has this many rows.
LARGEST_ROW_NUMBER = 100_000


def gene_columns(table: Table, header: Sequence[str], taken: Iterable[int]) -> list[int]:
    """Those with a known heading, then row names, or a first or unnamed column of text."""
    free = sorted(set(table.filled_columns()) - set(taken))
    keys = {i: key(header[i]) for i in free}
    named = [i for wanted in GENE_KEYS for i in free if keys[i] == wanted]
    texts = [i for i in free if i not in named and not names_comparisons(header[i])]
    texts = [i for i in texts if is_unnamed(table, i) or not table.cells(i).is_numeric()]
    named += [i for i in texts if NAMES.fullmatch(keys[i])]
    # Beside a named column, only large numbers are sure not to count the rows of a longer table.
    most_rows = LARGEST_ROW_NUMBER if named else 2 * len(table)
    others = [i for i in texts if i not in named and (i == 0 or is_unnamed(table, i))]
    others = [i for i in others if not holds_row_numbers(table, i, most_rows)]
    if found := named + others:
        return sorted(found, key=lambda i: _is_placeholder(table, i))
    if empty := [name for name in table.header if key(name) in GENE_KEYS]:
        raise InputError(
            f"{table.name} has no gene names in {sample(empty)}. "
            f"Fill them in, or name another column with {column_keyword(gene='NAME')}."
        )
    start = table.header if any(table.header) else table.row(0).cells
    raise InputError(
        f"{table.name} has no gene column that mwcis knows: it starts with {sample(start, 12)}. "
        f"Add {column_keyword(gene='NAME')}, with the column's name or number."
    )


def _is_placeholder(table: Table, column: int) -> bool:
    """Without an annotation, Cuffdiff writes a dash for every symbol."""
    cells = table.cells(column)
    return cells.cell(0) in NO_NAME and cells.is_constant()


def is_unnamed(table: Table, column: int) -> bool:
    """pandas and R make up a name for the column of row names, when they read a table."""
    return key(table.header[column]) in ("", "x", "unnamed0")


def holds_row_numbers(table: Table, column: int, largest: int) -> bool:
    numbers = table.cells(column).plain_numbers()
    return is_unnamed(table, column) and bool(
        ((numbers >= 0) & (numbers <= largest) & (numbers == numbers.round())).all()
    )
