"""An analysis for a terminal, and the cells and sentences that the other outputs share with it."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import groupby
from typing import Any

import pandas as pd

from mwcis.bio.analysis import Analysis, Module
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.errors import keyword
from mwcis.formats.wording import count, printable
from mwcis.report.content.regulators import DIRECTIONS
from mwcis.report.terminal import UNPROVED, quality

ONE_WAY = {1: "activates", -1: "inhibits", 0: "acts on"}
BOTH_WAYS = {1: "activates (both ways)", -1: "inhibits (both ways)", 0: "interacts with"}
# What a module's column "log2fc" holds.
MEASURES = {"log2fc": "log₂ fold change", "statistic": "ranking statistic"}
# What counts as a change where the data have no directions, and that column is empty.
UNDIRECTED = {"p": "changed", "list": "listed"}
STATED = {1: "stated up", -1: "stated down", 0: ""}
AGREEMENT = {1: "agrees", -1: "contradicts", 0: "-"}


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
    subject = f"Modules {_spans(numbers)} are" if numbers[1:] else f"Module {numbers[0]} is"
    status = modules[numbers[0] - 1].status
    remedy = f" A longer {keyword('time_limit')} may find a better one." * (status == "time_limit")
    return f"{subject if modules[1:] else 'This module is'} {UNPROVED[status]}.{remedy}"


def findings(analysis: Analysis, module: Module) -> list[str]:
    """What there is to say about a module, in sentences."""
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


def sizes_by_gene(analysis: Analysis) -> dict[str, list[int]]:
    """The sizes of the sweep at which each gene is in, for the most lasting genes first."""
    sizes: dict[str, list[int]] = {}
    for k, module in analysis.sweep.items():
        for gene in module.genes:
            sizes.setdefault(gene, []).append(k)
    return dict(sorted(sizes.items(), key=lambda item: (-len(item[1]), item[1], item[0])))


def sweep_cells(analysis: Analysis) -> tuple[list[list[str]], list[list[str]]]:
    """Two tables: each size with its value and status, and each gene with its sizes."""
    return (
        [[str(k), f"{m.value:.6g}", m.status] for k, m in analysis.sweep.items()],
        [[gene, _spans(sizes)] for gene, sizes in sizes_by_gene(analysis).items()],
    )


def _spans(sizes: list[int]) -> str:
    runs = ([k for _, k in run] for _, run in groupby(enumerate(sizes), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def gene_cells(module: Module) -> dict[str, list[str]]:
    """The columns of a module's gene table, as text, with the strongest gene first."""
    changes = module.to_frame()
    forms = {"log2fc": "+.2f", "p": ".2g", "padj": ".2g", "score": ".2f"}
    forms |= {"stability": ".0%", "null_stability": ".0%"}
    cells = {"gene": changes.index.tolist()}
    if module.measure in UNDIRECTED:
        forms = {
            name: form
            for name, form in forms.items()
            if name in changes and changes[name].notna().any()
        }
    for name, form in forms.items():
        if name in changes and (name != "score" or changes[name].any()):
            heading = module.measure if name == "log2fc" else name
            cells[heading] = ["NA" if math.isnan(x) else format(x, form) for x in changes[name]]
    cells["note"] = list(map(_note, changes.to_dict("records")))
    return cells


def _note(gene: Mapping[Any, Any]) -> str:
    roles = ["regulator", DIRECTIONS[gene["direction"]]] if gene.get("regulator") else []
    roles += ["connector" * gene["connector"], "listed" * gene.get("listed", False)]
    return ", ".join(filter(None, [*roles, STATED[gene["activity"]]]))


def edge_cells(module: Module) -> list[list[str]]:
    rows = []
    for edge in module.edges.to_dict("records"):
        verb = (ONE_WAY if edge["directed"] else BOTH_WAYS)[edge["sign"]]
        verb += " (assumed)" if edge.get("placeholder") else ""
        fit = AGREEMENT[edge["agreement"]] if edge["sign"] else "unsigned"
        weighed = fit, f"{edge['weight']:+.2f}"
        rows.append([edge["source"], verb, edge["target"], *weighed])
    return rows


def gene_table(module: Module) -> tuple[list[str], list[list[str]]]:
    """The header and rows of `gene_cells`, without its empty columns."""
    cells = {name: column for name, column in gene_cells(module).items() if any(column)}
    return list(cells), list(map(list, zip(*cells.values(), strict=True)))
