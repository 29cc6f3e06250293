"""Whether an answer is proved optimal. It loads neither pandas nor `bio`."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mwcis.bio.analysis import Module
    from mwcis.result import Result

UNPROVED = {
    "within_gap": "within the requested gap",
    "time_limit": "not proved optimal within the time limit",
    "step_limit": "not proved optimal within the step limit",
    "precision_limit": "not proved optimal, since large weights cancel beyond double precision",
    "interrupted": "not proved optimal before the interruption",
    "running": "not yet proved optimal",
    "heuristic": "not proved optimal",
}


def quality(answer: Result | Module) -> str:
    if answer.status == "optimal":
        return f"Value {answer.value:.6g}, proved optimal."
    return (
        f"Value {answer.value:.6g}, {UNPROVED[answer.status]}: "
        f"the optimum is at most {answer.bound:.6g} (gap {answer.gap:.2%})."
    )
