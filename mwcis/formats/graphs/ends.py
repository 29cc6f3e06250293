"""Which two headings name the ends of an edge.

Such a heading is a side, such as `source` or `A`, among words for a node or for a kind of name.
Two of them pair up if their sides are opposite and their other words the same.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mwcis.formats.tables.table import key

NOUNS = (
    "gene|protein|prot|node|vertex|item|entity|interactor|participant|partner|symbol|name|label|id"
    "|identifier|accession|official|preferred|systematic|hgnc|entrez|ensembl|uniprot|string"
)


class Sides(NamedTuple):
    source: str
    target: str
    # Whether the words themselves say that the source acts on the target.
    directed: bool = False
    # Whether a heading needs a noun too. A bare "a" or "1" is more likely a node.
    needs_noun: bool = False


# In order of preference. Beside "tf", a column "source" names a database.
SIDES = (
    Sides(
        "(?:tf|transcriptionfactor|regulator|regulon|mirna)s?|regulatory|regulating",
        "targets?|regulated|regulatees?|tgs?",
        directed=True,
    ),
    Sides("kinases?|enzymes?", "substrates?", directed=True),
    Sides("upstream", "downstream", directed=True),
    Sides("source|src", "target|dst|destination"),
    Sides("from", "to"),
    Sides("bait", "prey"),
    Sides("ligands?", "receptors?", directed=True),
    Sides("1", "2", needs_noun=True),
    Sides("a", "b", needs_noun=True),
)
# Words that tell who acts, in a heading of any other words.
ACTING = re.compile(
    r"\btfs?\b|regulator|factor|upstream|driver|effector|kinase|perturb|cause|parent|controll(er|ing)"
)
ACTED_ON = re.compile(r"target|regulated|downstream|substrate|affected|respon[sd]|child")
# ID1 and ID2 are genes.
GENES_LIKE_HEADINGS = frozenset({"id1", "id2"})
SYMBOL = re.compile("symbol|preferredname|genename")
ACCESSION = re.compile("id|accession|entrez|ensembl|uniprot|string|systematic")
# RegulonDB numbers its headings.
NUMBERING = re.compile(r"^\d+\)")


class Ends(NamedTuple):
    source: int
    target: int
    directed: bool = False


def named_ends(header: Sequence[str]) -> list[Ends]:
    """Every pair of columns that names the two ends. Symbols come first, and accessions last."""
    keys = [heading_key(name) for name in header]
    ranked: list[tuple[int, Ends]] = []
    for sides in SIDES:
        taken = {column for _, ends in ranked for column in ends[:2]}
        sources = _nouns(keys, sides.source, sides.needs_noun, taken)
        targets = _nouns(keys, sides.target, sides.needs_noun, taken)
        if sides.directed and sources and not targets:
            targets = _nouns(keys, "gene", False, taken | sources.keys())
        for source, nouns in sources.items():
            partners = [target for target in targets if targets[target] == nouns]
            if not (partners or sides.needs_noun):
                # A "regulator" goes with a "target gene", but never a name with an accession.
                alike = (t for t in targets if (_rank(targets[t]) > 1) == (_rank(nouns) > 1))
                partners = sorted(alike, key=lambda target: _rank(targets[target]))
            if partners:
                ranked.append((_rank(nouns), Ends(source, partners[0], sides.directed)))
    return [ends for _, ends in sorted(ranked, key=lambda found: found[0])]


def has_opposite_sides(cells: Sequence[str]) -> bool:
    """Whether two of them read like headings for who acts and who is acted on."""
    return {-1, 1} <= set(map(_acts, cells))


def _acts(heading: str) -> int:
    words = re.sub(r"[\W_]", " ", heading.lower())
    return bool(ACTING.search(words)) - bool(ACTED_ON.search(words))


def oriented(header: Sequence[str], first: int, second: int) -> Ends:
    """Two columns that `named_ends` does not know, in the order that their words suggest."""
    lead = _acts(header[first]) - _acts(header[second])
    return Ends(second, first, True) if lead < 0 else Ends(first, second, lead > 0)


def is_heading(name: str) -> bool:
    """Whether it is made of the words that headings of ends have."""
    sides = "|".join(f"{side.source}|{side.target}" for side in SIDES if not side.needs_noun)
    name = heading_key(name)
    return name not in GENES_LIKE_HEADINGS and bool(
        re.fullmatch(f"(({NOUNS}|{sides})s?)+[ab12]?", name)
    )


def heading_key(name: str) -> str:
    return key(NUMBERING.sub("", name))


def _nouns(keys: list[str], side: str, needs_noun: bool, taken: set[int]) -> dict[int, str]:
    """For each column of this side, the other words of its heading."""
    form = f"((?:(?:{NOUNS})s?)*)(?:{side})((?:(?:{NOUNS})s?)*)"
    # The whole form is slow to compile, and most sides are in no heading.
    likely = {i: name for i, name in enumerate(keys) if len(name) < 60 and re.search(side, name)}
    found = {i: re.fullmatch(form, name) for i, name in likely.items()}
    return {
        i: match[1] + match[2]
        for i, match in found.items()
        if match and i not in taken and keys[i] not in GENES_LIKE_HEADINGS
        if match[1] + match[2] or not needs_noun
    }


def _rank(nouns: str) -> int:
    return 0 if SYMBOL.search(nouns) else 2 if ACCESSION.search(nouns) else 1
