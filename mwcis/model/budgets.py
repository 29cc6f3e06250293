"""The nodes' costs and their budget, as whole numbers that add up without rounding."""

import math
from collections.abc import Hashable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np

from mwcis.errors import InputError, keyword
from mwcis.model.arrays import Floats, Indices
from mwcis.model.convert import as_floats, records_of
from mwcis.model.labelled import is_labelled, scores_by_label
from mwcis.model.matrices import node_numbers
from mwcis.model.tolerances import LARGEST_WEIGHT, NEAR_MULTIPLE
from mwcis.model.units import find_unit

# Below this, a double holds every whole number.
_EXACT = 2**53


class CostLimit(NamedTuple):
    """The costs of a set's vertices add up to at most `limit`.

    All are whole, and the limit is below 2^53. So a sum within it is exact, and a sum beyond it
    stays beyond it however it is rounded.
    """

    costs: Floats
    limit: float

    @classmethod
    def checked(cls, costs: Floats, budget: Any, labels: Sequence[Hashable]) -> Self:
        """Whole numbers count exactly. Others fit if they do up to their own rounding errors."""
        is_number = isinstance(budget, Real | Decimal) and not isinstance(budget, bool)
        if not is_number or budget != budget or budget < 0:
            raise InputError(
                f"{keyword('budget', budget)} is not valid. Pass a number, at least 0."
            )
        if (negative := np.flatnonzero(costs < 0)).size:
            raise InputError(
                f"The cost of node {labels[negative[0]]!r} is {costs[negative[0]]:g}. "
                "Give each node a cost of at least 0, and count a gain in its score."
            )
        if budget > LARGEST_WEIGHT * len(costs) or float(budget) > 2 * costs.sum():
            return cls(np.zeros_like(costs), 0.0)
        if isinstance(budget, Integral) and int(budget) >= _EXACT:
            raise InputError(
                f"{keyword('budget', budget)} is beyond 2**53, where sums are no longer exact. "
                "Divide it and the costs by a common factor, or pass it as a float to allow for "
                "rounding in the 15th digit."
            )
        return cls(*_as_whole_numbers(costs, float(budget)))

    def is_kept_by(self, vertices: Indices) -> bool:
        return bool(self.costs[vertices].sum() <= self.limit)


def read_budget(G: Any, labels: Sequence[Hashable], cost: Any, budget: Any) -> CostLimit | None:
    if budget is None:
        if not (cost is None or (isinstance(cost, str) and cost == "cost")):
            raise InputError(f"cost has no meaning without {keyword('budget')}. Pass both.")
        return None
    if cost is None:
        raise InputError("cost=None leaves the budget nothing to limit. Drop one of them.")
    cost, budget = _as_written(cost), _as_written(budget)
    if not isinstance(G, nx.Graph):
        costs = node_numbers(G, cost, labels, "cost")
    elif is_labelled(cost):
        costs = scores_by_label(cost, labels, "cost")
    else:
        costs = _attribute(list(records_of(G).values()), cost, labels)
    return CostLimit.checked(costs, budget, labels)


def _as_written(numbers: Any) -> Any:
    """In single precision 0.1 and 0.2 exceed 0.3 by far more than doubles are allowed."""
    is_short = str(getattr(numbers, "dtype", "")) in ("float16", "float32")
    return numbers.astype(str).astype(float) if is_short else numbers


def _attribute(records: list[Any], cost: Any, labels: Sequence[Hashable]) -> Floats:
    if not isinstance(cost, Hashable):
        raise InputError(
            f"cost must name a node attribute, not be a {type(cost).__name__}. "
            "Pass a name, or a dict or a Series of the costs by node."
        )
    if not any(cost in data for data in records):
        raise InputError(
            f"{keyword('budget')} limits the nodes' costs, but no node has the attribute {cost!r}. "
            f"Give them one, or name another with cost=."
        )
    values = [_as_written(data.get(cost, 0.0)) for data in records]
    return as_floats(values, lambda v: f"The {cost!r} of node {labels[v]!r}")


def _as_whole_numbers(costs: Floats, budget: float) -> tuple[Floats, float]:
    """A cost beyond the budget only has to stay so, and has no say in the unit."""
    is_whole = budget < _EXACT and budget.is_integer() and (costs == np.rint(costs)).all()
    allowed = budget if is_whole else budget * (1 + NEAR_MULTIPLE)
    fits = costs <= allowed
    usable = np.where(fits, costs, 0)
    if budget < _EXACT and (usable == np.rint(usable)).all():
        divisor = max(int(np.gcd.reduce(usable.astype(np.int64))), 1)
        # The allowance may lift 2.9999999999999996 to 3, but no whole number to the next.
        whole, limit = usable / divisor, min(math.floor(allowed), math.ceil(budget)) // divisor
    elif (unit := find_unit(usable)).integral and allowed / unit.size < 2**40:
        whole, limit = unit.measure(usable), math.floor(allowed / unit.size)
    else:
        shift = 52 - math.frexp(budget)[1]
        whole, limit = np.floor(np.ldexp(usable, shift)), math.floor(math.ldexp(allowed, shift))
    return np.where(fits, whole, limit + 1), float(limit)
