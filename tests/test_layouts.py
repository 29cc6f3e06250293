"""Small files with invented contents, in the layouts that other tools write.

files/expected.tsv lists what each must be read as, in the form NAME:NUMBER:NUMBER:

    table, matrix   GENE:log2fc:p:padj:z, the strongest gene first
    network         A>B:sign if directed, A~B:sign if not, A=B:sign if either will do
    joined          A~B:sign, once the network is matched to a table of these genes
    graph           the nodes of the optimum, and value:NUMBER

A number may also be LOW..HIGH, + or - for its sign, nan, or * for anything. A name after ? may be
absent. A file may be refused only with a message that matches the pattern in `refusal`.
"""

import csv
import math
import re
import shutil
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner
from graph_files import read_graph
from hypothesis import given
from hypothesis import strategies as st

import mwcis
from mwcis import InputError, bio
from mwcis.cli import main

FILES = Path(__file__).with_name("files")
with open(FILES / "expected.tsv", encoding="utf-8", newline="") as listed:
    CASES = list(csv.DictReader(listed, delimiter="\t", quoting=csv.QUOTE_NONE))


def module_of(path, genes, **options):
    chain = pd.DataFrame(pairwise(genes), columns=["source", "target"])
    found = bio.find_modules(chain, path, len(genes), scoring="nodes", permutations=0, **options)
    changes = found.modules[0].changes[["log2fc", "p", "padj", "score"]]
    changes = changes.assign(score=changes["score"] * changes["log2fc"].clip(-1e-9, 1e-9) * 1e9)
    return {gene: row for gene, *row in changes.itertuples()}


def table(path, names, **options):
    return module_of(path, list(bio.read_expression(path, **options).index), **options)


def matrix(path, names):
    samples = path.read_text().splitlines()[0].split("\t")[1:]
    return module_of(path, names, groups={name: name.rpartition("_")[0] for name in samples})


def by_name(edges, names):
    found = {}
    for u, v, sign, directed in edges:
        forms = [f"{u}>{v}", f"{u}={v}"]
        if not directed:
            forms = [f"{a}{mark}{b}" for mark in "~=" for a, b in ((u, v), (v, u))]
        name = next((form for form in forms if form in names), forms[0])
        found[f"{name} again" if name in found else name] = [sign]
    return found


def network(path, names, **options):
    edges = bio.read_network(path, **options)[["source", "target", "sign", "directed"]]
    return by_name(edges.itertuples(index=False), names)


def joined(path, names):
    genes = sorted({gene for name in names for gene in name.split("~")})
    study = pd.DataFrame({"gene": genes, "log2fc": range(1, len(genes) + 1), "p": 0.01})
    scored = bio.score_network(path, study)
    gene = {node: genes[round(change) - 1] for node, change in scored.nodes(data="log2fc")}
    return by_name([(gene[u], gene[v], s, False) for u, v, s in scored.edges(data="sign")], names)


def graph(path, names, k):
    result = mwcis.solve(read_graph(path), int(k))
    return {str(node): [] for node in result.nodes} | {"value": [result.value]}


READERS = {reader.__name__: reader for reader in (table, matrix, network, joined, graph)}


def fits(number, wanted):
    if wanted in ("*", "nan", "+", "-"):
        return {"*": True, "nan": math.isnan(number), "+": number > 0, "-": number < 0}[wanted]
    low, _, high = wanted.partition("..")
    if high:
        return float(low) <= number <= float(high)
    return math.isclose(number, float(low), rel_tol=0.01)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['kind']} {case['file']}")
def test_a_file_is_read_by_its_content(case, tmp_path):
    values = {name: rest for name, *rest in (item.split(":") for item in case["values"].split())}
    option = dict([case["option"].split("=")]) if case["option"] else {}
    path = Path(shutil.copy(FILES / case["file"], tmp_path / "input"))
    try:
        found = READERS[case["kind"]](path, [name.lstrip("?") for name in values], **option)
    except InputError as error:
        if case["refusal"] and re.search(case["refusal"], str(error), re.IGNORECASE | re.DOTALL):
            return
        raise
    wanted = {
        name.lstrip("?"): v for name, v in values.items() if name[0] != "?" or name[1:] in found
    }
    assert found.keys() == wanted.keys()
    for name, numbers in wanted.items():
        assert all(map(fits, found[name], numbers)), (name, found[name], numbers)


PIECES = [
    b"",
    b"\n",
    b'"',
    b",",
    b"\t",
    b" ",
    b"#",
    b"NA",
    b"-",
    b"<",
    b"[",
    b"{",
    b"1e999",
    b"\xff",
]


@given(
    case=st.sampled_from(CASES),
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 30), st.sampled_from(PIECES)), max_size=4
    ),
)
def test_a_damaged_file_gives_an_answer_or_a_message(tmp_path_factory, case, edits):
    content = (FILES / case["file"]).read_bytes()
    for share, length, piece in edits:
        at = int(share * len(content))
        content = content[:at] + piece + content[at + length :]
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content)
    for read in (bio.read_network, bio.read_expression, read_graph):
        try:
            size = len(read(path))
        except InputError:
            continue
        assert size > 0


def test_placeholder_signs_are_kept_marked_and_counted(caplog):
    caplog.set_level("INFO")
    edges = pd.DataFrame(
        {
            "source": "A",
            "target": ["B", "C", "D"],
            "weight": [1, 1, -1],
            "sign_decision": ["default activation", "PMID", "regulon"],
        }
    )
    genes = pd.DataFrame({"gene": list("ABCD"), "log2fc": [2, 2, 2, -2], "p": 1e-4})
    found = bio.find_modules(edges, genes, 4, permutations=0).modules[0].edges
    assert found[["target", "sign", "placeholder"]].to_numpy().tolist() == [
        ["B", 1, True],
        ["C", 1, False],
        ["D", -1, False],
    ]
    assert "1 placeholder sign" in caplog.text


@pytest.mark.parametrize("written", ["12,345,678", "12.345.678", "12\xa0345\xa0678", "12345678.0"])
def test_a_pubmed_id_that_a_spreadsheet_took_for_a_number_is_one_reference(written):
    edges = pd.DataFrame({"source": ["A"], "target": ["B"], "pmid": [written]})
    assert bio.read_network(edges)["references"].tolist() == ["12345678"]


def test_half_a_surrogate_pair_is_spelled_out():
    assert bio.read_network(nx.Graph([("A\ud800", "B")]))["source"].tolist() == ["A\\ud800"]


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture
def chain(tmp_path):
    (path := tmp_path / "chain.sif").write_text("MYC pp TP53\nTP53 pp BAX\n")
    return path


def test_a_statistic_is_not_shown_as_a_fold_change(chain, tmp_path):
    (ranks := tmp_path / "ranks.tsv").write_text("gene\tt\nMYC\t7.5\nTP53\t-3\nBAX\t1\n")
    shown = run("find", chain, ranks, "-k", 2, "--permutations", 0, "--out", tmp_path / "out")
    assert "statistic" in shown
    assert "log2" not in shown
    assert "fold change" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    module = bio.find_modules(chain, ranks, 2, permutations=0).modules[0]
    assert (module.measure, module.changes.loc["MYC", "log2fc"]) == ("statistic", 7.5)


def test_the_answer_says_which_way_round_the_groups_are_compared(chain):
    path = FILES / "matrix_dmso.tsv"
    samples = pd.read_table(path, index_col=0)
    groups = {name: "vehicle" if name.startswith("DMSO") else "drug" for name in samples}
    analysis = bio.find_modules(chain, path, 2, groups=groups, permutations=0)
    case, control = analysis.comparison
    as_told = bio.find_modules(
        chain, path, 2, groups=groups, compare=(case, control), permutations=0
    )
    assert analysis.modules[0].changes.equals(as_told.modules[0].changes)
    assert (case, control) == ("drug", "vehicle")


def test_samples_match_apart_from_case(chain):
    path = FILES / "matrix_dmso.tsv"
    groups = {name: name.partition("_")[0] for name in pd.read_table(path, index_col=0)}
    as_written, lowered = (
        bio.find_modules(chain, path, 2, groups=labels, permutations=0).modules[0].changes
        for labels in (groups, {name.lower(): group for name, group in groups.items()})
    )
    assert as_written.equals(lowered)


@pytest.mark.parametrize(
    ("name", "patterns"),
    [
        ("perseus.txt", ["a result table", r"Difference KO_WT +log2fc", r"MYC +1\.8 +2e-09"]),
        ("biogrid_tab3.txt", ["a network", r"Official Symbol Interactor A +source"]),
        ("matrix_dmso.tsv", ["a matrix of samples", r"DMSO_1 +sample"]),
        ("network.gml", ["a network in GML", r"MYC +CDKN1A +-1 +True"]),
    ],
)
def test_inspect_shows_the_kind_the_roles_and_the_first_rows(name, patterns):
    shown = run("inspect", FILES / name)
    assert [pattern for pattern in patterns if not re.search(pattern, shown)] == []
