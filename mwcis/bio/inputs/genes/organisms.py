"""Organisms, by a common name or by their number in the NCBI taxonomy."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from mwcis.bio.inputs.genes.identifiers import spread
from mwcis.errors import InputError, keyword
from mwcis.model.arguments import suggestion


class Organism(NamedTuple):
    name: str
    taxon: int


HUMAN, MOUSE, YEAST = Organism("human", 9606), Organism("mouse", 10090), Organism("yeast", 4932)


class Traits(NamedTuple):
    """The patterns are of the identifiers that only this organism has, and of such symbols."""

    scientific_name: str
    identifiers: str
    symbols: str = "(?!)"


def _ensembl(code: str) -> str:
    return rf"ENS{code}[GPT]\d{{11}}"


# The numbers are those that STRING files them under. Mammals share most symbols, but not the MHC's.
KNOWN = {
    HUMAN: Traits("homo sapiens", _ensembl(""), "HLA[-.]"),
    MOUSE: Traits("mus musculus", _ensembl("MUS"), r"H2[-.]|Gm\d+$|\w+Rik$|Trp[567]3"),
    YEAST: Traits("saccharomyces cerevisiae", r"Y[A-P][LR]\d{3}[WC]"),
    Organism("rat", 10116): Traits(
        "rattus norvegicus",
        _ensembl("RNO") + r"|RGD:\d+",
        r"RT1[-.]|RGD\d{6}|AABR\d|NEWGENE_|Olr\d\d|Tp[567]3|Cyp(?:2b[12]|2c11|3a2)$",
    ),
    Organism("zebrafish", 7955): Traits("danio rerio", _ensembl("DAR") + "|ZDB-GENE", "si:|zgc:"),
    Organism("fly", 7227): Traits("drosophila melanogaster", r"FB(gn|tr|pp)\d{7}", r"CG\d{4,5}$"),
    Organism("worm", 6239): Traits("caenorhabditis elegans", r"WBGene\d{8}", r"(?:unc|daf)-\d"),
    Organism("arabidopsis", 3702): Traits("arabidopsis thaliana", r"A[Tt][1-5CM][Gg]\d{5}"),
    Organism("chicken", 9031): Traits("gallus gallus", _ensembl("GAL")),
    Organism("cow", 9913): Traits("bos taurus", _ensembl("BTA"), "B[Oo]LA-"),
    Organism("dog", 9615): Traits("canis lupus familiaris", _ensembl("CAF"), "DLA-"),
    Organism("macaque", 9544): Traits("macaca mulatta", _ensembl("MMU"), "MAMU-"),
    Organism("pig", 9823): Traits("sus scrofa", _ensembl("SSC"), "SLA-"),
}
OWN_SYMBOLS = re.compile("|".join(f"(?P<{o.name}>{each.symbols})" for o, each in KNOWN.items()))


def organism_named(name: object) -> Organism:
    text = " ".join(str(name).lower().replace("_", " ").split())
    for organism, traits in KNOWN.items():
        if text in (organism.name, traits.scientific_name, str(organism.taxon)):
            return organism
    if re.fullmatch(r"[1-9][0-9]{0,8}", text):
        return Organism(f"taxon {text}", int(text))
    names = [organism.name for organism in KNOWN]
    raise InputError(
        f"{keyword('organism', name)} is not known.{suggestion(text, names)} Give one of "
        f"{', '.join(names)}, or the organism's number in STRING, such as 511145."
    )


def organism_by_form(names: Collection[str]) -> Organism | None:
    """The organism whose own identifiers most of the names are."""
    some = spread(names, 200)
    for organism, traits in KNOWN.items():
        form = re.compile(rf"(?<![A-Za-z])({traits.identifiers})")
        if 2 * sum(1 for name in some if form.search(name)) > len(some):
            return organism
    return None


def organism_by_symbols(names: Collection[str]) -> Organism | None:
    """The organism that has the most symbols of its own among the names."""
    votes = Counter(found.lastgroup for found in map(OWN_SYMBOLS.match, names) if found)
    return max(KNOWN, key=lambda organism: votes[organism.name]) if votes else None
