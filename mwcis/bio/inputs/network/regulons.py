"""Regulons as rows of single genes: without SCENIC's suffixes, and with one target in each."""

import re
from dataclasses import replace

import numpy as np

from mwcis.formats.graphs.edge_table import EdgeTable
from mwcis.formats.graphs.ends import heading_key
from mwcis.formats.tables.column import Column
from mwcis.notes import logger

log = logger(__name__)

# SCENIC writes "Sox2_extended (24g)", pySCENIC "Sox2(+)", and SCENIC+ "Sox2_direct_+/-_(24g)",
# whose first sign is that of the factor on its genes.
REGULON = re.compile(
    r"(?P<gene>.+?)(?:[_ ](?:extended|direct|regulon))?"
    r"(?:[_ ]?\((?P<sign>[+-])\)|_(?P<first>[+-])(?:[_/][+-])?)?(?:[_ ]?\(\d+g\))?",
    re.DOTALL,
)
# The parts of "1,2-diacylglycerol" are no such names.
GENE = re.compile(r"[^\W\d][\w.:@()/-]*|\d+([A-Z][\w.-]*|\.[A-Z][\w.-]*)?")
QUOTED = re.compile(r"""['"]([^'"]+)['"]""")
# In a column with fewer lists, a comma is more likely part of a name.
FEWEST_LISTS = 0.1


def as_single_genes(edges: EdgeTable) -> EdgeTable:
    if edges.layout.is_curated:
        return edges
    edges = _without_suffixes(edges)
    for side in () if edges.is_graph else (0, 1):
        edges = _with_lists_split(edges, edges.ends[0][side])
    return edges


def _without_suffixes(edges: EdgeTable) -> EdgeTable:
    table, source = edges.table, edges.ends[0].source
    cells = table.cells(source)
    parts = {name: found for name in cells.counts() if (found := REGULON.fullmatch(name))}
    genes = {name: found["gene"] for name, found in parts.items() if found["gene"] != name}
    signs = {name: found["sign"] or found["first"] or "" for name, found in parts.items()}
    # Among plain names, NAD(+) is a chemical.
    if not genes or (any(signs.values()) and 2 * len(genes) <= len(parts)):
        return edges
    log.info("%s: read regulons by their regulators, such as %r", table.name, min(genes))
    columns, header, roles = list(table.columns), list(table.header), dict(edges.roles)
    columns[source] = cells.recoded(lambda name: genes.get(name, name))
    if any(signs.values()):
        roles["suffix"] = len(columns)
        columns.append(cells.recoded(lambda name: signs.get(name, "")))
        header.append("regulon suffix")
    table = replace(table, columns=columns, header=header, widths=np.full(len(table), len(header)))
    ends = [pair._replace(directed=True) for pair in edges.ends]
    return replace(edges, table=table, roles=roles, ends=ends)


def _with_lists_split(edges: EdgeTable, column: int) -> EdgeTable:
    table, cells = edges.table, edges.table.cells(column)
    is_plural = bool(re.search("s$|list$", heading_key(table.header[column])))
    lists = [_names_in(cell, is_plural) for cell in cells.words.texts]
    is_list = np.array(
        [names != [cell] for names, cell in zip(lists, cells.words.texts, strict=True)]
    )
    if is_list[cells.codes].mean() <= (0 if is_plural else FEWEST_LISTS):
        return edges
    log.info("%s: split the cells of %s that list several genes", table.name, table.title(column))
    sizes = np.array(list(map(len, lists)))
    table = table.at(np.repeat(np.arange(len(table)), sizes[cells.codes]))
    columns = list(table.columns)
    columns[column] = Column.of(name for code in cells.codes.tolist() for name in lists[code])
    # The lists of another kind of name need not be in step with these.
    return replace(edges, table=replace(table, columns=columns), ends=edges.ends[:1])


def _names_in(cell: str, is_plural: bool) -> list[str]:
    """Python and R quote the names of a list; pySCENIC puts a weight beside each."""
    if cell.isalnum():
        return [cell]
    if cell.startswith(("[", "{", "(", "c(", "frozenset(")) and (quoted := QUOTED.findall(cell)):
        return quoted
    parts = re.split(r"///|[,;|\s]" if is_plural else r"///|[,;|]", cell)
    if len(parts) == 1:
        return parts
    names = [name for part in parts if (name := part.strip(" []{}"))]
    is_phrase = not re.search("[,;|/]", cell) and len({name.islower() for name in names}) > 1
    return names if names and not is_phrase and all(map(GENE.fullmatch, names)) else [cell]
