"""Signed interaction networks, from edge lists and SIF."""

import functools
import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import pandas as pd

from mwcis.errors import InputError
from mwcis.formats.edges import end_columns, names_both_ends
from mwcis.formats.table import (
    MISSING,
    NUMBER,
    FilePath,
    Row,
    Table,
    frame_table,
    key,
    read_table,
    trimmed,
)
from mwcis.formats.wording import count, sample

log = logging.getLogger(__name__)

NetworkSource = FilePath | pd.DataFrame | nx.Graph

SIGN_KEYS = ("sign", "mor", "effect", "interaction", "interactiontype", "weight")
DIRECTED_KEYS = ("directed", "isdirected")
REFERENCE_KEYS = ("references", "pmid")
TRUTH = {"true": True, "1": True, "false": False, "0": False}


class Effect(NamedTuple):
    sign: int
    directed: bool


UNDIRECTED = Effect(0, directed=False)

# Whole words only: a gene such as ACTIVIN must not pass for an effect.
_OBJECT = r"([ _-](activity|expression|quantity)( by \w+)?)?"
EFFECTS = {
    r"\+|positive|(activat|stimulat)(es?|ion|ing)": Effect(1, directed=True),
    r"-|negative|inhibit(s|ion|ing)?|repress(es|ion|ing)?": Effect(-1, directed=True),
    r"up[ _-]?regulat(es?|ion)" + _OBJECT: Effect(1, directed=True),
    r"down[ _-]?regulat(es?|ion)" + _OBJECT: Effect(-1, directed=True),
    r"unknown|unsigned|pd|regulates": Effect(0, directed=True),
    r"pp|binds|binding|interacts([ _-]with)?": UNDIRECTED,
}


class Interaction(NamedTuple):
    source: str
    target: str
    effect: Effect
    references: str = ""


def read_network(source: NetworkSource) -> pd.DataFrame:
    """Read a network of signed or unsigned interactions.

    Parameters
    ----------
    source : path, DataFrame or networkx graph
        An edge list or a SIF file. A graph gives its signs in the edge attribute ``sign``.

    Returns
    -------
    DataFrame
        One sorted row for each distinct interaction, without loops: ``source``, ``target``,
        ``sign`` (1, -1, or 0 if unknown), ``directed``, and ``references`` joined by ``;``.

    Raises
    ------
    InputError
        If the columns or a sign cannot be understood.
    """
    table = _as_table(source)
    interactions = list(_from_columns(table) if table.header else _from_positions(table))
    references: dict[tuple[str, str, int, bool], set[str]] = defaultdict(set)
    loops = 0
    for u, v, (sign, directed), cited in interactions:
        if u == v:
            loops += 1
            continue
        ends = (u, v) if directed or u < v else (v, u)
        references[*ends, sign, directed].update(filter(None, map(str.strip, cited.split(";"))))
    if not references:
        raise InputError(
            f"{table.name} has no interaction between two different genes. "
            "Check that it is the right file."
        )
    network = pd.DataFrame(
        [(*edge, ";".join(sorted(references[edge]))) for edge in sorted(references)],
        columns=["source", "target", "sign", "directed", "references"],
    )
    signs = Counter(network["sign"])
    log.info(
        "  %s among %s: %s activating, %s inhibiting, %s unsigned",
        count(len(network), "interaction"),
        count(len(genes_of(network)), "gene"),
        *(f"{signs[sign]:,}" for sign in (1, -1, 0)),
    )
    if loops:
        log.info("  dropped %s", count(loops, "self-loop"))
    if repeats := len(interactions) - loops - len(network):
        log.info("  merged %s", count(repeats, "repeated interaction"))
    return network


def genes_of(network: pd.DataFrame) -> set[str]:
    return {*network["source"].tolist(), *network["target"].tolist()}


def _as_table(source: NetworkSource) -> Table:
    if isinstance(source, nx.Graph):
        attributes = {name for _, _, edge in source.edges(data=True) for name in edge}
        if "sign" not in attributes and (others := [a for a in SIGN_KEYS if a in attributes]):
            raise InputError(
                f"The network's edges have {sample(others)} but no 'sign'. "
                "Give them the attribute 'sign': 1, -1, or 0 for an unsigned edge."
            )
        edges = [
            (str(u), str(v), edge.get("sign", 0), source.is_directed(), edge.get("references"))
            for u, v, edge in source.edges(data=True)
        ]
        columns = ["source", "target", "sign", "directed", "references"]
        return frame_table(pd.DataFrame(edges, columns=columns), "The network")
    if isinstance(source, pd.DataFrame):
        return frame_table(source, "The network")
    return read_table(source).with_header(names_both_ends)


def _from_columns(table: Table) -> Iterator[Interaction]:
    source, target = end_columns(table)
    sign, directed = table.find(SIGN_KEYS), table.find(DIRECTED_KEYS)
    references = table.find(REFERENCE_KEYS)
    known = {source, target, directed, references}
    if sign is None:
        # Any other column may hold the signs, and to ignore it would misread the network.
        others = [table.header[i] for i in table.filled_columns() if i not in known]
        if any(others):
            raise InputError(
                f"{table.name} has no sign column that mwcis knows, among "
                f"{sample(filter(None, others), 8)}. Add a column 'sign' with 1, -1 or 0. For an "
                f"unsigned network, keep only {table.title(source)} and {table.title(target)}."
            )
    log.info(
        "Network %s; from %s to %s, %s",
        table.describe_rows(),
        table.title(source),
        table.title(target),
        "no signs" if sign is None else f"sign in {table.title(sign)}",
    )
    for row, u, v in zip(table.rows, table.names(source), table.names(target), strict=True):
        effect = UNDIRECTED if sign is None else _effect_in(table, row, sign)
        if directed is not None:
            flag = row.cells[directed]
            if flag.lower() not in TRUTH:
                raise table.error(
                    row, f"{table.title(directed)} is {flag!r}. Write true, false, 1 or 0."
                )
            effect = Effect(effect.sign, TRUTH[flag.lower()])
        yield Interaction(u, v, effect, "" if references is None else row.cells[references])


def _from_positions(table: Table) -> Iterator[Interaction]:
    """Without a header, the column that holds the signs tells SIF from an edge list."""
    rows = [trimmed(row.cells) for row in table.rows]
    second, third = (
        sum(len(cells) > i and _effect(cells[i]) is not None for cells in rows) for i in (1, 2)
    )
    widest = max(map(len, rows))
    is_partial_header = not {"source", "target"}.isdisjoint(map(key, rows[0]))
    if widest == 2 and not is_partial_header:
        return _from_columns(table.with_names(["source", "target"]))
    # The signs must fill most of their column: numbered genes give a few chance matches.
    enough = sum(len(cells) > 1 for cells in rows) / 2
    if second > third and second >= enough:
        return _from_sif(table)
    if third > second and third >= enough:
        table = replace(table, rows=[Row(number, cells[:3]) for number, cells in table.rows])
        return _from_columns(table.with_names(["source", "target", "sign"]))
    raise table.error(
        table.rows[0],
        f"cannot tell the source, target and sign from {sample(rows[0])}. Name those columns "
        "'source', 'target' and 'sign' in a header, and write the signs as 1, -1 or 0. "
        "If this is the expression table, give the network first.",
    )


def _from_sif(table: Table) -> Iterator[Interaction]:
    log.info("Network %s; SIF", table.describe_rows())
    lone = 0
    for row in table.rows:
        source, *rest = trimmed(row.cells)
        if not rest:
            lone += 1
            continue
        effect = _effect_in(table, row, 1)
        if not source or len(rest) < 2:
            raise table.error(
                row, f"{sample(row.cells)} lacks a gene. Write a source, a type and the targets."
            )
        yield from (Interaction(source, target, effect) for target in rest[1:] if target)
    if lone:
        log.info("  skipped %s with a name but no interaction", count(lone, "line"))


def _effect_in(table: Table, row: Row, column: int) -> Effect:
    cell = row.cells[column]
    effect = _effect("unknown" if cell.lower() in MISSING else cell)
    if effect is None:
        raise table.error(
            row,
            f"{cell!r} is not a sign that mwcis knows. "
            "Write 1 or 'activates', -1 or 'inhibits', and 0 or 'unknown'."
            + (" In a header, write 'source', 'target' and 'sign'." if row.number == 1 else ""),
        )
    return effect


@functools.lru_cache(maxsize=1024)
def _effect(text: str) -> Effect | None:
    text = text.lower().replace("\N{MINUS SIGN}", "-")
    if NUMBER.fullmatch(text):
        number = float(text.replace(",", "."))
        return Effect(int(number), directed=True) if number in (1, -1, 0) else None
    return next((effect for words, effect in EFFECTS.items() if re.fullmatch(words, text)), None)
