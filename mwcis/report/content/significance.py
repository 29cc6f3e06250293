"""What a module's test asked, and what it found."""

from typing import NamedTuple

from mwcis.bio.analysis import Analysis, Module
from mwcis.bio.inputs.expression.cells.by_cell import STATISTIC
from mwcis.bio.results.provenance import Provenance
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.stats.statistic import MOST_CHANGED_TARGETS
from mwcis.errors import keyword
from mwcis.formats.wording import count
from mwcis.report.content.names import unit
from mwcis.report.content.regulators import is_by_targets


class Hypothesis(NamedTuple):
    question: str
    # Completes "the test shows that".
    finding: str


GATHERING = Hypothesis("Do the changes gather in this module?", "the changes gather in this module")
HYPOTHESES = {
    "labels": Hypothesis(
        "Do the groups differ in this module?", "the groups differ in this module"
    ),
    "signs": Hypothesis(
        "Do the changes follow the signs in this module?",
        "the changes follow the signs in this module",
    ),
}
DOUBTS = {
    "no hits": "No gene passes an FDR of 5%, so the changes may be noise, and correlated noise "
    "gathers in a network too.",
    "few arrangements": "The labels have too few arrangements for a p-value of 0.05 or less.",
}
OF_CELLS = (
    "Cells are no replicates, so the genes have no p-values, and a module's does not say that a "
    "cluster is real or would recur in another sample."
)


def is_by_cell(analysis: Analysis) -> bool:
    return analysis.gene_test == STATISTIC


def hypothesis(analysis: Analysis) -> Hypothesis:
    return HYPOTHESES.get(str(analysis.shuffle), GATHERING)


def verdict(module: Module) -> str:
    if module.verdict is None:
        return "Not tested"
    return f"{module.verdict.capitalize()}, {p_text(module)}"


def p_text(module: Module) -> str:
    """With no shuffle as good, the p-value is only the smallest that so many can show."""
    is_floor = module.p_value == 1 / (module.shuffles + 1) and module.shuffles > 0
    return f"p {'≤' if is_floor else '='} {module.p_value:.3g}"


def meaning(analysis: Analysis, module: Module) -> str:
    finding = hypothesis(analysis).finding
    if module.verdict is None:
        return "It was not compared with shuffled data, and even pure noise has a best module."
    if module.doubt:
        return DOUBTS[module.doubt].replace("gene", unit(module))
    if analysis.regulators is not None and module.regulator is None:
        return "The test is of a regulator's targets, so it says nothing about this module."
    if module.verdict == "significant":
        limit = " That does not show which regulator is the cause." * bool(module.regulator)
        return f"Shuffled data seldom do as well, so {finding}.{limit}"
    if module.verdict == "not significant":
        return f"Shuffled data do as well too often to show that {finding}."
    return f"The test could not settle whether {finding}."


def statistic(analysis: Analysis) -> str:
    """What is compared with the shuffles."""
    if analysis.regulators is None:
        return "value"
    if analysis.shuffle == "labels" and is_by_targets(analysis):
        return f"mean |z| of a regulator's {MOST_CHANGED_TARGETS} most changed targets"
    return "evidence from a regulator's targets"


def rivals(analysis: Analysis) -> str:
    """Who competes in a shuffle."""
    has_roots = analysis.provenance and analysis.provenance.settings["roots"]
    return "any candidate" if has_roots and is_by_targets(analysis) else "any regulator"


def shuffled(analysis: Analysis) -> str:
    return NULLS[str(analysis.shuffle)].shuffled.replace("gene", unit(analysis.modules[0]))


def null_axis(analysis: Analysis) -> str:
    if analysis.regulators is None:
        return "Best value seen in each shuffle"
    return f"Highest {statistic(analysis)}"


def null_caption(analysis: Analysis) -> str:
    if analysis.regulators is None:
        return (
            "The best value seen in each shuffle, and the module's own. A shuffle's search ends "
            "once it is known whether it reaches the module's value, so its optimum may be higher "
            "than shown."
        )
    return (
        f"The {statistic(analysis)}. The line is that of the module's regulator, and the bars are "
        f"the highest of {rivals(analysis)} in each shuffle of {shuffled(analysis)}. No module is "
        "searched for in a shuffle."
    )


def details(analysis: Analysis, module: Module) -> str:
    if module.verdict is None:
        overlaps = analysis.modules[0].verdict is not None
        why = ": it overlaps an earlier module." if overlaps else "."
        return analysis.untested or f"No p-value{why}"
    said = (
        f"{module.verdict.capitalize()}: {p_text(module)}, from "
        f"{count(module.shuffles, 'shuffle')} of {shuffled(analysis)}."
    )
    if module.regulator is not None:
        said += f" It compares the {statistic(analysis)}."
    if module.undecided:
        longer = f"a longer {keyword('time_limit')} decides more"
        said += f" {module.undecided:,} undecided count as hits; {longer}."
    elif module.verdict == "inconclusive" and not module.doubt:
        said += (
            " Allow more time."
            if module.status != "optimal"
            else f" Use more {keyword('permutations')}."
        )
    return said


def caveat(analysis: Analysis, run: Provenance) -> str:
    """What a p-value of this analysis does not say; nothing if it has none."""
    if not any(module.verdict for module in analysis.modules):
        return ""
    later = (
        " A later module is tested without the genes of the significant ones before it."
        if run.steps_down
        else " Every module is held against each shuffle's best, which is strict on later ones."
    )
    return (
        "A p-value is for a module as a whole, not for each gene, and says nothing about cause. "
        + NULLS[str(analysis.shuffle)].caveat
        + f" {OF_CELLS}" * is_by_cell(analysis)
        + (later if len(analysis.modules) > 1 else "")
    ).replace("gene", unit(analysis.modules[0]))
