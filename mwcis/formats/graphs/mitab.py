"""PSI-MITAB, whose cells are lists of the form database:value(description)."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from mwcis.formats.tables.column import Column
from mwcis.formats.tables.table import Table
from mwcis.formats.wording import count
from mwcis.notes import logger

log = logger(__name__)

# By version: 2.5, 2.6, 2.7 and 2.8.
WIDTHS = (15, 36, 42, 46)
IDS, OTHER_IDS, ALIASES = (0, 1), (2, 3), (4, 5)
PUBLICATIONS, TAXA, TYPE, CONFIDENCE, NEGATIVE, CAUSAL_STATEMENT = 8, (9, 10), 11, 14, 35, 45
FEWEST_FIELDS = 11
HEADINGS = (
    *("ID(s) interactor A", "ID(s) interactor B", "", "", "Alias(es) interactor A"),
    *[""] * (NEGATIVE - 5),
    "Negative",
)
TAXON = re.compile(r"taxid:(\d+)")
GENETIC = re.compile(r"genetic|synthetic|phenotypic|epistasis")
# IntAct marks a symbol among the aliases. BioGRID puts it first among the other identifiers.
SYMBOL = re.compile(r'(?:^|\|)[^:|]+:"?([^|"(]+)"?\(gene name\)')
BIOGRID_SYMBOL = re.compile(r"(?:^|\|)entrez gene/locuslink:([^|(]*[^|(\d][^|(]*)(?:\||$)")
SCORE = re.compile(r"(?:^|\|)(?:intact-miscore|score):([\d.eE+-]+)(?:\||$)")
PUBMED = re.compile(r"(?:^|\|)pubmed:(\d+)(?=\||$)")


def is_mitab(cells: list[str]) -> bool:
    """Each cell but the authors' is "-" or has a database before its value. Some omit a few."""
    if len(cells) < WIDTHS[0] or not any(":" in cells[i] for i in IDS):
        return False
    return sum(cell in ("-", "") or ":" in cell for cell in cells[: WIDTHS[0]]) >= FEWEST_FIELDS


def as_edge_list(table: Table) -> Table:
    if len(table.header) > NEGATIVE:
        is_refuted = table.cells(NEGATIVE).map(lambda cell: cell.lower() == "true")
        if is_refuted.any():
            refuted = count(int(is_refuted.sum()), "row")
            log.info("%s: skipped %s marked as negative", table.name, refuted)
            table = table.at(~is_refuted)
    columns = {}
    for side, name in enumerate("AB"):
        columns[f"symbol {name}"] = _symbols(table, side)
        columns[f"identifier {name}"] = table.cells(IDS[side]).recoded(_first_value)
        columns[f"taxon {name}"] = table.cells(TAXA[side]).recoded(partial(_found, TAXON))
    columns["experimental system type"] = table.cells(TYPE).recoded(
        lambda cell: "genetic" if GENETIC.search(cell) else ""
    )
    columns["score"] = table.cells(CONFIDENCE).recoded(partial(_found, SCORE))
    columns["pubmed"] = table.cells(PUBLICATIONS).recoded(lambda c: ";".join(PUBMED.findall(c)))
    if len(table.header) > CAUSAL_STATEMENT:
        statements = table.cells(CAUSAL_STATEMENT).recoded(
            partial(_found, re.compile(r"\((.*?)\)"))
        )
        if statements.is_filled().any():
            columns["effect"] = statements.recoded(lambda words: words or "binds")
    widths = np.broadcast_to(len(columns), len(table))
    return replace(table, header=list(columns), columns=list(columns.values()), widths=widths)


def _symbols(table: Table, side: int) -> Column:
    aliases = table.cells(ALIASES[side]).recoded(partial(_found, SYMBOL))
    if aliases.is_filled().any():
        return aliases
    others = table.cells(OTHER_IDS[side])
    return others.recoded(lambda cell: _found(SYMBOL, cell) or _found(BIOGRID_SYMBOL, cell))


def _found(pattern: re.Pattern[str], cell: str) -> str:
    return match[1] if (match := pattern.search(cell)) else ""


def _first_value(cell: str) -> str:
    return cell.partition("|")[0].partition(":")[2].strip('"')
