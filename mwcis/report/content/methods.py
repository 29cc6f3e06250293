"""The methods of an analysis, as a paragraph for a paper and a table of settings."""

import json

from mwcis.bio.analysis import Analysis
from mwcis.bio.results.provenance import Provenance
from mwcis.bio.stats.nulls import MOST_LISTED
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.formats.wording import count
from mwcis.report.content import significance
from mwcis.report.content.findings import fit_sentence
from mwcis.report.content.names import file_name, unit
from mwcis.report.content.regulators import is_by_targets
from mwcis.report.content.table import Table


def paragraph(analysis: Analysis, run: Provenance) -> str:
    sentences = [
        *_data(analysis, run),
        *_ranking(analysis),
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


def coverage(analysis: Analysis) -> str:
    """What the data and the network have in common. Of a list, only the background is known."""
    module, background = analysis.modules[0], analysis.background
    if module.measure == "list":
        return f"a background of {count(len(background), unit(module))}"
    shared = background if analysis.table is None else background & set(analysis.table.index)
    return f"{count(len(shared), unit(module))} in common"


def _data(analysis: Analysis, run: Provenance) -> list[str]:
    network, data = (file_name(analysis, run, role) for role in ("network", "expression"))
    said = [
        f"We analysed the {'list' if analysis.modules[0].measure == 'list' else 'data'} ({data}) "
        f"on a network ({network}), with {coverage(analysis)}, using mwcis {run.version}."
    ]
    if analysis.comparison and analysis.gene_test:
        case, control = analysis.comparison
        said.append(
            f"Each {unit(analysis.modules[0])} was compared between {case} and {control} by "
            f"{analysis.gene_test}."
        )
    return said


def _ranking(analysis: Analysis) -> list[str]:
    if not is_by_targets(analysis):
        return []
    is_cited = any(any(module.edges["references"]) for module in analysis.modules)
    papers = ", and for more the more papers are cited for the interaction" * is_cited
    said = [
        "Regulators were ranked by their targets alone: the evidence is the signed root of a "
        "likelihood ratio statistic, which compares the changed targets with those expected by "
        f"chance. A target counted for less the more regulators it has{papers}."
    ]
    if analysis.is_cluster:
        said.append("Since the group is a cluster, only its raised genes supported a regulator.")
    if len(analysis.modules) > 1:
        said.append("A later module's regulator was judged without the earlier ones' targets.")
    return said


def _search(analysis: Analysis, run: Provenance) -> list[str]:
    (low, high), noun = run.settings["k"], unit(analysis.modules[0])
    sizes = count(low, noun) if low == high else f"{low} to {high} {noun}s"
    if high is None:
        sizes = "any size" if low == 1 else f"at least {count(low, noun)}"
    known = SCORINGS.get(analysis.scoring)
    is_current = analysis.regulators is None or is_by_targets(analysis)
    scoring = f", in which {known.description}" if known and is_current else ""
    led = " that holds the leading regulator and has" if analysis.modules[0].support else " with"
    said = [
        f"We searched for the connected set of {sizes}{led} the highest value "
        "(Althaus et al., Algorithms for the Maximum Weight Connected k-Induced Subgraph Problem).",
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


def _test(analysis: Analysis, run: Provenance) -> list[str]:
    if not any(module.verdict for module in analysis.modules):
        return [analysis.untested or "Significance was not tested."]
    said, how = [], ""
    if analysis.shuffle == "labels":
        is_blocked = run.settings.get("blocks") or "blocks" in {file["role"] for file in run.inputs}
        how = " within blocks" * bool(is_blocked)
    elif analysis.gene_test and not (
        significance.is_by_cell(analysis) or run.settings.get("shuffle")
    ):
        said.append("The sample labels had too few arrangements to be shuffled.")
    counted = (
        "searched each shuffle in the same way, and counted those whose best module reached "
        "the observed value"
        if analysis.regulators is None
        else f"and counted the shuffles in which {significance.rivals(analysis)} did as well as "
        f"the leading one, by the {significance.statistic(analysis)}"
    )
    said.append(
        f"To test whether {significance.hypothesis(analysis).finding.replace('this', 'a')}, we "
        f"shuffled {significance.shuffled(analysis)}{how} up to "
        f"{count(run.settings['permutations'], 'time')}, {counted}, with sequential stopping "
        "(Besag and Clifford, 1991)."
    )
    if analysis.shuffle == "labels" and run.settings.get("covariates"):
        said.append("To respect the covariates, each shuffle was a rotation (Langsrud, 2005).")
    elif analysis.shuffle == "labels" and analysis.gene_test:
        said.append(f"Among up to {MOST_LISTED:,} possible arrangements, none is drawn twice.")
    if run.steps_down and len(analysis.modules) > 1:
        said.append("Later modules were tested by stepping down (Westfall and Young, 1993).")
    if any(module.undecided for module in analysis.modules):
        said.append("Shuffles left undecided at the time limit counted as reaching it.")
    if doubted := next((module for module in analysis.modules if module.doubt), None):
        said.append(f"The test was inconclusive. {significance.meaning(analysis, doubted)}")
    return said


def _statistics(analysis: Analysis, run: Provenance) -> list[str]:
    said, roles = _test(analysis, run), {file["role"] for file in run.inputs}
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
        if run.settings.get("covariates"):
            disturbed = "a wild bootstrap of the residuals (Wu, 1986)"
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
            "(hypergeometric test against the background genes of the network, adjusted by "
            "Benjamini and Hochberg's method)."
        )
    if analysis.pathways is not None:
        said.append(
            "Each gene set's activity is the t-value of a univariate linear model, which regresses "
            "the genes' statistics on their membership in the set (Badia-i-Mompel et al., 2022)."
        )
    if used := [f"{s['name']} ({s['citation']}; of {s['date']})" for s in analysis.sources]:
        said.append(f"We used {', '.join(used)}.")
    return said
