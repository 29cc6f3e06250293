"""Each gene set's activity in the whole table.

There is no p-value. The genes of a set are correlated, so one that takes them for independent is
far too small.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from mwcis.bio.inputs.expression.tables.probes import has_directions
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.inputs.resources.set_names import readable
from mwcis.bio.stats.enrichment import LARGEST_SET
from mwcis.bio.stats.linear_model import gene_statistic, regress_rows
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS
from mwcis.bio.study.study import Study

COLUMNS = {"name": str, "id": str, "collection": str, "size": int}


def ranked_pathways(study: Study, inputs: Inputs) -> pd.DataFrame | None:
    """The strongest first. Without directions, those whose genes have changed most."""
    if not inputs.gene_sets:
        return None
    statistic = _statistic(study)
    genes = statistic.index.tolist()
    place = {gene: i for i, gene in enumerate(genes)}
    rows, targets = [], []
    for collection in inputs.gene_sets:
        matched = inputs.genes_among(set().union(*collection.sets.values()), genes)
        places = {name: place[gene] for name, gene in matched.items()}
        for key, names in collection.sets.items():
            members = {places[name] for name in names if name in places}
            is_too_large = collection.is_public and len(members) > LARGEST_SET
            if len(members) >= FEWEST_TARGETS and not is_too_large:
                name = readable(key) if collection.is_public else key
                rows.append((name, key, collection.name, len(members)))
                targets += sorted(members)
    sets = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    arcs = np.ones(len(targets)), targets, np.r_[0, sets["size"].cumsum()]
    weights = sparse.csr_array(arcs, (len(sets), len(genes)))
    (activity,) = np.nan_to_num(regress_rows(statistic.to_numpy()[None], weights, FEWEST_TARGETS))
    is_signed = has_directions(study.table)
    sets = sets.assign(activity=activity, direction=np.sign(activity).astype(int) * is_signed)
    strength = np.abs(activity) if is_signed else activity
    return sets.iloc[np.lexsort((sets["id"], -strength))].reset_index(drop=True)


def _statistic(study: Study) -> pd.Series:
    """Of every gene that takes part. Hits are set against the network's other genes."""
    statistic = gene_statistic(study.table)
    if study.lists_hits or study.measure == "list":
        statistic = statistic.reindex(study.genes[study.measured]).fillna(0)
    return statistic.dropna() if has_directions(study.table) else statistic.dropna().abs()
