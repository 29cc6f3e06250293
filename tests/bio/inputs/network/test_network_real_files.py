"""Public networks as they were downloaded, against counts made without mwcis."""

from collections import Counter

import pandas as pd
import pytest

from mwcis import InputError, bio
from mwcis.bio.inputs.network.read import Network

# Genes outside self-loops, and distinct pairs of different genes.
SIZES = {
    "collectri_decoupler.csv": (6_953, 41_881),
    "cytoscape_exptest_arabidopsis.graphml": (41, 118),
    "dorothea_sif.tsv": (9_300, 32_174),
    "ndex_demo.cx2": (6, 6),
    "omnipath_carnival.tsv": (6_124, 19_422),
    "omnipath_dorothea_20201208_TFData.csv": (5_189, 14_936),
    "omnipath_webservice_subset_1000.tsv": (714, 844),
    "pathwaycommons_v8_extended_sif_excerpt.txt": (472, 250),
    "reactome_fi_2021.tsv.gz": (13_953, 257_629),
    "signor_pathway_LBC.tsv": (30, 49),
    "string_interactions_nsclc.tsv": (68, 891),
    "trrust_rawdata.human.tsv": (2_861, 8_300),
}
PAIRS_WITH_BOTH_SIGNS = {
    "collectri_decoupler.csv": 239,
    "dorothea_sif.tsv": 19,
    "omnipath_carnival.tsv": 123,
    "signor_pathway_LBC.tsv": 4,
    "trrust_rawdata.human.tsv": 224,
}
# Reactome's arrowheads that only 'expression regulates' explains.
UNSIGNED_HEADS = 10_537
# Interactions by sign and by whether they are directed.
KINDS = {
    "cytoscape_exptest_arabidopsis.graphml": {(0, False): 118},
    "dorothea_sif.tsv": {(1, True): 31_511, (-1, True): 775},
    "ndex_demo.cx2": {(0, False): 6},
    "omnipath_dorothea_20201208_TFData.csv": {(1, True): 2_381, (-1, True): 658, (0, True): 12_213},
    "pathwaycommons_v8_extended_sif_excerpt.txt": {(0, False): 173, (0, True): 77},
    "reactome_fi_2021.tsv.gz": {
        (1, True): 40_352 + 41_856 + 2 * 15_397 + 1_463 + 1_119 - UNSIGNED_HEADS,
        (0, True): UNSIGNED_HEADS,
        (-1, True): 4_764 + 5_570 + 2 * 79 + 1_463 + 1_119,
        (0, False): 147_029,
    },
    "string_interactions_nsclc.tsv": {(0, False): 891},
}


def genes_of(network):
    return {*network["source"], *network["target"]}


def pairs(network):
    return set(map(frozenset, network[["source", "target"]].to_numpy().tolist()))


@pytest.mark.parametrize("name", SIZES)
def test_counts(data, name):
    network = bio.read_network(data / "networks" / name)
    assert (len(genes_of(network)), len(pairs(network))) == SIZES[name]
    if name in PAIRS_WITH_BOTH_SIGNS:
        positive, negative = (pairs(network[network["sign"] == sign]) for sign in (1, -1))
        assert len(positive & negative) == PAIRS_WITH_BOTH_SIGNS[name]
    if name in KINDS:
        assert Counter(zip(network["sign"], network["directed"], strict=True)) == KINDS[name]


def test_omnipath_has_uniprot_ids_and_a_consensus(data, caplog):
    caplog.set_level("INFO")
    read = Network(data / "networks" / "omnipath_webservice_subset_1000.tsv")
    read.log_summary()
    network = read.namings()[1][1].network
    assert (len(genes_of(network)), len(pairs(network))) == (718, 854)
    assert "settles 73 of 84 conflicts" in caplog.text


def test_to_regulate_the_expression_of_a_gene_is_not_to_activate_it(data):
    path = data / "networks" / "reactome_fi_2021.tsv.gz"
    rows = pd.read_csv(path, sep="\t").query("Annotation == 'expression regulates'")
    edges = bio.read_network(path).set_index(["source", "target"])
    found = edges.loc[list(zip(rows["Gene1"], rows["Gene2"], strict=True))]
    assert len(found) == len(rows) > 4000
    assert set(zip(found["sign"], found["directed"], strict=True)) == {(0, True)}


def test_trrust_keeps_its_references(data):
    network = bio.read_network(data / "networks" / "trrust_rawdata.human.tsv")
    assert ["AATF", "BAX", -1, True, "22909821"] in network.to_numpy().tolist()


def test_no_expression_file_passes_for_a_network(data):
    for path in (data / "expression").iterdir():
        with pytest.raises(InputError, match=path.name):
            bio.read_network(path)
