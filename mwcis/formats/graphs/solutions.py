"""Solutions in the forms of PACE 2018 and of the 11th DIMACS challenge, and sets to start from."""

import json
import re
from collections.abc import Collection, Iterable, Sequence
from itertools import takewhile

from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.graphs.words import check_announced, lines_of
from mwcis.formats.wording import printable, sample

Pair = tuple[str, str]


def number_text(number: float) -> str:
    """PACE's checker reads a whole number, so that has no decimal point."""
    return f"{number + 0.0:.0f}" if float(number).is_integer() else f"{number:.15g}"


def check_are_words(nodes: Iterable[str], form: str) -> None:
    if unfit := [node for node in nodes if node.split() != [printable(node)]]:
        raise InputError(
            f"A solution in the form of {form} parts its names by spaces, so it cannot hold "
            f"{sample(unfit)}. Rename those nodes, or ask for JSON."
        )


def pace_text(cost: float, edges: Iterable[Pair]) -> str:
    return "\n".join([f"VALUE {number_text(cost)}", *map(" ".join, edges)])


def dimacs_text(
    comment: dict[str, str],
    found: Iterable[tuple[float, float]],
    run: dict[str, float],
    nodes: Collection[str],
    edges: Collection[Pair],
) -> str:
    """`found` has the seconds and the value of each better solution."""
    unquoted = str.maketrans('"', "'")
    sections = {
        "Comment": [f'{key} "{printable(x).translate(unquoted)}"' for key, x in comment.items()],
        "Solutions": [f"Solution {time:.6f} {number_text(value)}" for time, value in found],
        "Run": [f"{key} {number_text(number)}" for key, number in run.items()],
        "Finalsolution": [
            *(f"Vertices {len(nodes)}", *(f"V {v}" for v in nodes)),
            *(f"Edges {len(edges)}", *(f"E {u} {v}" for u, v in edges)),
        ],
    }
    return "\n\n".join("\n".join([f"SECTION {x}", *sections[x], "End"]) for x in sections)


def read_solution(document: Document, known: Sequence[str], terminals: Sequence[str]) -> list[str]:
    """The nodes in any output of `mwcis solve`, or in a list with one on each line."""
    text = document.text
    lines = list(filter(None, map(str.strip, text.split("\n"))))
    if set(lines) <= set(known):
        nodes = lines
    elif re.search(r"(?im)^\s*SECTION\s+Finalsolution", text):
        nodes = _in_dimacs(document)
    elif re.match(r"(?i)\s*VALUE\s", text):
        # It lists only edges, and a tree of one terminal has none.
        nodes = _in_pace(document) or list(terminals)
    elif document.kind == "json":
        nodes = _in_json(document)
    elif table := re.search(r"(?m)^node( +score)?\n((?:.+\n?)+)", text):
        shown = {printable(node): node for node in known}
        names = (row.rsplit(None, 1)[0] if table[1] else row for row in table[2].splitlines())
        nodes = [shown.get(name, name) for name in names]
    else:
        nodes = lines
    if not nodes:
        raise InputError(f"{document.name} lists no node. Check that the file is complete.")
    if unknown := sorted(set(nodes) - set(known)):
        raise InputError(
            f"{document.name} lists {sample(unknown)}, which the graph lacks. Give a solution of "
            "this graph, as mwcis writes it or with one node on each line."
        )
    return nodes


def _in_pace(document: Document) -> list[str]:
    _, *edges = lines_of(document)
    for line in edges:
        if len(line.words) != 2:
            raise line.error("the two ends of an edge")
    return [end for line in edges for end in line.words]


def _in_dimacs(document: Document) -> list[str]:
    lines = lines_of(document)
    next(line for line in lines if " ".join(line.words).lower().startswith("section finals"))
    nodes = []
    for line in (section := list(takewhile(lambda x: x.words[0].lower() != "end", lines))):
        keyword, *names = line.words
        if (keyword.upper(), len(names)) in (("V", 1), ("E", 2)):
            nodes += names
        elif keyword.lower() not in ("vertices", "edges") or len(names) != 1:
            raise line.error("'Vertices', 'V node', 'Edges' or 'E u v'")
    for line in section:
        if line.words[0].lower() == "vertices":
            (announced,) = line.counts(line.words[1:], "'Vertices' and their number")
            check_announced(document.name, announced, len(set(nodes)), "vertices", "'Vertices'")
    return nodes


def _in_json(document: Document) -> list[str]:
    try:
        return list(map(str, json.loads(document.text)["nodes"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{document.name} is not the JSON of 'mwcis solve', which has a list of \"nodes\". "
            "Check that it is the right file, and complete."
        ) from None
