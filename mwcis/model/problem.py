"""The problem that every method solves: checked once, and held as arrays."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mwcis.model import arguments, sizing
from mwcis.model._graph import Graph, joining_edges, spanning_tree, spread, widest_source
from mwcis.model._spanning import Spanner
from mwcis.model.arrays import IN, OUT, Arcs, Costs, Flags, Floats, Indices, Ways
from mwcis.model.budgets import CostLimit, read_budget
from mwcis.model.constraints import Constraints, LazyIndex, Overlap
from mwcis.model.convert import Weight, read_arcs, read_scores
from mwcis.model.folding import fold, fold_costs, with_opposites
from mwcis.model.labelled import is_labelled, scores_by_label
from mwcis.model.matrices import Listed, listed
from mwcis.model.meanings import check_more_is_better
from mwcis.model.sources import Appraisal, ArraySource, Choice, GraphSource, Source
from mwcis.model.stated import stated_problem
from mwcis.model.units import Unit, find_unit

OBJECTIVES = ("induced", "incident", "chosen")


@dataclass(frozen=True, eq=False)
class Problem:
    """Maximise scores plus induced weights over sets of `low` to `high` vertices.

    The graph is simple, and each edge is stored as two arcs: those of vertex v are
    `indptr[v]:indptr[v + 1]`. Loops are folded into `scores`, and so is the incident objective.
    Weights and scores are in multiples of `unit.size`. `ways` says in which directions an arc
    connects; it is `OUT | IN` throughout unless `rooted`. With `costs`, a set also pays for the
    cheapest tree that spans it, and no weight is negative. A `connected` set may have as many parts
    as `components`, and the tree is then a forest of no more trees.
    """

    source: Source
    indptr: Indices
    heads: Indices
    weights: Floats
    ways: Ways
    scores: Floats
    unit: Unit
    connected: bool
    rooted: bool
    included: Flags
    excluded: Flags
    roots: Flags
    components: int = 1
    budget: CostLimit | None = None
    low: int = 1
    high: int = 1
    overlaps: tuple[Overlap, ...] = ()
    # A root from which growth is sure to reach `low` vertices, overlap limits aside.
    safe_start: int = 0
    costs: Costs | None = None
    # Whether `low` and `high` rule out no connected set.
    any_size: bool = False
    # Whether a method may shrink the graph by reductions.
    presolve: bool = True

    @classmethod
    def from_networkx(
        cls,
        G: Any,
        *,
        objective: str | None = None,
        connected: bool = True,
        weight: Weight = "weight",
        score: Any = "score",
        include: Iterable[Hashable] = (),
        exclude: Iterable[Hashable] = (),
        rooted: bool = False,
        roots: Iterable[Hashable] | None = None,
        components: int = 1,
        budget: float | None = None,
        cost: Any = "cost",
    ) -> Self:
        """Check and convert the input. `sized` then makes it ready for a method.

        G may also be a sparse array or an igraph graph.
        """
        objective, terminals = stated_problem(G, objective)
        arguments.check_choice("objective", objective, OBJECTIVES)
        spoken_for = cost if budget is not None and isinstance(cost, str) else None
        if (given := listed(G, weight, score, spoken_for)) is None:
            arguments.check_graph(G)
        is_directed = G.is_directed() if given is None else given.is_directed
        arguments.check_connectivity(is_directed, connected, rooted, roots)
        labels = list(G) if given is None else given.labels
        index = LazyIndex(labels)
        constraints = Constraints.checked(
            index,
            connected=connected,
            rooted=rooted,
            include=include,
            terminals=terminals,
            exclude=exclude,
            roots=roots,
            components=components,
            budget=read_budget(G, labels, cost, budget),
        )
        source: Source
        if given is None:
            arcs, both_ways = read_arcs(G, weight), not is_directed
            if is_labelled(score):
                scores = scores_by_label(score, labels)
                source = GraphSource(G, labels, objective, weight, "score", scores)
            else:
                scores = read_scores(G, score, spoken_for)
                source = GraphSource(G, labels, objective, weight, score)
            simple = both_ways and not G.is_multigraph()
        else:
            source, arcs, scores = ArraySource(given, labels, objective), given.edges, given.scores
            simple = both_ways = given.both_ways
        check_more_is_better("weight", weight, arcs.weights)
        check_more_is_better("score", getattr(score, "name", score), scores)
        unit = find_unit(arcs.weights, scores)
        ways = np.full(len(arcs.tails), OUT if rooted else OUT | IN, np.uint8)
        if not both_ways:
            arcs, ways = with_opposites(arcs, ways)
        costs = None
        if objective == "chosen":  # A positive edge is always taken, and any other only to connect.
            costs = fold_costs(arcs, ways, len(scores), simple=simple) if connected else None
            arcs = arcs._replace(weights=np.maximum(arcs.weights, 0))
        folded = fold(
            *(arcs, ways, scores),
            incident=objective == "incident",
            simple=simple,
            negligible=unit.negligible,
        )
        problem = cls._measured(source, *folded, unit, constraints)
        if costs is None:
            return problem
        outward = unit.measure(costs.outward)
        return replace(
            problem, costs=Costs(outward, unit.measure(costs.inward) if rooted else outward)
        )

    @classmethod
    def from_edges(
        cls,
        labels: Sequence[Hashable],
        edges: Arcs,
        ways: Ways,
        scores: Floats,
        constraints: Constraints,
    ) -> Self:
        """From a simple graph of finite numbers, with each edge once and its ways from its tail."""
        if not constraints.rooted:
            ways = np.full_like(ways, OUT | IN)
        arcs, ways = with_opposites(edges, ways)
        order = np.argsort(arcs.tails.astype(np.int64) * len(labels) + arcs.heads)
        source = ArraySource(Listed(labels, edges, scores, is_directed=False), labels)
        unit = find_unit(arcs.weights, scores)
        return cls._measured(source, arcs.at(order), ways[order], scores, unit, constraints)

    @classmethod
    def _measured(
        cls,
        source: Source,
        arcs: Arcs,
        ways: Ways,
        scores: Floats,
        unit: Unit,
        constraints: Constraints,
    ) -> Self:
        indptr = np.bincount(arcs.tails + 1, minlength=len(scores) + 1).cumsum()
        weights, scores = unit.measure(arcs.weights), unit.measure(scores)
        return cls(
            source, indptr.astype(np.int32), arcs.heads, weights, ways, scores, unit, *constraints
        )

    @property
    def n(self) -> int:
        return len(self.scores)

    @property
    def has_side_limits(self) -> bool:
        """Whether it is a forest or has a budget, which only the search and its heuristics know."""
        return self.components > 1 or self.budget is not None

    @property
    def has_smallest_size(self) -> bool:
        """Whether `low` asks for more than the included vertices, or than one."""
        return self.low > 1 and self.low > int(self.included.sum())

    @property
    def tails(self) -> Indices:
        return np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.indptr))

    def edges(self) -> tuple[Indices, Indices, Floats]:
        """Each edge once, from its smaller end: tails, heads and weights."""
        tails = self.tails
        forward = tails < self.heads
        return tails[forward], self.heads[forward], self.weights[forward]

    @cached_property
    def potentials(self) -> Floats:
        """The most that each vertex can add if every edge is shared evenly between its ends."""
        has_arcs = self.indptr[:-1] < self.indptr[1:]
        potentials = self.scores.copy()
        positive = np.maximum(self.weights, 0)
        potentials[has_arcs] += np.add.reduceat(positive, self.indptr[:-1][has_arcs]) / 2
        return potentials

    def entry_costs(self) -> Floats:
        """The cheapest arc into each vertex, or 0 if it has none."""
        if self.costs is None:
            return np.zeros(self.n)
        cheapest, enters = np.full(self.n, np.inf), self.ways & IN > 0
        np.minimum.at(cheapest, self.tails[enters], self.costs.inward[enters])
        return np.where(cheapest < np.inf, cheapest, 0)

    def simple_bound(self) -> float:
        """No feasible set is worth more than its vertices' potentials, nor than a clique."""
        in_clique = self.scores + (self.high - 1) / 2 * self.weights.max(initial=0)
        potentials = np.minimum(self.potentials, in_clique)
        free = np.sort(potentials[~(self.included | self.excluded)])[::-1]
        fixed = int(self.included.sum())
        count = np.clip((free > 0).sum(), max(self.low - fixed, 0), self.high - fixed)
        bound = float(potentials[self.included].sum() + free[:count].sum())
        positive = self.high * float((potentials - np.minimum(self.scores, 0)).max())
        additions = self.high + int(np.diff(self.indptr).max())
        return bound + self.unit.tolerance.excess_error(additions, 2 * positive + abs(bound))

    def value_of(self, vertices: Indices) -> float:
        chosen = np.zeros(self.n, bool)
        chosen[vertices] = True
        terms = [self.scores[chosen]]
        if self.weights.any():
            tails, heads, weights = self.edges()
            terms.append(weights[chosen[tails] & chosen[heads]])
        if self.costs is not None:
            terms.append(-Spanner(Graph(self)).tree(vertices)[2])
        return math.fsum(np.concatenate(terms).tolist())

    def fault_of(self, vertices: Indices) -> str | None:
        """Why this is no feasible set, as a predicate; None if it is one."""
        chosen, labels = np.zeros(self.n, bool), self.source.labels
        chosen[vertices] = True
        if self.budget is not None and not self.budget.is_kept_by(vertices):
            return "costs more than the budget"
        if not self.low <= chosen.sum() == len(vertices) <= self.high:
            sizes = self.low if self.low == self.high else f"{self.low} to {self.high}"
            return f"has {len(vertices)} nodes, not {sizes}"
        if (missing := np.flatnonzero(self.included & ~chosen)).size:
            return f"lacks the included node {labels[missing[0]]!r}"
        if not len(self.roots_among(vertices)):
            if self.components > 1:
                return f"has more than {self.components} components"
            return (
                "has no allowed root that reaches all its nodes"
                if self.rooted
                else "is not connected"
            )
        if (barred := np.flatnonzero(self.excluded & chosen)).size:
            return f"holds the excluded node {labels[barred[0]]!r}"
        if any(chosen[overlap.vertices].sum() > overlap.limit for overlap in self.overlaps):
            return "overlaps too much with an earlier set"
        return None

    def appraise(self, vertices: Indices) -> tuple[Appraisal, int]:
        """A feasible set on the user's own numbers, and its best root."""
        root = int(self.roots_among(vertices)[0] if self.rooted else vertices[0])
        if self.source.objective != "chosen":
            return self.source.appraise(vertices), root
        outside = self.outside(vertices)
        order, parents = vertices[:0], vertices[:0]
        tails, heads = self.tails, self.heads
        is_free = (tails < heads) & ~outside[tails] & ~outside[heads]
        if self.costs is not None:
            order, parents, _ = Spanner(Graph(self)).tree(vertices)
            root = int(order[0])
        elif self.components > 1:
            joins = joining_edges(self.n, tails[is_free], heads[is_free])
            order, parents = heads[is_free][joins], tails[is_free][joins]
        elif self.connected:
            graph = self.indptr, self.heads, self.ways, outside.view(np.uint8)
            order, parents = vertices, spanning_tree(*graph, root)[vertices]
        tree = [(u, v) for u, v in zip(parents.tolist(), order.tolist(), strict=True) if u != v]
        # Rounding may have turned a tiny weight into 0, but never into a cost.
        if self.costs is not None:
            is_free &= (self.costs.outward == 0) | (self.costs.inward == 0)
        positive = list(zip(tails[is_free].tolist(), heads[is_free].tolist(), strict=True))
        return self.source.appraise(vertices, Choice(tree, positive, self.rooted)), root

    def in_user_unit(self, value: float, bound: float) -> tuple[float, float]:
        return value * self.unit.size, bound * self.unit.size

    def overlaps_by_vertex(self) -> tuple[Indices, Indices, Indices]:
        """The overlap limits that each vertex counts towards, as CSR; then the limits."""
        indptr = np.zeros(self.n + 1, np.int32)
        if not self.overlaps:
            return indptr, indptr[:0], indptr[:0]
        members = [overlap.vertices for overlap in self.overlaps]
        vertices = np.concatenate(members)
        ids = np.repeat(np.arange(len(members), dtype=np.int32), list(map(len, members)))
        np.cumsum(np.bincount(vertices, minlength=self.n), out=indptr[1:])
        limits = np.array([overlap.limit for overlap in self.overlaps], np.int32)
        return indptr, ids[np.argsort(vertices, kind="stable")], limits

    def sized(self, low: int, high: int) -> "Problem":
        """The problem for these sizes, without the vertices that no feasible set can hold."""
        return sizing.sized(self, low, high)

    def reweighted(self, weights: Floats, scores: Floats) -> Self:
        """The same arrays and constraints with other numbers, in the user's unit.

        `weights` follows `heads`, and is equal on the two arcs of an edge. The source no longer
        matches, so the new problem can answer questions but cannot give a `Result`.
        """
        unit = find_unit(weights, scores)
        return replace(self, weights=unit.measure(weights), scores=unit.measure(scores), unit=unit)

    def with_graph(
        self, edges: Arcs, costs: Floats | None, scores: Floats, included: Flags
    ) -> "Problem":
        """A connected problem on another undirected graph, whose numbers are in this unit."""
        n = len(scores)
        arcs, ways = with_opposites(edges, np.full(len(edges.tails), OUT | IN, np.uint8))
        order = np.argsort(arcs.tails, kind="stable")
        indptr = np.searchsorted(arcs.tails[order], np.arange(n + 1)).astype(np.int32)
        both = None if costs is None else np.r_[costs, costs][order]
        return Problem(
            ArraySource(Listed(range(n), edges, scores, is_directed=False), range(n)),
            *(indptr, arcs.heads[order], arcs.weights[order], ways, scores, self.unit),
            **Constraints(True, False, included, np.zeros(n, bool), np.ones(n, bool))._asdict(),
            costs=None if both is None else Costs(both, both),
        )

    def without_directions(self) -> Self:
        """Each of its sets is worth at least as much there."""
        costs, ways = self.costs, self.ways
        if costs is not None:
            each = (
                np.where(ways & way, part, np.inf)
                for way, part in zip((OUT, IN), costs, strict=True)
            )
            least = np.minimum(*each)
            costs = Costs(least, least)
        both, roots = np.full_like(ways, OUT | IN), np.ones(self.n, bool)
        return replace(self, rooted=False, ways=both, roots=roots, costs=costs, any_size=False)

    def undirected_twin(self) -> "Problem | None":
        """The same sets at the same values without directions, if those make no difference.

        Where every arc has its opposite at the same cost, each vertex of a connected set is as good
        a root as any other. So the set only has to hold an allowed root.
        """
        if not self.rooted or (self.ways != OUT | IN).any():
            return None
        if self.costs is not None and not np.array_equal(*self.costs):
            return None
        roots, included = self.roots & ~self.excluded, self.included
        if roots.sum() == 1:
            included = included | roots
        elif not ((roots & included).any() or (roots | self.excluded).all()):
            return None
        if included.sum() > self.high:
            return None
        return replace(self.without_directions(), included=included).sized(self.low, self.high)

    def widest_rooted_part(self, vertices: Indices) -> tuple[Indices, int]:
        """The most of these that one allowed root reaches among them, and that root."""
        outside = self.outside(vertices)
        graph = self.indptr, self.heads, self.ways, outside.view(np.uint8)
        root, _ = widest_source(*graph, vertices[self.roots[vertices]], len(vertices))
        root = self.safe_start if root < 0 else root
        outside[root] = False
        reached = self.reached_from(np.array([root]), OUT, outside) >= 0
        return np.flatnonzero(reached).astype(np.int32), root

    def apart_from(self, vertices: Indices, max_overlap: int) -> Self:
        """The problem for sets that share at most so many of these, included ones aside."""
        vertices = vertices[~self.included[vertices]]
        # Sharing every vertex would let the same set come back.
        if (limit := min(max_overlap, len(vertices) - 1)) > 0:
            return replace(self, overlaps=(*self.overlaps, Overlap(vertices, limit)))
        excluded = self.excluded.copy()
        excluded[vertices] = True
        return replace(self, excluded=excluded)

    def restricted(self, kept: Flags) -> Self:
        """The problem on the kept vertices, in their order. They must hold the included ones."""
        renamed, tails = (np.cumsum(kept) - 1).astype(np.int32), self.tails
        arcs = kept[tails] & kept[self.heads]
        indptr = np.searchsorted(renamed[tails[arcs]], np.arange(kept.sum() + 1)).astype(np.int32)
        overlaps = (Overlap(renamed[o.vertices[kept[o.vertices]]], o.limit) for o in self.overlaps)
        return replace(
            self,
            source=self.source._replace(labels=list(compress(self.source.labels, kept))),
            indptr=indptr,
            heads=renamed[self.heads[arcs]],
            weights=self.weights[arcs],
            ways=self.ways[arcs],
            scores=self.scores[kept],
            included=self.included[kept],
            excluded=self.excluded[kept],
            roots=self.roots[kept],
            overlaps=tuple(overlaps),
            budget=self.budget and self.budget._replace(costs=self.budget.costs[kept]),
            costs=self.costs and self.costs.at(arcs),
            safe_start=max(int(renamed[self.safe_start]), 0),
        )

    def outside(self, vertices: Indices) -> Flags:
        flags = np.ones(self.n, bool)
        flags[vertices] = False
        return flags

    def reached_from(self, sources: NDArray[np.integer], way: int, blocked: Flags) -> Indices:
        """For each vertex, the first of `sources` that reaches it along `way`, or -1."""
        graph = self.indptr, self.heads, self.ways, blocked.view(np.uint8)
        return spread(*graph, sources.astype(np.int32), way)

    def roots_among(self, vertices: Indices) -> Indices:
        """The allowed roots that reach all of `vertices` inside the set, if it has to connect."""
        if not self.connected:
            return vertices
        outside = self.outside(vertices)
        origins = self.reached_from(vertices, OUT, outside)[vertices]
        if not self.rooted:  # Any vertex is the root of its part.
            return vertices if (origins == vertices).sum() <= self.components else vertices[:0]
        # If any vertex reaches all others, so does the one that began the last traversal.
        last = vertices[origins == vertices][-1:]
        if (self.reached_from(last, OUT, outside)[vertices] < 0).any():
            return vertices[:0]
        reaching = self.reached_from(last, IN, outside)[vertices] >= 0
        return vertices[reaching & self.roots[vertices]]
