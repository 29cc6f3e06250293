"""The formats of the PACE treewidth challenges: .gr for graphs and .td for decompositions."""

import re
from collections.abc import Hashable, Iterable, Sequence

import networkx as nx

from mwcis.errors import InputError

SIGNATURE = re.compile(r"\s*(c\b.*\n\s*)*p[ \t]+tw\b")
MOST_VERTICES = 20_000_000


def read_gr(lines: Iterable[str], name: str) -> nx.Graph:
    """The nodes are 1 to n. Repeated edges are merged."""
    rows = ((n, line.split()) for n, line in enumerate(lines, 1) if line.strip()[:1] not in "c")
    number, header = next(rows)
    if len(header) != 4 or not all(map(_is_count, header[2:])) or int(header[2]) > MOST_VERTICES:
        raise InputError(
            f"{name}, line {number}: expected 'p tw', the number of vertices (at most "
            f"{MOST_VERTICES:,}) and the number of edges. Correct that line."
        )
    n, m, edges = int(header[2]), int(header[3]), []
    for number, ends in rows:
        if len(ends) != 2 or not all(_is_count(end) and 1 <= int(end) <= n for end in ends):
            raise InputError(
                f"{name}, line {number}: {' '.join(ends)[:40]!r} is not two vertices from 1 to "
                f"{n}. Correct or remove that line."
            )
        edges.append((int(ends[0]), int(ends[1])))
    if len(edges) != m:
        raise InputError(
            f"{name} announces {m:,} edges but holds {len(edges):,}. "
            "Check that the file is complete, or correct its 'p' line."
        )
    graph = nx.empty_graph(range(1, n + 1))
    graph.add_edges_from(edges)
    return graph


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19


def td_text(
    nodes: Sequence[Hashable], bags: Sequence[frozenset[Hashable]], parent: Sequence[int | None]
) -> str:
    """Nodes named 1 to n keep their numbers. Any others are numbered, and named in comments."""
    numbers = {str(number): number for number in range(1, len(nodes) + 1)}
    lines = []
    if numbers.keys() == set(map(str, nodes)):
        number_of = {v: numbers[str(v)] for v in nodes}
    else:
        number_of = {v: number for number, v in enumerate(nodes, 1)}
        lines += [f"c vertex {number} is {str(v)!r}" for v, number in number_of.items()]
    lines.append(f"s td {len(bags)} {max(map(len, bags))} {len(nodes)}")
    for t, bag in enumerate(bags, 1):
        lines.append(" ".join(map(str, ["b", t, *sorted(number_of[v] for v in bag)])))
    lines += [f"{min(t, up) + 1} {max(t, up) + 1}" for t, up in enumerate(parent) if up is not None]
    return "\n".join(lines)
