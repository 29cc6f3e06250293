"""What there is to say about a module, in sentences."""

import math
from collections import Counter

import pandas as pd

from mwcis.bio.analysis import Analysis, Module
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.errors import keyword
from mwcis.formats.wording import count, printable
from mwcis.report.content import regulators, significance
from mwcis.report.content.names import unit
from mwcis.report.content.quality import UNPROVED, quality
from mwcis.report.content.sweep import spans


def headline(module: Module) -> str:
    """Its regulator, or else its strongest genes. A gene set fits too loosely to be a title."""
    strongest = ", ".join(module.to_frame().index[:3]) + " and others" * (len(module.genes) > 3)
    return regulators.title(module) or printable(strongest)


def fit_sentence(analysis: Analysis) -> str:
    if (fit := analysis.fit) is None:
        return ""
    return (
        f"The beta-uniform mixture has lambda = {fit.uniform:.3f} and a = {fit.shape:.3f}, so at "
        f"most {fit.noise:.0%} of the genes are noise. At an FDR of {fit.fdr:g}, a gene scores "
        f"above 0 if p < {fit.threshold:.3g}."
    )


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
    """What there is to say about its regulator."""
    said = [regulators.lead_sentence(analysis, module)]
    if module.regulator is not None:
        said.append(f"{regulators.support(module)}. {regulators.support_note(analysis, module)}")
    if module is analysis.modules[0]:
        said.append(regulators.most_changed_sentence(analysis))
    return list(filter(None, said))


def conclusion(analysis: Analysis, module: Module) -> list[str]:
    """The findings, and what the test means, for an output that has no summary above them."""
    *said, test = findings(analysis, module)
    return [*said, f"{test} {significance.meaning(analysis, module)}" if module.verdict else test]


def findings(analysis: Analysis, module: Module) -> list[str]:
    tally = Counter(module.edges["agreement"])
    neither = f", {tally[0]} neither" if tally[0] else ""
    said = [
        f"{count(len(module.genes), unit(module))} and {count(len(module.edges), 'edge')} "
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
    if regulators.is_by_targets(analysis):
        said.append("Scores are small or negative: a member is there for its edges to a regulator.")
    elif (module.changes["score"] < 0).any():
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
    return [*said, quality(module), significance.details(analysis, module)]


def recovery_text(analysis: Analysis, planted: frozenset[str]) -> str:
    found = analysis.modules[0].genes & planted
    missed = f" Missed: {', '.join(sorted(planted - found))}." if planted - found else ""
    return f"Recovered {len(found)} of the {len(planted)} planted genes.{missed}"
