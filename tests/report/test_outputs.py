import csv
import errno
import gzip
import hashlib
import json
import os
import re
import shutil
import signal
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner
from ndex2.cx2 import RawCX2NetworkFactory

from mwcis import Interrupted, bio
from mwcis.bio.pipeline import Finder
from mwcis.bio.results.serialization import read_result
from mwcis.cli import main
from mwcis.formats.decode import Document
from mwcis.report.content import prose
from mwcis.report.files.folder import LEDGER, OUTPUT_NAME, write_folder

# Written by mwcis 0.1.0 from simulated data. Never make it again: users hold files like it.
FORMAT_1 = Path(__file__).parents[1] / "released" / "0.1_table.json"
MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "outputs.md"
ODD_NAMES = ["<b>x</b>", "=1+1", "$a_b$"]
NETWORK = """source\ttarget\tsign
<b>x</b>\t=1+1\t1
=1+1\t$a_b$\t-1
$a_b$\tD\t1
D\tE\t1
E\tF\t-1
F\tG\t1
"""
TABLE = """gene,logFC,pvalue
<b>x</b>,2,1e-9
=1+1,Inf,1e-8
$a_b$,-1.5,1e-7
D,-0.1,0.9
E,1,0.01
F,1,0.02
G,0.2,0.7
"""
FIND = "find network.tsv table.csv -k 3 --jobs 1"


def run(command, **keywords):
    return CliRunner().invoke(main, command, catch_exceptions=False, **keywords)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


def rows(name):
    with open(name, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("finished"))
        Path("network.tsv").write_text(NETWORK)
        Path("table.csv").write_text(TABLE)
        done = run(f"{FIND} --modules 2 --sweep 2:4 --stability 3 --seed 7 --out out")
    assert done.exit_code == 0
    return folder


@pytest.fixture(autouse=True)
def _in_a_copy(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished, tmp_path / "study"))


def test_the_files():
    per_module = (".svg", ".png", ".cx2", ".graphml", "-null.svg", "-null.png")
    names = {f"module{number}{ending}" for number in (1, 2) for ending in per_module}
    names |= {"report.html", "result.json", "modules.gmt", "background.txt"}
    names |= {"modules.tsv", "genes.tsv", "edges.tsv", "sweep.tsv", "sweep.svg", "sweep.png"}
    assert set(contents("out")) == names | {LEDGER, "volcano.svg", "volcano.png"}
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


def test_format_1_opens():
    assert run(["report", str(FORMAT_1), "--out", "old"]).exit_code == 0
    first, _ = stored = json.loads(FORMAT_1.read_text())["modules"]
    assert [float(row["value"]) for row in rows("old/modules.tsv")] == [m["value"] for m in stored]
    page = Path("old/report.html").read_text("utf-8")
    assert all(f"<td>{gene}</td>" in page for gene in first["genes"])


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({}, "each sharing no gene"),
        ({"k": [2, 9]}, "of 2 to 9 genes"),
        ({"k": [1, None]}, "of any size "),
        ({"k": [2, None]}, "of at least 2 genes "),
        ({"max_overlap": 2}, "at most 2 genes"),
        ({"permutations": 999}, "up to 999 times"),
        ({"include": ["A", "B"]}, "had to hold A, B."),
        ({"exclude": ["C"]}, "excluded C."),
        ({"roots": ["D:down"]}, "One gene (of D:down)"),
        ({"keep_unmeasured": True}, "Unmeasured genes"),
    ],
)
def test_the_methods_follow_the_settings(settings, phrase):
    record = json.loads(Path("out/result.json").read_text())
    record["settings"] |= settings
    analysis = read_result(Document("", json.dumps(record).encode()))
    assert phrase in prose.methods(analysis, analysis.provenance)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: r.update(format=2, modules="changed"), "Upgrade mwcis"),
        (lambda r: r.update(format=0), "no format 0"),
        (lambda r: r.update(format="1"), 'format cannot be "1"'),
        (lambda r: r.pop("background"), "no 'background'"),
        (lambda r: r.update(modules=[]), "no module"),
        (lambda r: r.update(shuffle=None), "no shuffle"),
        (lambda r: r["settings"].update(k=[3]), "settings.k"),
        (lambda r: r["modules"][1].update(value=float("nan")), "modules[1].value"),
        (lambda r: r["modules"][0].update(status="<i>"), "modules[0].status"),
        (lambda r: r["modules"][0].update(p_value=None), "p_value"),
        (lambda r: r["modules"][0]["changes"].pop(), "modules[0].changes"),
        (lambda r: r["modules"][0]["changes"][1].pop("stability"), "no 'stability'"),
        (lambda r: r["sweep"][0]["edges"][0].update(source="Z"), "sweep[0].edges"),
    ],
)
def test_a_damaged_or_newer_result_is_refused(damage, message):
    record = json.loads(Path("out/result.json").read_text())
    damage(record)
    Path("bad.json").write_text(json.dumps(record))
    done = run("report bad.json --out new")
    assert (done.exit_code, os.path.exists("new")) == (2, False)
    assert message in done.stderr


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


def test_a_rerun_removes_its_stale_files_and_no_others():
    Path("out/notes.txt").write_text("mine")
    assert run(f"{FIND} --permutations 0 --out out").exit_code == 0
    assert run(f"{FIND} --permutations 0 --out fresh").exit_code == 0
    assert contents("out") == contents("fresh") | {"notes.txt": b"mine"}


@pytest.mark.parametrize("name", ["genes.tsv", "module2.svg", "module9.png", LEDGER])
def test_an_edited_or_foreign_file_stops_the_run_before_it_starts(name):
    Path("out", name).write_text("mine")
    before = contents("out")
    done = run(f"{FIND} --out out")
    assert (done.exit_code, done.stdout, contents("out")) == (2, "", before)
    assert done.stderr.startswith(f"Error: {Path('out', name)} is in the way")


def test_a_copied_result_stays_the_users():
    os.mkdir("copy")
    shutil.copy("out/result.json", "copy")
    assert run("report copy/result.json").exit_code == 0
    assert "result.json is in the way" in run(f"{FIND} --out copy").stderr


def test_the_ledger_cannot_claim_other_files():
    Path("out/notes.txt").write_text(TABLE)
    checksum = hashlib.sha256(Path("table.csv").read_bytes()).hexdigest()
    ledger = json.loads(Path("out", LEDGER).read_text())
    Path("out", LEDGER).write_text(
        json.dumps(ledger | {"notes.txt": checksum, "../table.csv": checksum})
    )
    write_folder(Path("out"), {"report.html": b"new"})
    assert set(contents("out")) == {LEDGER, "notes.txt", "report.html"}
    assert Path("table.csv").exists()


@pytest.mark.parametrize("folder", ["table.csv", "table.csv/out", "x" * 300], ids=range(3))
def test_an_unwritable_folder_is_found_before_the_solve(folder):
    done = run(f"{FIND} --out {folder}")
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: Cannot write to")


def test_bad_input_leaves_no_folder():
    before = contents(".")
    assert run("find absent.tsv table.csv --out new").exit_code == 2
    assert contents(".") == before


def fail_at(monkeypatch, function, calls, failure):
    real, counter = getattr(os, function), iter(range(1000))

    def failing(*arguments):
        if next(counter) in calls:
            failure()
        return real(*arguments)

    monkeypatch.setattr(os, function, failing)


def disk_full():
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(("function", "call"), [("fsync", 4), ("replace", 3), ("replace", 26)])
def test_a_full_disk_harms_no_earlier_result(monkeypatch, function, call):
    before = contents("out")
    fail_at(monkeypatch, function, [call], disk_full)
    done = run(f"{FIND} --permutations 0 --out out")
    assert (done.exit_code, contents("out")) == (2, before)
    assert "No space left" in done.stderr
    assert "proved optimal" in done.stdout


def test_files_that_cannot_be_put_back_are_kept(monkeypatch):
    before = set(contents("out").values())
    fail_at(monkeypatch, "replace", range(3, 1000), disk_full)
    with pytest.raises(ValueError, match="cannot be moved back"):
        write_folder(Path("out"), {"report.html": b"new"})
    assert before <= {path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.parametrize("function", ["fsync", "replace"])
def test_ctrl_c_lets_the_writing_finish(monkeypatch, function):
    files = {"report.html": b"new", "genes.tsv": b"new"}
    write_folder(Path("fresh"), files)
    fail_at(monkeypatch, function, [1, 2], lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        write_folder(Path("out"), files)
    assert contents("out") == contents("fresh")


def test_an_interrupted_analysis_harms_no_earlier_result(monkeypatch):
    before, run_all = contents("out"), Finder.run

    def interrupted(*arguments, **keywords):
        raise Interrupted(run_all(*arguments, **keywords))

    monkeypatch.setattr(Finder, "run", interrupted)
    done = run(f"{FIND} --out out")
    assert (done.exit_code, contents("out")) == (130, before)
    assert "=1+1" in done.stdout
