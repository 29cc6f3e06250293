"""mwcis activities"""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from mwcis import bio
from mwcis.bio.activity.weights import NAMES
from mwcis.bio.study.scoring.regulons import FEWEST_TARGETS
from mwcis.cli import console, options
from mwcis.errors import InputError
from mwcis.report.files.tables import ACTIVITIES_CORNER, activities_tsv


@click.command()
@click.argument("files", metavar="[NETWORK] DATA", nargs=-1, required=True)
@click.option(
    "--min-targets", default=FEWEST_TARGETS, metavar="N", help="The fewest measured genes of each."
)
@click.option("--layer", metavar="NAME", help="The matrix of a .h5ad file: X, raw or a layer.")
@click.option("--organism", metavar="NAME", help="Such as human or mouse; maps the identifiers.")
@options.selection_options
@click.option("--id-map", metavar="FILE", help="The data's identifiers beside the network's.")
@options.reading_options("those of find")
@click.option("--out", metavar="FILE", help="Write the table to this file.")
def activities(files: tuple[str, ...], out: str | None, **settings: Any) -> None:
    """Score regulators or gene sets by cell, sample or comparison.

    DATA is a .h5ad file, a matrix of samples or counts, a result table, or a folder of result
    tables. NETWORK is collectri by default; omnipath, hallmark, reactome, go or wikipathways; or a
    file with a network or gene sets.

    Prints the t-values of decoupler's linear model as TSV, with a row for each cell, sample or
    comparison.
    """
    if len(files) > 2 or (files[-1].lower() in NAMES and not os.path.exists(files[-1])):
        raise click.UsageError("Give the data, after the network if you name one.")
    if out is not None:
        _check_out(out := os.path.expanduser(out))
    if settings["contrast"] == options.EVERY:
        settings["contrast"] = None
    network = files[0] if files[1:] else None
    lines = activities_tsv(
        bio.activities(network, files[-1], progress=console.is_watched(), **settings)
    )
    if out is None:
        for line in lines:
            console.write(line)
    else:
        _write(out, lines)


def _check_out(path: str) -> None:
    """Only an earlier table of activities is replaced."""
    is_special = os.path.exists(path) and not os.path.isfile(path)
    if not path or is_special or not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"Cannot write {path!r}. Name a file in a folder that exists.")
    if os.path.isfile(path) and os.path.getsize(path):
        with _failure_explained(path), open(path, "rb") as file:
            if not file.read(100).startswith(f"{ACTIVITIES_CORNER}\t".encode()):
                raise InputError(
                    f"{path} is in the way: it is no table of activities. Move it, or choose "
                    "another name."
                )


def _write(path: str, lines: Iterable[str]) -> None:
    """The file appears whole, or not at all."""
    folder = os.path.dirname(path) or "."
    with _failure_explained(path), tempfile.TemporaryDirectory(dir=folder) as scratch:
        draft = os.path.join(scratch, "table")
        with open(draft, "w", encoding="utf-8", newline="") as file:
            file.writelines(f"{line}\n" for line in lines)
        os.replace(draft, path)


@contextmanager
def _failure_explained(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another file.") from None
