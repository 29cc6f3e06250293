"""Planted genes that come back, with and without the signs, and the size that a range picks."""

import logging
import random
from itertools import product
from statistics import mean, median

import networkx as nx
import numpy as np
import pandas as pd
from scipy.stats import norm

import mwcis
from benchmarks.measure import Settings
from benchmarks.table import Table
from mwcis import bio

CASES = (
    ("omnipath_carnival.tsv", 15),
    ("omnipath_carnival.tsv", 25),
    ("trrust_rawdata.human.tsv", 15),
    ("collectri_decoupler.csv", 15),
)
BACKGROUNDS = ("noise", "decoy", "scattered")
EFFECTS = (3, 4)
REPEATS = 6


def run(settings: Settings) -> None:
    if not settings.data:
        print("Skipped: MWCIS_DATA is not set.")
        return
    logging.getLogger("mwcis").setLevel(logging.ERROR)
    table = Table("Planted", "nodes", "consistent", "Size chosen")
    for file, size in (case for case in CASES if settings.only in case[0]):
        network = bio.read_network(settings.data / "networks" / file)
        table.row(file.split("_")[0], str(size), *_figures(network, size, settings.time_limit))


def _figures(network: pd.DataFrame, size: int, time_limit: float) -> list[str]:
    signed, rng = _signed_graph(network), random.Random(size)

    def best(study: pd.DataFrame, scoring: str, k: int | tuple[int, int]) -> frozenset:
        graph = bio.score_network(network, study, scoring)
        return mwcis.solve(graph, k, time_limit=time_limit).nodes

    plan = product(BACKGROUNDS, EFFECTS, range(REPEATS))
    studies = [_simulate(signed, size, background, effect, rng) for background, effect, _ in plan]
    found = [
        mean(len(planted & best(study, scoring, size)) for study, planted in studies)
        for scoring in ("nodes", "consistent")
    ]
    clear = [_simulate(signed, size, "noise", 5, rng)[0] for _ in range(REPEATS)]
    chosen = median(len(best(study, "consistent", (size // 2, 3 * size))) for study in clear)
    return [*(f"{genes:.1f}" for genes in found), f"{chosen:g}"]


def _signed_graph(network: pd.DataFrame) -> nx.Graph:
    """Only the pairs with one definite sign."""
    signs: dict[tuple[str, str], set[int]] = {}
    for u, v, sign in network[["source", "target", "sign"]].to_numpy():
        signs.setdefault((min(u, v), max(u, v)), set()).add(sign)
    return nx.Graph((*pair, {"sign": sum(s)}) for pair, s in sorted(signs.items()) if sum(s))


def _simulate(
    signed: nx.Graph, size: int, background: str, effect: float, rng: random.Random
) -> tuple[pd.DataFrame, set[str]]:
    genes, module = sorted(signed), _grow(signed, size, 1, set(), rng)
    shift: dict[str, float] = {}
    if background == "decoy":
        near = {*module, *nx.node_boundary(signed, module)}
        shift = {gene: 1.1 * way for gene, way in _grow(signed, size, -1, near, rng).items()}
    elif background == "scattered":
        shift = {gene: rng.choice((-1, 1)) for gene in rng.sample(genes, len(genes) // 50)}
    shift |= module
    z = np.array([rng.gauss(effect * shift.get(gene, 0), 1) for gene in genes])
    return pd.DataFrame({"log2fc": z / 2, "p": 2 * norm.sf(abs(z))}, genes), set(module)


def _grow(
    signed: nx.Graph, size: int, agreement: int, taken: set[str], rng: random.Random
) -> dict[str, int]:
    """Connected genes, with directions that all their edges agree with, or all contradict."""
    starts = sorted(set(signed) - taken)
    while True:
        module = {rng.choice(starts): rng.choice((-1, 1))}
        for _ in range(20 * size):
            gene = rng.choice(sorted(signed[rng.choice(sorted(module))]))
            ways = {module[u] * edge["sign"] for u, edge in signed[gene].items() if u in module}
            if gene not in module and gene not in taken and len(ways) == 1:
                module[gene] = agreement * ways.pop()
            if len(module) == size:
                return module
