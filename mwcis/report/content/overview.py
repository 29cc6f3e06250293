"""Several comparisons side by side, as tables and sentences."""

import math

import pandas as pd

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.report.content import pathways, regulators
from mwcis.report.content.significance import OF_CELLS, is_by_cell, p_text
from mwcis.report.content.table import Table

# Of each comparison, so many regulators and pathways are shown, and of few, more pathways.
LEADERS, PATHWAYS_IN_ALL = 2, 20
SET_KEY = ["name", "id", "collection"]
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
        "most changed regulator": _most_changed(analysis),
    }


def _most_changed(analysis: Analysis) -> str:
    if analysis.regulators is None or not (gene := regulators.most_changed(analysis)):
        return ""
    change = analysis.regulators["log2fc"][gene]
    return gene + " (up)" * bool(change > 0) + " (down)" * bool(change < 0)


def summary_note(analyses: Analyses) -> str:
    """What the columns of `summary_table` do not say."""
    tested = [analysis for analysis in analyses.values() if analysis.modules[0].verdict]
    ranked = list(filter(regulators.is_by_targets, analyses.values()))
    said = {
        "Support says how often a regulator with such evidence was right in tests on known "
        "stimuli.": ranked,
        regulators.OF_CLUSTERS: any(analysis.is_cluster for analysis in ranked),
        "A p-value is for the module, and says nothing about cause. It is not adjusted for the "
        "number of comparisons.": tested,
        OF_CELLS: any(map(is_by_cell, tested)),
    }
    return " ".join(sentence for sentence, applies in said.items() if applies)


def warnings(analyses: Analyses) -> list[tuple[str, str]]:
    """Each warning once, after the comparisons that it concerns."""
    concerned: dict[str, dict[str, None]] = {}
    for name, analysis in analyses.items():
        for line in analysis.provenance.account if analysis.provenance else ():
            if line["level"] == "warning":
                concerned.setdefault(line["message"].strip(), {})[name] = None
    return [
        ("every comparison" if len(names) == len(analyses) > 1 else ", ".join(names), message)
        for message, names in concerned.items()
    ]


def pathway_activities(analyses: Analyses) -> pd.DataFrame:
    """By gene set and comparison. Without gene sets, it is empty."""
    scored = {name: a.pathways for name, a in analyses.items() if a.pathways is not None}
    return pd.DataFrame(
        {name: sets.set_index(SET_KEY)["activity"] for name, sets in scored.items()}
    )


def leading_pathways(analyses: Analyses) -> pd.DataFrame:
    """The rows of `pathway_activities` for each comparison's strongest sets."""
    most = max(LEADERS, min(PATHWAYS_IN_ALL // len(analyses), pathways.SHOWN))
    keys = dict.fromkeys(
        tuple(row[part] for part in SET_KEY)
        for analysis in analyses.values()
        for row in pathways.strongest(analysis, most).to_dict("records")
    )
    return pathway_activities(analyses).loc[list(keys)]


def activity_table(analyses: Analyses) -> Table:
    if (activities := analyses.regulators) is None:
        return Table("", [], [])
    families, shown = leaders(analyses), activities.columns.tolist()
    rows = [
        [regulators.family_name(family), *("NA" if math.isnan(t) else f"{t:+z.1f}" for t in values)]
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
