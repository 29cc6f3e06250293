"""SCIP's callbacks: the constraint handler that adds a formulation's cuts, and the progress."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT, Conshdlr, Eventhdlr, Expr, Variable

from mwcis.ilp.model import Part
from mwcis.model.arrays import Floats
from mwcis.model.tolerances import ENFORCED_VIOLATION, RELAXED_VIOLATION

# A fractional cut that is violated by less costs more in the LP than it gains.
USEFUL_VIOLATION = 0.01
# After the linear rows and integrality, so that only sets of the right size are enforced.
PRIORITY = -4_000_000


def ask_to_stop(scip: Any) -> None:
    """Unlike `interruptSolve`, this is allowed in every stage of a solve."""
    scip.setParam("limits/time", 0)


class CutHandler(Conshdlr):
    """It has no constraint objects: with them, PySCIPOpt can crash when a model is freed."""

    def __init__(self, parts: Sequence[Part], relaxed: bool) -> None:
        self.parts = parts
        self.tolerance = RELAXED_VIOLATION if relaxed else ENFORCED_VIOLATION
        self.added = 0
        self.error: BaseException | None = None

    def include_in(self, scip: Any) -> None:
        scip.includeConshdlr(
            *(self, "connectivity", "the cuts of a formulation"),
            sepapriority=1_000_000,
            enfopriority=PRIORITY,
            chckpriority=PRIORITY,
            sepafreq=1,
            needscons=False,
        )
        # These reason from the rows that they see, and the cuts are not there yet.
        scip.setParam("misc/usesymmetry", 0)
        scip.setParam("constraints/components/maxprerounds", 0)
        scip.setParam("constraints/components/propfreq", -1)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return self._guarded(lambda: self._test(solution))

    def consenfops(self, *_: Any) -> dict[str, Any]:
        """Without an LP, adding rows would stall the solve. SCIP branches instead."""
        return self._guarded(lambda: self._test(None))

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return self._guarded(lambda: self._separate(self.tolerance, True) or SCIP_RESULT.FEASIBLE)

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return self._guarded(
            lambda: self._separate(USEFUL_VIOLATION, False) or SCIP_RESULT.DIDNOTFIND,
            failed=SCIP_RESULT.DIDNOTFIND,
        )

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        """Without locks both ways, SCIP would fix variables that only a later cut restrains."""
        scip: Any = self.model
        both = positive + negative
        for part in self.parts:
            for variable in part.cut_variables:
                scip.addVarLocksType(scip.getTransformedVar(variable), kind, both, both)

    def _guarded(self, work: Callable[[], Any], failed: Any = SCIP_RESULT.INFEASIBLE) -> dict:
        """SCIP would print an exception and lose it, so it is kept for the caller."""
        if self.error is None:
            try:
                return {"result": work()}
            except BaseException as error:
                self.error = error
        ask_to_stop(self.model)
        return {"result": failed}

    def _cuts(self, solution: Any, tolerance: float, exact: bool) -> list[Expr]:
        value = self.model.getSolVal

        def read(variables: Sequence[Variable]) -> Floats:
            values = np.array([value(solution, variable) for variable in variables], float)
            return values.clip(0, 1)

        return [cut for part in self.parts for cut in part.cuts(read, tolerance, exact)]

    def _test(self, solution: Any) -> Any:
        broken = self._cuts(solution, self.tolerance, True)
        return SCIP_RESULT.INFEASIBLE if broken else SCIP_RESULT.FEASIBLE

    def _separate(self, tolerance: float, enforcing: bool) -> Any:
        """Returns None if there is no cut."""
        cuts = self._cuts(None, tolerance, enforcing)
        for cut in cuts:
            if self._add_row(cut, enforcing):
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED if cuts else None

    def _add_row(self, cut: Expr, force: bool) -> bool:
        """Returns whether the row makes the node infeasible."""
        scip: Any = self.model
        terms = [(term.vartuple, factor) for term, factor in cut.terms.items()]
        constant = sum(factor for variables, factor in terms if not variables)
        row = scip.createEmptyRowUnspec("cut", lhs=None, rhs=-constant, local=False)
        scip.cacheRowExtensions(row)
        for variables, factor in terms:
            if variables:
                scip.addVarToRow(row, variables[0], factor)
        scip.flushRowExtensions(row)
        infeasible = scip.addCut(row, forcecut=force)
        if not infeasible:
            scip.addPoolCut(row)
        scip.releaseRow(row)
        self.added += 1
        return infeasible


class ProgressHandler(Eventhdlr):
    """Copies SCIP's value and bound, which another thread must not read while it runs."""

    EVENTS = SCIP_EVENTTYPE.LPSOLVED | SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.BESTSOLFOUND

    def __init__(self, y: Sequence[Variable] = ()) -> None:
        self.y, self.value, self.bound = y, -math.inf, math.inf
        # Each better solution's value and chosen vertices, until that thread takes them.
        self.found: deque[tuple[float, list[int]]] = deque()

    def eventinit(self) -> None:
        self.model.catchEvent(self.EVENTS, self)

    def eventexec(self, event: Any) -> None:
        scip: Any = self.model
        self.bound = scip.getDualbound()
        if scip.getNSols() and (value := scip.getSolObjVal(best := scip.getBestSol())) > self.value:
            chosen = [v for v, y in enumerate(self.y) if scip.getSolVal(best, y) > 0.5]
            self.value = value
            self.found.append((value, chosen))
