"""Runs that end early: the limits of time and steps, the gap and Ctrl-C; and the progress line."""

import math
import pkgutil
import re
import signal
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import naive
import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mwcis
from mwcis.ilp import FORMULATIONS
from mwcis.methods import METHODS, Method
from mwcis.runtime import limits

# Only a broken run gets this far.
NEVER = 60


COUNTING = [name for name in METHODS if name not in FORMULATIONS]


def stopped_runs(G, k, variant, method, best, most=math.inf):
    """Stop at every count of steps at which the method can stop, and check each answer.

    Work is counted in batches. All limits within one batch end the run at the same place.
    """
    limit, results = 0, []
    while len(results) < most:
        counters = []

        def counted(problem, stop, *rest, counters=counters, **options):
            counters.append(stop.counter)
            return METHODS[method].run(problem, stop, *rest, **options)

        options = {"steps": 20} if method == "annealing" else {}
        with patch.dict(
            METHODS, counted=Method(partial(counted, **options), METHODS[method].exact)
        ):
            try:
                result = mwcis.solve(G, k, method="counted", step_limit=limit, **variant)
            except mwcis.NoSolutionFound:
                assert variant.get("include")
            else:
                naive.check_result(result, G, k, variant, best)
                assert result.status != "optimal" or result.value == pytest.approx(best, abs=1e-7)
                results.append(result)
        if not counters[0].stopped:
            break
        limit = counters[0].stopped_at + 1
    return results


@pytest.mark.parametrize("method", COUNTING)
@settings(max_examples=8)
@given(problem=naive.problems(rooted=False, most=6))
def test_every_step_limit_leaves_a_feasible_set_and_a_valid_bound(method, problem):
    best = naive.optimum(problem[0], problem[1], **problem[2])
    assume(best is not None)
    results = stopped_runs(
        *problem, method, best, most=40 if method == "local-search" else math.inf
    )
    exact = METHODS[method].exact
    assert {r.status for r in results} <= {"step_limit", "optimal" if exact else "heuristic"}


@pytest.mark.parametrize(
    ("k", "variant"),
    [(5, {}), ((2, 6), {"objective": "incident"}), (5, {"rooted": True}), (4, {"include": [0]})],
)
def test_the_bound_holds_at_every_step_of_a_search(k, variant):
    G = naive.random_graph(11, 30, seed=2, directed="rooted" in variant)
    nx.set_node_attributes(G, {v: (-3, 2, -1)[v % 3] for v in G}, "score")
    results = stopped_runs(G, k, variant, "search", naive.optimum(G, k, **variant))
    in_the_tree = [result for result in results if result.statistics["branches"]]
    assert len({result.bound for result in in_the_tree}) > 2
    assert [result.status for result in results][-1] == "optimal"


def test_a_step_limit_gives_the_same_answer_every_time():
    G, k = naive.hard_problem()
    first, second = (mwcis.solve(G, k, step_limit=3_000_000) for _ in range(2))
    assert first.status == "step_limit"
    assert (first.nodes, first.bound, first.statistics) == (
        second.nodes,
        second.bound,
        second.statistics,
    )
    assert 3_000_000 <= first.statistics["steps"] < 3_100_000


def test_a_step_limit_covers_all_of_a_sweep_or_a_top():
    G, k = naive.hard_problem()
    swept = mwcis.sweep(G, range(k - 4, k), step_limit=4_000_000).values()
    for results in (swept, mwcis.top(G, k // 2, 4, step_limit=4_000_000)):
        assert [result.status for result in results] == ["step_limit"] * 4
        assert 4_000_000 <= sum(result.statistics["steps"] for result in results) < 4_100_000


@pytest.mark.parametrize("method", FORMULATIONS)
def test_an_integer_program_refuses_a_step_limit(method):
    with pytest.raises(mwcis.InputError, match=r"cannot keep to a step_limit.*time_limit"):
        mwcis.solve(nx.path_graph(3), 2, weight=1, method=method, step_limit=100)


def test_asking_for_endless_sets_does_not_starve_the_first():
    G = naive.random_graph(60, 200, seed=0)
    results = mwcis.top(G, 6, 10**9, max_overlap=5, step_limit=30_000_000)
    assert [result.status for result in results[:5]] == ["optimal"] * 5


def test_endless_sets_end_with_the_time(monkeypatch):
    monkeypatch.setattr(limits, "GRACE_SECONDS", 0)
    assert len(mwcis.top(*naive.hard_problem(), 10**9, max_overlap=49, time_limit=0)) == 1


def test_a_sweep_may_reach_far_beyond_the_graph():
    assert list(mwcis.sweep(nx.path_graph(4), range(10**30, 2, -1), weight=1)) == [3, 4]


@given(naive.problems(), st.sampled_from(["auto", "greedy", "local-search"]))
def test_no_time_at_all_leaves_a_feasible_set_and_a_valid_bound(problem, method):
    G, k, variant = problem
    best = naive.optimum(G, k, **variant)
    try:
        result = mwcis.solve(G, k, method=method, time_limit=0, **variant)
    except mwcis.InfeasibleError:
        assert best is None
    except mwcis.NoSolutionFound:
        assert variant.get("include")
    else:
        naive.check_result(result, G, k, variant, best)
        assert result.status in ("time_limit", "optimal" if method == "auto" else "heuristic")
        assert result.status != "optimal" or result.value == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("time_limit", [0, 0.05])
def test_a_run_without_a_proof_says_so(time_limit):
    G, k = naive.hard_problem()
    result = mwcis.solve(G, k, time_limit=time_limit)
    naive.check_result(result, G, k, {}, result.value)
    assert result.status == "time_limit"
    assert result.gap == (result.bound - result.value) / result.bound > 0


def check_gap(G, k, variant, gap, best):
    result = mwcis.solve(G, k, gap=gap, **variant)
    naive.check_result(result, G, k, variant, best)
    assert result.gap <= gap
    assert result.status == ("within_gap" if result.gap else "optimal")


@given(problem=naive.problems(), gap=st.sampled_from([1e-12, 0.01, 0.1, 0.3, 0.5, 0.99]))
def test_a_gap_is_met(problem, gap):
    G, k, variant = problem
    if (best := naive.optimum(G, k, **variant)) is not None:
        check_gap(G, k, variant, gap, best)
    else:
        with pytest.raises(mwcis.InfeasibleError):
            mwcis.solve(G, k, gap=gap, **variant)


@pytest.mark.parametrize("gap", [1e-12, 0.01, 0.03, 0.1, 0.3])
@pytest.mark.parametrize("score", [0, -3])
@pytest.mark.parametrize("seed", range(3))
def test_rounding_does_not_hide_that_a_gap_is_met(gap, score, seed):
    G = naive.random_graph(30, 90, seed)
    nx.set_node_attributes(G, score, "score")
    check_gap(G, 6, {}, gap, mwcis.solve(G, 6).value)


def test_a_gap_is_met_at_a_value_of_zero():
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 2**0.5), (1, 2, -(2**0.5)), (2, 3, -(3**0.5)), (3, 4, 1)])
    check_gap(G, 3, {}, 0.1, 0)


def test_a_wide_gap_ends_a_search_that_has_no_proof_in_reach():
    result = mwcis.solve(*naive.hard_problem(), gap=0.95, time_limit=NEVER)
    assert result.status == "within_gap"
    assert 0 < result.gap <= 0.95


@contextmanager
def ctrl_c_during_the_work():
    """Another thread sends this process SIGINT once it has used some processor time."""
    due, over = time.process_time() + 0.4, threading.Event()

    def send():
        while not over.wait(0.01):
            if time.process_time() > due:
                signal.raise_signal(signal.SIGINT)
                return

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        over.set()
        sender.join()


@pytest.mark.parametrize(
    "call",
    [
        lambda G, k: mwcis.solve(G, k, time_limit=NEVER),
        lambda G, k: mwcis.solve(G, k, time_limit=NEVER, progress=True),
        lambda G, k: mwcis.sweep(G, [k, k + 1], time_limit=NEVER),
        lambda G, k: mwcis.top(G, k, 2, time_limit=NEVER),
    ],
    ids=["solve", "progress", "sweep", "top"],
)
def test_ctrl_c_raises_with_the_best_set_so_far(call):
    G, k = naive.hard_problem()
    with pytest.raises(KeyboardInterrupt) as caught, ctrl_c_during_the_work():
        call(G, k)
    assert isinstance(caught.value, mwcis.Interrupted)
    result = caught.value.result
    naive.check_result(result, G, k, {}, result.value)
    assert result.status == "interrupted"


def ctrl_c_at_first_call(monkeypatch, target):
    original, calls = pkgutil.resolve_name(target), []

    def struck(*arguments, **keywords):
        calls.append(None)
        if len(calls) == 1:
            raise KeyboardInterrupt
        return original(*arguments, **keywords)

    monkeypatch.setattr(target, struck)


@pytest.mark.parametrize(
    ("target", "objective"),
    [
        ("mwcis.presolve.reduction.Presolve.checked", "chosen"),
        ("mwcis.presolve.reduction.Presolve.checked", "induced"),
        ("mwcis.presolve.reduction.Rest.lift", "induced"),
        ("mwcis.watcher.polished", "chosen"),
        ("mwcis.solver.build_result", "chosen"),
    ],
)
def test_ctrl_c_as_a_run_ends_keeps_its_set(target, objective, monkeypatch):
    G, variant = naive.random_graph(40, 100, seed=3), {"objective": objective}
    nx.set_node_attributes(G, -0.3, "score")
    best = mwcis.solve(G, None, **variant).value
    ctrl_c_at_first_call(monkeypatch, target)
    with pytest.raises(mwcis.Interrupted) as caught:
        mwcis.solve(G, None, **variant)
    result = caught.value.result
    naive.check_result(result, G, None, variant, best)
    assert (result.status, result.value) == ("interrupted", pytest.approx(best))


def test_ctrl_c_between_the_sets_of_top_keeps_the_first(monkeypatch):
    G = naive.random_graph(20, 40, seed=0)
    ctrl_c_at_first_call(monkeypatch, "mwcis.model.problem.Problem.apart_from")
    with pytest.raises(mwcis.Interrupted) as caught:
        mwcis.top(G, 4, 2)
    assert caught.value.result.nodes == mwcis.solve(G, 4).nodes


def test_ctrl_c_before_any_set_has_no_result():
    def include():
        yield 0
        raise KeyboardInterrupt

    with pytest.raises(mwcis.Interrupted) as caught:
        mwcis.solve(nx.path_graph(3), 2, weight=1, include=include())
    assert caught.value.result is None


@pytest.mark.parametrize("method", ["search", "greedy"])
def test_other_threads_run_during_the_work(method):
    G, k = naive.hard_problem()
    if method == "greedy":
        G, k = naive.random_graph(9000, 27000, seed=0), 8000
    interval = sys.getswitchinterval()
    # Python now never takes the GIL from a thread, so the sender runs only if a kernel lets go.
    sys.setswitchinterval(10 * NEVER)
    try:
        with pytest.raises(mwcis.Interrupted) as caught, ctrl_c_during_the_work():
            mwcis.solve(G, k, method=method, time_limit=NEVER)
    finally:
        sys.setswitchinterval(interval)
    assert caught.value.result.status == "interrupted"


@pytest.mark.parametrize("method", ["search", "greedy", "local-search"])
def test_the_progress_line_ends_at_the_result(method, capsys):
    G = naive.scaled(naive.random_graph(30, 60, seed=0), 1000)
    result = mwcis.solve(G, 6, method=method, progress=True)
    out, err = capsys.readouterr()
    value, bound, gap = re.findall(r"best (\S+)  bound (\S+)  gap (\S+)%", err)[-1]
    assert (float(value), float(bound)) == pytest.approx((result.value, result.bound), rel=1e-5)
    assert float(gap) == pytest.approx(100 * result.gap, abs=0.01)
    assert out == ""


def test_nothing_is_printed_by_default(capfd):
    mwcis.solve(*naive.hard_problem(), time_limit=0.1)
    assert capfd.readouterr() == ("", "")
