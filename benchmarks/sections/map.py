"""Seconds to a proof for each structure, kind of weights and size; drawn as build/map.svg."""

import math
import random
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks import graphs
from benchmarks.cases import Case
from benchmarks.measure import Run, Settings, check_at_most, with_mwcis
from benchmarks.table import Table

PICTURE = Path("build/map.svg")
SIZES = 3, 5, 10, 20, 50, 200
STRUCTURES: dict[str, Callable[[], nx.Graph]] = {
    "random": graphs.uniform,
    "hubs": graphs.hubs,
    "grid": lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(50, 50)),
    "geometric": partial(nx.random_geometric_graph, 2500, 0.03, seed=1),
    "clustered": partial(nx.planted_partition_graph, 100, 20, 0.4, 0.001, seed=1),
    "dense": graphs.dense,
}
WEIGHTS: dict[str, Callable[[random.Random], float]] = {
    "N(0, 1)": lambda rng: rng.gauss(0, 1),
    "scores only": lambda rng: 0,
    "heavy tails": lambda rng: rng.choice((-1, 1)) * rng.paretovariate(1.5),
    "U(-1, 1)": lambda rng: rng.uniform(-1, 1),
    "all negative": lambda rng: -rng.randint(1, 100),
    "1 or -1": lambda rng: rng.choice((-1, 1)),
    "N(3, 1)": lambda rng: rng.gauss(3, 1),
    "1 to 100": lambda rng: rng.randint(1, 100),
    "all 1": lambda rng: 1,
}


def run(settings: Settings) -> None:
    table, runs = Table(*(f"k={k}" for k in SIZES)), {}
    for structure, weights in product(STRUCTURES, WEIGHTS):
        if settings.only in (name := f"{structure}, {weights}"):
            graph = weighted(structure, weights)
            cases = (Case(name, graph.copy, k) for k in SIZES if k < len(graph))
            row = runs[structure, weights] = [solved(graph, c, settings.time_limit) for c in cases]
            table.row(name, *map(cell, row), *[""] * (len(SIZES) - len(row)))
    if not settings.only:
        draw(runs, settings.time_limit)


def weighted(structure: str, weights: str) -> nx.Graph:
    graph, rng = STRUCTURES[structure](), random.Random(weights)
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = round(WEIGHTS[weights](rng), 4)
    if weights == "scores only":
        nx.set_node_attributes(graph, {v: round(rng.gauss(0, 1), 4) for v in graph}, "score")
    return graph


def solved(graph: nx.Graph, case: Case, time_limit: float) -> Run:
    """In this process, since starting one takes far longer than most of these proofs."""
    began = time.process_time()
    answer = with_mwcis(graph, case, time_limit)
    seconds = time.process_time() - began
    case.check_feasible(graph, answer.nodes)
    check_at_most(case, value := case.value(graph, answer.nodes), answer.bound)
    return Run(value, answer.bound, answer.proved, seconds, math.nan)


def cell(run: Run) -> str:
    return f"{run.seconds:.2f}" if run.proved else f"{max(run.gap, 0.01):.0%}"


def draw(runs: dict[tuple[str, str], list[Run]], time_limit: float) -> None:
    from matplotlib import colormaps, colors, rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 6.2), layout="constrained")
    shades, scale = colormaps["YlGn_r"].with_extremes(bad="0.85"), colors.LogNorm(1e-3, time_limit)
    for structure, ax in zip(STRUCTURES, figure.subplots(2, 3, sharey=True).flat, strict=True):
        rows = [runs[structure, weights] for weights in WEIGHTS]
        seconds = np.array([[r.seconds if r.proved else np.nan for r in row] for row in rows])
        ax.pcolormesh(seconds, cmap=shades, norm=scale, edgecolors="white", alpha=0.7)
        for (y, x), _ in np.ndenumerate(seconds):
            ax.text(x + 0.5, y + 0.5, cell(rows[y][x]), ha="center", va="center", size=8)
        ax.set(title=structure, frame_on=False, ylim=(len(rows), 0))
        ax.set_xticks(
            np.arange(len(rows[0])) + 0.5, [f"k={k}" for k in SIZES[: len(rows[0])]], size=8
        )
        ax.set_yticks(np.arange(len(rows)) + 0.5, list(WEIGHTS), size=9)
        ax.tick_params(length=0)
    figure.suptitle(f"Seconds to a proof; in grey, the gap that is left after {time_limit:g} s")
    PICTURE.parent.mkdir(exist_ok=True)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "map"}):
        figure.savefig(PICTURE, metadata={"Date": None})
