"""Which of several groups is the control, where their names say so."""

import re
import unicodedata
from collections.abc import Sequence

# A space may be absent. A reagent's mark may come first: siCtrl, shScr, sgNT.
CONTROL_PHRASES = (
    r"(si|sh|sg|g)?(controls?|ctrl?|ctl|cntrl|scr(amb(led?)?)?|ntc?|nc|non targeting)",
    r"(si|sh|sg) (con|luc|gfp|lacz|neg(ative)?)|^(con|none|neg(ative)?)$",
    r"normal|normo(xi[ac]|tensive|glyca?emi[ac])|healthy|wt|wild type|parental|naive|baseline",
    r"mock|sham|veh(icle)?|dmso|pbs|saline|placebo|ev|empty vector",
    r"(un|non|not|no|without) (treat(ed|ment)|stim(ulated|ulation)?|(in|trans|af)fected|induced"
    r"|exposed|irradiated|drug|tumou?r(al)?|diseased?)",
)
CONTROL_PHRASE = re.compile(
    rf"(?<!\bno )(?<!\bno[nt] )\b({'|'.join(CONTROL_PHRASES).replace(' ', ' ?')})\b"
)
NEGATIONS = ("non", "not", "no", "un", "without")
# The control's word, and the case's.
OPPOSITES = (
    *(("pre", "post"), ("before", "after"), ("without", "with"), ("minus", "plus")),
    *(("no", "yes"), ("false", "true"), ("neg", "pos"), ("negative", "positive")),
)
WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z][A-Za-z])|(?<=[A-Z]{2})(?=neg|pos)")
NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
UNIT = re.compile(
    r"\b(t|time|d|days?|h|hrs?|hours?|[dh]pi|min|w|wk|weeks?|months?|dose|gy"
    r"|[munp\N{GREEK SMALL LETTER MU}][mg])\b"
)


def control_among(names: Sequence[str]) -> str | None:
    """None if no name shows a control, or if the signs point to different ones."""
    found = _by_phrase(names) | _by_amount(names)
    if not found:
        found = {a for a in names if all(_is_opposed(a, b) for b in names if b != a)}
    return found.pop() if len(found) == 1 else None


def _words(name: str) -> list[str]:
    name = WORD_START.sub(" ", unicodedata.normalize("NFKD", name))
    name = re.sub(r"[\u0300-\u036f]", "", name).replace("\N{MINUS SIGN}", "-")
    # In a genotype the plus is the wild type. Elsewhere it marks what was added.
    name = re.sub(r"[+-]/[+-]", lambda found: " wt " if found[0] == "+/+" else " mutant ", name)
    name = re.sub(r"(?<!\w)-(?=\w)|-(?![^\W_])", " minus ", name).replace("+", " plus ")
    return re.findall(r"[^\W\d_]+|\d+", name.casefold())


def _by_phrase(names: Sequence[str]) -> set[str]:
    """A phrase that all have, as in KO_DMSO and WT_DMSO, does not tell them apart."""
    phrases = [
        {found[0].replace(" ", "") for found in CONTROL_PHRASE.finditer(" ".join(_words(name)))}
        for name in names
    ]
    common = set.intersection(*phrases)
    return {name for name, own in zip(names, phrases, strict=True) if own - common}


def _by_amount(names: Sequence[str]) -> set[str]:
    """Time or dose 0, or the least where the names differ in nothing but a time or dose."""
    numbers = [[float(n.replace(",", ".")) for n in NUMBER.findall(name)] for name in names]
    rests = [" ".join(_words(NUMBER.sub(" ", name))) for name in names]
    if len(set(rests)) > 1 or len(set(map(len, numbers))) > 1:
        amounts = zip(names, numbers, rests, strict=True)
        zeros = {name for name, own, rest in amounts if own == [0] and UNIT.search(rest)}
        return zeros if len(zeros) == 1 else set()
    varying = [place for place in zip(*numbers, strict=True) if len(set(place)) > 1]
    if len(varying) != 1:
        return set()
    least = min(varying[0])
    if least and not (len(numbers[0]) == 1 and UNIT.fullmatch(rests[0])):
        return set()
    return {name for name, own in zip(names, varying[0], strict=True) if own == least}


def _is_opposed(control: str, case: str) -> bool:
    """Whether the first name negates the second, or comes before it."""
    ours, theirs = _words(control), _words(case)
    if any(a in set(ours) - set(theirs) and b in set(theirs) - set(ours) for a, b in OPPOSITES):
        return True
    return any(
        "".join([*ours[:i], other, word.removeprefix(own), *ours[i + 1 :]]) == "".join(theirs)
        for own, other in (*OPPOSITES, *((negation, "") for negation in NEGATIONS))
        for i, word in enumerate(ours)
        if word.startswith(own)
    )
