"""Results for a terminal."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from mwcis.formats.wording import count

if TYPE_CHECKING:
    from mwcis.bio.analysis import Analysis, Module
    from mwcis.result import Result

UNPROVED = {
    "within_gap": "within the requested gap",
    "time_limit": "not proved optimal within the time limit",
    "interrupted": "not proved optimal before the interruption",
    "heuristic": "not proved optimal",
}
ONE_WAY = {1: "activates", -1: "inhibits", 0: "acts on"}
BOTH_WAYS = {1: "activates (both ways)", -1: "inhibits (both ways)", 0: "interacts with"}
NULLS = {
    "genes": "the genes' changes among similar genes",
    "labels": "the sample labels",
    "signs": "the edges' signs",
}
STATED = {1: "stated up", -1: "stated down", 0: ""}
AGREEMENT = {1: "agrees", -1: "contradicts", 0: "-"}


def printable(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def result_text(result: Result) -> str:
    graph = result.subgraph()
    scores = dict(sorted(graph.nodes(data="score", default=0.0)))
    if any(scores.values()):
        nodes = _columns("<>", ["node", "score"], [[v, f"{s:.6g}"] for v, s in scores.items()])
    else:
        nodes = _columns("<", ["node"], [[node] for node in scores])
    edges = sorted((min(u, v), max(u, v), e["weight"]) for u, v, e in graph.edges(data=True))
    return _paragraphs(
        nodes,
        _columns("<<>", ["edge", "", "weight"], [[u, v, f"{w:.6g}"] for u, v, w in edges]),
        f"{count(len(scores), 'node')} and {count(len(edges), 'edge')}, "
        f"by {result.method} in {result.seconds:.2f} s.\n{_verdict(result)}",
    )


def analysis_text(analysis: Analysis) -> str:
    parts = []
    for number, module in enumerate(analysis.modules, 1):
        heading = f"Module {number}" if len(analysis.modules) > 1 else ""
        parts += [heading, *_module_tables(module), "\n".join(findings(analysis, module))]
    return _paragraphs(*parts, _sweep_text(analysis))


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
        if analysis.scoring != "nodes" and analysis.shuffle != "signs":
            said[-1] += " The scoring selects for that; --shuffle signs tests it."
    if module.roots:
        said.append(f"Candidate roots: {printable(', '.join(sorted(module.roots)))}.")
    if analysis.resolves:
        said.append(
            f"Stability is the share of {count(analysis.resolves, 're-solve')} on disturbed data "
            "in which a gene returns; hubs return often under the null too."
        )
    return [*said, _verdict(module), _significance(analysis, module)]


def _significance(analysis: Analysis, module: Module) -> str:
    if module.verdict is None:
        overlaps = analysis.modules[0].verdict is not None
        return "No p-value" + (": it overlaps an earlier module." if overlaps else ".")
    said = (
        f"{module.verdict.capitalize()}: p = {module.p_value:.3g}, from "
        f"{count(module.shuffles, 'shuffle')} of {NULLS[str(analysis.shuffle)]}."
    )
    if module.undecided:
        said += f" {module.undecided} undecided count as hits; a longer --time-limit decides more."
    elif module.verdict == "inconclusive":
        said += " Allow more time." if module.status != "optimal" else " Use more --permutations."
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


def _sweep_text(analysis: Analysis) -> str:
    values, genes = sweep_cells(analysis)
    return _paragraphs(
        _columns(">><", ["size", "value", "status"], values),
        _columns("<<", ["gene", "in at sizes"], genes),
    )


def _spans(sizes: list[int]) -> str:
    runs = ([k for _, k in run] for _, run in groupby(enumerate(sizes), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def recovery_text(analysis: Analysis, planted: frozenset[str]) -> str:
    found = analysis.modules[0].genes & planted
    missed = f" Missed: {', '.join(sorted(planted - found))}." if planted - found else ""
    return f"Recovered {len(found)} of the {len(planted)} planted genes.{missed}"


def gene_cells(module: Module) -> dict[str, list[str]]:
    """The columns of a module's gene table, as text, with the strongest gene first."""
    changes = module.to_frame()
    forms = {"log2fc": "+.2f", "p": ".2g", "padj": ".2g", "score": ".2f"}
    forms |= {"stability": ".0%", "null_stability": ".0%"}
    cells = {"gene": changes.index.tolist()}
    for name, form in forms.items():
        if name in changes and (name != "score" or changes[name].any()):
            cells[name] = ["NA" if math.isnan(x) else format(x, form) for x in changes[name]]
    notes = zip(changes["connector"], changes["activity"], strict=True)
    cells["note"] = ["connector" if connects else STATED[activity] for connects, activity in notes]
    return cells


def edge_cells(module: Module) -> list[list[str]]:
    columns = ["source", "target", "sign", "directed", "agreement", "weight"]
    return [
        [u, (ONE_WAY if directed else BOTH_WAYS)[sign], v, AGREEMENT[agreement], f"{weight:+.2f}"]
        for u, v, sign, directed, agreement, weight in module.edges[columns].itertuples(index=False)
    ]


def gene_table(module: Module) -> tuple[list[str], list[list[str]]]:
    """The header and rows of `gene_cells`, without its empty columns."""
    cells = {name: column for name, column in gene_cells(module).items() if any(column)}
    return list(cells), list(map(list, zip(*cells.values(), strict=True)))


def _module_tables(module: Module) -> list[str]:
    header, rows = gene_table(module)
    alignments = "".join("<" if name in ("gene", "note") else ">" for name in header)
    return [
        _columns(alignments, header, rows),
        _columns("<<<<>", ["edge", "", "", "with the data", "weight"], edge_cells(module)),
    ]


def _verdict(answer: Result | Module) -> str:
    if answer.status == "optimal":
        return f"Value {answer.value:.6g}, proved optimal."
    return (
        f"Value {answer.value:.6g}, {UNPROVED[answer.status]}: "
        f"the optimum is at most {answer.bound:.6g} (gap {answer.gap:.2%})."
    )


def _columns(alignments: str, header: list[str], rows: Sequence[list[str]]) -> str:
    if not rows:
        return ""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(f"{{:{a}{width}}}" for a, width in zip(alignments, widths, strict=True))
    return "\n".join(layout.format(*line).rstrip() for line in lines)


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
