"""Which pictures an analysis gets, by the stem of their files."""

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.report.content.names import module_name
from mwcis.report.content.significance import null_axis
from mwcis.report.figures import charts, heat_maps, modules, rankings, volcano
from mwcis.report.figures.plot.canvas import Picture


def pictures(analysis: Analysis) -> dict[str, Picture]:
    drawn: dict[str, Picture | None] = {}
    axis = null_axis(analysis)
    for number, module in enumerate(analysis.modules, 1):
        name = module_name(number)
        drawn[name] = modules.module_figure(module)
        drawn[f"{name}-terms"] = rankings.terms_figure(module)
        drawn[f"{name}-samples"] = heat_maps.samples_figure(analysis, module)
        drawn[f"{name}-null"] = charts.null_figure(module, axis) if module.null_values else None
    drawn["volcano"] = volcano.volcano_figure(analysis)
    drawn["regulators"] = rankings.regulators_figure(analysis)
    drawn["pathways"] = rankings.pathways_figure(analysis)
    drawn["fit"] = analysis.fit and charts.fit_figure(analysis.fit)
    drawn["sweep"] = charts.sweep_figure(analysis) if analysis.sweep else None
    return {name: picture for name, picture in drawn.items() if picture is not None}


def overview_pictures(analyses: Analyses) -> dict[str, Picture]:
    drawn = {
        "comparisons": heat_maps.comparisons_figure(analyses),
        "pathways": heat_maps.pathways_figure(analyses),
    }
    return {name: picture for name, picture in drawn.items() if picture is not None}
