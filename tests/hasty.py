"""The settings that make the long search begin at once, and in tiny tasks."""

from mwcis.search import run
from mwcis.search.pricing import branching as pricing
from mwcis.search.schedule import aspiration, neighbourhoods, rounds

HASTE = [
    (run, "STEPS_BEFORE_ROUNDS", 1),
    (run, "TURNS_BEFORE_ROUNDS", 1),
    (run, "SHORT_TREE_TURN", 1),
    (run, "LOCAL_TURN", 1),
    (rounds, "LEAST_TASK", 50),
    (rounds, "TASK_PER_ARC", 1),
    (rounds, "SMALLEST_SET", 3),
    (neighbourhoods, "SMALLEST_SET", 3),
    (aspiration, "STEPS_WITHOUT", 0),
    (pricing, "SMALLEST_SIZE", 2),
]


def hasten(monkeypatch):
    for module, name, value in HASTE:
        monkeypatch.setattr(module, name, value)
