"""The public calls that take both a network and a study."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import networkx as nx

from mwcis.bio.analysis import Analyses, Analysis
from mwcis.bio.analyst import Analyst, gathered
from mwcis.bio.inputs.expression.gene_lists import GeneSource
from mwcis.bio.inputs.expression.groups import Comparison
from mwcis.bio.inputs.expression.sample_sheets import LabelSource
from mwcis.bio.inputs.genes.id_map import IdMapSource
from mwcis.bio.inputs.measurements import StudySource
from mwcis.bio.inputs.network.read import NetworkSource
from mwcis.bio.inputs.options import Reading
from mwcis.bio.inputs.read import read_inputs
from mwcis.bio.inputs.resources.collections import SetSource
from mwcis.bio.options import checked_scoring
from mwcis.bio.study.log import log_summary
from mwcis.bio.study.study import Study
from mwcis.errors import InputError, interruptible
from mwcis.formats.tables.table import Columns


def find_modules(
    network: NetworkSource,
    table: StudySource,
    k: int | tuple[int, int] | None = 15,
    *,
    scoring: str | None = None,
    fdr: float | None = None,
    organism: str | int | None = None,
    gene_sets: SetSource | Iterable[SetSource] | None = None,
    modules: int | Literal["auto"] = 1,
    max_overlap: int = 0,
    permutations: int = 199,
    shuffle: str | None = None,
    stability: int = 0,
    sweep: Iterable[int] = (),
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    rooted: bool = False,
    roots: Iterable[str] | Mapping[str, str | None] | None = None,
    keep_unmeasured: bool = False,
    groups: LabelSource | None = None,
    compare: Comparison | None = None,
    blocks: LabelSource | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    columns: Columns | None = None,
    min_confidence: float | str | None = None,
    sheet: str | int | None = None,
    contrast: str | int | None = None,
    id_map: IdMapSource | None = None,
    background: GeneSource | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Analysis:
    """Find the connected sets of `k` genes with the highest value, and test them.

    Parameters
    ----------
    network, table, scoring, fdr, organism
        As in `score_network`. With `groups`, `table` is a matrix of genes by samples.
    k : int, (int, int) or None
        The number of genes, a range from which the data choose, or None for any.
    gene_sets : names, paths of GMT files or dicts of sets, optional
        Sets that describe each module: "hallmark", "reactome", "go", "wikipathways" or one's own.
        A named network of human or mouse brings the first two, unless this is ``[]``.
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
    analyst = Analyst(locals())
    with interruptible(), analyst.workers:
        reader = analyst.read()
        return analyst.analyse(reader, *reader.comparisons)


def find_all(
    network: NetworkSource, table: StudySource, k: int | tuple[int, int] | None = 15, **same: Any
) -> Analyses:
    """Run `find_modules` on every comparison of a table, reading each file once.

    A matrix compares each group with the control, or with each other if no name shows a control.
    The keywords are those of `find_modules`, and `time_limit` holds for each comparison.

    Returns
    -------
    dict
        The analysis of each comparison, by its name. One that fails is left out with a warning,
        unless all fail. The attribute ``errors`` has the reasons, and ``regulators`` is a table
        of the regulators' activities by comparison.
    """
    call = inspect.signature(find_modules).bind(network, table, k, **same)
    call.apply_defaults()
    if call.arguments["contrast"] is not None:
        raise InputError("find_all takes every comparison. For one, call find_modules.")
    analyst = Analyst(call.arguments)
    with interruptible(), analyst.workers:
        return gathered(analyst.each(analyst.read(every=True)))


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
    given = dict(locals(), gene_sets=())
    scoring, fdr = checked_scoring(given)
    inputs = read_inputs(network, table, Reading.checked(given))
    study = Study.join(inputs, scoring, fdr=fdr)
    log_summary(study, inputs.network)
    return study.graph()
