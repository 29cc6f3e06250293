"""Several comparisons side by side, as tables."""

import math

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.report.content import regulators
from mwcis.report.content.significance import p_text
from mwcis.report.content.table import Table

# Of each comparison, so many regulators are shown.
LEADERS = 2
ACTIVITY = (
    "The likeliest regulators of each comparison, with their activities as t-values of a linear "
    "model. These do not rank them, and can disagree with a direction."
)


def summary_table(analyses: Analyses) -> Table:
    """Each comparison's first module, without the columns that say nothing."""
    rows = [{"comparison": name, **_summary(analysis)} for name, analysis in analyses.items()]
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return Table("<" * len(header), header, [[row[name] for name in header] for row in rows])


def _summary(analysis: Analysis) -> dict[str, str]:
    module, family = analysis.modules[0], []
    if module.regulator is not None and analysis.regulators is not None:
        family = [module.regulator, *regulators.relatives(analysis.regulators, module.regulator)]
    return {
        "regulator": regulators.family_name(family),
        "direction": regulators.DIRECTIONS[regulators.direction(module)],
        "support": "weak (a guess)" if module.support == "weak" else module.support or "",
        "test of the module": f"{module.verdict}, {p_text(module)}" if module.verdict else "",
        "search": "" if module.status == "optimal" else "not proved optimal",
        "most changed regulator": regulators.most_changed(analysis),
    }


def activity_table(analyses: Analyses) -> Table:
    if (activities := analyses.regulators) is None:
        return Table("", [], [])
    families, shown = leaders(analyses), activities.columns.tolist()
    rows = [
        [regulators.family_name(family), *("NA" if math.isnan(t) else f"{t:+.1f}" for t in values)]
        for family, values in zip(
            families, activities.loc[[f[0] for f in families]].to_numpy(), strict=True
        )
    ]
    return Table("<" + ">" * len(shown), ["regulator", *shown], rows)


def leaders(analyses: Analyses) -> list[list[str]]:
    """The likeliest families of each comparison, once. The first member stands for the others."""
    families: list[list[str]] = []
    for analysis in analyses.values():
        if analysis.regulators is not None:
            for gene in regulators.likeliest(analysis, LEADERS).index:
                if not any(gene in family for family in families):
                    families.append([gene, *regulators.relatives(analysis.regulators, gene)])
    return families
