import pandas as pd
import pytest

from mwcis import InputError, bio
from mwcis.bio.inputs.genes.identifiers import likely_kind

ENSEMBL = ["ENSG00000141510", "ENSG00000135679"]


def network(*genes):
    return pd.DataFrame({"source": genes[:-1], "target": genes[1:], "sign": 1})


def table(*genes, **others):
    return pd.DataFrame({"gene": genes, **others, "logFC": range(1, len(genes) + 1), "p": 0.5})


def changes(*inputs, **options):
    return dict(bio.score_network(*inputs, **options).nodes(data="log2fc"))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("TP53", "tp53"),
        ("HLA-A", " HLA-A\N{NO-BREAK SPACE}"),
        (ENSEMBL[0], ENSEMBL[0] + ".17"),
        (ENSEMBL[0] + ".16", ENSEMBL[0] + ".17"),
        ("HLA-B", "HLA.B"),
        ("HLA.B", "HLA-B"),
        ("0610007P14Rik", "X0610007P14Rik"),
        ("P04637", "sp|P04637-2|P53_HUMAN"),
        ("P04637", "P04637;Q00987"),
        ("TP53", "TP53|7157"),
        ("7157", "GeneID:7157"),
        ("7157", "7157.0"),
        ("7157.0", 7157),
        *((name, name) for name in ("nan", "NA", "None")),
    ],
)
def test_spellings_match_and_the_network_names_the_gene(ours, theirs):
    assert changes(network(ours, "X"), table(theirs, "X")) == {ours: 1, "X": 2}


def test_a_dot_is_a_version_only_in_ensembl_ids():
    assert changes(network("AC004.1", "X"), table("AC004.2", "X")) == {"X": 2}


def test_a_cut_has_to_match_more_than_the_whole_names():
    assert changes(network("A", "B", "C"), table("h_A", "h_B", "h_D")) == {"A": 1, "B": 2}
    assert changes(network("A", "B", "C"), table("A", "B-1", "D-1", "E-1")) == {"A": 1}
    assert changes(network("A", "B", "C"), table("A", "B-AS1", "C-AS1")) == {"A": 1}


def test_few_sites_on_a_kinase_network_are_normal(caplog):
    kinases = network("AKT1", *(f"A_S{i}" for i in range(30)))
    assert changes(kinases, table("A_S1", *(f"AKT1_T{i}" for i in range(30)))) == {"A_S1": 1}
    assert "in common" not in caplog.text
    with pytest.raises(InputError, match="written alike"):
        changes(kinases, table("B_S1"))


def test_case_can_tell_genes_apart(caplog):
    assert changes(network("dl", "Dl"), table("Dl", "dl")) == {"Dl": 1, "dl": 2}
    assert changes(network("dl", "Dl"), table("dl")) == {"dl": 1}
    assert changes(network("DL", "X"), table("Dl", "dl", "X")) == {"X": 3}
    assert "2 names unmatched" in caplog.text


def test_the_tables_matching_column_is_used():
    genes = table("TP53", "MDM2", ensembl_gene_id=ENSEMBL)
    assert changes(network(*ENSEMBL), genes) == {ENSEMBL[0]: 1, ENSEMBL[1]: 2}
    assert changes(network("TP53", "MDM2"), genes) == {"TP53": 1, "MDM2": 2}


def test_the_networks_matching_columns_are_used():
    both = network("P04637", "Q00987").assign(source_genesymbol="TP53", target_genesymbol="MDM2")
    assert changes(both, table("P04637", "Q00987")) == {"P04637": 1, "Q00987": 2}
    assert changes(both, table("TP53", "MDM2")) == {"TP53": 1, "MDM2": 2}


def test_row_numbers_are_not_entrez_ids():
    with pytest.raises(InputError, match="no gene in common"):
        changes(network("10", "29"), table("TP53", "MDM2").set_axis([10, 29]))


@pytest.mark.parametrize(
    "text",
    [
        "{0},TP53\n{1},MDM2\n",
        "Gene name\tNCBI ID\tGene stable ID\nTP53\t7157\t{0}.3\nMDM2\t\t{1}.1\nMDM2\t\t{1}.1\n",
    ],
)
def test_an_id_map_translates_in_any_layout(tmp_path, text):
    (tmp_path / "map").write_text(text.format(*ENSEMBL))
    found = changes(network("TP53", "MDM2", "X"), table(*ENSEMBL, "X"), id_map=tmp_path / "map")
    assert found == {"TP53": 1, "MDM2": 2, "X": 3}


def test_translations_that_merge_or_split_follow_the_rules_for_probes(caplog):
    caplog.set_level("INFO")
    pairs = pd.DataFrame([("a1", "A"), ("a2", "A"), ("bc", "B"), ("bc", "C")])
    graph = bio.score_network(network("A", "B", "C"), table("a1", "a2", "bc"), id_map=pairs)
    assert dict(graph.nodes(data="p")) == {"A": pytest.approx(0.75)}
    assert "1 name with several translations" in caplog.text


def test_a_map_that_does_not_help_is_named():
    with pytest.raises(InputError, match="identifier map has a column of each kind"):
        changes(network("A", "B"), table("C"), id_map={"D": "E"})


def test_mouse_against_human_gets_a_warning(caplog):
    assert changes(network("TP53", "MDM2"), table("Trp53", "Mdm2")) == {"MDM2": 2}
    assert "human symbols, and the table mouse" in caplog.text


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("C9orf72", "human symbols"),
        ("Trp53", "mouse or rat symbols"),
        ("ENSMUSG00000059552.3", "mouse Ensembl gene ids"),
        ("7157", "Entrez gene ids"),
        ("P04637", "UniProt accessions"),
        ("201746_at", "microarray probes"),
        ("?", "names of no known kind"),
    ],
)
def test_kinds(name, kind):
    assert likely_kind([name]) == kind


def test_swapped_frames_are_recognised():
    with pytest.raises(InputError, match="Give the network first"):
        bio.score_network(table("A", "B"), network("A", "B"))
