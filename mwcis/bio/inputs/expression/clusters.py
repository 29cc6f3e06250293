"""Whether groups are clusters, each known by what it has, or the conditions of an experiment."""

import re
from collections.abc import Sequence

import numpy as np

from mwcis.bio.inputs.expression.matrices.controls import control_among

CLUSTER_TITLE = re.compile(r"leiden|louvain|cluster|cell.?type|snn.res|annotation|lineage", re.I)
CONDITION_TITLE = re.compile(
    r"condition|treat|stim|disease|diagnos|status|genotype|perturb|drug|dose|time|day|\bage|sex"
    r"|sample|donor|patient|subject|individual|replicate|batch|orig.ident",
    re.I,
)
# Among many labels, a word such as "normal" is more likely part of a cell type's name.
MOST_CONDITIONS = 5
# A cluster's number, and the naive cells of a lineage.
NO_CONTROL = re.compile(r"\d+|.*na[iï]ve.+|.+na[iï]ve.*", re.I)
STRONGEST, FEWEST_TO_JUDGE = 20, 5


def are_clusters(title: str, labels: Sequence[str]) -> bool:
    """By a column's title, or else by its labels. Two groups are more often conditions."""
    if CLUSTER_TITLE.search(title):
        return True
    return len(labels) > 2 and not CONDITION_TITLE.search(title) and not name_a_control(labels)


def name_a_control(labels: Sequence[str]) -> bool:
    control = control_among(labels) if 2 <= len(labels) <= MOST_CONDITIONS else None
    return control is not None and not NO_CONTROL.fullmatch(control)


def share_a_control(genes: np.ndarray, changes: np.ndarray, groups: int) -> bool:
    """Whether the strongest genes move alike in all groups, which none can against the rest.

    Each row of a table has its gene's number and its change.
    """
    changes = np.nan_to_num(changes, posinf=0, neginf=0)
    shared = np.flatnonzero(np.bincount(genes) == groups)
    strongest = shared[np.argsort(-np.bincount(genes, np.abs(changes))[shared])[:STRONGEST]]
    is_unanimous = np.abs(np.bincount(genes, np.sign(changes))[strongest]) == groups
    return groups > 1 and len(strongest) >= FEWEST_TO_JUDGE and bool(is_unanimous.mean() > 0.5)
