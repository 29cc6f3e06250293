"""An organism's genes under all their names, and the way from any name to the current symbol."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from enum import IntEnum
from typing import NamedTuple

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
        candidates = self._candidates(set(keys.values()))
        unknown = {name for name, key in keys.items() if key not in candidates}
        forms = known_forms(unknown, keys.keys() - unknown, self._known)
        keys |= {name: plain(form) for name, form in forms.items()}
        candidates |= self._candidates({keys[name] for name in forms})
        resolved = Resolved({}, {}, set(), set(), forms)
        for name, key in keys.items():
            if len(fits := candidates.get(key, ())) > 1:
                written = forms.get(name, name)
                # Of one kind, the exact spelling decides: the mouse has both Mt1 and MT1.
                best = min((kind, spelling != written) for kind, spelling, _ in fits)
                fits = list({f[2]: f for f in fits if (f[0], f[1] != written) == best}.values())
            if len(fits) > 1:
                resolved.ambiguous.add(name)
            elif fits:
                resolved.kinds[name], _, resolved.symbols[name] = fits[0]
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

    def _candidates(self, keys: set[str]) -> dict[str, list[tuple[Kind, str, str]]]:
        # By way of NumPy, the cells become strings several times faster.
        columns = (column.to_numpy().tolist() for column in self._rows(keys).columns)
        found, kinds = defaultdict(list), list(Kind)
        for key, name, symbol, kind in zip(*columns, strict=True):
            found[key].append((kinds[kind], name, symbol))
        return found
