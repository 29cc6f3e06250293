"""A solved set as a `Module`: its genes' changes, and the interactions among them."""

import numpy as np
import pandas as pd

from mwcis.bio.analysis import Module
from mwcis.bio.inputs.network.merge import Merged
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.stats.enrichment import Enrichment
from mwcis.bio.stats.statistic import statistic_of
from mwcis.bio.study.scoring.base import CHANGED_Z, agreement
from mwcis.bio.study.scoring.evidence import support
from mwcis.bio.study.solution import Solution
from mwcis.bio.study.study import Study
from mwcis.model.arrays import Indices


def describe_module(
    solution: Solution, inputs: Inputs, enrichment: Enrichment | None, null: str | None
) -> Module:
    (study, result), vertices, leader = solution, solution.vertices, solution.leader
    genes = frozenset(study.genes[vertices].tolist())
    roots = study.problem.roots_among(vertices) if study.problem.rooted else vertices[:0]
    found, regulator = study.evidence, None if leader is None else study.genes[leader]
    return Module(
        genes=genes,
        value=result.value,
        bound=result.bound,
        gap=result.gap,
        status=result.status,
        changes=_changes(study).iloc[vertices].copy(),
        edges=_edges(study, inputs.network, vertices),
        roots=frozenset(study.genes[roots].tolist()),
        measure=inputs.measure,
        regulator=regulator,
        statistic=None if found is None else statistic_of(solution, null),
        support=None if leader is None or found is None else support(found.strength[leader]),
        enrichment=enrichment.of(genes) if enrichment else None,
    )


def agreements(study: Study) -> np.ndarray:
    """Of each edge. A regulator counts with its activity, and not with its mRNA."""
    # A gene with p = 1 has no weight, but its fold change still has a direction.
    moves = np.nan_to_num(study.by_gene(study.table["log2fc"]))
    moves = np.where(study.stated, study.stated, moves)
    if study.evidence is not None:
        direction = study.evidence.direction * study.is_regulator
        moves = np.where(direction, direction, moves)
    return agreement(moves, study.edges).astype(int)


def _changes(study: Study) -> pd.DataFrame:
    changes = study.rows()
    z = np.where(study.places < 0, 0, np.abs(study.by_gene(study.z)))
    changes["connector"] = (z < CHANGED_Z) & (study.stated == 0) & ~study.is_regulator
    changes["activity"] = study.stated
    if study.measure == "list":
        changes["listed"] = z > 0
    if study.evidence is not None:
        changes["regulator"] = study.is_regulator
        changes["direction"] = study.evidence.direction * study.is_regulator
    return changes


def _edges(study: Study, network: Merged, vertices: Indices) -> pd.DataFrame:
    names = study.genes[vertices].tolist()
    rows = network.network.iloc[np.flatnonzero((network.ends_among(names) >= 0).all(axis=0))]
    cited: dict[frozenset[str], set[str]] = {}
    arrows: dict[tuple[str, str], set[int]] = {}
    for source, target, sign, directed, references, *_ in rows.itertuples(index=False):
        cited.setdefault(frozenset((source, target)), set()).update(references.split(";"))
        if directed:
            arrows.setdefault((source, target), set()).add(sign)
    name_of, edges = dict(zip(vertices.tolist(), names, strict=True)), []
    (tails, heads, signs, *_), agrees = study.edges, agreements(study)
    for e in np.flatnonzero(np.isin(tails, vertices) & np.isin(heads, vertices)):
        u, v, sign = name_of[tails[e]], name_of[heads[e]], int(signs[e])
        # An unsigned row must not lend its direction to another row's sign.
        ways = [w for w in ((u, v), (v, u)) if w in arrows and sign in (0, *arrows[w])]
        directed = len(ways) == 1
        ends = ways[0] if directed else (u, v)
        references = ";".join(sorted(cited[frozenset(ends)] - {""}))
        weight = study.weights.edges[e] + 0.0  # This turns -0.0 into 0.0.
        edges.append((*ends, sign, directed, int(agrees[e]), weight, references))
    columns = ["source", "target", "sign", "directed", "agreement", "weight", "references"]
    frame = pd.DataFrame(sorted(edges), columns=columns)
    return frame.assign(placeholder=_assumed(frame, rows)) if "placeholder" in rows else frame


def _assumed(edges: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """Flags the signed edges that no row with evidence gives a sign."""
    known = rows[(rows["sign"] != 0) & ~rows["placeholder"]]
    pairs = set(map(frozenset, zip(known["source"], known["target"], strict=True)))
    ends = zip(edges["source"], edges["target"], edges["sign"], strict=True)
    return np.array([sign != 0 and frozenset((u, v)) not in pairs for u, v, sign in ends], bool)
