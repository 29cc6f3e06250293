"""A cluster is headed by what it has, and a condition by what changed."""

import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from mwcis import bio
from mwcis.bio.inputs.expression.clusters import are_clusters
from mwcis.errors import InputError

GENES, REGULATOR = [f"G{i}" for i in range(400)], np.arange(400) // 20
NETWORK = pd.DataFrame({"source": [f"R{r}" for r in REGULATOR], "target": GENES, "sign": 1})
SEURAT = "gene", "avg_log2FC", "p_val", "p_val_adj", "cluster"
SCANPY = "names", "logfoldchanges", "pvals", "pvals_adj", "group"


def table(headings, labels, shifts):
    """Group i has the targets of Ri, and those of R9 move by its shift."""
    rng, parts = np.random.default_rng(0), []
    for i, (label, shift) in enumerate(zip(labels, shifts, strict=True)):
        z = rng.normal(size=400) + 4 * (i == REGULATOR) + shift * (REGULATOR == 9)
        p = 2 * ndtr(-np.abs(z))
        columns = GENES, z / 3, p, np.minimum(400 * p, 1), label
        parts.append(pd.DataFrame(dict(zip(headings, columns, strict=True))))
    return pd.concat(parts, ignore_index=True)


def first(data, network=NETWORK):
    options = {"scoring": "regulators", "permutations": 19, "jobs": 1}
    return next(iter(bio.find_all(network, data, k=6, **options).values()))


@pytest.mark.parametrize("headings", [SEURAT, SCANPY])
@pytest.mark.parametrize("sign", [1, -1])
def test_what_a_cluster_lacks_neither_leads_nor_supports_a_repressor(headings, sign):
    network = NETWORK.assign(sign=np.where(REGULATOR == 9, sign, 1))
    found = first(table(headings, "abc", [-9, -9, 12]), network)
    module = found.modules[0]
    assert module.regulator == found.regulators.index[0] == "R0"
    assert found.regulators["direction"].iloc[0] == 1
    assert (module.changes["log2fc"].drop("R0") > 0).all()
    assert found.is_cluster
    assert module.verdict == "significant"


@pytest.mark.parametrize(
    "data",
    [
        table(SEURAT, "abc", [-9, -9, -9]),
        table(SCANPY, ["stim", "ctrl"], [-9, 9]),
        table((*SEURAT[:-1], "contrast"), "abc", [-9, -9, 12]),
    ],
    ids=["against one control", "named conditions", "contrasts"],
)
def test_conditions_stay_two_sided(data):
    assert first(data).modules[0].regulator == "R9"


@pytest.mark.parametrize(
    ("title", "labels", "expected"),
    [
        ("leiden", ["0", "1"], True),
        ("labels", ["0", "1", "2"], True),
        ("labels", ["Naive T", "B", "NK"], True),
        ("labels", ["a", "b"], False),
        ("arm", ["placebo", "low", "high"], False),
        ("genotype", ["a", "b", "c"], False),
    ],
)
def test_clusters_are_told_from_conditions(title, labels, expected):
    assert are_clusters(title, labels) == expected


def test_a_file_of_cells_names_the_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "anndata", None)
    monkeypatch.setitem(sys.modules, "anndata.io", None)
    with pytest.raises(InputError, match=r"mwcis\[cells\]"):
        bio.find_all(NETWORK, "cells.h5ad", groups="leiden")
