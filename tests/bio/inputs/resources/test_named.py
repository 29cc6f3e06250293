"""From a table alone: names of networks and gene sets, identifiers and orthologs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from mwcis import InputError, bio
from mwcis.bio.inputs.genes.organisms import HUMAN
from mwcis.bio.inputs.resources.cache import Cache
from mwcis.bio.inputs.resources.library import Library
from mwcis.cli import main

pytestmark = pytest.mark.usefixtures("mirror")
GENES = [f"GENE{i}" for i in range(80)]


def study(names=GENES):
    """The first ten, which are the targets of TP53, have risen."""
    p = np.r_[np.full(10, 1e-9), np.linspace(0.2, 1, len(names) - 10)]
    fold = np.r_[np.full(10, 2), np.resize([0.1, -0.1], len(names) - 10)]
    return pd.DataFrame({"gene": list(names), "log2FC": fold, "pvalue": p})


def find(network, table, k=6, **options):
    return bio.find_modules(network, table, k, **{"permutations": 0} | options)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("name", "symbol"),
    [
        ("MCM2", "MCM2"),
        ("AR", "AR"),
        ("ar", "AR"),
        ("CDC47", "MCM7"),
        ("P53", "TP53"),
        ("ENSG00000000003.17", "GENE3"),
        ("1003.0", "GENE3"),
        ("SHARED", None),
        ("unheard", None),
    ],
)
def test_a_symbol_beats_a_previous_one_and_that_an_alias(name, symbol):
    resolved = Library(Cache()).nomenclature(HUMAN).resolve([name])
    assert resolved.symbols.get(name) == symbol
    assert resolved.ambiguous == {name} & {"SHARED"}


@pytest.mark.parametrize(
    ("names", "organism", "regulator"),
    [
        (GENES, "human", "TP53"),
        ([f"ENSG{i:011}.3" for i in range(80)], "human", "TP53"),
        ([f"9606.ENSP{i:011}" for i in range(80)], "human", "TP53"),
        (range(1000, 1080), "human", "TP53"),
        ([gene.title() for gene in GENES], "mouse", "Trp53"),
        (range(500_000, 500_160, 2), "mouse", "Trp53"),
        ([f"ENSMUSG{i:011}" for i in range(500_000, 500_160, 2)], "mouse", "Trp53"),
    ],
)
def test_the_organism_and_the_identifiers_are_recognised(names, organism, regulator):
    analysis = find("collectri", study(names))
    (module,) = analysis.modules
    assert (analysis.organism, analysis.scoring) == (organism, "regulators")
    assert (module.regulator, module.name) == (regulator, "DAMAGE")
    assert {gene.upper() for gene in module.genes - {regulator}} < set(GENES[:10])


def test_the_account_says_what_became_of_every_name(caplog):
    caplog.set_level("INFO")
    table = study(["p53", *GENES, "TP53", "SHARED", "SDGF", "1084", "unheard", "IL8"])
    graph = bio.score_network("collectri", table)
    assert graph.nodes["TP53"]["p"] > 0.05
    assert {"AP1", "AREG", "CXCL8"} < set(graph)
    for line in (
        "Recognised 83 of 87 names: 81 current symbols, 1 identifier, 1 previous symbol",
        "dropped 1 name that can mean several genes, such as 'SHARED'",
        "dropped 2 names whose gene is there under a better one, such as 'SDGF', 'p53'",
        "the gene table lacks 1 name, such as 'unheard'",
        "dropped 1 name of no known gene, such as 'hsa-miR-1'",
    ):
        assert line in caplog.text


def test_a_gene_reaches_each_of_its_orthologs():
    graph = bio.score_network("collectri", ["Gene1", "Gene2"])
    assert set(graph["Trp53"]) == {"AP1", "Ins1", "Ins2", *(gene.title() for gene in GENES[:10])}


def test_a_regulator_acts_under_its_namesake_alone(mirror):
    mirror.files["HOM_MouseHumanSequence.rpt"] += b"83\t10090\toutdated\t500168\n"
    mirror.files["CollecTRI_regulons.csv"] += b"TP53,AR,1.0,CollecTRI:7,PMID\n"
    graph = bio.score_network("collectri", ["Gene1", "Gene2"])
    assert ("Gene10" in graph["Ar"], set(graph["Areg"])) == (True, {"AP1", "Trp53"})


@pytest.mark.parametrize(
    "form", ["MSTRG.{1}|{0}", "GRCh38_{0}", "{0}_{1}", "{0} (protein {1})", "{0}-201", "hg19--{0}"]
)
@pytest.mark.parametrize(("spell", "regulator"), [(str.upper, "TP53"), (str.title, "Trp53")])
def test_names_in_other_forms_show_the_organism_and_match(form, spell, regulator):
    names = [form.format(spell(gene), 1079 - i) for i, gene in enumerate(GENES)]
    assert find("collectri", study(names)).modules[0].regulator == regulator


@pytest.mark.parametrize("form", ["MSTRG.{}", "{}_s_at", "GENE1_S{}"])
def test_numbers_and_sites_are_not_cut_out_of_names(form):
    with pytest.raises(InputError, match="no gene in common"):
        find("collectri", study([form.format(1000 + i) for i in range(80)]), organism="human")


@pytest.mark.parametrize(
    ("names", "organism"),
    [
        ([*map(str.title, GENES), "RT1-Da"], "rat"),
        ([*GENES, "SLA-DRA"], "pig"),
        ([f"ENSRNOG{i:011}|Gene{i}" for i in range(80)], "rat"),
        ([f"FBgn{i:07}" for i in range(80)], "fly"),
        ([f"WBGene{i:08}" for i in range(80)], "worm"),
    ],
)
def test_another_organism_is_refused_by_its_name(names, organism):
    with pytest.raises(InputError, match=f"not for {organism}"):
        find("collectri", study(names))
    to_human = dict(zip(names, GENES, strict=False))
    assert find("collectri", study(names), id_map=to_human).organism == "human"


def test_string_has_a_confidence_limit():
    assert not bio.score_network("string", study()).has_edge("GENE0", "GENE40")
    for least in 0.4, 400, "400":
        assert bio.score_network("string", study(), min_confidence=least).has_edge(
            "GENE0", "GENE40"
        )
    assert "CXCL8" in bio.score_network("string", ["GENE1"])


def test_another_taxon_has_strings_names():
    analysis = find("string", ["YAL003W", "YAL004W"], 3)
    assert (analysis.modules[0].genes, analysis.gene_sets) == ({"CDC0", "CDC3", "CDC4"}, ())


def test_a_network_file_is_mapped_only_on_request(mirror):
    network = pd.DataFrame({"source": "TP53", "target": [*GENES[:3], "IL8", "own"], "sign": 1})
    table = study(["Trp53", "own", *map(str.title, GENES)])
    assert set(bio.score_network(network, table)) == {"own"} | set(GENES[:3])
    assert mirror.requests == []
    mapped = bio.score_network(network, table, organism="Mus musculus")
    assert set(mapped["Trp53"]) == {"own", "Gene0", "Gene1", "Gene2"}


def test_a_file_comes_before_a_name(mirror):
    Path("string").write_text("source\ttarget\tsign\nGENE1\tGENE2\t1\n")
    assert (find("string", study(), 2).scoring, mirror.requests) == ("consistent", [])


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        ("colectri", {}, "Did you mean 'collectri'"),
        ("collectri", {"organism": "mose"}, "Did you mean 'mouse'"),
        ("collectri", {"organism": "rat"}, "for human and mouse, not for rat"),
        ("collectri", {"min_confidence": 0.5}, "has no scores"),
        ("collectri", {"columns": {"source": 1}}, "for a network in a file"),
        ("collectri", {"gene_sets": "halmark"}, "Did you mean 'hallmark'"),
        ("collectri", {"gene_sets": [3]}, "cannot hold a int"),
        ("string", {"min_confidence": "A"}, "scores are numbers"),
        ("string", {"min_confidence": 950}, "no score of 950"),
        ("string", {"organism": 4932, "gene_sets": "go"}, "not for yeast"),
        ("string", {"organism": 4932}, "no gene in common.*organism is yeast"),
    ],
)
def test_what_cannot_be_had_is_explained(network, options, message):
    with pytest.raises(InputError, match=message):
        find(network, study(), **options)


def test_an_organism_is_not_guessed():
    with pytest.raises(InputError, match="does not show its organism"):
        find("collectri", [gene.lower() for gene in GENES[:9]])


def test_ones_own_gene_sets_are_mapped_too():
    Path("own.gmt").write_text("by number\t\t" + "\t".join(map(str, range(1000, 1010))) + "\n")
    analysis = find("collectri", study(list(map(str.title, GENES))), gene_sets=["own.gmt"])
    assert analysis.modules[0].name == "by number"
    assert find("collectri", study(), gene_sets=[]).modules[0].enrichment is None


def test_one_command_names_the_module_in_every_output():
    study().to_csv("results.csv", index=False)
    done = run("find", "results.csv", "-k", 6, "--permutations", 19, "--out", "out")
    assert "TP53 is probably more active" in done.stdout
    assert "DAMAGE (and 1 similar)" in done.stdout
    files = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    titled = "report.html", "modules.gmt", "module1.svg", "module1.cx2", "module1.graphml"
    assert all(b"TP53 is probably more active" in files[name] for name in titled)
    assert all(b"DAMAGE" in files[n] for n in ("report.html", "modules.tsv", "enrichment.tsv"))
    assert "Müller-Dott".encode() in files["report.html"]
    sources = json.loads(files["result.json"])["sources"]
    assert {source["name"] for source in sources} == {"collectri", "hgnc", "hallmark", "reactome"}
    run("report", "out/result.json", "--out", "again")
    assert {path.name: path.read_bytes() for path in Path("again").iterdir()} == files


def test_a_loop_counts_in_the_activity_also_from_the_cache(mirror):
    mirror.files["CollecTRI_regulons.csv"] += b"TP53,TP53,1.0,CollecTRI:7,PMID\n"
    table, edges = study(["TP53", *GENES]), Path("edges.csv")
    edges.write_bytes(mirror.files["CollecTRI_regulons.csv"])
    without = bio.read_network(edges)
    looped, downloaded, cached, plain = (
        find(network, table, scoring="regulators").regulators.loc["TP53", "activity"]
        for network in (edges, "collectri", "collectri", without)
    )
    assert looped == pytest.approx(downloaded) == cached
    assert looped > plain
