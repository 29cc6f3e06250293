"""What is special to one tool's result table. Each entry names where its facts are from."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mwcis.formats.tables.table import Table


class Layout(NamedTuple):
    name: str
    source: str
    # Patterns of headings, all of which its header has.
    marks: tuple[str, ...]
    # For a pattern of a heading, a plain one that means the same. An empty one means nothing.
    means: Mapping[str, str] = {}
    # What the log says of that.
    note: str = ""
    # For a table that comes without a header: how to know it, and the headings.
    is_table: Callable[[Table], bool] | None = None
    headings: tuple[str, ...] = ()
    # The headings whose values together name a comparison.
    comparison: tuple[str, ...] = ()
    # The labels of two one-sided tests: for a fall, and for a rise.
    sides: tuple[str, ...] = ()
    # The kind of study, if it measures no expression.
    study: str = ""
    # As in `Results`: what the column that stands for the fold change holds.
    measure: str = "log2fc"
    # Whether it ranks by `stat`, of which only a positive value is evidence.
    is_one_sided: bool = False
    # Whether some of its versions give the statistic the opposite sign to the fold change.
    may_negate_stat: bool = False

    def fits(self, header: Sequence[str]) -> bool:
        return all(any(re.fullmatch(mark, name) for name in header) for mark in self.marks)

    def plain(self, heading: str) -> str:
        found = ((re.fullmatch(own, heading), plain) for own, plain in self.means.items())
        return next((match.expand(plain) for match, plain in found if match), heading)


def _is_galaxys_deseq2(table: Table) -> bool:
    """Seven columns, of which the fifth is the third over the fourth, and the last two are p."""
    if (table.widths != 7).any() or any(table.cells(i).numeric_share() < 1 for i in range(1, 7)):
        return False
    fold, error, stat, p, padj = (table.numbers(i) for i in range(2, 7))
    with np.errstate(all="ignore"):
        # A shrunken fold change no longer gives the statistic, but keeps its sign.
        agrees = (np.sign(fold) == np.sign(stat)) & (error > 0) & (p >= 0) & ~(padj < p) & (p <= 1)
    return bool(2 * agrees.sum() > np.isfinite(stat).sum())


SCREEN, ASSOCIATION = "a CRISPR screen", "an association study"
PLAIN = Layout("", "", ())
LAYOUTS = (
    Layout(
        "DESeq2 in Galaxy",
        "galaxyproject/tools-iuc, tools/deseq2/deseq2.R",
        ("GeneID", "baseMean", "lfcSE"),
        is_table=_is_galaxys_deseq2,
        headings=("GeneID", "baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"),
    ),
    Layout(
        "limma's write.fit",
        "limma 3.63, write.fit; `A` is from version 2.10",
        (r"Coef(\..+)?", r"t(\..+)?", r"A|AveExpr"),
        {"A": "AveExpr", r"F\.p\.value.*": "", r"Genes\.(.+)": r"\1"},
    ),
    Layout(
        "Seurat before version 4",
        "Seurat's NEWS.md for 4.0.0",
        (r"(?i)(.*[\W_])?avg[\W_]?logFC",),
        {r"(?i)(.*)avg[\W_]?logFC": r"\1ln FC"},
        "converted Seurat's avg_logFC from natural logarithms to base 2",
    ),
    Layout(
        "Scanpy, side by side",
        "scverse/scanpy, docs/tutorials/basics/clustering-2017.ipynb",
        (r".+_n", r".+_p"),
        {r"(.+)_n": r"\1 names", r"(.+)_l": r"\1 log2fc", r"(.+)_s": r"\1 scores"},
    ),
    Layout(
        "Expression Atlas",
        "ebi-gene-expression-group/atlas-analysis, differential/diffAtlas_DE.pl",
        (r"g\d+_g\d+\.p-value",),
        {r"(.+)\.p-value": r"\1 padj", r"(.+)\.t-?stat(istic)?": r"\1 stat"},
        "Expression Atlas's p-value is an adjusted one",
    ),
    Layout(
        "Cuffdiff",
        "cole-trapnell-lab/cufflinks, src/cuffdiff.cpp and src/differential.cpp",
        ("sample_1", "sample_2", "test_stat"),
        {"gene_id": "identifier"},
        "Cuffdiff's fold change is sample_2 over sample_1",
        comparison=("sample_1", "sample_2"),
        may_negate_stat=True,
    ),
    Layout(
        "sleuth",
        "pachterlab/sleuth, man/sleuth_results.Rd and R/sleuth.R",
        ("b", "se_b"),
        {"b": "ln FC", "mean_obs": "mean"},
        "converted sleuth's b from natural logarithms, its default, to base 2",
    ),
    Layout(
        "DEP",
        "arnesmits/DEP, get_results",
        (r".+_ratio", r".+_p\.adj"),
        {r"(.+)_ratio": r"\1 log2fc", "name": "symbol"},
    ),
    Layout(
        "MAGeCK",
        "outputs in WubingZhang/MAGeCKFlute, inst/extdata; unchecked against MAGeCK's own source",
        (r"neg\Wp\Wvalue", r"pos\Wp\Wvalue"),
        note="took the one-sided test in each gene's direction, and doubled its p-values",
        sides=("neg", "pos"),
        study=SCREEN,
    ),
    Layout(
        "MAGeCK's MLE",
        "outputs in WubingZhang/MAGeCKFlute, inst/extdata; unchecked against MAGeCK's own source",
        (r".+\Wbeta", r".+\Wwald\Wp\Wvalue"),
        {r".+\Wwald\W.+": ""},
        "took MAGeCK's beta score for the log2 fold change",
        study=SCREEN,
    ),
    Layout(
        "DrugZ",
        "hart-lab/drugz, drugz.py",
        ("normZ", "pval_synth", "pval_supp"),
        {"normZ": "synth log2fc", "sumZ": ""},
        "took the one-sided test in the direction of each gene's normZ, and doubled its p-values",
        sides=("synth", "supp"),
        study=SCREEN,
        measure="statistic",
    ),
    Layout(
        "BAGEL",
        "the header that BAGEL.py writes",
        ("(?i)gene", "BF"),
        {"BF": "stat"},
        "took a negative Bayes factor for 0, since it marks a gene that is not essential",
        study=SCREEN,
        is_one_sided=True,
    ),
    Layout(
        "casTLE",
        "the headers that casTLE's scripts write, for one screen and for two combined",
        (r"casTLE\Wp\Wvalue",),
        {r"(Combo\W)?casTLE\WEffect": "effect", r"casTLE\Wp\Wvalue": "p"},
        "took casTLE's effect for the log2 fold change",
        study=SCREEN,
    ),
    Layout(
        "MAGMA",
        "its .genes.out files; unchecked against MAGMA's own source",
        ("NSNPS", "NPARAM"),
        {"P_(MULTI|JOINT)": "p", "ZSTAT": ""},
        study=ASSOCIATION,
    ),
    Layout(
        "fastBAT",
        "GCTA's manual, and the header that it writes",
        (r"No\.SNPs", r"TopSNP\.Pvalue"),
        study=ASSOCIATION,
    ),
    Layout(
        "SAIGE-GENE",
        "scripts that merge its outputs; unchecked against SAIGE's own source",
        ("Region", "Pvalue_Burden", "Pvalue_SKAT"),
        {"Region": "gene", ".+_(Burden|SKAT)": ""},
        study=ASSOCIATION,
    ),
    Layout(
        "S-PrediXcan",
        "MetaXcan's README",
        ("zscore", "pvalue", "n_snps_used"),
        {"zscore": "log2fc", "effect_size|pred_perf_.+|best_gwas_p": ""},
        "took each gene's direction from zscore",
        study=ASSOCIATION,
        measure="statistic",
    ),
    Layout(
        "FUSION",
        "outputs of FUSION.assoc_test.R; unchecked against its own source",
        (r"TWAS\.Z", r"TWAS\.P"),
        {r"TWAS\.Z": "log2fc", r"TWAS\.P": "p", r"(BEST|EQTL)\..+|PANEL|FILE": ""},
        "took each gene's direction from TWAS.Z",
        study=ASSOCIATION,
        measure="statistic",
    ),
    Layout(
        "SMR",
        "SMR's manual",
        ("b_SMR", "p_SMR"),
        {"b_SMR": "log2fc", "p_SMR": "p"},
        "took each gene's direction from b_SMR",
        study=ASSOCIATION,
        measure="statistic",
    ),
    Layout(
        "a test of each gene's SNPs",
        "any table that counts them",
        (r"(?i)(n|no|num)[\W_]?snps?",),
        study=ASSOCIATION,
    ),
)
