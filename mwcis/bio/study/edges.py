"""A network's interactions among the genes of a study: as edges, and as regulons."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mwcis.bio.inputs.network.merge import Merged
from mwcis.bio.study.scoring.base import Edges
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS, Regulons, trust
from mwcis.errors import InputError, keyword
from mwcis.model.arrays import IN, OUT, Flags, Floats, Ways

FEWEST_REGULONS = 20


def edges_among(genes: list[str], merged: Merged) -> tuple[Edges, Ways]:
    network, (sources, targets) = merged.network, merged.ends_among(genes)
    inside = (sources >= 0) & (targets >= 0)
    sources, targets = sources[inside], targets[inside]
    signs, directed = network["sign"].to_numpy()[inside], network["directed"].to_numpy(bool)[inside]
    codes = np.minimum(sources, targets) * len(genes) + np.maximum(sources, targets)
    pairs, pair_of = np.unique(codes, return_inverse=True)

    def any_row(rows: Flags) -> Flags:
        return np.bincount(pair_of[rows], minlength=len(pairs)) > 0

    tails, heads = (ends.astype(np.int32) for ends in np.divmod(pairs, len(genes)))
    activates, inhibits = any_row(signs > 0), any_row(signs < 0)
    sign, degree = activates.astype(int) - inhibits, np.bincount(np.r_[tails, heads])
    edges = Edges(
        tails, heads, sign, activates & inhibits, np.maximum(degree[tails], degree[heads])
    )
    forward, backward = (any_row(~directed | way) for way in (sources < targets, sources > targets))
    return edges, (OUT * forward + IN * backward).astype(np.uint8)


def _arcs(network: Merged) -> np.ndarray:
    """The distinct directed pairs, as a row of sources and one of targets."""
    sources, targets = network.ends[:, network.network["directed"].to_numpy(bool)]
    # The network's rows are sorted, so equal pairs are neighbours.
    is_first = np.diff(sources * len(network.genes) + targets, prepend=-1) > 0
    return np.array([sources[is_first], targets[is_first]])


def holds_regulons(network: Merged) -> bool:
    """In CollecTRI a sixth of the genes act on others, and in a signalling network most do."""
    targets = np.bincount(_arcs(network)[0], minlength=1)
    is_directed = 2 * targets.sum() > len(network.network)
    has_regulons = (targets >= FEWEST_TARGETS).sum() >= FEWEST_REGULONS
    return bool(is_directed and has_regulons and 3 * np.count_nonzero(targets) < len(network.genes))


def regulators_of(network: Merged, measured: list[str]) -> set[str]:
    sources, targets = _arcs(network)
    if not len(sources):
        raise InputError(
            "The scoring 'regulators' needs to know which gene acts on which, and the network has "
            "no directions. Use a network of regulators and targets, such as CollecTRI, or give "
            f"{keyword('scoring', 'nodes')}."
        )
    known = set(measured)
    is_measured = np.array([gene in known for gene in network.genes])
    enough = np.flatnonzero(np.bincount(sources, is_measured[targets]) >= FEWEST_TARGETS)
    if not len(enough):
        raise InputError(
            f"The scoring 'regulators' needs a gene with {FEWEST_TARGETS} measured targets, and "
            "the network has none. Give all tested genes and a larger network, or "
            f"{keyword('scoring', 'nodes')}."
        )
    return {network.genes[i] for i in enough}


def regulons_among(
    genes: list[str],
    merged: Merged,
    edges: Edges,
    has_direction: Flags,
    measured: Flags,
    ranked: Flags,
    candidates: Flags,
    stated: np.ndarray,
) -> Regulons:
    n, (sources, targets) = len(genes), merged.ends_among(genes)
    kept = merged.network["directed"].to_numpy(bool) & (sources >= 0) & (targets >= 0)
    kept &= measured[targets]
    pairs, pair_of = np.unique(sources[kept] * n + targets[kept], return_inverse=True)
    # A pair has at most one row of each sign.
    signs = merged.network["sign"].to_numpy()[kept] * has_direction[targets[kept]]
    sign = np.bincount(pair_of, signs).astype(int)
    papers, rivals = np.bincount(pair_of, _papers(merged)[kept]), np.empty(len(pairs))
    rivals[pair_of] = np.bincount(_arcs(merged)[1])[merged.ends[1, kept]]
    sources, targets = np.divmod(pairs, n)
    unordered = np.minimum(sources, targets) * n + np.maximum(sources, targets)
    edge = np.searchsorted(edges.tails.astype(np.int64) * n + edges.heads, unordered)
    arcs = sources, targets, sign, trust(papers, rivals, sign), edge
    return Regulons(*arcs, measured, ranked, candidates, stated)


def _papers(merged: Merged) -> Floats:
    """By row. A paper counts once in all, shared among the rows that cite it.

    A paper on one interaction has tested it, and one that lists hundreds has screened for them.
    A row that cites none counts as a typical one.
    """
    cited = pc.split_pattern(pa.array(merged.network["references"].tolist(), pa.string()), ";")
    papers, rows = cited.flatten(), pc.list_parent_indices(cited).to_numpy()
    is_paper = pc.binary_length(papers).to_numpy() > 0
    codes = pc.dictionary_encode(papers).indices.to_numpy()[is_paper]
    shares = np.bincount(rows[is_paper], 1 / np.bincount(codes)[codes], len(cited))
    return np.where(shares > 0, shares, np.median(shares[shares > 0]) if len(codes) else 1.0)
