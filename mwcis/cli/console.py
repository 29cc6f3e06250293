"""Answers on standard output, messages on standard error, and the exit codes."""

import errno
import io
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TextIO, TypeVar

import click

import mwcis
from mwcis.formats.wording import printable

SHORTAGE, BAD_INPUT, NO_SET, INTERRUPTED = 1, 2, 3, 130

T = TypeVar("T")

log = logging.getLogger("mwcis")


class Messages(logging.Handler):
    """Writes the log, warnings and errors to standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = f"{record.levelname.title()}: " if record.levelno > logging.INFO else ""
        _remark(prefix + printable(record.getMessage()))


@contextmanager
def messages_shown() -> Iterator[None]:
    handler, level = Messages(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def failures_explained() -> Iterator[None]:
    """End each expected failure of a command with a message and its exit code."""
    try:
        yield
    except (mwcis.InfeasibleError, mwcis.NoSolutionFound) as error:
        _fail(NO_SET, str(error))
    except mwcis.InputError as error:
        _fail(BAD_INPUT, str(error))
    except KeyboardInterrupt:
        log.info("Interrupted.")
        sys.exit(INTERRUPTED)


@contextmanager
def shortages_explained() -> Iterator[None]:
    """The same for a lack of memory, and for an output that takes no more."""
    try:
        yield
    except MemoryError as error:
        # The frames hold what filled the memory, and a message needs a little.
        error.__traceback__ = error.__context__ = None
        _fail(
            SHORTAGE,
            "Out of memory. Allow more, or use a smaller input, a smaller -k or fewer --jobs.",
        )
    except OSError as error:
        # Every file that is read or written has a message of its own, but for standard output.
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF, errno.EIO):
            raise
        _abandon(sys.stdout)
        _fail(
            SHORTAGE, f"Cannot write to standard output: {error.strerror}. Redirect it elsewhere."
        )


def computed(compute: Callable[[], T], render: Callable[[T], str]) -> T:
    """The answer. After Ctrl-C, the best one so far is printed instead."""
    try:
        return compute()
    except mwcis.Interrupted as stop:
        if stop.result is not None:
            show(render(stop.result))
        raise


def show(answer: str) -> None:
    """Write the answer, set off from the messages before it."""
    _remark("")
    write(answer)


def write(answer: str) -> None:
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed")
    # A console that cannot show a gene's name must not lose the whole answer.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    click.echo(answer)


def is_watched() -> bool:
    """Whether a person sees standard error, and so wants to see progress."""
    return sys.stderr is not None and sys.stderr.isatty()


def _remark(line: str) -> None:
    """A message that cannot be written must not cost the answer."""
    try:
        click.echo(line, err=True)
    except OSError:
        _abandon(sys.stderr)


def _abandon(stream: TextIO | None) -> None:
    """Python would try to write the stream's buffer again at exit, and print that failure."""
    with suppress(OSError, ValueError, AttributeError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())  # type: ignore[union-attr]


def _fail(code: int, message: str) -> NoReturn:
    log.error("%s", message)
    sys.exit(code)
