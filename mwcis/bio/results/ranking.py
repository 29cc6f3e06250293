"""The regulators of a study as a table, with the likeliest cause first."""

import numpy as np
import pandas as pd

from mwcis.bio.analysis import Module
from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values, is_ranked_list
from mwcis.bio.stats.linear_model import regulator_activities
from mwcis.bio.study.scoring.base import CHANGED_Z
from mwcis.bio.study.scoring.evidence import calls
from mwcis.bio.study.scoring.regulons import Regulons
from mwcis.bio.study.study import Study

# An analysis keeps the targets of so many regulators, beside those in its modules.
LIKELIEST = 10


def ranked_regulators(study: Study) -> pd.DataFrame | None:
    regulons, found = study.edges.regulons, study.evidence
    if regulons is None or found is None:
        return None
    change, model = study.change, regulator_activities(study, regulons)
    is_changed = np.abs(change) >= CHANGED_Z
    if is_ranked_list(study.table):  # Its numbers need not be z-values.
        is_changed = calls(change, study.measured) > 0
    has_changed = is_changed[regulons.targets]
    agrees = regulons.sign * found.direction[regulons.sources] * change[regulons.targets] > 0
    columns = {
        "evidence": found.strength,
        "direction": found.direction,
        "activity": model["activity"],
        "p_value": model["p_value"],
        "padj": np.nan,
        "targets": regulons.sizes.astype(int),
        "changed": regulons.total(has_changed).astype(int),
        "agreeing": regulons.total(has_changed & agrees).astype(int),
        "log2fc": study.by_gene(study.table["log2fc"]),
        "own_z": study.by_gene(study.z),
    }
    order = np.flatnonzero(regulons.ranked)
    order = order[np.argsort(-found.strength[order], kind="stable")]
    regulators = pd.DataFrame(columns, study.genes).iloc[order]
    p = regulators["p_value"].to_numpy()
    if study.measure == "list":
        # One listed gene among five targets is far from what a t-value assumes.
        from scipy.stats import hypergeom

        counts = study.measured.sum(), np.count_nonzero(change), regulators["targets"].to_numpy()
        p = np.asarray(hypergeom.sf(regulators["changed"].to_numpy() - 1, *counts))
    family = study.genes[order[_families(regulons, order)]]
    return regulators.assign(p_value=p, padj=adjusted_p_values(p), family=family)


def _families(regulons: Regulons, order: np.ndarray) -> np.ndarray:
    """For each regulator in this order, the place of the first one that is of its family.

    Two are of one family if each shares more than half of its targets with the other. The data
    can then hardly tell them apart.
    """
    from scipy.sparse import csr_array

    arcs = np.ones(len(regulons.sources), np.int32), (regulons.sources, regulons.targets)
    targets = csr_array(arcs, (len(regulons.measured),) * 2)[order]
    shared, sizes = (targets @ targets.T).tocoo(), regulons.sizes[order]
    alike = (2 * shared.data > np.maximum(sizes[shared.row], sizes[shared.col])) & (
        shared.col < shared.row
    )
    first = np.arange(len(order))
    for later, earlier in sorted(zip(shared.row[alike], shared.col[alike], strict=True)):
        if first[later] == later and first[earlier] == earlier:
            first[later] = earlier
    return first


def shown_targets(
    study: Study, regulators: pd.DataFrame, modules: list[Module]
) -> dict[str, list[str]]:
    regulons, genes = study.edges.regulons, study.genes
    assert regulons is not None
    leading = (gene for m in modules for gene in m.changes.index[m.changes["regulator"]])
    likeliest = regulators["family"].drop_duplicates()[:LIKELIEST]
    return {
        gene: genes[regulons.targets[regulons.sources == genes.get_loc(gene)]].tolist()
        for gene in (*likeliest, *leading)
    }
