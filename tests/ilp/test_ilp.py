"""The integer programs as methods of `solve`."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import naive
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mwcis
from mwcis.ilp import FORMULATIONS, program
from mwcis.ilp.backes import Backes

CHOOSING = [name for name in FORMULATIONS if name != "backes"]
DIRECTED = ("backes", "dcut")
WITH_CUTS = ("backes", "gsec", "dcut", "cohen+gsec")
each_formulation = pytest.mark.parametrize("method", FORMULATIONS)
fewer = settings(max_examples=settings().max_examples // 3)


def scattered_prizes():
    """Its best vertices lie far apart, so it needs cuts."""
    G = naive.random_graph(40, 50, 1)
    nx.set_node_attributes(G, dict.fromkeys(range(0, 40, 5), 10), "score")
    return G


@each_formulation
@pytest.mark.parametrize("presolve", [True, False])
@fewer
@given(data=st.data(), factor=st.sampled_from([1, 1e-9, 1e9]))
def test_any_variant_matches_enumeration(method, presolve, data, factor):
    G, k, variant = data.draw(naive.problems(rooted=method in DIRECTED))
    options = {"strong": data.draw(st.booleans())} if "cohen" in method else {}
    naive.check_exact(G, k, variant, factor, method=method, presolve=presolve, **options)


@pytest.mark.parametrize("method", CHOOSING)
@fewer
@given(data=st.data(), factor=st.sampled_from([1, 1e-9, 1e9]), presolve=st.booleans())
def test_chosen_edges_match_enumeration(method, data, factor, presolve):
    G, k, variant = data.draw(naive.problems(rooted=method in DIRECTED, most=8))
    k, variant = data.draw(st.sampled_from([k, None])), variant | {"objective": "chosen"}
    naive.check_exact(G, k, variant, factor, method=method, presolve=presolve)


@pytest.mark.parametrize("method", CHOOSING)
@pytest.mark.parametrize("seed", range(6))
def test_scip_chooses_the_edges_with_no_start(method, seed, monkeypatch):
    monkeypatch.setattr(program.Program, "offer", lambda *_: None)
    rooted = method in DIRECTED and seed % 2 == 1
    G, k = naive.random_graph(14, 22 + 30 * rooted, seed, directed=rooted), [7, None][seed % 3 == 0]
    nx.set_edge_attributes(G, {(u, v): w - 1 for u, v, w in G.edges(data="weight")}, "weight")
    nx.set_node_attributes(G, dict.fromkeys(range(0, 14, 3), 2), "score")
    variant = {"objective": "chosen", "rooted": rooted}
    result = mwcis.solve(G, k, method=method, presolve=False, **variant)
    assert result.status == "optimal"
    assert "closing_branches" not in result.statistics
    assert result.statistics["root_bound"] >= result.value - 1e-6
    assert result.value == pytest.approx(mwcis.solve(G, k, **variant).value)


@each_formulation
@pytest.mark.parametrize("seed", range(6))
def test_scip_finds_the_optimum_with_no_start(method, seed, monkeypatch):
    monkeypatch.setattr(program.Program, "offer", lambda *_: None)
    rooted = method in DIRECTED and seed % 2 == 1
    G, k = (
        naive.random_graph(22, 30 + 15 * rooted, seed, directed=rooted),
        [7, (4, 8)][seed % 3 == 0],
    )
    result = mwcis.solve(G, k, method=method, presolve=False, rooted=rooted)
    assert result.status == "optimal"
    assert result.value == pytest.approx(mwcis.solve(G, k, rooted=rooted).value)


@each_formulation
@pytest.mark.parametrize("scores", [(0, 0, 1, 0, 1), (0, 0, 0, 0, 1), (1, 1, 0, 1, 1)])
@pytest.mark.parametrize("lp", [True, False])
def test_ties_survive_symmetry_dual_fixing_and_a_solve_without_lp(method, scores, lp, monkeypatch):
    def no_start(self, start):
        self.scip.setParam("lp/solvefreq", 1 if lp else -1)

    monkeypatch.setattr(program.Program, "offer", no_start)
    G = nx.path_graph(5)
    nx.set_edge_attributes(G, 0, "weight")
    nx.set_node_attributes(G, dict(enumerate(scores)), "score")
    for k in (2, 4, (1, 4)):
        naive.check_exact(G, k, {}, method=method, presolve=False)


@each_formulation
def test_top_and_sweep_agree_with_the_search(method):
    G = naive.random_graph(14, 24, 5)
    for presolve in (True, False):
        found = mwcis.top(G, 4, 3, max_overlap=1, method=method, presolve=presolve)
        assert [r.nodes for r in found] == [r.nodes for r in mwcis.top(G, 4, 3, max_overlap=1)]
    values = [r.value for r in mwcis.sweep(G, [3, 5], method=method).values()]
    assert values == pytest.approx([naive.optimum(G, k) for k in (3, 5)])


@pytest.mark.parametrize("method", ["gsec", "cohen", "cohen+gsec"])
def test_an_undirected_formulation_refuses_rooted_by_name(method):
    with pytest.raises(mwcis.InputError, match=r"cannot express rooted=True.*'backes'"):
        mwcis.solve(nx.DiGraph([(1, 2)]), 2, weight=1, rooted=True, method=method)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "gsec", "strong": False}, "Unknown option 'strong'"),
        ({"method": "cohen", "presolve": "no"}, "presolve='no'"),
        ({"method": "vertex-score", "using": "greedy"}, "Unknown using 'greedy'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(mwcis.InputError, match=message):
        mwcis.solve(nx.path_graph(3), 2, weight=1, **options)


def test_a_weight_beyond_scips_tolerances_is_refused():
    G = naive.random_graph(8, 14, 0)
    G.add_edge(0, 1, weight=-3e11)
    with pytest.raises(mwcis.InputError, match="too far above the typical"):
        mwcis.solve(G, 3, method="backes", presolve=False)


@each_formulation
def test_a_solve_is_silent_and_says_what_it_did(method, capfd):
    G = scattered_prizes()
    whole, reduced = (mwcis.solve(G, 9, method=method, presolve=p) for p in (False, True))
    assert capfd.readouterr() == ("", "")
    assert (whole.statistics["vertices_left"], whole.statistics["edges_left"]) == (40, 50)
    assert 9 <= reduced.statistics["vertices_left"] < 40
    assert whole.statistics["nodes"] >= 1
    assert whole.statistics["root_bound"] >= whole.value - 1e-6
    assert (whole.statistics["cuts"] > 0) == (method in WITH_CUTS)


@each_formulation
@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"time_limit": 0.2}, {"gap": 0.3}])
def test_an_early_stop_gives_a_set_and_a_valid_bound(method, limits):
    G = naive.random_graph(120, 300, 2)
    result = mwcis.solve(G, 12, method=method, presolve=False, **limits)
    naive.check_result(result, G, 12, {}, mwcis.solve(G, 12).value)
    assert result.status in ("optimal", "within_gap" if "gap" in limits else "time_limit")


@pytest.mark.parametrize(
    "settings", [{"method": "cohen+gsec"}, {"method": "vertex-score", "using": "cohen"}]
)
def test_a_time_limit_that_scip_reaches_first_is_named(settings, monkeypatch):
    run_until = program._run_until

    def early(due, scip):
        scip.setParam("limits/time", 0)
        return run_until(due, scip)

    monkeypatch.setattr(program, "_run_until", early)
    monkeypatch.setattr("mwcis.ilp.method.survivors", lambda p, _: (~p.excluded, float("inf")))
    result = mwcis.solve(naive.random_graph(40, 100, 2), 8, time_limit=3600, **settings)
    assert result.status == "time_limit"


def test_the_progress_line_ends_at_the_optimum(capsys):
    result = mwcis.solve(scattered_prizes(), 9, method="dcut", presolve=False, progress=True)
    assert f"best {result.value:.6g}  bound" in capsys.readouterr().err.split("\r")[-1]


@pytest.mark.parametrize("failing_call", range(1, 9))
def test_an_exception_in_a_callback_reaches_the_caller(failing_call, monkeypatch, capfd):
    error, calls, cuts = LookupError("from a callback"), [], Backes.cuts

    def failing(*arguments):
        calls.append(None)
        if len(calls) == failing_call:
            raise error
        return cuts(*arguments)

    monkeypatch.setattr(Backes, "cuts", failing)
    with pytest.raises(LookupError) as caught:
        mwcis.solve(scattered_prizes(), 9, method="backes", presolve=False)
    assert caught.value is error
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("method", ["backes", "cohen"])
def test_ctrl_c_stops_scip_and_keeps_the_best_set(method, monkeypatch, capfd):
    run_until = program._run_until

    def interrupted(*arguments):
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        return run_until(*arguments)

    monkeypatch.setattr(program, "_run_until", interrupted)
    G, before = naive.random_graph(200, 2000, 0), signal.getsignal(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(mwcis.Interrupted) as caught:
            mwcis.solve(G, 40, method=method, presolve=False)
    finally:
        signal.signal(signal.SIGINT, before)
    naive.check_result(caught.value.result, G, 40, {}, caught.value.result.value)
    assert caught.value.result.status == "interrupted"
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux")
@pytest.mark.skipif("MWCIS_SANITIZE" in os.environ, reason="the sanitizer holds freed memory back")
def test_a_thousand_solves_do_not_grow_the_process():
    script = f"""
import networkx as nx, mwcis
G = nx.path_graph(6)
nx.set_node_attributes(G, {{0: 5, 1: 4, 4: 4, 5: 6}}, "score")
def pages_after(solves):
    for i in range(solves):
        method = {FORMULATIONS}[i % 5]
        assert mwcis.solve(G, 4, weight=0, method=method, presolve=False).value == 10
    return int(open("/proc/self/statm").read().split()[1])
before = pages_after(100)
print(pages_after(900) - before)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert int(done.stdout) * os.sysconf("SC_PAGE_SIZE") < 10e6


@pytest.mark.parametrize("using", ["auto", "backes"])
@fewer
@given(naive.problems())
def test_vertex_score_is_the_optimum_of_the_half_sums_valued_in_the_graph(using, problem):
    G, k, variant = problem
    sets = naive.feasible_sets(G, k, **variant)
    if not sets:
        with pytest.raises(mwcis.InfeasibleError):
            mwcis.solve(G, k, method="vertex-score", using=using, **variant)
        return

    def half_sums(nodes):
        halves = (w * ((u in nodes) + (v in nodes)) / 2 for u, v, w in G.edges(data="weight"))
        return sum(halves) + sum(G.nodes[v]["score"] for v in nodes)

    result = mwcis.solve(G, k, method="vertex-score", using=using, **variant)
    naive.check_result(result, G, k, variant, naive.optimum(G, k, **variant))
    assert half_sums(result.nodes) == pytest.approx(max(map(half_sums, sets)), abs=1e-6)
    assert result.status == "heuristic"
