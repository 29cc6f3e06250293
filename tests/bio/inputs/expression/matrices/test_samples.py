"""Matrices of samples: their groups, their scale, the test, the shuffle and the bootstrap."""

import logging
import pickle
import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mwcis.bio.inputs.read import ReadOptions, read_inputs
from mwcis.errors import InputError

GENES = [f"G{i:02}" for i in range(30)]
NAMES = list("abcdefgh")
NETWORK = pd.DataFrame({"source": GENES[:-1], "target": GENES[1:], "sign": 1})
GROUPS = dict(zip(NAMES, ["tumour"] * 4 + ["normal"] * 4, strict=True))
PAIRS = dict(zip(NAMES, "12341234", strict=True))
BATCHES = dict(zip(NAMES, "11221122", strict=True))
UNEVEN = dict(zip(NAMES, "11121222", strict=True))
SHEET = "".join(f"{name},{group}\n" for name, group in GROUPS.items())


@pytest.fixture
def matrix():
    values = np.random.default_rng(0).normal(8, 1, (len(GENES), len(NAMES)))
    values[0, :4] += 5
    return pd.DataFrame(values, index=pd.Index(GENES, name="gene"), columns=NAMES)


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def read(matrix, groups=GROUPS, **options):
    return read_inputs(NETWORK, matrix, ReadOptions(groups=groups, **options))


def labelled(labels):
    return dict(zip(NAMES, labels, strict=True))


def test_two_groups_get_welchs_test(matrix):
    inputs = read(matrix)
    cases, controls = matrix[NAMES[:4]], matrix[NAMES[4:]]
    expected = stats.ttest_ind(cases, controls, axis=1, equal_var=False)
    assert list(inputs.table) == ["log2fc", "p", "padj", "stat", "mean"]
    assert np.allclose(inputs.table["p"], expected.pvalue)
    assert np.allclose(inputs.table["stat"], expected.statistic)
    assert np.allclose(inputs.table["log2fc"], cases.mean(axis=1) - controls.mean(axis=1))
    assert inputs.table.equals(pickle.loads(pickle.dumps(inputs.samples)).table())


def test_pairs_get_the_paired_test(matrix):
    table = read(matrix, blocks=PAIRS).table
    expected = stats.ttest_rel(matrix[NAMES[:4]], matrix[NAMES[4:]], axis=1)
    assert np.allclose(table["p"], expected.pvalue)
    assert np.allclose(table["stat"], expected.statistic)


def test_batches_get_the_linear_models_test(matrix):
    design = np.array([[GROUPS[n] == "tumour", UNEVEN[n] == "1", 1] for n in NAMES], dtype=float)
    effects, squares, *_ = np.linalg.lstsq(design, matrix.to_numpy().T, rcond=None)
    t = effects[0] / np.sqrt(squares / 5 * np.linalg.inv(design.T @ design)[0, 0])
    table = read(matrix, blocks=UNEVEN).table
    assert np.allclose(table["log2fc"], effects[0])
    assert np.allclose(table["p"], 2 * stats.t.sf(abs(t), 5))


@pytest.mark.parametrize("blocks", [None, PAIRS, UNEVEN])
def test_genes_without_variance_get_finite_numbers(matrix, blocks):
    matrix.loc["G01"], matrix.loc["G02"] = 0.1, [3.3] * 4 + [1.1] * 4
    table = read(matrix, blocks=blocks).table
    assert table.loc["G01", ["log2fc", "p"]].tolist() == [0, 1]
    assert 0 < table.loc["G02", "p"] < 1e-6
    assert np.isfinite(table.to_numpy()).all()


def test_other_labels_give_what_reading_with_them_gives(matrix):
    untidy = 2 ** pd.concat([matrix, matrix.iloc[::-1].set_axis(matrix.index)]) - 200
    untidy.iloc[3, 2] = np.nan
    samples = read(untidy).samples
    for cases in list(combinations(NAMES, 4))[::10]:
        groups = {name: "tumour" if name in cases else "normal" for name in NAMES}
        assert samples.table(np.isin(NAMES, cases)).equals(read(untidy, groups).table)


@pytest.mark.parametrize(("blocks", "expected"), [(None, 70), (PAIRS, 16), (BATCHES, 36)])
def test_shuffles_reach_every_arrangement_and_no_other(matrix, blocks, expected):
    samples, rng = read(matrix, blocks=blocks).samples, np.random.default_rng(0)
    seen = {tuple(samples.shuffled_labels(rng)) for _ in range(1500)}
    assert len(seen) == samples.arrangements == expected
    assert samples.blocked == (blocks is not None)


@pytest.mark.parametrize("blocks", [None, PAIRS, BATCHES, UNEVEN])
def test_a_bootstrap_varies_and_keeps_its_groups_and_some_variance(matrix, blocks):
    samples, rng = read(matrix, blocks=blocks).samples, np.random.default_rng(0)
    tables = [samples.resampled(rng).table() for _ in range(200)]
    assert len({round(table.loc["G00", "log2fc"], 6) for table in tables}) > 20
    assert all(table.loc["G00", "log2fc"] > 2 for table in tables)
    assert all(table["stat"].abs().median() < 100 for table in tables)


def test_the_order_of_rows_and_columns_changes_nothing(matrix):
    matrix.loc["G05"] = [1.5, 2.5] * 4
    tied = pd.concat([matrix, matrix.loc[["G05"], NAMES[::-1]].set_axis(NAMES, axis=1)])
    first = read(tied, blocks=PAIRS)
    second = read(tied.iloc[::-1, ::-1], dict(reversed(GROUPS.items())), blocks=PAIRS)
    assert first.table.equals(second.table)
    assert np.array_equal(first.samples.values, second.samples.values)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("groups.csv", SHEET),
        ("groups.csv", "sample,group\n" + SHEET),
        ("groups.csv", ",x\n" + SHEET),
        ("groups.tsv", "condition\n" + SHEET.replace(",", "\t")),
        ("groups.csv", "id,group,age\n" + SHEET.replace("\n", ",50\n")),
        ("groups.csv", "group,sample\n" + "".join(f"{g},{n}\n" for n, g in GROUPS.items())),
        ("groups.cls", "8 2 1\n# tumour normal\n0 0 0 0 1 1 1 1\n"),
        ("groups.txt", "8 2 1\n#normal tumour\n" + " ".join(GROUPS.values())),
    ],
)
def test_files_of_groups(matrix, write, name, text):
    assert read(matrix, write(name, text)).table.equals(read(matrix).table)


def test_groups_in_pandas(matrix):
    series = pd.Series(GROUPS)
    for groups in (
        series,
        series.to_frame("group"),
        series.reset_index().iloc[[1, 0, *range(2, 8)]],
    ):
        assert read(matrix, groups).table.equals(read(matrix).table)


def test_files_of_matrices(matrix, write, tmp_path):
    matrix = matrix.round(4)
    annotated = matrix.assign(Length=1000, note="text", Description="na")
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.Series(GROUPS).to_excel(book, sheet_name="groups")
        matrix.to_excel(book, sheet_name="values")
    for source in (
        write("annotated.gct", "#1.2\n30\t8\n" + annotated.to_csv(sep="\t")),
        write("from_r.tsv", matrix.to_csv(sep="\t", index_label=False)),
        write("german.csv", matrix.to_csv(sep=";", decimal=",")),
        tmp_path / "book.xlsx",
    ):
        assert read(source).table.equals(read(matrix).table)
    assert read(matrix, tmp_path / "book.xlsx").table.equals(read(matrix).table)


@pytest.mark.parametrize(
    ("labels", "compare", "expected"),
    [
        (["KO"] * 4 + ["WT"] * 4, None, ("KO", "WT")),
        (["treated"] * 4 + ["untreated"] * 4, None, ("treated", "untreated")),
        (["abnormal"] * 4 + ["healthy donor"] * 4, None, ("abnormal", "healthy donor")),
        (["Low fat"] * 4 + ["fat"] * 4, "low_fat:FAT", ("Low fat", "fat")),
        ("yyyyxxxx", "x:y", ("x", "y")),
        ("xxxyyyzz", ("x", "y"), ("x", "y")),
        ([1] * 4 + [0] * 4, (0, 1), ("0", "1")),
        (["t:1"] * 4 + ["t:2"] * 4, "t:1:t:2", ("t:1", "t:2")),
    ],
)
def test_which_group_is_the_case(matrix, caplog, labels, compare, expected):
    caplog.set_level(logging.INFO)
    inputs = read(matrix, labelled(labels), compare=compare)
    assert (inputs.samples.case, inputs.samples.control) == expected
    assert (inputs.table.loc["G00", "log2fc"] > 0) == (expected[0] == str(labels[0]))
    assert f"compare='{expected[1]}:{expected[0]}'" in caplog.text


def test_the_first_class_of_a_cls_is_the_control(matrix, write):
    assert read(matrix, write("a.cls", "8 2 1\n# z y\n0 0 0 0 1 1 1 1")).samples.control == "z"


def test_identifiers_are_translated(matrix):
    entrez = matrix.set_axis(pd.Index(range(1000, 1030), name="entrez"))
    id_map = {str(1000 + i): gene for i, gene in enumerate(GENES)}
    assert read(entrez, id_map=id_map).table.equals(read(matrix).table)
    assert read(matrix.rename(index=str.lower)).table.equals(read(matrix).table)


@pytest.mark.parametrize(("lowest", "how"), [(0.5, "log2(x)"), (0, "log2(x)"), (-3, "an arcsinh")])
def test_intensities_give_log2_fold_changes(matrix, caplog, lowest, how):
    caplog.set_level(logging.INFO)
    linear = 2**matrix
    linear.iloc[-1, 0] = lowest
    found, expected = (read(m).table["log2fc"].iloc[:-1] for m in (linear, matrix))
    assert np.allclose(found, expected, atol=0.01)
    assert f"took {how}" in caplog.text


def test_missing_values_are_filled_or_their_row_dropped(matrix):
    matrix.iloc[1, :1] = matrix.iloc[2, :2] = np.nan
    table = read(matrix).table
    assert "G02" not in table.index
    assert table.loc["G01", "mean"] == pytest.approx(matrix.loc["G01"].mean())


def test_a_sample_without_its_pair_is_left_out_with_a_warning(matrix, caplog):
    assert read(matrix, blocks=PAIRS | {"h": "5"}).samples.arrangements == 8
    assert "'d', 'h'" in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: (2**m).round().assign(a=0), "too few reads in 'a'"),
        (lambda m: m.assign(a=2 ** m["a"]), "mix scales"),
        (lambda m: m.mask(m < 7, -999), "apart from the value -999"),
        (lambda m: m.assign(a=-np.inf), "row 1: 'a' is -inf"),
        (lambda m: m.assign(a=np.nan), "no values for the sample 'a'"),
        (lambda m: m.assign(a=["oops", *m["a"][1:]]), "row 1: 'a' is 'oops'"),
        (lambda m: m.rename(columns={"a": "A 1"}), "no sample 'a'"),
        (lambda m: m.rename(columns={"a": "aa"}), "no sample 'a'.*given for 'aa'"),
        (lambda m: m.rename(columns={"a": "b"}), "column 3 repeats the name 'b'"),
        (lambda m: m.rename(columns={"a": "logFC", "b": "p"}), "Leave out `groups`"),
        (lambda m: m.T, "transpose"),
        (lambda m: m[["a", "e"]], "2 columns of numbers"),
    ],
)
def test_a_faulty_matrix(matrix, change, message):
    with pytest.raises(InputError, match=message):
        read(change(matrix))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": None}, "Add groups="),
        ({"groups": None, "blocks": PAIRS}, "`blocks` is for a matrix"),
        ({"groups": None, "compare": "a:b"}, "`compare` is for a matrix"),
        ({"groups": labelled("xxxxxxxx")}, "every sample in the group 'x'"),
        ({"groups": labelled("xxxxxxyy"), "compare": "y:x"}, "only 2 samples of 'y'"),
        ({"groups": labelled("xxxxyyyy")}, "compare='y:x' if 'x' is the control.*compare='x:y'"),
        ({"groups": labelled("xxxyyyzz")}, "3 groups.*compare="),
        ({"groups": GROUPS | {"c": None}}, "no group for 'c'"),
        ({"groups": list(GROUPS.values())}, "cannot be a list"),
        ({"blocks": GROUPS}, "confounded"),
        ({"compare": "tumour:tumour"}, "does not name two groups"),
        ({"compare": "tumor:normal"}, "'normal', 'tumour'"),
        ({"contrast": "x"}, "`contrast` is for a result table"),
        ({"columns": {"p": "a"}}, "no column for 'p'"),
    ],
)
def test_faulty_options(matrix, options, message):
    with pytest.raises(InputError, match=message):
        read(matrix, **options)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.cls", "8 2 1\n# x y\n1 1 1 1 0 0 0 0", "not sure which is which"),
        ("a.cls", "8 2 1\n# x y\n0 0 0 1 1 1", "announces 8 samples"),
        ("a.cls", "6 2 1\n# x y\n0 0 0 1 1 1", "6 labels, but .* 8 columns"),
        ("a.cls", "#numeric\n#age\n1 2 3 4 5 6 7 8", "not a .cls file of classes"),
        ("a.csv", SHEET + "a,normal\n", "line 9: the sample 'a' is listed again"),
        ("a.csv", re.sub(r"(,\w+)\n", r"\1\1\n", SHEET), "which column"),
        ("a.csv", "\n".join(GROUPS.values()), "two columns"),
    ],
)
def test_a_faulty_file_of_groups(matrix, write, name, text, message):
    with pytest.raises(InputError, match=message):
        read(matrix, write(name, text))


def test_a_matrix_without_a_header_is_refused(matrix, write):
    with pytest.raises(InputError, match="line 1: expected the names of the samples"):
        read(write("bare.csv", matrix.to_csv(header=False)))


def test_the_leukemia_matrix_as_downloaded(data):
    stem = data / "expression" / "matrix_leukemia_ALL_AML"
    network = data / "networks" / "collectri_decoupler.csv"
    inputs = read_inputs(
        network, stem.with_suffix(".txt"), ReadOptions(groups=stem.with_suffix(".cls"))
    )
    assert (inputs.samples.case, inputs.samples.control) == ("AML", "ALL")
    assert inputs.samples.values.shape == (48, 9020)
    assert (inputs.table.loc[["DNTT", "CD79B", "MME"], "log2fc"] < -3).all()
    assert inputs.table.loc["MPO", "log2fc"] > 1
