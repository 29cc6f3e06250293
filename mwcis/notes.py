"""The loggers of the readers and the analysis. A result keeps what they say, shown or not."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

LogLines = list[dict[str, str]]

_lines: ContextVar[LogLines | None] = ContextVar("lines", default=None)


class _Noting(logging.LoggerAdapter[logging.Logger]):
    """A handler would see only the levels that the user has switched on."""

    def log(self, level: int, msg: object, *args: object, **keywords: Any) -> None:
        if (lines := _lines.get()) is not None:
            message = str(msg) % args if args else str(msg)
            lines.append(
                {"level": "warning" if level > logging.INFO else "info", "message": message}
            )
        super().log(level, msg, *args, stacklevel=2, **keywords)


def logger(name: str) -> logging.LoggerAdapter[logging.Logger]:
    return _Noting(logging.getLogger(name))


@contextmanager
def recording_log() -> Iterator[LogLines]:
    """What this thread logs meanwhile."""
    token = _lines.set(lines := LogLines())
    try:
        yield lines
    finally:
        _lines.reset(token)
