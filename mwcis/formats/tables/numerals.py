"""Numbers as people write them: either decimal mark, grouped thousands, and bounds."""

import math
import re
from collections.abc import Iterable

MISSING = frozenset(
    {"", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "#num!", "#div/0!", "#value!"}
)
# In a column of numbers, these are missing too. Elsewhere "-" may be a sign, and ND a gene.
NO_NUMBER = MISSING | {
    *("-", "--", "---", ".", "?", "\N{EN DASH}", "\N{EM DASH}", "nd", "n.d.", "n.d", "n.a.", "n.a"),
    *("-nan", "nan(ind)", "-nan(ind)", "#name?", "#ref!", "#null!", "#nv", "missing", "filtered"),
}
NUMBER = re.compile(r"[+-]?((\d++[.,]?\d*+|[.,]\d++)(e[+-]?\d++)?|inf(inity)?)", re.IGNORECASE)
BOUND_MARKS = ("<", ">", "\N{LESS-THAN OR EQUAL TO}", "\N{GREATER-THAN OR EQUAL TO}")
OTHER_MARK = {".": ",", ",": "."}
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

_BOUND = re.compile(rf"^[{''.join(BOUND_MARKS)}]=?\s*(?=[\d.,+-])")
_SPACED_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}([ '\u2019\xa0\u2009\u202f]\d{3})++([.,]\d++)?")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?((\d++[{mark}]?\d*+|[{mark}]\d++)(e[+-]?\d++)?|inf(inity)?"
        rf"|[1-9]\d{{0,2}}([{other}]\d{{3}})++([{mark}]\d++)?)",
        re.IGNORECASE | re.ASCII,
    )
    for mark, other in OTHER_MARK.items()
}
# A list of identifiers, such as 1234,5678, has none of these shapes.
_PLAINLY_DECIMAL = re.compile(r"[+-]?(?:0([.,])\d+|\d+([.,])\d{1,2})(?:[eE][+-]?\d+)?")


def with_plain_minus(text: str) -> str:
    return text.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")


def bare(cell: str) -> str:
    """The cell with an ASCII minus, and without a bound's mark or spaces between thousands."""
    cell = _BOUND.sub("", with_plain_minus(cell))
    return re.sub(r"[^\d.,+-]", "", cell) if _SPACED_GROUPS.fullmatch(cell) else cell


def is_missing(cell: str) -> bool:
    return cell.lower() in NO_NUMBER


def is_number(cell: str) -> bool:
    return any(fits(bare(cell), mark) for mark in OTHER_MARK)


def is_measurement(cell: str) -> bool:
    """Whether it is a number that cannot be an identifier, as 7157 and 7157.0 can."""
    return bool(NUMBER.fullmatch(cell)) and not cell.removesuffix(".0").isdigit()


def fits(numeral: str, mark: str) -> bool:
    """Whether a bare cell is a number when `mark` is the decimal mark."""
    return _WRITTEN_WITH[mark].fullmatch(numeral) is not None


def value(numeral: str, mark: str) -> float:
    if is_missing(numeral):
        return math.nan
    return float(numeral.replace(OTHER_MARK[mark], "").replace(mark, "."))


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be using for decimals."""
    return {found[1] or found[2] for found in map(_PLAINLY_DECIMAL.fullmatch, cells) if found}
