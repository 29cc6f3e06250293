"""The exceptions that mwcis raises on purpose, and how a message names an argument."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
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


def as_in_python(name: str, value: Any) -> str:
    return f"`{name}`" if value is ... else f"{name}={value!r}"


_spelling: ContextVar[Callable[[str, Any], str]] = ContextVar("spelling", default=as_in_python)


def keyword(name: str, value: Any = ...) -> str:
    """A keyword argument, with or without a value, as the reader of a message would write it."""
    return spelling()(name, value)


def spelling() -> Callable[[str, Any], str]:
    """What `keyword` follows now, to hand on to another process."""
    return _spelling.get()


@contextmanager
def spelling_keywords(spell: Callable[[str, Any], str]) -> Iterator[None]:
    """For a front end whose users write no Python. It covers errors, the log and the reports."""
    token = _spelling.set(spell)
    try:
        yield
    finally:
        _spelling.reset(token)
