"""Maximum-weight connected k-induced subgraphs, with a proof."""

from mwcis.errors import InfeasibleError, InputError, Interrupted, NoSolutionFound
from mwcis.result import Result
from mwcis.solver import solve, sweep, top

__all__ = [
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "NoSolutionFound",
    "Result",
    "solve",
    "sweep",
    "top",
]
