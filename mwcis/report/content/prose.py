"""What the page says in sentences: each module's verdict, and the methods."""

from pathlib import PureWindowsPath

from mwcis.bio.analysis import Analysis, Module
from mwcis.bio.results.provenance import Provenance
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.formats.wording import count
from mwcis.report.content.regulators import DIRECTIONS
from mwcis.report.content.text import fit_sentence, p_text

MEANINGS = {
    "significant": "Shuffled data seldom hold a module as good as this one.",
    "not significant": "Shuffled data hold a module as good too often to rule out chance. "
    "Even pure noise has a best module, so do not read much into these genes.",
    "inconclusive": "The test could not settle whether chance explains this module.",
    None: "This module was not compared with shuffled data, and even pure noise has a best module.",
}
_P_VALUES = "p and padj are the gene's own raw and adjusted p-value, and"
# By a module's measure: the start of the note below its genes.
COLUMNS = {
    "log2fc": f"log2fc is the log2 fold change, {_P_VALUES}",
    "statistic": "statistic is the number by which the list ranked the gene, and",
    "p": _P_VALUES,
    "list": "The list gives neither sizes nor directions.",
}
OF_REGULATORS: dict[str | None, str] = {
    "significant": "Shuffled data seldom hold a regulator whose targets speak as clearly.",
    "not significant": "Shuffled data too often hold a regulator whose targets speak as clearly. "
    "It may still be the cause, but its targets do not show that.",
}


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


def file_name(analysis: Analysis, run: Provenance, role: str) -> str:
    if role == "network" and analysis.network:
        return analysis.network
    path = next((file["path"] for file in run.inputs if file["role"] == role), "")
    # A Windows path splits at both kinds of slash, so the page is the same on every system.
    return "standard input" if path == "-" else PureWindowsPath(path).name or "given in Python"


def data_name(analysis: Analysis, run: Provenance) -> str:
    is_file = any(file["role"] == "expression" and file["path"] for file in run.inputs)
    return file_name(analysis, run, "expression") if is_file else "the study"


def title(analysis: Analysis, run: Provenance) -> str:
    return f"Modules in {data_name(analysis, run)}" + (
        "" if run.contrast is None else f": {run.contrast}"
    )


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


def methods(analysis: Analysis, run: Provenance) -> str:
    """A paragraph for a paper."""
    sentences = [
        *_search(analysis, run),
        *_constraints(run),
        *_checks(analysis, run),
        *_resources(analysis),
    ]
    return " ".join([*sentences, f"The random seed was {run.seed}."])


def _search(analysis: Analysis, run: Provenance) -> list[str]:
    low, high = run.settings["k"]
    sizes = count(low, "gene") if low == high else f"{low} to {high} genes"
    if high is None:
        sizes = "any size" if low == 1 else f"at least {count(low, 'gene')}"
    known = SCORINGS.get(analysis.scoring)
    scoring = f", in which {known.description}" if known else ""
    said = [
        f"We used mwcis {run.version} to find the connected set of {sizes} with the highest value "
        "(Althaus et al., Algorithms for the Maximum Weight Connected k-Induced Subgraph Problem).",
        f"The network ({file_name(analysis, run, 'network')}) and the expression data "
        f"({file_name(analysis, run, 'expression')}) shared "
        f"{count(len(analysis.background), 'gene')}.",
        f"The scoring was '{analysis.scoring}'{scoring}.",
    ]
    if analysis.fit is not None:
        said.append(fit_sentence(analysis))
    if len(analysis.modules) > 1:
        overlap = run.settings["max_overlap"]
        shared = f"at most {count(overlap, 'gene')}" if overlap else "no gene"
        aside = ", apart from the required ones" if run.settings["include"] else ""
        said.append(
            f"We took {len(analysis.modules)} modules in turn, each sharing {shared} with any "
            f"earlier one{aside}."
        )
    unproved = [
        f"Module {number} was not proved optimal (gap {module.gap:.2%})."
        for number, module in enumerate(analysis.modules, 1)
        if module.status != "optimal"
    ]
    subject = "Each" if len(analysis.modules) > 1 else "The"
    return said + (unproved or [f"{subject} module was proved optimal."])


def _constraints(run: Provenance) -> list[str]:
    settings, said = run.settings, []
    if settings["keep_unmeasured"]:
        said.append("Unmeasured genes of the network were kept as unchanged.")
    if settings["include"]:
        said.append(f"A module had to hold {', '.join(settings['include'])}.")
    if settings["exclude"]:
        said.append(f"We excluded {', '.join(settings['exclude'])}.")
    if settings["rooted"] or settings["roots"]:
        among = f" (of {', '.join(settings['roots'])})" if settings["roots"] else ""
        said.append(f"One gene{among} had to reach all others along the interactions' directions.")
    return said


def _checks(analysis: Analysis, run: Provenance) -> list[str]:
    said = []
    roles = {file["role"] for file in run.inputs}
    if any(module.verdict for module in analysis.modules):
        blocks = " within blocks" if analysis.shuffle == "labels" and "blocks" in roles else ""
        counted = (
            "searched each shuffle in the same way, and counted those whose best module reached "
            "the observed value"
            if analysis.regulators is None
            else "computed all activities anew, and counted the shuffles in which any regulator's "
            "targets gave as much evidence as those of the module's"
        )
        said.append(
            f"For significance we shuffled {NULLS[str(analysis.shuffle)].shuffled}{blocks} up to "
            f"{count(run.settings['permutations'], 'time')}, {counted}, with "
            "sequential stopping (Besag and Clifford, 1991)."
        )
        if run.steps_down and len(analysis.modules) > 1:
            said.append("Later modules were tested by stepping down (Westfall and Young, 1993).")
        if any(module.undecided for module in analysis.modules):
            said.append("Shuffles left undecided at the time limit counted as reaching it.")
    else:
        said.append("Significance was not tested.")
    if analysis.sweep:
        first, last = min(analysis.sweep), max(analysis.sweep)
        sizes = (
            "each size" if len(analysis.sweep) > last - first else f"{len(analysis.sweep)} sizes"
        )
        said.append(f"We also searched {sizes} from {first} to {last}.")
    if analysis.resolves:
        disturbed = (
            "resampled samples" if "groups" in roles else "z-values with N(0, 1) noise added"
        )
        said.append(
            f"A gene's stability is the share of {count(analysis.resolves, 're-solve')} on "
            f"{disturbed} in which it returned."
        )
    return said


def _resources(analysis: Analysis) -> list[str]:
    said = []
    if analysis.organism:
        said.append(f"Genes were mapped to the current symbols of the {analysis.organism}.")
    if analysis.gene_sets:
        said.append(
            f"Modules were described by their enrichment in {', '.join(analysis.gene_sets)} "
            "(hypergeometric test against the network's measured genes, adjusted by Benjamini and "
            "Hochberg's method)."
        )
    if used := [f"{s['name']} ({s['citation']}; of {s['date']})" for s in analysis.sources]:
        said.append(f"We used {', '.join(used)}.")
    return said
