import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import mwcis
from mwcis.cli import main
from mwcis.solver import Solver

FILES = {
    "graph.txt": "a b 3\nb c -1\nc d 5\nd e 0.5\n",
    "scores.txt": "a 10\n",
    "nan.txt": "a b 1\nb c nan\n",
    "network.sif": "A activates B\nB inhibits C\nC activates D\n",
    "table.csv": "gene,logFC,pvalue\nA,2,1e-9\nB,1,1e-5\nC,1.5,1e-4\nD,0.1,0.9\nE,1,0.1\n",
    "map.csv": "Trp53,A\n",
    "odd.csv": "Name|Effect|Chance|cluster\nA|1,500|0,01|x\nB|2,250|0,02|x\nA|0,1|0,9|y\n",
    "mouse.csv": "gene,logFC,pvalue\nTrp53,2,1e-9\n",
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def run(command):
    return CliRunner().invoke(main, command, catch_exceptions=False)


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


@pytest.mark.parametrize(
    ("options", "nodes", "value"),
    [
        ("-k 2", "cd", 5),
        ("-k 2:5", "abcde", 7.5),
        ("-k 1:all", "abcde", 7.5),
        ("-k 2 --column source=2 --column target=1 --column weight=3 --delimiter space", "cd", 5),
        ("-k 2 --scores scores.txt", "ab", 13),
        ("-k 1 --objective incident", "d", 5.5),
        ("-k 3 --method greedy --seed 4 --time-limit 30", "cde", 5.5),
    ],
)
def test_solve(options, nodes, value):
    done = run(f"solve graph.txt {options} --json")
    record = json.loads(done.stdout)
    assert (done.exit_code, record["nodes"], record["value"]) == (0, list(nodes), value)
    assert record["bound"] >= value
    assert set(record) >= {"format", "gap", "status", "method", "seconds", "statistics"}


def stp(edges, terminals):
    """Nodes 1 to 4."""
    edges, terminals = edges.split(","), terminals.split(",")
    listed = sum(line.startswith("T") for line in terminals)
    graph = ["SECTION Graph", "Nodes 4", f"Edges {len(edges)}", *(f"E {e}" for e in edges), "END"]
    rest = ["SECTION Terminals", f"Terminals {listed}", *terminals, "END", "EOF"]
    Path("a.stp").write_text("\n".join([*graph, *rest]))


TRIANGLE = "1 2 2,2 3 2,1 3 3,3 4 9"


@pytest.mark.parametrize(
    ("edges", "terminals", "problem", "nodes", "value"),
    [
        ("1 2,2 3,3 4", "T 1 3,T 2 -1,T 3 2,T 4 -1", "the maximum-weight", "123", 4),
        ("1 2 1,2 3 -1,1 3 -5", "T 1 1,T 2 0,T 3 2", "the generalised", "123", 3),
        ("1 2 1,1 2 -4,2 1 2", "T 1 1,T 2 -1", "the generalised", "12", 3),
        (TRIANGLE, "TP 1 5,TP 2 5,TP 3 5,TP 4 5", "the prize-collecting", "123", 11),
        (TRIANGLE, "RootP 4,TP 1 5,TP 2 5,TP 3 5", "the prize-collecting", "1234", 2),
        (TRIANGLE, "T 1,T 4", "the Steiner tree", "134", -12),
    ],
)
def test_without_a_size_the_stated_problem_is_solved(edges, terminals, problem, nodes, value):
    stp(edges, terminals)
    done = run("solve a.stp --json")
    record = json.loads(done.stdout)
    assert (record["nodes"], record["value"], record["status"]) == (list(nodes), value, "optimal")
    assert f"Solving {problem}" in done.stderr
    assert len(record["edges"]) >= len(nodes) - 1


def test_with_a_size_costs_are_still_those_of_a_tree():
    stp(TRIANGLE, "TP 1 5,TP 2 5,TP 3 5")
    done = run("solve a.stp -k 3 --json")
    assert json.loads(done.stdout)["edges"] == [["1", "2", -2], ["2", "3", -2]]
    assert "Warning" not in done.stderr
    assert json.loads(run("solve a.stp -k 3 --objective induced --json").stdout)["value"] == 8


def test_solve_as_text():
    done = run("solve graph.txt -k 2")
    assert ["c", "d", "5"] in map(str.split, done.stdout.splitlines())
    assert done.stdout.endswith("Value 5, proved optimal.\n")
    assert "5 nodes, 4 edges" in done.stderr


def test_find_as_text():
    done = run("find network.sif table.csv -k 3")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert lines[1] == "A +2.00 1e-09 -3.83"
    assert "A activates B agrees +4.42" in lines
    assert "B inhibits C contradicts -3.89" in lines
    assert lines[-2].endswith("proved optimal.")
    assert lines[-1].startswith("Not significant: p = ")
    assert "Matched 4 of the network's 4 genes" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "genes"),
    [
        ("table.csv -k 1:all --scoring nodes", "ABCD"),
        ("mouse.csv -k 1 --id-map map.csv", "A"),
        (
            "odd.csv -k 2 --delimiter '|' --decimal comma --contrast x "
            "--column log2fc=Effect --column p=3",
            "AB",
        ),
    ],
)
def test_find_with_reading_options(arguments, genes):
    done = run(f"find network.sif {arguments} --json")
    assert json.loads(done.stdout)["modules"][0]["genes"] == list(genes)


@pytest.mark.parametrize("name", ["network.sif", "table.csv"])
def test_either_input_can_be_standard_input(name):
    command = "find network.sif table.csv -k 3"
    piped = CliRunner().invoke(main, command.replace(name, "-"), input=FILES[name])
    assert (piped.exit_code, piped.stdout) == (0, run(command).stdout)


def test_find_with_everything_that_the_user_knows():
    options = "-k 2 --roots a:down,B --exclude d --sweep 1:3 --stability 5 --shuffle signs --jobs 1"
    text = run(f"find network.sif table.csv {options}").stdout
    for phrase in (
        "stated down",
        "Candidate roots: A.",
        "in at sizes",
        "the edges' signs",
        "5 re-",
    ):
        assert phrase in text


def test_find_as_json():
    record = json.loads(run("find network.sif table.csv -k 2 --scoring nodes --json").stdout)
    (module,) = record.pop("modules")
    assert (record["format"], record["scoring"], record["shuffle"]) == (1, "nodes", "genes")
    assert (module["verdict"], module["undecided"]) == ("not significant", 0)
    assert (module["genes"], module["status"], module["gap"]) == (["A", "B"], "optimal", 0)
    assert module["value"] == pytest.approx(module["bound"])
    assert module["changes"][0] == {
        "gene": "A",
        "log2fc": 2,
        "p": 1e-9,
        "padj": None,
        "score": pytest.approx(6.109, abs=1e-3),
        "connector": False,
        "activity": 0,
    }
    assert module["edges"] == [
        {"source": "A", "target": "B", "sign": 1, "directed": True, "agreement": 1, "weight": 0}
        | {"references": ""}
    ]


@pytest.mark.parametrize(
    ("command", "code", "message"),
    [
        ("solve absent.txt -k 2", 2, "absent.txt"),
        ("solve nan.txt -k 2", 2, "nan.txt, line 2"),
        ("solve graph.txt --jobs 0", 2, "0"),
        ("solve graph.txt -k 0", 2, "0"),
        ("solve graph.txt -k 2.5", 2, "'2.5' is not a size"),
        ("solve graph.txt -k 4:2", 2, "4"),
        ("solve graph.txt -k 2 --method magic", 2, "magic"),
        ("solve graph.txt -k 2 --objective cut", 2, "cut"),
        ("solve graph.txt -k 2 --time-limit -1", 2, "-1"),
        ("solve graph.txt -k 6", 3, "6"),
        ("find network.sif table.csv", 3, "15"),
        ("find network.sif table.csv --scoring best", 2, "'best'"),
        ("find network.sif mouse.csv", 2, "'Trp53'"),
        ("find table.csv network.sif", 2, "If this is the network, give it first"),
        ("find network.sif table.csv --column gene", 2, "ROLE=NAME"),
        ("find network.sif table.csv --column colour=1", 2, "'colour'"),
        ("find network.sif table.csv --column p=1 --column p=2", 2, "two columns"),
        ("find network.sif table.csv --column p=Q", 2, "no column 'Q'"),
        ("find network.sif table.csv --sheet 2", 2, "not a workbook"),
        ("find network.sif table.csv --contrast x", 2, "no column of comparisons"),
        ("find network.sif table.csv --min-confidence 0.5", 2, "confidence"),
        ("find network.sif table.csv --encoding klingon", 2, "'klingon'"),
        ("find - -", 2, "only once"),
        ("find . table.csv", 2, "Cannot read ."),
    ],
)
def test_mistakes_get_a_message_and_an_exit_code(command, code, message):
    done = run(command)
    assert (done.exit_code, done.stdout) == (code, "")
    assert message in done.stderr.partition("Error: ")[2]


@pytest.mark.parametrize("has_answer", [True, False])
@pytest.mark.parametrize(
    ("caller", "command", "answer"),
    [
        ("mwcis.solve", "solve graph.txt", '"c"'),
        ("mwcis.solver.Solver.solve", "find network.sif table.csv", '"A"'),
    ],
)
def test_ctrl_c_prints_the_best_answer_so_far(monkeypatch, caller, command, answer, has_answer):
    solve = mwcis.solve if caller == "mwcis.solve" else Solver.solve

    def interrupted(*arguments, **_):
        raise mwcis.Interrupted(solve(*arguments[:3]) if has_answer else None)

    monkeypatch.setattr(caller, interrupted)
    done = run(f"{command} -k 2 --json")
    assert done.exit_code == 130
    assert (answer in done.stdout) == has_answer


def test_names_cannot_steer_the_terminal():
    Path("odd.txt").write_text("\x1b[2Jx\t{0}%s\t1\n")
    done = CliRunner().invoke(main, "solve odd.txt -k 2", color=True)
    assert "\x1b" not in done.output
    assert r"\x1b[2Jx  {0}%s" in done.stdout


def test_the_hash_seed_changes_nothing():
    Path("ring.sif").write_text("".join(f"G{i} activates G{(i + 1) % 20}\n" for i in range(20)))
    Path("tied.csv").write_text("gene,logFC,p\n" + "".join(f"G{i},1,0.01\n" for i in range(20)))
    command = ["-m", "mwcis", "find", "ring.sif", "tied.csv", "-k", "4"]
    assert python(*command, PYTHONHASHSEED="1") == python(*command, PYTHONHASHSEED="2")


def test_solve_loads_neither_pandas_nor_scipy():
    script = (
        "import sys; from mwcis.cli import main;"
        "main(['solve', 'graph.txt', '-k', '2'], standalone_mode=False);"
        "print({'pandas', 'scipy'} & set(sys.modules))"
    )
    assert python("-c", script).endswith("set()\n")


def test_find_without_out_loads_neither_matplotlib_nor_jinja():
    script = (
        "import sys; from mwcis.cli import main;"
        "main(['find', 'network.sif', 'table.csv', '-k', '2'], standalone_mode=False);"
        "print({'matplotlib', 'jinja2'} & set(sys.modules))"
    )
    assert python("-c", script).endswith("set()\n")
