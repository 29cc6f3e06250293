"""Each resource's file as an Arrow table, which the cache can store and open at once.

A parser raises `InputError` for anything else that a server may send, such as a page or a notice.
"""

import csv
import io
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from mwcis.bio.inputs.genes.gene_sets import read_gmt
from mwcis.bio.inputs.genes.nomenclature import Kind, name_table
from mwcis.bio.inputs.genes.organisms import HUMAN, MOUSE
from mwcis.bio.inputs.network.read import Network
from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.tables.read import read_table
from mwcis.formats.wording import sample

Names = Iterator[tuple[str, str, Kind]]


def interactions(document: Document) -> pa.Table:
    _check_header(document, ("source", "target"))
    return pa.Table.from_pandas(Network(document).preferred.with_loops(), preserve_index=False)


def string_links(document: Document) -> pa.Table:
    """Each pair once, with its score; any confidence limit can then start from the same table."""
    headings = "protein1", "protein2", "combined_score"
    _check_header(document, headings)
    table = read_table(document).with_header(lambda cells: set(headings) <= set(cells))
    ends = [table.cells(table.column(name)) for name in headings[:2]]
    proteins = sorted({name for end in ends for name in end.counts()})
    place = {name: i for i, name in enumerate(proteins)}
    u, v = (end.map(lambda name: place.get(name, -1), np.int32) for end in ends)
    # STRING lists each pair both ways. An excerpt that does not, keeps all its rows.
    kept = (u < v if (u < v).sum() == (u > v).sum() else u != v) & (u >= 0) & (v >= 0)
    scores = table.finite_numbers(table.column(headings[2]))[kept].astype(np.float32)
    columns = [pa.DictionaryArray.from_arrays(end[kept], proteins) for end in (u, v)]
    return pa.table([*columns, scores], ["source", "target", "score"])


def string_names(document: Document) -> pa.Table:
    def names() -> Names:
        for protein, symbol in _rows(document, ("#string_protein_id", "preferred_name")):
            yield symbol, symbol, Kind.SYMBOL
            yield protein, symbol, Kind.IDENTIFIER
            yield protein.partition(".")[2], symbol, Kind.IDENTIFIER

    return name_table(names())


def hgnc(document: Document) -> pa.Table:
    kinds = {"prev_symbol": Kind.PREVIOUS, "alias_symbol": Kind.ALIAS}
    identifiers = "entrez_id", "ensembl_gene_id", "uniprot_ids", "hgnc_id"
    kinds |= dict.fromkeys(identifiers, Kind.IDENTIFIER)

    def names() -> Names:
        for symbol, *cells in _rows(document, ("symbol",), list(kinds)):
            yield symbol, symbol, Kind.SYMBOL
            for cell, kind in zip(cells, kinds.values(), strict=True):
                yield from ((name, symbol, kind) for name in _listed(cell))

    return name_table(names())


def mouse_genes(document: Document) -> pa.Table:
    """NCBI does not tell previous symbols from aliases."""
    optional = "Symbol_from_nomenclature_authority", "Synonyms", "dbXrefs"

    def names() -> Names:
        rows = _rows(document, ("#tax_id", "GeneID", "Symbol"), optional)
        for taxon, number, own, official, synonyms, references in rows:
            if taxon != str(MOUSE.taxon):
                continue
            # NCBI's ND1 is mt-Nd1 to everyone else.
            symbol = next(iter(_listed(official)), own)
            yield symbol, symbol, Kind.SYMBOL
            yield number, symbol, Kind.IDENTIFIER
            for registry, _, name in (text.partition(":") for text in _listed(references)):
                if registry in ("Ensembl", "MGI"):
                    yield name, symbol, Kind.IDENTIFIER
            if own != symbol:
                yield own, symbol, Kind.PREVIOUS
            yield from ((name, symbol, Kind.ALIAS) for name in _listed(synonyms))

    if not (found := list(names())):
        raise InputError(f"{document.name} has no gene of the mouse.")
    return name_table(found)


def orthologs(document: Document) -> pa.Table:
    """Pairs of Entrez numbers: this file's symbols are of another date than the gene tables'."""
    classes: dict[str, dict[str, list[str]]] = {}
    for key, taxon, number in _rows(document, ("DB Class Key", "NCBI Taxon ID", "EntrezGene ID")):
        classes.setdefault(key, {}).setdefault(taxon, []).append(number)
    pairs = {
        (human, mouse)
        for genes in classes.values()
        for human in genes.get(str(HUMAN.taxon), ())
        for mouse in genes.get(str(MOUSE.taxon), ())
    }
    if not pairs:
        raise InputError(f"{document.name} has no pair of a human and a mouse gene.")
    return pa.table(list(zip(*sorted(pairs), strict=True)), [HUMAN.name, MOUSE.name])


def gene_sets(document: Document) -> pa.Table:
    sets = read_gmt(document)
    return pa.table({"name": list(sets), "genes": list(map(sorted, sets.values()))})


def _check_header(document: Document, headings: Sequence[str]) -> None:
    header = document.start.partition("\n")[0]
    if document.kind != "text" or not all(heading in header for heading in headings):
        raise InputError(f"It starts with {sample([header])}, not with {sample(headings)}.")


def _rows(
    document: Document, required: Sequence[str], optional: Sequence[str] = ()
) -> Iterator[list[str]]:
    """These cells of each row of a table with tabs. A missing optional one is empty."""
    # Descriptions hold stray quotes, and no cell holds a tab.
    lines = csv.reader(io.StringIO(document.text), delimiter="\t", quoting=csv.QUOTE_NONE)
    try:
        header, *rows = list(filter(None, lines)) or [[""]]
    except csv.Error as error:
        raise InputError(f"It is no table: {error}.") from None
    if not (set(required) <= set(header) and rows):
        raise InputError(f"It starts with {sample(header)}, and has no rows of {sample(required)}.")
    places = [header.index(name) if name in header else None for name in (*required, *optional)]
    width = max(map(header.index, required)) + 1
    for row in rows:
        if len(row) < width:
            raise InputError(f"The row {sample(row)} is cut short.")
        yield [row[i] if i is not None and i < len(row) else "" for i in places]


def _listed(cell: str) -> list[str]:
    return [name for name in cell.strip('"').split("|") if name not in ("", "-")]
