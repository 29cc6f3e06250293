"""Maximum-weight connected k-induced subgraphs, with a proof."""

from mwcis.api import solve, sweep, top
from mwcis.errors import InfeasibleError, InputError, Interrupted, NoSolutionFound
from mwcis.ilp.export import write_model
from mwcis.ilp.relaxation import relaxation_bound
from mwcis.ktree import k_cardinality_tree
from mwcis.prizes import pcst
from mwcis.reading import read_graph
from mwcis.result import Result, TreeResult
from mwcis.steiner import steiner_tree
from mwcis.treewidth.decomposition import TreeDecomposition, tree_decomposition

__version__ = "0.2.0"

__all__ = [
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "NoSolutionFound",
    "Result",
    "TreeDecomposition",
    "TreeResult",
    "k_cardinality_tree",
    "pcst",
    "read_graph",
    "relaxation_bound",
    "solve",
    "steiner_tree",
    "sweep",
    "top",
    "tree_decomposition",
    "write_model",
]
