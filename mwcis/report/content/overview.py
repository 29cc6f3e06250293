"""Several comparisons side by side, in cells and text."""

import math
import re

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.report.content.regulators import DIRECTIONS
from mwcis.report.content.text import p_text
from mwcis.report.files.folder import PAGE

# Of each comparison, so many regulators are shown.
LEADERS = 2
LONGEST_FOLDER = 40
ACTIVITY = "Activities, as t-values of the targets' changes. The likeliest causes come first."


def folder_names(analyses: Analyses) -> dict[str, str]:
    """The number keeps apart names that differ only in case or punctuation."""
    words = {name: "-".join(re.findall(r"[A-Za-z0-9]+", name)) for name in analyses}
    return {
        name: f"comparison{number}-{words[name][:LONGEST_FOLDER]}".rstrip("-")
        for number, name in enumerate(analyses.names, 1)
        if name in analyses
    }


def pages(analyses: Analyses) -> dict[str, str]:
    return {name: f"{folder}/{PAGE}" for name, folder in folder_names(analyses).items()}


def summary_table(analyses: Analyses) -> tuple[list[str], list[list[str]]]:
    """Each comparison's first module, without the columns that say nothing."""
    rows = [{"comparison": name, **_summary(analysis)} for name, analysis in analyses.items()]
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return header, [[row[name] for name in header] for row in rows]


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


def activity_table(analyses: Analyses) -> tuple[list[str], list[list[str]]]:
    if (activities := analyses.regulators) is None:
        return [], []
    rows = [
        [gene, *("NA" if math.isnan(t) else f"{t:+.1f}" for t in values)]
        for gene, *values in activities.loc[leaders(analyses)].itertuples()
    ]
    return ["regulator", *activities.columns], rows


def leaders(analyses: Analyses, most: int = LEADERS) -> list[str]:
    ranked = (a.regulators.index[:most] for a in analyses.values() if a.regulators is not None)
    return list(dict.fromkeys(gene for genes in ranked for gene in genes))
