"""Tree decompositions: the min-fill heuristic, nice form, and the check of a user's own."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from mwcis.errors import InputError, Interrupted, interruptible
from mwcis.model import arguments
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.runtime.stop import UNLIMITED, Stop
from mwcis.treewidth._nice import nice_form
from mwcis.treewidth._treedec import MinFill

Bag = frozenset[Hashable]


@dataclass(frozen=True, eq=False, repr=False)
class TreeDecomposition:
    """Bags of nodes, arranged in a tree.

    Attributes
    ----------
    bags : list of frozensets
    parent : list
        The index of each bag's parent, and None at the root.
    kinds : list of str, or None
        After `nice`, for each bag: "leaf", "introduce", "forget" or "join".
    """

    bags: list[Bag]
    parent: list[int | None]
    kinds: list[str] | None = None

    @property
    def width(self) -> int:
        return max(map(len, self.bags)) - 1

    def nice(self) -> "TreeDecomposition":
        """The same width in the form of Definition 4.3 of the paper. Children come first."""
        bags, parent = list(map(frozenset, self.bags)), list(self.parent)
        return TreeDecomposition(*nice_form(bags, parent, _top_down(bags, parent)))

    def __repr__(self) -> str:
        return f"<TreeDecomposition: {len(self.bags)} bags, width {self.width}>"


def tree_decomposition(G: nx.Graph) -> TreeDecomposition:
    """Decompose a graph by the min-fill heuristic. Its width can exceed the treewidth.

    Directions, loops and weights play no part. Separate components hang from one root.

    Examples
    --------
    >>> tree_decomposition(nx.cycle_graph(5))
    <TreeDecomposition: 3 bags, width 2>
    """
    with interruptible():
        problem, stop = Problem.from_networkx(G, weight=0, score=None), Stop()
        with stop.watching(lambda: (0, 0)):
            eliminator = MinFill(problem.n, *problem.edges()[:2], stop.counter)
            eliminator.run(problem.n, UNLIMITED)
        if stop.interrupted:
            raise Interrupted
        return _from_elimination(eliminator, problem.source.labels)


def _from_elimination(eliminator: MinFill, labels: Sequence[Hashable]) -> TreeDecomposition:
    order, (indptr, later) = eliminator.order, eliminator.later_neighbours()
    counts, rank = np.diff(indptr), np.argsort(order)
    above = np.full(len(order), order[-1])
    above[counts > 0] = order[np.minimum.reduceat(rank[later], indptr[:-1][counts > 0])]
    names, starts, sizes = [labels[v] for v in later.tolist()], indptr.tolist(), counts.tolist()
    bags: list[Bag] = []
    bag_of, parents = [-1] * len(order), above.tolist()
    for v in order.tolist():
        if bag_of[v] < 0:
            bag_of[v] = len(bags)
            bags.append(frozenset([labels[v], *names[starts[v] : starts[v + 1]]]))
        # Then the parent's bag lies inside this one, and needs no node of its own.
        if sizes[v] > sizes[parents[v]] and bag_of[parents[v]] < 0:
            bag_of[parents[v]] = bag_of[v]
    parent: list[int | None] = [None] * len(bags)
    for v, up in enumerate(parents):
        if bag_of[v] != bag_of[up]:
            parent[bag_of[v]] = bag_of[up]
    return TreeDecomposition(bags, parent)


def _top_down(bags: list[Bag], parent: list[Any]) -> list[int]:
    if len(bags) != len(parent):
        raise _not_a_tree(f"it has {len(bags)} bags and {len(parent)} parents")
    children: list[list[int]] = [[] for _ in parent]
    order = [t for t, up in enumerate(parent) if up is None]
    if len(order) != 1:
        raise _not_a_tree(f"{len(order)} bags have the parent None, and exactly one must")
    for t, up in enumerate(parent):
        if isinstance(up, int | Integral) and 0 <= int(up) < len(parent):
            children[int(up)].append(t)
        elif up is not None:
            raise _not_a_tree(f"the parent of bag {t} is {up!r}, which is not the index of a bag")
    for t in order:
        order += children[t]
    if len(order) < len(parent):
        lost = min(set(range(len(parent))) - set(order))
        raise _not_a_tree(f"the parents of bag {lost} run in a cycle")
    return order


def _not_a_tree(reason: str) -> InputError:
    return InputError(f"The decomposition is not a tree: {reason}. {_REMEDY}")


_REMEDY = "Correct it, or use mwcis.tree_decomposition(G)."


def elimination_order(decomposition: Any, problem: Problem) -> tuple[Indices, int]:
    """Check a user's decomposition. Return an order that is no wider, and its width."""
    try:
        bags, parent = list(map(frozenset, decomposition.bags)), list(decomposition.parent)
    except (AttributeError, TypeError):
        raise InputError(
            "decomposition needs .bags, a list of sets of nodes, and .parent, a list of indices; "
            f"it is a {type(decomposition).__name__}. Pass mwcis.TreeDecomposition(bags, parent)."
        ) from None
    labels = problem.source.labels
    index, order = {label: v for v, label in enumerate(labels)}, []
    highest: dict[int, int] = {}
    for t in _top_down(bags, parent):
        arriving = bags[t] if parent[t] is None else bags[t] - bags[parent[t]]
        for v in sorted(_indices(arriving, index, t)):
            if v in highest:
                raise InputError(
                    f"The decomposition lacks coherence: node {labels[v]!r} is in bags "
                    f"{highest[v]} and {t}, but not in every bag between them. {_REMEDY}"
                )
            highest[v] = t
            order.append(v)
    for v in (v for v in range(problem.n) if v not in highest):
        raise InputError(
            f"The decomposition lacks node coverage: {labels[v]!r} is in no bag. {_REMEDY}"
        )
    # Two subtrees meet only if one holds the other's top.
    for u, v in zip(*(ends.tolist() for ends in problem.edges()[:2]), strict=True):
        if labels[u] not in bags[highest[v]] and labels[v] not in bags[highest[u]]:
            raise InputError(
                f"The decomposition lacks edge coverage: no bag holds both {labels[u]!r} and "
                f"{labels[v]!r}. {_REMEDY}"
            )
    return np.array(order[::-1], np.int32), max(map(len, bags)) - 1


def _indices(nodes: Bag, index: dict[Hashable, int], bag: int) -> Iterator[int]:
    for node in nodes:
        if node not in index:
            raise InputError(
                f"Bag {bag} of the decomposition holds {node!r}, which is not a node of the graph."
                f"{arguments.suggestion(node, index)} {_REMEDY}"
            )
        yield index[node]
