"""Matrices and sheets as programs and people write them give what the clean ones give."""

import numpy as np
import pandas as pd
import pytest

from mwcis.bio.inputs.expression.matrices.matrix_columns import MOST_SAMPLES
from mwcis.bio.inputs.read import ReadOptions, read_inputs
from mwcis.errors import InputError
from mwcis.formats.tables import numerals

GENES = [f"G{i:03}" for i in range(200)]
NETWORK = pd.DataFrame({"source": GENES[:-1], "target": GENES[1:]})
NAMES = ["1-A", "2-A", "3-A", "1-B", "2-B", "11-B"]
LABELS = ["control"] * 3 + ["traité"] * 3
GROUPS = dict(zip(NAMES, LABELS, strict=True))
DEPTHS = np.array([1, 1.2, 0.9, 2, 2.5, 2.2])


def text(rows, mark="\t"):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def logs():
    rng = np.random.default_rng(0)
    values = rng.uniform(6, 12, (200, 1)) + rng.normal(0, 0.1, (200, 6))
    values[0, 3:] += 2
    return pd.DataFrame(values.round(2), pd.Index(GENES, name="gene"), NAMES)


@pytest.fixture
def changes(tmp_path):
    def read(matrix, groups=GROUPS, **options):
        sources = {"matrix": matrix, "groups": groups}
        for name, source in sources.items():
            if isinstance(source, str):
                sources[name] = tmp_path / name
                sources[name].write_text(source, encoding="utf-8")
        options = ReadOptions(groups=sources["groups"], **options)
        return read_inputs(NETWORK, sources["matrix"], options).table["log2fc"].round(9)

    return read


@pytest.mark.parametrize(
    "rename",
    [
        lambda name: "X" + name.replace("-", "."),
        lambda name: f"/data/{name}/{name}.sorted.bam",
        lambda name: f"star.{name}Aligned.sortedByCoord.out.bam",
        lambda name: f"{name}_S{NAMES.index(name) + 20}_L001.fastq.gz",
    ],
)
def test_samples_under_other_names(logs, changes, rename):
    assert changes(logs.rename(columns=rename)).equals(changes(logs))
    assert changes(logs, {rename(n): label for n, label in GROUPS.items()}).equals(changes(logs))


def test_of_several_columns_for_a_sample_the_quantity_is_taken(logs, changes):
    others = [(logs * 0 + 3).add_prefix(prefix) for prefix in ("Peptides ", "Intensity ")]
    wide = pd.concat([*others, logs.add_prefix("LFQ intensity ")], axis=1).assign(Score=7)
    assert changes(wide).equals(changes(logs))
    with pytest.raises(InputError, match="heading of its one column"):
        changes(pd.concat([logs.add_prefix("this "), logs.add_prefix("that ")], axis=1))


def test_a_forgotten_sample_is_not_left_out(logs, changes):
    with pytest.raises(InputError, match="No row is given for '4-B'"):
        changes(logs.assign(**{"4-B": logs["1-B"]}))


@pytest.mark.parametrize(
    "sheet",
    [
        text([("Spring run", ""), ("By:", "Ann"), ("Sample", "Group"), *GROUPS.items()], ","),
        text([("Spring run",), *GROUPS.items()]),
        text([("Spring run",), ("library", "dex"), *GROUPS.items()]),
        text(zip(LABELS, NAMES, strict=True)),
        text([NAMES, LABELS]),
        text([NAMES, ("condition", *LABELS)]),
        text([("Spring run",), ("", *NAMES), ("age", *range(6)), ("condition", *LABELS)], ","),
        text((GROUPS | {"1-A": "Control.", "1-B": "traite\N{COMBINING ACUTE ACCENT}"}).items()),
        text(
            [
                ("sample", "fastq", "group"),
                *((n, f"{i}.fq", GROUPS[n]) for i, n in enumerate(NAMES * 2)),
            ]
        ),
        pd.Series(GROUPS).iloc[::-1],
        pd.Series(GROUPS).to_frame("group").T,
    ],
)
def test_forms_of_a_sheet(logs, changes, sheet):
    assert changes(logs, sheet).equals(changes(logs))


def test_a_series_goes_by_its_index_and_never_by_position(logs, changes):
    numbered = logs.set_axis([5, 4, 3, 2, 1, 0], axis=1)
    assert changes(numbered, pd.Series(LABELS[::-1])).equals(changes(logs))
    with pytest.raises(InputError, match="lists samples like"):
        changes(numbered.add_prefix("mouse_"), pd.Series(LABELS))


def test_a_heading_in_another_spelling(logs, changes):
    sheet = text([("id", "group", "Expérience"), *zip(NAMES, LABELS, "ABCabc", strict=True)])
    assert changes(logs, sheet, blocks="expe\u0301rience").equals(changes(logs))
    with pytest.raises(InputError, match=r"neither a file nor a heading.*'Expérience'"):
        changes(logs, sheet, blocks="batch")


def test_a_series_matrix_has_values_titles_and_groups(logs, changes):
    accessions = [f'"GSM{i}"' for i in range(6)]
    notes = [
        *[("!Series_summary", '"An "odd quote"')] * 120,
        ("!Sample_title", *NAMES),
        ("!Sample_geo_accession", *accessions),
        ("!Sample_characteristics_ch1", *(f'"treatment: {label}"' for label in LABELS)),
        ("!series_matrix_table_begin",),
        ('"ID_REF"', *accessions),
    ]
    series = text([*notes, *logs.itertuples(), ("!series_matrix_table_end",)])
    assert changes(series).equals(changes(logs))
    assert changes(series, series).equals(changes(logs))
    with pytest.raises(InputError, match="supplementary"):
        changes(text([*notes, ("!series_matrix_table_end",)]))
    with pytest.raises(InputError, match="ends inside its table"):
        changes(text([*notes, *logs.itertuples()]))


def test_a_gct_with_notes_on_genes_and_samples(logs, changes):
    top = [("#1.3",), (200, 6, 1, 2), ("id", "gc", *NAMES)]
    notes = [("age", "na", *range(60, 66)), ("group", "na", *LABELS)]
    gct = text([*top, *notes, *((gene, 0.4, *row) for gene, *row in logs.itertuples())])
    for groups in GROUPS, gct, "6 2 1\n# x y\n0 0 0 1 1 1":
        assert changes(gct, groups).equals(changes(logs))


def test_too_many_samples_are_refused(changes):
    with pytest.raises(InputError, match="more than 20,000 samples"):
        changes(text([("gene", *range(MOST_SAMPLES + 1))] * 2))


@pytest.mark.parametrize("lowest", [0, 0.5])
@pytest.mark.parametrize("scale", [lambda x: x, lambda x: 30 * x, lambda x: np.log2(x + 1)])
def test_unequal_depths_change_no_gene(logs, changes, scale, lowest):
    amounts = 2**logs
    amounts.iloc[150:] *= np.linspace(lowest, 1, 50)[:, None] ** 2.5
    found = changes(scale(amounts * DEPTHS))
    assert found["G000"] == pytest.approx(2, abs=0.25)
    assert found.iloc[1:].abs().max() < 0.4


def test_samples_with_one_middle_and_few_genes_stay_as_they_are(logs, changes):
    for matrix in logs, (logs + np.log2(DEPTHS)).head(49):
        plain = matrix[NAMES[3:]].mean(axis=1) - matrix[NAMES[:3]].mean(axis=1)
        assert np.allclose(changes(matrix), plain)


@pytest.mark.parametrize("scale", [lambda x: x, lambda x: 2**x, lambda x: (2**x * 1e5).round()])
def test_a_zero_intensity_is_missing(logs, changes, scale):
    matrix = scale(logs)
    is_lost = np.eye(200, 6, dtype=bool)
    assert changes(matrix.mask(is_lost, 0)).equals(changes(matrix.mask(is_lost)))


@pytest.mark.parametrize("mark", ".,")
def test_counts_with_marks_of_thousands(logs, changes, mark):
    counts = (2**logs).round().astype(int)
    rows = [(g, *(f"{n:,}".replace(",", mark) for n in row)) for g, *row in counts.itertuples()]
    assert changes(text([("gene", *NAMES), *rows])).equals(changes(counts))
    with pytest.raises(InputError, match="mark of thousands"):
        changes(counts.where(counts < 1000, counts / 1000))


def test_counts_that_all_have_a_point_for_thousands(logs, changes):
    def written(counts):
        return counts.map(lambda n: f"{n:,}".replace(",", ".")).to_csv(sep="\t")

    counts = (50 * 2**logs).astype(int)
    with pytest.raises(InputError, match="decimal='comma'"):
        changes(written(counts))
    assert changes(written(counts), decimal="comma").equals(changes(counts))
    counts.iloc[5, 0] = 1_234_567
    assert changes(written(counts)).equals(changes(counts))
    assert changes(logs.to_csv(float_format="%.3f")).equals(changes(logs))


def test_the_decimal_mark_is_not_sought_again_for_each_sample(logs, changes, monkeypatch):
    searches = []
    monkeypatch.setattr(numerals, "marks_shown", lambda cells: searches.append(cells) or set())
    changes(logs.to_csv(float_format="%.3f"))
    assert len(searches) == 1
