import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from mwcis import bio

anndata = pytest.importorskip("anndata")

GENES = [f"g{i:02}" for i in range(40)]
SETS = {"first": GENES[:8], "second": GENES[5:20], "silent": GENES[35:]}


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_counts_give_the_activities_of_their_logarithms(form, tmp_path):
    counts = np.random.default_rng(0).poisson(1, (200, 40))
    counts[:, -1] = counts[3] = 0
    cells = anndata.AnnData(form(counts), var=pd.DataFrame(index=GENES))
    cells.write_h5ad(tmp_path / "cells.h5ad")
    logs = np.log1p(1e4 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1))
    expected = bio.activities(SETS, pd.DataFrame(logs, cells.obs_names, GENES))
    assert list(expected) == ["first", "second"]
    assert expected.index[expected.isna().any(axis=1)].tolist() == ["3"]
    for data in cells, tmp_path / "cells.h5ad":
        pd.testing.assert_frame_equal(bio.activities(SETS, data), expected)
    assert (sparse.csr_array(cells.X).toarray() == counts).all()
