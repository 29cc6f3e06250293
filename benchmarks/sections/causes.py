"""How often the cause of a real experiment is named, beside decoupler's linear model."""

import logging

import pandas as pd

from benchmarks.experiments import STIMULI, Experiment, experiments
from benchmarks.measure import Settings
from benchmarks.table import Table
from mwcis import bio


def run(settings: Settings) -> None:
    if not settings.data:
        print("This section needs MWCIS_DATA.")
        return
    logging.disable(logging.WARNING)
    chosen = [each for each in experiments(settings.data) if settings.only in each.panel]
    hits = pd.DataFrame(map(outcome, chosen))
    hits["kind"] = hits["panel"].replace(dict.fromkeys(STIMULI, "stimuli"))
    table = Table("Cases", "First", "Among five", "Linear model, first", "Among five")
    stimuli = hits[hits["kind"] == "stimuli"]
    for name, rows in (
        *hits.groupby("panel"),
        ("stimuli", stimuli),
        *hits.groupby(["kind", "support"]),
    ):
        shares = rows[["first", "five", "peer first", "peer five"]].mean()
        label = name if isinstance(name, str) else ", ".join(name)
        table.row(label, str(len(rows)), *(f"{share:.0%}" for share in shares))


def outcome(experiment: Experiment) -> dict[str, object]:
    """The column `activity` is the linear model's t-value."""
    panel, _, causes, network, data = experiment
    analysis = bio.find_modules(network, data, scoring="regulators", permutations=0)
    activity = analysis.regulators["activity"].sort_index()
    peer = (activity if isinstance(data, list) else activity.abs()).nlargest(5).index
    ours = analysis.regulators.index[:5]
    return {
        "panel": panel,
        "support": analysis.modules[0].support,
        "first": ours[0] in causes,
        "five": not causes.isdisjoint(ours),
        "peer first": peer[0] in causes,
        "peer five": not causes.isdisjoint(peer),
    }
