"""What the cache's files say about genes: their organism, their symbols and their orthologs."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from mwcis.bio.inputs.genes.identifiers import SITES, examples, likely_kind
from mwcis.bio.inputs.genes.nomenclature import Kind, Nomenclature
from mwcis.bio.inputs.genes.organisms import (
    HUMAN,
    MOUSE,
    YEAST,
    Organism,
    organism_by_form,
    organism_by_symbols,
)
from mwcis.bio.inputs.resources.cache import Cache
from mwcis.bio.inputs.resources.catalog import GENE_TABLES, ORTHOLOGS, string_names
from mwcis.errors import InputError, keyword
from mwcis.notes import logger

log = logger(__name__)

# Of a table's names, this share must be an organism's. Above `SURE_SHARE`, no other is looked at.
LEAST_SHARE, SURE_SHARE = 0.3, 0.6
# A gene with more orthologs stands for a whole family. This is decoupler's limit too.
MOST_ORTHOLOGS = 5


class Translation(NamedTuple):
    """Each known name's current symbols, and what became of the names on the way."""

    symbols: dict[str, list[str]]
    ambiguous: set[str]
    without_ortholog: set[str]
    # Of several orthologs, the one that is called like the gene: Myc, and not Bmyc, for MYC.
    namesakes: dict[str, str]


class Library:
    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        self._with_proteins: dict[Organism, Nomenclature] = {}
        self._orthologs: dict[Organism, dict[str, list[str]]] = {}

    def nomenclature(self, organism: Organism, names: Collection[str] = ()) -> Nomenclature:
        """It holds STRING's proteins too, if these names are such."""
        if organism not in GENE_TABLES:
            return Nomenclature(self.cache.load(string_names(organism)))
        genes = Nomenclature(self.cache.load(GENE_TABLES[organism]))
        is_prefixed = any(name.startswith(f"{organism.taxon}.") and "P" in name for name in names)
        if not is_prefixed and likely_kind(names) != "Ensembl protein ids":
            return genes
        if organism not in self._with_proteins:
            proteins = Nomenclature(self.cache.load(string_names(organism)))
            self._with_proteins[organism] = genes.extended(proteins)
        return self._with_proteins[organism]

    def recognise(self, namings: list[set[str]], mapped: list[set[str]], place: str) -> Organism:
        """From the names in each of a table's columns of genes, and in those of the user's map."""
        namings = [names for names in (*namings, *mapped) if names]
        forms = list(map(organism_by_form, namings))
        shown = next(filter(None, forms), None)
        if shown and shown in (*GENE_TABLES, YEAST):
            return shown
        marks = [form or organism_by_symbols(n) for form, n in zip(forms, namings, strict=True)]
        foreign = shown or next((mark for mark in marks if mark and mark not in GENE_TABLES), None)
        # A map may lead from another organism's genes to human or mouse ones.
        if foreign and not mapped:
            return foreign
        native = [n for n, mark in zip(namings, marks, strict=True) if mark in (None, *GENE_TABLES)]
        shares: dict[Organism, float] = {}
        for organism in GENE_TABLES:
            known = self.nomenclature(organism)
            shares[organism] = max(map(known.share_known, native), default=0)
            if shares[organism] > SURE_SHARE:
                return organism
        best, other = sorted(shares, key=shares.__getitem__, reverse=True)
        if shares[best] >= max(LEAST_SHARE, 2 * shares[other]):
            return best
        if foreign:
            return foreign
        names = namings[0] if namings else set()
        if likely_kind(names) == SITES:
            raise InputError(
                f"{place} has phosphosites like {examples(names)}, and the named networks have "
                "genes. Give a file with a network of kinases and their sites."
            )
        raise InputError(
            f"{place} does not show its organism: it has genes like {examples(names)} (probably "
            f"{likely_kind(names)}). Give {keyword('organism', 'NAME')}, such as human or mouse. "
            f"Identifiers of another kind also need {keyword('id_map', 'FILE')}."
        )

    def origin_of(self, names: Collection[str], organism: Organism) -> Organism:
        """The organism of a user's network or gene sets, which may be the other of the two."""
        if organism not in GENE_TABLES:
            return organism
        if (found := organism_by_form(names)) in GENE_TABLES:
            return found or organism
        if (own := self.nomenclature(organism).share_known(names)) >= LEAST_SHARE:
            return organism
        other = HUMAN if organism == MOUSE else MOUSE
        return other if self.nomenclature(other).share_known(names) > 2 * own else organism

    def translate(self, names: Collection[str], origin: Organism, into: Organism) -> Translation:
        """For the names of a network or of gene sets, where old and new symbols stand together."""
        resolved = self.nomenclature(origin, names).resolve(names, Kind.ALIAS)
        if origin == into:
            symbols = {name: [symbol] for name, symbol in resolved.symbols.items()}
            return Translation(symbols, resolved.ambiguous, set(), {})
        orthologs = self._orthologs_of(origin, into)
        symbols = {name: orthologs.get(symbol, []) for name, symbol in resolved.symbols.items()}
        many = {name for name in symbols if len(symbols[name]) > MOST_ORTHOLOGS}
        none = {name for name in symbols if not symbols[name]}
        kept = {name: symbols[name] for name in symbols.keys() - many - none}
        namesakes = {
            name: symbol
            for name in kept
            for symbol in kept[name]
            if len(kept[name]) > 1 and symbol.lower() == resolved.symbols[name].lower()
        }
        return Translation(kept, resolved.ambiguous | many, none, namesakes)

    def _orthologs_of(self, origin: Organism, into: Organism) -> dict[str, list[str]]:
        if origin not in self._orthologs:
            pairs, columns = self.cache.load(ORTHOLOGS), []
            for organism in origin, into:
                numbers = pairs[organism.name].to_pylist()
                symbols = self.nomenclature(organism).resolve(set(numbers)).symbols
                columns.append(map(symbols.get, numbers))
            found = defaultdict(set)
            for gene, ortholog in zip(*columns, strict=True):
                if gene and ortholog:
                    found[gene].add(ortholog)
            self._orthologs[origin] = {gene: sorted(others) for gene, others in found.items()}
        return self._orthologs[origin]
