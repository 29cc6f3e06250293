import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from mwcis import bio
from mwcis.report.figures.plot import export
from mwcis.report.figures.plot.labels import label_places

GENES = [f"G{i}" for i in range(30)]
NETWORK = pd.DataFrame({"source": GENES[:19], "target": GENES[1:20], "sign": 1})
TABLE = pd.DataFrame(
    {"gene": GENES, "logFC": np.linspace(3, -1, 30), "pvalue": np.geomspace(1e-9, 0.9, 30)}
)
QUICK = {"k": 4, "permutations": 9, "jobs": 1}


@pytest.mark.parametrize(
    ("data", "titles"),
    [
        (TABLE, {"log₂ fold change", "\N{MINUS SIGN}log₁₀ p"}),
        (TABLE.rename(columns={"pvalue": "padj"}), {"\N{MINUS SIGN}log₁₀ adjusted p"}),
        (TABLE[["gene", "pvalue"]], {"log₁₀ rank", "\N{MINUS SIGN}log₁₀ p"}),
        (TABLE[["gene", "logFC"]].rename(columns={"logFC": "stat"}), {"Rank", "ranking statistic"}),
        (TABLE.assign(logFC=1e300, pvalue=0.0), {"log₂ fold change"}),
    ],
)
def test_the_volcano_suits_the_data(data, titles):
    analysis = bio.find_modules(NETWORK, data, 4, scoring="nodes", permutations=0)
    svg = export.as_svg(analysis.figures()["volcano"])
    shown = set(ElementTree.parse(io.StringIO(svg)).getroot().itertext())
    assert shown >= titles | {"not in the network", *analysis.modules[0].genes}


def test_a_list_has_no_volcano(tmp_path):
    analysis = bio.find_modules(NETWORK, GENES[:4], scoring="nodes", **QUICK)
    analysis.save(tmp_path)
    assert set(analysis.figures()) == {"module1", "module1-null"}


def test_names_keep_apart():
    points = np.random.default_rng(0).normal(100, 4, (12, 2))
    centres = [place[0] for place in label_places(points, ["ABC"] * 12, (200, 200))]
    for i, centre in enumerate(centres):
        assert (np.abs(points - centre) > (7, 3.5)).any(axis=1).all()
        assert all((np.abs(other - centre) > (14, 7)).any() for other in centres[:i])
