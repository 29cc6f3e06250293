"""Organisms, by a common name or by their number in the NCBI taxonomy."""

import re
from collections.abc import Collection
from typing import NamedTuple

from mwcis.errors import InputError, keyword
from mwcis.model.arguments import suggestion


class Organism(NamedTuple):
    name: str
    taxon: int


HUMAN, MOUSE, YEAST = Organism("human", 9606), Organism("mouse", 10090), Organism("yeast", 4932)
# Each with its scientific name. The numbers are those that STRING files them under.
KNOWN = {
    HUMAN: "homo sapiens",
    MOUSE: "mus musculus",
    YEAST: "saccharomyces cerevisiae",
    Organism("rat", 10116): "rattus norvegicus",
    Organism("zebrafish", 7955): "danio rerio",
    Organism("fly", 7227): "drosophila melanogaster",
    Organism("worm", 6239): "caenorhabditis elegans",
}
# Identifiers that only one organism has.
TELLTALES = {
    HUMAN: re.compile(r"(9606\.)?ENS[GP]\d{11}(\.\d+)?"),
    MOUSE: re.compile(r"(10090\.)?ENSMUS[GP]\d{11}(\.\d+)?"),
    YEAST: re.compile(r"(4932\.)?Y[A-P][LR]\d{3}[WC](-[A-H])?"),
}


def organism_named(name: object) -> Organism:
    text = " ".join(str(name).lower().replace("_", " ").split())
    for organism, scientific in KNOWN.items():
        if text in (organism.name, scientific, str(organism.taxon)):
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
    for organism, form in TELLTALES.items():
        if 2 * sum(1 for name in names if form.fullmatch(name)) > len(names):
            return organism
    return None
