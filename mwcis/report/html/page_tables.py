"""The page's tables: the cells that all outputs share, with links and what each row stands for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.formats.wording import count
from mwcis.report.content import overview, regulators, terms, text
from mwcis.report.html import links

WORDS = ("gene", "note", "regulator", "direction", "source", "effect", "target", "with the data")


class Link(NamedTuple):
    text: str
    address: str


class Row(NamedTuple):
    cells: Sequence[str | Link]
    # As for a picture's mark: its "genes", and its "term" if it is one.
    facts: Mapping[str, object] | None = None


class Table(NamedTuple):
    label: str
    header: list[str]
    rows: list[Row]
    numeric: Sequence[str] = ()


def plain(label: str, header: list[str], rows: list[list[str]], *numeric: str) -> Table:
    return Table(label, header, list(map(Row, rows)), numeric)


def genes(analysis: Analysis, module: Module) -> Table:
    return _by_gene("Genes", *text.gene_table(module), analysis.organism)


def likeliest(analysis: Analysis) -> Table:
    assert analysis.regulators is not None
    header, rows = regulators.regulator_table(analysis.regulators)
    return _by_gene("Regulators", header, rows, analysis.organism)


def _by_gene(label: str, header: list[str], rows: list[list[str]], organism: str | None) -> Table:
    linked = [
        Row([*row, Link("NCBI", links.gene_address(row[0], organism))], {"genes": row[:1]})
        for row in rows
    ]
    return Table(label, [*header, "look up"], linked, [h for h in header if h not in WORDS])


def edges(module: Module) -> Table:
    cited = list(map(links.papers, module.edges["references"]))
    header, rows = ["source", "effect", "target", "with the data", "weight"], []
    for cells, papers in zip(text.edge_cells(module), cited, strict=True):
        link = Link(count(len(papers), "paper"), links.papers_address(papers)) if papers else ""
        rows.append(Row([*cells, link] if any(cited) else cells, {"genes": cells[0:3:2]}))
    return Table("Edges", header + ["PubMed"] * any(cited), rows, ["weight"])


def gene_sets(module: Module) -> Table:
    shown = terms.leading_terms(module, terms.SHOWN_ON_A_PAGE)
    header, cells = terms.term_table(module, terms.SHOWN_ON_A_PAGE)
    rows = [
        Row(row, {"genes": members, "term": name})
        for row, name, members in zip(cells, shown["name"], shown["genes"], strict=True)
    ]
    return Table("Gene sets", header, rows, ["padj", "shared"])


def sizes(analysis: Analysis) -> tuple[Table, Table]:
    values, members = text.sweep_cells(analysis)
    return (
        plain("Values", ["size", "value", "status"], values, "size", "value"),
        Table("Sizes", ["gene", "in at sizes"], [Row(row, {"genes": row[:1]}) for row in members]),
    )


def comparisons(analyses: Analyses) -> Table:
    (header, rows), pages = overview.summary_table(analyses), overview.pages(analyses)
    linked = [
        Row([Link(name, pages[name]), *rest], {"genes": [leader]} if leader else None)
        for (name, *rest), leader in zip(
            rows, (each.modules[0].regulator for each in analyses.values()), strict=True
        )
    ]
    return Table("Comparisons", header, linked)


def activities(analyses: Analyses) -> Table:
    header, rows = overview.activity_table(analyses)
    return Table("Regulators", header, [Row(row, {"genes": row[:1]}) for row in rows], header[1:])
