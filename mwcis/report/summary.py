"""An analysis, or several comparisons, for a terminal."""

from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.formats.wording import printable
from mwcis.report.content import findings, genes, overview, pathways, regulators, sweep, terms
from mwcis.report.content.findings import recovery_text
from mwcis.report.terminal import columns, paragraphs

__all__ = ["analysis_text", "overview_text", "recovery_text"]

# In characters. Beyond it, the lines of a table wrap on any screen.
WIDEST_TABLE = 200


def analysis_text(analysis: Analysis) -> str:
    parts = [findings.unproved_warning(analysis)]
    for number, module in enumerate(analysis.modules, 1):
        is_titled = len(analysis.modules) > 1 or module.regulator is not None
        parts.append(f"Module {number}: {findings.headline(module)}" if is_titled else "")
        parts.append(_module_text(analysis, module))
    if analysis.regulators is not None:
        ranking = columns(*regulators.regulator_table(analysis))
        parts.append(ranking and f"{ranking}\n{regulators.ranking_note(analysis)}")
    return paragraphs(
        *parts,
        pathways.sentence(analysis),
        findings.fit_sentence(analysis),
        columns(*sweep.value_table(analysis)),
        columns(*sweep.member_table(analysis)),
    )


def _module_text(analysis: Analysis, module: Module) -> str:
    edges, gene_sets = genes.edge_table(module), columns(*terms.term_table(module))
    return paragraphs(
        "\n".join(findings.introduction(analysis, module)),
        columns(*genes.gene_table(module)),
        columns(edges.alignments, ["edge", "", "", *edges.header[3:]], edges.rows),
        gene_sets and f"{gene_sets}\n{terms.note(module)}",
        "\n".join(findings.conclusion(analysis, module)),
    )


def overview_text(analyses: Analyses) -> str:
    first_modules = overview.summary_table(analyses)
    members = [[name, " ".join(a.modules[0].to_frame().index)] for name, a in analyses.items()]
    activities = columns(*overview.activity_table(analyses))
    if len(activities.partition("\n")[0]) > WIDEST_TABLE:
        activities = "The table is too wide to print. The report has it, and so has the JSON."
    return paragraphs(
        columns(*first_modules) if first_modules.header[1:] else "",
        columns("<<", ["comparison", "genes of its first module"], members),
        activities and f"{overview.ACTIVITY}\n{activities}",
        "\n".join(
            printable(f"Warning, for {n}: {text}") for n, text in overview.warnings(analyses)
        ),
        "\n".join(printable(f"No answer for {n}: {why}") for n, why in analyses.errors.items()),
    )
