"""Groups of cells against the rest or each other, with and without replicates."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import sparse, stats

from mwcis import bio
from mwcis.bio.inputs.expression.cells import blocks
from mwcis.cli import main
from mwcis.errors import InputError

anndata = pytest.importorskip("anndata")

GENES = [f"G{i}" for i in range(300)]
# Each regulator activates its own 20 genes.
NETWORK = pd.DataFrame(
    [(f"R{i // 20}", gene, 1) for i, gene in enumerate(GENES[:200])],
    columns=["source", "target", "sign"],
)
QUICK = {"k": 5, "scoring": "regulators", "permutations": 0, "jobs": 1}
TYPES = ["T", "B", "NK"]


@pytest.fixture
def cells():
    """Type i has the targets of Ri. The treatment of the donors 3 to 5 lowers those of R5."""
    rng = np.random.default_rng(0)
    donor, kind = np.repeat(np.arange(6), 90), np.arange(540) % 3
    regulator = np.arange(300) // 20
    means = rng.normal(0, 0.7, 300) + rng.normal(0, 0.1, (6, 300))[donor]
    means += 1.5 * (regulator == kind[:, None]) - np.outer(donor > 2, regulator == 5)
    obs = {
        "cell_type": pd.Categorical.from_codes(kind, TYPES),
        "donor": pd.Categorical([f"d{d}" for d in donor]),
        "condition": pd.Categorical(np.where(donor > 2, "treated", "control")),
        "age": np.array([31, 58, 44, 39, 62, 47.5])[donor],
        "depth": rng.random(540),
    }
    counts = sparse.csr_matrix(rng.poisson(np.exp(means)))
    index = [f"c{i}" for i in range(540)]
    return anndata.AnnData(counts, pd.DataFrame(obs, index), pd.DataFrame(index=GENES))


def logarithms(cells):
    counts = cells.X.toarray()
    return np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True))


def find(cells, **options):
    return bio.find_modules(NETWORK, cells, **QUICK | options)


@pytest.mark.parametrize("replicates", [None, "donor"])
def test_each_group_is_compared_with_the_rest_in_the_order_of_the_categories(cells, replicates):
    before = cells.copy()
    found = bio.find_all(NETWORK, cells, groups="cell_type", replicates=replicates, **QUICK)
    leaders = [(name, each.modules[0].regulator) for name, each in found.items()]
    assert leaders == [("T", "R0"), ("B", "R1"), ("NK", "R2")]
    assert found["B"].comparison == ("B", "the rest")
    assert (cells.X != before.X).nnz == 0
    assert cells.obs.equals(before.obs)


def test_the_genes_are_ranked_by_students_t(cells):
    values, is_b = logarithms(cells), (cells.obs["cell_type"] == "B").to_numpy()
    t = stats.ttest_ind(values[is_b], values[~is_b]).statistic
    found = find(cells, groups="cell_type", contrast="B")
    line = stats.linregress(np.arange(300) // 20 == 1, t)
    assert found.regulators["activity"]["R1"] == pytest.approx(line.slope / line.stderr, rel=1e-3)
    assert found.table[["p", "padj"]].isna().all(axis=None)


@pytest.mark.parametrize("store", [sparse.csr_matrix, sparse.csc_matrix, np.asarray])
@pytest.mark.parametrize("way", ["object", "file", "backed"])
def test_every_storage_gives_the_same_table(cells, store, way, tmp_path, monkeypatch):
    expected = find(cells, groups="condition").table
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 20_000)
    monkeypatch.setattr(blocks, "BAND_SIZE", 50_000)
    cells.X = store(cells.X.toarray())
    cells.write_h5ad(path := tmp_path / "cells.h5ad", compression="gzip")
    source = anndata.read_h5ad(path, backed="r") if way == "backed" else path
    found = find(cells if way == "object" else source, groups="condition")
    pd.testing.assert_frame_equal(found.table, expected)


@pytest.mark.parametrize("centre", [0, 1])
def test_scaled_values_are_passed_over_or_refused(cells, centre):
    expected, values = find(cells, groups="condition").table, logarithms(cells)
    cells.X = (values - centre * values.mean(axis=0)) / values.std(axis=0)
    with pytest.raises(InputError, match="scaled values in 'X'"):
        find(cells, groups="condition")
    cells.layers["logs"] = values
    pd.testing.assert_frame_equal(find(cells, groups="condition").table, expected)


def test_symbols_may_be_in_a_column_and_repeat(cells):
    cells.var_names = [f"ENSG{i:011}" for i in range(300)]
    cells.var["feature_name"] = [*GENES[:-1], GENES[-2]]
    found = find(cells, groups="condition")
    assert (found.modules[0].regulator, len(found.table)) == ("R5", 299)


def test_conditions_without_replicates_get_no_p_value_and_stay_two_sided(cells, tmp_path):
    options = QUICK | {"groups": "condition", "permutations": 19}
    found = find(cells, **options)
    for each in found, bio.find_all(NETWORK, cells, **options)["treated"]:
        assert (each.modules[0].regulator, each.modules[0].p_value) == ("R5", None)
    found.save(tmp_path)
    assert "cells are no replicates" in bio.load(tmp_path).untested
    assert "cells are no replicates" in (tmp_path / "report.html").read_text("utf-8")


def test_a_cluster_is_tested_by_shuffled_genes(cells):
    found = find(cells, groups="cell_type", contrast="B", permutations=19)
    assert (found.shuffle, found.modules[0].p_value) == ("genes", 0.05)


@pytest.mark.parametrize("covariates", [[], ["age", "depth"]])
def test_pseudobulk_equals_the_matrix_of_sums(cells, covariates):
    view = cells[cells.obs["cell_type"] == "B"]
    sums = view.to_df().groupby(view.obs["donor"].astype(str)).sum().T
    by_donor = view.obs.groupby(view.obs["donor"].astype(str))
    sheet = by_donor.agg({"condition": "first", "age": "first", "depth": "mean"})
    expected = find(sums, groups=sheet, covariates=covariates, columns={"group": "condition"})
    options = {"groups": "condition", "replicates": "donor", "covariates": covariates}
    for found in find(view, **options), find(cells, subset={"cell_type": "B"}, **options):
        pd.testing.assert_frame_equal(found.table, expected.table)


def test_donors_in_both_groups_are_pairs_and_small_samples_are_left_out(cells):
    is_lost = (cells.obs["donor"] == "d0") & (cells.obs["cell_type"] == "B")
    few = cells[~is_lost | (is_lost.cumsum() < 5)]
    found = find(few, groups="cell_type", compare="B:T", replicates="donor", covariates=["age"])
    assert found.gene_test == "a moderated t-test within 5 blocks"
    for said in "fewer than 10 cells", "the pairs account for the covariate 'age'":
        assert any(said in line["message"] for line in found.provenance.account)


def test_a_lone_donor_in_both_groups_counts_once(cells):
    cells.obs["donor"] = cells.obs["donor"].astype(str).replace("d5", "d0")
    assert find(cells, groups="condition", replicates="donor").samples.shape[1] == 5


def test_without_counts_the_samples_are_means(cells):
    cells.X = logarithms(cells)
    found = find(cells, groups="condition", replicates="donor")
    assert (found.gene_test, found.modules[0].regulator) == ("Welch's t-test", "R5")


def test_cells_without_a_label_are_left_out(cells, caplog):
    expected = find(cells[5:], groups="condition").table
    cells.obs.loc[cells.obs_names[:5], "condition"] = np.nan
    pd.testing.assert_frame_equal(find(cells, groups="condition").table, expected)
    assert "Left out 5 cells without a label" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Add groups='COLUMN'"),
        ({"groups": "celltype"}, "no column 'celltype'.*cell_type"),
        ({"groups": "condition", "columns": {"gene": "id"}}, "'id'} is for a table"),
        ({"groups": "condition", "sheet": 2}, "`sheet` is for a table"),
        ({"groups": "depth"}, "measurements in 'depth'"),
        ({"groups": "cell_type"}, "has 3 groups"),
        ({"groups": "condition", "subset": "donor=d0"}, "only the group 'control'"),
        ({"groups": "condition", "subset": "donor=d9"}, "no cell with 'd9'"),
        ({"groups": "condition", "layer": "counts"}, "no matrix 'counts'"),
        ({"groups": "condition", "blocks": "donor"}, "replicates='COLUMN'"),
        ({"groups": "condition", "replicates": "condition"}, "too few replicates"),
        ({"groups": "condition", "replicates": "donor", "blocks": "cell_type"}, "several blocks"),
        ({"groups": "condition", "replicates": "donor", "covariates": "cell_type"}, "several val"),
    ],
)
def test_a_mistake_is_named(cells, options, message):
    with pytest.raises(InputError, match=message):
        find(cells, **options)


def test_a_cut_file_and_another_hdf5_file_are_refused(cells, tmp_path):
    cells.write_h5ad(path := tmp_path / "cells.h5ad")
    path.write_bytes(path.read_bytes()[:50_000])
    with pytest.raises(InputError, match="cut short"):
        find(path, groups="condition")
    pytest.importorskip("h5py").File(path, "w").close()
    with pytest.raises(InputError, match="holds no AnnData"):
        find(path, groups="condition")


def test_the_commands_take_a_file(cells, tmp_path):
    cells.write_h5ad(path := tmp_path / "cells.h5ad")
    NETWORK.to_csv(network := tmp_path / "network.csv", index=False)
    options = "--groups condition --replicates donor --subset cell_type=B --scoring regulators"
    arguments = ["find", str(network), str(path), *options.split(), "--jobs", "1", "--json"]
    done = CliRunner().invoke(main, [*arguments, "--out", str(tmp_path / "out")])
    assert json.loads(done.stdout)["modules"][0]["regulator"] == "R5"
    run = bio.load(tmp_path / "out").provenance
    assert (run.settings["groups"], run.settings["replicates"]) == ("condition", "donor")
    assert str(path) in run.input_files
    shown = CliRunner().invoke(main, ["inspect", str(path)]).stdout
    assert "the counts in X" in shown
    assert "'T', 'B'" in shown
