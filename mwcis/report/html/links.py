"""Where a reader of the page can look things up. Nothing is fetched before a click."""

import re
from urllib.parse import quote

from mwcis.bio.inputs.genes.organisms import organism_named
from mwcis.errors import InputError
from mwcis.formats.wording import printable

GENE_SEARCH = "https://www.ncbi.nlm.nih.gov/gene/?term="
PAPER_SEARCH = "https://pubmed.ncbi.nlm.nih.gov/?term="
# A bare number, or one after the name of a database, as OmniPath and MITAB write it.
PUBMED_ID = re.compile(r"(?:[A-Za-z][\w-]*:)?([1-9][0-9]{0,8})")
MOST_PAPERS = 100


def organism_filter(organism: str | None) -> str:
    """What follows a gene's name in its address."""
    try:
        taxon = organism_named(str(organism).removeprefix("taxon ")).taxon
    except InputError:
        return ""
    return quote(f"[sym] AND txid{taxon}[Organism]")


def gene_address(gene: str, organism: str | None) -> str:
    return GENE_SEARCH + quote(printable(gene), safe="") + organism_filter(organism)


def papers(references: str) -> list[str]:
    """The PubMed identifiers among an edge's references."""
    found = (PUBMED_ID.fullmatch(reference.strip()) for reference in references.split(";"))
    return list(dict.fromkeys(match[1] for match in found if match))


def papers_address(identifiers: list[str]) -> str:
    return PAPER_SEARCH + quote(" OR ".join(f"{each}[pmid]" for each in identifiers[:MOST_PAPERS]))
