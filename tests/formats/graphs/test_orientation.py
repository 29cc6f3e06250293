"""Costs, prizes, p-values, comments and offsets, through `mwcis solve`."""

import json

import networkx as nx
import pytest
from click.testing import CliRunner

from mwcis.cli.solve import solve
from mwcis.errors import InputError

COSTS = "A\tB\t0.25\nB\tC\t0.5\nA\tC\t2\nC\tD\t5\n"
PRIZES = "name\tprize\nA\t1\nC\t1.5\nD\t1\n"
TREE = ["A", "B", "C"], 1.75


@pytest.fixture
def run(tmp_path):
    def run(graph, scores=None, *options):
        (tmp_path / "graph").write_text(graph)
        if scores:
            (tmp_path / "scores").write_text(scores)
            options = "--scores", str(tmp_path / "scores"), *options
        arguments = [str(tmp_path / "graph"), "--json", "--jobs", "1", *options]
        found = json.loads(CliRunner().invoke(solve, arguments, catch_exceptions=False).stdout)
        return found["nodes"], found["value"]

    return run


@pytest.mark.parametrize(
    "header", ["protein1\tprotein2\tcost", "from\tto\tLength (km)", "# u v edgeDistance"]
)
def test_costs_are_paid(run, header):
    assert run(f"{header}\n{COSTS}", PRIZES) == TREE
    assert run(f"{header}\n{COSTS}", None, "-k", "3") == (TREE[0], -0.75)


def test_an_empty_prize_is_none(run):
    prizes = "NODEID\tprize\tsources\nA\t1\t\nB\t\tTrue\nC\t1.5\t\n"
    assert run(f"from\tto\tcost\n{COSTS}", prizes) == TREE


def test_costs_with_units_are_not_dropped(run):
    with pytest.raises(InputError, match="'distance' is '2 km'"):
        run("from,to,distance\nA,C,2 km\n", PRIZES)


def test_prizes_and_costs_as_attributes(run):
    G = nx.parse_edgelist(COSTS.splitlines(), data=[("cost", float)])
    nx.set_node_attributes(G, {"A": 1.0, "C": 1.5, "D": 1.0}, "prize")
    assert run("\n".join(nx.generate_graphml(G))) == TREE


def test_a_node_attribute_that_may_be_the_score_is_asked_about(run):
    G = nx.Graph([("a", "b", {"weight": 1})])
    G.nodes["a"]["weight"] = 5
    text = "\n".join(nx.generate_graphml(G))
    with pytest.raises(InputError, match="'weight' but no 'score'"):
        run(text)
    assert [run(text, None, "--column", f"score={x}")[1] for x in ("weight", "none")] == [6, 1]


def test_unnamed_numbers_beside_prizes_are_asked_about(run):
    with pytest.raises(InputError, match="does not say"):
        run(COSTS, PRIZES)
    assert run(COSTS, PRIZES, "--column", "cost=3") == TREE
    assert run(COSTS, PRIZES, "--column", "weight=3")[1] == 11.25


def test_a_distance_may_be_asked_for(run):
    text = f"from\tto\tdistance\n{COSTS}"
    assert run(text, None, "-k", "2", "--column", "weight=distance") == (["C", "D"], 5)
    with pytest.raises(InputError, match="nothing to gain"):
        run(text)


@pytest.mark.parametrize("header", ["#label\tpval\n", "gene\tadj.P.Val\n", "# id FDR\n", ""])
def test_p_values_are_no_scores(run, header):
    with pytest.raises(InputError, match="p-values"):
        run("A\tB\nB\tC\n", f"{header}A\t1e-8\nB\t0.01\nC\t0.9\n")


def test_p_values_are_no_weights_but_their_logarithms_are(run):
    rows = "\na,b,0.01\nb,c,0.5\n"
    with pytest.raises(InputError, match="p-values"):
        run(f"source,target,p_value{rows}")
    assert run(f"source,target,-log10(p_value){rows}", None, "-k", "2") == (["b", "c"], 0.5)


@pytest.mark.parametrize("separator", ["\t", " ", ","])
@pytest.mark.parametrize("comment", ["|#glucose", " # a note, and more", "#x"])
def test_rows_may_end_in_comments(run, separator, comment):
    graph, scores = f"1|2|-0.5{comment}\n2|3|-4\n", f"1|3{comment}\n2|2{comment}\n3|1\n"
    assert run(*(text.replace("|", separator) for text in (graph, scores))) == (["1", "2"], 4.5)


@pytest.mark.parametrize(
    "text",
    [
        "source\ttarget\tweight\tcolor\nwell #1\twell #2\t3\t#ff0000\n",
        "source,target,weight,# papers\nwell #1,well #2,3,1\n",
        "source,weight,target\nwell #1,3,well #2\n",
    ],
)
def test_a_hash_in_a_cell_stays(run, text):
    assert run(text) == (["well #1", "well #2"], 3)


@pytest.mark.parametrize(
    ("edges", "terminals", "fixed", "expected"),
    [
        ("E 1 2\nE 2 3", "TR 1 -1\nT 2 -5\nT 3 2", 0, (["1"], -1)),
        ("E 1 2\nE 2 3", "TR 1 -1 # root\nT 2 -1 ; inner\nT 3 5", 2, (["1", "2", "3"], 1)),
        ("E 1 2 4\nE 2 3 9", "TF 1\nTF 2\nTP 3 1", 0, (["1", "2"], -4)),
        ("E 1 2 4\nE 2 3 9", "T 1\nT 2\nT 3", 100, (["1", "2", "3"], -113)),
    ],
)
def test_fixed_terminals_and_costs(run, edges, terminals, fixed, expected):
    text = (
        f"SECTION Graph\nNodes 3\nEdges 2\n{edges}\nEND\n"
        f"SECTION Terminals\nTerminals 3\n{terminals}\nEND\n"
        f"SECTION Presolve\nFixed {fixed}\nEND\nEOF\n"
    )
    assert run(text) == expected


def test_a_row_of_sums_is_no_node_unless_the_graph_has_it(run):
    prizes = "node,prize\nA,1\nC,1.5\nTotal,2.5\n"
    assert run(f"from\tto\tcost\n{COSTS}", prizes) == TREE
    assert run("from,to,cost\nA,C,9\nC,Total,9\n", prizes) == (["Total"], 2.5)
