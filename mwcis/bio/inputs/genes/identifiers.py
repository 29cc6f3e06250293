"""Gene identifiers: which spellings mean the same, and what kind a list of them is."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import filterfalse

from mwcis.errors import keyword
from mwcis.formats.wording import count, sample
from mwcis.notes import logger

log = logger(__name__)

ENSEMBL_VERSION = re.compile(r"(ens[a-z]*\d{11})\.\d+")
WHOLE_FLOAT = re.compile(r"(\d+)[.,]0+")
MOUSE_SYMBOLS, HUMAN_SYMBOLS = "mouse or rat symbols", "human symbols"
SITES = "phosphosites"
UNIPROT = r"(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})"
PHOSPHOSITE = r".+[-_:;|. (]p?(?:[STYsty]|Ser|Thr|Tyr)-?\d+(?:[-_;|)].*|[sty])?"
# The first that fits.
KINDS = {
    "human Ensembl gene ids": r"ENSG\d{11}(\.\d+)?",
    "mouse Ensembl gene ids": r"ENSMUSG\d{11}(\.\d+)?",
    "Ensembl protein ids": r"(\d+\.)?ENS[A-Z]*P\d{11}(\.\d+)?",
    "Ensembl ids": r"ENS[A-Z]*\d{11}(\.\d+)?",
    "Entrez gene ids": r"\d+([.,]0+)?",
    "UniProt accessions": rf"{UNIPROT}(-\d+)?",
    "RefSeq accessions": r"[NX][MRP]_\d+(\.\d+)?",
    "microarray probes": r".+_[as]t|ILMN_\d+|A_\d+_P\d+",
    "Arabidopsis loci": r"(?i:AT[1-5CM]G\d{5})",
    SITES: PHOSPHOSITE,
    HUMAN_SYMBOLS: r"[A-Z][A-Z\d-]*(orf\d+)?",
    MOUSE_SYMBOLS: r"[A-Z][a-z\d-]+",
}
_MONTH = r"(jan|feb|mar|mär|mrz|apr|may|jun|jul|aug|sept?|oct|okt|nov|dec|dez)"
DATE = re.compile(
    rf"\d\d?[-./ ] ?{_MONTH}\.?([- ]\d{{2,4}})?|{_MONTH}[- ]\d\d"
    r"|(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4})([ T][\d:]+)?",
    re.IGNORECASE,
)
# The days from 1900 to a date between 2000 and 2036, as a cell shows them without its format.
DAY_NUMBER = re.compile(r"(3[6-9]|4\d)\d{3}")


def plain(name: str) -> str:
    """The name without what varies between files: case, spaces, a version or a final `.0`."""
    if name.isalnum() and name.isascii():
        return name.lower()
    name = unicodedata.normalize("NFKC", "".join(name.split())).casefold()
    if "." not in name and "," not in name:
        return name
    stem = ENSEMBL_VERSION.fullmatch(name) or WHOLE_FLOAT.fullmatch(name)
    return stem[1] if stem else name


def pair_up(names: Iterable[str], others: Iterable[str]) -> dict[str, str]:
    """For each name, the other that is equal, or else the only one left that is plainly equal.

    Case can tell genes apart, as with the fly's `dl` and `Dl`, so no guess is made among several.
    """
    names, others = set(names), set(others)
    pairs = {name: name for name in names & others}
    names, others = names - others, others - names
    if names and others:
        ours, theirs = _by_plain_name(names), _by_plain_name(others)
        pairs |= {ours[key]: theirs[key] for key in ours.keys() & theirs.keys()}
    return pairs


def spelled_like(names: Iterable[str], others: Iterable[str]) -> list[str]:
    spellings = set(map(plain, others))
    return [name for name in names if plain(name) in spellings] if spellings else []


def _by_plain_name(names: Collection[str]) -> dict[str, str]:
    """Those that share theirs with no other."""
    keys = list(map(plain, names))
    found = dict(zip(keys, names, strict=True))
    if len(found) < len(keys):
        return {key: found[key] for key, times in Counter(keys).items() if times == 1}
    return found


def likely_kind(names: Collection[str]) -> str:
    """The kind of identifier that most of the names look like."""
    looked_at = spread(names, 200)
    kinds = Counter(
        next((kind for kind, form in KINDS.items() if re.fullmatch(form, name)), "")
        for name in looked_at
    )
    kind, votes = max(kinds.items(), key=lambda item: item[1], default=("", 0))
    return kind if kind and 2 * votes > len(looked_at) else "names of no known kind"


def examples(names: Collection[str]) -> str:
    return sample(spread(names, 4))


def spread(names: Collection[str], most: int) -> list[str]:
    """Names from all over the alphabet, since the first few are seldom typical."""
    step = max(1, -(-len(names) // most))
    return sorted(names)[step // 2 :: step]


def warn_of_dates(names: Collection[str], place: str) -> None:
    dates = list(filter(DATE.fullmatch, filterfalse(str.isalnum, names)))
    numbers = list(filter(str.isdigit, names))
    if 2 * len(numbers) < len(names) and all(map(DAY_NUMBER.fullmatch, numbers)):
        dates += numbers
    if dates:
        log.warning(
            "%s has %s that a spreadsheet seems to have turned into dates: %s. They will not "
            "match symbols such as SEPT7 or MARCH1. Restore them, or translate them with "
            f"{keyword('id_map')}.",
            place,
            count(len(dates), "gene name"),
            sample(sorted(dates)),
        )
