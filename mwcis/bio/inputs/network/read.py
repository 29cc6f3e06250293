"""Signed interaction networks: one sorted row for each distinct interaction."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import repeat

import networkx as nx
import numpy as np
import pandas as pd

from mwcis.bio.inputs.network import evidence
from mwcis.bio.inputs.network.filters import stated_interactions
from mwcis.bio.inputs.network.merge import Merged, Rows, merge
from mwcis.bio.inputs.network.regulons import as_single_genes
from mwcis.bio.inputs.network.signs import read_signs
from mwcis.errors import InputError
from mwcis.formats.decode import DETECTED, Dialect, Document, FilePath, load
from mwcis.formats.graphs.catalog import read_edges
from mwcis.formats.graphs.edge_list import read_edge_list
from mwcis.formats.graphs.edge_table import EdgeTable
from mwcis.formats.graphs.ends import Ends
from mwcis.formats.graphs.listing import Listing
from mwcis.formats.graphs.naming import graph_table
from mwcis.formats.graphs.records import Records
from mwcis.formats.tables.read import frame_table
from mwcis.formats.tables.roles import checked_roles
from mwcis.formats.tables.table import Columns
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

NetworkSource = FilePath | pd.DataFrame | nx.Graph

ROLES = ("source", "target", "sign", "confidence", "references", "filter", "node")
MOST_LISTED = 20
SEVERAL_GENES = re.compile(r"[^_/]{2}[_/]")


def read_network(
    source: NetworkSource,
    *,
    columns: Mapping[str, str | int] | None = None,
    min_confidence: float | str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a network of signed or unsigned interactions.

    Parameters
    ----------
    source : path, DataFrame or networkx graph
        An edge list, a database's export, or any graph format that the manual lists; ``"-"`` is
        standard input. A graph gives its signs in the edge attribute ``sign``.
    columns : mapping, optional
        The column, by header or by number from 1, for any of the roles ``source``, ``target``,
        ``sign``, ``confidence`` and ``references``. ``{"sign": "none"}`` ignores all signs.
        ``filter`` is a column of flags whose true rows are the interactions, and
        ``{"filter": "none"}`` reads every row. For a graph, ``node`` is the node attribute that
        names the genes.
    min_confidence : float or str, optional
        Keep only the rows with at least this score, or this DoRothEA level (``"A"`` to ``"E"``).
    delimiter, decimal, encoding : str, optional
        How the file is written, where its content does not show it.

    Returns
    -------
    DataFrame
        One sorted row for each distinct interaction, without loops: ``source``, ``target``,
        ``sign`` (1, -1, or 0 if unknown), ``directed``, and ``references`` joined by ``;``.
        Of several kinds of identifier, it holds the gene symbols. Where the database marks the
        signs that it assumed, ``placeholder`` flags them.

    Raises
    ------
    InputError
        If the file, its columns or a sign cannot be understood.
    """
    dialect = Dialect(delimiter, decimal, encoding)
    network = Network(source, columns, min_confidence, dialect)
    network.log_summary()
    return network.preferred.network


class Network:
    """A network that is read, under each of its kinds of identifier."""

    def __init__(
        self,
        source: NetworkSource | Document,
        columns: Columns | None = None,
        min_confidence: float | str | None = None,
        dialect: Dialect = DETECTED,
    ) -> None:
        columns = checked_roles(columns, ROLES)
        edges = _edge_table(source, columns, min_confidence, dialect)
        edges = stated_interactions(edges, columns, has_minimum=min_confidence is not None)
        self.edges = edges = as_single_genes(edges)
        self.signs = read_signs(edges, columns)
        references, self.references_column = evidence.read_references(edges)
        self._selection = selection = (
            None if min_confidence is None else evidence.confident_rows(edges, min_confidence)
        )
        self.kept = kept = None if selection is None else selection.kept
        self._rows = Rows(self.signs, kept, references, evidence.placeholder_rows(edges))
        self._unmerged = self._namings()
        if (first := next(self._unmerged, None)) is None:
            raise InputError(
                f"{edges.table.name} has no interaction between two different genes. "
                "Check that it is the right file."
            )
        self.ends, self.preferred = first

    def log_summary(self) -> None:
        edges, cited, selection = self.edges, self.references_column, self._selection
        log.info(
            "Network %s; from %s to %s, %s%s",
            *(edges.summary, *map(edges.table.title, self.ends[:2]), self.signs.description),
            "" if cited is None else f", references in {edges.table.title(cited)}",
        )
        self._log_unused_columns()
        if selection is not None:
            log.info("  dropped %s", selection.description)
        log_interactions(self.preferred)
        _log_changes(self.preferred)

    def _log_unused_columns(self) -> None:
        edges, table = self.edges, self.edges.table
        if edges.layout.is_curated:
            return
        used = {*self.signs.columns, *self.signs.direction_columns, self.references_column}
        used |= {
            *edges.filters,
            evidence.confidence_column(edges),
            evidence.placeholder_column(edges),
        }
        if unused := [column for column in edges.others() if column not in used]:
            log.info("  did not use %s", ", ".join(map(table.title, unused[:MOST_LISTED])))

    def namings(self) -> list[tuple[str, Merged]]:
        """The network under each kind of identifier, described, with the preferred first."""
        title, found = self.edges.table.title, [(self.ends, self.preferred), *self._unmerged]
        self._unmerged = iter(found[1:])
        return [
            (f"{title(ends.source)} and {title(ends.target)}", merged) for ends, merged in found
        ]

    def first_rows(self, most: int) -> pd.DataFrame:
        """The interactions that the first usable rows of the file became."""
        table, network = self.edges.table, self.preferred.network
        top = table.at(self._rows.kept) if self._rows.kept is not None else table
        top, spelled = top.at(slice(20 * most)), self.preferred.respelled
        pairs = zip(top.texts(self.ends.source), top.texts(self.ends.target), strict=True)
        order: dict[frozenset[str], int] = {}
        for u, v in pairs:
            order.setdefault(frozenset((spelled.get(u, u), v)), len(order))
        names = list(frozenset().union(*order))
        rows = network[network["source"].isin(names) & network["target"].isin(names)]
        places = [
            order.get(frozenset(ends), -1)
            for ends in zip(rows["source"], rows["target"], strict=True)
        ]
        return (
            rows.assign(place=places)
            .query("place >= 0")
            .sort_values("place", kind="stable")
            .head(most)
            .drop(columns="place")
        )

    def _namings(self) -> Iterator[tuple[Ends, Merged]]:
        table = self.edges.table
        # Only a file of text cannot tell R's NA from a name, unless it quotes its names.
        na_is_missing = bool(table.delimiter) and not table.is_quoted
        for ends in self.edges.ends:
            sources, targets = table.cells(ends.source), table.cells(ends.target)
            merged = merge(sources, targets, self._rows, na_is_missing)
            if len(merged.network):
                yield ends, merged


def _edge_table(
    source: NetworkSource | Document,
    columns: Columns,
    minimum: float | str | None,
    dialect: Dialect,
) -> EdgeTable:
    if isinstance(source, nx.Graph):
        graph = Records(dict(source.nodes), list(source.edges(data=True)), source.is_directed())
        return graph_table(graph, "The network", columns, from_file=False)
    if isinstance(source, pd.DataFrame):
        return read_edge_list(frame_table(source, "The network"), columns, "sign")
    document = load(source, dialect)
    sieve = None if minimum is None else partial(evidence.confidence_sieve, columns, minimum)
    found = read_edges(document, columns, "sign", sieve)
    if isinstance(found, Listing):
        found = _records(found)
    if isinstance(found, Records):
        return graph_table(found, document.name, columns, from_file=True)
    return found


def _records(listing: Listing) -> Records:
    """Costs are no signs."""
    nodes, weights = listing.nodes, None if listing.has_costs else listing.weights
    values = repeat({}) if weights is None else ({"weight": w} for w in weights.tolist())
    edges = zip(listing.ends.tolist(), values, strict=False)
    return Records({v: {} for v in nodes}, [(nodes[u], nodes[v], data) for (u, v), data in edges])


def log_interactions(merged: Merged) -> None:
    network = merged.network
    signs = np.bincount(network["sign"] + 1, minlength=3)
    log.info(
        "  %s among %s: %s activating, %s inhibiting, %s unsigned",
        *(count(len(network), "interaction"), count(len(merged.genes), "gene")),
        *(f"{signs[sign + 1]:,}" for sign in (1, -1, 0)),
    )
    if "placeholder" in network and (assumed := int(network["placeholder"].sum())):
        log.info("  %s, assumed for lack of evidence", count(assumed, "placeholder sign"))


def _log_changes(merged: Merged) -> None:
    if merged.unnamed:
        log.warning("The network lost %s to an empty name or R's NA.", count(merged.unnamed, "row"))
    if merged.respelled:
        log.info(
            "  spelled %s as the targets are, such as %r for %r",
            *(count(len(merged.respelled), "regulator"), *min(merged.respelled.items())[::-1]),
        )
    if len(merged.loops):
        log.info("  dropped %s from the graph", count(len(merged.loops), "self-loop"))
    if merged.repeats:
        log.info("  merged %s", count(merged.repeats, "repeated interaction"))
    if merged.conflicts:
        log.info("  kept both signs for %s of genes", count(merged.conflicts, "pair"))
    if joined := list(filter(SEVERAL_GENES.search, merged.genes)):
        log.info(
            "  kept whole %s that may stand for several genes: %s",
            *(count(len(joined), "name"), sample(joined, 3)),
        )
