"""A formulation as a method of `solve`: a start, the presolve, then SCIP."""

import math
from contextlib import suppress

import numpy as np

from mwcis.errors import InputError
from mwcis.heuristics.methods import start_local_search
from mwcis.ilp.model import OutOfTime, SharedModel
from mwcis.ilp.program import Program
from mwcis.model.arrays import Indices
from mwcis.model.problem import Problem
from mwcis.result import Answer
from mwcis.runtime.stop import UNLIMITED, Stop
from mwcis.search.method import search
from mwcis.search.survivors import survivors

# The start's steps, for each vertex and arc.
_START_STEPS = 200


def solve_with(
    formulation: str,
    problem: Problem,
    stop: Stop,
    seed: int,
    hint: Indices | None,
    strong: bool,
) -> Answer:
    if problem.rooted and formulation not in ("backes", "dcut"):
        raise InputError(
            f"Method {formulation!r} cannot express rooted=True: its spanning edges have no "
            "direction. Use 'backes', 'dcut' or 'search'."
        )
    if stop.counter.step_limit < UNLIMITED:
        raise InputError(
            f"Method {formulation!r} cannot keep to a step_limit: SCIP's work is not counted in "
            "steps. Use time_limit, or the method 'search'."
        )
    local_search = start_local_search(problem, stop, seed, hint)
    known_bound, kept = problem.simple_bound(), np.ones(problem.n, bool)

    def at_start() -> tuple[float, float]:
        return problem.in_user_unit(local_search.best.value, known_bound)

    with stop.watching(at_start):
        local_search.run(_START_STEPS * (problem.n + len(problem.heads)))
        stop.note(at_start(), lambda: local_search.best.vertices)
        if problem.presolve:
            kept, found_bound = survivors(problem, local_search)
            known_bound = min(known_bound, found_bound)
    start, start_value = local_search.best.vertices, local_search.best.value
    if not kept.any():
        return Answer(None, -math.inf, True, {})

    origin, rest = np.flatnonzero(kept).astype(np.int32), problem.restricted(kept)
    with Program(SharedModel(rest, stop)) as program:

        def standing() -> tuple[float, float]:
            value, bound = program.progress()
            return problem.in_user_unit(max(value, start_value), min(bound, known_bound))

        def note() -> None:
            while program.standing.found:
                better = origin[program.standing.found.popleft()[1]]
                now = problem.value_of(better) * problem.unit.size, standing()[1]
                stop.note(now, better.copy)
            stop.note((-math.inf, standing()[1]), lambda: None)

        with stop.watching(standing), suppress(OutOfTime):
            program.build(formulation, strong)
            if start is not None:
                renamed = np.flatnonzero(np.isin(origin, start)).astype(np.int32)
                program.offer(program.model.start_from(renamed))
            program.solve(seed, note)
        found = program.vertices()
        root_bound = min(program.root_bound(), known_bound)
        statistics = program.counts() | {
            "root_bound": root_bound * problem.unit.size,
            "vertices_left": rest.n,
            "edges_left": len(rest.heads) // 2,
        }
        vertices, value = start, start_value
        if found is not None and (found_value := rest.value_of(found)) >= start_value:
            vertices, value = origin[found], found_value
        if vertices is None:
            return Answer(None, known_bound, program.finished, statistics)
        # A set with a deleted vertex is no better than the start, so SCIP's bound holds for all.
        answer = Answer(vertices, *program.conclude(value, known_bound), statistics)
    if answer.proved or not program.finished:
        return answer
    # SCIP has ended, but a better set may hide within its tolerances. The search has finer ones.
    closing = search(problem, stop, seed, vertices)
    if closing.vertices is not None and problem.value_of(closing.vertices) > value:
        vertices = closing.vertices
    statistics["closing_branches"] = closing.statistics.get("branches", 0)
    return Answer(vertices, min(answer.bound, closing.bound), closing.proved, statistics)
