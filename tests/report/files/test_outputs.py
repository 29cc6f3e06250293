import csv
import gzip
import hashlib
import json
import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest
from ndex2.cx2 import RawCX2NetworkFactory
from small_run import NETWORK, contents, run

from mwcis import bio
from mwcis.report.files.folder import MANIFEST, OUTPUT_NAME

pytestmark = pytest.mark.usefixtures("in_a_copy")

# Written by mwcis 0.1.0 from simulated data. Never make it again: users hold files like it.
FORMAT_1 = Path(__file__).parents[2] / "released" / "0.1_table.json"
MANUAL = Path(__file__).parents[3] / "docs" / "reference" / "outputs.md"
ODD_NAMES = ["<b>x</b>", "=1+1", "$a_b$"]


def rows(name):
    with open(name, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_the_files():
    per_module = (".svg", ".png", ".cx2", ".graphml", "-null.svg", "-null.png")
    names = {f"module{number}{ending}" for number in (1, 2) for ending in per_module}
    names |= {"report.html", "result.json", "modules.gmt", "background.txt"}
    names |= {"modules.tsv", "genes.tsv", "edges.tsv", "sweep.tsv", "sweep.svg", "sweep.png"}
    assert set(contents("out")) == names | {MANIFEST, "volcano.svg", "volcano.png"}
    assert all(map(OUTPUT_NAME.fullmatch, names))


def test_the_tables_add_up_to_the_value():
    modules, genes, edges = (
        pd.read_csv(f"out/{name}.tsv", sep="\t", index_col="module")
        for name in ("modules", "genes", "edges")
    )
    totals = genes["score"].groupby("module").sum() + edges["weight"].groupby("module").sum()
    assert totals.tolist() == pytest.approx(modules["value"].tolist())
    assert [row["size"] for row in rows("out/sweep.tsv")] == list("223334444")


@pytest.mark.parametrize("name", ["modules.tsv", "genes.tsv", "edges.tsv", "sweep.tsv"])
def test_every_column_is_documented(name):
    section = MANUAL.read_text("utf-8").partition(f"### {name}")[2].partition("\n#")[0]
    first_cells = " ".join(re.findall(r"^\| (`.*?`) \|", section, re.MULTILINE))
    assert re.findall(r"`(\w+)`", first_cells) == list(rows(f"out/{name}")[0])


def test_odd_names_stay_text():
    changes = {row["gene"]: row["log2fc"] for row in rows("out/genes.tsv") if row["module"] == "1"}
    assert changes == {"<b>x</b>": "2.0", "'=1+1": "Inf", "$a_b$": "-1.5"}
    assert {row["source"] for row in rows("out/edges.tsv")} >= {"<b>x</b>", "'=1+1"}
    assert "<b>" not in Path("out/report.html").read_text("utf-8")
    assert set(ElementTree.parse("out/module1.svg").getroot().itertext()) >= set(ODD_NAMES)


def test_gene_lists():
    first, second = (line.split("\t") for line in Path("out/modules.gmt").read_text().splitlines())
    assert (first[0], first[2:], second[0]) == (
        "module1",
        ["$a_b$", "<b>x</b>", "'=1+1"],
        "module2",
    )
    assert Path("out/background.txt").read_text().split() == [*first[2:], *"DEFG"]


def test_ndex2_reads_the_cx2():
    network = RawCX2NetworkFactory().get_cx2network("out/module1.cx2")
    nodes = network.get_nodes()
    names = {i: node["v"]["name"] for i, node in nodes.items()}
    assert {
        (names[edge["s"]], edge["v"]["interaction"], names[edge["t"]])
        for edge in network.get_edges().values()
    } == {("<b>x</b>", "activates", "=1+1"), ("=1+1", "inhibits", "$a_b$")}
    assert len({(node["x"], node["y"]) for node in nodes.values()}) == 3
    style, declared = network.get_visual_properties(), network.get_attribute_declarations()
    arrows = style["edgeMapping"]["EDGE_TARGET_ARROW_SHAPE"]["definition"]["map"]
    assert {"v": "inhibits", "vp": "tee"} in arrows
    for kind in ("node", "edge"):
        for mapping in (entry["definition"] for entry in style[f"{kind}Mapping"].values()):
            assert declared[f"{kind}s"][mapping["attribute"]]["d"] == mapping["type"]


def test_networkx_and_mwcis_read_the_exports():
    graph = nx.read_graphml("out/module1.graphml")
    assert graph.nodes["$a_b$"]["log2fc"] == -1.5
    for name in ("out/module1.graphml", "out/module1.cx2"):
        network = bio.read_network(name)[["source", "target", "sign"]].to_numpy().tolist()
        assert sorted(network) == [["<b>x</b>", "=1+1", 1], ["=1+1", "$a_b$", -1]]


def test_the_record_of_the_run():
    record = json.loads(Path("out/result.json").read_text())
    assert (record["format"], record["seed"]) == (1, 7)
    assert record["version"] in run("--version").stdout
    assert (record["settings"]["k"], record["settings"]["sweep"]) == ([3, 3], [2, 4])
    assert {file["path"]: file["sha256"] for file in record["inputs"]} == {
        name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
        for name in ("network.tsv", "table.csv")
    }
    assert any(line["message"].startswith("Matched 7") for line in record["account"])


def test_one_untested_gene_from_packed_standard_input():
    command = "find - table.csv -k 1 --permutations 0 --json --out new/deep"
    done = run(command, input=gzip.compress(NETWORK.encode()))
    record = json.loads(Path("new/deep/result.json").read_text())
    assert record.items() >= json.loads(done.stdout).items()
    assert record["inputs"][0]["sha256"] == hashlib.sha256(NETWORK.encode()).hexdigest()
    assert rows("new/deep/edges.tsv") == []
    assert "Not tested" in Path("new/deep/report.html").read_text("utf-8")


def test_report_gives_the_same_bytes_without_the_inputs():
    os.remove("network.tsv")
    before = contents("out")
    assert run("report out/result.json --out again").exit_code == 0
    os.remove("out/report.html")
    assert run("report out/result.json").exit_code == 0
    assert contents("again") == contents("out") == before


def test_report_gives_the_same_bytes_for_a_module_without_edges():
    network = pd.DataFrame({"source": ["D"], "target": ["E"], "sign": [1], "placeholder": [True]})
    bio.find_modules(network, "table.csv", 1, permutations=0).save("one")
    assert run("report one/result.json --out again").exit_code == 0
    assert contents("again") == contents("one")


def test_format_1_opens():
    assert run(["report", str(FORMAT_1), "--out", "old"]).exit_code == 0
    first, _ = stored = json.loads(FORMAT_1.read_text())["modules"]
    assert [float(row["value"]) for row in rows("old/modules.tsv")] == [m["value"] for m in stored]
    page = Path("old/report.html").read_text("utf-8")
    assert all(f"<td>{gene}</td>" in page for gene in first["genes"])


@pytest.mark.parametrize(
    "content", [b"", b'{"format": 1, "mod', b"[]", b"\xff\x00\xfe", b"[" * 10**5], ids=range(5)
)
def test_what_is_no_result_is_refused(content):
    Path("bad.json").write_bytes(content)
    done = run("report bad.json")
    assert done.exit_code == 2
    assert "bad.json is damaged" in done.stderr


def test_a_renamed_result_does_not_replace_its_neighbour():
    shutil.copy(FORMAT_1, "out/old.json")
    before = contents("out")
    assert "--out" in run("report out/old.json").stderr
    assert contents("out") == before
