"""mwcis solve"""

import logging
from collections.abc import Callable, Sequence
from typing import Any

import click

import mwcis
from mwcis.cli import console, options
from mwcis.cli.answers import FORMS, AnswerWriter
from mwcis.errors import InputError
from mwcis.formats.decode import Dialect, load
from mwcis.formats.graphs.listing import Listing, Statement, directed_graph, weighted_graph
from mwcis.formats.graphs.read import EDGE_ROLES, NODE_ROLES, read_scored
from mwcis.formats.graphs.solutions import read_solution
from mwcis.formats.wording import count, sample
from mwcis.methods import METHODS
from mwcis.model import arguments
from mwcis.report.content.quality import UNPROVED

log = logging.getLogger(__name__)


def _nodes_option(name: str, explanation: str) -> Callable[[Any], Any]:
    explanation += "; with commas, or repeated."
    return click.option(name, multiple=True, metavar="NODES", help=explanation)


@click.command()
@click.argument("graph")
@options.size_option("nodes")
@click.option(
    "--scores", metavar="FILE", help="Node scores, in columns: node, score, and any cost."
)
@click.option("--method", default="auto", metavar="NAME", help=f"One of {', '.join(METHODS)}.")
@click.option(
    "--objective",
    metavar="NAME",
    help="induced (the default) counts the edges inside the set; incident, all that touch it; "
    "chosen (the default with costs), those that the solver picks.",
)
@_nodes_option("--include", "Nodes that the set must hold")
@_nodes_option("--exclude", "Nodes that it must not hold")
@click.option("--rooted", is_flag=True, help="Read edges as arcs; one node must reach the rest.")
@_nodes_option("--roots", "Nodes that may be that root, which implies --rooted")
@click.option("--components", default=1, metavar="N", help="Allow up to N connected parts.")
@click.option(
    "--budget", type=float, metavar="X", help="The most that the nodes' costs may add up to."
)
@click.option("--start", metavar="FILE", help="Begin from this solution, in any of the formats.")
@click.option("--gap", default=0.0, metavar="SHARE", help="Stop within this share of the optimum.")
@click.option("--no-presolve", is_flag=True, help="Skip the reductions.")
@options.reading_options("; ".join(map(", ".join, (EDGE_ROLES, NODE_ROLES))))
@options.time_limit_option
@click.option(
    "--step-limit", type=int, metavar="N", help="Stop after N steps, the same at any speed."
)
@click.option(
    "--jobs", type=int, metavar="N", help="Threads for a long search; all cores if unset."
)
@options.seed_option
@options.json_option
@click.option(
    "--format",
    "form",
    type=click.Choice(FORMS, case_sensitive=False),
    help="Print the result so; pace and dimacs are the forms of those challenges.",
)
def solve(
    graph: str,
    scores: str | None,
    k: int | tuple[int, int] | None,
    objective: str | None,
    start: str | None,
    no_presolve: bool,
    as_json: bool,
    form: str | None,
    **settings: Any,
) -> None:
    """Find the heaviest connected set of nodes in a weighted graph.

    GRAPH is an edge list (source, target, weight), Matrix Market, DIMACS .stp, PACE .gr or any
    network that find reads, or - for standard input. With heinz's files, give the node list
    as --scores. Without -k, any size will do, and an .stp file's own problem is solved.
    """
    if as_json and form not in (None, "json"):
        raise InputError(f"--json contradicts --format {form}. Drop one of them.")
    if start == "-" and start in (graph, scores):
        raise InputError("Standard input can hold only one file. Give a path for the other.")
    reading, has_budget = options.take_reading(settings), settings["budget"] is not None
    listing = read_scored(graph, scores, with_costs=has_budget, **reading)
    settings |= _constraints(listing, settings)
    stated = listing.statement or Statement("", "induced")
    used = objective
    if used is None:
        used = stated.objective if k is None or stated.has_costs else "induced"
    if k is None and stated.has_costs and not (listing.scores or settings["include"]):
        raise InputError(
            f"{listing.name} has costs and nothing to gain, so a single node is cheapest. "
            "Give a size with -k, prizes with --scores, or terminals with --include."
        )
    settings["jobs"] = arguments.jobs(settings["jobs"])
    form = "json" if as_json else form or "text"
    writer = AnswerWriter(form, listing, stated, used, settings["jobs"])
    writer.check(settings["components"])
    if settings["rooted"]:
        G = directed_graph(listing)
    else:
        G = weighted_graph(listing, keep_parallel=used == "chosen")
    _announce(stated, used, k is None, is_default=objective is None)
    if isinstance(k, tuple) and k[1] == options.NO_UPPER_SIZE:
        k = k[0], max(k[0], len(G.labels))
    if start is not None:
        document = load(start, Dialect(encoding=reading["dialect"].encoding))
        settings["start"] = read_solution(document, listing.nodes, settings["include"])
    if no_presolve:
        settings["presolve"] = False
    settings |= {"objective": used, "progress": console.is_watched()}
    result = console.computed(lambda: mwcis.solve(G, k, **settings), writer.text)
    if form == "pace" and result.status != "optimal":  # That form has no place to say so.
        log.warning("This tree is %s.", UNPROVED[result.status])
    console.show(writer.text(result))


def _constraints(listing: Listing, given: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `solve` for the options that refer to the file's nodes."""
    include, exclude, roots = (
        _named(given[option], listing.nodes) for option in ("include", "exclude", "roots")
    )
    required = listing.statement.required if listing.statement else ()
    keywords: dict[str, Any] = {"include": [*required, *include], "exclude": exclude}
    keywords |= {"rooted": given["rooted"] or bool(roots), "roots": roots or None}
    if given["budget"] is not None:
        if lacking := [node for node in listing.nodes if node not in listing.node_costs]:
            raise InputError(
                f"--budget needs a cost for each node, and there is none for {sample(lacking)}. "
                "Add a column 'cost' to the file of --scores, or that attribute to the graph's "
                "nodes, or name another with --column node_cost=NAME."
            )
        keywords["cost"] = [listing.node_costs[node] for node in listing.nodes]
    return keywords


def _named(values: Sequence[str], nodes: Sequence[str]) -> list[str]:
    """A comma parts two names, unless the whole is a node's name."""
    parts = ([value] if value in nodes else map(str.strip, value.split(",")) for value in values)
    return [name for names in parts for name in names if name]


def _announce(stated: Statement, objective: str, any_size: bool, *, is_default: bool) -> None:
    if stated.problem and objective == stated.objective:
        log.info("Solving %s problem%s.", stated.problem, ", at any size" * any_size)
    elif stated.problem and is_default:
        log.warning(
            "The file states %s problem, but with -k every edge inside the set counts. To solve "
            "that problem, add --objective %s or leave out -k.",
            *(stated.problem, stated.objective),
        )
    elif any_size:
        log.info("Solving for any size, with the %s edges.", objective)
    if stated.required:
        log.info("  the set must hold the file's %s", count(len(stated.required), "terminal"))
    if stated.fixed:
        log.info("  the value is lowered by the file's fixed cost of %.12g", stated.fixed)
    if stated.has_costs:
        log.info("  costs are negative weights, so the value is the prizes less the costs")
