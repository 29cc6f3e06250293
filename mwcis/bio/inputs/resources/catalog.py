"""The table of what can be downloaded, with each address, licence and citation."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pyarrow as pa

from mwcis.bio.inputs.genes.organisms import HUMAN, MOUSE, Organism
from mwcis.bio.inputs.resources import parsers
from mwcis.formats.decode import Document


class Resource(NamedTuple):
    """`file` is its name in the cache and on a mirror."""

    name: str
    file: str
    url: str
    parse: Callable[[Document], pa.Table]
    licence: str
    citation: str
    # How long its server may stay silent.
    timeout_seconds: float = 30


def _at(
    folder: str,
    name: str,
    file: str,
    parse: Callable[[Document], pa.Table],
    licence: str,
    citation: str,
) -> Resource:
    return Resource(name, file, f"{folder}/{file}", parse, licence, citation)


def _of_string(
    name: str, kind: str, parse: Callable[[Document], pa.Table], organism: Organism
) -> Resource:
    folder = f"https://stringdb-downloads.org/download/protein.{kind}.v12.0"
    file = f"{organism.taxon}.protein.{kind}.v12.0.txt.gz"
    return _at(folder, name, file, parse, "CC BY 4.0", "Szklarczyk et al. (2023)")


def _of_msigdb(name: str, collection: str, citation: str) -> Resource:
    folder = "https://data.broadinstitute.org/gsea-msigdb/msigdb/release/2025.1.Hs"
    file = f"{collection}.v2025.1.Hs.symbols.gmt"
    return _at(folder, name, file, parsers.gene_sets, "CC BY 4.0", citation)


COLLECTRI = Resource(
    "collectri",
    "CollecTRI_regulons.csv",
    "https://zenodo.org/records/8192729/files/CollecTRI_regulons.csv?download=1",
    parsers.interactions,
    "CC BY 4.0; its sources keep their own terms",
    "Müller-Dott et al. (2023)",
)
OMNIPATH = Resource(
    "omnipath",
    "omnipath_interactions.tsv",
    "https://omnipathdb.org/interactions?genesymbols=yes&datasets=omnipath&organisms=9606"
    "&fields=sources,references&license=academic",
    parsers.interactions,
    "that of each source; some are for academic use only",
    "Türei et al. (2021)",
    # It builds the table on request. Its own client waits as long.
    timeout_seconds=600,
)
HGNC = _at(
    "https://storage.googleapis.com/public-download-files/hgnc/tsv/tsv",
    *("hgnc", "hgnc_complete_set.txt", parsers.hgnc),
    *("CC0", "HUGO Gene Nomenclature Committee"),
)
MOUSE_GENES = _at(
    "https://ftp.ncbi.nlm.nih.gov/gene/DATA/GENE_INFO/Mammalia",
    *("mouse-genes", "Mus_musculus.gene_info.gz", parsers.mouse_genes),
    *("public domain", "NCBI Gene"),
)
ORTHOLOGS = _at(
    "https://www.informatics.jax.org/downloads/reports",
    *("orthologs", "HOM_MouseHumanSequence.rpt", parsers.orthologs),
    *("CC BY 4.0", "Mouse Genome Informatics, The Jackson Laboratory"),
)
string_names = partial(_of_string, "string-names", "info", parsers.string_names)

# Other organisms have only STRING's names.
GENE_TABLES = {HUMAN: HGNC, MOUSE: MOUSE_GENES}


class NamedNetwork(NamedTuple):
    description: str
    scoring: str
    # One file for each organism, or one of human genes, which reaches the mouse by orthologs.
    resource: Resource | Callable[[Organism], Resource]
    # Only for a network with scores.
    min_confidence: int | None = None
    # Regulators that are no single gene, and so are in no gene table.
    complexes: frozenset[str] = frozenset()

    def of(self, organism: Organism) -> Resource:
        return self.resource if isinstance(self.resource, Resource) else self.resource(organism)


NETWORKS = {
    "collectri": NamedNetwork(
        "transcription factors and their targets",
        *("regulators", COLLECTRI),
        complexes=frozenset({"AP1", "NFKB"}),
    ),
    "omnipath": NamedNetwork("signed signalling", "consistent", OMNIPATH),
    "string": NamedNetwork(
        "functional associations",
        *("nodes", partial(_of_string, "string", "links", parsers.string_links)),
        min_confidence=700,
    ),
    "string-physical": NamedNetwork(
        "physical interactions",
        *("nodes", partial(_of_string, "string-physical", "physical.links", parsers.string_links)),
        min_confidence=700,
    ),
}
# The hits of a screen or an association study are parts of a pathway, and no regulator's targets.
NETWORK_FOR_EXPRESSION, NETWORK_FOR_OTHERS = "collectri", "string"

# All are of human genes.
GENE_SETS = {
    "hallmark": _of_msigdb("hallmark", "h.all", "Liberzon et al. (2015)"),
    "reactome": _at(
        "https://reactome.org/download/current",
        *("reactome", "ReactomePathways.gmt.zip", parsers.gene_sets),
        *("CC0 or CC BY 4.0", "Reactome"),
    ),
    "go": _of_msigdb("go", "c5.go.bp", "Gene Ontology Consortium, through MSigDB"),
    "wikipathways": _of_msigdb(
        "wikipathways", "c2.cp.wikipathways", "WikiPathways, through MSigDB"
    ),
}
DEFAULT_GENE_SETS = ("hallmark", "reactome")


def resources_of(organism: Organism) -> dict[str, Resource]:
    """By name, all that an analysis of this organism can use."""
    has_table = organism in GENE_TABLES
    networks = [
        entry.of(organism)
        for entry in NETWORKS.values()
        if has_table or not isinstance(entry.resource, Resource)
    ]
    others = [*GENE_SETS.values(), *GENE_TABLES.values(), ORTHOLOGS] if has_table else []
    return {each.name: each for each in (*networks, *others, string_names(organism))}


def needed_for(name: str, organism: Organism) -> list[Resource]:
    """A resource of `resources_of`, and for a network all that a run on it loads by default."""
    needed = [resources_of(organism)[name]]
    if name not in NETWORKS:
        return needed
    if not isinstance(NETWORKS[name].resource, Resource):
        needed.append(string_names(organism))
    if organism in GENE_TABLES:
        needed += [HGNC, *map(GENE_SETS.__getitem__, DEFAULT_GENE_SETS)]
    return needed + [MOUSE_GENES, ORTHOLOGS] * (organism == MOUSE)
