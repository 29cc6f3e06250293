"""Maximum-weight connected k-induced subgraphs, with a proof."""

from mwcis.errors import InfeasibleError, InputError, Interrupted, NoSolutionFound

__all__ = ["InfeasibleError", "InputError", "Interrupted", "NoSolutionFound"]
