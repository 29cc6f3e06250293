"""Results for a terminal."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mwcis.formats.wording import count

if TYPE_CHECKING:
    from mwcis.bio.modules import Analysis, Module
    from mwcis.result import Result

UNPROVED = {
    "within_gap": "within the requested gap",
    "time_limit": "not proved optimal within the time limit",
    "interrupted": "not proved optimal before the interruption",
    "heuristic": "not proved optimal",
}
ONE_WAY = {1: "activates", -1: "inhibits", 0: "acts on"}
BOTH_WAYS = {1: "activates (both ways)", -1: "inhibits (both ways)", 0: "interacts with"}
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
    return _paragraphs(*(_module_text(module, analysis.scoring) for module in analysis.modules))


def recovery_text(analysis: Analysis, planted: frozenset[str]) -> str:
    found = analysis.modules[0].genes & planted
    missed = f" Missed: {', '.join(sorted(planted - found))}." if planted - found else ""
    return f"Recovered {len(found)} of the {len(planted)} planted genes.{missed}"


def _module_text(module: Module, scoring: str) -> str:
    changes = module.changes.sort_values(["score", "p"], ascending=[False, True], kind="stable")
    genes = [
        [gene, f"{log2fc:+.2f}", _probability(p), _probability(padj), f"{score:.2f}"]
        for gene, log2fc, p, padj, score in changes.itertuples()
    ]
    edges = [
        [u, (ONE_WAY if directed else BOTH_WAYS)[sign], v, AGREEMENT[agreement], f"{weight:+.2f}"]
        for u, v, sign, directed, agreement, weight in module.edges.itertuples(index=False)
    ]
    shown = 5 if changes["score"].any() else 4
    header = ["gene", "log2fc", "p", "padj", "score"][:shown]
    tally = Counter(module.edges["agreement"])
    neither = f", {tally[0]} neither" if tally[0] else ""
    return _paragraphs(
        _columns("<>>>>"[:shown], header, [row[:shown] for row in genes]),
        _columns("<<<<>", ["edge", "", "", "with the data", "weight"], edges),
        f"{count(len(genes), 'gene')} and {count(len(edges), 'edge')} "
        f"({tally[1]} agreeing, {tally[-1]} contradicting{neither}), scoring '{scoring}'.\n"
        f"{_verdict(module)}",
    )


def _verdict(answer: Result | Module) -> str:
    if answer.status == "optimal":
        return f"Value {answer.value:.6g}, proved optimal."
    return (
        f"Value {answer.value:.6g}, {UNPROVED[answer.status]}: "
        f"the optimum is at most {answer.bound:.6g} (gap {answer.gap:.2%})."
    )


def _probability(p: float) -> str:
    return "NA" if math.isnan(p) else f"{p:.2g}"


def _columns(alignments: str, header: list[str], rows: Sequence[list[str]]) -> str:
    if not rows:
        return ""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(f"{{:{a}{width}}}" for a, width in zip(alignments, widths, strict=True))
    return "\n".join(layout.format(*line).rstrip() for line in lines)


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
