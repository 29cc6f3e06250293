"""What an analysis says about regulators, in sentences and cells."""

import math

import pandas as pd

from mwcis.bio.analysis import Analysis, Module
from mwcis.bio.study.scoring.base import CHANGED_Z
from mwcis.formats.wording import count, printable
from mwcis.report.content.table import Table

SHOWN = 10
DIRECTIONS = {1: "more active", -1: "less active", 0: ""}


def lead_sentence(analysis: Analysis, module: Module) -> str:
    """Nothing under a scoring without regulators."""
    if analysis.regulators is None:
        return ""
    if module.regulator is None:
        return "No regulator leads this module."
    doubt = "Only a guess, since the test is not significant: " * (
        module.verdict == "not significant"
    )
    return doubt + _support_of(module.regulator, analysis.regulators, module)


def _support_of(regulator: str, regulators: pd.DataFrame, module: Module) -> str:
    row, name = regulators.loc[[regulator]].iloc[0], printable(regulator)
    targets, changed = int(row["targets"]), int(row["changed"])
    verb = "are listed" if module.measure == "list" else "changed"
    tally = f"{changed:,} of its {count(targets, 'target')} {verb}"
    if not row["direction"]:
        return f"{name} is the likeliest regulator, in no known direction: {tally}."
    state = DIRECTIONS[int(row["direction"])]
    if row["activity"] * row["direction"] < CHANGED_Z:
        return f"{name} is {state}, to judge by its own change. Its targets say little: {tally}."
    said = (
        f"{name} is {state}: {int(row['agreeing']):,} of its {count(changed, 'changed target')} "
        "moved as it predicts."
    )
    own = module.changes.loc[[regulator]].iloc[0]
    if math.isnan(own["log2fc"]):
        return f"{said} It was not measured itself."
    is_opposed = own["log2fc"] * row["direction"] < 0 and own["p"] < 0.05
    return said + " Its own mRNA moved the other way, as feedback can cause." * bool(is_opposed)


def regulator_table(regulators: pd.DataFrame) -> Table:
    """The likeliest, without the columns that say nothing."""
    top = regulators.head(SHOWN)
    forms = {"evidence": ".1f", "activity": "+.1f", "padj": ".2g"}
    forms |= dict.fromkeys(["targets", "changed", "agreeing"], ",")
    cells = {
        "regulator": top.index.tolist(),
        "direction": [DIRECTIONS[d] for d in top["direction"]],
    }
    cells |= {name: [format(x, form) for x in top[name]] for name, form in forms.items()}
    if not top["direction"].any():
        del cells["direction"], cells["agreeing"]
    return Table.of_columns(cells, words=("regulator", "direction"))
