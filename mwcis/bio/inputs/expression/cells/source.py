"""An AnnData object or a .h5ad file, opened without loading its matrices."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import pandas as pd

from mwcis.errors import InputError
from mwcis.formats.decode import note_checksum

if TYPE_CHECKING:
    from anndata import AnnData

CellSource: TypeAlias = "AnnData | str | os.PathLike[str]"


class Layer(NamedTuple):
    """`matrix` gives cells by genes, in memory or on disk. A view copies them only when asked."""

    matrix: Callable[[], Any]
    var: pd.DataFrame


class Cells(NamedTuple):
    """`layers` has "X" and "raw" too. `log_base` is what Scanpy noted; None stands for e."""

    name: str
    obs: pd.DataFrame
    layers: dict[str, Layer]
    log_base: float | None


def is_cells(source: object) -> bool:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source).lower().endswith(".h5ad")
    # Whoever holds an AnnData has imported its package.
    return isinstance(source, getattr(sys.modules.get("anndata"), "AnnData", ()))


@contextmanager
def open_cells(source: CellSource) -> Iterator[Cells]:
    """A file stays open, and its matrices readable, until the block ends."""
    if not isinstance(source, str | os.PathLike):
        yield _of_object(source)
        return
    path = os.path.expanduser(source)
    try:
        import anndata.io  # noqa: F401
        import h5py
    except ImportError:
        raise InputError(
            f"Reading {path} needs the package anndata. Install it with: pip install 'mwcis[cells]'"
        ) from None
    if not os.path.isfile(path):
        raise InputError(f"Cannot read {path}: there is no such file. Check the path.")
    with reading(path):
        file = h5py.File(path, "r")
    with file:
        with reading(path), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of old formats, which are read all the same.
            cells = _of_file(file, path)
        yield cells
    note_checksum(source)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """HDF5 reports a damaged file as an OSError, whenever it reaches the damage."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot read {name}, which is cut short, damaged or no .h5ad file: {error}. "
            "Copy or download it again, or save it anew with write_h5ad."
        ) from None


def _of_object(data: "AnnData") -> Cells:
    layers = {"X": Layer(lambda: data.X, data.var)}
    if (raw := data.raw) is not None:
        layers["raw"] = Layer(lambda: raw.X, raw.var)
    for name in data.layers:
        layers.setdefault(name or "X", Layer(partial(data.layers.get, name), data.var))
    return Cells("The AnnData object", data.obs, layers, data.uns.get("log1p", {}).get("base"))


def _of_file(file: Any, path: str) -> Cells:
    """anndata's own backed mode would load every layer, embedding and graph."""
    import anndata

    if "obs" not in file or "var" not in file:
        raise InputError(
            f"{path} is an HDF5 file, but holds no AnnData: it lacks obs or var. Read it with the "
            "reader for its format, such as scanpy.read_10x_h5, and save it with write_h5ad."
        )
    if "encoding-type" not in file["obs"].attrs:  # Before anndata 0.7, the labels were in uns.
        return _of_object(anndata.read_h5ad(path, backed="r"))._replace(name=path)
    read, layers = anndata.io.read_elem, {}
    var = read(file["var"])
    if "X" in file:
        layers["X"] = Layer(partial(_on_disk, file["X"]), var)
    if "raw/X" in file:
        layers["raw"] = Layer(partial(_on_disk, file["raw/X"]), read(file["raw/var"]))
    for name, stored in file.get("layers", {}).items():
        layers.setdefault(name, Layer(partial(_on_disk, stored), var))
    base = read(file["uns/log1p/base"]) if "uns/log1p/base" in file else None
    return Cells(path, read(file["obs"]), layers, base)


def _on_disk(stored: Any) -> Any:
    import anndata

    return stored if hasattr(stored, "shape") else anndata.io.sparse_dataset(stored)
