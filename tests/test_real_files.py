"""Public files as they were downloaded: each is read correctly or refused."""

import pytest

from mwcis import InputError, bio
from mwcis.formats.edges import read_graph

# Distinct pairs of different genes, and those with both signs, counted without mwcis.
NETWORKS = {
    "collectri_decoupler.csv": (41_881, 239),
    "dorothea_sif.tsv": (32_174, 19),
    "omnipath_carnival.tsv": (19_422, 123),
    "trrust_rawdata.human.tsv": (8_300, 224),
}
TABLES = {
    "TCGA_OV_MesenvsImmuno_entrez.csv": (15_195, "9543", 6.086662603),
    "deseq2_Mov10oe.csv": (19_748, "A1BG", 0.209038099116329),
    "edger_qlf_ensembl.csv": (18_911, "ENSG00000120129", -3.69300571900753),
    "geo2r_GSE15852.top.table.tsv": (12_502, "RBP4", 4.10827509),
    "limma_PANC1_FOXA2KO_vs_WT.csv": (11_093, "RHBDL2", -1.8239402285883228),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_networks(data, name):
    network = bio.read_network(data / "networks" / name)
    pairs = {sign: set() for sign in (1, -1, 0)}
    for source, target, sign in network[["source", "target", "sign"]].to_numpy():
        pairs[sign].add(frozenset((source, target)))
    assert (len(set.union(*pairs.values())), len(pairs[1] & pairs[-1])) == NETWORKS[name]


@pytest.mark.parametrize("name", TABLES)
def test_expression_tables(data, name):
    genes, gene, log2fc = TABLES[name]
    table = bio.read_expression(data / "expression" / name)
    assert (len(table), table.loc[gene, "log2fc"]) == (genes, log2fc)


@pytest.mark.parametrize(
    ("folder", "read", "supported"),
    [
        ("networks", bio.read_network, NETWORKS),
        ("expression", bio.read_expression, TABLES),
        *((folder, read_graph, ()) for folder in ("densest", "kmst", "mwcs", "treewidth")),
    ],
)
def test_all_other_files_are_refused(data, folder, read, supported):
    others = [path for path in (data / folder).iterdir() if path.name not in supported]
    assert others
    for path in others:
        with pytest.raises(InputError, match=path.name):
            read(path)


@pytest.mark.parametrize(
    ("name", "scoring"),
    [("deseq2_Mov10oe.csv", "consistent"), ("limma_PANC1_FOXA2KO_vs_WT.csv", "ggea")],
)
def test_real_studies_are_solved_to_optimality(data, name, scoring):
    files = data / "networks" / "omnipath_carnival.tsv", data / "expression" / name
    (module,) = bio.find_modules(*files, 25, scoring=scoring, time_limit=60).modules
    assert (len(module.genes), module.status) == (25, "optimal")
