"""An organism's genes under all their names, and the way from any name to the current symbol."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from enum import IntEnum
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from mwcis.bio.inputs.genes.forms import known_forms
from mwcis.bio.inputs.genes.identifiers import plain, spread


class Kind(IntEnum):
    """What a name is to its gene. Of two genes that share a name, the lower kind has it."""

    SYMBOL = 0
    IDENTIFIER = 1
    PREVIOUS = 2
    ALIAS = 3


class Resolved(NamedTuple):
    """A name that is in none of these is unknown."""

    symbols: dict[str, str]
    kinds: dict[str, Kind]
    # Those that fit several genes, and those whose gene is there under a better name.
    ambiguous: set[str]
    outranked: set[str]
    # The known form of each name that is unknown as it is written.
    forms: dict[str, str]

    def tally(self) -> Counter[Kind]:
        return Counter(self.kinds[name] for name in self.symbols)


def name_table(rows: Iterable[tuple[str, str, Kind]]) -> pa.Table:
    """From each name, its gene's symbol and its kind."""
    names, symbols, kinds = zip(*dict.fromkeys(rows), strict=True)
    keys = list(map(plain, names))
    return pa.table(
        {"key": keys, "name": names, "symbol": symbols, "kind": pa.array(kinds, pa.int8())}
    )


class Nomenclature:
    def __init__(self, names: pa.Table) -> None:
        """`names` is a `name_table`."""
        self.names = names

    def resolve(self, names: Collection[str], outranked_from: Kind = Kind.PREVIOUS) -> Resolved:
        """A name of the kind `outranked_from` or worse yields to a better name of its gene.

        Where a table has both MCM7 and an alias of it, the alias is likely to mean another gene.
        """
        keys = {name: plain(name) for name in names}
        rows = self._rows(set(keys.values()))
        found = set(_cells(rows["key"]))
        unknown = {name for name, key in keys.items() if key not in found}
        if forms := known_forms(unknown, keys.keys() - unknown, self._known):
            keys |= {name: plain(form) for name, form in forms.items()}
            rows = self._rows(set(keys.values()))
        row_keys, spellings, symbols, numbers = map(_cells, rows.columns)
        kinds = list(map(list(Kind).__getitem__, numbers))
        # Most keys have one row, and a list for each would double the time.
        last, earlier = {key: row for row, key in enumerate(row_keys)}, defaultdict(list)
        for row, key in enumerate(row_keys):
            if row != last[key]:
                earlier[key].append(row)
        resolved = Resolved({}, {}, set(), set(), forms)
        for name, key in keys.items():
            if key not in last:
                continue
            row = last[key]
            if key in earlier:
                # Of one kind, the exact spelling decides: the mouse has both Mt1 and MT1.
                written = forms.get(name, name)
                ranks = {i: (kinds[i], spellings[i] != written) for i in (*earlier[key], row)}
                row = min(ranks, key=ranks.__getitem__)
                if any(ranks[i] == ranks[row] and symbols[i] != symbols[row] for i in ranks):
                    resolved.ambiguous.add(name)
                    continue
            resolved.kinds[name], resolved.symbols[name] = kinds[row], symbols[row]
        best_kind: dict[str, Kind] = {}
        for name in sorted(resolved.kinds, key=resolved.kinds.__getitem__):
            kind = resolved.kinds[name]
            if kind > best_kind.setdefault(resolved.symbols[name], kind) and kind >= outranked_from:
                resolved.outranked.add(name)
                del resolved.symbols[name]
        return resolved

    def share_known(self, names: Collection[str]) -> float:
        """In this letter case. Aliases would let one species pass for another."""
        sure = self.names["name"].filter(pc.less(self.names["kind"], int(Kind.ALIAS)))

        def known(asked: set[str]) -> set[str]:
            return set(sure.filter(pc.is_in(sure, pa.array(asked, pa.string()))).to_pylist())

        some = {name.removesuffix(".0") for name in spread(names, 2000)}
        found = known(some)
        return (len(found) + len(known_forms(some - found, found, known))) / len(some)

    def extended(self, other: "Nomenclature") -> "Nomenclature":
        """With the identifiers of another table, whose symbols may be out of date."""
        theirs = other.names.filter(pc.equal(other.names["kind"], int(Kind.IDENTIFIER)))
        symbols = theirs["symbol"].to_pylist()
        current = self.resolve(set(symbols), Kind.ALIAS).symbols
        updated = pa.array(map(current.get, symbols), pa.string())
        theirs = theirs.set_column(theirs.column_names.index("symbol"), "symbol", updated)
        return Nomenclature(pa.concat_tables([self.names, theirs.drop_null()]))

    def _known(self, names: set[str]) -> set[str]:
        keys = {name: plain(name) for name in names}
        found = set(self._rows(set(keys.values()))["key"].to_pylist())
        return {name for name, key in keys.items() if key in found}

    def _rows(self, keys: set[str]) -> pa.Table:
        if not keys:
            return self.names.slice(0, 0)
        return self.names.filter(pc.is_in(self.names["key"], pa.array(keys, pa.string())))


def _cells(column: pa.ChunkedArray) -> list[Any]:
    """Several times faster than `to_pylist`."""
    return list(column.to_numpy().tolist())
