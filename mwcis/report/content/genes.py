"""A module's genes and their interactions, as tables."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from mwcis.bio.analysis import Module
from mwcis.report.content.names import unit
from mwcis.report.content.regulators import DIRECTIONS
from mwcis.report.content.table import Table

ONE_WAY = {1: "activates", -1: "inhibits", 0: "acts on"}
BOTH_WAYS = {1: "activates (both ways)", -1: "inhibits (both ways)", 0: "interacts with"}
# What a module's column "log2fc" holds.
MEASURES = {"log2fc": "log₂ fold change", "statistic": "ranking statistic"}
# What counts as a change where the data have no directions, and that column is empty.
UNDIRECTED = {"p": "changed", "list": "listed"}
STATED = {1: "stated up", -1: "stated down", 0: ""}
AGREEMENT = {1: "agrees", -1: "contradicts", 0: "-"}
CHANGE_FORMATS = {"log2fc": "+.2f", "p": ".2g", "padj": ".2g"}
FORMATS = CHANGE_FORMATS | {"score": ".2f", "stability": ".0%", "null_stability": ".0%"}
# By a module's measure: the start of the note below its genes.
COLUMN_NOTES = {
    "log2fc": "log2fc is the log2 fold change.",
    "statistic": "statistic is the number by which the list ranked the gene.",
    "list": "The list gives neither sizes nor directions.",
}


def gene_table(module: Module) -> Table:
    """The regulator comes first, then the strongest gene. Columns that say nothing are left out."""
    changes = module.to_frame()
    changes = changes.iloc[(changes.index != module.regulator).argsort(kind="stable")]
    columns = {unit(module): changes.index.tolist()}
    for name in filter(changes.__contains__, FORMATS):
        if changes[name].notna().any() and (name != "score" or changes[name].any()):
            cells = ["NA" if math.isnan(x) else format(x, FORMATS[name]) for x in changes[name]]
            columns[module.measure if name == "log2fc" else name] = cells
    if any(notes := [_note(gene, module) for gene in changes.to_dict("records")]):
        columns["note"] = notes
    return Table.of_columns(columns, words=(unit(module), "note"))


def connector(module: Module) -> str:
    """Around a regulator, a gene without a clear change is a target, and need join nothing."""
    if module.support is None:
        return "connector"
    return "not listed" if module.measure == "list" else "no clear change"


def column_note(module: Module) -> str:
    note = COLUMN_NOTES.get(module.measure, "")
    if module.changes[["p", "padj"]].notna().any(axis=None):
        note += " p and padj are the gene's own raw and adjusted p-value."
    note += " score is what the gene adds to the module's value."
    if module.support is None and module.changes["connector"].any():
        note += " A connector has no clear change, and is there to join others."
    return note.strip().replace("gene", unit(module))


def _note(gene: Mapping[Any, Any], module: Module) -> str:
    roles = ["regulator", DIRECTIONS[gene["direction"]]] if gene.get("regulator") else []
    is_absent = module.support and module.measure == "log2fc" and math.isnan(gene["log2fc"])
    unchanged = "not in the data" if is_absent else connector(module)
    roles += [unchanged * gene["connector"], "listed" * gene.get("listed", False)]
    return ", ".join(filter(None, [*roles, STATED[gene["activity"]]]))


def ordered_edges(module: Module) -> pd.DataFrame:
    """Around a regulator, those that score come first."""
    if module.support is None:
        return module.edges
    return module.edges.sort_values("weight", ascending=False, kind="stable")


def edge_table(module: Module) -> Table:
    rows = [
        [
            edge["source"],
            effect(edge) + (" (assumed)" if edge.get("placeholder") else ""),
            edge["target"],
            AGREEMENT[edge["agreement"]] if edge["sign"] else "unsigned",
            f"{edge['weight']:+.2f}",
        ]
        for edge in ordered_edges(module).to_dict("records")
    ]
    return Table("<<<<>", ["source", "effect", "target", "with the data", "weight"], rows)


def effect(edge: Mapping[Any, Any]) -> str:
    return (ONE_WAY if edge["directed"] else BOTH_WAYS)[edge["sign"]]
