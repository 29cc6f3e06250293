"""The rows of a table of edges to one sorted row for each distinct interaction."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mwcis.bio.inputs.network.signs import Signs
from mwcis.formats.tables.column import Column

# What databases write for a name that they lack.
NO_NAME = ("", "-")
# With fewer, two names that differ only in case may be two genes, as the fly's dl and Dl are.
FEWEST_RESPELLED = 2


class Rows(NamedTuple):
    """What the rows say, whatever their ends are called."""

    signs: Signs
    kept: np.ndarray | None
    references: Column | None
    placeholders: np.ndarray | None


class Merged(NamedTuple):
    network: pd.DataFrame
    genes: list[str]
    # The source and the target of each row of `network`, as places in `genes`.
    ends: np.ndarray
    unnamed: int
    # Rows like those of `network`, from a gene to itself. Only the linear model uses them.
    loops: pd.DataFrame
    repeats: int
    # The pairs of genes that have both signs.
    conflicts: int
    respelled: dict[str, str]

    def ends_among(self, genes: list[str]) -> np.ndarray:
        """`ends` as places in these genes, or -1."""
        place = {gene: i for i, gene in enumerate(genes)}
        return np.array([place.get(gene, -1) for gene in self.genes])[self.ends]

    def with_loops(self) -> pd.DataFrame:
        return pd.concat([self.network, self.loops], ignore_index=True)

    def loop_signs(self, genes: list[str]) -> np.ndarray:
        """How each of these genes acts on itself; 0 for no sign, or for both."""
        signs = self.loops[self.loops["directed"]].groupby("source")["sign"].sum()
        return signs.reindex(genes, fill_value=0).to_numpy(int)


def merge(sources: Column, targets: Column, rows: Rows, na_is_missing: bool) -> Merged:
    """Rows with the same ends, sign and direction become one, with all their references."""
    at = np.arange(len(sources.codes)) if rows.kept is None else np.flatnonzero(rows.kept)
    names, u, v, respelled = _numbered(sources.at(at), targets.at(at), na_is_missing)
    is_named = (u >= 0) & (v >= 0)
    unnamed = int((~is_named).sum())
    codes, origin = _edge_codes(u[is_named], v[is_named], at[is_named], rows.signs, len(names))
    order = np.argsort(codes)
    codes, origin = codes[order], origin[order]
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    rest, directed = np.divmod(codes[starts], 2)
    pairs, sign = np.divmod(rest, 3)
    tails, heads = np.divmod(pairs, max(len(names), 1))
    known = pd.Series(names).array
    network = pd.DataFrame(
        {
            "source": known.take(tails),
            "target": known.take(heads),
            "sign": sign - 1,
            "directed": directed.astype(bool),
            "references": _references(rows.references, origin, starts),
        }
    )
    if rows.placeholders is not None and len(starts):
        network["placeholder"] = np.logical_and.reduceat(rows.placeholders[origin], starts)
        network["placeholder"] &= network["sign"] != 0
    is_link = tails != heads
    network, loops = network[is_link].reset_index(drop=True), network[~is_link]
    tails, heads, sign = tails[is_link], heads[is_link], sign[is_link]
    is_used = np.zeros(len(names), bool)
    is_used[tails] = is_used[heads] = True
    unordered = np.minimum(tails, heads) * len(names) + np.maximum(tails, heads)
    conflicts = int(pd.Index(unordered[sign == 0]).unique().isin(unordered[sign == 2]).sum())
    genes = [names[i] for i in np.flatnonzero(is_used).tolist()]
    ends = (np.cumsum(is_used) - 1)[np.array([tails, heads])]
    repeats = len(codes) - len(starts)
    return Merged(network, genes, ends, unnamed, loops, repeats, conflicts, respelled)


def _numbered(
    sources: Column, targets: Column, na_is_missing: bool
) -> tuple[list[str], np.ndarray, np.ndarray, dict[str, str]]:
    """The sorted names, each row's ends as places among them or -1, and the respelled sources."""
    given = [set(end.counts()).difference(NO_NAME) for end in (sources, targets)]
    # R writes NA for each name that failed to map. One gene of that name would be no hub.
    if na_is_missing and any(
        "NA" in names and other.at(end.map("NA".__eq__)).count_distinct() > 1
        for end, other, names in ((sources, targets, given[0]), (targets, sources, given[1]))
    ):
        given = [names - {"NA"} for names in given]
    respelled = _as_targets_spell_them(*given)
    ordered = sorted((given[0] - respelled.keys()) | given[1])
    place = {name: i for i, name in enumerate(ordered)}
    place |= {name: place[spelling] for name, spelling in respelled.items()}
    u, v = (end.map(lambda name: place.get(name, -1), np.int64) for end in (sources, targets))
    return ordered, u, v, respelled


def _as_targets_spell_them(sources: set[str], targets: set[str]) -> dict[str, str]:
    """In bacteria the regulator CRP is the protein of the gene crp.

    That shows where no source is a target as it is written, but several are apart from case.
    """
    if not sources.isdisjoint(targets):
        return {}
    spellings = {name.casefold(): name for name in targets}
    twins = {name: spellings[name.casefold()] for name in sources if name.casefold() in spellings}
    is_clear = len(spellings) == len(targets) and len(set(twins.values())) == len(twins)
    return twins if is_clear and len(twins) >= FEWEST_RESPELLED else {}


def _edge_codes(
    u: np.ndarray, v: np.ndarray, at: np.ndarray, signs: Signs, n: int
) -> tuple[np.ndarray, np.ndarray]:
    """A number for each effect of each row, in the order of ends, sign and direction; its row."""
    kinds, codes, origins = signs.codes[at], [np.zeros(0, np.int64)], [at[:0]]
    for effect in {effect for effects in signs.effects for effect in effects}:
        has = np.array([effect in effects for effects in signs.effects])[kinds]
        tails, heads = u[has], v[has]
        if not effect.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        elif effect.backward:
            tails, heads = heads, tails
        codes.append(((tails * n + heads) * 3 + effect.sign + 1) * 2 + effect.directed)
        origins.append(at[has])
    return np.concatenate(codes), np.concatenate(origins)


def _references(cited: Column | None, origin: np.ndarray, starts: np.ndarray) -> list[str] | str:
    if cited is None or not len(starts):
        return ""
    cited = cited.at(origin)
    texts, joined = cited.words.texts, cited.at(starts).texts()
    ends = np.r_[starts[1:], len(origin)]
    differ = np.minimum.reduceat(cited.codes, starts) != np.maximum.reduceat(cited.codes, starts)
    for i in np.flatnonzero(differ).tolist():
        cells = (texts[code] for code in cited.codes[starts[i] : ends[i]].tolist())
        joined[i] = ";".join(sorted({part for cell in cells for part in cell.split(";")} - {""}))
    return joined
