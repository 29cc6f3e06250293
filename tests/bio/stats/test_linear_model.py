"""The activities, beside decoupler and SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import stdtr
from scipy.stats import linregress, norm

from mwcis import bio
from mwcis.bio.stats.linear_model import regress
from mwcis.bio.study.scoring.regulons import Regulons

TARGETS = [f"g{i:03}" for i in range(12)]


def test_the_activity_is_that_of_decoupler():
    """The expected values are from the function `ulm` of decoupler 2.2.0."""
    z = pd.Series([3.1, 2.4, -2.8, 1.9, 0.2, -0.7, 1.1, -1.6, 0.4, -0.3, 2.2, -0.9], TARGETS[:12])
    edges = pd.DataFrame(
        {
            "source": ["A"] * 6 + ["B"] * 6,
            "target": TARGETS[:6] + TARGETS[3:9],
            "sign": [1, 1, -1, 1, 1, -1, -1, 1, 1, -1, 1, 1],
        }
    )
    table = pd.DataFrame({"log2fc": z, "p": 2 * norm.sf(z.abs())})
    found = bio.find_modules(edges, table, 2, scoring="regulators", permutations=0).regulators
    assert found["activity"].to_dict() == pytest.approx({"A": 3.374382654, "B": -1.352587360})
    assert found["p_value"].to_dict() == pytest.approx({"A": 0.007069098089, "B": 0.2059786327})


@pytest.mark.parametrize("scale", [1, 1e200])
def test_the_activity_is_that_of_decoupler_with_loops_and_the_tables_own_t(scale):
    """The expected values are from the function `ulm` of decoupler 2.2.0."""
    t = np.array([9.3, 4.1, -5.6, 2.4, 0.2, -0.7, 1.2, -1.9, 0.4, -0.3, 3.3, -1.0, 6.5, 2.8])
    edges = pd.DataFrame(
        {
            "source": ["A"] * 7 + ["B"] * 7,
            "target": [*TARGETS[:6], "A", *TARGETS[3:9], "B"],
            "sign": [1, 1, -1, 1, 1, -1, 1, -1, 1, 1, -1, 1, 1, -1],
        }
    )
    columns = {"logFC": t / 4, "t": scale * t, "P.Value": 2 * stdtr(4, -abs(t))}
    table = pd.DataFrame(columns, [*TARGETS, "A", "B"])
    found, without = (
        bio.find_modules(network, table, 2, scoring="regulators", permutations=0).regulators
        for network in (edges, edges.query("source != target"))
    )
    assert found["activity"].to_dict() == pytest.approx({"A": 3.647037596, "B": -1.016605115})
    assert found["padj"].to_dict() == pytest.approx({"A": 0.006689315196, "B": 0.329400599})
    assert found[["evidence", "targets"]].equals(without[["evidence", "targets"]])


@given(
    st.lists(st.tuples(st.integers(-3, 3), st.sampled_from([-1, 0, 1])), min_size=6, max_size=20),
    st.sampled_from([1e-9, 1, 1e9]),
)
def test_the_regression_is_that_of_scipy(genes, scale):
    change, slopes = (np.array(column) for column in zip(*genes, strict=True))
    everyone, flags = np.arange(len(genes)), np.ones(len(genes), bool)
    single = Regulons(0 * everyone, everyone, slopes, 1.0 * flags, everyone, *[flags] * 4)
    t = regress(single, scale * change, slopes, scale * change)[0]
    if np.count_nonzero(slopes) < 5 or np.ptp(slopes) == 0 or np.ptp(change) == 0:
        assert t == 0
    elif (fit := linregress(slopes, change)).stderr > 1e-5:
        assert t == pytest.approx(fit.slope / fit.stderr, abs=1e-6)
    else:
        assert t * np.sign(fit.slope) > 1000
