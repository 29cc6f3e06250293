"""One run of SCIP: build a formulation, give it a start, and solve under the stop rule."""

import ctypes
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import Any, Self

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_STAGE

from mwcis.ilp.backes import Backes, RootedBackes
from mwcis.ilp.cohen import Cohen
from mwcis.ilp.dcut import Dcut
from mwcis.ilp.gsec import Gsec
from mwcis.ilp.handler import CutHandler, ProgressHandler, ask_to_stop
from mwcis.ilp.model import Part, SharedModel, Start
from mwcis.ilp.tree import SpanningEdges
from mwcis.model import tolerances
from mwcis.model.arrays import Indices

_POLL_SECONDS = 0.02


class Program:
    """Use it in a `with` block, which frees SCIP's memory. Values are in the problem's unit."""

    def __init__(self, model: SharedModel) -> None:
        self.model, self.scip, self.stop = model, model.scip, model.stop
        self.parts: list[Part] = []
        self.handler = CutHandler(self.parts, model.relaxed)
        self.standing = ProgressHandler()
        self.status = "not started"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.scip.free()

    def build(self, formulation: str, strong: bool = True) -> None:
        """Raises OutOfTime if the stop comes first."""
        model = self.model
        model.add_vertices_and_edges()
        if not model.problem.connected:
            return
        if formulation == "backes":
            self.parts.append(RootedBackes(model) if model.problem.rooted else Backes(model))
        elif formulation == "dcut":
            self.parts.append(Dcut(model))
        else:
            self.parts.append(tree := SpanningEdges(model))
            if "cohen" in formulation:
                self.parts.append(Cohen(model, tree, strong))
            if "gsec" in formulation:
                self.parts.append(Gsec(model, tree))
        if any(part.cut_variables for part in self.parts):
            self.handler.include_in(self.scip)

    def offer(self, start: Start) -> None:
        solution = self.scip.createSol()
        values = [self.model.start_values(start), *(p.start_values(start) for p in self.parts)]
        for variable, value in chain(*values):
            self.scip.setSolVal(solution, variable, value)
        # SCIP would drop an infeasible start without a word.
        feasible = self.scip.checkSol(solution, original=True, printreason=False)
        self._raise_from_callback()
        if not feasible:
            raise AssertionError("A bug in mwcis: the start does not meet the formulation.")
        self.scip.addSol(solution)

    def solve(self, seed: int = 0, on_poll: Callable[[], None] | None = None) -> None:
        """`on_poll` is called from time to time, while `standing` follows SCIP."""
        scip, stop = self.scip, self.stop
        # SCIP's own handler for Ctrl-C prints, and is one for the whole process.
        scip.setParam("misc/catchctrlc", False)
        scip.setParam("limits/time", min(stop.remaining, scip.infinity()))
        # SCIP divides by the smaller of value and bound, so its gap is never below ours.
        scip.setParam("limits/gap", stop.gap * (1 - tolerances.SCIP_FEASIBILITY))
        scip.setParam("randomization/randomseedshift", seed % 2**30)
        if self.model.relaxed:
            scip.setPresolve(SCIP_PARAMSETTING.OFF)
            scip.setHeuristics(SCIP_PARAMSETTING.OFF)
            scip.setSeparating(SCIP_PARAMSETTING.OFF)
            scip.disablePropagation()
            scip.setParam("numerics/feastol", tolerances.SCIP_RELAXED_FEASIBILITY)
        if stop.progress or on_poll:
            self.standing.y = self.model.y
            scip.includeEventhdlr(self.standing, "standing", "the progress line")
        self.status = "stopped"

        def due() -> bool:
            if on_poll:
                on_poll()
            return stop.due()

        undisturbed = _run_until(due, scip)
        if on_poll:
            on_poll()
        self._raise_from_callback()
        if undisturbed:
            self.status = scip.getStatus()
        if self.status == "timelimit":  # The clocks of SCIP and its LP solver can be ahead of ours.
            stop.expire()

    @property
    def finished(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def conclude(self, value: float, known_bound: float) -> tuple[float, bool]:
        """A bound, and whether it proves that no set is better than one of this true value.

        SCIP's own value for a set counts variables that are only nearly 0 or 1. Beside a huge
        coefficient it can be far too high, and it loses a tiny one altogether.
        """
        unit, scale = self.model.problem.unit, self.model.scale
        allowed = tolerances.SCIP_FEASIBILITY * max(abs(value), unit.floor)
        if unit.integral and scale == 1:
            allowed = unit.tolerance.least_step
        bound = self.bound() + tolerances.SCIP_EPSILON / scale
        if self.finished and bound <= value + allowed:
            return value, True
        bound = min(known_bound, self.bound() + tolerances.SCIP_FEASIBILITY / scale)
        return unit.round_down(bound), bound <= unit.tolerance.cutoff_above(value)

    def progress(self) -> tuple[float, float]:
        return self.standing.value / self.model.scale, self.standing.bound / self.model.scale

    def bound(self) -> float:
        return self._unscaled(self.scip.getDualbound) if self._began() else math.inf

    def root_bound(self) -> float:
        """Where the root closes the solve, SCIP keeps no bound for it: it is then the last one."""
        if self._began() and self.scip.getNTotalNodes() > 1:
            return max(self._unscaled(self.scip.getDualboundRoot), self.bound())
        return self.bound()

    def counts(self) -> dict[str, Any]:
        nodes = self.scip.getNTotalNodes() if self._began() else 0
        return {"nodes": nodes, "cuts": self.handler.added}

    def vertices(self) -> Indices | None:
        if not (self._began() and self.scip.getNSols()):
            return None
        return np.flatnonzero([self.scip.getVal(y) > 0.5 for y in self.model.y]).astype(np.int32)

    def _began(self) -> bool:
        return self.scip.getStage() > SCIP_STAGE.PROBLEM

    def _unscaled(self, read: Callable[[], float]) -> float:
        value = read()
        return value * math.inf if self.scip.isInfinity(abs(value)) else value / self.model.scale

    def _raise_from_callback(self) -> None:
        error, self.handler.error = self.handler.error, None
        if error is not None:
            self.status = "failed"
            raise error


def _run_until(due: Callable[[], bool], scip: Any) -> bool:
    """Solve in a second thread, so that this one sees Ctrl-C even during a long LP.

    Returns whether SCIP ended by itself.
    """
    done, errors = threading.Event(), []

    def work() -> None:
        try:
            scip.optimizeNogil()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    worker = threading.Thread(target=work, name="SCIP")
    try:
        worker.start()
        while not (done.wait(_POLL_SECONDS) or due()):
            pass
        undisturbed = done.is_set()
    finally:
        # The model must outlive the thread, however often Ctrl-C is pressed.
        while worker.is_alive() and not done.is_set():
            with suppress(KeyboardInterrupt):
                _interrupt(scip)
                done.wait(_POLL_SECONDS)
    if errors:
        raise errors[0]
    return undisturbed


def _interrupt(scip: Any) -> None:
    ask_to_stop(scip)
    # That waits for the present LP, which can take minutes. PySCIPOpt does not wrap the function
    # that ends an LP, and not every platform lets us find it.
    library = ctypes.CDLL(pyscipopt.scip.__file__)
    if hasattr(library, "SCIPinterruptLP") and scip.getStage() == SCIP_STAGE.SOLVING:
        signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        pointer = signature(("PyCapsule_GetPointer", ctypes.pythonapi))(scip.to_ptr(False), b"scip")
        library.SCIPinterruptLP(ctypes.c_void_p(pointer), ctypes.c_uint(1))
