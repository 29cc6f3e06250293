"""What the whole table says about the gene sets, in sentences and cells."""

import pandas as pd

from mwcis.bio.analysis import Analysis
from mwcis.formats.wording import printable
from mwcis.report.content.table import Table

SHOWN, NAMED = 10, 4
DIRECTIONS = {1: "up", -1: "down", 0: ""}
CAVEAT = "The genes of a set move together, so the activity ranks the sets and is no test."


def strongest(analysis: Analysis, most: int = SHOWN) -> pd.DataFrame:
    """As many up as down, the highest first, so that what a cluster lacks hides nothing it has."""
    if (sets := analysis.pathways) is None:
        return pd.DataFrame()
    ranks = sets.groupby(sets["direction"] < 0).cumcount()
    chosen = sets.loc[ranks.sort_values(kind="stable").index[:most]]
    return chosen.sort_values("activity", ascending=False, kind="stable")


def sentence(analysis: Analysis) -> str:
    named = [
        f"{printable(row['name'])} {DIRECTIONS[row['direction']]}".rstrip()
        + f" ({row['activity']:+.1f})"
        for row in strongest(analysis, NAMED).to_dict("records")
    ]
    return f"Pathways in the whole table: {'; '.join(named)}." if named else ""


def pathway_table(analysis: Analysis) -> Table:
    top = strongest(analysis)
    cells = {
        "pathway": top["name"].tolist(),
        "direction": [DIRECTIONS[way] for way in top["direction"]],
        "activity": [f"{t:+.1f}" for t in top["activity"]],
        "genes": [f"{size:,}" for size in top["size"]],
        "collection": top["collection"].tolist(),
    }
    filled = {name: column for name, column in cells.items() if any(column)}
    return Table.of_columns(filled, words=("pathway", "direction", "collection"))


def note(analysis: Analysis) -> str:
    is_signed = strongest(analysis)["direction"].any()
    claim = "rose or fell more than" if is_signed else "changed more than"
    return (
        f"The activity is the t-value of a linear model: it says whether a set's genes {claim} "
        f"the other genes, in a module or not. {CAVEAT}"
    )
