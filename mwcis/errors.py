"""The exceptions that mwcis raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class InfeasibleError(ValueError):
    """It is proved that no set meets the constraints."""


class NoSolutionFound(RuntimeError):
    """The method ended without a feasible set, although one may exist."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the run. `result` is the best answer so far, or None."""

    def __init__(self, result: Any = None) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "interrupted" if self.result is None else f"interrupted at {self.result!r}"


@contextmanager
def interruptible() -> Iterator[None]:
    """Around a public call: a Ctrl-C that no method caught has no result."""
    try:
        yield
    except Interrupted:
        raise
    except KeyboardInterrupt:
        raise Interrupted from None
