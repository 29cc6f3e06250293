"""mwcis solve"""

import logging
from dataclasses import replace
from typing import Any

import click

import mwcis
from mwcis.cli import console, options
from mwcis.errors import InputError
from mwcis.formats.graphs.listing import Statement, weighted_graph
from mwcis.formats.graphs.read import EDGE_ROLES, NODE_ROLES, read_scored
from mwcis.formats.wording import count
from mwcis.methods import METHODS
from mwcis.report import records, terminal

log = logging.getLogger(__name__)


@click.command()
@click.argument("graph")
@options.size_option("nodes")
@click.option("--scores", metavar="FILE", help="Node scores, in two columns: node, score.")
@click.option("--method", default="auto", metavar="NAME", help=f"One of {', '.join(METHODS)}.")
@click.option(
    "--objective",
    metavar="NAME",
    help="induced (the default) counts the edges inside the set; incident, all that touch it; "
    "chosen (the default with costs), those that the solver picks.",
)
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
def solve(
    graph: str,
    scores: str | None,
    k: int | tuple[int, int] | None,
    objective: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find the heaviest connected set of nodes in a weighted graph.

    GRAPH is an edge list (source, target, weight), Matrix Market, DIMACS .stp, PACE .gr or any
    network that find reads, or - for standard input. With heinz's files, give the node list
    as --scores. Without -k, any size will do, and an .stp file's own problem is solved.
    """
    listing = read_scored(graph, scores, **options.take_reading(settings))
    stated = listing.statement or Statement("", "induced")
    used = objective
    if used is None:
        used = stated.objective if k is None or stated.has_costs else "induced"
    if k is None and stated.has_costs and not (listing.scores or stated.required):
        raise InputError(
            f"{listing.name} has costs and nothing to gain, so a single node is cheapest. "
            "Give a size with -k, or prizes with --scores."
        )
    G = weighted_graph(listing, keep_parallel=used == "chosen")
    _announce(stated, used, k is None, is_default=objective is None)
    if stated.has_costs:
        _explain_value(sum(listing.scores.values()))
    if isinstance(k, tuple) and k[1] == options.NO_UPPER_SIZE:
        k = k[0], max(k[0], len(G.labels))

    def render(result: mwcis.Result) -> str:
        result = replace(
            result, value=result.value - stated.fixed, bound=result.bound - stated.fixed
        )
        return records.result_json(result, used) if as_json else terminal.result_text(result)

    settings |= {"objective": used, "include": stated.required, "progress": console.is_watched()}
    console.show(render(console.computed(lambda: mwcis.solve(G, k, **settings), render)))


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


def _explain_value(prizes: float) -> None:
    if prizes == 0:
        log.info("  costs are negative weights, so the value is the negated cost")
    else:
        log.info(
            "  costs are negative weights: the cost with the missed prizes is %.12g less the value",
            prizes,
        )
