"""A named network, or the user's own, in an organism's current symbols."""

import math
import os
from collections.abc import Collection

import numpy as np
import pyarrow as pa

from mwcis.bio.inputs.genes.identifiers import examples
from mwcis.bio.inputs.genes.organisms import HUMAN, Organism
from mwcis.bio.inputs.network.evidence import string_threshold
from mwcis.bio.inputs.network.merge import Merged
from mwcis.bio.inputs.network.read import log_interactions
from mwcis.bio.inputs.network.rename import Interactions, renamed
from mwcis.bio.inputs.resources.catalog import GENE_TABLES, NETWORKS, Resource
from mwcis.bio.inputs.resources.library import Library
from mwcis.errors import InputError, keyword
from mwcis.formats.tables.column import Column, Words
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)


def network_name(source: object) -> str | None:
    """The name, if the source is one. A file of that name comes first."""
    is_name = isinstance(source, str) and source.lower() in NETWORKS
    return str(source).lower() if is_name and not os.path.isfile(str(source)) else None


def named_network(
    name: str, organism: Organism, min_confidence: float | str | None, library: Library
) -> Merged:
    entry = NETWORKS[name]
    origin = HUMAN if isinstance(entry.resource, Resource) else organism
    if organism != origin and organism not in GENE_TABLES:
        raise InputError(
            f"The network {name} is for human and mouse, not for {organism.name}. "
            "Choose the network string or string-physical, or give a file. To match the symbols "
            f"to those of human or mouse all the same, name that with {keyword('organism')}."
        )
    if entry.min_confidence is None and min_confidence is not None:
        raise InputError(
            f"The network {name} has no scores. Leave out {keyword('min_confidence')}."
        )
    least = None
    if entry.min_confidence is not None:
        least = _threshold(entry.min_confidence if min_confidence is None else min_confidence)
    table = library.cache.load(entry.of(organism))
    limit = "" if least is None else f", with a score of {least:g} or more"
    title = f"Network {name} for {organism.name}: {entry.description}{limit}"
    rows = Interactions.of(table.to_pandas()) if least is None else _confident(table, least)
    return _in_symbols(rows, origin, organism, library, entry.complexes, title)


def own_network(network: Merged, organism: Organism, library: Library) -> Merged:
    """A name that the gene table lacks stays as it is, since the user's table may have it too."""
    origin = library.origin_of(network.genes, organism)
    title = f"The network in the current symbols of the {organism.name}:"
    rows = Interactions.of(network.with_loops())
    return _in_symbols(rows, origin, organism, library, None, title)


def _threshold(minimum: float | str) -> float:
    if math.isnan(least := string_threshold(minimum)):
        raise InputError(
            f"STRING's scores are numbers, so {minimum!r} does not apply. "
            f"Give {keyword('min_confidence')} a number such as 0.7 or 700."
        )
    return least


def _confident(links: pa.Table, least: float) -> Interactions:
    kept = links["score"].to_numpy() >= least
    if not kept.any():
        raise InputError(
            f"The network has no score of {least:g} or more. "
            f"Give a lower {keyword('min_confidence')}."
        )
    sources, targets = (
        Column(end.indices.to_numpy()[kept], Words(end.dictionary))
        for end in (links[name].combine_chunks() for name in ("source", "target"))
    )
    nothing = np.zeros(len(sources.codes), np.int8)
    return Interactions(sources, targets, nothing, nothing.astype(bool))


def _in_symbols(
    rows: Interactions,
    origin: Organism,
    organism: Organism,
    library: Library,
    kept_unknown: Collection[str] | None,
    title: str,
) -> Merged:
    names = {*rows.sources.counts(), *rows.targets.counts()}
    found = library.translate(names.difference(kept_unknown or ()), origin, organism)
    unknown = names - found.symbols.keys() - found.ambiguous - found.without_ortholog
    kept = unknown if kept_unknown is None else unknown.intersection(kept_unknown)
    network = renamed(rows, found.symbols | {name: [name] for name in kept}, found.namesakes)
    log.info("%s", title)
    if origin != organism:
        several = sum(len(symbols) > 1 for symbols in found.symbols.values())
        log.info(
            "  took %s from %s to their %s orthologs, %s of them to several",
            *(count(len(found.symbols), "gene"), origin.name, organism.name, f"{several:,}"),
        )
    elif changed := sum(found.symbols[name] != [name] for name in found.symbols):
        log.info("  gave %s the current symbol", count(changed, "gene"))
    dropped = {
        "without an ortholog": found.without_ortholog,
        "that can mean several genes": found.ambiguous,
        "of no known gene": unknown - kept,
    }
    for reason, lost in dropped.items():
        if lost:
            log.info(
                "  dropped %s %s, such as %s", count(len(lost), "name"), reason, examples(lost)
            )
    if not len(network.network):
        raise InputError(
            f"The network has no interaction between genes of {organism.name}: its names are "
            f"like {examples(names)}. Check {keyword('organism')}."
        )
    log_interactions(network)
    return network
