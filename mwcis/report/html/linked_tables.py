"""The page's tables: those of `content`, with links and what each row stands for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.formats.wording import count
from mwcis.report.content import genes, names, overview, terms
from mwcis.report.content.table import Table
from mwcis.report.html import links


class Link(NamedTuple):
    text: str
    address: str


class Row(NamedTuple):
    cells: Sequence[str | Link]
    # As for a picture's mark: its "genes", and its "term" if it is one.
    facts: Mapping[str, object] | None = None


class LinkedTable(NamedTuple):
    alignments: str
    header: list[str]
    rows: list[Row]


def plain(table: Table) -> LinkedTable:
    return LinkedTable(table.alignments, table.header, list(map(Row, table.rows)))


def by_gene(table: Table) -> LinkedTable:
    rows = [Row(row, {"genes": row[:1]}) for row in table.rows]
    return LinkedTable(table.alignments, table.header, rows)


def with_ncbi(table: Table, analysis: Analysis) -> LinkedTable:
    rows = [
        Row([*row, Link("NCBI", links.gene_address(row[0], analysis.organism))], {"genes": row[:1]})
        for row in table.rows
    ]
    return LinkedTable(table.alignments + "<", [*table.header, "look up"], rows)


def edges(module: Module) -> LinkedTable:
    table, rows = genes.edge_table(module), []
    cited = list(map(links.papers, genes.ordered_edges(module)["references"]))
    for cells, papers in zip(table.rows, cited, strict=True):
        link = Link(count(len(papers), "paper"), links.papers_address(papers)) if papers else ""
        rows.append(Row([*cells, link] if any(cited) else cells, {"genes": cells[0:3:2]}))
    return LinkedTable(table.alignments + "<", table.header + ["PubMed"] * any(cited), rows)


def gene_sets(module: Module) -> LinkedTable:
    shown = terms.leading_terms(module, terms.SHOWN_ON_A_PAGE)
    table = terms.term_table(module, terms.SHOWN_ON_A_PAGE)
    rows = [
        Row(row, {"genes": members, "term": name})
        for row, name, members in zip(table.rows, shown["name"], shown["genes"], strict=True)
    ]
    return LinkedTable(table.alignments, table.header, rows)


def activities(analyses: Analyses) -> LinkedTable:
    table, families = overview.activity_table(analyses), overview.leaders(analyses)
    rows = [Row(row, {"genes": of[:1]}) for row, of in zip(table.rows, families, strict=True)]
    return LinkedTable(table.alignments, table.header, rows)


def comparisons(analyses: Analyses) -> LinkedTable:
    table, pages, rows = overview.summary_table(analyses), names.pages(analyses), []
    for name, *rest in table.rows:
        leader = analyses[name].modules[0].regulator
        rows.append(Row([Link(name, pages[name]), *rest], {"genes": [leader]} if leader else None))
    return LinkedTable(table.alignments, table.header, rows)
