"""Phrases that messages about input share."""

from collections.abc import Iterable

from mwcis.errors import keyword

LONGEST_QUOTE = 40


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def sample(texts: Iterable[str], most: int = 5) -> str:
    """The first few texts, quoted."""
    texts = list(texts)
    shown = [
        repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")
        for text in texts[:most]
    ]
    return ", ".join(shown + ["..."] * (len(texts) > most))


def column_keyword(**roles: object) -> str:
    """The argument that gives these roles their columns."""
    return keyword("columns", roles or ...)


def printable(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
