"""A network and the user's data: read once, and then brought to the same names."""

import os
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import pandas as pd

from mwcis.bio.inputs.cell_comparisons import CellComparison
from mwcis.bio.inputs.expression.cells.by_cell import STATISTIC, CellRanking
from mwcis.bio.inputs.expression.gene_lists import GeneList, with_unlisted
from mwcis.bio.inputs.expression.matrices.samples import Samples
from mwcis.bio.inputs.expression.tables.probes import one_row_each
from mwcis.bio.inputs.expression.tables.results import Results, is_hit_list
from mwcis.bio.inputs.genes import identifiers
from mwcis.bio.inputs.genes.id_map import IdMap
from mwcis.bio.inputs.genes.organisms import Organism
from mwcis.bio.inputs.matching import NameSources, log_match, match_names
from mwcis.bio.inputs.measurements import Comparisons, Measured, StudySource, read_comparisons
from mwcis.bio.inputs.network.merge import Merged
from mwcis.bio.inputs.network.read import ROLES as NETWORK_ROLES
from mwcis.bio.inputs.network.read import Network, NetworkSource
from mwcis.bio.inputs.options import ReadOptions
from mwcis.bio.inputs.resources.cache import Cache, Source
from mwcis.bio.inputs.resources.catalog import (
    NETWORK_FOR_EXPRESSION,
    NETWORK_FOR_OTHERS,
    NETWORKS,
)
from mwcis.bio.inputs.resources.collections import Collection, default_collections, read_collection
from mwcis.bio.inputs.resources.library import Library
from mwcis.bio.inputs.resources.networks import named_network, network_name, own_network
from mwcis.errors import InputError
from mwcis.formats.wording import column_keyword
from mwcis.model.arguments import suggestion
from mwcis.notes import logger

log = logger(__name__)

# A less preferred kind of identifier is used only if it matches this many times as many genes.
CLEARLY_BETTER = 1.1


class Files(NamedTuple):
    """All that one call reads, still under each file's own names."""

    comparisons: Comparisons
    # The network under each kind of identifier that it has, the preferred first.
    networks: list[tuple[str, Merged]]
    network_name: str | None
    gene_sets: tuple[Collection, ...]
    name_sources: NameSources


class Inputs(NamedTuple):
    """One comparison and its network, in the same names.

    The table keeps all its genes, since an adjustment of p-values needs them. `names` leads from
    the table's own names to the new ones. With a matrix of samples, the table is `samples.table()`.
    """

    network: Merged
    table: pd.DataFrame
    names: dict[str, str]
    samples: Samples | None
    # As in `Results`; or "list".
    measure: str
    # Whether the table was cut down to its significant genes.
    has_only_hits: bool
    gene_sets: tuple[Collection, ...]
    # The network's name if it has one, and what was taken from the cache.
    network_name: str | None
    organism: Organism | None
    sources: tuple[Source, ...]
    # The case and the control, and how each gene was compared, where that was done here.
    comparison: tuple[str, str] | None = None
    gene_test: str | None = None
    # Whether a cluster is compared with the rest.
    is_cluster: bool = False
    # Why there can be no p-value.
    untested: str | None = None

    def genes_among(self, names: set[str], among: list[str] | None = None) -> dict[str, str]:
        """The gene for each of these names that has one, or that the table calls so.

        It is one `among` the given genes, or else one of the network.
        """
        genes = set(self.network.genes if among is None else among)
        renamed = {name: self.names[name] for name in names - genes if name in self.names}
        direct = identifiers.pair_up(names - renamed.keys(), genes)
        return direct | {name: gene for name, gene in renamed.items() if gene in genes}


class NetworkChoice(NamedTuple):
    name: str | None  # None for the user's own network.
    organism: Organism | None


class SharedInputs:
    """What all tables of a call use: the network, the gene sets, and the sources of names."""

    def __init__(self, network: NetworkSource | None, options: ReadOptions, progress: bool) -> None:
        self.network, self.options, self.library = network, options, Library(Cache(progress))
        self.id_map = None if options.id_map is None else IdMap(options.id_map, options.dialect)

    def network_for(self, comparisons: Comparisons) -> NetworkChoice:
        name = _default_network(comparisons) if self.network is None else network_name(self.network)
        if self.options.species is None and name:
            return NetworkChoice(name, _recognise_organism(comparisons, self.id_map, self.library))
        return NetworkChoice(name, self.options.species)

    def files(self, comparisons: Comparisons, choice: NetworkChoice) -> Files:
        (name, organism), options, library = choice, self.options, self.library
        networks = _read_networks(self.network, name, options, organism, library)
        if options.gene_sets is not None:
            genes = {gene for _, each in networks for gene in each.genes}
            genes.update(*_namings(comparisons))
            sets = tuple(read_collection(s, organism, library, genes) for s in options.gene_sets)
        else:
            sets = default_collections(organism, library) if name and organism else ()
        return Files(comparisons, networks, name, sets, NameSources(self.id_map, organism, library))


def read_inputs(network: NetworkSource, table: StudySource, options: ReadOptions) -> Inputs:
    files = read_files(network, table, options)
    return match_inputs(files, *files.comparisons)


def read_files(
    network: NetworkSource | None,
    table: StudySource,
    options: ReadOptions,
    *,
    every: bool = False,
    progress: bool = False,
) -> Files:
    """With `every`, all comparisons of the table, and otherwise the one that the options name."""
    check_standard_input(options, network, table)
    comparisons = read_comparisons(table, options, every)
    shared = SharedInputs(network, options, progress)
    return shared.files(comparisons, shared.network_for(comparisons))


def match_inputs(files: Files, comparison: str) -> Inputs:
    """By the kinds of identifier that the network and the data share."""
    if isinstance(measured := files.comparisons[comparison], InputError):
        raise measured
    network, naming = _best_namings(files, measured)
    identifiers.warn_of_dates(network.genes, "The network")
    data, names = _in_names_of(network, measured.by_gene(naming), files.name_sources)
    table, samples = (data.table(), data) if isinstance(data, Samples) else (data, None)
    measure = measured.measure if isinstance(measured, Results) else "log2fc"
    if isinstance(measured, GeneList):
        others = network.genes if measured.background is None else ()
        table, measure = with_unlisted(table, others), "list"
    comparison_made, gene_test = _comparison_made(measured, samples)
    return Inputs(
        network=network,
        table=table,
        names=names,
        samples=samples,
        measure=measure,
        has_only_hits=samples is None and is_hit_list(table),
        gene_sets=files.gene_sets,
        network_name=files.network_name,
        organism=files.name_sources.organism,
        sources=tuple(files.name_sources.library.cache.sources.values()),
        comparison=comparison_made,
        gene_test=gene_test,
        is_cluster=isinstance(measured, Results | CellComparison) and measured.is_cluster,
        untested=measured.untested if isinstance(measured, CellComparison) else None,
    )


def _comparison_made(
    measured: Measured, samples: Samples | None
) -> tuple[tuple[str, str] | None, str | None]:
    if samples is not None:
        return (samples.case, samples.control), samples.test_name
    if isinstance(measured, CellComparison) and isinstance(measured.data, CellRanking):
        return measured.data.groups, STATISTIC
    return None, None


def _default_network(comparisons: Comparisons) -> str:
    for measured in comparisons.values():
        if isinstance(measured, Results) and (study := measured.selection.layout.study):
            log.info(
                "Chose the network %s: the table is of %s, which shows no regulator's activity",
                *(NETWORK_FOR_OTHERS, study),
            )
            return NETWORK_FOR_OTHERS
    return NETWORK_FOR_EXPRESSION


def _namings(comparisons: Comparisons) -> list[set[str]]:
    """The names in each column of genes, over all comparisons."""
    namings: dict[str, set[str]] = {}
    for measured in comparisons.values():
        if not isinstance(measured, InputError):
            for title, names in measured.namings.items():
                namings.setdefault(title, set()).update(names)
    return list(namings.values())


def _recognise_organism(
    comparisons: Comparisons, id_map: IdMap | None, library: Library
) -> Organism:
    place = next(each.name for each in comparisons.values() if not isinstance(each, InputError))
    mapped = [set(column) for column in id_map.columns] if id_map else []
    organism = library.recognise(_namings(comparisons), mapped, place)
    log.info("Took the genes for those of the %s", organism.name)
    return organism


def _read_networks(
    source: NetworkSource | None,
    name: str | None,
    options: ReadOptions,
    organism: Organism | None,
    library: Library,
) -> list[tuple[str, Merged]]:
    columns, least = options.columns_for(NETWORK_ROLES), options.min_confidence
    if name and organism:
        if columns:
            raise InputError(
                f"{column_keyword(**columns)} is for a network in a file, and {name} is a name. "
                "Leave it out."
            )
        return [("", named_network(name, organism, least, library))]
    assert source is not None
    check_not_misspelt(source, list(NETWORKS))
    network = Network(source, columns, least, options.dialect)
    network.log_summary()
    if organism is None:
        return network.namings()
    return [("", own_network(network.preferred, organism, library))]


def _best_namings(files: Files, measured: Measured) -> tuple[Merged, str]:
    choices = list(product(files.networks, measured.namings))
    best, most = choices[0], 0
    for choice in choices if len(choices) > 1 else ():
        (_, network), naming = choice
        own, genes = set(measured.namings[naming]), set(network.genes)
        if (matched := match_names(own, genes, files.name_sources).matched) > CLEARLY_BETTER * most:
            best, most = choice, matched
    (description, network), naming = best
    if network is not files.networks[0][1]:
        log.info("  named the genes by %s instead, to match the table", description)
    return network, naming


def _in_names_of(
    network: Merged, data: pd.DataFrame | Samples, sources: NameSources
) -> tuple[pd.DataFrame | Samples, dict[str, str]]:
    index = data.genes if isinstance(data, Samples) else data.index
    own, genes = set(index.tolist()), set(network.genes)
    match = match_names(own, genes, sources)
    log_match(match, own, genes, sources)
    names, dropped = match.names, match.dropped
    if not dropped and all(old == new for old, new in names.items()):
        return data, names
    if isinstance(data, Samples):
        return data.renamed(names, dropped), names
    rows = data.drop(index=list(dropped))
    renamed = [names.get(name, name) for name in rows.index.tolist()]
    return one_row_each(rows.reset_index().assign(gene=renamed)), names


def check_standard_input(options: ReadOptions, *sources: object) -> None:
    if options.paths_with(*sources).count("-") > 1:
        raise InputError("Standard input can be read only once. Give '-' for one file at most.")


def check_not_misspelt(source: object, names: Sequence[str]) -> None:
    """A bare word is a file or one of the names."""
    is_word = isinstance(source, str) and source.replace("-", "").isalpha()
    if is_word and not os.path.exists(word := str(source)) and word.lower() not in names:
        raise InputError(
            f"Cannot read {word}: it is neither a file nor a known name."
            f"{suggestion(word, names)} Give a file, or one of {', '.join(names)}."
        )
