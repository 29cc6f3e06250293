"""A network and the user's data, read once and brought to the same names."""

import os
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import pandas as pd

from mwcis.bio.inputs.expression.columns import fit_as_results
from mwcis.bio.inputs.expression.gene_lists import GeneList, with_unlisted
from mwcis.bio.inputs.expression.probes import one_row_each
from mwcis.bio.inputs.expression.results import Results
from mwcis.bio.inputs.expression.samples import Samples
from mwcis.bio.inputs.genes import identifiers
from mwcis.bio.inputs.genes.id_map import IdMap
from mwcis.bio.inputs.genes.organisms import Organism
from mwcis.bio.inputs.matching import Matcher
from mwcis.bio.inputs.measurements import Measured, StudySource, read_measured
from mwcis.bio.inputs.network.merge import Merged
from mwcis.bio.inputs.network.read import ROLES as NETWORK_ROLES
from mwcis.bio.inputs.network.read import Network, NetworkSource
from mwcis.bio.inputs.options import Reading
from mwcis.bio.inputs.resources.cache import Cache, Source
from mwcis.bio.inputs.resources.catalog import DEFAULT_GENE_SETS, GENE_TABLES, NETWORKS
from mwcis.bio.inputs.resources.collections import Collection, read_collection
from mwcis.bio.inputs.resources.library import Library
from mwcis.bio.inputs.resources.networks import named_network, network_name, own_network
from mwcis.errors import InputError
from mwcis.formats.decode import Dialect, Document, load
from mwcis.formats.tables.read import frame_table, read_table
from mwcis.formats.tables.workbook import read_sheet
from mwcis.formats.wording import column_keyword
from mwcis.model.arguments import suggestion
from mwcis.notes import logger

log = logger(__name__)

# A less preferred kind of identifier is used only if it matches this many times as many genes.
CLEARLY_BETTER = 1.1


class Inputs(NamedTuple):
    """One comparison and its network, in the same names.

    The table keeps all its genes, since an adjustment of p-values needs them. `names` leads from
    the table's own names to the new ones. With a matrix of samples, the table is `samples.table()`.
    """

    network: Merged
    table: pd.DataFrame
    names: dict[str, str]
    samples: Samples | None = None
    # As in `Results`; or "list".
    measure: str = "log2fc"
    gene_sets: tuple[Collection, ...] = ()
    # The network's name if it has one, and what was taken from the cache.
    network_name: str | None = None
    organism: Organism | None = None
    sources: tuple[Source, ...] = ()

    def genes_among(self, names: set[str]) -> dict[str, str]:
        """The network's gene for each of these names that has one, or that the table calls so."""
        genes = set(self.network.genes)
        renamed = {name: self.names[name] for name in names - genes if name in self.names}
        direct = identifiers.pair_up(names - renamed.keys(), genes)
        return direct | {name: gene for name, gene in renamed.items() if gene in genes}


def read_inputs(network: NetworkSource, table: StudySource, reading: Reading) -> Inputs:
    reader = Reader(network, table, reading)
    return reader.inputs(*reader.comparisons)


class Reader:
    """Reads all files at once. With `every`, `comparisons` names all that the table holds."""

    def __init__(
        self,
        network: NetworkSource,
        table: StudySource,
        reading: Reading,
        every: bool = False,
        progress: bool = False,
    ) -> None:
        _check_standard_input(network, table, reading)
        self.network_name, self.library = network_name(network), Library(Cache(progress))
        try:
            self._data = read_measured(table, reading, every)
        except InputError:
            _check_order(network, reading.dialect)
            raise
        self.comparisons = list(self._data.measured)
        id_map = None
        if (source := reading.id_map) is not None:
            id_map = reading.in_dialect(source, partial(IdMap, source))
        self.organism = reading.organism
        if self.organism is None and self.network_name:
            self.organism = self._recognised(id_map)
        self._matcher = Matcher(id_map, self.organism, self.library)
        self._networks = self._read_networks(network, reading)
        sets = reading.gene_sets
        if sets is None:
            sets = DEFAULT_GENE_SETS if self.network_name and self.organism in GENE_TABLES else ()
        self._gene_sets = tuple(read_collection(each, self.organism, self.library) for each in sets)

    def inputs(self, comparison: str) -> Inputs:
        """By the kinds of identifier that the network and the data share. This logs the account."""
        if isinstance(measured := self._data.measured[comparison], InputError):
            raise measured
        network, naming = self._best_namings(measured)
        identifiers.warn_of_dates(network.genes, "The network")
        inputs = self._matched(network, measured.by_gene(naming))
        if isinstance(measured, GeneList):
            others = network.genes if measured.background is None else ()
            inputs = inputs._replace(table=with_unlisted(inputs.table, others), measure="list")
        elif isinstance(measured, Results):
            inputs = inputs._replace(measure=measured.measure)
        return inputs._replace(
            gene_sets=self._gene_sets,
            network_name=self.network_name,
            organism=self.organism,
            sources=tuple(self.library.cache.sources.values()),
        )

    def _recognised(self, id_map: IdMap | None) -> Organism:
        namings: dict[str, set[str]] = {}
        for measured in self._data.usable():
            for title, names in measured.namings.items():
                namings.setdefault(title, set()).update(names)
        if not namings:
            self.inputs(self.comparisons[0])  # None can be read, and this says why.
        columns = [*namings.values(), *map(set, id_map.columns if id_map else ())]
        organism = self.library.recognise(columns, next(self._data.usable()).name)
        log.info("Took the genes for those of the %s", organism.name)
        return organism

    def _read_networks(self, source: NetworkSource, reading: Reading) -> list[tuple[str, Merged]]:
        columns, least = reading.columns_for(NETWORK_ROLES), reading.min_confidence
        if self.network_name and self.organism:
            if columns:
                raise InputError(
                    f"{column_keyword(**columns)} is for a network in a file, and "
                    f"{self.network_name} is a name. Leave it out."
                )
            return [("", named_network(self.network_name, self.organism, least, self.library))]
        _check_not_misspelt(source)
        network = reading.in_dialect(source, partial(Network, source, columns, least))
        network.log_summary()
        if self.organism is None:
            return network.namings()
        return [("", own_network(network.preferred, self.organism, self.library))]

    def _best_namings(self, measured: Measured) -> tuple[Merged, str]:
        choices = list(product(self._networks, measured.namings))
        best, most = choices[0], 0
        for choice in choices if len(choices) > 1 else ():
            (_, network), naming = choice
            matched = self._matcher.match(set(measured.namings[naming]), set(network.genes)).matched
            if matched > CLEARLY_BETTER * most:
                best, most = choice, matched
        (description, network), naming = best
        if network is not self._networks[0][1]:
            log.info("  named the genes by %s instead, to match the table", description)
        return network, naming

    def _matched(self, network: Merged, data: pd.DataFrame | Samples) -> Inputs:
        index = data.genes if isinstance(data, Samples) else data.index
        own, genes = set(index.tolist()), set(network.genes)
        match = self._matcher.match(own, genes)
        self._matcher.log_match(match, own, genes)
        names, dropped = match.names, match.dropped
        is_changed = dropped or any(old != new for old, new in names.items())
        if isinstance(data, Samples):
            samples = data.renamed(names, dropped) if is_changed else data
            return Inputs(network, samples.table(), names, samples)
        if is_changed:
            rows = data.drop(index=list(dropped))
            renamed = [names.get(name, name) for name in rows.index.tolist()]
            data = one_row_each(rows.reset_index().assign(gene=renamed))
        return Inputs(network, data, names)


def _check_standard_input(network: NetworkSource, table: StudySource, reading: Reading) -> None:
    files = network, table, reading.id_map, reading.groups, reading.blocks, reading.background
    paths = [
        each for each in (*files, *(reading.gene_sets or ())) if isinstance(each, str | os.PathLike)
    ]
    if [os.fspath(path) for path in paths].count("-") > 1:
        raise InputError("Standard input can be read only once. Give '-' for one file at most.")


def _check_not_misspelt(source: NetworkSource) -> None:
    if isinstance(source, str) and source.replace("-", "").isalpha() and not os.path.exists(source):
        raise InputError(
            f"Cannot read {source}: it is neither a file nor a known network."
            f"{suggestion(source, NETWORKS)} Give a file, or one of {', '.join(NETWORKS)}."
        )


def _check_order(network: NetworkSource, dialect: Dialect) -> None:
    """Call this when the second input is no expression table: the first one may be."""
    if _holds_results(network, dialect):
        name = "The first input" if isinstance(network, pd.DataFrame) else network
        raise InputError(
            f"{name} looks like an expression table, so the two inputs seem to be swapped. "
            "Give the network first and the expression table second."
        ) from None


def _holds_results(source: NetworkSource, dialect: Dialect) -> bool:
    fit = partial(fit_as_results, columns={})
    if isinstance(source, pd.DataFrame):
        return bool(fit(frame_table(source, "The network")))
    if not isinstance(source, str | os.PathLike):
        return False
    try:
        document = load(source, dialect)
        if document.kind == "workbook":
            return bool(fit(read_sheet(document, None, fit)))
        # Its start is enough, however long a network is.
        start = Document(document.name, document.start.encode(), replace(dialect, encoding=None))
        return bool(fit(read_table(start)))
    except InputError:
        return False
