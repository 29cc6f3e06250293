"""What the name of a column or an attribute says about its numbers: whether more is better."""

import re
from collections.abc import Hashable

from mwcis.errors import InputError
from mwcis.model.arrays import Floats

PRIZE = re.compile(r"prize|profit|reward")
SCORE = re.compile(rf"^((node|vertex|gene) ?)?(score|weight)s?$|{PRIZE.pattern}")
COST = re.compile(r"cost|penalt")
DISTANCE = re.compile(r"distance|length|dissimilar|\b(dist|len|km|miles|duration|travel time)\b")
P_VALUE = re.compile(r"\b(adj|raw)?[pq] ?(val|adj)|\b(adj(usted)?|raw) ?p\b|\b(fdr|fwer|e ?value)")
TRANSFORMED = re.compile(r"log|score|\b(1|one) (minus )?[pq]")

P_VALUE_REMEDY = "Turn each p into a score such as log(0.05 / p), under another name"


def words_of(name: Hashable) -> str:
    """`adj.P.Val` and `adjPVal` both give "adj p val"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(name))
    return " ".join(re.findall(r"[a-z]+|\d+", spaced.lower()))


def are_p_values(name: Hashable, values: Floats, *, is_named: bool) -> bool:
    """A bare `p` that the user named may as well be a probability or a prize."""
    words = words_of(name)
    fits = P_VALUE.search(words) or (words in ("p", "q") and not is_named)
    if not fits or TRANSFORMED.search(words):
        return False
    return bool(values.any() and ((values >= 0) & (values <= 1)).all())


def are_costs(name: Hashable, values: Floats, *, is_named: bool) -> bool:
    """Without a positive number they are negated already.

    A user who names a distance may want the nodes that lie furthest apart.
    """
    words = words_of(name)
    fits = COST.search(words) or (DISTANCE.search(words) and not is_named)
    return bool(fits and not words.startswith(("neg", "minus", "inv")) and (values > 0).any())


def check_more_is_better(argument: str, name: object, values: Floats) -> None:
    if not isinstance(name, str) or name == argument:
        return
    if are_p_values(name, values, is_named=True):
        raise InputError(
            f"{argument}={name!r} names p-values, and the largest sum would be the least "
            f"significant. {P_VALUE_REMEDY}."
        )
    if are_costs(name, values, is_named=True):
        raise InputError(
            f"{argument}={name!r} names costs, and the largest sum would be the dearest. "
            f"Store the negated costs as {argument!r}, and leave out {argument}=."
        )
