"""Results, modules and analyses as HTML for Jupyter."""

import base64
from html import escape
from itertools import islice

from matplotlib.figure import Figure

from mwcis.bio.analysis import Analysis, Module
from mwcis.formats.wording import count, printable
from mwcis.report.content import findings, genes, pathways, regulators, significance
from mwcis.report.content.names import unit
from mwcis.report.content.quality import quality
from mwcis.report.content.table import Table
from mwcis.report.content.terms import term_table
from mwcis.report.figures import charts, modules
from mwcis.report.figures.plot import canvas
from mwcis.report.figures.plot.export import as_svg
from mwcis.result import Result

MOST_NAMES = 50
# Displaying a value must be quick; `plot` draws larger modules.
MOST_GENES_DRAWN = 100


def result_html(result: Result) -> str:
    # In the graph's order: labels need not be comparable, and a set's order is not repeatable.
    names = [canvas.shown_name(node) for node in islice(result._subgraph, MOST_NAMES)]
    more = len(result.nodes) - len(names)
    facts = {
        "nodes": ", ".join(names) + (f", and {more:,} more" if more else ""),
        "value": f"{result.value:.6g}",
        "bound": f"{result.bound:.6g} (gap {result.gap:.2%})",
        "status": result.status,
        "method": f"{result.method}, in {result.seconds:.2f} s",
    }
    if result.root is not None:
        facts["root"] = canvas.shown_name(result.root)
    rows = "".join(f"<tr>{_cell('th', k)}{_cell('td', v)}</tr>" for k, v in facts.items())
    return f"<div>{_heading(repr(result).strip('<>'))}<table>{rows}</table></div>"


def module_html(module: Module) -> str:
    said = [regulators.support(module)] * bool(module.regulator)
    said += [count(len(module.genes), unit(module)), significance.verdict(module), quality(module)]
    heading = _heading(f"Module: {findings.headline(module)}")
    return f"<div>{heading}<p>{_escaped('. '.join(said))}</p>{_module_body(module)}</div>"


def analysis_html(analysis: Analysis) -> str:
    parts = []
    for number, module in enumerate(analysis.modules, 1):
        said = findings.introduction(analysis, module), findings.conclusion(analysis, module)
        parts += [
            _heading(f"Module {number}: {findings.headline(module)}"),
            *(f"<p>{_escaped(' '.join(sentences))}</p>" for sentences in said if sentences),
            _module_body(module),
        ]
        if module.null_values:
            null = charts.null_figure(module, significance.null_axis(analysis))
            parts.append(_folded("Null distribution", _image(null, "Null")))
    if analysis.regulators is not None:
        parts += [_heading("Regulators"), _table(regulators.regulator_table(analysis))]
        parts.append(f"<p>{_escaped(regulators.ranking_note(analysis))}</p>")
    if not pathways.strongest(analysis).empty:
        parts += [_heading("Pathways"), _table(pathways.pathway_table(analysis))]
        parts.append(f"<p>{_escaped(pathways.note(analysis))}</p>")
    if analysis.fit is not None:
        parts += [_heading("The fit"), _image(charts.fit_figure(analysis.fit), "The p-values")]
    if analysis.sweep:
        parts += [_heading("Sizes"), _image(charts.sweep_figure(analysis), "Genes by size")]
    return f"<div>{''.join(parts)}</div>"


def _module_body(module: Module) -> str:
    drawn = len(module.genes) <= MOST_GENES_DRAWN
    return (
        (_image(modules.module_figure(module), "The module's genes and edges") if drawn else "")
        + _folded("Genes", _table(genes.gene_table(module)))
        + _folded("Edges", _table(genes.edge_table(module)))
        + ("" if module.enrichment is None else _folded("Gene sets", _table(term_table(module))))
    )


def _heading(title: str) -> str:
    return f"<p><strong>{_escaped(title)}</strong></p>"


def _folded(title: str, html: str) -> str:
    return f"<details><summary>{title}</summary>{html}</details>"


def _image(picture: Figure, description: str) -> str:
    """An `<img>`, because viewers strip inline SVG from a notebook that they do not trust."""
    data = base64.b64encode(as_svg(picture).encode()).decode()
    source = f"data:image/svg+xml;base64,{data}"
    return f'<img src="{source}" alt="{escape(description)}" style="max-width:100%">'


def _table(table: Table) -> str:
    head = "".join(_cell("th", name) for name in table.header)
    body = "".join(f"<tr>{''.join(_cell('td', cell) for cell in row)}</tr>" for row in table.rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _cell(tag: str, content: str) -> str:
    return f'<{tag} style="text-align:left">{_escaped(content)}</{tag}>'


def _escaped(content: str) -> str:
    """Jupyter typesets what stands between two dollar signs, unless an element parts them."""
    return escape(printable(content)).replace("$", "<span>&#36;</span>")
