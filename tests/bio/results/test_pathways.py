import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, norm

from mwcis import bio

GENES = [f"g{i:02}" for i in range(60)]
# The network lacks the genes of "down".
NETWORK = pd.DataFrame({"source": GENES[:39], "target": GENES[1:40], "sign": 1})
SETS = {"flat": GENES[20:30], "up": GENES[:8], "down": GENES[50:], "small": GENES[:4]}
Z = pd.Series(np.random.default_rng(0).normal(0, 0.5, 60), GENES)
Z += 3 * Z.index.isin(SETS["up"]) - 5 * Z.index.isin(SETS["down"])
TABLE = pd.DataFrame({"log2fc": Z, "p": 2 * norm.sf(Z.abs())})


def analysis(data, gene_sets=SETS):
    return bio.find_modules(NETWORK, data, 3, scoring="nodes", gene_sets=gene_sets, permutations=0)


def t_value(values, members):
    line = linregress(values.index.isin(members).astype(float), values)
    return line.slope / line.stderr


def test_each_set_is_regressed_on_the_whole_table():
    found = analysis(TABLE).pathways
    assert found[["name", "size", "direction"]].to_numpy().tolist()[:2] == [
        ["down", 10, -1],
        ["up", 8, 1],
    ]
    expected = [t_value(Z, SETS[name]) for name in ("down", "up", "flat")]
    assert found["activity"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("data", "values", "order"),
    [
        (TABLE[["p"]], Z.abs(), ["down", "up", "flat"]),
        (GENES[:6], pd.Series(np.arange(40) < 6, GENES[:40], float), ["up", "flat"]),
    ],
)
def test_without_directions_the_most_changed_set_is_first(data, values, order):
    found = analysis(data).pathways
    assert found["name"].tolist() == order
    assert found["activity"].tolist() == pytest.approx([t_value(values, SETS[n]) for n in order])
    assert not found["direction"].any()


@pytest.mark.parametrize("gene_sets", [SETS, {"small": GENES[:4]}])
def test_pathways_are_saved_and_loaded(gene_sets, tmp_path):
    found = analysis(TABLE, gene_sets)
    found.save(tmp_path)
    pd.testing.assert_frame_equal(bio.load(tmp_path).pathways, found.pathways)


def test_no_gene_sets_give_no_pathways():
    assert analysis(TABLE, []).pathways is None
