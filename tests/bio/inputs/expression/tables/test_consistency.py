"""One experiment in many forms: each gives its numbers, or a refusal whose option works."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mwcis import InputError, bio

GENES = [f"G{i:02}" for i in range(60)]
Z = np.random.default_rng(0).permutation(np.linspace(-5, 5.1, 60))
FOLD, P = Z / 3, 2 * stats.norm.sf(np.abs(Z))
PADJ = stats.false_discovery_control(P)
OTHER = np.random.default_rng(1).permutation(60)
CHAIN = pd.DataFrame(pairwise(GENES), columns=["source", "target"])


def table(columns):
    return pd.DataFrame({"gene": GENES, **columns})


def said(up, down):
    return np.where(FOLD > 0, up, down)


@pytest.mark.parametrize(
    "columns",
    [
        {"Fold Change": 2 ** abs(FOLD), "Regulation": said("up", "down")},
        {"FC (abs)": 2 ** abs(FOLD), "Regulation": said("Up-regulated", "Down-regulated")},
        {"logFC": abs(FOLD), "call": said("Increased", "Decreased")},
        {"|log2FC|": abs(FOLD), "Direction": said("+", "-")},
        {"abs_logFC": abs(FOLD), "sign": said(1, -1)},
        {"logFC": abs(FOLD), "Description": said("KO up vs WT", "KO down vs WT")},
        {"logFC": abs(FOLD), "t": Z},
        {"logFC": 2**FOLD},
        {"FC": 2**FOLD, "Regulation": said("up", "down")},
        {"Fold change (KO/WT)": 2**FOLD},
        {"logFC": FOLD, "strand": said("-", "+"), "score": -Z},
        {"log2FoldChange": FOLD, "shrunken_lfc": FOLD / 2},
        {"summary.logFC": FOLD, "logFC.2": -FOLD, "logFC.3": FOLD / 2},
    ],
    ids=", ".join,
)
def test_the_signed_fold_change_is_found(columns):
    found = bio.read_expression(table(columns | {"p": P}))
    assert found["log2fc"].to_numpy() == pytest.approx(FOLD)


@pytest.mark.parametrize(
    "columns",
    [
        {"t": Z},
        {"score": Z},
        {"scores": Z, "logfoldchanges": np.where(Z > 0, FOLD, np.nan)},
        {"scores": Z, "logfoldchanges": np.nan},
        {"direction": said("up", "down")},
    ],
    ids=", ".join,
)
def test_a_statistic_stands_in_for_a_missing_fold_change(columns):
    given = table(columns | {"p": P})
    for source in (given, bio.read_expression(given)):
        module = bio.find_modules(CHAIN, source, 60, scoring="nodes", permutations=0).modules[0]
        assert module.measure == "statistic"
        assert module.changes["log2fc"][GENES].to_numpy() == pytest.approx(Z)


@pytest.mark.parametrize(
    ("columns", "message", "named"),
    [
        ({"stat": -Z}, "'logFC' and 'stat' have opposite", {"log2fc": "logFC"}),
        ({"call": said("down", "up")}, "'logFC' and 'call' have opposite", {"log2fc": "logFC"}),
        ({"t": np.copysign(Z[OTHER], Z)}, "'p' does not fall as 't'", {"p": "p"}),
        ({"Difference": FOLD[OTHER]}, "several fold changes", {"log2fc": "logFC", "p": "p"}),
        ({"logFC.1": -FOLD, "p.1": P}, "several fold changes", {"log2fc": "logFC", "p": "p"}),
        ({"padj": P**2}, "'padj' lies below 'p'", {"p": "p"}),
        ({"FDR": PADJ[OTHER]}, "'FDR' .* 'p'", {"p": "p"}),
        (
            {"log2FoldChange": 2 * FOLD, "padj": PADJ},
            "several fold changes.*'log2FoldChange', 'logFC'",
            {"log2fc": "logFC", "p": "p"},
        ),
    ],
)
def test_a_contradiction_is_refused_until_a_column_is_named(columns, message, named):
    given = table({"logFC": FOLD, "p": P} | columns)
    with pytest.raises(InputError, match=message):
        bio.read_expression(given)
    found = bio.read_expression(given, columns=named).dropna(axis=1)
    assert found.to_dict("list") == {"log2fc": list(FOLD), "p": list(P)}


def test_a_column_that_may_hold_directions_is_asked_about():
    given = table({"logFC": abs(FOLD), "p": P, "way": said("+", "-")})
    with pytest.raises(InputError, match=r"'way'.*'direction': '4'"):
        bio.read_expression(given)
    assert list(bio.read_expression(given, columns={"direction": 4})["log2fc"]) == list(FOLD)
    with pytest.raises(InputError, match="'Highest mean condition'"):
        bio.read_expression(
            table(
                {"Max fold change": 2 ** abs(FOLD), "p": P, "Highest mean condition": said(*"AB")}
            )
        )


def test_one_labelled_comparison_takes_a_plain_column_of_directions():
    columns = {"FC (A vs B)": 2 ** abs(FOLD), "p (A vs B)": P, "Regulation": said("up", "down")}
    assert bio.read_expression(table(columns))["log2fc"].to_numpy() == pytest.approx(FOLD)


def test_a_column_of_dashes_names_no_genes():
    given = table({"symbol": "-", "logFC": FOLD, "p": P})
    assert list(bio.read_expression(given).index) == GENES


def test_tables_joined_without_labels_are_refused():
    joined = pd.concat([table({"logFC": fold, "p": P}) for fold in (FOLD, -FOLD)])
    with pytest.raises(InputError, match="several comparisons"):
        bio.read_expression(joined)


def test_an_unknown_signed_column_beside_sizes_is_asked_about():
    given = table({"logFC": abs(FOLD), "p": P, "W": Z})
    with pytest.raises(InputError, match=r"'W' has signs.*'stat': '4'"):
        bio.read_expression(given)
    assert list(bio.read_expression(given, columns={"stat": 4})["log2fc"]) == list(FOLD)
    log_odds = table({"logFC": abs(FOLD), "p": P, "B": Z**2 - 1})
    with pytest.raises(InputError, match="not even among the unchanged"):
        bio.read_expression(log_odds)
    hits = log_odds[P < 0.5]
    assert list(bio.read_expression(hits)["log2fc"]) == list(abs(FOLD)[P < 0.5])


def test_a_few_ratios_are_known_by_their_statistic():
    given = table({"logFC": 2**FOLD, "t": Z, "p": P}).head(6)
    assert bio.read_expression(given)["log2fc"].to_numpy() == pytest.approx(FOLD[:6])


def test_the_directions_may_come_first():
    given = table({"logFC": abs(FOLD), "p": P, "call": said("up", "down")}).iloc[:, ::-1]
    assert list(bio.read_expression(given)["log2fc"]) == list(FOLD)


def test_an_unknown_word_is_no_rise():
    with pytest.raises(InputError, match="'Regulation'"):
        bio.read_expression(table({"logFC": abs(FOLD), "p": P, "Regulation": said("up", "dwn")}))


def test_a_ranked_list_may_have_remarks():
    assert list(bio.read_expression(table({"t": Z, "Remarks": "seen"}))["stat"]) == list(Z)


def test_a_q_value_of_identification_is_left_out():
    found = bio.read_expression(table({"Difference": FOLD, "p": P, "Q-value": 0.0}))
    assert found["padj"].isna().all()


@pytest.mark.parametrize(
    "headings",
    [
        ("log2FC(KO vs. WT)", "p-value(KO vs. WT)", "stepup(p-value(KO vs. WT))"),
        ("log2FC(KO vs. WT)", "p-value(KO vs. WT)", "qvalue(p-value(KO vs. WT))"),
        ("log2FC", "p-value", "stepup"),
        ("Log2 Ratio", "Ratio P-Value", "Ratio Adj. P-Value"),
        ("KO logFC", "KO Wilcoxon p", "KO Wilcoxon FDR"),
    ],
)
def test_roles_inside_longer_headings(headings):
    found = bio.read_expression(table(dict(zip(headings, (FOLD, P, PADJ), strict=True))))
    assert found.to_dict("list") == {"log2fc": list(FOLD), "p": list(P), "padj": list(PADJ)}


@pytest.mark.parametrize("kind", [pd.Series, dict])
def test_numbers_by_gene_are_a_ranked_list(kind):
    ranks = kind(dict(zip(GENES, Z, strict=True)))
    for source in (ranks, bio.read_expression(ranks)):
        module = bio.find_modules(CHAIN, source, 60, scoring="nodes", permutations=0).modules[0]
        assert module.measure == "statistic"
        assert list(module.changes["log2fc"][GENES]) == list(Z)


@pytest.mark.parametrize(
    "text",
    [
        '"","x"\n"1","G07"\n"2","G08"\n"3","G09"\n',
        '"x"\n"1" "G07"\n"2" "G08"\n"3" "G09"\n',
        ",0\n0,G07\n1,G08\n2,G09\n",
        ",gene\n17,G07\n4,G08\n230,G09\n",
        "1\tG07\n2\tG08\n3\tG09\n",
        "Symbol,Description\nG07,a kinase\nG08,a channel\nG09,unknown\n",
        ",x\nENSG7,G07\nENSG8,G08\nENSG9,G09\n",
        "G07\t1\nG08\t1\nG09\t1\n",
        "G07, G08, G09\n",
        "G07 G08 G09",
        "G07;G08;G09",
        "['G07', 'G08', 'G09']\n",
    ],
)
def test_lists_as_people_save_them(tmp_path, text):
    (path := tmp_path / "list").write_text(text)
    found = bio.find_modules(CHAIN, path, 3, scoring="nodes", permutations=0)
    assert (sorted(found.modules[0].genes), found.modules[0].measure) == (GENES[7:10], "list")


def test_a_fold_change_rounded_to_zero_keeps_its_evidence():
    rounded = table({"logFC": np.where(abs(Z) > 4.9, 0, FOLD), "t": Z, "p": P})
    scores = [
        dict(bio.score_network(CHAIN, given, "nodes").nodes(data="score"))
        for given in (rounded, table({"logFC": FOLD, "p": P}))
    ]
    assert scores[0] == scores[1]


def test_too_many_comparisons_are_refused():
    many = pd.DataFrame(
        {"gene": "G01", "logFC": 1, "p": 0.1, "contrast": map("c{}".format, range(201))}
    )
    with pytest.raises(InputError, match=r"201 comparisons.*at most 200"):
        bio.find_all(CHAIN, many, 1)
    assert len(bio.read_expression(many, contrast="c7")) == 1


def test_each_of_two_one_sided_tests_may_have_its_own_fold_change():
    sides = {
        "neg|p-value": stats.norm.cdf(Z),
        "neg|lfc": np.minimum(FOLD, 0),
        "pos|p-value": stats.norm.sf(Z),
        "pos|lfc": np.maximum(FOLD, 0),
    }
    found = bio.read_expression(table(sides))
    assert found[["log2fc", "p"]].to_numpy() == pytest.approx(np.c_[FOLD, P])


def test_signed_scores_side_by_side_are_comparisons():
    given = table({"a_score": Z, "a_pvalue": P, "b_score": -Z, "b_pvalue": P})
    assert list(bio.read_expression(given, contrast="b")["log2fc"]) == list(-Z)


@pytest.mark.parametrize("raw", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_a_table_of_noise_is_read_though_its_adjusted_p_values_tie(seed, raw):
    z = np.random.default_rng(seed).normal(scale=0.97, size=3000)
    z[:8] = np.linspace(3.5, 6, 8)
    p = 2 * stats.norm.sf(np.abs(z))
    padj = stats.false_discovery_control(p)
    genes = [f"G{i:04}" for i in range(len(z))]
    columns = {"gene": genes, "logFC": z / 2, "stat": z, "padj": padj}
    found = bio.read_expression(pd.DataFrame(columns | ({"p": p} if raw else {})))
    assert found["padj"].to_numpy() == pytest.approx(padj)
