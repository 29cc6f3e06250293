"""The regulators of a study as a table, with the likeliest cause first."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from mwcis.bio.analysis import Module
from mwcis.bio.inputs.expression.probes import adjusted_p_values
from mwcis.bio.study.scoring.base import CHANGED_Z
from mwcis.bio.study.study import Study

# An analysis keeps the targets of so many regulators, beside those in its modules.
LIKELIEST = 10


def ranked_regulators(study: Study, is_list: bool) -> pd.DataFrame | None:
    regulons, found = study.edges.regulons, study.evidence
    if regulons is None or found is None:
        return None
    change, is_signed = study.change, regulons.is_signed
    # As decoupler does, the signed model takes all genes of the table for its background.
    table, network = study.z.to_numpy(), change[regulons.measured]
    if study.lists_hits:
        table = np.r_[table, np.zeros(np.count_nonzero(study.places < 0))]
    activity, enrichment = regulons.activity(change, table), regulons.enrichment(change, network)
    two_sided = 2 * stdtr(max(len(table) - 2, 1), -np.abs(activity))
    one_sided = stdtr(max(len(network) - 2, 1), -enrichment)
    of_target = change[regulons.targets]
    has_changed = np.abs(of_target) >= CHANGED_Z
    agrees = regulons.sign * found.direction[regulons.sources] * of_target > 0
    columns = {
        "evidence": found.total,
        "direction": found.direction,
        "activity": np.where(is_signed, activity, enrichment),
        "p_value": np.where(is_signed, two_sided, one_sided),
        "padj": np.nan,
        "targets": regulons.total(np.ones(len(agrees))).astype(int),
        "changed": regulons.total(has_changed).astype(int),
        "agreeing": regulons.total(has_changed & agrees).astype(int),
        "log2fc": study.by_gene(study.table["log2fc"]),
    }
    regulators = pd.DataFrame(columns, study.genes)[regulons.eligible]
    if is_list:  # One listed gene among five targets is far from what a t-value assumes.
        from scipy.stats import hypergeom

        counts = len(network), np.count_nonzero(network), regulators["targets"].to_numpy()
        regulators["p_value"] = hypergeom.sf(regulators["changed"].to_numpy() - 1, *counts)
    if len(regulators):
        regulators["padj"] = adjusted_p_values(regulators["p_value"].to_numpy())
    return regulators.sort_values("evidence", ascending=False, kind="stable")


def shown_targets(
    study: Study, regulators: pd.DataFrame, modules: list[Module]
) -> dict[str, list[str]]:
    regulons, genes = study.edges.regulons, study.genes
    assert regulons is not None
    leading = (gene for m in modules for gene in m.changes.index[m.changes["regulator"]])
    return {
        gene: sorted(genes[regulons.targets[regulons.sources == genes.get_loc(gene)]].tolist())
        for gene in (*regulators.index[:LIKELIEST], *leading)
    }
