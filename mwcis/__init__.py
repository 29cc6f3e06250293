"""Maximum-weight connected k-induced subgraphs, with a proof."""

from mwcis.decomposition import TreeDecomposition, tree_decomposition
from mwcis.errors import InfeasibleError, InputError, Interrupted, NoSolutionFound
from mwcis.ktree import TreeResult, k_cardinality_tree
from mwcis.relaxation import relaxation_bound
from mwcis.result import Result
from mwcis.solver import solve, sweep, top

__all__ = [
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "NoSolutionFound",
    "Result",
    "TreeDecomposition",
    "TreeResult",
    "k_cardinality_tree",
    "relaxation_bound",
    "solve",
    "sweep",
    "top",
    "tree_decomposition",
]
