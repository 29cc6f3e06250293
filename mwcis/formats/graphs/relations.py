"""What an edge's relation means, whether it is written as a number, an arrow or words.

A modification such as `phosphorylates` has no sign, since it may switch its target on or off.
The words are those of SIGNOR, TRRUST, Pathway Commons, KEGG, PSI-MI and CausalPath (its
RelationType.java); the marks are those of RegulonDB's own preamble.
"""

import re
from typing import NamedTuple

from mwcis.formats.tables.numerals import NUMBER, with_plain_minus


class Effect(NamedTuple):
    sign: int
    directed: bool = True
    backward: bool = False


# One row can state two effects: one in each direction, or one of each sign.
Effects = tuple[Effect, ...]

ACTIVATES, INHIBITS, UNSIGNED = Effect(1), Effect(-1), Effect(0)
UNDIRECTED = Effect(0, directed=False)
BOTH = (ACTIVATES, INHIBITS)

_VERB = r"(e|es|ed|ion|ing|ory?)"
# A phrase is known only if each of its words is: a gene such as ACTIVIN must not pass for one.
WORDS = {
    "activates": rf"positive(ly)?|(activat|stimulat|upregulat|increas|induc|enhanc|promot){_VERB}"
    r"|induction|up|pos|agonist",
    "inhibits": rf"negative(ly)?|(inactivat|deactivat|downregulat|decreas|reduc){_VERB}"
    r"|(inhibit|repress|suppress)(e?s|ed|ion|ing|ory?)?|down|neg|antagonist|blocks",
    "both": r"dual|both",
    "acts": r"unknown|unsigned|pd|form|affects|precedes|used|controls?|controlled|expression"
    r"|indirect|modification|change|catalysis|transcription(al)?"
    rf"|(regulat|cataly[sz]|ubiquitinat|sumoylat|(de)?(phosphor|meth|acet|glycos)ylat){_VERB}"
    r"|produces|consumes|reaction|ptmod",
    "binds": r"pp|ppi|bind(s|ing)?|interact(s|ion)?|(as|dis)sociation|reacts|neighbou?r|complex"
    r"|component|compound|physical|genetic|direct|colocalization|coexpression",
    "": r"of|to|in|with|by|and|activity|quantity|state|effect|transport|production|produce"
    r"|consumption|chemical|protein|gtpase",
}
PATTERNS = {meaning: re.compile(words) for meaning, words in WORDS.items()}
DENIAL = re.compile(
    r"((do(es)?|is)[ _-]?)?(no[nt]?|n't|missing)[ _-]?"
    r"(interact|edge|link|effect|affect|regulat|bind|activat|inhibit|repress|target)[a-z]*"
    r"|not|absent|negated|-/-",
    re.IGNORECASE,
)
ARROW = re.compile(r"([<|]?)-+([>|]?)")
# TieDIE (lib/tiedie_util.py) writes the kind of link inside the arrow: "a" for activity, "t" for
# transcription. Its other kinds, such as -component>, state no effect.
NAMED_ARROW = re.compile(r"-?([a-z]+)([>|])")
SIGNED_KINDS = ("a", "t", "ap")
MARK_SIGNS = {"+": 1, "-": -1, "<": 1, ">": 1, "|": -1}
MARKS: dict[str, Effects] = {"+": (ACTIVATES,), "-": (INHIBITS,), "?": (UNSIGNED,)}
MARKS |= dict.fromkeys(["+-", "-+", "+/-"], BOTH)


def effects_of(text: str, *, any_number: bool = False) -> Effects | None:
    """None for a text that is no relation. Only 1, -1 and 0 are signs, unless `any_number`."""
    text = with_plain_minus(text)
    if NUMBER.fullmatch(text):
        number = float(text.replace(",", "."))
        is_sign = any_number or number in (1, -1, 0)
        return (Effect((number > 0) - (number < 0)),) if is_sign else None
    return MARKS.get(text) or arrow_effects(text) or word_effects(text)


def word_effects(text: str) -> Effects | None:
    phrase = re.sub(
        r"\b(up|down) (?=regulat)", r"\1", " ".join(re.findall(r"[^\W_]+", text.lower()))
    )
    # What follows "by" is a mechanism, as in SIGNOR's "up-regulates quantity by stabilization".
    phrase = re.sub(r" by \w+$", "", phrase)
    meanings = {
        next((meaning for meaning, rule in PATTERNS.items() if rule.fullmatch(word)), None)
        for word in phrase.split()
    }
    if None in meanings or meanings <= {""}:
        return None
    signs = [
        sign for sign, word in ((1, "activates"), (-1, "inhibits")) if meanings & {word, "both"}
    ]
    # "Inhibits the activation of" has words of both signs, and does not mean both.
    if len(signs) > 1 and "both" not in meanings:
        signs = [0]
    if not signs and "acts" not in meanings:
        return (UNDIRECTED,)
    is_passive = bool(signs) and phrase.endswith("ed by")
    return tuple(Effect(sign, backward=is_passive) for sign in signs or [0])


def arrow_effects(text: str) -> Effects | None:
    """As Reactome writes them: each mark acts on the node at its side. A bare line has no sign."""
    text = with_plain_minus(text)
    if named := NAMED_ARROW.fullmatch(text):
        return (Effect(MARK_SIGNS[named[2]]) if named[1] in SIGNED_KINDS else UNDIRECTED,)
    if not (arrow := ARROW.fullmatch(text)):
        return None
    marks = ((arrow[2], False), (arrow[1], True))
    effects = tuple(Effect(MARK_SIGNS[mark], backward=back) for mark, back in marks if mark)
    return effects or (UNDIRECTED,)


def is_denial(text: str) -> bool:
    """Whether it says that there is no interaction."""
    return DENIAL.fullmatch(text) is not None


def is_arrow(text: str) -> bool:
    """Whether it has a head or a bar. A bare line might be a minus."""
    return arrow_effects(text) is not None and bool(with_plain_minus(text).strip("-"))
