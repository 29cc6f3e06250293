"""A network or gene sets as rows of `source`, `target` and `weight`."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from mwcis.bio.inputs.genes.gene_sets import GENE_HEADING, read_gene_sets
from mwcis.bio.inputs.genes.organisms import Organism
from mwcis.bio.inputs.network.merge import Merged
from mwcis.bio.inputs.network.read import ROLES, Network, NetworkSource
from mwcis.bio.inputs.network.signs import WEIGHT_KEYS
from mwcis.bio.inputs.options import ReadOptions
from mwcis.bio.inputs.read import check_not_misspelt
from mwcis.bio.inputs.resources.catalog import GENE_SETS, NETWORKS
from mwcis.bio.inputs.resources.collections import SetSource, read_collection
from mwcis.bio.inputs.resources.library import Library
from mwcis.bio.inputs.resources.networks import named_network, network_name
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS
from mwcis.errors import InputError
from mwcis.formats.decode import Document, load
from mwcis.formats.graphs.catalog import format_of
from mwcis.formats.graphs.ends import named_ends
from mwcis.formats.tables.column import cell_text
from mwcis.formats.tables.read import read_table
from mwcis.formats.tables.table import HEADER_SEARCH_ROWS, Columns
from mwcis.formats.wording import column_keyword, count
from mwcis.notes import logger

log = logger(__name__)

WeightSource = NetworkSource | SetSource | Mapping[str, Mapping[str, float]]

NAMES = (*NETWORKS, *GENE_SETS)
COLUMNS = ["source", "target", "weight"]
SET_FILE = re.compile(r"\.gm[tx](\.\w+)?$", re.IGNORECASE)
SET_HEADING = re.compile(r"gs_name|(gene.?)?set(.?name)?|term|pathway|module|cell.?type", re.I)


def is_named(source: object) -> bool:
    """Whether it is a resource of the cache. A word that is neither that nor a file is refused."""
    check_not_misspelt(source, NAMES)
    return isinstance(source, str) and source.lower() in NAMES and not os.path.isfile(source)


def read_weights(
    source: Any, options: ReadOptions, organism: Organism | None, library: Library, genes: set[str]
) -> pd.DataFrame:
    """With an organism, the targets get its current symbols. `genes` show a file's layout."""
    if organism and (name := network_name(source)):
        network = named_network(name, organism, options.min_confidence, library)
        return _of_signs(network, f"The network {name}")
    if is_named(source):
        return _of_sets(read_collection(source.lower(), organism, library).sets)
    if isinstance(source, Mapping):
        rows = _of_sets(source)
    elif isinstance(source, str | os.PathLike):
        document = load(source, options.dialect)
        if _holds_sets(document):
            rows = _of_sets(read_gene_sets(document, genes))
        else:
            rows = _of_network(document, options)
    elif isinstance(source, pd.DataFrame | nx.Graph):
        rows = _of_network(source, options)
    else:
        raise InputError(
            f"The first argument cannot be a {type(source).__name__}. Pass one network or "
            "collection: a name, a path, a DataFrame, or a dict from each set's name to its genes."
        )
    if organism is None:
        return rows
    each = {name: [name] for name in rows["target"].unique()}
    symbols = read_collection(each, organism, library).sets
    return rows.assign(target=rows["target"].map(symbols).map(sorted)).explode("target").dropna()


def _of_sets(sets: Mapping[Any, Any]) -> pd.DataFrame:
    rows = []
    for name, genes in sets.items():
        if isinstance(genes, str) or not isinstance(genes, Iterable):
            raise InputError(f"The gene set {name!r} is {genes!r}. Pass a collection of genes.")
        is_weighted = isinstance(genes, Mapping) or (
            isinstance(genes, pd.Series) and genes.dtype.kind == "f"
        )
        weights = dict(genes) if is_weighted else dict.fromkeys(genes, 1.0)
        rows += [(str(name), cell_text(gene), weight) for gene, weight in weights.items()]
    frame = pd.DataFrame(rows, columns=COLUMNS)
    return _checked(frame.assign(weight=pd.to_numeric(frame["weight"], "coerce")), "The dict")


def _holds_sets(document: Document) -> bool:
    """A line or a column for each set. A row for each of its genes is read as a network."""
    if SET_FILE.search(document.name):
        return True
    if document.kind != "text" or format_of(document):
        return False
    mark = "\t" if "\t" in document.start else max(",;", key=document.start.count)
    lines = [line.rstrip(mark).replace('"', "").split(mark) for line in document.start.split("\n")]
    has_ends = any(named_ends(cells) or _set_columns(cells) for cells in lines[:HEADER_SEARCH_ROWS])
    return not has_ends and max(map(len, lines)) > FEWEST_TARGETS


def _set_columns(header: Sequence[object]) -> dict[str, str | int]:
    headings = {"source": SET_HEADING, "target": GENE_HEADING}
    found = {
        role: next(filter(heading.fullmatch, map(str, header)), "")
        for role, heading in headings.items()
    }
    return dict(found) if all(found.values()) and not named_ends(list(map(str, header))) else {}


def _of_network(source: Any, options: ReadOptions) -> pd.DataFrame:
    columns = dict(options.columns_for(ROLES))
    if isinstance(source, pd.DataFrame):
        columns = _set_columns(source.columns.tolist()) | columns
        if set(source.columns) == set(COLUMNS) and (source["weight"] == 1).all() and not columns:
            source = source[COLUMNS[:2]]  # These are gene sets, and need no warning about signs.
    elif isinstance(source, Document) and source.kind == "text" and not format_of(source):
        columns = _set_columns(read_table(source).row(0).cells) | columns
    network = Network(source, columns, options.min_confidence, options.dialect)
    network.log_summary()
    table, ends, signs = network.edges.table, network.ends, network.signs
    if not _has_sources(network, columns):
        raise _undirected(table.name)
    weights = _real_weights(network)
    if weights is None and signs.columns:
        return _of_signs(network.preferred, table.name)
    names = table.texts(ends.source), table.texts(ends.target), 1.0 if weights is None else weights
    rows = pd.DataFrame(dict(zip(COLUMNS, names, strict=True)))
    rows = rows if network.kept is None else rows[network.kept]
    return _checked(rows[(rows["source"] != "") & (rows["target"] != "")], table.name)


def _has_sources(network: Network, columns: Columns) -> bool:
    """In a table, the headings "source" and "target" are enough, as they are for decoupler."""
    edges = network.edges
    is_headed = edges.table.header[network.ends.source].lower() == "source" and not edges.is_graph
    return is_headed or "source" in columns or bool(network.preferred.network["directed"].any())


def _real_weights(network: Network) -> np.ndarray | None:
    """Beside a column of signs, weights that are never negative are confidences."""
    table, signs = network.edges.table, network.signs
    column = network.edges.column("weight", ("mor", *WEIGHT_KEYS))
    if column is None or table.cells(column).numeric_share() <= 0.5:
        return None
    weights = table.numbers(column)
    if signs.columns and column not in signs.columns and not (weights < 0).any():
        return None
    log.info("  weighed the targets by %s", table.title(column))
    return weights


def _of_signs(network: Merged, name: str) -> pd.DataFrame:
    """In a network without any sign, every target counts as activated."""
    rows = network.with_loops().query("directed")
    if rows.empty:
        raise _undirected(name)
    pairs = rows.groupby(["source", "target"], as_index=False)["sign"].sum()
    if not rows["sign"].any():
        return pairs.assign(weight=1.0)[COLUMNS]
    if unsigned := int((pairs["sign"] == 0).sum()):
        log.info("  left out %s with no sign, or with both", count(unsigned, "interaction"))
    return pairs[pairs["sign"] != 0].rename(columns={"sign": "weight"})


def _undirected(name: str) -> InputError:
    return InputError(
        f"{name} has no directions, so it has no regulators. Give gene sets, or a network such as "
        "collectri. If one column of a file acts on another, name them with "
        f"{column_keyword(source='NAME', target='NAME')}."
    )


def _checked(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    if rows.empty:
        raise InputError(f"{name} has no genes. Give each regulator or set its genes.")
    if len(faulty := rows[~np.isfinite(rows["weight"].to_numpy(float))]):
        source, target, _ = faulty.iloc[0]
        raise InputError(
            f"{name} has no finite weight for {target!r} in {source!r}. Give one, or drop the gene."
        )
    return rows
