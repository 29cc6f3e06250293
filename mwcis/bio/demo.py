"""A simulated study with a known answer, of the size of the paper's real one."""

import math
import random
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np

from mwcis.bio.inputs.expression.tables.probes import adjusted_p_values
from mwcis.errors import InputError

GENES = 6270
EDGES = 8650
PLANTED = 15
EFFECT = 4.0  # In standard errors.
ACTIVATING_SHARE = 0.7
SEED = 0


class Study(NamedTuple):
    network: Path
    expression: Path
    planted: frozenset[str]


def write_study(folder: Path) -> Study:
    """Write the study's two files, unless that would replace different ones."""
    rng = random.Random(SEED)
    graph = _network_with_hubs(rng)
    direction = _plant(graph, rng)
    study = Study(folder / "network.tsv", folder / "expression.csv", frozenset(direction))
    contents = {
        study.network: _network_text(graph, direction, rng).encode(),
        study.expression: _expression_text(graph, direction, rng).encode(),
    }
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(
                    f"{path} exists and is not the demo's file. "
                    "Move it, or name another folder: mwcis demo DIR."
                )
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            if not path.exists():
                path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write the demo to {folder}: {error.strerror}. "
            "Name another folder: mwcis demo DIR."
        ) from None
    return study


def _network_with_hubs(rng: random.Random) -> nx.Graph:
    """Preferential attachment: a tree, and then the remaining edges."""
    first, *others = (f"G{number:04}" for number in range(1, GENES + 1))
    graph: nx.Graph = nx.Graph()
    ends = [first]
    for gene in others:
        regulator = rng.choice(ends)
        graph.add_edge(regulator, gene)
        ends += regulator, gene
    for _ in range(EDGES - len(others)):
        u = v = first
        while u == v or graph.has_edge(u, v):
            u, v = rng.choices(ends, k=2)
        graph.add_edge(u, v)
        ends += u, v
    return graph


def _plant(graph: nx.Graph, rng: random.Random) -> dict[str, int]:
    """A connected set of genes, each with the direction of its change."""
    genes = [rng.choice(list(graph))]
    while len(genes) < PLANTED:
        neighbour = rng.choice(list(graph[rng.choice(genes)]))
        if neighbour not in genes:
            genes.append(neighbour)
    return {gene: rng.choice((1, -1)) for gene in genes}


def _network_text(graph: nx.Graph, direction: dict[str, int], rng: random.Random) -> str:
    lines = ["source\ttarget\tsign\n"]
    for u, v in graph.edges:
        if u in direction and v in direction:
            sign = direction[u] * direction[v]
        else:
            sign = 1 if rng.random() < ACTIVATING_SHARE else -1
        lines.append(f"{u}\t{v}\t{sign}\n")
    return "".join(lines)


def _expression_text(graph: nx.Graph, direction: dict[str, int], rng: random.Random) -> str:
    z = [rng.gauss(EFFECT * direction.get(gene, 0), 1) for gene in graph]
    p = [math.erfc(abs(value) / math.sqrt(2)) for value in z]
    lines = ["gene,log2FoldChange,lfcSE,stat,pvalue,padj\n"]
    for gene, stat, raw, adjusted in zip(graph, z, p, adjusted_p_values(np.array(p)), strict=True):
        error = rng.uniform(0.2, 0.5)
        lines.append(f"{gene},{stat * error:.4f},{error:.4f},{stat:.4f},{raw:.4g},{adjusted:.4g}\n")
    return "".join(lines)
