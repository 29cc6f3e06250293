"""What there is to say about a module, in sentences."""

import math
from collections import Counter

import pandas as pd

from mwcis.bio.analysis import Analysis, Module
from mwcis.bio.results.provenance import Provenance
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.errors import keyword
from mwcis.formats.wording import count, printable
from mwcis.report.content.quality import UNPROVED, quality
from mwcis.report.content.regulators import DIRECTIONS, lead_sentence
from mwcis.report.content.sweep import spans
from mwcis.report.content.terms import name_sentence

MEANINGS = {
    "significant": "Shuffled data seldom hold a module as good as this one.",
    "not significant": "Shuffled data hold a module as good too often to rule out chance. "
    "Even pure noise has a best module, so do not read much into these genes.",
    "inconclusive": "The test could not settle whether chance explains this module.",
    None: "This module was not compared with shuffled data, and even pure noise has a best module.",
}
OF_REGULATORS: dict[str | None, str] = {
    "significant": "Shuffled data seldom hold a regulator whose targets give as much evidence.",
    "not significant": "Shuffled data too often hold a regulator whose targets give as much "
    "evidence. It may still be the cause, but its targets do not show that.",
}


def headline(module: Module) -> str:
    """Its regulator and its name, as far as it has them; or else its strongest genes."""
    lead = ""
    if module.regulator is not None:
        state = DIRECTIONS[module.changes["direction"][module.regulator]]
        lead = f"{module.regulator} is {state or 'the likeliest regulator'}"
        if module.verdict == "not significant":
            lead = f"Perhaps {lead}"
    strongest = ", ".join(module.to_frame().index[:3]) + " and others" * (len(module.genes) > 3)
    return " · ".join(filter(None, [lead, module.name])) or strongest


def verdict(module: Module) -> str:
    if module.verdict is None:
        return "Not tested"
    return f"{module.verdict.capitalize()}, {p_text(module)}"


def meaning(module: Module) -> str:
    unproved = " The search stopped early, so a better module may exist."
    meanings = MEANINGS if module.statistic is None else MEANINGS | OF_REGULATORS
    return meanings[module.verdict] + ("" if module.status == "optimal" else unproved)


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
        + (later if len(analysis.modules) > 1 else "")
    )


def fit_sentence(analysis: Analysis) -> str:
    if (fit := analysis.fit) is None:
        return ""
    return (
        f"The beta-uniform mixture has lambda = {fit.uniform:.3f} and a = {fit.shape:.3f}, so at "
        f"most {fit.noise:.0%} of the genes are noise. At an FDR of {fit.fdr:g}, a gene scores "
        f"above 0 if p < {fit.threshold:.3g}."
    )


def p_text(module: Module) -> str:
    """With no shuffle as good, the p-value is only the smallest that so many can show."""
    is_floor = module.p_value == 1 / (module.shuffles + 1) and module.shuffles > 0
    return f"p {'≤' if is_floor else '='} {module.p_value:.3g}"


def unproved_warning(analysis: Analysis) -> str:
    """A first line, so that nobody takes such a module for the best one."""
    modules = analysis.modules
    numbers = [number for number, module in enumerate(modules, 1) if module.status != "optimal"]
    if not numbers:
        return ""
    subject = f"Modules {spans(numbers)} are" if numbers[1:] else f"Module {numbers[0]} is"
    status = modules[numbers[0] - 1].status
    remedy = f" A longer {keyword('time_limit')} may find a better one." * (status == "time_limit")
    return f"{subject if modules[1:] else 'This module is'} {UNPROVED[status]}.{remedy}"


def introduction(analysis: Analysis, module: Module) -> list[str]:
    """Its regulator and its name, as far as it has them."""
    return list(filter(None, [lead_sentence(analysis, module), name_sentence(module)]))


def findings(analysis: Analysis, module: Module) -> list[str]:
    tally = Counter(module.edges["agreement"])
    neither = f", {tally[0]} neither" if tally[0] else ""
    said = [
        f"{count(len(module.genes), 'gene')} and {count(len(module.edges), 'edge')} "
        f"({tally[1]} agreeing, {tally[-1]} contradicting{neither}), scoring '{analysis.scoring}'."
    ]
    if not math.isnan(module.agreement):
        said.append(
            f"Of the signed edges, {module.agreement:.0%} agree with the data, against "
            f"{analysis.agreement:.0%} in the whole network."
        )
        scoring, null = SCORINGS.get(analysis.scoring), NULLS.get(str(analysis.shuffle))
        if scoring and scoring.uses_signs and not (null and null.needs_signs):
            said[-1] += f" The scoring selects for that; {keyword('shuffle', 'signs')} tests it."
    if assumed := int(module.edges.get("placeholder", pd.Series()).sum()):
        said.append(f"The database only assumed the sign of {count(assumed, 'edge')}.")
    if (module.changes["score"] < 0).any():
        zero = "the threshold of the FDR" if analysis.fit else "the study's strongest genes"
        said.append(f"Scores are measured against {zero}, so may be negative.")
    if analysis.comparison:
        case, control = map(printable, analysis.comparison)
        said.append(f"Up means higher in {case} than in {control}.")
    if module.roots:
        said.append(f"Candidate roots: {printable(', '.join(sorted(module.roots)))}.")
    if analysis.resolves:
        said.append(
            f"Stability is the share of {count(analysis.resolves, 're-solve')} on disturbed data "
            "in which a gene returns; hubs return often under the null too."
        )
    return [*said, quality(module), _significance(analysis, module)]


def _significance(analysis: Analysis, module: Module) -> str:
    if module.verdict is None:
        overlaps = analysis.modules[0].verdict is not None
        return "No p-value" + (": it overlaps an earlier module." if overlaps else ".")
    said = (
        f"{module.verdict.capitalize()}: {p_text(module)}, from "
        f"{count(module.shuffles, 'shuffle')} of {NULLS[str(analysis.shuffle)].shuffled}."
    )
    if module.regulator is not None:
        said += f" This tests the evidence of {printable(module.regulator)}'s targets."
    if module.undecided:
        longer = f"a longer {keyword('time_limit')} decides more"
        said += f" {module.undecided:,} undecided count as hits; {longer}."
    elif module.verdict == "inconclusive":
        said += (
            " Allow more time."
            if module.status != "optimal"
            else f" Use more {keyword('permutations')}."
        )
    return said


def recovery_text(analysis: Analysis, planted: frozenset[str]) -> str:
    found = analysis.modules[0].genes & planted
    missed = f" Missed: {', '.join(sorted(planted - found))}." if planted - found else ""
    return f"Recovered {len(found)} of the {len(planted)} planted genes.{missed}"
