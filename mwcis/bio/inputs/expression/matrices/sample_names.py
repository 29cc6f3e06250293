"""Which column of a matrix a sheet means by a sample's name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from mwcis.bio.inputs.genes.identifiers import pair_up

Words = tuple[str, ...]

FILE_ENDING = re.compile(
    r"(aligned\.|readspergene\.).*|(\.(bam|sam|cram|cel|fastq|fq|raw|mzml|sf|txt|tsv|gz))+$"
)
# A path's last words name the sample.
MOST_WORDS = 24
# Where a program writes several columns for each sample, these hold its amount; the best first.
QUANTITIES = (
    *("lfq intensity", "maxlfq intensity", "reporter intensity corrected", "pg quantity"),
    *("intensity", "expected count", "counts", "count"),
)


class SampleNames:
    """The names of a matrix's columns. `titles` are other names, with the column of each."""

    def __init__(self, columns: Iterable[str], titles: Mapping[str, str]) -> None:
        self.column_of = {**titles, **{name: name for name in columns}}

    def alike(self, names: Collection[str]) -> dict[str, str]:
        """For each name, the column that is spelled so, or that R's make.names made of it."""
        pairs = pair_up(names, self.column_of)
        taken = set(pairs.values())
        for words, own in _by_words(set(names) - pairs.keys()).items():
            free = [column for column in self._by_words.get(words, ()) if column not in taken]
            if len(own) == len(free) == 1:
                pairs[own[0]] = free[0]
        return {name: self.column_of[column] for name, column in pairs.items()}

    def within(self, names: Collection[str]) -> dict[str, str]:
        """The same where one name holds the other, as a file's path holds its sample's."""
        own = _by_words(set(names))
        pairs = _contained(own, self._by_words)
        turned = {name: column for column, name in _contained(self._by_words, own).items()}
        return {name: self.column_of[found] for name, found in max(pairs, turned, key=len).items()}

    @cached_property
    def _by_words(self) -> dict[Words, list[str]]:
        return _by_words(self.column_of)


def resembling(names: Iterable[str], others: Iterable[str]) -> list[str]:
    """The names that differ from one of the others only in their numbers."""
    stems = {re.sub(r"\d+", "0", other).casefold() for other in others}
    return [name for name in names if re.sub(r"\d+", "0", name).casefold() in stems]


def _by_words(names: Iterable[str]) -> dict[Words, list[str]]:
    found = defaultdict(list)
    for name in names:
        text = FILE_ENDING.sub("", unicodedata.normalize("NFKC", name).casefold())
        if words := re.findall(r"[^\W_]+", re.sub(r"^x(?=[\d._])", "", text))[-MOST_WORDS:]:
            found[tuple(words)].append(name)
    return dict(found)


def _contained(short: Mapping[Words, list[str]], long: Mapping[Words, list[str]]) -> dict[str, str]:
    """For each short name the long one that holds it, unless that is in doubt."""
    lengths = set(map(len, short))
    # By the words around a short name: each such name, and the long one.
    frames: dict[str, dict[str, str]] = defaultdict(dict)
    for words, names in long.items():
        for length in lengths:
            for start in range(len(words) - length + 1):
                held = short.get(words[start : start + length], ())
                if len(held) == len(names) == 1:
                    frames[" ".join(words[:start] + words[start + length :])][held[0]] = names[0]
    pairs = {pair for frame in frames.values() for pair in frame.items()}
    shorts, longs = Counter(name for name, _ in pairs), Counter(name for _, name in pairs)
    whole = [around for around, frame in frames.items() if len(frame) == len(shorts)]
    if len(whole) > 1:
        whole = [around for around in QUANTITIES if around in whole][:1]
    if whole:
        return frames[whole[0]]
    return {name: holder for name, holder in pairs if shorts[name] == longs[holder] == 1}
