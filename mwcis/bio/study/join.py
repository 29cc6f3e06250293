"""Which genes of a network and its data take part in a study."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.tables.probes import has_directions
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.inputs.resources.catalog import NETWORKS
from mwcis.bio.study.edges import edges_among, regulators_of, regulons_among
from mwcis.bio.study.priors import Priors
from mwcis.bio.study.scoring.base import DEFAULT_FDR, Scoring, lacks_direction
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.bio.study.study import Study
from mwcis.errors import InputError, keyword
from mwcis.formats.wording import column_keyword
from mwcis.model.arguments import ANY_SIZE
from mwcis.model.constraints import Constraints


def join_study(
    inputs: Inputs,
    scoring: str | None,
    fdr: float | None,
    priors: Priors,
    sizes: tuple[int, int] = ANY_SIZE,
    *,
    rooted: bool = False,
    keep_unmeasured: bool = False,
    is_too_short: bool = False,
) -> Study:
    """The network's measured genes, with the included genes and the roots even if they are not.

    A scoring of regulators keeps those too, whether or not they are measured. A table of hits
    alone is taken for a list under such a scoring, on a named network, or if it `is_too_short` for
    a module of its own genes.
    """
    network, table = inputs.network, inputs.table
    if scoring is None:
        scoring = NETWORKS[inputs.network_name].scoring if inputs.network_name else "consistent"
    _check_directions(scoring, table)
    entry = _fitted(scoring, inputs, fdr or DEFAULT_FDR)
    lists_hits = inputs.has_only_hits and bool(
        entry.uses_regulons or inputs.network_name or is_too_short
    )
    place = {gene: i for i, gene in enumerate(table.index.tolist())}
    changes = entry.change(table).to_numpy(float)
    has_change = (~np.isnan(changes)).tolist()
    if not (usable := [g for g in network.genes if g in place and has_change[place[g]]]):
        raise InputError(
            "No gene of the network has an adjusted p-value, which this scoring needs. "
            "Choose the scoring 'consistent', which uses the raw ones."
        )
    usable = network.genes if lists_hits else usable
    regulators = regulators_of(network, usable) if entry.uses_regulons else set()
    others = regulators.union(
        network.genes if keep_unmeasured else (), priors.include, priors.roots
    )
    names = sorted([*usable, *others.difference(usable)])
    genes, places = pd.Index(names, name="gene"), np.array([place.get(g, -1) for g in names])
    measured = np.array([*has_change, False])[places] | lists_hits
    stated = np.array([priors.roots.get(gene, 0) for gene in names])
    index: dict[Hashable, int] = {gene: v for v, gene in enumerate(names)}
    constraints = Constraints.checked(
        index,
        rooted=rooted or bool(priors.roots),
        include=priors.include,
        exclude=[gene for gene in priors.exclude if gene in index],
        roots=list(priors.roots) or None,
    )
    edges, ways = edges_among(names, network)
    if regulators:
        ranked = genes.isin(regulators.union(priors.roots)) & ~constraints.excluded
        if not (candidates := ranked & constraints.roots).any():
            raise InputError(f"Every regulator is excluded. Give {keyword('exclude')} fewer genes.")
        is_signed = ~np.append(lacks_direction(table), not has_directions(table))[places]
        flags = is_signed, measured, ranked, candidates, stated
        regulons = regulons_among(names, network, edges, *flags)
        edges = edges._replace(regulons=replace(regulons, of_cluster=inputs.is_cluster))
    return Study(
        scoring=scoring,
        entry=entry,
        genes=genes,
        table=table,
        samples=inputs.samples,
        places=places,
        measured=measured,
        change=np.nan_to_num(np.append(changes, 0)[places]),
        stated=stated,
        edges=edges,
        ways=ways,
        loops=network.loop_signs(names),
        constraints=constraints,
        asked_sizes=sizes,
        measure=inputs.measure,
        has_only_hits=inputs.has_only_hits,
        untested=inputs.untested,
        lists_hits=lists_hits,
    )


def _fitted(scoring: str, inputs: Inputs, fdr: float) -> Scoring:
    if (entry := SCORINGS[scoring]).fitted is None:
        return entry
    if inputs.has_only_hits:
        raise InputError(
            f"The scoring {scoring!r} fits the p-values of all tested genes, and the table seems "
            f"to hold only significant ones. Give all genes, or {keyword('scoring', 'nodes')}."
        )
    return entry.fitted(inputs.table, fdr)


def _check_directions(scoring: str, table: pd.DataFrame) -> None:
    entry = SCORINGS[scoring]
    if entry.uses_signs and not entry.uses_regulons and not has_directions(table):
        raise InputError(
            f"The scoring {scoring!r} needs each gene's direction, and the data have no log2 fold "
            f"change column. Give {keyword('scoring', 'regulators')} or "
            f"{keyword('scoring', 'nodes')}, which do without; or name that column with "
            f"{column_keyword(log2fc='NAME')}."
        )
