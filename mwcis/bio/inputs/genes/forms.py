"""Names as pipelines write them, such as `ENSG00000141510|TP53`, `GRCh38_TP53` or `HLA.B`."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import partial

from mwcis.bio.inputs.genes.identifiers import PHOSPHOSITE, UNIPROT, spread

Known = Callable[[set[str]], set[str]]
"""Those of some names that a gene table or a network has."""

SEPARATORS = [re.compile(mark) for mark in (r"\|", "_+", ":+", "[;,]", r"[\s()\[\]]+", "-+", r"\.")]
# The first part, the second, the last, all but the first, and all but the last.
PARTS = [(0, 1), (1, 2), (-1, None), (1, None), (0, -1)]
# These hold a gene's name, and are something else: a site, a neighbouring RNA, a probe of several.
NOT_THE_GENE = re.compile(rf"{PHOSPHOSITE}|.*[-.](AS|DT|IT|OT)\d*|.*///.*")
ENTREZ = re.compile(r"(?:gene_?id|entrez\w*|ncbi\w*|hsa|mmu)[:_](\d+)", re.IGNORECASE)
ISOFORM = re.compile(rf"({UNIPROT})[-.]\d+")
# R's make.names puts an X before a digit, and a dot for a dash.
LEADING_X = re.compile(r"^X(?=\d+[A-Za-z])")


def known_forms(names: Collection[str], matched: set[str], known: Known) -> dict[str, str]:
    """For names that are unknown as they are written, the forms of them that are known.

    `matched` has the file's other names. A part of a name can be a gene by chance, as RP11 of
    RP11-34P13 is. So all are cut in one way, and only if that finds more genes than no cut does.
    """
    eligible = [name for name in names if name.isalnum() or not NOT_THE_GENE.fullmatch(name)]
    best = _mended({name: name for name in eligible if _spellings(name) != [name]}, known)
    if len(names) <= len(matched):
        return best
    whole = [name for name in eligible if name not in best]
    uncut, most = best, len(matched) + len(best)
    for cut in _cuts(whole):
        # The number of MSTRG.812 or 1007_s_at is no Entrez id.
        parts = {name: part for name in whole if not (part := cut(name)).isdigit()}
        found = _mended(parts, known)
        if (gained := len(set(found.values()) - matched)) > most:
            best, most = uncut | found, gained
    return best


def _cuts(names: list[str]) -> Iterator[Callable[[str], str]]:
    """At each separator that most of the names have."""
    some = spread(names, 200)
    for separator in SEPARATORS:
        if 2 * sum(1 for name in some if separator.search(name)) > len(some):
            yield from (partial(_part, separator, slice(*ends)) for ends in PARTS)


def _part(separator: re.Pattern[str], which: slice, name: str) -> str:
    starts, ends = [0], []
    for mark in separator.finditer(name):
        starts.append(mark.end())
        ends.append(mark.start())
    starts, ends = starts[which], [*ends, len(name)][which]
    return name[starts[0] : ends[-1]].strip() if starts else name


def _mended(parts: dict[str, str], known: Known) -> dict[str, str]:
    """By name, the first spelling of its part that is known."""
    spellings = {name: _spellings(part) for name, part in parts.items()}
    found = known({each for several in spellings.values() for each in several})
    return {name: each for name in parts for each in reversed(spellings[name]) if each in found}


def _spellings(name: str) -> list[str]:
    """Changes that are safe for a single name, since no gene is called like that."""
    if name.isalnum() and not name.startswith("X"):  # Nearly all, and no pattern below fits them.
        return [name]
    if stem := ISOFORM.fullmatch(name) or ENTREZ.fullmatch(name):
        return [name, stem[1]]
    # Two names of a gene, or a group of proteins, whose first has the best evidence.
    if "|" in name or ";" in name:
        parts = [part.strip() for part in name.replace(";", "|").split("|")]
        return [name, *(each for part in parts if not part.isdigit() for each in _spellings(part))]
    undone = LEADING_X.sub("", name).replace(".", "-")
    return [name] if undone == name else [name, undone]
