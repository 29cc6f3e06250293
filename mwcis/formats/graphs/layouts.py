"""What is special to one database's table of edges. Each entry names where its facts are from."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from mwcis.formats.graphs import mitab
from mwcis.formats.graphs.ends import heading_key
from mwcis.formats.tables.column import Column, combinations
from mwcis.formats.tables.numerals import is_missing
from mwcis.formats.tables.table import Table


class Layout(NamedTuple):
    name: str
    source: str
    # Patterns for the keys of headings, all of which its header has.
    marks: tuple[str, ...]
    # For a table that comes without a header: how to know one of its rows, and the headings.
    is_row: Callable[[list[str]], object] | None = None
    headings: tuple[str, ...] = ()
    # Makes an ordinary edge list of it.
    rewrite: Callable[[Table], Table] | None = None
    # False where no column holds signs or weights, whatever it looks like.
    has_signs: bool = True
    has_weights: bool = True
    # Whether each row is a reported interaction of two single nodes, whatever its cells look like.
    is_curated: bool = True
    is_directed: bool = False
    # Whether its confidence is written from 0 to 1 in some places, and to 1000 in others.
    counts_in_thousandths: bool = False
    # The key of a column whose words can make an arrow's head no activation.
    annotation: str = ""

    def fits(self, header: Sequence[str]) -> bool:
        keys = list(map(heading_key, header))
        return all(any(re.fullmatch(mark, name) for name in keys) for mark in self.marks)

    def header(self, width: int) -> list[str]:
        return [*self.headings, *[""] * width][:width]


def _is_signor_row(cells: list[str]) -> bool:
    return len(cells) >= 27 and cells[26].startswith("SIGNOR-")


def _with_effect(table: Table) -> Table:
    """The action is the sign of a mode such as "expression". Most rows have only the mode."""
    keys = list(map(heading_key, table.header))
    codes, pairs = combinations(*(table.cells(keys.index(name)) for name in ("action", "mode")))
    effects = Column.of(mode if is_missing(action) else action for action, mode in pairs).at(codes)
    header, columns = [*table.header, "effect"], [*table.columns, effects]
    return replace(table, header=header, columns=columns, widths=table.widths + 1)


SIGNOR_HEADINGS = """entitya typea ida databasea entityb typeb idb databaseb effect mechanism
    residue sequence tax_id cell_data tissue_data modulator_complex target_complex modificationa
    modaseq modificationb modbseq pmid direct notes annotator sentence signor_id score"""

PLAIN = Layout("", "", (), is_curated=False)
LAYOUTS = (
    Layout(
        "BioGRID",
        "a tab3 file of BioGRID itself; unchecked against its documentation",
        ("biogridinteractionid",),
        has_signs=False,
        has_weights=False,
    ),
    Layout(
        "PSI-MITAB",
        "HUPO-PSI/miTab, PSI-MITAB28Format.md; the headings are from files of IntAct and BioGRID",
        ("(ids?|uniqueidentifierfor)interactora|uida", "alias(es)?(interactor)?a|aliasesfora"),
        is_row=mitab.is_mitab,
        headings=mitab.HEADINGS,
        rewrite=mitab.as_edge_list,
        has_weights=False,
    ),
    Layout(
        "STRING",
        "STRING's v12 downloads; the service's headings are from its clients, not its "
        "documentation",
        ("combinedscore|stringida", "protein1|node1|stringidb"),
        has_signs=False,
        counts_in_thousandths=True,
    ),
    Layout(
        "STRING's actions",
        "rows of protein.actions v10.5 as public parsers quote them; STRING 12 has no such file",
        ("itemida", "mode", "action"),
        rewrite=_with_effect,
        counts_in_thousandths=True,
    ),
    Layout(
        "SIGNOR",
        "the source of SIGNOR's Cytoscape app, it.uniroma2.signor",
        ("entitya", "typea", "effect"),
        is_row=_is_signor_row,
        headings=tuple(SIGNOR_HEADINGS.split()),
    ),
    Layout(
        "OmniPath",
        "exports of OmniPath's service, and saezlab/OmnipathR for the consensus",
        ("isstimulation", "isinhibition"),
    ),
    Layout(
        "Reactome FI",
        "the source of the FI annotator, and the release file of 2021",
        ("gene1", "annotation", "direction"),
        annotation="annotation",
    ),
    Layout(
        "BEELINE",
        "Murali-group/Beeline, BLRun/runner.py",
        ("gene1", "gene2", "edgeweight"),
        is_curated=False,
        is_directed=True,
    ),
)
