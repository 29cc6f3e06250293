"""The gene sets that a user asked for, by name or as files, in the names of the network."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import chain
from pathlib import PurePath
from typing import Any, NamedTuple

from mwcis.bio.inputs.genes.gene_sets import GeneSets, check_limit, read_gene_sets
from mwcis.bio.inputs.genes.identifiers import examples
from mwcis.bio.inputs.genes.organisms import HUMAN, Organism
from mwcis.bio.inputs.resources.catalog import DEFAULT_GENE_SETS, GENE_SETS, GENE_TABLES
from mwcis.bio.inputs.resources.library import Library
from mwcis.errors import InputError, keyword
from mwcis.formats.decode import FilePath, load
from mwcis.formats.tables.column import cell_text
from mwcis.formats.wording import count
from mwcis.model.arguments import suggestion
from mwcis.notes import logger

log = logger(__name__)

SetSource = FilePath | Mapping[str, Iterable[str]]
NONE = "none"


class Collection(NamedTuple):
    name: str
    sets: GeneSets
    # Of a public one, the very small and very large sets are not tested.
    is_public: bool


def checked_sources(given: Any) -> Sequence[SetSource] | None:
    if given is None:
        return None
    is_one = isinstance(given, str | os.PathLike | Mapping) or not isinstance(given, Iterable)
    sources: list[SetSource] = []
    for source in [given] if is_one else given:
        if not isinstance(source, str | os.PathLike | Mapping):
            raise InputError(
                f"{keyword('gene_sets')} cannot hold a {type(source).__name__}. Pass names, paths "
                "of GMT files, or a dict from each set's name to its genes."
            )
        if isinstance(source, str) and source != "-" and not _is_file(source):
            if source.lower() not in (*GENE_SETS, NONE):
                raise InputError(
                    f"{keyword('gene_sets', source)} is neither a file nor a known name."
                    f"{suggestion(source, GENE_SETS)} Give a GMT file, or one of "
                    f"{', '.join(GENE_SETS)} and {NONE}."
                )
            if (source := source.lower()) == NONE:
                continue
        if source not in sources:
            sources.append(source)
    return sources


def _is_file(path: str) -> bool:
    """A pipe counts, and a folder that happens to be called "go" does not."""
    path = os.path.expanduser(path)
    return os.path.exists(path) and not os.path.isdir(path)


def default_collections(organism: Organism, library: Library) -> tuple[Collection, ...]:
    """Those that can be had: they only describe a module, so the analysis goes on without them."""
    found = []
    for name in DEFAULT_GENE_SETS if organism in GENE_TABLES else ():
        try:
            found.append(read_collection(name, organism, library))
        except InputError as error:
            log.warning("Going on without the gene sets %s. %s", name, error)
    return tuple(found)


def read_collection(
    source: SetSource, organism: Organism | None, library: Library, genes: Set[str] = frozenset()
) -> Collection:
    """With an organism, the genes get its current symbols. A name that is unknown stays.

    `genes` are those of the network and the data, which show a file's layout.
    """
    if isinstance(source, Mapping):
        found = Collection("gene sets", _from_mapping(source), False)
    elif isinstance(source, str) and source in GENE_SETS and not _is_file(source):
        if organism is not None and organism not in GENE_TABLES:
            raise InputError(
                f"The gene sets {source} are for human and mouse, not for {organism.name}. "
                f"Give {keyword('gene_sets')} a GMT file."
            )
        rows = library.cache.load(GENE_SETS[source]).to_pydict()
        sets = dict(zip(rows["name"], map(frozenset, rows["genes"]), strict=True))
        found = Collection(source, sets, True)
    else:
        found = Collection(PurePath(source).name, read_gene_sets(load(source), genes), False)
    if organism is None:
        return found
    names = _members(found)
    origin = HUMAN if found.is_public else library.origin_of(names, organism)
    translation = library.translate(names, origin, organism)
    lost = translation.ambiguous | translation.without_ortholog
    new = {name: [name] for name in names - lost} | translation.symbols
    return _renamed(found, new)


def in_network(
    collection: Collection, match: Callable[[set[str]], Mapping[str, str]]
) -> Collection:
    """`match` gives the network's name for those that it has. This logs what was matched."""
    names = _members(collection)
    matched = match(names)
    log.info(
        "Gene sets %s: %s, with %s of their %s in the network",
        *(collection.name, count(len(collection.sets), "set"), f"{len(matched):,}"),
        count(len(names), "gene"),
    )
    if not matched or (len(names) > 100 and 50 * len(matched) < len(names)):
        remedy = f"If the network has other identifiers of genes, give {keyword('organism')}."
        log.warning(
            "The gene sets %s hardly match the network: they have genes like %s. %s",
            *(collection.name, examples(names - matched.keys()), remedy),
        )
    return _renamed(collection, {name: [gene] for name, gene in matched.items()})


def _members(collection: Collection) -> set[str]:
    return set().union(*collection.sets.values())


def _renamed(collection: Collection, new: Mapping[str, Sequence[str]]) -> Collection:
    sets = {
        name: frozenset(chain.from_iterable(filter(None, map(new.get, genes))))
        for name, genes in collection.sets.items()
    }
    return collection._replace(sets=sets)


def _from_mapping(source: Mapping[str, Iterable[str]]) -> GeneSets:
    check_limit(len(source), "sets", keyword("gene_sets"))
    for name, genes in source.items():
        if isinstance(genes, str) or not isinstance(genes, Iterable):
            raise InputError(f"The gene set {name!r} is {genes!r}. Pass a collection of genes.")
    sets = {str(name): frozenset(map(cell_text, genes)) - {""} for name, genes in source.items()}
    if not any(sets.values()):
        raise InputError(f"{keyword('gene_sets')} has no genes. For no gene sets, pass [].")
    return sets
