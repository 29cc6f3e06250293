"""Several tables in one call, from a dict or a folder. Each is read as it would be alone."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mwcis.bio.inputs.expression.gene_lists import COLLECTIONS
from mwcis.bio.inputs.expression.tables.comparisons import MOST_COMPARISONS
from mwcis.bio.inputs.measurements import Comparisons, StudySource, read_comparisons
from mwcis.bio.inputs.network.read import NetworkSource
from mwcis.bio.inputs.options import ReadOptions
from mwcis.bio.inputs.read import Files, NetworkChoice, SharedInputs, check_standard_input
from mwcis.errors import InputError
from mwcis.formats.decode import FilePath
from mwcis.formats.folders import is_folder, tables_in
from mwcis.formats.tables.numerals import is_missing, is_number
from mwcis.formats.wording import sample
from mwcis.notes import LogLines, logger, recording_log

log = logger(__name__)

Tables = FilePath | Mapping[Any, StudySource]


class Origin(NamedTuple):
    """Where a comparison comes from, and what was logged while that was read."""

    table: object
    files: Files
    log: LogLines


class _Table(NamedTuple):
    source: StudySource
    comparisons: Comparisons
    network: NetworkChoice | None  # None if the table cannot be read.
    log: LogLines


def are_several(source: object) -> bool:
    """Whether it is a folder or a dict of tables. A dict of numbers is one ranking."""
    return (
        any(map(_is_table, source.values())) if isinstance(source, Mapping) else is_folder(source)
    )


def _is_table(value: object) -> bool:
    if isinstance(value, str):
        is_cell = is_number(value) or is_missing(value)
        return not is_cell and bool(os.path.splitext(value)[1] or os.path.exists(value))
    return (
        isinstance(value, (*COLLECTIONS, Mapping, os.PathLike))
        or len(getattr(value, "shape", ())) == 2
    )


def read_several(
    network: NetworkSource | None, source: Any, options: ReadOptions, progress: bool
) -> dict[str, Origin]:
    """By name, each comparison of each table. Tables of one kind and organism share a network."""
    with recording_log() as shared_log:
        sources = named_tables(network, source, options)
        shared = SharedInputs(network, options, progress)
    tables = [_read_table(name, each, shared, options) for name, each in sources]
    names = pd.Index([name for table in tables for name in table.comparisons])
    _check_number(len(names))
    if names.has_duplicates:
        raise InputError(
            f"Two comparisons are called {sample(names[names.duplicated()])}. Rename one table."
        )
    everything = {name: each for table in tables for name, each in table.comparisons.items()}
    read: dict[NetworkChoice | None, tuple[Files, LogLines]] = {}
    for choice in dict.fromkeys(table.network for table in tables if table.network):
        own = {n: c for t in tables if t.network == choice for n, c in t.comparisons.items()}
        with recording_log() as network_log:
            read[choice] = shared.files(own, choice)._replace(comparisons=everything), network_log
    if not read:
        raise InputError(f"No table can be read. {names[0]}: {everything[names[0]]}")
    origins: dict[str, Origin] = {}
    for table in tables:
        # An unreadable table raises its error before any network is needed.
        files, network_log = read.get(table.network) or next(iter(read.values()))
        origin = Origin(table.source, files, shared_log + table.log + network_log)
        origins |= dict.fromkeys(table.comparisons, origin)
    return origins


def named_tables(network: Any, source: Any, options: ReadOptions) -> list[tuple[str, StudySource]]:
    is_dict = isinstance(source, Mapping)
    sources = _of_dict(source) if is_dict else _of_folder(source, network, options)
    _check_number(len(sources))
    check_standard_input(options, network, *(each for _, each in sources))
    return sources


def comparisons_of(name: str, source: StudySource, options: ReadOptions) -> Comparisons:
    """Under the table's name, and under their own too if it has several."""
    found = read_comparisons(source, options, every=True)
    return {f"{name}: {label}" if len(found) > 1 else name: found[label] for label in found}


def _read_table(
    name: str, source: StudySource, shared: SharedInputs, options: ReadOptions
) -> _Table:
    with recording_log() as own_log:
        log.info("Table %s", name)
        try:
            found = comparisons_of(name, source, options)
            choice = shared.network_for(found)
        except InputError as error:
            return _Table(source, {name: error}, None, own_log)
    return _Table(source, found, choice, own_log)


def _of_dict(tables: Mapping[Any, Any]) -> list[tuple[str, StudySource]]:
    for name, table in tables.items():
        if isinstance(table, list | tuple | np.ndarray) and _are_measurements(table):
            raise InputError(
                f"{name!r} holds numbers without genes. If the dict has the columns of one table, "
                "pass it as a DataFrame."
            )
    return [(str(name), table) for name, table in tables.items()]


def _are_measurements(values: Any) -> bool:
    return any(isinstance(value, float) and value % 1 > 0 for value in values)


def _of_folder(
    folder: FilePath, network: NetworkSource | None, options: ReadOptions
) -> list[tuple[str, StudySource]]:
    paths, skipped = tables_in(folder, options.paths_with(network))
    if skipped:
        log.info("%s: skipped %s", folder, sample(skipped, 20))
    if not paths:
        raise InputError(
            f"The folder {folder} has no tables{f', only {sample(skipped)}' * bool(skipped)}. "
            "Give a file, or the folder that has a file for each comparison directly in it."
        )
    if any(".mtx" in os.path.basename(path) for path in paths.values()):
        raise InputError(
            f"{folder} seems to hold Cell Ranger's matrix. Read it with Scanpy, label the cells, "
            "and give the .h5ad file."
        )
    return list(paths.items())


def _check_number(comparisons: int) -> None:
    if comparisons > MOST_COMPARISONS:
        raise InputError(
            f"The tables hold at least {comparisons:,} comparisons, and one run takes at most "
            f"{MOST_COMPARISONS}. Give fewer at a time."
        )
