"""Real experiments whose cause is known, from the folders `causes` and `treatments` of the data."""

import gzip
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import norm

# A cytokine, a hormone, a drug or low oxygen: as a table, as ranks, or as lists of changed genes.
STIMULI = "table", "ranks", "list"
LISTED_Z = 4.0

Data = pd.DataFrame | list[str]


class Experiment(NamedTuple):
    panel: str
    # Related experiments share a group.
    group: str
    causes: set[str]
    network: pd.DataFrame
    data: Data


def experiments(folder: Path) -> list[Experiment]:
    """In the panel "hidden" a factor was perturbed, and its own change is taken out."""
    labels = pd.read_table(folder / "causes/labels.tsv")
    labels["panel"] = np.where(labels["panel"] == "stimulus", "table", "hidden")
    labels = pd.concat([labels, pd.read_table(folder / "treatments/labels.tsv")])
    data = _lists(folder / "causes/lists.gmt.gz") | _signed_lists(
        folder / "treatments/lists.gmt.gz"
    )
    for name in "causes/contrasts", "treatments/genes", "treatments/sites":
        data |= _tables(folder / f"{name}.npz")
    factors = pd.read_csv(folder / "resources/collectri_decoupler_2023.csv.gz")
    factors = factors.rename(columns={"weight": "sign", "PMID": "references"})
    kinases = pd.read_table(folder / "treatments/kinases.tsv.gz")
    found = []
    for row in labels.itertuples():
        causes, own = set(row.regulators.split()), data[row.case]
        if row.panel == "hidden":
            is_list = isinstance(own, list)
            own = sorted(set(own) - causes) if is_list else own.drop(causes, errors="ignore")
        network = kinases if row.panel == "kinase" else factors
        found.append(Experiment(row.panel, row.group, causes, network, own))
    return found


def _table(z: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"log2fc": z / 4, "stat": z, "p": 2 * norm.sf(abs(z))}).dropna()


def _tables(path: Path) -> dict[str, Data]:
    with np.load(path) as file:
        z = pd.DataFrame(file["z"].T.astype(float), file["genes"], file["cases"])
    return {case: _table(z[case]) for case in z}


def _lists(path: Path) -> dict[str, Data]:
    with gzip.open(path, "rt") as lines:
        rows = [line.rstrip("\n").split("\t") for line in lines]
    return {name: list(filter(None, genes)) for name, _, *genes in rows}


def _signed_lists(path: Path) -> dict[str, Data]:
    """Each pair of lists, up and down, as a table of only significant genes."""
    lists, tables = _lists(path), {}
    for case in {name.rpartition("|")[0] for name in lists}:
        ways = (
            pd.Series(LISTED_Z, lists[f"{case}|up"]),
            pd.Series(-LISTED_Z, lists[f"{case}|down"]),
        )
        z = pd.concat(ways)
        tables[case] = _table(z[~z.index.duplicated(keep=False)])
    return tables
