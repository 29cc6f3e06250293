"""Screens and association studies, in each tool's layout with invented numbers."""

from pathlib import Path

import pytest

from mwcis import bio

# The header, a row with {0} for the gene, and the signed number and the p-value that it holds.
TOOLS = {
    "MAGeCK": (
        "id num neg|p-value neg|fdr neg|lfc pos|p-value pos|fdr pos|lfc",
        *("{0} 4 0.01 0.1 -2 0.99 1 -2", -2, 0.02),
    ),
    "MAGeCK through R": (
        "id num neg.p.value neg.fdr neg.lfc pos.p.value pos.fdr pos.lfc",
        *("{0} 4 0.99 1 2 0.01 0.1 2", 2, 0.02),
    ),
    "MAGeCK's MLE": (
        "Gene sgRNA a|beta a|z a|p-value a|fdr a|wald-p-value a|wald-fdr",
        *("{0} 4 -2 -3 0.02 0.1 0.003 0.01", -2, 0.02),
    ),
    "DrugZ": (
        "GENE sumZ numObs normZ pval_synth rank_synth fdr_synth pval_supp rank_supp fdr_supp",
        *("{0} 9 12 2.33 0.99 70 1 0.01 3 0.1", 2.33, 0.02),
    ),
    "BAGEL": ("GENE BF STD NumObs", "{0} 12 1.5 300", 12, None),
    "BAGEL, not essential": ("GENE BF", "{0} -40", 0, None),
    "casTLE": (
        "#GeneID Symbol casTLE_Effect casTLE_Score casTLE_p-value Minimum_Effect_Estimate",
        *("{0} {0} -2 30 0.02 -3", -2, 0.02),
    ),
    "MAGMA": ("GENE CHR NSNPS NPARAM N ZSTAT P", "{0} 1 30 4 900 -1 0.84", None, 0.84),
    "MAGMA, several models": (
        "GENE NSNPS NPARAM ZSTAT P_MULTI P_SNPWISE_MEAN P_SNPWISE_TOP1",
        *("{0} 30 4 -1 0.84 0.7 0.9", None, 0.84),
    ),
    "fastBAT": (
        "Gene Chr No.SNPs Chisq(Obs) Pvalue TopSNP.Pvalue TopSNP",
        *("{0} 1 30 55 0.02 0.001 rs1", None, 0.02),
    ),
    "SAIGE-GENE": (
        "Region Group max_MAF Pvalue Pvalue_Burden Pvalue_SKAT BETA_Burden SE_Burden MAC",
        *("{0} lof 0.01 0.02 0.5 0.01 -0.1 0.2 40", None, 0.02),
    ),
    "S-PrediXcan": (
        "gene gene_name zscore effect_size pvalue var_g pred_perf_r2 pred_perf_pval n_snps_used",
        *("{0} {0} -2.33 -0.2 0.02 0.1 0.1 1e-9 30", -2.33, 0.02),
    ),
    "FUSION": (
        "PANEL FILE ID CHR P0 P1 BEST.GWAS.ID BEST.GWAS.Z EQTL.Z NSNP MODELCV.PV TWAS.Z TWAS.P",
        *("NA {0}.RDat {0} 1 100 200 rs1 3 4 30 0.001 -2.33 0.02", -2.33, 0.02),
    ),
    "SMR": (
        "probeID Gene topSNP b_GWAS p_GWAS b_eQTL p_eQTL b_SMR se_SMR p_SMR p_HEIDI nsnp_HEIDI",
        *("p{0} {0} rs1 0.1 0.01 -0.5 1e-9 -0.2 0.1 0.02 0.5 20", -0.2, 0.02),
    ),
    "another test of SNPs": ("Chr Gene nSNPs Pvalue", "1 {0} 30 0.02", None, 0.02),
}


def written(header, row):
    if "casTLE" in header:
        header = header.replace(" ", "\t").replace("_", " ")
    else:
        header = header.replace(" ", "\t")
    rows = [row.replace(" ", "\t").format(f"GENE{i}") for i in range(80)]
    (path := Path("table.txt")).write_text("\n".join([header, *rows]))
    return path


@pytest.mark.parametrize("tool", TOOLS)
def test_evidence_that_is_not_expression_gets_string(tool, mirror, caplog):
    caplog.set_level("INFO")
    header, row, number, p = TOOLS[tool]
    analysis = bio.find_modules(None, written(header, row), 3, permutations=0)
    assert (analysis.network, analysis.scoring) == ("string", "nodes")
    assert "CollecTRI_regulons.csv" not in dict(mirror.requests)
    assert "shows no regulator's activity" in caplog.text
    read = bio.read_expression("table.txt").loc["GENE0", ["log2fc", "p"]]
    assert read.tolist() == pytest.approx(
        [float("nan") if x is None else x for x in (number, p)], nan_ok=True
    )
    is_fold_change = tool.startswith(("MAGeCK", "casTLE"))
    assert (analysis.modules[0].measure == "log2fc") == is_fold_change


@pytest.mark.usefixtures("mirror")
def test_expression_gets_collectri_and_a_named_network_is_kept():
    (analysis,) = bio.find_all(None, written("gene F p", "{0} 5 0.02"), 3, permutations=0).values()
    assert analysis.network == "collectri"
    screen = written(*TOOLS["MAGeCK"][:2])
    assert bio.find_modules("collectri", screen, 3, permutations=0).network == "collectri"
