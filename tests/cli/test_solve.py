"""The constraints of `mwcis solve`, the forms of its answer, and `read_graph` beside it."""

import json
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner

import mwcis
from mwcis.cli import main

EDGES = "Nodes 5\nEdges 6\nE 1 2 1\nE 1 4 3\nE 3 2 3\nE 2 4 5\nE 3 5 10\nE 4 5 1\n"


def stp(*terminals, more=""):
    listed = f"Terminals {sum(line[0] == 'T' for line in terminals)}\n" + "\n".join(terminals)
    return f"SECTION Graph\n{EDGES}END\nSECTION Terminals\n{listed}\nEND\n{more}EOF\n"


FILES = {
    "tree.stp": stp("T 2", "T 4"),
    "one.stp": stp("T 3"),
    "prizes.stp": stp("TP 2 10", "TP 4 6", "TP 3 2.5"),
    "root.stp": stp("RootP 3", "TP 1 2", more="SECTION Presolve\nFixed 7\nEND\n"),
    "mwcs.stp": "SECTION Graph\nNodes 3\nEdges 3\nE 1 2\nE 2 3\nE 1 3\nEND\n"
    "SECTION Terminals\nTerminals 3\nT 1 1\nT 2 2\nT 3 3\nEND\nEOF\n",
    "graph.txt": "a b 3\nc b -1\nc d 5\ne d -9\ne f 2\n",
    "odd.tsv": "source\ttarget\tweight\nx, y\tnode\t3\nnode\tz 1\t2\nz 1\tw\t-1\n",
    "odd_scores.tsv": "node\tscore\nx, y\t1\nnode\t0\nz 1\t1\nw\t0\n",
    "costs.csv": "from,to,cost\na,b,1\nb,c,1\na,c,5\na,c,3\n",
    "nodes.csv": "node,score,cost\na,1,1\nb,0,1\nc,0,4\nd,0,4\ne,0,1\nf,0,1\n",
    "fees.csv": "node,fee\na,9\nb,1\nc,4\nd,4\ne,1\nf,1\n",
    "mixed.csv": "source,target,weight,directed\na,b,1,true\nb,c,1,false\n",
    "binding.sif": "a activates b\nb binding c\n",
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def run(command):
    return CliRunner().invoke(main, f"solve {command}", catch_exceptions=False)


def record(command):
    done = run(f"{command} --json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("command", "nodes", "value"),
    [
        ("graph.txt --include e", "ef", 2),
        ("graph.txt --include 'a, e'", "abcdef", 0),
        ("graph.txt --exclude b --exclude d,f --include a", "a", 0),
        ("graph.txt --rooted", "cd", 5),
        ("graph.txt --roots a,e", "ab", 3),
        ("graph.txt --no-presolve --gap 0.001", "abcd", 7),
        ("graph.txt --components 2 --objective chosen", "abcdef", 9),
        ("graph.txt --scores nodes.csv --budget 7", "ab", 4),
        ("graph.txt --scores fees.csv --column node_cost=fee --budget 7", "ef", 2),
        ("costs.csv --include a,c", "abc", -2),
        ("tree.stp --include 3", "1234", -7),
        ("tree.stp --exclude 1", "24", -5),
        ("odd.tsv -k 1 --include 'x, y'", ["x, y"], 0),
    ],
)
def test_constraints(command, nodes, value):
    found = record(command)
    assert (found["nodes"], found["value"], found["status"]) == (list(nodes), value, "optimal")


def test_a_rooted_answer_keeps_its_directions():
    found = record("graph.txt --rooted -k 3")
    assert (found["root"], found["edges"]) == ("c", [["c", "b", -1], ["c", "d", 5]])
    assert "from the root c" in run("graph.txt --rooted -k 3").stdout


def test_a_budget_takes_the_costs_of_a_graphml_file():
    G = mwcis.read_graph("graph.txt", "nodes.csv")
    nx.write_graphml(G, "graph.xml")
    assert record("graph.xml --budget 7")["value"] == mwcis.solve(G, None, budget=7).value == 4
    assert nx.utils.graphs_equal(mwcis.read_graph("graph.xml"), G)


@pytest.mark.parametrize(
    ("file", "cost", "line"),
    [
        ("tree.stp", 4, "Cost 4."),
        ("prizes.stp", 6.5, "Cost 6.5 (edges 4, missed prizes 2.5)."),
        ("root.stp", 9, "Cost 9 (missed prizes 2, fixed 7)."),
    ],
)
def test_the_cost_is_stated_as_in_the_literature(file, cost, line):
    assert (record(file)["cost"], record(file)["cost_bound"]) == (cost, cost)
    assert run(file).stdout.splitlines()[-1] == line
    assert f"\nDual {cost}\nPrimal {cost}\n" in run(f"{file} --format dimacs").stdout


def test_an_unproved_cost_has_its_bound():
    command = "prizes.stp --step-limit 0"
    assert record(command)["cost_bound"] <= 6.5 <= record(command)["cost"]
    assert "the optimum is at least" in run(command).stdout
    assert "not proved optimal" in run("tree.stp --step-limit 0 --format pace").stderr


def test_paces_form():
    value, *edges = run("tree.stp --format pace").stdout.splitlines()
    assert (value, sorted(edges)) == ("VALUE 4", ["1 2", "1 4"])


def test_the_form_of_dimacs():
    comment, found, _, final = run("prizes.stp --format dimacs").stdout.split("\n\n")
    assert comment.startswith('SECTION Comment\nName "prizes.stp"\nProblem "PCSPG"\n')
    assert found.endswith(" 6.5\nEnd")
    assert final == "SECTION Finalsolution\nVertices 3\nV 1\nV 2\nV 4\nEdges 2\nE 1 2\nE 1 4\nEnd\n"
    text = run("mwcs.stp --format dimacs").stdout
    assert all(f"\n{line}\n" in text for line in ('Problem "MWCS"', "Primal 6", "Edges 2"))


@pytest.mark.parametrize(
    ("problem", "form"),
    [
        *(("tree.stp", form) for form in ("text", "json", "pace", "dimacs")),
        ("one.stp", "pace"),
        ("prizes.stp", "dimacs"),
        ("odd.tsv", "text"),
        ("odd.tsv --scores odd_scores.tsv", "text"),
    ],
)
def test_every_answer_is_a_start(problem, form, monkeypatch):
    Path("start").write_text(run(f"{problem} --format {form}").stdout, newline="\r\n")
    best, starts, solve = record(problem), [], mwcis.solve
    monkeypatch.setattr(mwcis, "solve", lambda *a, **k: starts.append(k["start"]) or solve(*a, **k))
    assert record(f"{problem} --start start --step-limit 0")["value"] == best["value"]
    assert set(starts[0]) == set(best["nodes"])


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("2\n3\n", "lacks the included node '4'"),
        ("VALUE 3\n2 9\n", "'9', which the graph lacks"),
        ("VALUE 3\n2 4 1\n", "line 2"),
        ("SECTION Finalsolution\nVertices 3\nV 2\nV 4\n", "announces 3 vertices but holds 2"),
        ('{"nodes": ["2", ', "not the JSON"),
    ],
)
def test_a_bad_start_is_refused(start, message):
    Path("start").write_text(start)
    done = run("tree.stp --start start")
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("graph.txt --include z", "not a node"),
        ("graph.txt --budget 3", "needs a cost for each node"),
        ("graph.txt --json --format pace", "contradicts"),
        ("prizes.stp --format pace", "Use --format dimacs"),
        ("odd.tsv --format dimacs", "cannot hold 'x, y'"),
        *((f"{x} --rooted", "has no roots") for x in ("tree.stp", "mixed.csv", "binding.sif")),
    ],
)
def test_refusals(command, message):
    done = run(command)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("file", [*(x for x in FILES if x.endswith(".stp")), "graph.txt"])
def test_read_graph_states_the_files_problem(file):
    G, expected = mwcis.read_graph(file), record(file)
    nx.write_graphml(G, "copy.xml")
    for graph in G, nx.read_graphml("copy.xml"):
        result = mwcis.solve(graph, None)
        value = result.value - graph.graph.get("fixed_cost", 0)
        assert (sorted(result.nodes), value) == (expected["nodes"], expected["value"])


def test_read_graph_keeps_parallel_edges_costs_and_directions():
    G = mwcis.read_graph("costs.csv")
    assert sorted(cost for *_, cost in G.edges(data="cost")) == [1, 1, 3, 5]
    assert mwcis.solve(G, None, include=["a", "c"], exclude=["b"]).value == -3
    assert mwcis.solve(mwcis.read_graph("tree.stp"), None, include=["3"]).value == -7
    assert mwcis.solve(mwcis.read_graph("graph.txt", directed=True), None, rooted=True).value == 5


@pytest.mark.parametrize(
    ("function", "wanted"), [(mwcis.k_cardinality_tree, 3), (mwcis.steiner_tree, ["a", "c"])]
)
def test_a_lightest_tree_is_not_sought_on_a_files_negated_costs(function, wanted):
    G = mwcis.read_graph("costs.csv")
    with pytest.raises(mwcis.InputError, match="Pass weight='cost'"):
        function(G.copy(), wanted)
    assert function(G, wanted, weight="cost").value == 2
    nx.set_edge_attributes(G, nx.get_edge_attributes(G, "cost"), "weight")
    assert function(G, wanted).value == 2


def test_a_terminal_means_nothing_in_a_graph_of_the_users():
    G = nx.Graph([(0, 1, {"weight": -1})])
    nx.set_node_attributes(G, True, "terminal")
    assert mwcis.solve(G, None).value == 0
