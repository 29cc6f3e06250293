"""The methods of an analysis, as a paragraph for a paper and a table of settings."""

import json

from mwcis.bio.analysis import Analysis
from mwcis.bio.results.provenance import Provenance
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.formats.wording import count
from mwcis.report.content.findings import fit_sentence
from mwcis.report.content.names import file_name
from mwcis.report.content.table import Table


def paragraph(analysis: Analysis, run: Provenance) -> str:
    sentences = [
        *_search(analysis, run),
        *_constraints(run),
        *_statistics(analysis, run),
        *_resources(analysis),
    ]
    return " ".join([*sentences, f"The random seed was {run.seed}."])


def settings_table(run: Provenance) -> Table:
    rows = [
        [name, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)]
        for name, value in (run.settings | {"seed": run.seed}).items()
        if value is not None and value is not False and value != []
    ]
    return Table("<<", ["setting", "value"], rows)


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


def _statistics(analysis: Analysis, run: Provenance) -> list[str]:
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
