"""A network and a table, joined as arrays that can be weighed again for each shuffle."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import networkx as nx
import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.matrices.samples import Samples
from mwcis.bio.study.scoring.base import Edges, Scoring, Weights, strong_change, z_scores
from mwcis.bio.study.scoring.evidence import Evidence, evidence
from mwcis.bio.study.scoring.regulators import prominence
from mwcis.errors import InfeasibleError
from mwcis.model.arrays import Arcs, Flags, Floats, Indices, Ways
from mwcis.model.constraints import Constraints
from mwcis.model.problem import Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Genes are numbered by name, so that nothing depends on the order of a file."""

    scoring: str
    # Its entry in the table of scorings, fitted to this study if it needs that.
    entry: Scoring
    genes: pd.Index
    table: pd.DataFrame
    samples: Samples | None
    # Each gene's row in the table, or -1.
    places: np.ndarray
    measured: Flags
    # Each gene's signed change; 0 if it has none.
    change: Floats
    # 1 or -1 where the user has stated a gene's activity, which then stands in for its change.
    stated: np.ndarray
    edges: Edges
    # The directions in which some interaction leads along an edge, as seen from its tail.
    ways: Ways
    # The sign with which each gene acts on itself, or 0.
    loops: np.ndarray
    constraints: Constraints
    asked_sizes: tuple[int, int]
    # As in `Inputs`.
    measure: str
    has_only_hits: bool
    untested: str | None = None
    # Whether the genes that such a table lacks count as unchanged.
    lists_hits: bool
    # Each earlier module, and how many genes the next one may share with it.
    earlier: tuple[tuple[Indices, int], ...] = ()
    # Drawn data keep the real study's zero. Their own would hide that it has more strong genes.
    zero: float | None = None

    @cached_property
    def z(self) -> pd.Series:
        """Of all genes of the table, whatever the scoring."""
        return z_scores(self.table)

    @cached_property
    def weights(self) -> Weights:
        weights = self.entry.weigh(*self.with_stated(self.change), self.edges)
        return weights if self.zero is None else weights._replace(zero=self.zero)

    @cached_property
    def evidence(self) -> Evidence | None:
        regulons = self.edges.regulons
        return None if regulons is None else evidence(self.with_stated(self.change)[0], regulons)

    @cached_property
    def is_regulator(self) -> Flags:
        """Flags the genes that stand in a module by their targets, and not by their own change."""
        if self.evidence is None or self.edges.regulons is None:
            return np.zeros(len(self.genes), bool)
        return prominence(self.evidence, self.edges.regulons) > 0

    @cached_property
    def problem(self) -> Problem:
        """Under the user's constraints alone. It is not yet `sized`."""
        sizes, zero, weights = self.weights
        genes, edges = self.genes.tolist(), Arcs(self.edges.tails, self.edges.heads, weights)
        problem = Problem.from_edges(genes, edges, self.ways, sizes - zero, self.constraints)
        for vertices, max_overlap in self.earlier:
            problem = problem.apart_from(vertices, max_overlap)
        return problem

    @cached_property
    def led_problem(self) -> Problem:
        """With the likeliest regulator in every set, under a scoring that has one."""
        if self.evidence is None:
            return self.problem
        included = self.problem.included.copy()
        included[self.evidence.leader] = True
        return replace(self.problem, included=included)

    @cached_property
    def sizes(self) -> tuple[int, int]:
        """Those asked for, unless the leader's part of the network is too small for them."""
        low, high = self.asked_sizes
        sizes, led = (low, min(high, max(low, len(self.genes)))), self.led_problem
        if self.evidence is None or has_room(led, sizes) or not has_room(self.problem, sizes):
            return sizes
        smaller = range(int(led.included.sum()), low)
        fitting = bisect_left(smaller, True, key=lambda k: not has_room(led, (k, k)))
        return (smaller[fitting - 1],) * 2 if fitting else sizes

    def with_data(self, change: Floats, edges: Edges) -> Self:
        return replace(self, change=change, edges=edges, zero=self.weights.zero)

    def after(self, vertices: Indices, max_overlap: int) -> Self:
        """The study in which to look for the next module.

        The next regulator is judged without the last one's targets, or it would tell the same
        story again. Raises `InfeasibleError` if there can be no next module.
        """
        if not len(own := vertices[~self.constraints.included[vertices]]):
            raise InfeasibleError("Every gene of the module is an included one.")
        later = replace(self, earlier=(*self.earlier, (own, max_overlap)), zero=self.weights.zero)
        if (regulons := self.edges.regulons) is None or self.evidence is None:
            return later
        rest = regulons.without(self.evidence.leader, own)
        if not rest.candidates.any():
            if max_overlap or self.constraints.included[self.evidence.leader]:
                return later
            raise InfeasibleError("No regulator is left.")
        edges, change = self.edges._replace(regulons=rest), self.change * rest.measured
        return replace(later, measured=rest.measured, change=change, edges=edges)

    def change_by(self, table: pd.DataFrame) -> Floats:
        """Each gene's signed change by another table of the same genes."""
        change = self.by_gene(self.entry.change(table))
        return np.where(self.measured & ~np.isnan(change), change, 0.0)

    def by_gene(self, column: pd.Series) -> Floats:
        """The numbers of the study's genes, and NaN for those that the column lacks."""
        is_own = column.index.equals(self.table.index)
        places = self.places if is_own else column.index.get_indexer(self.genes)
        return np.append(column.to_numpy(float), np.nan)[places]

    def with_stated(self, change: Floats) -> tuple[Floats, float]:
        """The changes, in which a stated activity counts as a strong one; and that size."""
        strong = strong_change(change[self.measured])
        return np.where(self.stated, self.stated * strong, change), strong

    def rows(self) -> pd.DataFrame:
        """By gene: log2fc, p, padj and score."""
        sizes, zero, _ = self.weights
        numbers = {name: self.by_gene(self.table[name]) for name in ("log2fc", "p", "padj")}
        return pd.DataFrame(numbers | {"score": sizes - zero}, self.genes)

    def graph(self) -> nx.Graph:
        graph: nx.Graph = nx.Graph()
        graph.add_nodes_from(self.rows().to_dict("index").items())
        weights = self.weights.edges + 0.0  # This turns -0.0 into 0.0.
        ends = self.genes[self.edges.tails], self.genes[self.edges.heads]
        columns = (column.tolist() for column in (*ends, weights, self.edges.sign))
        for u, v, weight, sign in zip(*columns, strict=True):
            graph.add_edge(u, v, weight=weight, sign=sign)
        return graph


def has_room(problem: Problem, sizes: tuple[int, int]) -> bool:
    try:
        problem.sized(*sizes)
    except InfeasibleError:
        return False
    return True
