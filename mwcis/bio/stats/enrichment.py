"""Which known gene sets a module is rich in.

Its genes were chosen for being connected, as those of a pathway are. So this describes a module,
and is no second test of it.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values
from mwcis.bio.inputs.resources.collections import Collection
from mwcis.bio.inputs.resources.set_names import readable

# Of a public set's genes in the universe. A larger set names nothing, as "Metabolism" shows.
SMALLEST_SET, LARGEST_SET = 5, 500
# A term needs four of a module's genes, or a quarter of a small module, but never fewer than two.
ENOUGH_GENES, ENOUGH_SHARE, FEWEST_GENES = 4, 0.25, 2
MOST_TERMS = 200
# Two terms are near duplicates if this share of their genes in the module is common to both.
ALIKE = 0.5
COLUMNS = {
    "name": str,
    "collection": str,
    "genes": object,
    "size": int,
    "p_value": float,
    "padj": float,
    "group": str,
    "id": str,
}


class Enrichment:
    """One-sided hypergeometric tests, adjusted over the sets of all collections."""

    def __init__(self, collections: Sequence[Collection], universe: frozenset[str]) -> None:
        self.universe = universe
        self.terms = [
            (readable(name) if collection.is_public else name, name, collection.name, members)
            for collection in collections
            for name, genes in collection.sets.items()
            if (members := genes & universe)
            and (not collection.is_public or SMALLEST_SET <= len(members) <= LARGEST_SET)
        ]

    def of(self, module: frozenset[str]) -> pd.DataFrame:
        """The terms that hold enough of its genes, best first."""
        from scipy.stats import hypergeom

        genes = module & self.universe
        rows = [
            {"name": name, "id": key, "collection": collection, "genes": sorted(members & genes)}
            for name, key, collection, members in self.terms
        ]
        sizes = np.array([len(members) for *_, members in self.terms], int)
        shared = np.array([len(row["genes"]) for row in rows], int)
        p, hit = np.ones(len(rows)), shared > 0
        p[hit] = hypergeom.sf(shared[hit] - 1, len(self.universe), sizes[hit], len(genes))
        terms = pd.DataFrame(rows, columns=list(COLUMNS))
        terms = terms.assign(size=sizes, p_value=p, padj=adjusted_p_values(p) if len(p) else p)
        enough = max(FEWEST_GENES, min(ENOUGH_GENES, math.ceil(ENOUGH_SHARE * len(module))))
        terms = terms[shared >= enough].sort_values(["p_value", "name"]).head(MOST_TERMS)
        groups = _groups(terms["name"].tolist(), terms["genes"].tolist())
        return terms.assign(group=groups).astype(COLUMNS).reset_index(drop=True)


def _groups(names: list[str], genes: list[list[str]]) -> list[str]:
    """For each term, the best one that it nearly duplicates, or else itself."""
    leaders: list[tuple[str, set[str]]] = []
    groups = []
    for name, own in zip(names, map(set, genes), strict=True):
        alike = (n for n, other in leaders if len(own & other) >= ALIKE * len(own | other))
        if (leader := next(alike, None)) is None:
            leaders.append((name, own))
        groups.append(leader or name)
    return groups
