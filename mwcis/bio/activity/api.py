"""The public call for activities."""

from typing import TYPE_CHECKING

import pandas as pd

from mwcis.bio.activity.profiles import open_profiles
from mwcis.bio.activity.scores import Profiles
from mwcis.bio.activity.weights import WeightSource, is_named, read_weights
from mwcis.bio.inputs.genes.id_map import IdMap, IdMapSource
from mwcis.bio.inputs.genes.organisms import Organism
from mwcis.bio.inputs.matching import NameSources, log_match, match_names
from mwcis.bio.inputs.options import ReadOptions
from mwcis.bio.inputs.read import CLEARLY_BETTER, check_standard_input
from mwcis.bio.inputs.resources.cache import Cache
from mwcis.bio.inputs.resources.catalog import NETWORK_FOR_EXPRESSION
from mwcis.bio.inputs.resources.library import Library
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS
from mwcis.errors import InputError, keyword
from mwcis.formats.tables.table import Columns
from mwcis.formats.wording import count, sample
from mwcis.model.arguments import whole_number
from mwcis.notes import logger

if TYPE_CHECKING:
    from mwcis.bio.inputs.expression.cells.source import CellSource
    from mwcis.bio.inputs.measurements import StudySource
    from mwcis.bio.inputs.several_tables import Tables

log = logger(__name__)


def activities(
    network: WeightSource | None,
    data: "CellSource | StudySource | Tables",
    *,
    min_targets: int = FEWEST_TARGETS,
    layer: str | None = None,
    organism: str | int | None = None,
    columns: Columns | None = None,
    min_confidence: float | str | None = None,
    sheet: str | int | None = None,
    contrast: str | int | None = None,
    id_map: IdMapSource | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Score each regulator or gene set in each cell, sample or comparison.

    An activity is the t-value of the genes' values, regressed on the weights of one regulator or
    set. This is the univariate linear model of decoupler (Badia-i-Mompel et al., 2022).

    Parameters
    ----------
    network : name, path, DataFrame, networkx graph, dict or None
        A directed network or gene sets, such as "collectri" (for None) or "hallmark". A column
        ``weight`` counts with its size. A dict has each set's genes, or their weights by gene.
    data : AnnData, path, DataFrame or dict
        Cells, a matrix of genes and samples either way round, a result table, or a dict or folder
        of result tables. Counts are normalised and logged. It is not modified.
    min_targets : int
        A regulator or set with fewer measured genes is left out.
    layer : str, optional
        The matrix of an AnnData: "X", "raw" or a layer. By default, one that is not scaled.
    organism, columns, min_confidence, sheet, contrast, id_map, delimiter, decimal, encoding
        As in `score_network`.
    progress : bool
        Show downloads on standard error.

    Returns
    -------
    DataFrame
        A row for each cell, sample or comparison, in the data's order, and a column for each
        regulator or set, sorted. A row whose genes all have one value is NaN.

    Examples
    --------
    >>> import pandas as pd
    >>> samples = {"one": [3.1, 2.5, 0.2, 0.4], "two": [0.5, 0.1, 2.2, 1.4]}
    >>> data = pd.DataFrame(samples, index=["A", "B", "C", "D"])
    >>> activities({"first": ["A", "B"]}, data, min_targets=2).round(1)
         first
    one    7.9
    two   -3.4
    """
    min_targets = whole_number("min_targets", min_targets, 1)
    options = ReadOptions(
        organism=organism,
        columns=columns,
        min_confidence=min_confidence,
        sheet=sheet,
        contrast=contrast,
        id_map=id_map,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
    )
    check_standard_input(options, network, data)
    network = NETWORK_FOR_EXPRESSION if network is None else network
    needs_organism = is_named(network) and options.species is None
    library, species = Library(Cache(progress)), options.species
    translator = None if id_map is None else IdMap(id_map, options.dialect)
    with open_profiles(network, data, layer, options) as parts:
        if needs_organism:
            species = _organism(parts[0], translator, library)
            log.info("Took the genes for those of the %s", species.name)
        genes = {gene for profiles in parts for naming in profiles for gene in naming.genes}
        weights = read_weights(network, options, species, library, genes)
        sources = NameSources(translator, species, library)
        scores = [_scored(profiles, weights, sources, min_targets) for profiles in parts]
    found = scores[0] if len(scores) == 1 else pd.concat(scores).sort_index(axis=1)
    _check(found, weights["source"].nunique(), min_targets)
    return found


def _organism(profiles: Profiles, id_map: IdMap | None, library: Library) -> Organism:
    """The longer side of a matrix is asked first, since samples may be named for genes."""
    mapped = [set(column) for column in id_map.columns] if id_map else []
    failures = []
    for length in sorted({len(naming.genes) for naming in profiles}, reverse=True):
        namings = [set(naming.genes) for naming in profiles if len(naming.genes) == length]
        try:
            return library.recognise(namings, mapped, "The data set")
        except InputError as failure:
            failures.append(failure)
    raise failures[0]


def _scored(
    profiles: Profiles, weights: pd.DataFrame, sources: NameSources, fewest: int
) -> pd.DataFrame:
    """Under the names that match best. A gene that matches nothing stays in the background."""
    targets = set(weights["target"].tolist())
    matches = [(match_names(set(each.genes), targets, sources), each) for each in profiles]
    most = max(match.matched for match, _ in matches)
    match, naming = next(each for each in matches if CLEARLY_BETTER * each[0].matched >= most)
    log_match(match, set(naming.genes), targets, sources)
    return naming.score(match.names, weights, fewest)


def _check(found: pd.DataFrame, sources: int, fewest: int) -> None:
    if found.columns.empty:
        raise InputError(
            f"No regulator or set has {count(fewest, 'gene')} with values in the data. Give data "
            f"with all genes, or a lower {keyword('min_targets')}."
        )
    log.info(
        "Scored the %s of %s that have %s or more in the data",
        *(f"{found.shape[1]:,}", f"{sources:,} regulators or sets", count(fewest, "gene")),
    )
    if len(empty := found.index[found.isna().all(axis=1)]):
        log.warning(
            "The activities are missing in %s, whose genes do not differ: %s.",
            *(count(len(empty), "row"), sample(empty.astype(str))),
        )
