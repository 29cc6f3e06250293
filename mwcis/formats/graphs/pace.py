"""The formats of the PACE treewidth challenges: .gr for graphs and .td for decompositions."""

from collections.abc import Hashable, Sequence

from mwcis.formats.decode import Document
from mwcis.formats.graphs.listing import Listing, numbered_nodes
from mwcis.formats.graphs.words import check_announced, lines_of, read_entries
from mwcis.formats.limits import check_announced_nodes
from mwcis.notes import logger

log = logger(__name__)

SIGNATURE = r"\s*+(c\b.*\n\s*+)*+p[ \t]+(tw\b|[a-z]+ \d+ \d+)"


def read_gr(document: Document) -> Listing:
    """The nodes are 1 to n."""
    header = next(lines_of(document, "c"))
    expected = "'p tw', the number of vertices and the number of edges"
    if len(header.words) != 4 or header.words[:2] != ["p", "tw"]:
        raise header.error(expected)
    n, m = header.counts(header.words[2:], expected)
    check_announced_nodes(n, document.text, document.name)
    ends, _ = read_entries(document, header, "c", n, vertices=2, has_value=False)
    check_announced(document.name, m, len(ends), "edges", "'p'")
    log.info("Graph %s: PACE .gr", document.name)
    return Listing(document.name, numbered_nodes(n), ends)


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
