import numpy as np
import pandas as pd
import pytest

from mwcis import InputError
from mwcis.bio.inputs.read import ReadOptions, read_inputs

NETWORK = pd.DataFrame({"source": ["G0"], "target": ["G7"]})
SHEET = pd.DataFrame(
    {
        "run": [f"s{i}" for i in range(8)],
        "dex": ["control"] * 4 + ["treated"] * 4,
        "line": list("ABCD") * 2,
        "accession": [f"GSM{i}" for i in range(8)],
    }
)


def counts():
    """RandomState, since its stream never changes."""
    rng = np.random.RandomState(1)
    mean = np.exp(rng.normal(4, 2, 300))[:, None] * rng.uniform(0.6, 1.4, 8)
    mean[:30, 4:] *= 4
    mean *= np.exp(rng.normal(0, 0.3, (300, 4)))[:, [0, 1, 2, 3] * 2]
    reads = rng.poisson(mean * np.exp(rng.normal(size=(300, 8)) * rng.uniform(0.05, 0.5, (300, 1))))
    return pd.DataFrame(reads, [f"G{i}" for i in range(300)], SHEET["run"].tolist())


def read(matrix, groups=SHEET, **options):
    return read_inputs(NETWORK, matrix, ReadOptions(groups=groups, **options))


# From edgeR 3.40.2 and limma 3.54.1: filterByExpr, calcNormFactors, cpm(log=TRUE, prior.count=3),
# lmFit and eBayes(trend=TRUE), for G0, G7, G100 and G299.
LOG2FC = [2.07639692284, 1.35150049379, 0.23049264377, -0.03113060801]
UNPAIRED = [4.837436212e-05, 1.157728091e-02, 5.349994881e-01, 9.357897431e-01]
PAIRED = [3.140730938e-05, 5.639892032e-03, 3.638685552e-01, 8.809118792e-01]


@pytest.mark.parametrize(("blocks", "p"), [(None, UNPAIRED), ("line", PAIRED), (SHEET, PAIRED)])
def test_the_values_are_limmas(blocks, p):
    table = read(counts(), blocks=blocks).table
    assert len(table) == 255
    rows = table.loc[["G0", "G7", "G100", "G299"]]
    assert rows["log2fc"].tolist() == pytest.approx(LOG2FC, rel=1e-8)
    assert rows["p"].tolist() == pytest.approx(p, rel=1e-7)


def test_a_shuffle_is_the_whole_analysis_under_other_labels():
    labels = np.array([1, 0, 0, 1, 1, 0, 1, 0], bool)
    relabelled = SHEET.assign(dex=np.where(labels, "treated", "control"))
    pd.testing.assert_frame_equal(
        read(counts()).samples.table(labels), read(counts(), relabelled).table
    )


def test_unassigned_reads_are_no_gene():
    noisy = counts()
    noisy.loc["__no_feature"] = noisy.loc["N_unmapped"] = np.arange(1, 9) * 10**6
    pd.testing.assert_frame_equal(read(noisy).table, read(counts()).table)


def test_two_samples_a_group_are_enough_and_one_is_not():
    table = read(counts().iloc[:, 2:6], SHEET[2:6]).table
    assert (table["p"].nsmallest(10).index.str[1:].astype(int) < 30).mean() >= 0.7
    with pytest.raises(InputError, match="only 1 sample of 'control'"):
        read(counts().iloc[:, 3:7], SHEET[3:7])


@pytest.mark.parametrize("rows", [1, 2, 3, 7])
def test_few_or_equal_genes_give_finite_values(rows):
    for matrix in counts().head(rows) + 20, counts().head(rows) * 0 + 20:
        assert np.isfinite(read(matrix).table.to_numpy()).all()


def test_the_column_of_groups_is_not_guessed():
    sheet = SHEET.assign(dex=list("xxxxyyyy"))
    with pytest.raises(InputError, match="which column is for `groups`: it has 'dex', 'line'"):
        read(counts(), sheet)
    for options in {"columns": {"group": "dex"}, "compare": "y:x"}, {"compare": "y:x"}:
        assert read(counts(), sheet, **options).samples.case == "y"
