"""Text for a terminal, and a `Result` as such text. It loads neither pandas nor `bio`."""

from collections.abc import Sequence

from mwcis.formats.wording import count, printable
from mwcis.report.content.edges import weighted_edges
from mwcis.report.content.quality import UNPROVED, quality
from mwcis.result import Result


def result_text(result: Result) -> str:
    graph = result.subgraph()
    scores = dict(sorted(graph.nodes(data="score", default=0.0)))
    if any(scores.values()):
        nodes = columns("<>", ["node", "score"], [[v, f"{s:.6g}"] for v, s in scores.items()])
    else:
        nodes = columns("<", ["node"], [[node] for node in scores])
    edges = weighted_edges(result)
    root = "" if result.root is None else f", from the root {printable(str(result.root))}"
    return paragraphs(
        "" if result.status == "optimal" else f"This set is {UNPROVED[result.status]}.",
        nodes,
        columns("<<>", ["edge", "", "weight"], [[u, v, f"{w:.6g}"] for u, v, w in edges]),
        f"{count(len(scores), 'node')} and {count(len(edges), 'edge')}{root}, "
        f"by {result.method} in {result.seconds:.2f} s.\n{quality(result)}",
    )


def columns(alignments: str, header: list[str], rows: Sequence[list[str]]) -> str:
    if not rows:
        return ""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(f"{{:{a}{width}}}" for a, width in zip(alignments, widths, strict=True))
    return "\n".join(layout.format(*line).rstrip() for line in lines)


def paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
