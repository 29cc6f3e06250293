"""The .stp files of SteinLib and the 11th DIMACS challenge.

The lines of the section Terminals tell the problems apart. They mean what they do in SCIP-Jack's
reader, graph_load.c.
"""

from collections import defaultdict

import numpy as np

from mwcis.errors import InputError
from mwcis.formats.decode import Document
from mwcis.formats.graphs.listing import Listing, Statement, as_ends, numbered_nodes
from mwcis.formats.graphs.words import Line, check_announced, lines_of
from mwcis.formats.limits import check_announced_nodes
from mwcis.notes import logger

log = logger(__name__)

SIGNATURE = r"\s*(33D32945|SECTION[ \t]+(Comments?|Graph)\s*\n)"

Section = dict[str, list[Line]]
"""The lines of a section, by their first word in lower case."""


def read_stp(document: Document) -> Listing:
    """The nodes are 1 to n. An edge's cost becomes a negative weight."""
    name = document.name
    sections = _sections(document)
    graph = sections["graph"]
    _check_keywords(graph, ("nodes", "edges", "e"), "'Nodes', 'Edges' or an edge 'E u v'")
    n = _announced(graph, "Nodes", name)
    check_announced_nodes(n, document.text, name)
    check_announced(name, _announced(graph, "Edges", name), len(graph["e"]), "edges", "'Edges'")
    has_weights = any(len(line.words) == 4 for line in graph["e"][:1])
    for line in graph["e"]:
        if len(line.words) != 3 + has_weights:
            raise line.error("'E u v weight'" if has_weights else "'E u v'")
    nodes = numbered_nodes(n)
    edges = as_ends(line.vertices(line.words[1:3], n) for line in graph["e"]) - 1
    log.info("Graph %s: DIMACS .stp", name)
    weights = np.array([line.weight() for line in graph["e"]]) if has_weights else None
    terminals = _terminals(sections, name)
    fixed = sum(line.weight() for line in sections["presolve"]["fixed"])
    is_plain = any(len(line.words) == 2 for line in terminals["t"][:1])
    if is_plain or terminals["tp"] or terminals["tf"] or terminals["rootp"]:
        scores, statement = _steiner_problem(terminals, n)
        if weights is None:
            log.info("  no costs, so each edge costs 1")
        costs = np.ones(len(edges)) if weights is None else weights
        return Listing(name, nodes, edges, 0.0 - costs, scores, statement._replace(fixed=fixed))
    scores = _node_weights(terminals["t"] + terminals["tr"], "weight", n)
    roots = [line._replace(words=line.words[:2]) for line in terminals["tr"]]
    required = _required(terminals["root"] + roots, n)
    if scores and weights is not None and weights.any():
        statement = Statement(
            "the generalised maximum-weight connected subgraph", "chosen", required
        )
    else:
        statement = Statement("the maximum-weight connected subgraph", "induced", required)
    stated = statement._replace(fixed=fixed) if scores or required or fixed else None
    return Listing(name, nodes, edges, weights, scores, stated)


def _sections(document: Document) -> dict[str, Section]:
    sections: dict[str, Section] = defaultdict(lambda: defaultdict(list))
    current = None
    for line in lines_of(document, "#;"):
        keyword = line.words[0].lower()
        if current is not None:
            if keyword == "end":
                current = None
            else:
                current[keyword].append(line)
        elif keyword == "section":
            current = sections[" ".join(line.words[1:]).lower()]
        elif keyword == "eof":
            return sections
        elif keyword != "33d32945":
            raise line.error("inside a section")
    raise InputError(
        f"{document.name} does not close with the lines END and EOF. "
        "Check that the file is complete."
    )


def _terminals(sections: dict[str, Section], name: str) -> Section:
    if "nodeweights" in sections:
        raise InputError(
            f"{name} has a section NodeWeights, which mwcis does not read. "
            "Write each weight as 'T node weight' in the section Terminals."
        )
    if "maximumdegrees" in sections:
        raise InputError(
            f"{name} has a section MaximumDegrees, and mwcis cannot limit degrees. "
            "Remove it to solve the problem without those limits."
        )
    if "terminals" not in sections:
        return defaultdict(list)
    terminals = sections["terminals"]
    known = "terminals", "t", "tp", "tf", "tr", "root", "rootp"
    _check_keywords(terminals, known, "'T node weight', 'T node', 'TP node prize', TF, TR or RootP")
    listed = sum(len(terminals[keyword]) for keyword in ("t", "tp", "tf", "tr"))
    # Files differ in whether they count a root that has no line of its own.
    if (announced := _announced(terminals, "Terminals", name)) != listed + len(terminals["rootp"]):
        check_announced(name, announced, listed, "terminals", "'Terminals'")
    return terminals


def _steiner_problem(terminals: Section, n: int) -> tuple[dict[str, float], Statement]:
    for line in terminals["tr"]:
        raise line.error("a line of a Steiner problem, whose root is 'RootP node'")
    prizes = _node_weights(terminals["tp"], "prize", n)
    required = _required([x for word in ("t", "tf", "root", "rootp") for x in terminals[word]], n)
    problem = "the prize-collecting Steiner tree" if prizes else "the Steiner tree"
    return prizes, Statement(problem, "chosen", required, has_costs=True)


def _node_weights(lines: list[Line], meaning: str, n: int) -> dict[str, float]:
    scores = {}
    for line in lines:
        if len(line.words) != 3:
            raise line.error(f"'{line.words[0]} node {meaning}'")
        node = str(*line.vertices(line.words[1:2], n))
        if node in scores:
            raise line.error("the only weight of its node")
        scores[node] = line.weight()
    return scores


def _required(lines: list[Line], n: int) -> tuple[str, ...]:
    for line in lines:
        if len(line.words) != 2:
            raise line.error(f"'{line.words[0]} node'")
    return tuple(dict.fromkeys(str(*line.vertices(line.words[1:], n)) for line in lines))


def _check_keywords(section: Section, known: tuple[str, ...], expected: str) -> None:
    for keyword, lines in section.items():
        if lines and keyword not in known:
            raise lines[0].error(expected)


def _announced(section: Section, keyword: str, name: str) -> int:
    lines = section[keyword.lower()]
    if not lines:
        raise InputError(f"{name} has no line '{keyword}'. Add it, with their number.")
    expected = f"the one line with '{keyword}' and their number"
    if len(lines) > 1 or len(lines[0].words) != 2:
        raise lines[-1].error(expected)
    return lines[0].counts(lines[0].words[1:], expected)[0]
