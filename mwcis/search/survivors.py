"""The vertices that the search's first bounds leave, for a method that goes on from there."""

import math

import numpy as np

from mwcis._heur import LocalSearch
from mwcis.model.arrays import Flags
from mwcis.model.problem import Problem
from mwcis.search.cutoffs import below_every_set
from mwcis.search.tree._tree import Tree


def survivors(problem: Problem, local_search: LocalSearch) -> tuple[Flags, float]:
    """Flag the best set so far, and each vertex that the bounds allow in a better one; and a bound.

    Each vertex is tried once as the root, and no deeper. If the stop comes first, all survive.
    """
    tree = Tree(local_search, below_every_set(problem))
    if (kept := tree.survivors()) is None:
        return np.ones(problem.n, bool), math.inf
    if local_search.best.vertices is not None:
        kept[local_search.best.vertices] = True
    return kept, tree.bound
