"""The long search, made to begin at once and in tiny tasks: threads, pricing and roots."""

import math
import os
import signal
import threading
import time
from functools import cache

import hasty
import naive
import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mwcis
from mwcis.model.arguments import sizes
from mwcis.model.problem import Problem
from mwcis.runtime.stop import Stop
from mwcis.search import run
from mwcis.search.method import finish
from mwcis.search.schedule import rounds


@pytest.fixture
def haste(monkeypatch):
    return lambda: hasty.hasten(monkeypatch)


def outcome(result):
    return result.nodes, result.value, result.bound, result.status, result.statistics


@given(naive.problems())
def test_rounds_match_enumeration(haste, case):
    haste()
    naive.check_exact(*case, method="search", jobs=3)


def new_run(G, k, variant, stop):
    return run.Run(Problem.from_networkx(G, **variant).sized(*sizes(k)), stop, 0, None)


def take_over(search):
    search.rounds = rounds.Rounds(search.problem, search.stop, 0, search.local_search, search.tree)
    return search.rounds


@cache
def hard_case():
    """A graph whose first set of 9 is not the best, and the optimum."""
    for seed in range(100):
        G = naive.random_graph(70, 400, seed)
        best = mwcis.solve(G, 9).value
        if new_run(G, 9, {}, Stop()).standing()[0] < best - 1e-6:
            return G, best
    raise AssertionError("The first set was always the best.")


@given(naive.problems(), st.sampled_from([0, 1, 1000]))
def test_rounds_may_take_over_a_tree_at_any_time(case, steps):
    G, k, variant = case
    best = naive.optimum(G, k, **variant)
    assume(best is not None)
    search = new_run(*case, Stop())
    search.tree.run(steps)
    take_over(search)
    assert search.standing()[1] >= best - 1e-7
    assert finish(search).proved
    assert search.standing()[0] == pytest.approx(best, abs=1e-7)


def test_a_tree_that_has_never_run_or_is_suspended_proves_nothing():
    G, best = hard_case()
    search = new_run(G, 9, {}, Stop())
    assert take_over(search).bound * search.problem.unit.size >= best
    assert not search.tree.finished
    assert finish(search).proved
    assert search.standing()[0] == pytest.approx(best)


@pytest.mark.parametrize("steps", [0, *(4**power for power in range(3, 10))])
def test_a_tree_that_was_stopped_keeps_its_bound_in_the_rounds(steps):
    G, best = hard_case()
    search = new_run(G, 9, {}, Stop(steps=steps))
    search.tree.run(10**15)
    assert search.stop.counter.stopped
    take_over(search).run(search.tree.cutoff)
    assert search.standing()[1] >= best
    assert not search.answer().proved


def test_a_high_cutoff_stays_in_the_bound_of_the_rounds():
    G, _ = hard_case()
    taken = take_over(new_run(G, 9, {}, Stop()))
    high = taken.bound + 1
    taken.run(high)
    taken.run(-math.inf)
    assert (taken.stacks, taken.bound) == ([], high)


def test_a_stopped_aspiration_search_claims_no_lower_bound():
    G, best = hard_case()
    search = new_run(G, 9, {}, Stop())
    best /= search.problem.unit.size
    assert search.aspiration.advance(10 * best, 20 * best) == pytest.approx(17 * best)
    search.stop.counter.stopped = True
    for _ in range(2):
        assert search.aspiration.advance(0, 1.1 * best) >= best


CASES = {
    "edges": (False, 9, {}),
    "scores": (False, 20, {"weight": 0}),
    "range": (False, (12, 25), {"weight": 0}),
    "chosen": (False, 9, {"objective": "chosen"}),
    "rooted": (True, 9, {"rooted": True}),
}


def instance(name, seed):
    directed, k, keywords = CASES[name]
    G = naive.random_graph(70, 170, seed, directed)
    nx.set_node_attributes(G, {v: (v * v * 7 + seed) % 23 / 10 - 1.7 for v in G}, "score")
    return G, k, keywords | {"method": "search"}


@pytest.mark.parametrize("name", CASES)
def test_any_number_of_threads_gives_the_same_run(haste, name):
    instances = [instance(name, seed) for seed in range(4)]
    plain = [mwcis.solve(G, k, **keywords).value for G, k, keywords in instances]
    haste()
    for (G, k, keywords), best in zip(instances, plain, strict=True):
        alone = mwcis.solve(G, k, **keywords)
        assert (alone.value, alone.status) == (pytest.approx(best), "optimal")
        assert outcome(mwcis.solve(G, k, jobs=5, **keywords)) == outcome(alone)


@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_a_search_goes_on_with_the_threads_that_the_system_allows(haste, monkeypatch, allowed):
    haste()
    G, k, keywords = instance(next(iter(CASES)), 0)
    alone = mwcis.solve(G, k, **keywords)
    start, asked = threading.Thread.start, []

    def start_or_refuse(thread):
        asked.append(thread)
        if len(asked) > allowed:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_or_refuse)
    assert outcome(mwcis.solve(G, k, jobs=5, **keywords)) == outcome(alone)
    assert len(asked) > allowed


@pytest.mark.parametrize("name", CASES)
def test_a_step_limit_repeats_and_its_bound_holds(haste, name):
    haste()
    G, k, keywords = instance(name, 0)
    best = mwcis.solve(G, k, **keywords)
    for eighth in range(1, 8):
        limit = best.statistics["steps"] * eighth // 8
        one, many = (mwcis.solve(G, k, step_limit=limit, jobs=n, **keywords) for n in (1, 4))
        assert outcome(one) == outcome(many)
        assert one.value - 1e-9 <= best.value <= one.bound + 1e-9


def test_aspiration_lowers_a_stalled_bound_and_keeps_it_valid(haste):
    G = nx.gnp_random_graph(40, 0.4, seed=0)
    best = mwcis.solve(G, 9, weight=1).value
    haste()
    limits = [2**power for power in range(16, 25)]
    stopped = [mwcis.solve(G, 9, weight=1, method="search", step_limit=n) for n in limits]
    assert all(result.bound >= best for result in stopped)
    assert any(result.status == "step_limit" and result.bound < 36 for result in stopped)


def test_ctrl_c_ends_all_threads(haste, monkeypatch):
    haste()
    search, lock = rounds.Rounds._search, threading.Lock()

    def interrupted(*arguments):
        if threading.current_thread() is not threading.main_thread() and lock.acquire(False):
            os.kill(os.getpid(), signal.SIGINT)
        return search(*arguments)

    monkeypatch.setattr(rounds.Rounds, "_search", interrupted)
    with pytest.raises(mwcis.Interrupted) as stop:
        mwcis.solve(naive.random_graph(400, 4000, 0), 40, jobs=4, time_limit=60)
    assert stop.value.result.status == "interrupted"
    assert stop.value.result.value < stop.value.result.bound
    deadline = time.monotonic() + 30  # A thread may have been just starting.
    while any(thread.name.startswith("mwcis") for thread in threading.enumerate()):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_an_error_in_a_thread_reaches_the_caller(haste, monkeypatch):
    haste()
    monkeypatch.setattr(rounds.Rounds, "_search", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        mwcis.solve(naive.random_graph(400, 4000, 0), 40, jobs=4)
