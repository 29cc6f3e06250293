"""mwcis find"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.bio.api import find_all, find_modules
from mwcis.bio.inputs.expression.matrices.sample_sheets import ROLES as SHEET_ROLES
from mwcis.bio.inputs.expression.tables.selection import ROLES as TABLE_ROLES
from mwcis.bio.inputs.network.read import ROLES as NETWORK_ROLES
from mwcis.bio.inputs.resources.catalog import GENE_SETS
from mwcis.bio.inputs.resources.networks import network_name
from mwcis.bio.options import Options
from mwcis.bio.results.provenance import FILE_OPTIONS, input_path
from mwcis.bio.results.serialization import brief_json
from mwcis.bio.stats.nulls import NULLS
from mwcis.bio.study.scoring.table import SCORINGS
from mwcis.cli import console, options
from mwcis.cli.options import EVERY
from mwcis.cli.report import announce
from mwcis.formats.folders import is_folder
from mwcis.report import summary
from mwcis.report.files.folder import check_folder


def _parse_modules(context: click.Context, option: click.Parameter, text: str) -> int | str:
    try:
        return text if text == "auto" else int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither a whole number nor auto.") from None


@click.command()
@click.argument("files", metavar="[NETWORK] EXPRESSION", nargs=-1, required=True)
@options.size_option("genes", default=str(Options.k))
@click.option("--organism", metavar="NAME", help="Such as human or mouse; maps the identifiers.")
@click.option(
    "--gene-sets",
    multiple=True,
    metavar="NAME",
    help=f"{', '.join(GENE_SETS)}, none, or a GMT or GMX file, as pathways; repeatable.",
)
@click.option(
    "--scoring",
    metavar="NAME",
    help=f"One of {', '.join(SCORINGS)}. By default the named network's own, or consistent.",
)
@click.option("--fdr", type=float, metavar="Q", help="For bionet, 0.05 by default; sets the size.")
@click.option(
    "--modules",
    default=str(Options.modules),
    metavar="N",
    callback=_parse_modules,
    help="How many modules to find; auto goes on while they are significant.",
)
@click.option(
    "--max-overlap",
    default=Options.max_overlap,
    metavar="N",
    help="The genes that two modules may share.",
)
@click.option(
    "--permutations",
    default=Options.permutations,
    metavar="N",
    help="The most shuffles; 0 for no test.",
)
@click.option("--shuffle", metavar="WHAT", help=f"What the null shuffles: {', '.join(NULLS)}.")
@click.option(
    "--stability", default=Options.stability, metavar="N", help="Re-solves on disturbed data."
)
@click.option(
    "--sweep", metavar="LOW:HIGH", callback=options.parse_sweep, help="Also solve each size."
)
@options.names_option("--include", "GENES", "Genes that the module must hold")
@options.names_option("--exclude", "GENES", "Genes that it must not hold")
@click.option("--rooted", is_flag=True, help="One gene has to reach all others along the arrows.")
@options.names_option(
    "--roots", "GENES", "Genes that may be that root, such as FOXA2 or FOXA2:down"
)
@click.option("--keep-unmeasured", is_flag=True, help="Keep unmeasured genes, as connectors.")
@click.option(
    "--groups", metavar="FILE", help="A matrix's sample sheet, or the obs column of a .h5ad file."
)
@click.option(
    "--compare",
    metavar="CASE:CONTROL",
    help="The groups to compare; :CONTROL names only the control.",
)
@click.option("--blocks", metavar="FILE", help="Each sample's pair or batch, or its column.")
@options.names_option("--covariates", "COLUMNS", "Columns of the sample sheet or obs to adjust for")
@click.option(
    "--replicates", metavar="COLUMN", help="The cells' donors or animals, for pseudobulk."
)
@click.option(
    "--subset", multiple=True, metavar="COLUMN=LABEL", help="Keep only these cells; repeatable."
)
@click.option("--layer", metavar="NAME", help="The matrix of a .h5ad file: X, raw or a layer.")
@click.option("--jobs", type=int, metavar="N", help="Cores to use; all by default.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the shuffles on this Dask cluster.")
@options.selection_options
@click.option("--id-map", metavar="FILE", help="The table's identifiers beside the network's.")
@click.option("--background", metavar="FILE", help="For a list of genes, all that were tested.")
@options.reading_options("; ".join(map(", ".join, (NETWORK_ROLES, TABLE_ROLES, SHEET_ROLES))))
@options.time_limit_option
@options.seed_option
@options.out_option(options.OUT_HELP)
@options.json_option
def find(files: tuple[str, ...], **settings: Any) -> None:
    """Find the module of a gene network that explains a study.

    EXPRESSION is a result table from limma, DESeq2, edgeR, Seurat or another tool, as text or a
    workbook; a ranked list; a plain list of genes; or, with --groups, a matrix of samples or
    counts, or the cells of a .h5ad file. A folder of such files is analysed file by file.
    --contrast all takes every comparison in a file, or each group of cells against the rest.

    NETWORK is collectri, omnipath, string or string-physical, which are downloaded once; or a
    file: a database's export, an edge list (source, target, sign), or a graph. By default it is
    collectri, or string for a CRISPR screen or an association study.

    Either file may be - for standard input. To see how one is read, run: mwcis inspect FILE
    """
    if len(files) > 2 or network_name(files[-1]):
        raise click.UsageError(
            "Give the expression table, after the network if you name one. For several tables, "
            "give their folder."
        )
    if is_folder(files[-1]):
        if settings["contrast"] not in (None, EVERY):
            raise click.UsageError("A folder is analysed whole. With --contrast, give one file.")
        settings["contrast"] = EVERY
    context = click.get_current_context()
    is_bionet = settings["scoring"] == "bionet" or settings["fdr"] is not None
    if is_bionet and context.get_parameter_source("k") is ParameterSource.DEFAULT:
        settings["k"] = 1, options.NO_UPPER_SIZE
    analyse(files[0] if files[1:] else None, files[-1], **settings)


def analyse(
    network: str | None,
    expression: str,
    out: Path | None,
    as_json: bool,
    planted: frozenset[str] | None = None,
    **settings: Any,
) -> None:
    def render(found: Analysis | Analyses) -> str:
        if as_json:
            return brief_json(found, planted)
        if isinstance(found, Analyses):
            return summary.overview_text(found)
        recovery = "" if planted is None else f"\n{summary.recovery_text(found, planted)}"
        return summary.analysis_text(found) + recovery

    if out is not None:
        sources = network, expression, *map(settings.get, FILE_OPTIONS)
        paths = [input_path(each) for each in (*sources, *settings.get("gene_sets", ())) if each]
        check_folder(out, dict.fromkeys(paths), is_several=settings.get("contrast") == EVERY)
    settings |= {name: settings.get(name) or None for name in ("gene_sets", "subset")}
    settings["progress"] = console.is_watched()
    found = console.computed(partial(_found, network, expression, **settings), render)
    try:
        console.show(render(found))
    finally:  # A pipe that closes early, as into `head`, must not cost the files.
        if out is not None:
            if isinstance(found, Analysis) and found.provenance is not None:
                found = replace(found, provenance=replace(found.provenance, planted=planted))
            from mwcis.report.files import outputs  # Only now is matplotlib worth its time.

            outputs.save(found, out, jobs=settings.get("jobs"), progress=console.is_watched())
            announce(out)


def _found(
    network: str | None, expression: str, contrast: str | None = None, **settings: Any
) -> Analysis | Analyses:
    if contrast != EVERY:
        return find_modules(network, expression, contrast=contrast, **settings)
    analyses = find_all(network, expression, **settings)
    # A comparison of a table may itself be called so.
    return analyses if is_folder(expression) else analyses.get(EVERY, analyses)
