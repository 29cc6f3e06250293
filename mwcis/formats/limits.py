"""How much input is read. docs/reference/inputs.md states these numbers."""

from collections.abc import Iterable, Iterator

import numpy as np

from mwcis.errors import InputError

MOST_ROWS = 20_000_000
MOST_COLUMNS = 25_000
MOST_COMMENTS = 100_000
MOST_SHEETS = 1_000
MOST_BYTES = 4_000_000_000
LONGEST_LINE = 64_000_000
DEEPEST_NESTING = 100
MOST_UNLISTED_NODES = 100_000
# Tables shrink some 3 to 20 times, and sparse counts up to 100. Only repetition shrinks far more.
MOST_EXPANSION = 200
BYTES_ALWAYS_UNPACKED = 10_000_000
# Neither a sheet nor a short row stores its empty cells, so a small file can span a vast rectangle.
CELLS_ALWAYS_ALLOWED = 10_000_000
# A reader that holds more bytes than this checks the rest of the file before it goes on.
KEPT_WHILE_CHECKING = 1 << 26


def within_limits(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Pass on the pieces of a file, and refuse it at the first piece that is past a limit."""
    size = line_feeds = returns = open_line = 0
    for chunk in chunks:
        size += len(chunk)
        if size > MOST_BYTES:
            raise InputError(
                f"{name} holds more than {MOST_BYTES:,} bytes, which is the limit. "
                "Keep only the rows and columns that you need."
            )
        breaks = [at for mark in b"\n\r" for at in (chunk.find(mark), chunk.rfind(mark)) if at >= 0]
        # A piece is far shorter than the limit, so only a line that spans pieces can pass it.
        if open_line + min(breaks, default=len(chunk)) > LONGEST_LINE:
            raise InputError(
                f"{name}, line {max(line_feeds, returns) + 1}: more than {LONGEST_LINE:,} bytes in "
                "one line, which is the limit. Check that it is the right file, or add line breaks."
            )
        open_line = len(chunk) - max(breaks) - 1 if breaks else open_line + len(chunk)
        line_feeds += count_byte(chunk, b"\n")
        returns += count_byte(chunk, b"\r")
        check_rows(max(line_feeds, returns), name)
        yield chunk


def most_unpacked(packed: int) -> int:
    """Work is in proportion to the content, and this keeps that in proportion to the file."""
    return max(BYTES_ALWAYS_UNPACKED, MOST_EXPANSION * packed)


def within_expansion(chunks: Iterable[bytes], packed: int, name: str) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        if (size := size + len(chunk)) > most_unpacked(packed):
            raise InputError(
                f"{name} unpacks to more than {MOST_EXPANSION} times its size, which is the limit. "
                "If it is the right file, unpack it first."
            )
        yield chunk


def count_byte(data: bytes, byte: bytes) -> int:
    """Several times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == byte[0])) if byte in data else 0


def check_rows(number: int, name: str, noun: str = "rows") -> None:
    check_count(number, MOST_ROWS, name, noun)


def check_count(number: int, most: int, name: str, noun: str) -> None:
    if number > most:
        raise InputError(
            f"{name} has more than {most:,} {noun}, which is the limit. "
            "Keep only those that you need."
        )


def check_announced_nodes(number: int, text: str, name: str) -> None:
    """A line of a few bytes could otherwise ask for gigabytes of isolated nodes."""
    check_rows(number, name, "nodes")
    if number > len(text) + MOST_UNLISTED_NODES:
        raise InputError(
            f"{name} announces {number:,} nodes, far more than it lists. "
            "Check that the file is complete, or correct that number."
        )
