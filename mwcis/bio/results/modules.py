"""The solver's results as modules: their genes' changes, and the interactions among them."""

import re

import numpy as np
import pandas as pd

from mwcis.bio.analysis import Module
from mwcis.bio.inputs.read import Inputs
from mwcis.bio.inputs.resources.collections import in_network
from mwcis.bio.results.ranking import ranked_regulators
from mwcis.bio.stats.enrichment import Enrichment
from mwcis.bio.study.scoring.base import CHANGED_Z, agreement
from mwcis.bio.study.scoring.regulators import is_prominent
from mwcis.bio.study.study import Study
from mwcis.model.arrays import Flags, Indices
from mwcis.result import Result

# An analysis keeps the targets of so many regulators, beside those in its modules.
LIKELIEST = 10


class Describer:
    def __init__(self, study: Study, inputs: Inputs) -> None:
        network, measure = inputs.network, inputs.measure
        self.background = frozenset(study.genes[study.measured].tolist())
        gene_sets = [in_network(each, inputs.genes_among) for each in inputs.gene_sets]
        self.enrichment = Enrichment(gene_sets, self.background) if gene_sets else None
        self.study, self.network, self.measure = study, network.network, measure
        self.inputs, self.names = inputs, study.genes.tolist()
        self.ends = network.ends_among(self.names)
        self.changes = study.rows()
        z = np.where(study.places < 0, 0, np.abs(study.by_gene(study.z)))
        self.changes["connector"] = (z < CHANGED_Z) & (study.stated == 0)
        self.changes["activity"] = study.stated
        # A gene with p = 1 has no weight, but its fold change still has a direction.
        moves = np.where(study.stated, study.stated, self.changes["log2fc"].fillna(0))
        if measure == "list":
            self.changes["listed"] = z > 0
        self.regulators = None
        if (regulons := study.edges.regulons) is not None:
            self.evidence = found = study.evidence(study.change, regulons)
            self.statistics = study.statistic(study.change, regulons)
            self.regulators = ranked_regulators(study, regulons, found, measure == "list")
            self.changes["regulator"] = is_prominent(*study.with_stated(study.change), found)
            self.changes["direction"] = found.direction * self.changes["regulator"]
            self.changes["connector"] &= ~self.changes["regulator"]
            moves = np.where(self.changes["direction"], self.changes["direction"], moves)
        self.agreements = agreement(moves, study.edges).astype(int)
        self.weights = study.weights.edges + 0.0

    def module(self, result: Result, vertices: Indices, roots: Indices) -> Module:
        chosen = np.zeros(len(self.study.genes), bool)
        chosen[vertices] = True
        regulator, statistic = self._leader(chosen)
        genes = frozenset(map(str, result.nodes))
        return Module(
            enrichment=self.enrichment.of(genes) if self.enrichment else None,
            regulator=regulator,
            statistic=statistic,
            genes=genes,
            value=result.value,
            bound=result.bound,
            gap=result.gap,
            status=result.status,
            changes=self.changes[chosen].copy(),
            edges=self._edges(chosen),
            measure=self.measure,
            roots=frozenset(self.study.genes[roots].tolist()),
        )

    def table(self) -> pd.DataFrame | None:
        if self.measure == "list":
            return None
        table = self.study.table[["log2fc", "p", "padj"]]
        genes = set(self.inputs.network.genes)
        flags = np.fromiter(map(genes.__contains__, table.index.tolist()), bool, len(table))
        return table.assign(in_network=flags)

    def samples(self, modules: list[Module]) -> pd.DataFrame | None:
        """The controls come first."""
        if (samples := self.inputs.samples) is None:
            return None
        shown = samples.genes.isin(list({gene for module in modules for gene in module.genes}))
        groups = [samples.case if is_case else samples.control for is_case in samples.is_case]
        columns = pd.MultiIndex.from_arrays([groups, samples.names], names=["group", "sample"])
        frame = pd.DataFrame(samples.values.T[shown], samples.genes[shown].rename("gene"), columns)
        keys = list(zip(samples.is_case, map(_by_numbers, samples.names), strict=True))
        return frame.iloc[:, sorted(range(len(keys)), key=keys.__getitem__)]

    def targets(self, modules: list[Module]) -> dict[str, list[str]]:
        if (regulons := self.study.edges.regulons) is None or self.regulators is None:
            return {}
        leading = (gene for m in modules for gene in m.changes.index[m.changes["regulator"]])
        genes, shown = self.study.genes, [*self.regulators.index[:LIKELIEST], *leading]
        return {
            gene: sorted(genes[regulons.targets[regulons.sources == genes.get_loc(gene)]].tolist())
            for gene in shown
        }

    def _leader(self, chosen: Flags) -> tuple[str | None, float | None]:
        """The module's likeliest regulator, and the evidence of its targets."""
        if self.regulators is None:
            return None, None
        if not (candidates := chosen & self.changes["regulator"].to_numpy()).any():
            return None, 0.0
        leader = int(np.where(candidates, self.evidence.total, -1).argmax())
        return self.names[leader], float(self.statistics[leader])

    def _edges(self, chosen: Flags) -> pd.DataFrame:
        study, is_member = self.study, np.r_[chosen, False]
        rows = self.network[is_member[self.ends[0]] & is_member[self.ends[1]]]
        cited: dict[frozenset[str], set[str]] = {}
        arrows: dict[tuple[str, str], set[int]] = {}
        for source, target, sign, directed, references, *_ in rows.itertuples(index=False):
            cited.setdefault(frozenset((source, target)), set()).update(references.split(";"))
            if directed:
                arrows.setdefault((source, target), set()).add(sign)
        edges = []
        for e in np.flatnonzero(chosen[study.edges.tails] & chosen[study.edges.heads]):
            u, v = self.names[study.edges.tails[e]], self.names[study.edges.heads[e]]
            sign = int(study.edges.sign[e])
            # An unsigned row must not lend its direction to another row's sign.
            ways = [w for w in ((u, v), (v, u)) if w in arrows and sign in (0, *arrows[w])]
            directed = len(ways) == 1
            ends = ways[0] if directed else (u, v)
            references = ";".join(sorted(cited[frozenset(ends)] - {""}))
            numbers = sign, directed, int(self.agreements[e]), self.weights[e]
            edges.append((*ends, *numbers, references))
        columns = ["source", "target", "sign", "directed", "agreement", "weight", "references"]
        frame = pd.DataFrame(sorted(edges), columns=columns)
        return frame.assign(placeholder=_assumed(frame, rows)) if "placeholder" in rows else frame


def _by_numbers(name: str) -> str:
    """A key that sorts "s2" before "s10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _assumed(edges: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """Flags the signed edges that no row with evidence gives a sign."""
    known = rows[(rows["sign"] != 0) & ~rows["placeholder"]]
    pairs = set(map(frozenset, zip(known["source"], known["target"], strict=True)))
    ends = zip(edges["source"], edges["target"], edges["sign"], strict=True)
    return np.array([sign != 0 and frozenset((u, v)) not in pairs for u, v, sign in ends], bool)
