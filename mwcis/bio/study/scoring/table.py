"""The table of scorings. A new one is a file, and a line here."""

from mwcis.bio.study.scoring import bionet, consistent, ggea, nodes, regulators
from mwcis.bio.study.scoring.base import Scoring

SCORINGS: dict[str, Scoring] = {
    "consistent": consistent.CONSISTENT,
    "ggea": ggea.GGEA,
    "nodes": nodes.NODES,
    "regulators": regulators.REGULATORS,
    "bionet": bionet.BIONET,
}
