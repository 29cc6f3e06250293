"""The public calls that take both a network and a study."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import networkx as nx

import mwcis
from mwcis.bio import pipeline
from mwcis.bio.analysis import Analyses, Analysis
from mwcis.bio.inputs.expression.gene_lists import GeneSource
from mwcis.bio.inputs.genes.id_map import IdMapSource
from mwcis.bio.inputs.measurements import StudySource
from mwcis.bio.inputs.network.read import NetworkSource
from mwcis.bio.inputs.read import match_inputs, read_files, read_inputs
from mwcis.bio.inputs.several_tables import Origin, Tables, are_several, read_several
from mwcis.bio.options import DEFAULT_SIZE, Options
from mwcis.bio.results.provenance import Provenance, input_records, recorded_settings
from mwcis.bio.study.join import join_study
from mwcis.bio.study.log import log_study
from mwcis.bio.study.priors import Priors
from mwcis.errors import InfeasibleError, InputError, Interrupted, NoSolutionFound, interruptible
from mwcis.formats.decode import noting_checksums
from mwcis.formats.tables.table import Columns
from mwcis.notes import logger, recording_log
from mwcis.runtime.workers import Workers

log = logger(__name__)

Size = int | tuple[int, int] | None
Call = TypeVar("Call", bound=Callable[..., Any])


def _takes_options(call: Call) -> Call:
    """List the fields of `Options` in the call's signature, for help() and completion."""
    signature = inspect.signature(call)
    *own, _ = signature.parameters.values()
    keywords = [p for p in inspect.signature(Options).parameters.values() if p.name != "k"]
    call.__signature__ = signature.replace(parameters=own + keywords)  # type: ignore[attr-defined]
    return call


@_takes_options
def find_modules(
    network: NetworkSource | None, table: StudySource, k: Size = DEFAULT_SIZE, **keywords: Any
) -> Analysis:
    """Find the connected sets of `k` genes with the highest value, and test them.

    Parameters
    ----------
    network, table, scoring, fdr, organism
        As in `score_network`. With `groups`, `table` is a matrix of genes by samples, or cells: an
        AnnData or a .h5ad file. If `network` is None, it is "string" for a CRISPR screen or an
        association study, and else "collectri". For several tables, call `find_all`.
    k : int, (int, int) or None
        The number of genes, a range from which the data choose, or None for any.
    gene_sets : names, paths of GMT or GMX files or dicts of sets, optional
        Sets that describe each module, and are scored as `Analysis.pathways`: "hallmark",
        "reactome", "go", "wikipathways" or one's own. A named network of human or mouse brings the
        first two, unless this is ``[]``.
    modules, max_overlap : int
        How many modules to find, and how many genes each may share with each earlier one.
        ``modules="auto"`` goes on while they are significant.
    permutations : int
        The most shuffles for a p-value; 0 for no test.
    shuffle : "genes", "labels" or "signs", optional
        What the null hypothesis shuffles. By default the labels of a matrix, or else the genes.
    stability : int
        The number of re-solves on disturbed data, and as many under the null.
    sweep : collection of sizes
        Also find the best module of each of these sizes.
    include, exclude : collections of genes
        Genes that every module must hold, and genes that none may.
    rooted : bool
        Whether one gene has to reach all others along the directions of the interactions.
    roots : collection of genes, optional
        The genes that may be that root; this implies `rooted`. "FOXA2:down" or
        ``{"FOXA2": "down"}`` also states the gene's activity, in place of its measured change.
    keep_unmeasured : bool
        Keep the network's genes that the table lacks, as unchanged.
    groups, compare, blocks
        The samples' groups, the two to compare as "CASE:CONTROL", and their pairs or batches.
        For cells, `groups` and `blocks` name columns of ``obs``, and `contrast` may name one group
        to compare with the rest.
    covariates : list of str
        Columns to adjust for, in the sheet of `groups` or in ``obs``. "factor(batch)" takes numbers
        for levels, and "numeric(dose)" for amounts.
    replicates : str, optional
        The column of ``obs`` with the donors, whose cells are added up to pseudobulk. Without it, a
        comparison of conditions has no p-value.
    subset : dict, optional
        The cells to keep, as in ``{"cell_type": "B"}``.
    layer : str, optional
        The matrix of an AnnData: "X", "raw" or a layer. By default, one that is not scaled.
    time_limit : float, optional
        Seconds for all that follows the reading of the inputs.
    seed : int
        The same seed gives the same numbers on any number of cores, unless the clock stops the run.
    jobs : int, optional
        The number of cores for shuffles and re-solves. By default all.
    scheduler : str, optional
        The address of a Dask scheduler, to run them there.
    progress : bool
        Show the progress on standard error.
    columns, min_confidence, sheet, contrast, id_map, background, delimiter, decimal, encoding
        As in `score_network`.

    Raises
    ------
    Interrupted
        On Ctrl-C. Its ``result`` is the analysis so far, or None.
    """
    options = Options(k=k, **keywords)
    if are_several(table):
        raise InputError("A folder or a dict holds several tables. Call find_all, or give one.")
    with interruptible(), Workers(options.jobs, options.scheduler, options.progress) as workers:
        ((_, analyse),) = _read(network, table, options, every=False)
        return analyse(workers)


@_takes_options
def find_all(
    network: NetworkSource | None,
    table: StudySource | Tables,
    k: Size = DEFAULT_SIZE,
    **keywords: Any,
) -> Analyses:
    """Run `find_modules` on every comparison of a table or of several, reading each file once.

    Several tables come as a dict, whose names and order the result keeps, or as a folder, whose
    files go by their stems and in natural order. A matrix compares each group with the control, or
    with each other if no name shows a control. Cells compare each group with the rest, or with the
    one that ``compare=":CONTROL"`` names.

    The keywords are those of `find_modules`, and `time_limit` holds for each comparison.

    Returns
    -------
    dict
        The analysis of each comparison, by its name. One that fails is left out with a warning,
        unless all fail. The attribute ``errors`` has the reasons, and ``regulators`` is a table
        of the regulators' activities by comparison.

    Raises
    ------
    Interrupted
        On Ctrl-C. Its ``result`` has the analyses so far, with the unfinished one, or is None.
    """
    options, analyses, failures = Options(k=k, **keywords), Analyses(), []
    if options.contrast is not None:
        raise InputError("find_all takes every comparison. For one, call find_modules.")
    with interruptible(), Workers(options.jobs, options.scheduler, options.progress) as workers:
        for name, analyse in _read(network, table, options, every=True):
            log.info("Comparison %s", name)
            try:
                analyses[name] = analyse(workers)
            except (InputError, InfeasibleError, NoSolutionFound) as failure:
                log.warning("The comparison %r has no answer. %s", name, failure)
                analyses.errors[name] = str(failure)
                failures.append(failure)
            except KeyboardInterrupt as stop:
                if isinstance(stop, Interrupted) and stop.result is not None:
                    analyses[name] = stop.result
                    analyses.names.append(name)
                raise Interrupted(analyses or None) from None
            analyses.names.append(name)
    if not analyses:
        raise failures[0]
    return analyses


def _read(
    network: NetworkSource | None, table: Any, options: Options, every: bool
) -> list[tuple[str, Callable[[Workers], Analysis]]]:
    """Read the files once. Each comparison comes with the call that analyses it."""
    with noting_checksums() as checksums:
        if are_several(table):
            origins = read_several(network, table, options, options.progress)
        else:
            with recording_log() as log_of_files:
                files = read_files(network, table, options, every=every, progress=options.progress)
            origins = dict.fromkeys(files.comparisons, Origin(table, files, log_of_files))

    def analyse(comparison: str, workers: Workers) -> Analysis:
        origin = origins[comparison]

        def with_provenance(analysis: Analysis) -> Analysis:
            provenance = Provenance(
                version=mwcis.__version__,
                seed=options.seed,
                settings=recorded_settings(options, analysis.scoring, checksums),
                inputs=input_records(network, origin.table, options, checksums),
                account=origin.log + own_log,
                contrast=comparison if len(origins) > 1 else None,
            )
            return replace(analysis, provenance=provenance)

        with recording_log() as own_log:
            try:
                inputs = match_inputs(origin.files, comparison)
                return with_provenance(pipeline.analyse(inputs, options, workers))
            except Interrupted as stop:
                raise Interrupted(stop.result and with_provenance(stop.result)) from None

    return [(name, partial(analyse, name)) for name in origins]


def score_network(
    network: NetworkSource,
    table: StudySource,
    scoring: str | None = None,
    *,
    fdr: float | None = None,
    organism: str | int | None = None,
    columns: Columns | None = None,
    min_confidence: float | str | None = None,
    sheet: str | int | None = None,
    contrast: str | int | None = None,
    id_map: IdMapSource | None = None,
    background: GeneSource | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Weigh a network by an expression table, ready for `mwcis.solve`.

    Parameters
    ----------
    network, table
        Whatever `read_network` and `read_expression` take. The table may also be a plain list
        of changed genes: a collection of names, or a file with one on each line. The network may
        be a name, and is then downloaded once: "collectri", "omnipath", "string" or
        "string-physical".
    scoring : {"consistent", "ggea", "nodes", "regulators", "bionet"}, optional
        By default that of a named network, or else ``consistent``.
        ``nodes`` scores each gene by its ``abs(z)``. ``consistent`` measures that against the
        study's strongest genes, rewards the edges that agree with their genes' changes, and
        charges for those that contradict them. ``ggea`` is the edge consistency score of
        Geistlinger et al. (2011). ``regulators`` scores a regulator by its targets too.
    fdr : float, optional
        For ``bionet`` (Dittrich et al., 2008), the false discovery rate among the genes that score
        above 0. By default 0.05.
    organism : str or int, optional
        A name such as "mouse", or a taxon's number. All genes then get its current symbols, from
        tables that are downloaded once. With a named network, it is recognised by default.
    columns, min_confidence, sheet, contrast, delimiter, decimal, encoding
        As in the two readers. Each takes the roles in `columns` that are its own.
    id_map : path, DataFrame or dict, optional
        Identifiers of the table in one column, and the network's for them in another.
    background : collection of genes or path, optional
        For a list, the genes that were tested. By default those of the network.

    Returns
    -------
    networkx.Graph
        The genes that both inputs have, by the network's names, with ``score``, ``log2fc``, ``p``
        and ``padj``. One edge joins each interacting pair, with ``weight`` and ``sign``.
    """
    options = Options(
        scoring=scoring,
        fdr=fdr,
        organism=organism,
        columns=columns,
        min_confidence=min_confidence,
        sheet=sheet,
        contrast=contrast,
        id_map=id_map,
        background=background,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        gene_sets=(),
    )
    inputs = read_inputs(network, table, options)
    study = join_study(inputs, options.scoring, options.fdr, Priors())
    log_study(study, inputs.network)
    return study.graph()
