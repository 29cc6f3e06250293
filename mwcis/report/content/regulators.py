"""What an analysis says about regulators, in sentences and cells."""

import math

import pandas as pd
from scipy.special import ndtri

from mwcis.bio.analysis import Analysis, Module
from mwcis.bio.stats.nulls import ALPHA
from mwcis.formats.wording import count, printable
from mwcis.report.content.table import Table

SHOWN, MOST_OF_A_FAMILY = 10, 3
DIRECTIONS = {1: "more active", -1: "less active", 0: ""}
# By support: the title with a direction, and without one.
TITLES = {
    "strong": ("{} is {}", "{} is the likely regulator"),
    "moderate": ("{} is probably {}", "{} is a likely regulator"),
    "weak": ("{} may be {} (a guess)", "{} may be a regulator (a guess)"),
}
SUPPORT = {
    "strong": "In tests on known stimuli, a regulator with this much evidence was usually right.",
    "moderate": "In tests on known stimuli with this much evidence, the cause was usually among "
    "the first few regulators, but often not the first.",
    "weak": "In tests on known stimuli, a regulator with this little evidence was seldom right.",
    None: "An earlier version of mwcis chose it, partly by its own change. Run the analysis again.",
}
OF_CLUSTERS = "For a cluster, only its raised genes count, and those tests were not of cell types."


def is_by_targets(analysis: Analysis) -> bool:
    """Whether the targets alone rank the regulators. Version 0.2 added their own changes."""
    return analysis.regulators is not None and "family" in analysis.regulators


def direction(module: Module) -> int:
    return 0 if module.regulator is None else int(module.changes["direction"][module.regulator])


def title(module: Module) -> str:
    """Its regulator and direction, as firmly as the support allows; nothing if it has none."""
    if module.regulator is None:
        return ""
    name, state = printable(module.regulator), DIRECTIONS[direction(module)]
    if state and module.changes["activity"][module.regulator]:
        return f"{name} is {state}, as stated"
    return TITLES[module.support or "weak"][not state].format(name, state)


def support(module: Module) -> str:
    return f"{module.support.capitalize()} support" if module.support else "Support not rated"


def support_note(analysis: Analysis, module: Module) -> str:
    return SUPPORT[module.support] + f" {OF_CLUSTERS}" * analysis.is_cluster


def lead_sentence(analysis: Analysis, module: Module) -> str:
    """What its regulator rests on; nothing under a scoring without regulators."""
    if analysis.regulators is None:
        return ""
    if (gene := module.regulator) is None:
        return "No regulator leads this module."
    said = [_tally(analysis.regulators.loc[[gene]].iloc[0], module), _own_change(gene, module)]
    if kin := relatives(analysis.regulators, gene):
        said.append(
            f"It shares most of its targets with {printable(', '.join(kin))}, so the data can "
            "hardly tell them apart."
        )
    if module.support and module is not analysis.modules[0]:
        said.append("It was judged without the earlier regulators' targets; the count has all.")
    elif module.support and gene != analysis.regulators.index[0]:
        said.append(f"It is the best that the constraints allow, and {_rank(analysis, gene)}.")
    return " ".join(filter(None, said))


def _tally(row: pd.Series, module: Module) -> str:
    name, changed = printable(str(row.name)), int(row["changed"])
    # A later module's regulator is judged on fewer targets, which may point the other way.
    if changed and row["direction"] and row["direction"] == direction(module):
        return (
            f"Of {name}'s {count(changed, 'changed target')}, {int(row['agreeing']):,} moved as "
            f"expected if it is {DIRECTIONS[direction(module)]}."
        )
    verb = f"{'is' if changed == 1 else 'are'} listed" if module.measure == "list" else "changed"
    unknown = "" if direction(module) else " They show no direction."
    return f"Of {name}'s {count(int(row['targets']), 'target')}, {changed:,} {verb}.{unknown}"


def _own_change(gene: str, module: Module) -> str:
    own = module.changes.loc[[gene]].iloc[0]
    if not direction(module):
        return ""
    if math.isnan(own["log2fc"]):
        return "Its own level is not in the data."
    is_opposed = own["log2fc"] * direction(module) < 0 and own["p"] < ALPHA
    return "Its own level moved the other way, as feedback can cause." * bool(is_opposed)


def _rank(analysis: Analysis, gene: str) -> str:
    assert analysis.regulators is not None
    ranked = analysis.regulators.index.tolist()
    return f"is number {ranked.index(gene) + 1:,} among {len(ranked):,} by its targets"


def most_changed(analysis: Analysis) -> str:
    """The regulator whose own change is clearest, if it is clear and another one leads.

    The ranking ignores that change, and would hide a regulator that was knocked out.
    """
    regulators, first = analysis.regulators, analysis.modules[0]
    if regulators is None or "own_z" not in regulators or first.measure == "list":
        return ""
    own = regulators["own_z"].fillna(0)
    sizes = own.clip(lower=0) if analysis.is_cluster else own.abs()
    # Bonferroni's threshold, since it is the largest of many.
    if sizes.max() < -ndtri(ALPHA / 2 / len(sizes)) or sizes.get(first.regulator) == sizes.max():
        return ""
    return str(sizes.idxmax())


def most_changed_sentence(analysis: Analysis) -> str:
    if analysis.regulators is None or not (gene := most_changed(analysis)):
        return ""
    change = analysis.regulators["log2fc"][gene]
    size = "" if math.isnan(change) else f" ({analysis.modules[0].measure} {change:+.2f})"
    moved = "rose" if analysis.is_cluster else "changed"
    return (
        f"The regulator that itself {moved} most clearly is {printable(gene)}{size}. "
        f"It {_rank(analysis, gene)}."
    )


def _families(regulators: pd.DataFrame) -> pd.Series:
    return regulators.get("family", regulators.index.to_series())


def relatives(regulators: pd.DataFrame, gene: str) -> list[str]:
    """The others of its family, the likeliest first."""
    families = _families(regulators)
    return families.index[families == families[gene]].drop(gene).tolist()


def family_name(members: list[str]) -> str:
    more = len(members) - MOST_OF_A_FAMILY
    return " / ".join(members[:MOST_OF_A_FAMILY]) + f" and {more} more" * (more > 0)


def likeliest(analysis: Analysis, most: int = SHOWN) -> pd.DataFrame:
    """One row for each of the first families, and for that of the first module's regulator."""
    assert analysis.regulators is not None
    families, leader = _families(analysis.regulators), analysis.modules[0].regulator
    stands_for_it = ~families.duplicated()
    is_shown = stands_for_it & (stands_for_it.cumsum() <= most)
    if leader is not None:
        is_shown = is_shown & (families != families[leader]) | (families.index == leader)
    return analysis.regulators[is_shown]


def regulator_table(analysis: Analysis) -> Table:
    """The likeliest, without the columns that say nothing."""
    assert analysis.regulators is not None
    top = likeliest(analysis)
    forms = {"evidence": ".1f", "targets": ",", "changed": ",", "agreeing": ","}
    forms |= {"activity": "+.1f", "padj": ".2g"}
    cells = {
        "regulator": top.index.tolist(),
        "family": [family_name(relatives(analysis.regulators, gene)) for gene in top.index],
        "direction": [DIRECTIONS[d] for d in top["direction"]],
    }
    cells |= {name: [format(x, form) for x in top[name]] for name, form in forms.items()}
    cells["agreeing"] = [
        n if way else "" for n, way in zip(cells["agreeing"], top["direction"], strict=True)
    ]
    filled = {name: column for name, column in cells.items() if any(column)}
    return Table.of_columns(filled, words=("regulator", "family", "direction"))


def ranking_note(analysis: Analysis) -> str:
    if not is_by_targets(analysis):
        return "Here evidence includes a regulator's own change; activity is of its targets alone."
    is_list = analysis.modules[0].measure == "list"
    test = "from a hypergeometric test" if is_list else "its adjusted p-value"
    return (
        "The ranking is by evidence, which comes from the targets alone. Unlike the counts, it "
        "weighs strong changes and well-documented targets most. For comparison, activity is the "
        f"t-value of a linear model, as in decoupler, and padj is {test}. They can disagree with "
        "the evidence and the direction."
    )
