"""An analysis, or several comparisons, for a terminal."""

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.formats.wording import printable
from mwcis.report.content.overview import ACTIVITY, activity_table, summary_table
from mwcis.report.content.regulators import lead_sentence, regulator_table
from mwcis.report.content.terms import CAVEAT, name_sentence, term_table
from mwcis.report.content.text import (
    edge_cells,
    findings,
    fit_sentence,
    gene_table,
    sweep_cells,
    unproved_warning,
)
from mwcis.report.terminal import columns, paragraphs


def analysis_text(analysis: Analysis) -> str:
    parts = [unproved_warning(analysis)]
    for number, module in enumerate(analysis.modules, 1):
        heading = f"Module {number}" if len(analysis.modules) > 1 else ""
        lead = "\n".join(filter(None, [lead_sentence(analysis, module), name_sentence(module)]))
        parts += [heading, lead, *_module_tables(module)]
        parts.append("\n".join(findings(analysis, module)))
    if analysis.regulators is not None:
        header, rows = regulator_table(analysis.regulators)
        parts.append(columns(_alignments(header), header, rows))
    return paragraphs(*parts, fit_sentence(analysis), _sweep_text(analysis))


def recovery_text(analysis: Analysis, planted: frozenset[str]) -> str:
    found = analysis.modules[0].genes & planted
    missed = f" Missed: {', '.join(sorted(planted - found))}." if planted - found else ""
    return f"Recovered {len(found)} of the {len(planted)} planted genes.{missed}"


def _sweep_text(analysis: Analysis) -> str:
    values, genes = sweep_cells(analysis)
    return paragraphs(
        columns(">><", ["size", "value", "status"], values),
        columns("<<", ["gene", "in at sizes"], genes),
    )


def _alignments(header: list[str]) -> str:
    return "".join(
        "<" if name in ("gene", "note", "regulator", "direction") else ">" for name in header
    )


def _module_tables(module: Module) -> list[str]:
    header, rows = gene_table(module)
    terms = columns("<>><", *term_table(module))
    return [
        columns(_alignments(header), header, rows),
        columns("<<<<>", ["edge", "", "", "with the data", "weight"], edge_cells(module)),
        terms and f"{terms}\n{CAVEAT}",
    ]


def overview_text(analyses: Analyses) -> str:
    (header, rows), (names, activities) = summary_table(analyses), activity_table(analyses)
    genes = [[name, " ".join(a.modules[0].to_frame().index)] for name, a in analyses.items()]
    return paragraphs(
        columns("<" * len(header), header, rows) if header[1:] else "",
        columns("<<", ["comparison", "genes of its first module"], genes),
        (activities and f"{ACTIVITY}\n{columns('<' + '>' * len(names[1:]), names, activities)}")
        or "",
        "\n".join(printable(f"No answer for {n}: {why}") for n, why in analyses.errors.items()),
    )
