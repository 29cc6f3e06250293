"""mwcis treewidth"""

import logging
from typing import Any

import click

import mwcis
from mwcis.cli import console, options
from mwcis.formats.graphs.pace import td_text
from mwcis.formats.graphs.read import read_structure

log = logging.getLogger(__name__)


@click.command()
@click.argument("graph")
@options.reading_options("source, target")
def treewidth(graph: str, **settings: Any) -> None:
    """Print a tree decomposition by the min-fill heuristic, as a PACE .td.

    GRAPH is a PACE .gr, or any file that solve reads.
    """
    G: Any = read_structure(graph, **options.take_reading(settings))
    found = mwcis.tree_decomposition(G)
    log.info("Width %d, which is an upper bound on the treewidth.", found.width)
    console.write(td_text(G.labels, found.bags, found.parent))
