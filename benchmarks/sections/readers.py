"""Reading a file of Reactome FI's size and of ten times it, beside pandas.read_csv."""

import logging
import random
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.measure import Cost, Settings, in_own_process, with_cost
from benchmarks.table import Table
from mwcis import bio
from mwcis.formats.graphs.listing import weighted_graph
from mwcis.formats.graphs.read import read_scored
from mwcis.formats.tables.read import read_table

ROWS, GENES = 257_629, 13_953
SCALES = (1, 10)
TIMEOUT_SECONDS = 600
# Weighted by their share of Reactome FI's rows, in percent.
INTERACTIONS = {
    "complex; input\t-": 57,
    "activate\t->": 16,
    "activated by\t<-": 16,
    "activate; activated by\t<->": 7,
    "inhibit\t-|": 2,
    "inhibited by\t|-": 2,
}


def _weighted_graph(path: Path) -> object:
    return weighted_graph(read_scored(path, columns={"weight": "Score"}))


READERS: dict[str, Callable[[Path], object]] = {
    "table": read_table,
    "network": bio.read_network,
    "weighted graph": _weighted_graph,
}


def run(settings: Settings) -> None:
    table = Table("File MB", "Seconds", "Time / pandas", "MB", "MB / pandas")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "interactions.tsv")
        for scale in SCALES:
            cases = {f"{name}, {ROWS * scale:,} rows": read for name, read in READERS.items()}
            cases = {name: read for name, read in cases.items() if settings.only in name}
            if not cases:
                continue
            write_interactions(path, ROWS * scale, GENES * scale)
            peer = in_own_process(cost, read_with_pandas, path, timeout=TIMEOUT_SECONDS)
            for name, read in cases.items():
                own = in_own_process(cost, read, path, timeout=TIMEOUT_SECONDS)
                table.row(
                    name,
                    f"{path.stat().st_size / 1e6:.0f}",
                    f"{own.seconds:.1f}",
                    f"{own.seconds / peer.seconds:.1f}",
                    f"{own.megabytes:.0f}",
                    f"{own.megabytes / peer.megabytes:.1f}",
                )


def write_interactions(path: Path, rows: int, genes: int) -> None:
    rng = random.Random(0)
    interactions = rng.choices(list(INTERACTIONS), list(INTERACTIONS.values()), k=rows)
    with path.open("w") as file:
        file.write("Gene1\tGene2\tAnnotation\tDirection\tScore\n")
        for interaction in interactions:
            u, v = rng.sample(range(genes), 2)
            file.write(f"G{u}\tG{v}\t{interaction}\t{rng.uniform(0.52, 1):.2f}\n")


def read_with_pandas(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t")


def cost(read: Callable[[Path], object], path: Path) -> Cost:
    logging.disable(logging.WARNING)
    return with_cost(read, path)[1]
