import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mwcis import InputError
from mwcis.bio.inputs.read import ReadOptions, read_inputs

NETWORK = pd.DataFrame({"source": ["G0"], "target": ["G7"]})
SHEET = pd.DataFrame(
    {
        "dex": ["control"] * 6 + ["treated"] * 6,
        "age": [31, 45.5, 38, 52, 29, 41, 48, 60.25, 44, 66, 57, 50],
        "batch": [1, 1, 1, 2, 2, 3, 1, 2, 2, 3, 3, 3],
        "line": list("ABCDEF") * 2,
    },
    [f"s{i:02}" for i in range(12)],
)
GENES, SHOWN = [f"G{i}" for i in range(300)], ["G0", "G7", "G40"]


def logs(genes=300):
    """Age and batch change the genes, and the groups do not. RandomState's stream never changes."""
    rng = np.random.RandomState(1)
    values = rng.normal(7, 1.5, (genes, 1)) + rng.normal(0, 0.03, (genes, 1)) * [SHEET["age"] - 45]
    values += rng.normal(0, 0.5, (genes, 4))[:, SHEET["batch"]]
    values += rng.normal(size=(genes, 12)) * rng.uniform(0.05, 0.5, (genes, 1))
    return pd.DataFrame(values, [f"G{i}" for i in range(genes)], SHEET.index)


def counts():
    return pd.DataFrame(np.random.RandomState(2).poisson(2 ** logs()), GENES, SHEET.index)


def read(matrix, covariates=("age", "batch"), groups=SHEET, **options):
    options = ReadOptions(groups=groups, covariates=covariates, **options)
    return read_inputs(NETWORK, matrix, options)


# From edgeR 3.40.2 and limma 3.54.1, with ~ age + factor(batch) + dex, and with line in addition.
# Counts go as in test_counts.py. For logarithms, too few to be normalised, this is the plain t.
LIMMA = [
    (
        logs()[:49],
        None,
        [0.329838092, -0.145277433, -0.0823909567],
        [0.568993007, 0.617256182, 0.4589831],
    ),
    (
        logs()[:49],
        "line",
        [-0.22870977, 0.807465133, -0.103037447],
        [0.674982895, 0.196371797, 0.759272339],
    ),
    (
        counts(),
        None,
        [0.365889868, -0.138877387, -0.068220059],
        [0.452474327, 0.644856177, 0.716285801],
    ),
    (
        counts(),
        "line",
        [-0.177894268, 0.842482301, 0.0668514749],
        [0.702451579, 0.150356697, 0.886576664],
    ),
]


@pytest.mark.parametrize(("matrix", "blocks", "log2fc", "p"), LIMMA)
def test_the_values_are_limmas(matrix, blocks, log2fc, p):
    rows = read(matrix, blocks=blocks).table.loc[SHOWN]
    assert rows["log2fc"].tolist() == pytest.approx(log2fc, rel=1e-7)
    assert rows["p"].tolist() == pytest.approx(p, rel=1e-7)


def test_missing_values_do_not_bring_the_covariates_back():
    matrix = logs(3000)
    matrix.iloc[::2, 9] = matrix.iloc[::3, 4] = np.nan  # The oldest case and the youngest control.
    samples = read(matrix).samples
    assert 0.03 < (samples.table()["p"] < 0.05).mean() < 0.08
    residuals = samples.adjustment.residuals(samples.values)
    assert np.abs(residuals[[4, 9], samples.genes.get_loc("G0")]).max() < 1e-6


@pytest.mark.parametrize("blocks", [None, "line"])
def test_under_the_null_a_shuffle_is_like_the_data(blocks):
    samples, rng = read(logs(3000), blocks=blocks).samples, np.random.default_rng(0)
    true, shuffled = samples.table(), samples.table(samples.shuffled_labels(rng))
    assert not np.allclose(true["stat"].abs(), shuffled["stat"].abs())
    for column in "log2fc", "stat":
        assert stats.ks_2samp(true[column], shuffled[column]).pvalue > 0.01


@pytest.mark.parametrize("blocks", [None, "line"])
def test_the_bootstrap_varies_by_the_standard_error(blocks):
    samples, rng = read(logs(), blocks=blocks).samples, np.random.default_rng(0)
    true = samples.table()
    drawn = np.array([samples.resampled(rng).table()["log2fc"] for _ in range(200)])
    squared_error = ((true["log2fc"] / true["stat"]) ** 2).mean()
    assert ((drawn - [true["log2fc"]]) ** 2).mean() == pytest.approx(squared_error, rel=0.2)


CODES, AGES = SHEET["batch"], (4 * SHEET["age"]).astype(int)


@pytest.mark.parametrize(
    ("heading", "values", "given", "terms"),
    [
        ("SeqBatch", CODES * 1.0, "seq_batch", "SeqBatch (3 levels)"),
        ("x", CODES, "x", "x (3 levels)"),
        ("x", CODES, "numeric(x)", "x"),
        ("x", CODES / 2, "x", "x"),
        ("x", AGES, "x", "x"),
        ("donor_age", CODES, "donor_age", "donor_age"),
        ("age", CODES, "factor(age)", "age (3 levels)"),
        ("age", CODES.astype("category"), "age", "age (3 levels)"),
        ("treatment", ["none", "drug"] * 6, "treatment", "treatment (2 levels)"),
    ],
)
def test_numbers_and_levels_are_told_apart(heading, values, given, terms):
    samples = read(logs(), given, SHEET[["dex"]].assign(**{heading: values})).samples
    assert (samples.case, samples.test_name) == ("treated", f"a t-test, adjusted for {terms}")


def test_the_form_of_the_sheet_changes_nothing(tmp_path):
    SHEET[::-1].to_csv(tmp_path / "german.csv", sep=";", decimal=",")
    in_seconds = SHEET.assign(age=SHEET["age"] * 3e7 + 1e12, batch=CODES.map("b{}".format))
    for sheet in tmp_path / "german.csv", in_seconds:
        pd.testing.assert_frame_equal(read(logs(), groups=sheet).table, read(logs()).table)


@pytest.mark.parametrize(
    ("values", "covariates", "blocks", "message"),
    [
        (list("aabbbbccccdd"), ["age", "x"], None, "'control' are confounded with 'x', so"),
        (SHEET["age"] + np.repeat([0, 1], 6), ["age", "batch", "x"], None, "'age' and 'x', so"),
        (SHEET["age"] * 12, ["age", "x"], None, "'x' is confounded with 'age'"),
        (list("ffmmfm") * 2, ["x"], "line", "'x' is confounded with the blocks"),
        ([np.nan, *range(11)], ["x"], None, "'x' has no value for 's00'"),
        (["NA", *"ab" * 5, "a"], ["x"], None, "'x' has no value for 's00'"),
        (7, ["x"], None, "'x' is the same in all samples"),
        (list("abcdefghijkl"), ["x"], None, "'x' has a level of its own"),
        (["90+", *range(11)], ["x"], None, "seems to hold numbers, but has '90\\+'"),
        (AGES**2, ["age", "batch", "x"], "line", "leave 1 residual degree of freedom"),
        (7, ["sex"], None, "'sex' is not a heading"),
        (7, SHEET, None, "takes the headings"),
    ],
)
def test_a_design_that_cannot_be_fitted_is_refused(values, covariates, blocks, message):
    with pytest.raises(InputError, match=message):
        read(logs(), covariates, SHEET.assign(x=values), blocks=blocks, columns={"group": "dex"})
