"""Find deregulated modules in a signed gene network, from a differential expression table.

The data goes one way: `Inputs`, `Study`, `Problem`, `Result`, `Analysis`. It may import `solver`,
`formats` and all below them.
"""

from mwcis.bio.api import find_all, find_modules, score_network
from mwcis.bio.inputs.expression.results import read_expression
from mwcis.bio.inputs.network.read import read_network
from mwcis.bio.results.serialization import load

__all__ = ["find_all", "find_modules", "load", "read_expression", "read_network", "score_network"]
