"""A network and a table, joined as arrays that can be weighed again for each shuffle."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.probes import has_directions
from mwcis.bio.inputs.expression.samples import Samples
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.inputs.resources.catalog import NETWORKS
from mwcis.bio.study.edges import edges_among, regulators_of, regulons_among
from mwcis.bio.study.priors import Priors
from mwcis.bio.study.scoring.base import (
    DEFAULT_FDR,
    Edges,
    Scoring,
    Weights,
    strong_change,
    z_scores,
)
from mwcis.bio.study.scoring.regulators import Evidence, evidence, is_prominent, statistic
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import column_keyword
from mwcis.model.arguments import ANY_SIZE
from mwcis.model.arrays import Arcs, Flags, Floats, Indices, Ways
from mwcis.model.problem import Constraints, Problem
from mwcis.result import Result


@dataclass(frozen=True, eq=False)
class Study:
    """Genes are numbered by name, so that nothing depends on the order of a file."""

    scoring: str
    # Its entry in the table of scorings, fitted to this study if it needs that.
    entry: Scoring
    genes: pd.Index
    table: pd.DataFrame
    # Each gene's row in the table, or -1.
    places: np.ndarray
    measured: Flags
    # 1 or -1 where the user has stated a gene's activity, which then stands in for its change.
    stated: np.ndarray
    edges: Edges
    # The directions in which some interaction leads along an edge, as seen from its tail.
    ways: Ways
    constraints: Constraints
    sizes: tuple[int, int]
    samples: Samples | None
    has_only_hits: bool
    # Whether the genes that such a table lacks count as unchanged.
    lists_hits: bool

    @cached_property
    def z(self) -> pd.Series:
        """Of all genes of the table, whatever the scoring."""
        return z_scores(self.table)

    @cached_property
    def change(self) -> Floats:
        return self.change_by(self.table)

    @cached_property
    def weights(self) -> Weights:
        return self.weigh(self.change, self.edges)

    @cached_property
    def evidence(self) -> Evidence | None:
        regulons = self.edges.regulons
        return None if regulons is None else evidence(self.with_stated(self.change)[0], regulons)

    @cached_property
    def is_regulator(self) -> Flags:
        """Flags the genes that score as regulators, and not by their own change."""
        if self.evidence is None:
            return np.zeros(len(self.genes), bool)
        return is_prominent(*self.with_stated(self.change), self.evidence)

    @cached_property
    def problem(self) -> Problem:
        """It is not yet `sized`."""
        sizes, zero, weights = self.weights
        genes, edges = self.genes.tolist(), Arcs(self.edges.tails, self.edges.heads, weights)
        return Problem.from_edges(genes, edges, self.ways, sizes - zero, self.constraints)

    def change_by(self, table: pd.DataFrame) -> Floats:
        """Each gene's signed change by this table; 0 if it has none."""
        change = self.by_gene(self.entry.change(table))
        return np.where(self.measured & ~np.isnan(change), change, 0.0)

    def by_gene(self, column: pd.Series) -> Floats:
        """The numbers of the study's genes, and NaN for those that the column lacks."""
        is_own = column.index.equals(self.table.index)
        places = self.places if is_own else column.index.get_indexer(self.genes)
        return np.append(column.to_numpy(float), np.nan)[places]

    def weigh(self, change: Floats, edges: Edges) -> Weights:
        return self.entry.weigh(*self.with_stated(change), edges)

    def with_stated(self, change: Floats) -> tuple[Floats, float]:
        """The changes, in which a stated activity counts as a strong one; and that size."""
        strong = strong_change(change[self.measured])
        return np.where(self.stated, self.stated * strong, change), strong

    def statistic(self, change: Floats, regulons: Regulons) -> Floats:
        return statistic(*self.with_stated(change), regulons)

    def rows(self) -> pd.DataFrame:
        """By gene: log2fc, p, padj and score."""
        sizes, zero, _ = self.weights
        numbers = {name: self.by_gene(self.table[name]) for name in ("log2fc", "p", "padj")}
        return pd.DataFrame(numbers | {"score": sizes - zero}, self.genes)

    def graph(self) -> nx.Graph:
        graph: nx.Graph = nx.Graph()
        graph.add_nodes_from(self.rows().to_dict("index").items())
        weights = self.weights.edges + 0.0  # This turns -0.0 into 0.0.
        columns = (
            self.genes[self.edges.tails],
            self.genes[self.edges.heads],
            weights,
            self.edges.sign,
        )
        for u, v, weight, sign in zip(*(column.tolist() for column in columns), strict=True):
            graph.add_edge(u, v, weight=weight, sign=sign)
        return graph


class Solution(NamedTuple):
    """A set that the solver found in a study."""

    study: Study
    result: Result

    @property
    def vertices(self) -> Indices:
        return self.result._vertices

    @property
    def own_vertices(self) -> Indices:
        """Those that the user did not put into every module."""
        return self.vertices[~self.study.constraints.included[self.vertices]]

    @property
    def leader(self) -> int | None:
        """Its likeliest regulator."""
        study, regulators = self.study, self.vertices[self.study.is_regulator[self.vertices]]
        if study.evidence is None or not len(regulators):
            return None
        return int(regulators[study.evidence.total[regulators].argmax()])

    @property
    def statistic(self) -> float:
        """What the shuffles are compared with."""
        study, leader = self.study, self.leader
        if (regulons := study.edges.regulons) is None:
            return self.result.value
        return 0.0 if leader is None else float(study.statistic(study.change, regulons)[leader])


def join_study(
    inputs: Inputs,
    scoring: str | None,
    fdr: float | None,
    priors: Priors,
    sizes: tuple[int, int] = ANY_SIZE,
    *,
    rooted: bool = False,
    keep_unmeasured: bool = False,
    is_too_short: bool = False,
) -> Study:
    """The network's measured genes, with the included genes and the roots even if they are not.

    A scoring of regulators keeps those too, whether or not they are measured. A table of hits
    alone is taken for a list under such a scoring, on a named network, or if it `is_too_short` for
    a module of its own genes.
    """
    network, table = inputs.network, inputs.table
    if scoring is None:
        scoring = NETWORKS[inputs.network_name].scoring if inputs.network_name else "consistent"
    _check_directions(scoring, table)
    entry = _fitted(scoring, inputs, fdr or DEFAULT_FDR)
    lists_hits = inputs.has_only_hits and bool(
        entry.uses_regulons or inputs.network_name or is_too_short
    )
    place = {gene: i for i, gene in enumerate(table.index.tolist())}
    has_change = entry.change(table).notna().tolist()
    if not (usable := [g for g in network.genes if g in place and has_change[place[g]]]):
        raise InputError(
            "No gene of the network has an adjusted p-value, which this scoring needs. "
            "Choose the scoring 'consistent', which uses the raw ones."
        )
    usable = network.genes if lists_hits else usable
    regulators = regulators_of(network, usable) if entry.uses_regulons else set()
    others = regulators.union(
        network.genes if keep_unmeasured else (), priors.include, priors.roots
    )
    names = sorted([*usable, *others.difference(usable)])
    genes, places = pd.Index(names, name="gene"), np.array([place.get(g, -1) for g in names])
    measured = np.array([*has_change, False])[places] | lists_hits
    stated = np.array([priors.roots.get(gene, 0) for gene in names])
    edges, ways = edges_among(names, network)
    if regulators:
        eligible = genes.isin(regulators.difference(priors.exclude))
        regulons = regulons_among(names, network, edges, measured, eligible)
        edges = edges._replace(
            regulons=regulons._replace(sign=regulons.sign * has_directions(table))
        )
    index: dict[Hashable, int] = {gene: v for v, gene in enumerate(names)}
    constraints = Constraints.checked(
        index,
        rooted=rooted or bool(priors.roots),
        include=priors.include,
        exclude=[gene for gene in priors.exclude if gene in index],
        roots=list(priors.roots) or None,
    )
    low, high = sizes
    return Study(
        *(scoring, entry, genes, table, places, measured, stated, edges, ways, constraints),
        sizes=(low, min(high, max(low, len(names)))),
        samples=inputs.samples,
        has_only_hits=inputs.has_only_hits,
        lists_hits=lists_hits,
    )


def _fitted(scoring: str, inputs: Inputs, fdr: float) -> Scoring:
    if (entry := SCORINGS[scoring]).fitted is None:
        return entry
    if inputs.has_only_hits:
        raise InputError(
            f"The scoring {scoring!r} fits the p-values of all tested genes, and the table seems "
            f"to hold only significant ones. Give all genes, or {keyword('scoring', 'nodes')}."
        )
    return entry.fitted(inputs.table, fdr)


def _check_directions(scoring: str, table: pd.DataFrame) -> None:
    entry = SCORINGS[scoring]
    if entry.uses_signs and not entry.uses_regulons and not has_directions(table):
        raise InputError(
            f"The scoring {scoring!r} needs each gene's direction, and the data have no log2 fold "
            f"change column. Give {keyword('scoring', 'regulators')} or "
            f"{keyword('scoring', 'nodes')}, which do without; or name that column with "
            f"{column_keyword(log2fc='NAME')}."
        )
