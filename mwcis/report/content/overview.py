"""Several comparisons side by side, as tables."""

import math

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.report.content.findings import p_text
from mwcis.report.content.regulators import DIRECTIONS
from mwcis.report.content.table import Table

# Of each comparison, so many regulators are shown.
LEADERS = 2
ACTIVITY = "Activities, as t-values of the targets' changes. The likeliest causes come first."


def summary_table(analyses: Analyses) -> Table:
    """Each comparison's first module, without the columns that say nothing."""
    rows = [{"comparison": name, **_summary(analysis)} for name, analysis in analyses.items()]
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return Table("<" * len(header), header, [[row[name] for name in header] for row in rows])


def _summary(analysis: Analysis) -> dict[str, str]:
    module, direction = analysis.modules[0], 0
    if module.regulator is not None:
        direction = module.changes["direction"][module.regulator]
    return {
        "regulator": module.regulator or "",
        "direction": DIRECTIONS[direction],
        "verdict": "" if module.verdict is None else f"{module.verdict}, {p_text(module)}",
        "search": "" if module.status == "optimal" else "not proved optimal",
        "name": module.name or "",
    }


def activity_table(analyses: Analyses) -> Table:
    if (activities := analyses.regulators) is None:
        return Table("", [], [])
    rows = [
        [gene, *("NA" if math.isnan(t) else f"{t:+.1f}" for t in values)]
        for gene, *values in activities.loc[leaders(analyses)].itertuples()
    ]
    return Table("<" + ">" * activities.shape[1], ["regulator", *activities.columns], rows)


def leaders(analyses: Analyses) -> list[str]:
    ranked = (a.regulators.index[:LEADERS] for a in analyses.values() if a.regulators is not None)
    return list(dict.fromkeys(gene for genes in ranked for gene in genes))
