from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from mwcis import InputError, bio


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "expression"
        path.write_text(text)
        return bio.read_expression(path)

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
        ("gene,foldChange,pvalue\nA,2,0.1\n", "no log2 fold change column.*'foldChange'"),
        ("gene,logFC\nA,2\n", "no p-value column"),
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
