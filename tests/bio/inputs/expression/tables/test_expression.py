import gzip
import math
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwcis import InputError, bio
from mwcis.bio.inputs.expression.tables.results import holds_only_significant


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "expression"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return bio.read_expression(path, **options)

    return read


TOOLS = {
    "DESeq2": ",baseMean,log2FoldChange,lfcSE,stat,pvalue,padj\nNA,7,-1.5,0.5,-3,0.01,0.04\n",
    "limma": "ID,logFC,AveExpr,t,P.Value,adj.P.Val,B\nNA,-1.5,7,-3,0.01,0.04,2\n",
    "write.table": '"logFC" "AveExpr" "t" "P.Value" "adj.P.Val"\n"NA" -1.5 7 -3 0.01 0.04\n',
    "write.csv2": '"";"logFC";"AveExpr";"t";"P.Value";"adj.P.Val"\n"NA";-1,5;7;-3;1e-02;0,04\n',
    "reordered": "padj,pvalue,stat,log2FoldChange,baseMean,\n0.04,0.01,-3,-1.5,7,NA\n",
    "probes": "ID adj.P.Val P.Value t logFC AveExpr Gene.symbol\n1_at .04 .01 -3 -1.5 7 NA",
}


@pytest.mark.parametrize("tool", TOOLS)
def test_tables_as_the_tools_write_them(read, tool):
    expected = {"log2fc": -1.5, "p": 0.01, "padj": 0.04, "stat": -3, "mean": 7}
    table = read(TOOLS[tool])
    assert table.to_dict("index") == {"NA": expected}
    assert list(table.columns) == list(expected)


def test_unsigned_statistics_are_left_out(read):
    edger = read('"","logFC","logCPM","F","PValue","FDR"\n"A",-1.5,7,9,0.01,0.04\n')
    assert edger.to_dict("index") == {"A": {"log2fc": -1.5, "p": 0.01, "padj": 0.04, "mean": 7}}
    assert "stat" not in read("gene,log2FoldChange,stat,pvalue\nA,-2,900,0\nB,1,4,0.04\n")


def test_an_adjusted_p_is_never_taken_for_a_raw_one(read):
    table = read("Gene,logFC,FDR adjusted Pvalue\nA,1,0.5\n")
    assert table["p"].isna().all()
    assert table["padj"].tolist() == [0.5]
    assert bio.read_expression(table).equals(table)


def test_untested_and_unnamed_rows_are_dropped_and_counted(read, caplog):
    caplog.set_level("INFO")
    table = read(
        "gene,logFC,pvalue,padj\nnan,1,0.1,NA\nB,NA,NA,NA\nC,1,NA,NA\n,1,0.1,0.1\nD///E,1,0.1,0.1\n"
    )
    assert list(table.index) == ["nan"]
    assert "1 row without a gene name" in caplog.text
    assert "1 row naming several genes" in caplog.text
    assert "2 rows without a fold change or p-value" in caplog.text


@pytest.mark.parametrize(
    ("header", "lines", "chosen_p"),
    [
        ("gene,logFC,p,AveExpr", ["A,3,1e-9,5", "A,1,0.2,9", "A,2,0.01,NA"], 0.2),
        ("gene,logFC,p", ["A,3,1e-200", "A,-2,0.01", "A,2.5,0.2"], 3e-200),
        ("gene,logFC,p", ["A,3,0.2", "A,3,0.2"], 0.2),
        ("gene,logFC,p", ["A,0.1,1", "A,-0.1,1"], 1),
        ("gene,logFC,p,AveExpr", ["A,3,0.1,5", "A,1,0.2,5", "A,2,0.01,4"], 0.19),
    ],
)
def test_one_probe_is_chosen_in_any_order(read, header, lines, chosen_p):
    first, *others = (read("\n".join([header, *order])) for order in permutations(lines))
    assert first["p"].tolist() == pytest.approx([chosen_p], rel=1e-9, abs=0)
    assert all(map(first.equals, others))


def test_many_probes_give_no_advantage_on_noise():
    p = np.random.default_rng(0).random(8000)
    probes = pd.DataFrame({"gene": np.arange(8000) // 4, "logFC": 1, "p": p})
    assert bio.read_expression(probes)["p"].mean() == pytest.approx(0.5, abs=0.03)


def test_frames_give_genes_by_index_or_by_column():
    by_column = pd.DataFrame({"gene": [7157.0, None], "logFC": [0.1 + 0.2, 1], "pvalue": [1, 0.5]})
    table = bio.read_expression(by_column)
    assert table["log2fc"].to_dict() == {"7157": 0.1 + 0.2}
    assert bio.read_expression(by_column.set_index("gene")).equals(table)
    assert bio.read_expression(by_column.set_index("gene").rename_axis(None)).equals(table)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "gene,outcome,pvalue\nA,-2,0.1\n",
            "no log2 fold change.*'outcome'.*'log2fc': 'NAME'",
        ),
        ("gene,logFC,lfcSE\nA,2,1\n", "no p-value column"),
        ("gene,logFC,p,P\nA,2,1,1\n", "2 columns named 'p'.*'p': 'NUMBER'. among 3, 4"),
        ("gene,AveExpr\nA,-1\n", "no log2 fold change column"),
        ("logFC,gene,p\n1,,1\n", "no gene names in 'gene'"),
        ("A 1\nB 2\n", "never negative.*'stat': '2'"),
        (",logFC,p\n1,2,0.1\n2,1,0.3\n", "no gene column"),
        ("Gene,a1,a2,b1,b2\nA,1,2,3,4\n", "matrix of 4 samples"),
        ("logFC,pvalue\n2,0.1\n", "no gene column"),
        ("lfcSE,logFC,pvalue\n0.5,2,0.1\n", "no gene column"),
        ("gene,logFC,pvalue\nA,2,0.1\nB,2,7.5\n", "line 3: 'pvalue' is 7.5"),
        ("gene,logFC,pvalue\nA,up,0.1\n", "line 2: 'logFC' is 'up'"),
        ("gene,logFC,pvalue\nA,2,0.1\nB,2", "line 3: found 2 cells"),
        ("gene,logFC,pvalue\nA,NA,NA\n", "no row with a gene"),
        ("gene,logFC,p,contrast\nA,1,0.1,x\nA,2,0.1,y\n", "several comparisons.*'x', 'y'"),
        ("source,target,sign\nA,B,1\n", "looks like a network"),
    ],
)
def test_bad_tables_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


SCANPY = (
    ",group,names,scores,logfoldchanges,pvals,pvals_adj\n0,T,A,-3,-1.5,.01,.04\n1,B,C,1,1,1,1\n"
)
SEURAT = (
    "p_val,avg_log2FC,pct.1,pct.2,p_val_adj,cluster,gene\n.01,-1.5,1,0,.04,T,A\n0,1,1,0,0,B,A\n"
)
SIDE_BY_SIDE = "gene,logFC.B,P.Value.B,T_log2FC,T_pvalue,T_padj\nA,1,1,-1.5,.01,.04\n"
UNUSUAL_NAME = "gene,tissue,logFC,p,padj\nA,T,-1.5,.01,.04\nA,B,1,1,1\nC,T,NA,1,1\nC,B,1,1,1\n"


@pytest.mark.parametrize("text", [SCANPY, SEURAT, SIDE_BY_SIDE, UNUSUAL_NAME])
def test_several_comparisons_are_listed_and_one_is_chosen(read, text):
    with pytest.raises(InputError, match=r"several comparisons.*'[TB]', '[TB]'.*`contrast`"):
        read(text)
    with pytest.raises(InputError, match="no comparison 'NK'"):
        read(text, contrast="NK")
    table = read(text, contrast="T")[["log2fc", "p", "padj"]]
    assert table.to_dict("index") == {"A": {"log2fc": -1.5, "p": 0.01, "padj": 0.04}}


def test_tables_joined_without_labels_get_a_warning(read, caplog):
    read(2 * ("gene,logFC,p\n" + "".join(f"G{i},{i - 5},0.{i}\n" for i in range(10))))
    assert "Every gene" in caplog.text


def test_a_group_that_annotates_genes_is_no_comparison(read):
    assert len(read("gene,group,logFC,p\nA,up,1,0.1\nB,down,-1,0.1\n")) == 2


def test_old_seurat_gives_natural_logarithms(read):
    text = "gene,avg_logFC,p_val\nA,1,0.1\n"
    assert read(text)["log2fc"].tolist() == [1 / math.log(2)]
    assert read(text, columns={"log2fc": "avg_logFC"})["log2fc"].tolist() == [1]


@pytest.mark.parametrize("header", ["", "# ranked\n", "gene\tt\n", "Gene\tlogFC\n", "who\twhat\n"])
def test_a_ranked_list_is_scored_by_its_numbers(read, header, caplog):
    table = read(header + "A\t3\nB\t-1\nB\t-2\nB\t-9\n")
    assert table["stat"].to_dict() == table["log2fc"].to_dict() == {"A": 3, "B": -2}
    assert table["p"].isna().all()
    assert "used as z-scores" in caplog.text
    network = pd.DataFrame({"source": ["A"], "target": ["B"], "sign": [1]})
    assert bio.find_modules(network, table, 2, scoring="nodes").modules[0].value == 3 + 2
    with pytest.raises(InputError, match="no p-values"):
        bio.score_network(network, table, "ggea")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Title\nwho,effect,chance\nA,2,0.1\n", {"gene": "who", "log2fc": "effect", "p": "chance"}),
        ("who,effect,chance\nA,2,0.1\n", {"gene": 1, "log2fc": 2, "p": "3"}),
        ("A,2,0.1\n", {"gene": 1, "log2fc": 2, "p": 3}),
        ("symbol,id,logFC,p,P\nX,A,2,1,0.1\n", {"gene": "id", "p": 5}),
    ],
)
def test_options_name_any_column(read, text, columns):
    table = read(text, columns=columns)
    assert table[["log2fc", "p"]].to_dict("index") == {"A": {"log2fc": 2, "p": 0.1}}


def test_rows_that_r_could_not_annotate_are_not_one_gene(read):
    assert list(read("symbol,logFC,p\nNA,1,.1\nNA,2,.2\nNone,1,.1\n").index) == ["None"]


@pytest.mark.parametrize(
    ("fold", "largest_p", "warning"),
    [
        (np.linspace(-3, 3, 20), 1, None),
        (np.linspace(-3, 3, 20), 0.05, "only significant"),
        (np.linspace(1, 3, 20), 0.05, "only significant"),
        (np.linspace(-900, 3, 20), 1, "run from -900 to 3"),
        (2 ** np.linspace(-3, 3, 20), 1, "none is negative"),
        (np.tile([-1.2, 1.4], 10), 1, "none lies between"),
    ],
)
def test_doubtful_tables_get_a_warning(caplog, fold, largest_p, warning):
    p = np.linspace(0, largest_p, 20)
    table = bio.read_expression(
        pd.DataFrame({"gene": range(20), "logFC": fold, "p": p}), columns={"log2fc": "logFC"}
    )
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)
    assert holds_only_significant(table) == (largest_p < 1)


@pytest.mark.parametrize("name", ["7-Sep", "Sep-07", "01. Mrz", "2024-09-07", "9/7/2024", "45542"])
def test_symbols_turned_into_dates_get_a_warning(read, caplog, name):
    read(f"gene,logFC,p\nSEPT7,1,1\nMARCH1,1,1\nDEC1,1,1\n{name},1,1\n")
    assert f"into dates: {name!r}." in caplog.text


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("mutated") / "expression"


@given(
    text=st.sampled_from([*TOOLS.values(), SCANPY, SIDE_BY_SIDE, UNUSUAL_NAME, "A\t3\nB\t-1\n"]),
    start=st.integers(0, 120),
    length=st.sampled_from([0, 1, 3, 10, 200]),
    insert=st.sampled_from([b"", b"\n", b",", b'"', b"\t", b"#", b"inf", b"-"]) | st.binary(),
    contrast=st.sampled_from([None, "T"]),
)
def test_mutated_tables_are_read_or_refused(scratch, text, start, length, insert, contrast):
    content = text.encode()
    scratch.write_bytes(content[:start] + insert + content[start + length :])
    try:
        table = bio.read_expression(scratch, contrast=contrast)
    except InputError:
        return
    assert table.index.is_unique
    assert table["log2fc"].notna().all()


def test_a_truncated_archive_is_never_a_shorter_table(read):
    packed = gzip.compress(TOOLS["limma"].encode())
    for end in range(len(packed)):
        with pytest.raises(InputError):
            read(packed[:end])


@pytest.mark.parametrize(("unchanged", "is_cut"), [(10, True), (100, False)])
def test_a_list_cut_by_fold_change_holds_only_significant_genes(unchanged, is_cut):
    p = np.r_[np.linspace(0, 0.01, 700), np.linspace(0.01, 0.3, 200), np.linspace(0, 1, unchanged)]
    assert holds_only_significant(pd.DataFrame({"p": p, "padj": p})) == is_cut


def test_signed_ratios_under_the_heading_of_a_logarithm(caplog):
    p = np.linspace(0.001, 1, 20)
    logs = np.tile([1, -1], 10) * -np.log10(p)
    table = pd.DataFrame(
        {"gene": range(10, 30), "logFC": np.sign(logs + 1e-9) * 2 ** abs(logs), "p": p}
    )
    assert bio.read_expression(table)["log2fc"].to_numpy() == pytest.approx(logs)
    assert not caplog.messages


def test_a_whole_table_in_which_nothing_falls_is_asked_about():
    p = np.linspace(0.001, 0.99, 20)
    table = pd.DataFrame({"gene": range(20), "logFC": -np.log10(p), "p": p})
    with pytest.raises(InputError, match=r"no gene falls.*'log2fc': '2'"):
        bio.read_expression(table)
    assert len(bio.read_expression(table, columns={"log2fc": "2"})) == 20


@pytest.mark.parametrize("name", ["Total", "Grand total", "SUM:", "Average"])
def test_a_row_of_sums_is_no_gene(read, name):
    assert list(read(f"gene,t\nA,2.5\nB,-1\n{name},1.5\n").index) == ["A", "B"]
