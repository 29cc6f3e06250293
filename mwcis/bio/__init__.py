"""Find deregulated modules in a signed gene network, from a differential expression table.

The data go one way: `Files`, `Inputs`, `Study`, `Solution`, `Analysis`. `pipeline.py` shows how.
"""

from mwcis.bio.activity.api import activities
from mwcis.bio.analysis import Analyses, Analysis, Module
from mwcis.bio.api import find_all, find_modules, score_network
from mwcis.bio.inputs.expression.tables.results import read_expression
from mwcis.bio.inputs.network.read import read_network
from mwcis.bio.results.serialization import load

__all__ = [
    "Analyses",
    "Analysis",
    "Module",
    "activities",
    "find_all",
    "find_modules",
    "load",
    "read_expression",
    "read_network",
    "score_network",
]
