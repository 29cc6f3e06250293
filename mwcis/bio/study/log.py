"""What became of the two inputs when they were joined, for the log."""

import numpy as np

from mwcis.bio.inputs.expression.tables.probes import is_ranked_list
from mwcis.bio.inputs.network.merge import Merged
from mwcis.bio.study.edges import holds_regulons
from mwcis.bio.study.scoring.base import CHANGED_Z
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS
from mwcis.bio.study.study import Study
from mwcis.errors import keyword
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

STRONGEST = 100


def log_study(study: Study, network: Merged) -> None:
    matched = len(set(network.genes).intersection(study.table.index.tolist()))
    if study.lists_hits:
        log.info("  took the table for a list of hits, and the network's other genes as unchanged")
    elif left_out := matched - int(study.measured.sum()):
        log.info("  %s without an adjusted p-value, taken as not measured", count(left_out, "gene"))
    if dropped := len(network.genes) - len(study.genes):
        log.info("  dropped %s that the table does not measure", count(dropped, "gene"))
    regulons = study.edges.regulons
    if regulons is not None:
        log.info(
            "  %s with at least %d measured targets, %s of them not measured",
            *(count(int(regulons.ranked.sum()), "regulator"), FEWEST_TARGETS),
            f"{(regulons.ranked & ~study.measured).sum():,}",
        )
        if regulons.of_cluster:
            log.info("  took the group for a cluster, so only its raised genes support a regulator")
    has_role = study.measured if regulons is None else study.measured | regulons.ranked
    if kept := int((~has_role).sum()):
        log.info("  kept %s as unchanged, to connect others", count(kept, "unmeasured gene"))
    log.info("  %s among them", count(len(study.edges.sign), "edge"))
    if regulons is None and (conflicts := int(study.edges.conflicting.sum())):
        log.info("  %s with both signs, kept at weight 0", count(conflicts, "edge"))
    uses_adjusted_p = study.entry.uses_adjusted_p
    if uses_adjusted_p and study.table["padj"].isna().all():
        log.info("  adjusted the p-values by Benjamini and Hochberg's method")
    if not uses_adjusted_p and study.table["p"].isna().all() and not is_ranked_list(study.table):
        log.warning(
            "The table has only adjusted p-values, which understate the changes. "
            "Add the raw p-values if you have them."
        )
    if (mixture := study.entry.mixture) is not None:
        log.info(
            "  %s score above 0, with p below %.3g",
            *(
                count(int((study.weights.sizes > study.weights.zero).sum()), "gene"),
                mixture.threshold,
            ),
        )
    if study.untested:
        log.warning("%s", study.untested)
    _log_strongest_outside(study)
    if regulons is None and holds_regulons(network):
        log.info(
            "This looks like a network of regulators and their targets. To name the regulator "
            "behind the changes, give %s.",
            keyword("scoring", "regulators"),
        )


def _log_strongest_outside(study: Study) -> None:
    sizes = np.abs(study.z.to_numpy())
    if len(sizes) <= 2 * STRONGEST:
        return
    is_strong = sizes >= max(np.partition(sizes, -STRONGEST)[-STRONGEST], CHANGED_Z)
    strongest = int(is_strong.sum())
    is_strong[study.places[study.places >= 0]] = False
    if (outside := np.flatnonzero(is_strong)).size:
        first = study.table.index[outside[np.argsort(-sizes[outside], kind="stable")[:4]]]
        log.info(
            "  %s of the table's %s strongest genes can be in no module, as the network lacks "
            "them: %s",
            *(f"{len(outside):,}", f"{strongest:,}", sample(first, 3)),
        )
